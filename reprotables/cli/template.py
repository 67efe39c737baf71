"""`reprotables template`."""

import click

from reprotables.cli.common import note
from reprotables.errors import InputError, unknown


@click.command(short_help="Write a study's tables empty, to type a paper's numbers into.")
@click.argument("name", metavar="STUDY")
@click.argument("tables", metavar="[TABLE]...", nargs=-1)
def template(name: str, tables: tuple[str, ...]) -> None:
    """Write published/table-ID.csv beside STUDY, with labels and no numbers.

    Fill one in, or put the paper's own table in its place: as text copied from a PDF, Markdown,
    LaTeX or a workbook. A table that already has a file is left alone.

    \b
    Example:
      reprotables template my-study
    """
    from reprotables.files.atomic import write_files
    from reprotables.printed.loading import pasted_files
    from reprotables.report.formats import as_csv
    from reprotables.report.sheet import Sheet
    from reprotables.study.layout import lay_out
    from reprotables.study.loader import is_bundled, load_study
    from reprotables.study.sources import PASTED
    from reprotables.study.tables import Table

    study = load_study(name)
    assert study.path
    if is_bundled(study):
        raise InputError(f"{name} is bundled, and has its numbers: copy {study.path.parent} first")
    declared = {table.id: table for table in study.tables if isinstance(table, Table)}
    for id in (id for id in tables if id not in declared):
        raise unknown(f"table of {study.name}", id, declared)
    folder = study.path.with_name(PASTED)
    present, files = {path.stem: path for path in pasted_files(folder)}, {}
    for table in (declared[id] for id in tables or declared):
        if path := present.get(f"table-{table.id}"):
            note(f"Kept {path}.")
        elif cells := [cell for cell in table.cells if not table.added(cell)]:
            empty = Sheet(table.id, table.title, lay_out(study, table, cells), {}, [])
            # With this mark Excel reads the Greek letters.
            files[folder / f"table-{table.id}.csv"] = as_csv(empty).encode("utf-8-sig")
    write_files(files)
    for path in files:
        click.echo(f"Wrote {path}")
