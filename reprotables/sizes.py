"""The largest sizes that a study may ask for, and checks of the numbers that it gives.

Each limit is far above real use. It turns a slip such as 10**12 into an error, not a run for ever.
"""

from collections.abc import Callable
from math import isfinite
from numbers import Real
from typing import Any

from reprotables.errors import InputError

MAX_REPLICATIONS = 10**8
MAX_DESIGNS = 10_000
MAX_UNITS = 10**12
MAX_FAILURES = 10**6
MAX_BLOCK_SIZE = 10**6
MAX_BLOCKS = 10**6
MAX_BLOCK_TIMES = 25 * 10**7
"""Failures in a sample times samples in a block: two gigabytes."""
MAX_DRAWS = 10**7
MAX_ITERATIONS = 10**6
MAX_NODES, MAX_GRID = 5000, 10**8
"""For one parameter, and for all together."""
MAX_DIGITS = 30
MAX_JOBS = 1024


def whole(name: str, value: Any, least: int, most: int | None = None) -> int:
    """The value as an int, so that 1e3 will do for 1000."""
    if not isinstance(value, Real) or isinstance(value, bool) or value % 1 or value < least:
        raise InputError(f"{name} must be a whole number, at least {least}, not {value!r}")
    if most is not None and not value <= most:
        raise InputError(f"{name} is {value!r}, which is above the limit of {most:,}")
    return int(value)  # type: ignore[call-overload]


def number(name: str, value: Any, wanted: str, test: Callable[[float], bool] = isfinite) -> float:
    """`wanted` says in words what `test` accepts."""
    try:
        if (
            not isinstance(value, str | bytes)
            and not getattr(value, "ndim", 0)
            and test(float(value))
        ):
            return float(value)
    except (TypeError, OverflowError):
        pass
    raise InputError(f"{name} must be {wanted}, not {value!r}")


def positive(name: str, value: Any) -> float:
    return number(name, value, "a positive number", lambda x: isfinite(x) and x > 0)


def settle(frozen: object, **values: object) -> None:
    """Put checked values back into a frozen dataclass."""
    for name, value in values.items():
        object.__setattr__(frozen, name, value)
