"""`reprotables diff`, and the gate for CI."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

from reprotables.cli.common import DEFAULT_OUT, FOLDER, no_printed_numbers, note, out_option
from reprotables.errors import InputError, unknown

if TYPE_CHECKING:
    from reprotables.audit.audit import Audit
    from reprotables.audit.verdicts import Comparison

_VERDICTS = ["reproduced", "reconstructed", "inconsistent", "unstable", "unexplained"]
_MOST_NAMED = 200


@click.command(short_help="Compare stored results with the printed numbers.")
@click.argument("names", metavar="[STUDY]...", nargs=-1)
@out_option
@click.option("--table", "tables", multiple=True, metavar="T", help="List this table's cells.")
@click.option(
    "--verdict",
    "verdicts",
    multiple=True,
    type=click.Choice(_VERDICTS),
    help="List cells with this verdict.",
)
@click.option(
    "--published",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Other printed values, such as a corrigendum: a file, or a folder of tables.",
)
@click.option(
    "--decimal",
    type=click.Choice([".", ","]),
    help="The decimal mark of that file, where it is ambiguous.",
)
@click.option(
    "--check",
    is_flag=True,
    help="Exit with 1 if results have moved from the baseline, or agree worse with the paper.",
)
@click.option(
    "--baseline",
    type=FOLDER,
    metavar="DIR",
    help="The results to check against.  [default: outputs]",
)
def diff(
    names: tuple[str, ...],
    out: Path,
    tables: tuple[str, ...],
    verdicts: tuple[str, ...],
    published: Path | None,
    decimal: Literal[".", ","] | None,
    check: bool,
    baseline: Path | None,
) -> None:
    """Give every printed number of each STUDY its verdict, and write diff.csv.

    Without STUDY, every study with stored results. Nothing is simulated. --check without STUDY
    also fails on a study that only the baseline has, unless --out holds nothing but trial runs.

    \b
    Examples:
      reprotables diff
      reprotables diff ier-gpt2c --table 6 --verdict unexplained
      reprotables diff ier-gpt2c --published corrigendum.csv
      reprotables diff --check --out scratch --baseline outputs
    """
    from reprotables.audit.gate import load_baseline, regressions
    from reprotables.audit.movement import why_independent
    from reprotables.printed.loading import load_paper
    from reprotables.report import output
    from reprotables.report.remarks import caveat, diagnosis_hint, undeclared_text
    from reprotables.report.scorecard import by_table, cells_text, scorecard_text
    from reprotables.results.store import read_run

    if baseline and not check:
        raise InputError("--baseline is only used with --check")
    baseline = baseline or DEFAULT_OUT
    every = not names or "all" in names
    chosen = output.stored_names(out) if every else list(names)
    if not chosen:
        raise InputError(
            f"there are no results in {out}: run a study first, or name them with --out"
        )
    if published and len(chosen) > 1:
        raise InputError("--published holds one paper's numbers: name its study")
    studies = list({s.name: s for s in (output.study_of(out, name) for name in chosen)}.values())
    known = [table.id for study in studies for table in study.tables]
    for table in (table for table in tables if table not in known):
        raise unknown("table", table, known)
    papers = [load_paper(study, published, decimal) for study in studies]
    for study, paper in zip(studies, papers, strict=True):
        read_run(out / study.name)
        if not (paper.printed or paper.undeclared or every or check):
            raise no_printed_numbers(study.name)
        if check and study.name not in output.stored_names(baseline):
            raise InputError(f"the baseline {baseline} has no results of {study.name}")
    # The baseline is read before diff.csv is written, since the two folders may be one.
    baselines = [load_baseline(baseline / study.name) for study in studies if check]
    audits = [output.compare(out, *pair, note) for pair in zip(studies, papers, strict=True)]

    for audit in audits:
        if warning := output.mismatch(audit.study, audit.results):
            note(warning)
        if warning := undeclared_text(audit.paper):
            note(warning)
        if not audit.paper.printed:
            note(f"{audit.study.name} has no printed numbers to compare.")
            continue
        if left := len(audit.paper.printed) - len(audit.comparisons):
            note(f"{audit.study.name}: {left} printed numbers are not covered by these results.")
        for warning in filter(None, (caveat(audit), diagnosis_hint(audit, out))):
            note(warning)
        if tables or verdicts:
            click.echo(f"{audit.study.name}\n{cells_text(_selected(audit, tables, verdicts))}\n")
        elif len(audits) == 1 and audit.comparisons:
            click.echo(f"{audit.study.name}\n{scorecard_text(by_table(audit), 'table')}")
    scored = {a.study.name: list(a.comparisons.values()) for a in audits if a.comparisons}
    if len(audits) > 1 and scored and not (tables or verdicts):
        click.echo(scorecard_text(scored, "study"))

    if check:
        pairs = list(zip(audits, baselines, strict=True))
        for audit, old in pairs:
            if why := why_independent(old.results, audit.results):
                click.echo(f"{audit.study.name}: compared as independent runs, since {why}.")
            else:
                click.echo(f"{audit.study.name}: both runs drew the same samples.")
        problems = [f"{a.study.name}: {line}" for a, old in pairs for line in regressions(a, old)]
        absent = sorted(set(output.stored_names(baseline)) - set(chosen)) if every else []
        # Trial runs answer only for what they were asked. Beside a full one, a gap is a failure.
        if "all" in names or any(audit.results.run["full"] for audit in audits):
            problems[:0] = [
                f"{name} is in the baseline but has no results in {out}: run it, or name the "
                "studies to check"
                for name in absent
            ]
        elif absent:
            note(f"Not checked, having no results in {out}: {', '.join(absent)}.")
        _conclude(problems, baseline, itself=baseline.resolve() == out.resolve())


def _selected(
    audit: "Audit", tables: tuple[str, ...], verdicts: tuple[str, ...]
) -> "list[Comparison]":
    return [
        found
        for cell, found in audit.comparisons.items()
        if (not tables or cell.table in tables) and (not verdicts or found.verdict in verdicts)
    ]


def _conclude(problems: list[str], baseline: Path, itself: bool) -> None:
    if not problems and itself:
        click.echo(
            f"Check passed, for the verdicts only: {baseline} is its own baseline, so no result "
            "can have moved. Name a fresh run with --out."
        )
        return
    if not problems:
        click.echo(f"Check passed: the results have not moved from {baseline}.")
        return
    click.echo("\n".join(problems[:_MOST_NAMED]))
    more = f" (the first {_MOST_NAMED} are named)" if len(problems) > _MOST_NAMED else ""
    count = f"{len(problems)} difference{'s' * (len(problems) > 1)}"
    click.echo(f"Check failed against {baseline}: {count}{more}.")
    raise SystemExit(1)
