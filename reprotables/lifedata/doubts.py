"""Columns that could be read in two ways: refusals that name each way, and the option for it."""

import re
from collections.abc import Mapping, Sequence
from shlex import quote

from reprotables.errors import InputError
from reprotables.files.cells import SourceRow, bad_row, name_key, quoted
from reprotables.files.columns import ROW_NAME_HEADERS, SourceColumn
from reprotables.lifedata import looks
from reprotables.lifedata.names import AT_RISK, CENSORING, ROLES, STATUSES, TRUNCATION
from reprotables.lifedata.status import code_of, is_flag

_ENDS, _WEIGHTY = ("left", "right"), (*TRUNCATION, "weight", "weights")
SUMMARY = (
    "belongs to a Kaplan-Meier summary, which leaves out the censored times. Give the data "
    "themselves, or a table with the columns time, failed and removed"
)


def refuse_doubtful(roles: Mapping[str, SourceColumn], named: Mapping[str, str]) -> None:
    """Names that people use for two different things."""
    removed, count = roles.get("removed"), roles.get("count")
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
    return "failed" not in roles and "0" not in codes and few_repeat


def refuse_times_as_index(header: SourceRow, rows: Sequence[SourceRow]) -> None:
    """Failures beside suspensions are counts, if the rows are named by their times."""
    names = [row.cells[0] for row in rows]
    serials = ([str(n) for n in range(first, first + len(rows))] for first in (0, 1))
    if name_key(header.cells[0]) in ROW_NAME_HEADERS and any(names) and names not in serials:
        raise InputError(
            "there is no time column, but the first column, which has no name, may hold the times: "
            "if so, name it 'time'; if not, remove it"
        )


def refuse_censoring_comments(comments: Sequence[SourceRow], rows: Sequence[SourceRow]) -> None:
    first = next((row.number for row in rows if re.search(r"\d", row.cells[0])), 0)
    for number, (text,) in comments:
        if number >= first and re.search(r"\b(cens|susp|withdr|run ?out|alive)", text.casefold()):
            raise bad_row(
                number,
                f"the comment {quoted(text.strip())} speaks of censoring, but comments are not "
                "read. Write a censored time as 40+, and then remove the comment",
            )


def pass_over(
    column: SourceColumn, roles: Mapping[str, SourceColumn], named: bool, notes: list[str]
) -> None:
    """Leave out a column that has no role, or refuse if that might be wrong."""
    name, censoring = quoted(column.name), CENSORING & roles.keys()
    remedy = f"--status-column {quote(column.name)} --failure-code VALUE"
    # Removals do not say whether a row's own unit failed, but a mere grouping is likelier there.
    telling = not censoring or (censoring == {"removed"} and looks.is_coded(column))
    like_status, is_end = telling and looks.like_status(column), ROLES.get(column.key) in _ENDS
    if column.key in AT_RISK and not {"removed", "censored"} & roles.keys():
        raise InputError(f"the column {name} {SUMMARY}")
    if named or not (like_status or (looks.is_numeric(column) and not looks.is_label(column))):
        doubt = f" It looks like a status: if it is, give {remedy}." if like_status else ""
        if ROLES.get(column.key) in ("count", "removed") or is_end or column.key in _WEIGHTY:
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
    option = {"time": "time", "count": "count", "removed": "removed"}.get(role, "status")
    return (
        f"the columns {quoted(first.name)} and {quoted(second.name)} say the same kind of thing: "
        f"choose one, as with --{option}-column {quote(first.name)}"
    )
