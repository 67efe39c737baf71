"""Columns that could be read in two ways: refusals that name each way, and the option for it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from shlex import quote

from reprotables.errors import InputError
from reprotables.files.cells import SourceRow, name_key, quoted
from reprotables.files.columns import ROW_NAME_HEADERS, SourceColumn
from reprotables.lifedata import looks
from reprotables.lifedata.names import AT_RISK, CENSORING, ROLES, STATUSES, TRUNCATION
from reprotables.lifedata.status import LEFT_CENSORING, code_of, is_flag, speaks_for_itself

_ENDS, _WEIGHTY = ("left", "right"), (*TRUNCATION, "weight", "weights")
_NO_COUNT = re.compile(r"\bcum|%|percent|fraction|proportion|so far|to date")
_BOTH_SIDES = (
    "left censoring has a column of its own. Give one status in its place, with the words "
    "'failed', 'censored' and 'left censored'"
)
SUMMARY = (
    "belongs to a Kaplan-Meier summary, which leaves out the censored times. Give the data "
    "themselves, or a table with the columns time, failed and removed"
)


def refuse_doubtful(roles: Mapping[str, SourceColumn], named: Mapping[str, str]) -> None:
    """Names that people use for two different things."""
    removed, count = roles.get("removed"), roles.get("count")
    for column in (roles[role] for role in ("failed", "removed", "count") if role in roles):
        if _NO_COUNT.search(column.name.casefold()):
            raise InputError(
                f"by its name the column {quoted(column.name)} is a running total or a share. "
                "Give the number of units in each row, under a header that says no more than that"
            )
    alone = not (CENSORING - {"removed"}) & roles.keys() and "removed" not in named
    if removed and alone and removed.key.startswith(("susp", "withdraw")) and _is_mark(removed):
        name = quote(removed.name)
        raise InputError(
            f"the column {quoted(removed.name)} holds only two codes. If 1 means that the row's "
            f"own unit did not fail, give --status-column {name} --failure-code 0. If it counts "
            f"further units withdrawn at a failure, give --removed-column {name}"
        )
    if removed and "removed" not in named and removed.key.startswith("susp") and _like_times(roles):
        raise InputError(
            f"the column {quoted(removed.name)} could hold times or counts. If it holds the times "
            f"of censored units, name it 'suspension times'. If it counts units, give "
            f"--removed-column {quote(removed.name)}"
        )
    if count and count.key in ("number", "n") and "failed" in roles and looks.falls(count):
        raise InputError(f"the column {quoted(count.name)} {SUMMARY}")
    if (
        count
        and count.key in ("number", "n")
        and "count" not in named
        and looks.like_serials(count)
    ):
        raise InputError(
            f"the column {quoted(count.name)} could be serial numbers or counts. If each row is "
            f"one unit, give {_naming(roles)}. If it counts units, give --count-column "
            f"{quote(count.name)}"
        )


def _is_mark(column: SourceColumn) -> bool:
    return is_flag(column) and {*map(code_of, column.cells)} not in ({"0"}, {"1"})


def _like_times(roles: Mapping[str, SourceColumn]) -> bool:
    """Whether the removals might be a second column of times: none is 0, and few repeat."""
    codes = [code_of(cell) for cell in roles["removed"].cells]
    few_repeat = 4 * len(set(codes)) > 3 * len(codes) or "" in codes
    large = all(len(code) > 2 for code in codes)
    return "failed" not in roles and "0" not in codes and (few_repeat or large)


def refuse_times_as_index(header: SourceRow, rows: Sequence[SourceRow]) -> None:
    """Failures beside suspensions are counts, if the rows are named by their times."""
    names = [row.cells[0] for row in rows]
    serials = ([str(n) for n in range(first, first + len(rows))] for first in (0, 1))
    if name_key(header.cells[0]) in ROW_NAME_HEADERS and any(names) and names not in serials:
        raise InputError(
            "there is no time column, but the first column, which has no name, may hold the times: "
            "if so, name it 'time'; if not, remove it"
        )


def pass_over(
    column: SourceColumn, roles: Mapping[str, SourceColumn], named: bool, notes: list[str]
) -> None:
    """Leave out a column that has no role, or refuse if that might be wrong."""
    name, censoring = quoted(column.name), CENSORING & roles.keys()
    remedy = f"--status-column {quote(column.name)} --failure-code VALUE"
    remedy += " ('' is a blank)" * ("" in column.cells)
    # Removals do not say whether a row's own unit failed, but a mere grouping is likelier there.
    telling = not censoring or (censoring == {"removed"} and _adds_to(roles["removed"], column))
    like_status, is_end = telling and looks.like_status(column), ROLES.get(column.key) in _ENDS
    if column.key in AT_RISK and not {"removed", "censored"} & roles.keys():
        raise InputError(f"the column {name} {SUMMARY}")
    if LEFT_CENSORING.search(column.name):
        raise InputError(_BOTH_SIDES)
    if named and like_status and speaks_for_itself(column):
        raise InputError(
            f"the column {name} says which units failed: give --status-column {quote(column.name)}."
            f" If it belongs to other times, give --ignore-column {quote(column.name)}"
        )
    if named or not (like_status or (looks.is_numeric(column) and not looks.is_label(column))):
        doubt = f" It looks like a status: if it is, give {remedy}." if like_status else ""
        by_name = ROLES.get(column.key) in ("count", "removed", *_ENDS) or column.key in _WEIGHTY
        counts = looks.is_numeric(column) and re.search("fail|remov|withdr|susp", column.key)
        if by_name or (counts and not like_status and not censoring):
            doubt = " By its name it would change the fit: make sure that it should not."
        notes.append(f"{'Warning: ignored' if doubt else 'Ignored'} the column {name}.{doubt}")
        return
    if column.key in TRUNCATION:
        raise InputError(f"the column {name} marks truncated lifetimes, which cannot be fitted")
    if is_end:
        raise InputError(
            f"the column {name} may be one end of an interval. If units failed between two times, "
            "give just the columns 'left' and 'right', and any 'count', with no right end for a "
            "censored unit. If it is a time of entry, the lifetimes are truncated and cannot be "
            f"fitted. If it is no time at all, give --ignore-column {quote(column.name)}"
        )
    readings = [f"If it says which units failed, give {remedy}"] * like_status
    if looks.like_counts(column):
        readings.append(f"If it counts units, give --count-column {quote(column.name)}")
        if not censoring:
            readings.append(f"If it counts withdrawals, give --removed-column {quote(column.name)}")
    if len(set(column.cells)) < len(column.cells):
        example = quote(f"{column.name}={column.first_filled()[1]}")
        readings.append(f"To fit one group, give --where {example}")
    if not like_status:
        readings.append(f"If it is none of these, name the columns to use: {_naming(roles)}")
    if not column.named:
        row, cell = column.first_filled()
        readings.insert(0, "If a decimal comma split a number, write it with a point")
        name = f"{name}, which has no header (row {row}: {quoted(cell)})"
    raise InputError(f"cannot tell what to do with the column {name}. {'. '.join(readings)}")


def _adds_to(removed: SourceColumn, column: SourceColumn) -> bool:
    """Whether it may be a status. A remark beside a withdrawal may just speak of that."""
    if looks.is_label(column):
        pairs = zip(column.cells, removed.cells, strict=True)
        column = replace(column, cells=[cell for cell, count in pairs if code_of(count) == "0"])
    return looks.is_coded(column)


def _naming(roles: Mapping[str, SourceColumn]) -> str:
    """The options that name the columns which were understood."""
    if "left" in roles or "failed" in roles:
        return "--ignore-column NAME for each of the others"
    options = {"time": "time", **dict.fromkeys(STATUSES, "status"), "removed": "removed"}
    if "count" in roles and not looks.like_serials(roles["count"]):
        options["count"] = "count"
    named = [
        f"--{options[role]}-column {quote(c.name)}" for role, c in roles.items() if role in options
    ]
    if "count" in roles and "count" not in options and not CENSORING & roles.keys():
        named.append(f"--ignore-column {quote(roles['count'].name)}")
    return " ".join(named)


def conflict(first: SourceColumn, second: SourceColumn, role: str) -> str:
    if any(LEFT_CENSORING.search(column.name) for column in (first, second)):
        return _BOTH_SIDES
    option = {"time": "time", "count": "count", "removed": "removed"}.get(role, "status")
    return (
        f"the columns {quoted(first.name)} and {quoted(second.name)} say the same kind of thing: "
        f"choose one, as with --{option}-column {quote(first.name)}"
    )
