"""A table's columns, each with the row numbers that a message needs."""

from collections.abc import Sequence
from dataclasses import dataclass

from reprotables.errors import InputError
from reprotables.files.cells import SourceRow, name_key

MAX_COLUMNS = 200
ROW_NAME_HEADERS = ("", "rownames", "unnamed0")


@dataclass(frozen=True)
class SourceColumn:
    name: str
    """As the header spells it, or `column 3` where the header has no name for it."""
    cells: list[str]
    rows: list[int]
    named: bool = True
    remarks: Sequence[str] = ()
    """The table's titles and comments, which may explain its codes."""

    @property
    def key(self) -> str:
        return name_key(self.name)

    def first_filled(self) -> tuple[int, str]:
        return next((row, cell) for row, cell in zip(self.rows, self.cells, strict=True) if cell)


def split_columns(header: SourceRow, rows: list[SourceRow]) -> list[SourceColumn]:
    """Every column that has a name or a value, but for the row names of R and pandas."""
    numbers = [row.number for row in rows]
    names = {place: name for place, name in enumerate(header.cells) if name}
    filled = {place for row in rows for place, cell in enumerate(row.cells) if cell}
    places = sorted(filled | set(names))
    if len(places) > MAX_COLUMNS:
        raise InputError(f"the table has more than the limit of {MAX_COLUMNS} columns")
    columns = [
        SourceColumn(
            names.get(place, f"column {place + 1}"),
            [cells[place] if place < len(cells) else "" for _, cells in rows],
            numbers,
            place in names,
        )
        for place in places
    ]
    return columns[1:] if _is_row_names(columns[0]) else columns


def _is_row_names(column: SourceColumn) -> bool:
    if column.named and column.key not in ROW_NAME_HEADERS:
        return False
    distinct = len(set(column.cells)) == len(column.cells)
    return distinct and all(cell.isalnum() for cell in column.cells)
