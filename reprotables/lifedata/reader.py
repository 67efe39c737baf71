"""A user's life test, from a table or a pasted list. docs/data-files.md describes the forms."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

from reprotables.censoring.notation import parse_scheme
from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.files.cells import quoted
from reprotables.files.columns import SourceColumn, split_columns
from reprotables.files.numerals import DecimalMark, check_decimal, detect_mark, is_number
from reprotables.files.source import naming
from reprotables.files.table import MAX_TITLE_ROWS, SourceTable, read_table
from reprotables.lifedata.completion import complete
from reprotables.lifedata.doubts import refuse_times_as_index
from reprotables.lifedata.frames import frame_table
from reprotables.lifedata.other_rows import commented_rows, refuse_censoring_comments, refuse_totals
from reprotables.lifedata.pasted import listed_times, refuse_unheaded_status
from reprotables.lifedata.records import CENSORING_MARKS, read_records, without_marks
from reprotables.lifedata.roles import Choices, assign_roles
from reprotables.sizes import MAX_UNITS, whole

if TYPE_CHECKING:
    from pandas import DataFrame

_NUMBERS = ("time", "left", "right", "failed", "removed", "count")


def read_sample(
    source: "str | Path | DataFrame",
    *,
    time_column: str | None = None,
    status_column: str | None = None,
    count_column: str | None = None,
    removed_column: str | None = None,
    failure_code: object = (),
    where: Mapping[str, object] | Sequence[str] | str = (),
    scheme: str | Sequence[int] | None = None,
    unobserved: int = 0,
    stop_time: float | None = None,
    units: int | None = None,
    group_size: int | None = None,
    decimal: DecimalMark | None = None,
    ignore: Sequence[str] = (),
    sheet: str | None = None,
) -> Sample:
    """Read one sample from a table or a pasted list of times.

    The keywords are the options of `reprotables fit`. Columns with the usual names, such as `time`,
    `status`, `removed`, `count`, `left` and `right`, need none of them. Once a column is named,
    unknown ones are ignored. docs/data-files.md describes the layouts.

    Args:
        source: A CSV, TSV, text or .xlsx file, "-" for standard input, or a DataFrame.
        time_column: The name of the column of times.
        status_column: The name of the column that tells failures from censored units.
        count_column: The name of the column with the number of units that a row stands for.
        removed_column: The name of the column of survivors withdrawn at each time.
        failure_code: The status that means a failure, or a list of them. Any other is censored.
        where: The rows to keep, as `{"dose": 20}`, as "dose=20", or as a list of such texts.
        scheme: The removals at the failures in order of time, as a list or as "(7, 0*33)".
        unobserved: The number of failures before the first observed one.
        stop_time: The time at which the test ended. The units still on test are censored there.
        units: The total on test, which with `stop_time` gives the number censored.
        group_size: For first-failure data, the units in a group. Each time is then the first
            failure in a group, and removals count groups.
        decimal: The decimal mark, "." or ",". By default it is detected.
        ignore: The names of columns to leave out. An unnamed one is "column 3".
        sheet: The sheet of a workbook. By default, the only visible one with numbers.

    Returns:
        A `Sample` with one column. Its `notes` say how it was read.

    Raises:
        InputError: If the data cannot be read, or a wrong guess would change the answer.

    Example:
        >>> import pandas as pd
        >>> frame = pd.DataFrame({"week": [3, 5, 8], "fate": ["died", "died", "lost"]})
        >>> sample = rt.read_sample(
        ...     frame, time_column="week", status_column="fate", failure_code="died"
        ... )
        >>> sample.failures.tolist(), sample.units.tolist()
        ([2.0], [3.0])
    """
    check_decimal(decimal)
    removals = None if scheme is None else parse_scheme(scheme)
    _check_options(removals, unobserved, stop_time, units)
    size = 1 if group_size is None else whole("--group-size", group_size, 1, 10**6)
    names = {"time": time_column, "status": status_column, "count": count_column}
    names["removed"] = removed_column
    choices = Choices(
        {role: str(name) for role, name in names.items() if name is not None},
        _texts(failure_code),
        _conditions(where),
        _texts(ignore),
    )
    notes: list[str] = []
    is_frame = hasattr(source, "columns")
    with naming("the DataFrame" if is_frame else source):
        table = (
            frame_table(source, bool(choices.named))
            if is_frame
            else read_table(source, choices.knows, sheet)
        )
        columns = _columns(table, decimal, choices, notes)
        numbers = [without_marks(columns[role]) for role in _NUMBERS if role in columns]
        if (mark := decimal or detect_mark(numbers, table.delimiter)) == ",":
            notes.append("A comma in a number is its decimal mark.")
        found = read_records(columns, mark, choices, notes)
        if not isinstance(found, Sample):
            found = complete(found, removals, unobserved, stop_time, units, size, notes)
        elif removals or unobserved or stop_time or size > 1:
            raise InputError(
                "--scheme, --unobserved, --stop-time and --group-size do not apply where failures "
                "were found by inspection: give every unit its own ends"
            )
    return replace(found, notes=tuple(notes))


def _texts(given: object) -> list[str]:
    several = given if isinstance(given, list | tuple | set) else [given]
    return [str(each) for each in several if each is not None]


def _conditions(where: Mapping[str, object] | Sequence[str] | str) -> list[tuple[str, str]]:
    if isinstance(where, Mapping):
        return [(str(name), str(value)) for name, value in where.items()]
    for text in (text for text in _texts(where) if "=" not in text):
        raise InputError(f"--where takes COLUMN=VALUE, not {text!r}")
    parts = (text.partition("=") for text in _texts(where))
    return [(name.strip(), value.strip()) for name, _, value in parts]


def _check_options(
    removals: Sequence[int] | None, unobserved: int, stop_time: float | None, units: int | None
) -> None:
    if removals is not None and not removals:
        raise InputError("the scheme is empty")
    for option, count in (("--unobserved", unobserved), ("--units", 0 if units is None else units)):
        if not isinstance(count, Real) or not 0 <= count <= MAX_UNITS or count % 1:
            raise InputError(
                f"{option} must be a whole number from 0 to {MAX_UNITS:,}, not {count!r}"
            )
    if stop_time is None:
        if units is not None:
            raise InputError(
                "--units needs --stop-time, the time at which the other units were censored. "
                "If the test ended at its last failure, give that time"
            )
    elif not isinstance(stop_time, Real) or not 0 < stop_time < math.inf:
        raise InputError(f"--stop-time must be a positive number, not {stop_time!r}")


def _columns(
    table: SourceTable, decimal: DecimalMark | None, choices: Choices, notes: list[str]
) -> dict[str, SourceColumn]:
    header, rows = table.header, table.rows
    refuse_censoring_comments(table.comments, rows)
    if header is None:
        if option := choices.first_option:
            raise InputError(f"{option} needs a header: {_no_header(table, choices)}")
        return {"time": listed_times(rows, decimal, False, notes)}
    refuse_totals(rows)
    notes += commented_rows(header, table.skipped)
    remarks = [" ".join(row.cells) for row in table.skipped[:MAX_TITLE_ROWS]]
    columns = [replace(column, remarks=remarks) for column in split_columns(header, rows)]
    roles = assign_roles(columns, choices, notes)
    if "time" in roles and not roles["time"].named:
        refuse_times_as_index(header, rows)
    elif "time" in roles:
        notes.insert(0, f"Times are from the column {quoted(roles['time'].name)}.")
    if table.delimiter is None and len(header.cells) == 1:
        # Under a lone header, a row is one time if it can be; otherwise a list was pasted there.
        cells = [c.strip('"') if c.startswith('"') else c for c in roles["time"].cells]
        if not all(map(_is_one_time, cells)):
            return {"time": listed_times(rows, decimal, True, notes)}
        if decimal is None:
            refuse_unheaded_status(rows)
        return {"time": SourceColumn("time", cells, roles["time"].rows)}
    if roles.keys() == {"time"} and choices.named:  # groups side by side need not be of one size
        time, length = (
            roles["time"],
            1 + max((i for i, x in enumerate(roles["time"].cells) if x), default=0),
        )
        return {"time": replace(time, cells=time.cells[:length], rows=time.rows[:length])}
    return roles


def _no_header(table: SourceTable, choices: Choices) -> str:
    wanted = quoted(choices.named.get("time", "time"))
    first = table.rows[0]
    return f"no column is named {wanted}, and row {first.number} is {quoted(' '.join(first.cells))}"


def _is_one_time(cell: str) -> bool:
    bare = cell[:-1] if cell.endswith(CENSORING_MARKS) else cell
    return not cell or (" " not in cell and is_number(bare))
