"""A paper's printed numbers, with the precision that each was printed to."""

import math
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from reprotables.errors import InputError
from reprotables.files.cells import StoredNumber, bad_row, quoted
from reprotables.files.columns import SourceColumn, split_columns
from reprotables.files.numerals import DecimalMark, check_decimal, detect_mark, numerals
from reprotables.files.source import naming
from reprotables.files.table import SourceTable, read_table

KEY_COLUMNS = ("table", "design", "method", "target", "measure")
_REQUIRED = (*KEY_COLUMNS, "printed")
_COLUMNS = (*_REQUIRED, "note")
_EXPECTED = f"the columns are {','.join(_REQUIRED)} and optionally note"


@dataclass(frozen=True)
class PrintedRow:
    table: str
    design: str
    method: str
    target: str
    measure: str
    text: str
    """The number as printed, with a decimal point."""
    value: float
    unit: float
    """One unit in the last printed digit."""
    note: str
    row: int


def read_published(path: str | Path, decimal: DecimalMark | None = None) -> list[PrintedRow]:
    """The rows of a `published.csv`, or of the same table as TSV or .xlsx, in the file's order."""
    check_decimal(decimal)
    with naming(path):
        table = read_table(path, _COLUMNS.__contains__)
        columns = _named_columns(table)
        printed = columns["printed"]
        notes = columns["note"].cells if "note" in columns else [""] * len(printed.rows)
        mark = decimal or detect_mark([printed], table.delimiter)
        texts = numerals(printed, mark, "the printed value")
        rows = []
        for key, text, note, row in zip(_keys(columns), texts, notes, printed.rows, strict=True):
            if table.delimiter == "," and note.isdigit() and text.lstrip("-").isdigit():
                raise bad_row(
                    row, f"'{text},{note}' looks like one number split at its comma: use a point"
                )
            text = text.shown if isinstance(text, StoredNumber) else text
            value, unit = float(text), float(f"1e{Decimal(text).as_tuple().exponent}")
            if not (math.isfinite(value) and 0 < unit < math.inf):
                raise bad_row(row, f"the printed value {quoted(text)} is out of range")
            name, design, method, target, measure = key
            rows.append(
                PrintedRow(name, design, method, target, measure, text, value, unit, str(note), row)
            )
        return rows


def _named_columns(table: SourceTable) -> dict[str, SourceColumn]:
    if table.header is None:
        raise bad_row(table.rows[0].number, f"there is no header: {_EXPECTED}")
    found = split_columns(table.header, table.rows)
    if missing := [name for name in _REQUIRED if all(column.key != name for column in found)]:
        names = " or ".join(map(repr, missing))
        raise bad_row(table.header.number, f"the header has no {names} column: {_EXPECTED}")
    columns: dict[str, SourceColumn] = {}
    for column in found:
        if not column.named:
            raise _stray_cell(column, table.delimiter)
        if column.key not in _COLUMNS or column.key in columns:
            fault = "repeated" if column.key in columns else "not understood"
            problem = f"the column {quoted(column.name)} is {fault}: {_EXPECTED}"
            raise bad_row(table.header.number, problem)
        columns[column.key] = column
    return columns


def _stray_cell(column: SourceColumn, delimiter: str | None) -> InputError:
    row, cell = column.first_filled()
    advice = f": put double quotes around a cell that contains {delimiter!r}" if delimiter else ""
    return bad_row(row, f"{quoted(cell)} is in {column.name}, which has no header{advice}")


def _keys(columns: dict[str, SourceColumn]) -> list[tuple[str, ...]]:
    first_rows: dict[tuple[str, ...], int] = {}
    cells = zip(*(map(str, columns[name].cells) for name in KEY_COLUMNS), strict=True)
    for row, key in zip(columns["table"].rows, cells, strict=True):
        if "" in key:
            raise bad_row(row, f"the {KEY_COLUMNS[key.index('')]} is missing")
        if key in first_rows:
            raise bad_row(row, f"the key {','.join(key)} is already in row {first_rows[key]}")
        first_rows[key] = row
    return list(first_rows)
