"""From a life test's columns to times, with counts of failed and removed units at each."""

import re
from dataclasses import dataclass, replace

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.files.cells import bad_row, quoted
from reprotables.files.columns import SourceColumn
from reprotables.files.numerals import DecimalMark, numerals
from reprotables.lifedata import status
from reprotables.lifedata.doubts import conflict
from reprotables.lifedata.names import ROLES, STATUSES
from reprotables.lifedata.roles import Choices
from reprotables.numerics.arrays import Array
from reprotables.sizes import MAX_UNITS

CENSORING_MARKS = ("+", "*")
"""R prints 12+ for a unit censored at 12, and many books 12*."""
_OPEN = {"", "na", "n/a", "#n/a", "nan", "null", "none", "*", ".", "inf", "-inf", "infinity", "∞"}
_DID_NOT_FAIL = r"cens|susp|withdr|remov|surviv|alive|run|work|intact|pass|unfail|^not?[a-z]|^ok"
_MARKED = "but the + or * marks the time as censored"


@dataclass(frozen=True)
class Records:
    """What the file itself says, in the file's order."""

    times: Array
    failed: Array
    removed: Array
    rows: list[int]
    states_removals: bool
    """False for a plain list of failures, which leaves the removals to a scheme."""


def without_marks(column: SourceColumn) -> SourceColumn:
    cells = [x[:-1].strip() if x.endswith(CENSORING_MARKS) and x[:-1] else x for x in column.cells]
    return replace(column, cells=cells)


def read_records(
    columns: dict[str, SourceColumn], mark: DecimalMark, choices: Choices, notes: list[str]
) -> Records | Sample:
    """A whole sample where failures were found by inspection, since no option adds to those."""
    columns = _settle_roles(columns, choices)
    counted = {role: columns[role] for role in ("failed", "removed", "count") if role in columns}
    counts: dict[str, Array] = {role: _counts(column, mark) for role, column in counted.items()}
    meanings = {"failed": "failures", "removed": "survivors withdrawn", "count": "units"}
    notes += [
        f"The column {quoted(c.name)} counts {meanings[x]}." for x, c in counted.items() if c.named
    ]
    kinds = _kinds(columns, choices, notes)
    if "left" in columns:
        return _intervals(columns, mark, kinds, counts, notes)
    time = columns["time"]
    paired = np.array([cell.startswith("[") for cell in time.cells])
    _require(~paired, time, "but an interval needs its ends in two columns, xl and xr")
    marked = np.array([cell.endswith(CENSORING_MARKS) for cell in time.cells])
    times = _numbers(without_marks(time), mark, "the time")
    if marked.any():
        notes.append("A time that ends in + or * is censored.")
    removed, units = counts.get("removed", np.zeros(times.size)), counts.get("count", 1.0)
    if "failed" in counts:
        failed = counts["failed"]
        _require(~marked | (failed == 0), columns["failed"], _MARKED)
        if "removed" not in counts:
            _require(
                failed > 0, columns["failed"], "so the row has no units: add a 'removed' column"
            )
    else:
        if kinds is None:
            kinds = np.where(marked, status.CENSORED, status.FAILURE)
            notes += [f"Every {'other ' * bool(marked.any())}time listed is a failure."]
        else:
            _require(~marked | (kinds == status.CENSORED), _status_of(columns), _MARKED)
            _require(kinds != status.BETWEEN, _status_of(columns), "which needs columns xl and xr")
        if "removed" in counts:
            _require(
                (kinds == status.FAILURE) | (removed == 0),
                columns["removed"],
                "in a censored row, and may or may not include that row's own unit: "
                "give counts in columns named 'failed' and 'removed' instead",
            )
        failed, removed = (
            units * (kinds != status.CENSORED),
            removed + units * (kinds == status.CENSORED),
        )
    possible = np.isfinite(times) & ((times > 0) | ((times == 0) & (failed == 0)))
    _require(possible, time, "but a failure time must be positive, and any time finite")
    if not (failed + removed).any():
        raise InputError("every count is 0, so there are no units")
    if kinds is not None and (early := kinds == status.EARLIER).any():
        left = np.concatenate([np.where(early, 0, times), times])
        right = np.concatenate([times, np.full(times.size, np.inf)])
        return _inspected(left, right, np.concatenate([failed, removed]), notes)
    return Records(times, failed, removed, time.rows, "removed" in counts or bool(removed.any()))


