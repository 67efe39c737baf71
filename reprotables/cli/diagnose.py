"""`reprotables diagnose`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from reprotables.cli.common import no_printed_numbers, note, out_option
from reprotables.sizes import MAX_JOBS

_ENOUGH_REPLICATIONS = 1000


@click.command(short_help="Try known mistakes on the numbers that are not reproduced.")
@click.argument("name", metavar="STUDY")
@out_option
@click.option("--table", "tables", multiple=True, metavar="T", help="Only this table; repeatable.")
@click.option(
    "--format", "kind", type=click.Choice(["text", "csv"]), default="text", show_default=True
)
@click.option("--jobs", type=click.IntRange(1, MAX_JOBS), help="Workers.  [default: all cores]")
@click.option("--quiet", is_flag=True, help="No progress.")
def diagnose(
    name: str, out: Path, tables: tuple[str, ...], kind: str, jobs: int | None, quiet: bool
) -> None:
    """Say which known mistake fits which columns of STUDY's printed tables.

    It starts from the stored results, or runs the stated method if there are none. It changes no
    verdict, and prints the line that adds each mistake to the study as a finding.

    \b
    Examples:
      reprotables diagnose my-study
      reprotables diagnose my-study --table 2 --format csv
    """
    from reprotables.audit.audit import Audit
    from reprotables.diagnosis.search import search
    from reprotables.printed.loading import load_paper
    from reprotables.report import output
    from reprotables.report.diagnosis_text import diagnosis_csv, diagnosis_text
    from reprotables.report.remarks import undeclared_text
    from reprotables.results.store import load_results
    from reprotables.running.runner import Runner
    from reprotables.running.schedule import Options, select_cells
    from reprotables.running.values import by_finding
    from reprotables.running.workers import worker_pool

    study = output.study_of(out, name)
    paper, options = load_paper(study), Options(tables=tables, protocol="stated")
    if warning := undeclared_text(paper):
        note(warning)
    chosen = set(select_cells(study, options))
    paper = replace(paper, printed={c: x for c, x in paper.printed.items() if c in chosen})
    if not paper.printed:
        raise no_printed_numbers(study.name)
    results = load_results(out / study.name) if study.name in output.stored_names(out) else None
    waiting = partial(note, f"Another run of {study.name} is using {out}; waiting for it.")
    with worker_pool(jobs) as pool, output.claimed(out, study, waiting) as checkpoints:
        if not results or not results.stated or output.mismatch(study, results):
            results = Runner(study.only(paper.printed), options, checkpoints).run(pool, not quiet)
        run = results.run
        enough = min(run["replications"], max(study.block_size, _ENOUGH_REPLICATIONS))
        trial = replace(options, protocol="as-run", seed=run["seed"], replications=enough)
        trial = replace(trial, posterior=run.get("posterior"))

        def simulate(with_mistakes: Any) -> dict[str, Any]:
            return Runner(with_mistakes, trial, checkpoints).each_case(by_finding, pool, not quiet)

        found = search(Audit(study, results, paper), simulate)
    click.echo(diagnosis_csv(found) if kind == "csv" else diagnosis_text(study, found), nl=False)
