"""The values that a parameter may take."""

import re
from dataclasses import dataclass
from functools import cache
from math import inf, isinf

from reprotables.errors import InputError
from reprotables.numerics.ranges import POSITIVE, WHOLE_LINE, Range

_INTERVAL = re.compile(r"([\[(])([^,]+),([^,]+)([\])])")


@dataclass(frozen=True)
class Domain:
    ends: Range
    closed: tuple[bool, bool] = (False, False)
    """Whether the lower and the upper end are values of the parameter."""

    def __contains__(self, value: float) -> bool:
        is_end = any(x and value == end for x, end in zip(self.closed, self.ends, strict=True))
        return is_end or self.ends[0] < value < self.ends[1]

    def __str__(self) -> str:
        if self in (ANY_NUMBER, ABOVE_ZERO):
            return "a number" if self == ANY_NUMBER else "a positive number"
        opening, closing = "(["[self.closed[0]], ")]"[self.closed[1]]
        return f"a number in {opening}{self.ends[0]:g}, {self.ends[1]:g}{closing}"

    def end(self, side: float) -> str:
        """In words: the upper end (side > 0) or the lower."""
        end = self.ends[bool(side > 0)]
        return {inf: "infinity", -inf: "minus infinity"}.get(end, f"{end:g}")


ANY_NUMBER, ABOVE_ZERO = Domain(WHOLE_LINE), Domain(POSITIVE)


@cache
def read_domain(text: str) -> Domain:
    """From an interval as mathematicians write it, such as "[0, inf)" or "(0, 1]"."""
    found = _INTERVAL.fullmatch("".join(text.split()).replace("∞", "inf").replace("−", "-"))
    try:
        lower, upper = (float(found[2]), float(found[3])) if found else (0, 0)
    except ValueError:
        lower = upper = 0
    if not (found and lower < upper):
        raise InputError(f"cannot read the range {text!r}: write it as '[0, inf)' or '(-1, 1]'")
    closed = found[1] == "[" and not isinf(lower), found[4] == "]" and not isinf(upper)
    return Domain((lower, upper), closed)