def _settle_roles(named: dict[str, SourceColumn], choices: Choices) -> dict[str, SourceColumn]:
    """`failed` and `censored` are counts when they come as a pair, and may be flags otherwise."""
    columns = dict(named)
    if "failed" in columns and "censored" in columns and "removed" not in columns:
        columns["removed"] = columns.pop("censored")
    alone = "failed" in columns and not {"removed", "status"} & columns.keys()
    if alone and (choices.failure_codes or status.is_flag(columns["failed"])):
        columns["status"] = columns.pop("failed")
    for group in (["failed", *STATUSES], ["count", "failed"]):
        if len(rivals := [role for role in group if role in columns]) > 1:
            raise InputError(conflict(columns[rivals[0]], columns[rivals[1]], rivals[0]))
    if choices.failure_codes and not columns.keys() & STATUSES:
        raise InputError("--failure-code needs a status: name its column with --status-column")
    return columns


def _status_of(columns: dict[str, SourceColumn]) -> SourceColumn:
    return next(columns[role] for role in STATUSES if role in columns)


def _kinds(columns: dict[str, SourceColumn], choices: Choices, notes: list[str]) -> Array | None:
    """What the status says of each row, if there is one."""
    if not columns.keys() & STATUSES:
        return None
    column = _status_of(columns)
    sense = ROLES.get(column.key, "")
    if column.key == "c" and any(c.key in ("x", "xl") for c in columns.values()):
        sense = "surpyval"
    elif sense not in STATUSES:  # a name that the user gave
        opposite = re.search(_DID_NOT_FAIL, column.key)
        sense = "censor" if opposite else "status"
    found = status.meanings(column, sense, choices.failure_codes)
    notes.append(status.describe(column, found, bool(choices.failure_codes)))
    return np.array([found[cell] for cell in column.cells])


def _intervals(
    columns: dict[str, SourceColumn],
    mark: DecimalMark,
    kinds: Array | None,
    counts: dict[str, Array],
    notes: list[str],
) -> Sample:
    start, end = columns["left"], columns["right"]
    others = [columns["removed"]] if "removed" in columns and "failed" not in columns else []
    if others or (kinds is not None and start.key != "xl"):
        raise InputError(
            f"the columns {quoted(start.name)} and {quoted(end.name)} are ends of intervals, and "
            f"leave no place for {quoted((others or [_status_of(columns)])[0].name)}. Give a "
            "censored unit an empty right end. If they are times of entry and exit, the lifetimes "
            "are truncated and cannot be fitted; if they are dates, add a column of durations"
        )

    def ends(column: SourceColumn, otherwise: float) -> Array:
        is_open = np.array([cell.casefold() in _OPEN for cell in column.cells])
        cells = ["0" if skip else cell for skip, cell in zip(is_open, column.cells, strict=True)]
        return np.where(is_open, otherwise, _numbers(replace(column, cells=cells), mark, "the end"))

    left, right = ends(start, 0), ends(end, np.inf)
    if kinds is not None:  # SurPyval repeats the one time of any other unit
        left = np.where(kinds == status.EARLIER, 0, left)
        right = np.where(kinds == status.CENSORED, np.inf, right)
    _require((left >= 0) & (left < np.inf), start, "but a time must be finite and not negative")
    _require(
        (left <= right) & (right > 0), end, "but it must be positive, and not before the start"
    )
    notes.append(
        f"Each unit failed after {quoted(start.name)} and by {quoted(end.name)}. Equal ends are an "
        "exact time, and a missing end is open."
    )
    units = counts.get("failed", counts.get("count", 1)) + np.zeros(left.size)
    if "removed" in counts:  # an inspection table: they leave at the end of the interval
        _require((right < np.inf) | (counts["removed"] == 0), end, "but units are withdrawn then")
        left, right = np.append(left, right), np.append(right, np.full(right.size, np.inf))
        units = np.append(units, counts["removed"])
    return _inspected(left, right, units, notes)


def _inspected(left: Array, right: Array, units: Array, notes: list[str]) -> Sample:
    unseen = (left == 0) & (right == np.inf)
    note_dropped(units[unseen].sum(), notes)
    if not (kept := ~unseen & (units > 0)).any():
        raise InputError("no unit was seen at a positive time")
    return Sample.of_intervals(left[kept], right[kept], units[kept])


def note_dropped(units: float, notes: list[str]) -> None:
    if units:
        notes.append(f"Dropped {units:.0f} censored at time 0, which says nothing of a lifetime.")


def _numbers(column: SourceColumn, mark: DecimalMark, what: str) -> Array:
    return np.array([float(text) for text in numerals(column, mark, what)])


def _counts(column: SourceColumn, mark: DecimalMark) -> Array:
    counts = _numbers(column, mark, f"the count {quoted(column.name)}")
    whole = (counts >= 0) & (counts <= MAX_UNITS) & (counts == np.round(counts))
    _require(whole, column, f"but a count must be a whole number from 0 to {MAX_UNITS:,}")
    return counts


def _require(valid: Array, column: SourceColumn, complaint: str) -> None:
    if not valid.all():
        place = int(np.argmin(valid))
        problem = f"{column.name} is {quoted(column.cells[place])}, {complaint}"
        raise bad_row(column.rows[place], problem)
