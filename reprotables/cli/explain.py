"""`reprotables explain`."""

from pathlib import Path

import click

from reprotables.cli.common import note, out_option
from reprotables.errors import unknown


@click.command(short_help="Why printed numbers differ, and whether the conclusions survive.")
@click.argument("name", metavar="STUDY")
@click.argument("finding", required=False)
@out_option
def explain(name: str, finding: str | None, out: Path) -> None:
    """Explain one FINDING of STUDY with its cells, or all its findings, claims and choices.

    Match rates are measured from the stored results.

    \b
    Examples:
      reprotables explain ier-gpt2c
      reprotables explain ier-gpt2c F5
    """
    from reprotables.audit.audit import Audit
    from reprotables.printed.loading import load_paper
    from reprotables.report import output
    from reprotables.report.explanation import finding_text, study_text
    from reprotables.report.remarks import diagnosis_hint
    from reprotables.results.store import Results, load_results
    from reprotables.running.record import describe_run
    from reprotables.running.schedule import Options

    study = output.study_of(out, name)
    ids = [each.id for each in study.findings]
    wanted = [i for i, id in enumerate(ids) if (finding or "").upper() in (id.upper(), id[1:])]
    if finding and not wanted:
        raise unknown(f"finding of {study.name}", finding, ids)
    if study.name in output.stored_names(out):
        results = load_results(out / study.name)
        if warning := output.mismatch(study, results):
            note(warning)
    else:
        note(f"There are no results in {out / study.name}, so nothing is measured. Run it first.")
        results = Results({}, {}, {}, describe_run(study, Options()))
    audit = Audit(study, results, load_paper(study))
    click.echo(
        finding_text(audit.findings[wanted[0]], cells=True) if finding else study_text(audit)
    )
    if not finding and (hint := diagnosis_hint(audit, out)):
        note(hint)
