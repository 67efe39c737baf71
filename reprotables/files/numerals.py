"""Numbers written with a decimal point or a decimal comma, and which of the two a file uses."""

import re
from typing import Literal

from reprotables.errors import InputError
from reprotables.files.cells import StoredNumber, bad_row, quoted
from reprotables.files.columns import SourceColumn

DecimalMark = Literal[".", ","]

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "missing", ".", "-", "?"})
_GROUPING_SPACES = " '’\u00a0\u2009\u202f"
_TYPESET = str.maketrans("−–０１２３４５６７８９．", "--0123456789.")
_PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,4})?")
_WITH_COMMA = re.compile(r"[+-]?[0-9]*,[0-9]+(?:[eE][+-]?[0-9]{1,4})?")
_GROUPED = {
    mark: re.compile(
        rf"[+-]?[1-9][0-9]{{0,2}}([{other}{_GROUPING_SPACES}])[0-9]{{3}}(?:\1[0-9]{{3}})*"
        rf"(?:[{mark}][0-9]+)?"
    )
    for mark, other in (".,", ",.")
}


def with_point(text: str, mark: DecimalMark) -> str | None:
    """The same digits with a decimal point and no grouping, or None if this is no number."""
    if isinstance(text, StoredNumber):
        return text
    if not text.isascii():
        text = text.translate(_TYPESET)
    if _PLAIN.fullmatch(text) and (mark == "." or "." not in text):
        return text
    if mark == "," and _WITH_COMMA.fullmatch(text):
        return text.replace(",", ".")
    if grouped := _GROUPED[mark].fullmatch(text):
        return text.replace(grouped[1], "").replace(",", ".")
    return None


def is_number(text: str) -> bool:
    return bool(with_point(text, ".") or with_point(text, ","))


def check_decimal(decimal: str | None) -> None:
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal must be '.' or ',', not {decimal!r}")


def detect_mark(columns: list[SourceColumn], delimiter: str | None) -> DecimalMark:
    """The decimal mark that the numbers themselves prove. `1,234` proves nothing."""
    proof: dict[DecimalMark, tuple[int, str]] = {}
    doubt: dict[DecimalMark, tuple[int, str]] = {}
    proven_grouping = False
    for column in columns:
        for row, cell in zip(column.rows, column.cells, strict=True):
            if "," not in cell and ("." not in cell or (cell[0] == "0" and "." in proof)):
                continue
            point, comma = with_point(cell, "."), with_point(cell, ",")
            if point and comma and point != comma:
                doubt.setdefault("," if "," in cell else ".", (row, cell))
            elif bool(point) != bool(comma):
                proof.setdefault("." if point else ",", (row, cell))
                proven_grouping |= ("," if point else ".") in cell
    if len(proof) == 2:
        (first_row, first), (row, cell) = sorted(proof.values())
        raise bad_row(
            row,
            f"{quoted(cell)} and {quoted(first)} in row {first_row} have different decimal "
            "marks: write every number with the same one",
        )
    mark: DecimalMark = "," if "," in proof else "."
    other: DecimalMark = "." if mark == "," else ","
    if other in doubt and not proven_grouping:
        raise _ambiguous(*doubt[other])
    # Semicolons are the delimiter of the locales where a point groups thousands.
    if "." in doubt and not proof and delimiter == ";":
        raise _ambiguous(*doubt["."])
    return mark


def _ambiguous(row: int, cell: str) -> InputError:
    return bad_row(
        row,
        f"{quoted(cell)} is ambiguous: give --decimal . to read it as {with_point(cell, '.')}, "
        f"or --decimal , to read it as {with_point(cell, ',')}",
    )


def numerals(column: SourceColumn, mark: DecimalMark, what: str) -> list[str]:
    """Each cell as a number with a decimal point; an error at the first that is not one."""
    texts = []
    for row, cell in zip(column.rows, column.cells, strict=True):
        if (text := with_point(cell, mark)) is None:
            if cell.casefold() in MISSING:
                raise bad_row(row, f"{what} is missing" + (f" ({quoted(cell)})" if cell else ""))
            reason = f" with {mark!r} as the decimal mark" if is_number(cell) else ""
            raise bad_row(row, f"{what} is {quoted(cell)}, which is not a number{reason}")
        texts.append(text)
    return texts
