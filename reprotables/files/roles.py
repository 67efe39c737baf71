"""What each column of a life test's table is, judging by its name."""

from collections.abc import Sequence

from reprotables.errors import unknown
from reprotables.files.cells import bad_row, name_key, quoted
from reprotables.files.columns import Column

_UNITS = "seconds minutes hours hrs days weeks months years cycles miles km"
_TIMES = (
    "time times lifetime lifetimes life duration failuretime failuretimes timetofailure "
    "timetoevent eventtime survivaltime survtime futime stateendtime"
)
_NAMES = {
    "time": f"{_TIMES} {_UNITS} t ti x xi ttf",
    "removed": "removed removal removals withdrawn withdrawals suspensions r ri ncensor nremoved",
    "failed": "failed failures deaths events nevent nfailed",
    "status": "status event state failure fail delta observed dead death died fustat fs statefors",
    "censored": "censored iscensored rightcensored suspended",
    # 1 is a failure in R's data sets and a censored unit in JMP and in CDISC files.
    "censor": "cens censor censoring cnsr",
    "count": "count counts quantity qty frequency freq number numberinstate",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_ROLES |= {
    f"{time}{joint}{unit}": "time"
    for time in _TIMES.split()
    for joint in ("", "in")
    for unit in [*_UNITS.split(), "h", "min"]
}


def has_role(key: str) -> bool:
    return key in _ROLES


def assign_roles(columns: list[Column], ignore: Sequence[str], header: int) -> dict[str, Column]:
    """The columns by role. Each one must be understood, or ignored by name."""
    roles: dict[str, Column] = {}
    kept = _without(columns, ignore)
    if not any(_ROLES.get(column.key) == "time" for column in kept):
        names = ", ".join(quoted(column.name) for column in kept[:12]) or "what is left"
        raise bad_row(header, f"there is no time column among {names}: name one 'time'")
    if strangers := [column for column in kept if not has_role(column.key)]:
        options = " ".join(map(_ignore_option, strangers))
        if not strangers[0].named:
            row, cell = strangers[0].first_filled()
            raise bad_row(
                row,
                f"{quoted(cell)} is in {strangers[0].name}, which has no header. If a decimal "
                f"comma split a number, write it with a point; to skip the column, give {options}",
            )
        names = ", ".join(quoted(column.name) for column in strangers)
        raise bad_row(
            header,
            f"cannot tell what to do with the column{'s' * (len(strangers) > 1)} {names}. The "
            f"known ones are time, removed, failed, status, censored and count; {options} skips "
            f"{'them' if len(strangers) > 1 else 'it'}",
        )
    for column in kept:
        if (first := roles.setdefault(_ROLES[column.key], column)) is not column:
            raise bad_row(header, conflict(first, column))
    return roles


def conflict(first: Column, second: Column) -> str:
    return (
        f"the columns {quoted(first.name)} and {quoted(second.name)} say the same kind of thing: "
        f"delete one, or skip it, as with {_ignore_option(second)}"
    )


def _ignore_option(column: Column) -> str:
    return f"--ignore-column {column.name if column.name.isalnum() else repr(column.name)}"


def _without(columns: list[Column], ignore: Sequence[str]) -> list[Column]:
    skipped: set[str] = set()
    for name in ignore:
        # The exact name first, so that "time (h)" can be told from "time (min)".
        exact = {c.name for c in columns if c.name.casefold() == name.strip().casefold()}
        if not (matches := exact or {c.name for c in columns if c.key == name_key(name)}):
            raise unknown("column to ignore", name, (column.name for column in columns))
        skipped |= matches
    return [column for column in columns if column.name not in skipped]
