"""From a life test's columns to times, with counts of failed and removed units at each."""

from dataclasses import dataclass, replace

import numpy as np

from reprotables.arrays import Array
from reprotables.errors import InputError
from reprotables.files.cells import bad_row, quoted
from reprotables.files.columns import Column
from reprotables.files.numerals import DecimalMark, detect_mark, numerals
from reprotables.files.roles import conflict
from reprotables.files.status import failure_flags, is_flag
from reprotables.sizes import MAX_UNITS

_YES_IS_FAILURE = {"status": True, "censored": False, "censor": None}


@dataclass(frozen=True)
class Records:
    """What the file itself says, in the file's order."""

    times: Array
    failed: Array
    removed: Array
    rows: list[int]
    states_removals: bool
    """False for a plain list of failures, which leaves the removals to a scheme."""


def read_records(
    columns: dict[str, Column], decimal: DecimalMark | None, delimiter: str | None
) -> Records:
    columns = _settle_roles(columns)
    time = columns["time"]
    marked = np.array([cell.endswith("+") for cell in time.cells])  # R prints "12+" if censored
    if marked.any():
        time = replace(time, cells=[c[:-1].strip() if c.endswith("+") else c for c in time.cells])
    counted = {role: columns[role] for role in ("failed", "removed", "count") if role in columns}
    mark = decimal or detect_mark([time, *counted.values()], delimiter)
    times = _numbers(time, mark, "the time")
    _require(np.isfinite(times) & (times > 0), time, "but a time must be positive and finite")
    counts = {role: _counts(column, mark) for role, column in counted.items()}
    removed = counts.get("removed", np.zeros(times.size))
    if "failed" in counts:
        failed = counts["failed"]
        _require(~marked | (failed == 0), columns["failed"], "but the + marks the time as censored")
        if "removed" not in counts:
            _require(
                failed > 0, columns["failed"], "so the row has no units: add a 'removed' column"
            )
    else:
        has_failed = _has_failed(columns, marked)
        if "removed" in counts:
            _require(
                has_failed | (removed == 0),
                columns["removed"],
                "in a censored row, and may or may not include that row's own unit: "
                "give counts in columns named 'failed' and 'removed' instead",
            )
        units = counts.get("count", np.ones(times.size))
        failed, removed = units * has_failed, removed + units * ~has_failed
    if not (failed + removed).any():
        raise InputError("every count is 0, so there are no units")
    return Records(times, failed, removed, time.rows, "removed" in counts or bool(removed.any()))


def _settle_roles(named: dict[str, Column]) -> dict[str, Column]:
    """`failed` and `censored` are counts when they come as a pair, and may be flags otherwise."""
    columns = dict(named)
    if "failed" in columns and "censored" in columns and "removed" not in columns:
        columns["removed"] = columns.pop("censored")
    if (
        "failed" in columns
        and not {"removed", "status"} & columns.keys()
        and is_flag(columns["failed"])
    ):
        columns["status"] = columns.pop("failed")
    for group in (["failed", *_YES_IS_FAILURE], ["failed", "count"]):
        if len(rivals := [columns[role] for role in group if role in columns]) > 1:
            raise InputError(conflict(*rivals[:2]))
    return columns


def _has_failed(columns: dict[str, Column], marked: Array) -> Array:
    for role, yes_is_failure in _YES_IS_FAILURE.items():
        if role in columns:
            flags = failure_flags(columns[role], yes_is_failure)
            _require(~(flags & marked), columns[role], "but the + marks the time as censored")
            return flags
    return ~marked


def _numbers(column: Column, mark: DecimalMark, what: str) -> Array:
    return np.array([float(text) for text in numerals(column, mark, what)])


def _counts(column: Column, mark: DecimalMark) -> Array:
    counts = _numbers(column, mark, f"the count {quoted(column.name)}")
    whole = (counts >= 0) & (counts <= MAX_UNITS) & (counts == np.round(counts))
    _require(whole, column, f"but a count must be a whole number from 0 to {MAX_UNITS:,}")
    return counts


def _require(valid: Array, column: Column, complaint: str) -> None:
    if not valid.all():
        place = int(np.argmin(valid))
        problem = f"{column.name} is {quoted(column.cells[place])}, {complaint}"
        raise bad_row(column.rows[place], problem)
