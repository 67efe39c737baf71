"""Columns that could be read in two ways: refusals that name each way, and the option for it."""

from collections.abc import Mapping
from shlex import quote

from reprotables.errors import InputError
from reprotables.files import looks
from reprotables.files.cells import quoted
from reprotables.files.columns import Column
from reprotables.files.names import AT_RISK, CENSORING, ROLES, STATUSES, TRUNCATION
from reprotables.files.status import code_of, is_flag

SUMMARY = (
    "belongs to a Kaplan-Meier summary, which leaves out the censored times. Give the data "
    "themselves, or a table with the columns time, failed and removed"
)


def refuse_doubtful(roles: Mapping[str, Column], named: Mapping[str, str]) -> None:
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


def _is_mark(column: Column) -> bool:
    return is_flag(column) and {*map(code_of, column.cells)} != {"0"}


def pass_over(column: Column, roles: Mapping[str, Column], named: bool, notes: list[str]) -> None:
    """Leave out a column that has no role, or refuse if that might be wrong."""
    name, censoring = quoted(column.name), CENSORING & roles.keys()
    remedy = f"--status-column {quote(column.name)} --failure-code VALUE"
    like_status = not censoring and looks.like_status(column)
    if column.key in AT_RISK and not {"removed", "censored"} & roles.keys():
        raise InputError(f"the column {name} {SUMMARY}")
    if named or not (like_status or (looks.is_numeric(column) and not looks.is_label(column))):
        doubt = f" It looks like a status: if it is, give {remedy}." if like_status else ""
        if ROLES.get(column.key) in ("count", "removed") or column.key in TRUNCATION:
            doubt = " By its name it would change the fit: make sure that it should not."
        notes.append(f"{'Warning: ignored' if doubt else 'Ignored'} the column {name}.{doubt}")
        return
    if column.key in TRUNCATION:
        raise InputError(f"the column {name} marks truncated lifetimes, which cannot be fitted")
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


def _naming(roles: Mapping[str, Column]) -> str:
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


def conflict(first: Column, second: Column, role: str) -> str:
    option = {"time": "time", "count": "count", "removed": "removed"}.get(role, "status")
    return (
        f"the columns {quoted(first.name)} and {quoted(second.name)} say the same kind of thing: "
        f"choose one, as with --{option}-column {quote(first.name)}"
    )
