"""Rows and cells of text, and how a message points at one."""

import re
from typing import NamedTuple

from reprotables.errors import InputError

# A spreadsheet's #N/A or #DIV/0! is a bad value, and must not vanish as a comment.
_COMMENT = re.compile(r'\s*"?#(?!N/A|NV\b|[A-Z/0]+[!?])')


class SourceRow(NamedTuple):
    number: int
    """Counted from 1, as an editor or a spreadsheet shows it."""
    cells: list[str]


class StoredNumber(str):
    """A workbook's numeric cell: its decimal mark is a point in every locale."""

    shown: str
    """With the trailing zeros of the cell's number format."""


def is_comment(text: str) -> bool:
    return "#" in text and _COMMENT.match(text) is not None


def quoted(text: str) -> str:
    return repr(text if len(text) <= 40 else f"{text[:40]}...")


def bad_row(number: int, problem: str) -> InputError:
    return InputError(f"row {number}: {problem}")


def name_key(name: str) -> str:
    """A column's name without its letter case, punctuation, or a unit in brackets."""
    bare = re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", name)
    return re.sub(r"[\W_]+", "", bare.casefold())
