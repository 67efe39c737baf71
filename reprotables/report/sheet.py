"""A table filled in for one protocol, ready to be written in any format."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import isnan

from reprotables.errors import listed
from reprotables.flags import HEAVY_TAIL, NO_ESTIMATE, ON_BOUND
from reprotables.report import cautions, conditions
from reprotables.report.entries import DASH, Entry, entry
from reprotables.report.shares import ESTIMATE_AT, merged_shares, percent
from reprotables.results.cells import Cell, settings_of
from reprotables.results.medians import medians_of
from reprotables.results.store import Results
from reprotables.results.value import STATED, Value
from reprotables.study.labels import label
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
    removals: Listing | None = None
    """An unnumbered table of the removals behind each scheme's name."""
    conditions: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Further columns for CSV, which has no notes."""

    def column(self, index: int) -> list[Entry]:
        cells = (row.cells[index] for row in self.layout.rows)
        return [self.entries[cell] if cell in self.entries else Entry("") for cell in cells]


def is_numbered(table: Table | Listing | Sheet) -> bool:
    """An id such as 2, 3a, B or iv is the paper's number. A word such as `text` is only a key."""
    return not re.fullmatch(r"(?![ivx]+$)[a-z][a-z_-]+|", table.id)


def caption(table: Table | Listing | Sheet) -> str:
    return f"Table {table.id}. {table.title}" if is_numbered(table) else table.title or table.id


def short_name(table: Table | Listing) -> str:
    """As a sentence refers to it."""
    if is_numbered(table):
        return f"Table {table.id}"
    return "the text" if table.id == "text" else f"“{caption(table)}”"


def notes_of(table: Sheet | Listing) -> list[str]:
    return table.notes if isinstance(table, Sheet) else [table.note] * bool(table.note)


def as_printed(table: Sheet | Listing) -> list[Sheet | Listing]:
    """The table with its measures joined, and then any tables of removals and of failures."""
    if not isinstance(table, Sheet):
        return [table]
    return [part for part in (_joined(table), table.removals, table.shares) if part]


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
                parts = tuple(entries.get(each, Entry(DASH)) for each in (cell, other))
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
    if protocol == STATED:
        filled = _filled(study, table, results, values, present, mcse)
        return replace(
            filled,
            notes=filled.notes + cautions.mixing_notes(study, values, results),
            shares=_shares_sheet(study, table, results),
        )
    filled = _filled(study, table, results, values, present, mcse, [recipes_note(values)])
    return replace(filled, title=f"{table.title} (as run)")


def recipes_note(values: Mapping[Cell, Value]) -> str:
    cited = sorted({value.finding for value in values.values()}, key=lambda id: (len(id), id))
    return (
        f"As-run values recreate printed numbers by the recipes of {', '.join(cited)}. They "
        "are not results of the stated method. An empty cell has no recipe."
    )


def _filled(
    study: Study,
    table: Table,
    results: Results,
    values: Mapping[Cell, Value],
    present: Sequence[Cell],
    mcse: bool,
    remarks: Sequence[str] = (),
) -> Sheet:
    layout, removals, notation = labelled_layout(study, table, present)
    notes = [
        *remarks,
        " ".join(filter(None, [table.note, _added_note(study, table, values), notation])),
        *conditions.condition_notes(study, table, values),
        *cautions.mark_notes(study, results, values),
        *cautions.unequal_samples_notes(study, values),
        _MCSE_NOTE if mcse else "",
    ]
    return Sheet(
        table.id,
        table.title,
        layout,
        {cell: entry(table, cell, value, mcse) for cell, value in values.items()},
        list(filter(None, notes)),
        pairs={} if mcse else table.pairs,
        removals=removals,
        conditions=conditions.row_conditions(study, table, layout, values),
    )


def labelled_layout(
    study: Study, table: Table, cells: Sequence[Cell]
) -> tuple[Layout, Listing | None, str]:
    """The layout with the removals in its rows and a note on them, or else with a key to them."""
    layout = lay_out(study, table, cells)
    schemes = conditions.removals_by_design(study, table, cells)
    own = [{schemes.get(cell.design, "") for cell in row.cells if cell} for row in layout.rows]
    if not (table.removals_in_rows and layout.stub and all(len(each) == 1 for each in own)):
        return layout, conditions.removals_key(study, table, cells), ""
    rows = [replace(row, removals=each.pop()) for row, each in zip(layout.rows, own, strict=True)]
    return replace(layout, rows=rows), None, conditions.notation_note(schemes.values())


def _added_note(study: Study, table: Table, values: Mapping[Cell, Value]) -> str:
    printed = {cell.method for cell in table.cells if not table.added(cell)}
    added = [label(study, cell.method) for cell in values if cell.method not in printed]
    return f"Added here, and not in the paper: {listed(added)}." if added and printed else ""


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
    filled = _filled(study, table, results, stored, list(values), mcse, remarks)
    return replace(filled, title=f"Medians, a companion to: {table.title}")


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
    what = "estimation fails"
    if any(cell.measure.startswith(ESTIMATE_AT) for cell in shares):
        what += " or the estimate is at the end of its range"
    return Sheet(
        "",
        f"Share of {unit} (%) in which {what}, by {place}",
        lay_out(study, shape, list(shares)),
        {cell: Entry(percent(share)) for cell, share in shares.items()},
        [f"The share is 0 in every {place} that is not listed."] * left_out,
    )
