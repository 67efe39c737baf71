"""What a column looks like, whatever it is called."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import special

from reprotables.files.columns import SourceColumn
from reprotables.files.numerals import MISSING, is_number, with_point
from reprotables.lifedata.status import FAILURE_WORDS, STATUS_WORDS, code_of

_FREE_TEXT = re.compile(r"remark|note|comment|description|name|serial|^id$|label")


def _filled(column: SourceColumn) -> set[str]:
    return {cell for cell in set(column.cells) if cell.casefold() not in MISSING}


def is_numeric(column: SourceColumn) -> bool:
    cells = _filled(column)
    return 2 * sum(map(is_number, cells)) > len(cells)


def is_label(column: SourceColumn) -> bool:
    """Whether its name says that it only identifies or describes a unit."""
    return bool(_FREE_TEXT.search(column.key))


def like_counts(column: SourceColumn) -> bool:
    return all(code_of(cell).isdecimal() for cell in _filled(column))


def like_serials(column: SourceColumn) -> bool:
    """Counts soon repeat, and are in no order."""
    codes = [code_of(cell) for cell in column.cells]
    if len(set(codes)) < max(len(codes), 2) or not all(
        x.isdecimal() and len(x) < 20 for x in codes
    ):
        return False
    values = [int(code) for code in codes]
    if max(values) - min(values) == len(values) - 1:
        return True
    in_order = values in (sorted(values), sorted(values, reverse=True))
    return len(values) >= 8 or (len(values) >= 4 and (in_order or max(values) < 2 * min(values)))


def falls(column: SourceColumn) -> bool:
    """As a number at risk does."""
    values = [int(code) for code in map(code_of, column.cells) if code.isdecimal()]
    return len(values) > 1 and all(a > b for a, b in pairwise(values))


def is_coded(column: SourceColumn) -> bool:
    """Whether it holds the numbers or the words that a status is written in."""
    codes = {code_of(cell) for cell in set(column.cells)}
    if is_numeric(column):
        return codes - MISSING <= {"-1", "0", "1", "2"}
    failures = {code for code in codes if FAILURE_WORDS.match(code)}
    is_mixed = codes == {"x", ""} or bool(failures and codes - failures - MISSING)
    return is_mixed or any(map(STATUS_WORDS.search, codes))


def like_status(column: SourceColumn) -> bool:
    if is_numeric(column) or is_label(column):
        return is_coded(column)
    codes = {code_of(cell) for cell in set(column.cells)}
    # A failure's cause is left blank where there was no failure.
    partly_blank = 0 < len(codes & MISSING) < len(codes)
    is_cause = partly_blank and bool(re.search("fail|mode$|cause", column.key))
    return is_coded(column) or is_cause or 1 < len(codes) <= min(3, len(column.cells) - 1)


def like_a_table(rows: Sequence[Sequence[str]], ragged: bool) -> bool:
    """Whether rows of numbers are a table, whose columns differ in kind, and not a wrapped list."""
    numbers = [[with_point(x, ".") or with_point(x, ",") or "nan" for x in row] for row in rows]
    values = np.array(numbers, dtype=float)
    height, width = values.shape
    is_whole = np.array([[x.isalnum() for x in row] for row in rows])
    if width == 2 and height > 2 and (values[1:, 0] == values[:-1, 1]).all():
        return True  # intervals, each starting where the last ended
    if height == 2 and width > 3 and (values[0] == np.arange(1, width + 1)).all():
        return bool(values[1, 0] > 2 * width or not _is_sorted(values[1]))  # numbered columns
    if _is_sorted(values.ravel()):  # as papers print their lists
        return False
    whole = np.asarray(is_whole.all(axis=0))
    if width <= 3 and whole.any() and not ragged:
        return True
    if height == 2:  # a row of times above a row of counts
        few = 2 * len(set(values[1])) <= width or not is_whole[0].any()
        return bool(width > 3 and is_whole[1].all() and few and _is_lower(*values))
    is_code_row = is_whole.all(axis=1) & (values.max(axis=1) < 10)
    if width > 3 and is_code_row[1:].all() and values[0].min() > 10:
        return True
    if _is_sorted(values.T.ravel()):
        return False
    is_serial = whole[0] and height > 3 and (np.diff(values[:, 0]) == 1).all()
    has_codes = height > 2 and (values.max(axis=0) <= 2)[whole].any() and values.mean() > 5
    mixed = height > 3 and whole.any() and (~is_whole).all(axis=0).any()
    if is_serial or has_codes or (mixed and (~is_whole[:, ~whole]).mean() > 0.8):
        return True
    always_rises = width == 2 and height > 5 and (values[:, 0] <= values[:, 1]).all()
    return bool(always_rises or _columns_differ(values))


def _is_sorted(values: np.ndarray) -> bool:
    return bool((np.diff(values) >= 0).all() or (np.diff(values) <= 0).all())


def _is_lower(first: np.ndarray, second: np.ndarray) -> bool:
    return bool(second.max() < 30 and second.min() < max(3, first.min()))


def _columns_differ(values: np.ndarray) -> bool:
    """The Kruskal-Wallis test, at a level of 0.002."""
    ordered, count = np.sort(values, axis=None), values.size
    ranks = (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")) / 2
    statistic = (
        12 * len(values) * np.sum((ranks.mean(axis=0) - count / 2) ** 2) / count / (count + 1)
    )
    return bool(special.chdtrc(values.shape[1] - 1, statistic) < 0.002)
