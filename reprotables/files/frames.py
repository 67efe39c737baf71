"""A DataFrame as a table of text, so that it is read by the same rules as a file."""

from numbers import Integral, Real
from typing import Any

import numpy as np

from reprotables.errors import InputError
from reprotables.files.cells import Row, StoredNumber, name_key
from reprotables.files.names import ROLES
from reprotables.files.source import check_row_count
from reprotables.files.table import Table


def frame_table(frame: Any, named: bool) -> Table:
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
    if len(names) == 1 and not named and name_key(names[0]) not in ROLES:
        names = ["time"]
    records = enumerate(frame.itertuples(index=False, name=None), start=1)
    return Table(
        Row(0, names), [Row(number, list(map(text, row))) for number, row in records], "\t"
    )
