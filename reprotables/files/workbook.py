"""The rows of one sheet of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from reprotables.errors import InputError, unknown
from reprotables.files.cells import SourceRow, StoredNumber, bad_row
from reprotables.files.columns import MAX_COLUMNS
from reprotables.files.source import check_row_count

MAX_UNPACKED_BYTES = 256 * 2**20
_MAX_WIDE_CELLS = 1_000_000


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def workbook_rows(content: bytes, sheet: str | None) -> list[SourceRow]:
    """The rows that hold anything, from the named sheet or from the only one with numbers."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB"
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            return _read(content, sheet)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            f"the file is not an .xlsx workbook, or is damaged ({error}): save it as .xlsx or CSV"
        ) from None


def _read(content: bytes, sheet: str | None) -> list[SourceRow]:
    from openpyxl import load_workbook

    chosen = _choose_sheet(load_workbook(io.BytesIO(content), read_only=True), sheet)
    rows, formulas = [], set()
    for number, cells in _filled_rows(chosen):
        rows.append(SourceRow(number, [_text(cell) for cell in cells]))
        formulas |= {(number, place) for place, cell in enumerate(cells) if cell.data_type == "f"}
    if not formulas:
        return rows
    # A formula that was never calculated looks like an empty cell unless both views are read.
    results = load_workbook(io.BytesIO(content), read_only=True, data_only=True)[chosen.title]
    results.reset_dimensions()
    by_number = dict(rows)
    for number, cells in enumerate(results.iter_rows(), 1):
        for place, cell in enumerate(cells):
            if (number, place) in formulas:
                if cell.value is None and cell.data_type == "n":
                    raise bad_row(
                        number, "a formula has no stored result: open the workbook and save it"
                    )
                by_number[number][place] = _text(cell)
    return [row for row in rows if any(row.cells)]


def _choose_sheet(book: Any, name: str | None) -> Any:
    if name is not None:
        for sheet in book.worksheets:
            if sheet.title.strip().casefold() == name.strip().casefold():
                return sheet
        raise unknown("sheet", name, (sheet.title for sheet in book.worksheets))
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    used = [sheet for sheet in visible if next(_filled_rows(sheet), None)]
    used = [sheet for sheet in used if _has_numbers(sheet)] or used
    if len(used) > 1:
        titles = ", ".join(repr(sheet.title) for sheet in used)
        raise InputError(
            f"the workbook has several sheets ({titles}): choose one with --sheet NAME, "
            "or save it as a file of its own"
        )
    return (used or visible)[0]


def _has_numbers(sheet: Any) -> bool:
    cells = (cell for _, row in _filled_rows(sheet) for cell in row)
    return any(re.match(r"\s*[-=]?\d", str(cell.value)) for cell in cells)


def _filled_rows(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs record a wrong extent, which would cut rows off
    excess = 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        check_row_count(number - 1)
        # A row is padded out to its last cell, so a small file can stand for millions of them.
        if len(cells) > MAX_COLUMNS and (excess := excess + len(cells)) > _MAX_WIDE_CELLS:
            raise bad_row(
                number,
                f"this row and many before it reach far to the right, to column {len(cells)}: "
                f"keep the table within the first {MAX_COLUMNS} columns, and clear the others",
            )
        if any(cell.value is not None and str(cell.value).strip() for cell in cells):
            yield number, cells


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    number_format = re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", cell.number_format or "").split(";")[0]
    if "%" in number_format:
        return f"{100 * value:.15g}%"  # 0.95 or 95? Left as text, to be refused where it is read
    number = StoredNumber(value)
    number.shown = _with_trailing_zeros(value, number_format)
    if mark := re.search(r'[0#]["\\ ]*(\+|(?<=["\\])\*)"?$', cell.number_format or ""):
        return number.shown + mark[1]  # a censored time that only its format shows
    return number


def _with_trailing_zeros(value: float, number_format: str) -> str:
    """A format adds zeros, but never rounds away digits that were typed."""
    typed = f"{value:.15g}"
    if not (zeros := re.search(r"\.(0+)", number_format)):
        return typed
    if re.search("[eE][+-]", number_format):
        padded = f"{value:.{len(zeros[1])}e}"
    else:
        padded = f"{Decimal(typed):.{len(zeros[1])}f}"
    return padded if float(padded) == float(typed) else typed
