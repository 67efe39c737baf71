"""A table filled in for one protocol, ready to be written in any format."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import isnan

from reprotables.flags import HEAVY_TAIL, NO_ESTIMATE, ON_BOUND
from reprotables.report.entries import Entry, entry, mixing_notes, notes
from reprotables.report.shares import merged_shares, percent
from reprotables.results.cells import Cell, settings_of
from reprotables.results.medians import medians_of
from reprotables.results.store import Results
from reprotables.results.value import STATED
from reprotables.study.layout import Layout, lay_out
from reprotables.study.study import Study
from reprotables.study.tables import Listing, Table

_MCSE_NOTE = "In brackets is the Monte Carlo standard error. A value without one has none."


@dataclass(frozen=True)
class Sheet:
    id: str
    title: str
    layout: Layout
    entries: dict[Cell, Entry]
    notes: list[str]
    shares: "Sheet | None" = None
    """A second, unnumbered table of how often estimation failed in each design."""
    pairs: Mapping[tuple[str, str], str] = field(default_factory=dict)
    """The measures that share a cell in text, Markdown and LaTeX."""

    def column(self, index: int) -> list[Entry]:
        cells = (row.cells[index] for row in self.layout.rows)
        return [self.entries[cell] if cell in self.entries else Entry("") for cell in cells]


def is_numbered(table: Table | Listing | Sheet) -> bool:
    return table.id not in ("text", "")


def caption(table: Table | Listing | Sheet) -> str:
    return f"Table {table.id}. {table.title}" if is_numbered(table) else table.title


def notes_of(table: Sheet | Listing) -> list[str]:
    return table.notes if isinstance(table, Sheet) else [table.note] * bool(table.note)


def as_printed(table: Sheet | Listing) -> list[Sheet | Listing]:
    """The table with its measures joined, and then any table of failures."""
    if not isinstance(table, Sheet):
        return [table]
    return [_joined(table), table.shares] if table.shares else [_joined(table)]


def _joined(table: Sheet) -> Sheet:
    """With each pair of neighbouring columns that the paper prints in one cell made one."""
    columns, entries = list(table.layout.columns), dict(table.entries)
    rows = [replace(row, cells=list(row.cells)) for row in table.layout.rows]
    for index in reversed(range(len(columns) - 1) if table.pairs else ()):
        both = [(row.cells[index], row.cells[index + 1]) for row in rows]
        kinds = {(a.measure, b.measure) if a and b else None for a, b in both if a or b}
        first, second = columns[index : index + 2]
        pattern = table.pairs.get(kind) if len(kinds) == 1 and (kind := kinds.pop()) else None
        if not pattern or first[:-1] != second[:-1]:
            continue
        columns[index : index + 2] = [(*first[:-1], pattern.format(first[-1], second[-1]))]
        for row, (cell, other) in zip(rows, both, strict=True):
            del row.cells[index + 1]
            if cell and other and (cell in entries or other in entries):
                parts = tuple(entries.get(each, Entry("–")) for each in (cell, other))
                entries[cell] = Entry(pattern.format(*parts), parts=parts, pattern=pattern)
    return replace(table, layout=replace(table.layout, columns=columns, rows=rows), entries=entries)


def padded(listing: Listing) -> tuple[list[str], list[list[str]]]:
    """The header, if there is one, and the rows, all of one length."""
    width = max(1, *map(len, [listing.header, *listing.rows]))
    header, *rows = (
        [*map(str, row), *[""] * (width - len(row))] for row in (listing.header, *listing.rows)
    )
    return header if listing.header else [], rows


def sheet(
    study: Study, table: Table | Listing, results: Results, protocol: str, mcse: bool = False
) -> Sheet | Listing | None:
    """None if the run has nothing for this table under this protocol."""
    if isinstance(table, Listing):
        wanted = not results.run["tables"] or table.id in results.run["tables"]
        return table if protocol == STATED and wanted else None
    stored = results.of(protocol)
    values = {cell: stored[cell] for cell in table.cells if cell in stored}
    if not values:
        return None
    # As-run tables keep the stated table's shape, so that the two can be read side by side.
    present = [cell for cell in table.cells if cell in values or cell in results.stated]
    remarks = notes(study, table, values, protocol)
    if protocol == STATED:
        if needs_medians(table, results):
            remarks.append(
                "Marked means are a poor guide: see the companion table (show --medians)."
            )
        remarks += mixing_notes(study, values, results)
    return Sheet(
        table.id,
        table.title if protocol == STATED else f"{table.title} (as run)",
        lay_out(study, table, present),
        {cell: entry(table, cell, value, mcse) for cell, value in values.items()},
        remarks + [_MCSE_NOTE] * mcse,
        _shares_sheet(study, table, results) if protocol == STATED else None,
        {} if mcse else table.pairs,
    )


def needs_medians(table: Table | Listing, results: Results) -> bool:
    """Whether some ill-defined mean in the table has a median to turn to."""
    found = medians_of(table.cells if isinstance(table, Table) else (), results.stated).values()
    return any(v.flag in (NO_ESTIMATE, ON_BOUND, HEAVY_TAIL) and not isnan(v.value) for v in found)


def medians_sheet(
    study: Study, table: Table | Listing, results: Results, mcse: bool = False
) -> Sheet | None:
    """The companion of a stated table. None if it has no measure taken over replications."""
    values = medians_of(table.cells if isinstance(table, Table) else (), results.stated)
    stored = {
        cell: value for cell, value in values.items() if not (isnan(value.value) and value.used)
    }
    if not stored or isinstance(table, Listing):
        return None
    remarks = ["Every cell has medians over the replications in place of the means of its table."]
    if len(stored) < len(values):
        remarks.append("These results hold medians for marked cells only: run again for the rest.")
    return Sheet(
        table.id,
        f"Medians, a companion to: {table.title}",
        lay_out(study, table, list(values)),
        {cell: entry(table, cell, value, mcse) for cell, value in stored.items()},
        remarks + notes(study, table, stored, STATED) + [_MCSE_NOTE] * mcse,
    )


def _shares_sheet(study: Study, table: Table, results: Results) -> Sheet | None:
    shares = merged_shares(study, table, results)
    if not shares:
        return None
    designs = dict.fromkeys(cell.design for cell in shares)
    settings = [name for design in designs for name in settings_of(design)]
    rows = [name for name in dict.fromkeys([*table.row_dimensions, *settings]) if name in settings]
    shape = Table("", "", [], rows=rows)
    simulated = any(study.cases[design].plan for design in designs)
    unit, place = ("samples", "design") if simulated else ("runs", "data set")
    left_out = any(c.design not in designs and c in results.stated for c in table.cells)
    return Sheet(
        "",
        f"Share of {unit} (%) in which estimation fails, by {place}",
        lay_out(study, shape, list(shares)),
        {cell: Entry(percent(share)) for cell, share in shares.items()},
        [f"The share is 0 in every {place} that is not listed."] * left_out,
    )
