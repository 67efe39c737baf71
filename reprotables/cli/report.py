"""`reprotables report`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from reprotables.cli.common import note, out_option
from reprotables.errors import InputError

if TYPE_CHECKING:
    from reprotables.audit.audit import Audit


@click.command(short_help="Write a static HTML report from stored results.")
@click.argument("names", metavar="[STUDY]...", nargs=-1)
@out_option
def report(names: tuple[str, ...], out: Path) -> None:
    """Write index.html in the folder of results, with a page for each STUDY.

    Without STUDY, every study with stored results. Nothing is simulated, and the pages work
    offline. A README.md beside it gives the scorecard of all the stored studies, with links to
    their tables and figures.

    \b
    Examples:
      reprotables report
      reprotables report ier-gpt2c nh-t2phc
      reprotables report --out outputs/trial
    """
    write(out, names)


def write(out: Path, names: tuple[str, ...] = (), judged: Sequence["Audit"] = ()) -> None:
    """`judged` are audits of results that were just stored there, and need not be read again."""
    from reprotables.report import output
    from reprotables.report.html import INDEX, write_report

    stored = output.stored_names(out)
    chosen = stored if not names or "all" in names else names
    if not chosen:
        raise InputError(
            f"there are no results in {out}: run a study first, or name them with --out"
        )
    known = {audit.study.name: audit for audit in judged}
    audits = {a.study.name: a for a in (known.get(x) or output.open_audit(out, x) for x in chosen)}
    for audit in audits.values():
        if warning := output.mismatch(audit.study, audit.results):
            note(warning)
    listed = []
    for name in stored:
        try:
            listed.append(audits.get(name) or output.open_audit(out, name))
        except InputError as error:
            note(f"README.md leaves out {name}: {error}")
    write_report(out, list(audits.values()), listed)
    note(f"Wrote {out / 'README.md'} and the report. Open it in a browser:")
    click.echo(out / INDEX)
