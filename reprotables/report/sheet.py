"""A table filled in for one protocol, ready to be written in any format."""

from dataclasses import dataclass

from reprotables.report.entries import Entry, entry, notes
from reprotables.report.layout import Layout, lay_out
from reprotables.simulation.results import Results
from reprotables.simulation.schedule import STATED
from reprotables.study.cells import Cell
from reprotables.study.study import Study
from reprotables.study.tables import Listing, Table


@dataclass(frozen=True)
class Sheet:
    id: str
    title: str
    layout: Layout
    entries: dict[Cell, Entry]
    notes: list[str]


def caption(table: Table | Listing | Sheet) -> str:
    return table.title if table.id == "text" else f"Table {table.id}. {table.title}"


def sheet(
    study: Study, table: Table | Listing, results: Results, protocol: str
) -> Sheet | Listing | None:
    """None if the run has nothing for this table under this protocol."""
    if isinstance(table, Listing):
        wanted = not results.run["tables"] or table.id in results.run["tables"]
        return table if protocol == STATED and wanted else None
    values = results.of(protocol)
    entries = {cell: entry(table, cell, values[cell]) for cell in table.cells if cell in values}
    if not entries:
        return None
    # As-run tables keep the stated table's shape, so that the two can be read side by side.
    present = [cell for cell in table.cells if cell in values or cell in results.stated]
    title = table.title if protocol == STATED else f"{table.title} (as run)"
    layout = lay_out(study, table, present)
    return Sheet(table.id, title, layout, entries, notes(study, table, results, protocol))
