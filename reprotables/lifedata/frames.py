"""A DataFrame as a table of text, so that it is read by the same rules as a file."""

from numbers import Integral, Real
from typing import Any

import numpy as np

from reprotables.errors import InputError
from reprotables.files.cells import SourceRow, StoredNumber, name_key
from reprotables.files.source import check_row_count
from reprotables.files.table import SourceTable
from reprotables.lifedata.names import ROLES


def frame_table(frame: Any, named: bool) -> SourceTable:
    """Rows are counted from 1. A frame of one column with no known name holds times."""
    from pandas import isna

    def text(value: Any) -> str:
        if isinstance(value, bool | np.bool_) or not isinstance(value, Real):
            return "" if isna(value) is True else str(value).strip()
        if not np.isfinite(float(value)):
            return "" if isna(value) else str(float(value))
        return StoredNumber(value if isinstance(value, Integral) else float(value))

    if frame.empty:
        raise InputError("it is empty")
    check_row_count(len(frame))
    names = [str(name) for name in frame.columns]
    has_times = {"time", "left"} & {ROLES.get(name_key(name)) for name in names}
    levels = [str(name) for name in frame.index.names if name is not None and name not in names]
    has_role = any(name_key(name) in ROLES for name in levels)
    if len(levels) == frame.index.nlevels and (has_role or (len(names) > 1 and not has_times)):
        frame, names = frame.reset_index(allow_duplicates=True), [*levels, *names]
    if len(names) == 1 and not named and name_key(names[0]) not in ROLES:
        names = ["time"]
    records = enumerate(frame.itertuples(index=False, name=None), start=1)
    return SourceTable(
        SourceRow(0, names),
        [SourceRow(number, list(map(text, row))) for number, row in records],
        "\t",
    )
