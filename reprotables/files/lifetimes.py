"""A user's life test, from a table or a pasted list. docs/data-files.md describes the forms."""

import math
from collections.abc import Sequence
from numbers import Real
from pathlib import Path

from reprotables.censoring.notation import parse_scheme
from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.files.columns import Column, split_columns
from reprotables.files.completion import complete
from reprotables.files.numerals import DecimalMark, check_decimal, is_number
from reprotables.files.pasted import listed_times
from reprotables.files.records import read_records
from reprotables.files.roles import assign_roles, has_role
from reprotables.files.source import naming
from reprotables.files.table import Table, read_table
from reprotables.sizes import MAX_UNITS


def read_sample(
    source: str | Path,
    *,
    scheme: str | Sequence[int] | None = None,
    unobserved: int = 0,
    stop_time: float | None = None,
    units: int | None = None,
    decimal: DecimalMark | None = None,
    ignore: Sequence[str] = (),
    sheet: str | None = None,
) -> Sample:
    """One sample from a CSV, TSV, text or .xlsx file, or from standard input ("-").

    `scheme` gives the removals at the sorted failure times, and `unobserved` the failures before
    the first. The units still on test at `stop_time` are censored there; `units`, the total on
    test, or else the scheme says how many. `ignore` names columns to skip.
    """
    check_decimal(decimal)
    removals = None if scheme is None else parse_scheme(scheme)
    _check_options(removals, unobserved, stop_time, units)
    with naming(source):
        table = read_table(source, has_role, sheet)
        columns = _columns(table, decimal, [ignore] if isinstance(ignore, str) else ignore)
        records = read_records(columns, decimal, table.delimiter)
        return complete(records, removals, unobserved, stop_time, units)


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


def _columns(table: Table, decimal: DecimalMark | None, ignore: Sequence[str]) -> dict[str, Column]:
    if table.header is None:
        if ignore:
            raise InputError("--ignore-column needs a header with a column named 'time'")
        return {"time": listed_times(table.rows, decimal, titled=False)}
    roles = assign_roles(split_columns(table.header, table.rows), ignore, table.header.number)
    if table.delimiter is None and len(table.header.cells) == 1:
        # Under a lone header, a row is one time if it can be; otherwise a list was pasted there.
        cells = [c.strip('"') if c.startswith('"') else c for c in roles["time"].cells]
        if all(map(_is_one_time, cells)):
            return {"time": Column("time", cells, roles["time"].rows)}
        return {"time": listed_times(table.rows, decimal, titled=True)}
    return roles


def _is_one_time(cell: str) -> bool:
    return not cell or (" " not in cell and is_number(cell[:-1] if cell[-1] == "+" else cell))
