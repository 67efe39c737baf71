"""Where each cell of a table goes, whatever is then written in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from reprotables.results.cells import MODEL, TOTAL, Cell
from reprotables.results.medians import PREFIX
from reprotables.study.labels import NAMED_DIMENSIONS, label, level_label, total_label
from reprotables.study.study import Study
from reprotables.study.tables import Table


@dataclass(frozen=True)
class Row:
    labels: tuple[str, ...]
    fresh_from: int
    """The first label that differs from the row above; those before it need not be repeated."""
    cells: list[Cell | None]
    removals: str = ""

    @property
    def headings(self) -> tuple[str, ...]:
        """The labels as a reader sees them, with any removals after the last."""
        if not self.removals:
            return self.labels
        return *self.labels[:-1], f"{self.labels[-1]} {self.removals}"


@dataclass(frozen=True)
class Layout:
    stub: list[str]
    """The headings of the row labels."""
    columns: list[tuple[str, ...]]
    """Each column's headings, outermost first."""
    rows: list[Row]

    def header(self, depth: int) -> list[tuple[str, int]]:
        """One line of column headings, each with the number of columns that it spans."""
        groups = groupby(self.columns, key=lambda column: column[: depth + 1])
        return [(key[depth], len(list(group))) for key, group in groups]

    @property
    def depth(self) -> int:
        """The number of lines of column headings."""
        return len(self.columns[0])

    def groups(self) -> list[list[Row]]:
        """The rows in blocks that share their leading labels, small enough to read at a glance."""
        for shared in range(len(self.stub) - 1, 0, -1):
            blocks = [list(b) for _, b in groupby(self.rows, key=lambda row: row.labels[:shared])]
            if len(self.rows) >= (3 if shared > 1 else 2) * len(blocks):
                return blocks
        return [self.rows]


def lay_out(study: Study, table: Table, cells: Sequence[Cell]) -> Layout:
    """The table's layout for those of its cells that are present."""
    row_names = table.row_dimensions
    places = {cell: _place(study, table, cell, cells[0].target) for cell in cells}
    row_keys = _ordered([tuple(p.get(n, "") for n in row_names) for p in places.values()])
    own_first = sorted(
        cells, key=lambda c: table.added(c._replace(measure=c.measure.removeprefix(PREFIX)))
    )
    column_keys = _ordered([tuple(places[c].get(n, "") for n in table.columns) for c in own_first])
    at = {tuple(p.get(n, "") for n in (*row_names, *table.columns)): c for c, p in places.items()}

    rows, above = [], None
    for key in row_keys:
        fresh = next(i for i, level in enumerate((*key, None)) if not above or above[i] != level)
        pairs = zip(row_names, key, strict=True)
        labels = tuple(label(study, x) if name in NAMED_DIMENSIONS else x for name, x in pairs)
        rows.append(Row(labels, fresh, [at.get(key + column) for column in column_keys]))
        above = key
    columns = [
        tuple(level_label(study, *pair) for pair in zip(table.columns, key, strict=True))
        or ("Value",)
        for key in column_keys
    ]
    return Layout([label(study, name) for name in row_names], columns, rows)


def _place(study: Study, table: Table, cell: Cell, first_target: str) -> dict[str, str]:
    place = cell.quantity.dimensions()
    # A measure of the whole fit gets a column of its own, on the first parameter's row.
    if (
        cell.target in (TOTAL, MODEL)
        and "target" in table.row_dimensions
        and "measure" in table.columns
    ):
        place["target"] = first_target
        if cell.target == TOTAL and cell.measure.removeprefix(PREFIX) != "re":
            place["measure"] = total_label(study, cell.measure)
    return place


def _ordered(keys: Sequence[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Nested groups, each in order of first appearance."""
    rank: dict[tuple[str, ...], int] = {}
    for key in keys:
        for depth in range(len(key) + 1):
            rank.setdefault(key[:depth], len(rank))
    return sorted(set(keys), key=lambda key: [rank[key[: d + 1]] for d in range(len(key))])
