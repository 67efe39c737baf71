"""`reprotables list` and `reprotables show`."""

from pathlib import Path

import click

from reprotables.cli.common import note, out_option
from reprotables.errors import InputError, unknown


@click.command("list", short_help="The studies, their tables, and how each last compared.")
@out_option
def list_studies(out: Path) -> None:
    """List the bundled studies and any others with results, with their tables and verdicts.

    \b
    Example:
      reprotables list
    """
    from reprotables.audit.audit import count_verdicts
    from reprotables.report import output
    from reprotables.study.loader import bundled_names

    stored = output.stored_names(out)
    for name in dict.fromkeys([*bundled_names(), *stored]):
        try:
            audit = output.open_audit(out, name) if name in stored else None
            study = audit.study if audit else output.study_of(out, name)
        except InputError as error:
            click.echo(f"{name}\n  cannot be opened: {error}")
            continue
        if audit is None:
            status = "not run yet"
        elif counts := {v: n for v, n in count_verdicts(audit.comparisons.values()).items() if n}:
            listed = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
            status = f"{sum(counts.values())} printed numbers: {listed}"
        else:
            status = "run, with no printed numbers to compare"
        partial = (
            " (a partial or non-default run)" if audit and not audit.results.run["full"] else ""
        )
        click.echo(f"{click.style(name, bold=True)}  {study.title}".rstrip())
        click.echo(f"  tables {', '.join(table.id for table in study.tables)}\n  {status}{partial}")
        if audit and (warning := output.mismatch(study, audit.results)):
            click.echo(f"  {warning}")


@click.command(short_help="Print a table from stored results.")
@click.argument("name", metavar="STUDY")
@click.argument("table", required=False)
@out_option
@click.option(
    "--protocol",
    type=click.Choice(["stated", "as-run"]),
    default="stated",
    show_default=True,
    help="The paper's method done right, or the recipes that recover its numbers.",
)
@click.option(
    "--format",
    "kind",
    type=click.Choice(["text", "markdown", "latex", "csv"]),
    default="text",
    show_default=True,
)
@click.option(
    "--medians", is_flag=True, help="The companion table, with medians in place of means."
)
@click.option("--mcse", is_flag=True, help="Give each value its Monte Carlo standard error.")
def show(
    name: str, table: str | None, out: Path, protocol: str, kind: str, medians: bool, mcse: bool
) -> None:
    """Print TABLE of STUDY in the paper's layout, or all its tables.

    \b
    Examples:
      reprotables show ier-gpt2c 1
      reprotables show ier-gpt2c 1 --medians --mcse
      reprotables show nh-t2phc 1a --protocol as-run
      reprotables show ier-gpt2c 5 --format latex > table.tex
    """
    from reprotables.report import output
    from reprotables.report.formats import render
    from reprotables.report.sheet import medians_sheet, needs_medians, sheet
    from reprotables.results.store import load_results

    if medians and protocol != "stated":
        raise InputError("--medians is for the stated protocol: a recipe's values have none")
    study = output.study_of(out, name)
    chosen = [each for each in study.tables if table in (None, each.id)]
    if not chosen:
        raise unknown(f"table of {study.name}", table or "", [each.id for each in study.tables])
    results = load_results(out / study.name)
    if warning := output.mismatch(study, results):
        note(warning)
    filled = (
        medians_sheet(study, each, results, mcse)
        if medians
        else sheet(study, each, results, protocol, mcse)
        for each in chosen
    )
    if not (sheets := [each for each in filled if each]):
        what = f"table {table}" if table else "any table"
        lacking = "medians" if medians else f"{protocol} values"
        raise InputError(f"the results in {out / study.name} have no {lacking} for {what}")
    click.echo(render(sheets, kind), nl=False)
    if protocol == "stated" and not medians and any(needs_medians(x, results) for x in chosen):
        note("For the companion table of medians, add --medians.")
