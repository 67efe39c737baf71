"""Columns that say whether each unit failed, in the codings of survival software."""

import re

import numpy as np

from reprotables.arrays import Array
from reprotables.files.cells import bad_row, quoted
from reprotables.files.columns import Column
from reprotables.files.numerals import MISSING

_FAILED = {"fail", "failed", "failure", "event", "d", "dead", "death", "died", "observed"}
_FAILED |= {"uncensored", "exact", "broken"}
_CENSORED = {"s", "susp", "suspended", "suspension", "c", "cens", "censor", "censored", "rc"}
_CENSORED |= {"right censored", "alive", "survived", "running", "removed", "withdrawn", "runout"}
_R_NAMES = ("status", "event", "fustat")
_YES = {"1", "true", "t", "yes", "y", "wahr", "vrai"}
_NO = {"0", "false", "no", "n", "falsch", "faux"}


def is_flag(column: Column) -> bool:
    """Whether the column holds words, or nothing but 0 and 1, rather than counts."""
    codes = {_code(cell) for cell in set(column.cells)}
    words = (_FAILED | _CENSORED | _YES | _NO | {"f"}) - {"0", "1"}
    return codes <= {"0", "1"} or bool(codes & words)


def failure_flags(column: Column, yes_is_failure: bool | None) -> Array:
    """True where the unit failed. `yes_is_failure` is None if the column's name leaves it open."""
    first_rows = dict(zip(reversed(column.cells), reversed(column.rows), strict=True))
    codes = {cell: _code(cell) for cell in sorted(first_rows, key=first_rows.__getitem__)}
    present = set(codes.values())
    # Under a name such as "death" or "failure", a 2 may well be a count.
    r_coding = column.key in _R_NAMES and "2" in present and present <= {"1", "2"} | MISSING
    # F is FALSE beside T, and a failure beside S or by itself.
    yes, no, failed = _YES, _NO, _FAILED | {"f"}
    if present & {"t", "true"}:
        no, failed = _NO | {"f"}, _FAILED
    meanings = {}
    for cell, code in codes.items():
        row, where = first_rows[cell], f"{quoted(cell)} in the column {quoted(column.name)}"
        if code in MISSING:
            raise bad_row(row, f"the value in the column {quoted(column.name)} is missing")
        if r_coding:
            meanings[cell] = code == "2"
        elif code in failed | _CENSORED:
            meanings[cell] = code in failed
        elif code not in yes | no:
            raise bad_row(
                row,
                f"cannot tell whether {where} is a failure: use two codes, such as 0 and 1 or "
                "'failed' and 'censored'. Counts go in columns named 'failed' and 'removed'",
            )
        elif yes_is_failure is None:
            raise bad_row(
                row,
                f"{where} is ambiguous, as programs differ: rename the column 'event' if 1 "
                "marks a failure, or 'censored' if 1 marks a censored unit",
            )
        else:
            meanings[cell] = (code in yes) == yes_is_failure
    return np.array([meanings[cell] for cell in column.cells])


def _code(cell: str) -> str:
    return re.sub(r"(?<=\d)[.,]0{1,2}$", "", re.sub(r"(?<=\w)[-_]", " ", cell.casefold()))
