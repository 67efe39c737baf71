"""`reprotables run`."""

import shlex
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import click

from reprotables.cli.common import DEFAULT_OUT, FOLDER, note
from reprotables.cli.report import write as write_report
from reprotables.errors import InputError
from reprotables.sizes import MAX_JOBS, MAX_REPLICATIONS

TRIAL_OUT = DEFAULT_OUT / "trial"
FRESH = "reprotables.fresh"
"""The key under which the context remembers --fresh, for the advice after an interruption."""


@click.command(short_help="Simulate studies and score their printed numbers.")
@click.argument("names", metavar="STUDY...", nargs=-1, required=True)
@click.option(
    "--out",
    type=FOLDER,
    metavar="DIR",
    help=f"[default: {DEFAULT_OUT}, or {TRIAL_OUT} for a partial or non-default run]",
)
@click.option(
    "--jobs", type=click.IntRange(1, MAX_JOBS), metavar="N", help="Workers.  [default: all cores]"
)
@click.option(
    "--seed", type=click.IntRange(0), metavar="N", help="Seeds every random stream.  [default: 1]"
)
@click.option(
    "--replications",
    type=click.IntRange(2, MAX_REPLICATIONS),
    metavar="N",
    help="[default: the study's own]",
)
@click.option("--table", "tables", multiple=True, metavar="T", help="Only this table. Repeatable.")
@click.option(
    "--design",
    "designs",
    multiple=True,
    metavar="PAIRS",
    help="Only designs with all these pairs, as 'n=50;scheme=I'. Repeatable.",
)
@click.option(
    "--protocol",
    type=click.Choice(["stated", "as-run", "both"]),
    default="both",
    show_default=True,
    help="The paper's method, the recipes that recover its numbers, or both.",
)
@click.option(
    "--posterior",
    type=click.Choice(["mcmc", "quadrature"]),
    help="One engine for every stated posterior.  [default: the study's own]",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--fresh", is_flag=True, help="Ignore the checkpoints of earlier runs.")
@click.option("--quiet", is_flag=True, help="No progress and no notes; only the scorecard.")
@click.option("--report", "with_report", is_flag=True, help="Then write the HTML report there.")
def run(
    names: tuple[str, ...],
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    fresh: bool,
    quiet: bool,
    with_report: bool,
    **settings: Any,
) -> None:
    """Simulate each STUDY, write its results, tables and figures, and print the scorecard.

    STUDY is a bundled name, `all`, or the folder or file of your own study. An interrupted run
    goes on from its finished blocks when you repeat the command without --fresh.

    \b
    Examples:
      reprotables run ier-gpt2c
      reprotables run all --jobs 8
      reprotables run ier-gpt2c --table 1 --design 'n=50;scheme=I' --replications 200
    """
    click.get_current_context().meta[FRESH] = fresh

    from reprotables.printed.loading import load_paper
    from reprotables.report import output
    from reprotables.report.remarks import caveat, diagnosis_hint, undeclared_text
    from reprotables.report.scorecard import by_table, scorecard_text
    from reprotables.report.shares import empty_warning, search_warning
    from reprotables.running.runner import Runner
    from reprotables.running.schedule import Options, select_cells
    from reprotables.running.workers import worker_pool
    from reprotables.study.loader import bundled_names, load_study
    from reprotables.study.names import check_file_names

    options = Options(**{name: value for name, value in settings.items() if value is not None})
    wanted = [each for name in names for each in (bundled_names() if name == "all" else [name])]
    studies = list({study.path: study for study in map(load_study, dict.fromkeys(wanted))}.values())
    for first, second in combinations(studies, 2):
        if first.name == second.name:
            raise InputError(f"{first.path} and {second.path} are both named {first.name!r}")
    check_file_names("study", [study.name for study in studies])
    papers = [load_paper(study) for study in studies]
    roots = [out or (DEFAULT_OUT if options.is_full(study) else TRIAL_OUT) for study in studies]
    for study, root in zip(studies, roots, strict=True):  # mistakes are reported before any run
        select_cells(study, options)
        output.check_own_folder(root, study)
    if jobs and scheduler is not None:
        note("--jobs has no effect with --scheduler: every thread of the cluster is used.")
    say = (lambda _: None) if quiet else note

    audits = []
    with worker_pool(jobs, scheduler) as pool:
        for study, paper, root in zip(studies, papers, roots, strict=True):
            if root is TRIAL_OUT:
                output.keep_from_git(root)
            # Trials share the full run's checkpoints, so that either can build on the other.
            home = out or DEFAULT_OUT
            waiting = partial(note, f"Another run of {study.name} is using {home}; waiting for it.")
            with output.claimed(home, study, waiting) as checkpoints:
                if lost := output.replaced(root, study, options):
                    note(f"Warning: when it ends, this run replaces {lost}.")
                runner = Runner(study, options, checkpoints, fresh)
                results = runner.run(pool, progress=not quiet)
                share_out = partial(runner.share_out, pool)
                audit = output.store(root, study, options, results, paper, note, share_out)
            audits.append(audit)
            where = "" if root == DEFAULT_OUT else f" --out {shlex.quote(str(root))}"
            where += " --protocol as-run" * (options.protocol == "as-run")
            say(f"Wrote {root / study.name}. See it with: reprotables show {study.name}{where}")
            if audit.comparisons:
                click.echo(f"{study.name}\n{scorecard_text(by_table(audit), 'table')}\n")
            else:
                count = len(results.stated) + len(results.as_run)
                lacking = (
                    "no printed number among them"
                    if paper.printed
                    else "no printed ones to compare"
                )
                if options.protocol == "as-run" and not count:
                    lacking = "no recipe that covers these cells"
                click.echo(f"{study.name}: {count} values, and {lacking}.\n")
            failures = search_warning(audit.results), empty_warning(study, audit.results)
            for warning in filter(None, (*failures, undeclared_text(paper))):
                note(warning)
            for remark in filter(None, (caveat(audit), diagnosis_hint(audit, root))):
                say(remark)
    scored = {a.study.name: list(a.comparisons.values()) for a in audits if a.comparisons}
    if len(scored) > 1:
        click.echo(scorecard_text(scored, "study"))
    for root in dict.fromkeys(roots) if with_report else ():
        judged = [audit for audit, own in zip(audits, roots, strict=True) if own == root]
        write_report(root, judged=judged)
