"""What each column of a life test's table is: as the user names it, or else by its own name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from reprotables.errors import InputError, unknown
from reprotables.files.cells import name_key, quoted
from reprotables.files.columns import SourceColumn
from reprotables.lifedata import looks
from reprotables.lifedata.doubts import conflict, pass_over, refuse_doubtful
from reprotables.lifedata.names import CENSORING, ROLES, STATUSES, WEAK_NAMES
from reprotables.lifedata.status import code_of, speaks_for_itself


@dataclass(frozen=True)
class Choices:
    """What the user says of the columns."""

    named: Mapping[str, str] = field(default_factory=dict)
    """The column for each of the roles time, status, count and removed."""
    failure_codes: Sequence[str] = ()
    where: Sequence[tuple[str, str]] = ()
    ignore: Sequence[str] = ()

    def knows(self, key: str) -> float:
        """How far a name goes towards making its line a header."""
        if any(key == name_key(name) for name in self.named.values()):
            return 1
        return 0.5 if key in WEAK_NAMES else key in ROLES

    @property
    def first_option(self) -> str:
        """An option that makes sense for a table only, if one was given."""
        given = {f"--{role}-column": True for role in self.named}
        given |= {"--failure-code": bool(self.failure_codes), "--where": bool(self.where)}
        return next((x for x, used in given.items() if used), "--ignore-column" * bool(self.ignore))


def assign_roles(
    columns: list[SourceColumn], choices: Choices, notes: list[str]
) -> dict[str, SourceColumn]:
    """The columns by role. One that might change the answer is never passed over in silence."""
    spent = {c.name for name in choices.ignore for c in _called(columns, name, "column to ignore")}
    for name, value in choices.where:
        columns = _rows_where(columns, column := _find(columns, name, "column in --where"), value)
        notes.append(f"Kept the {len(columns[0].rows)} rows where {column.name} is {value}.")
        spent |= {column.name} if column.key not in ROLES else set()
    roles = {role: _find(columns, name, f"{role} column") for role, name in choices.named.items()}
    if len({column.name for column in roles.values()}) < len(roles):
        raise InputError("one column is named for two purposes")
    rest = [c for c in columns if c.name not in spent and c not in roles.values()]
    # A named status puts its rivals out of play. With the time named too, so is all else.
    rivals = (*STATUSES, "failed") if "status" in roles else ()
    settled = {"time", "status"} <= roles.keys()
    strangers = []
    for column in rest:
        role = _role_of(column, rest)
        is_time = role in ("time", "left", "right")
        taken = role in choices.named or (is_time and "time" in choices.named)
        if role is None or taken or settled or role in rivals:
            strangers.append(column)
        elif (first := roles.setdefault(role, column)) is not column:
            raise InputError(conflict(first, column, role))
    if "time" in roles or not {"left", "right"} <= roles.keys():
        strangers += [roles.pop(end) for end in ("left", "right") if end in roles]
    if "censored times" in roles:
        if "time" in roles and "failed" not in roles:
            roles["failed"] = roles.pop("time")
        roles["censored"] = roles.pop("censored times")
    if not {"time", "left"} & roles.keys():
        return _side_by_side(roles, strangers, rest, notes)
    strangers += [roles.pop(x) for x in ("failed count", "censored count") if x in roles]
    if choices.failure_codes and CENSORING & roles.keys() == {"removed"}:
        roles["status"] = roles.pop("removed")
    if not choices.named and not CENSORING & roles.keys():
        plain = [column for column in strangers if speaks_for_itself(column)]
        if len(plain) == 1:
            roles["status"] = strangers.pop(strangers.index(plain[0]))
    refuse_doubtful(roles, choices.named)
    # A likely status comes first, so that no remedy for another column leads past it.
    for column in sorted(strangers, key=looks.like_status, reverse=True):
        pass_over(column, roles, bool(choices.named), notes)
    return roles


def _role_of(column: SourceColumn, others: Sequence[SourceColumn]) -> str | None:
    if column.key == "r" and any(other.key == "l" for other in others):
        return "right"
    rivals = (x for x in others if x is not column and ROLES.get(x.key) == "time")
    if column.key == "x" and not looks.is_numeric(column) and any(rivals):
        return None
    return ROLES.get(column.key) if column.named else None


def _called(columns: list[SourceColumn], name: str, kind: str) -> list[SourceColumn]:
    # The exact name first, so that "time (h)" can be told from "time (min)".
    exact = [column for column in columns if column.name == name.strip()]
    alike = [column for column in columns if column.name.casefold() == name.strip().casefold()]
    if found := exact or alike or [column for column in columns if column.key == name_key(name)]:
        return found
    raise unknown(kind, name, (column.name for column in columns))


def _find(columns: list[SourceColumn], name: str, kind: str) -> SourceColumn:
    if len(found := _called(columns, name, kind)) > 1:
        raise InputError(f"{len(found)} columns could be the {kind} {name!r}: rename one")
    return found[0]


def _rows_where(
    columns: list[SourceColumn], column: SourceColumn, value: str
) -> list[SourceColumn]:
    codes = {cell: code_of(cell) for cell in dict.fromkeys(column.cells)}
    # A value that is there as typed is not widened to its other spellings, such as "a" to "A".
    wanted = {cell for cell, code in codes.items() if code == code_of(value)}
    wanted = {value} if value in wanted and not looks.is_numeric(column) else wanted
    if not (kept := [place for place, cell in enumerate(column.cells) if cell in wanted]):
        raise unknown(f"value of {column.name} in --where", value, codes)
    rows = [column.rows[place] for place in kept]
    return [replace(c, cells=[c.cells[place] for place in kept], rows=rows) for c in columns]


def _side_by_side(
    roles: dict[str, SourceColumn],
    strangers: list[SourceColumn],
    columns: list[SourceColumn],
    notes: list[str],
) -> dict[str, SourceColumn]:
    """Failure times beside censored times, as one table of times with counts."""
    kinds = [role for role in ("failed", "censored", "removed") if role in roles]
    others = roles.keys() - {*kinds, "failed count", "censored count"}
    if (
        kinds[:1] != ["failed"]
        or len(kinds) != 2
        or others
        or not all(map(looks.is_label, strangers))
    ):
        names = ", ".join(quoted(column.name) for column in columns[:12]) or "what is left"
        raise InputError(f"there is no time column among {names}: give --time-column NAME")
    stacked = []
    for role, counted in zip(kinds, ("failed count", "censored count"), strict=True):
        times = roles[role]
        counts = roles[counted].cells if counted in roles else ["1"] * len(times.cells)
        for row, time, count in zip(times.rows, times.cells, counts, strict=True):
            if code_of(time) not in ("", "na", "nan", "*"):
                stacked.append((row, time, *((count, "0") if role == "failed" else ("0", count))))
    if not stacked:
        raise InputError("found no times")
    rows, *cells = map(list, zip(*stacked, strict=True))
    failures, censored = (quoted(roles[role].name) for role in kinds)
    notes.append(f"The column {failures} holds failure times, and {censored} censored times.")
    notes += [f"Ignored the column {quoted(column.name)}." for column in strangers]
    pairs = zip(("time", "failed", "removed"), cells, strict=True)
    return {role: SourceColumn(role, own, rows, named=False) for role, own in pairs}
