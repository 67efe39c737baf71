"""The time at which a law reaches a cumulative hazard, from its survival function alone."""

from collections.abc import Callable

import numpy as np

from reprotables.numerics.arrays import Array, Real

_FARTHEST = 700.0
_LOG_TIMES = (0, *(side * size for size in (5, 10, 15, 20, 30, 45, 70, 150) for side in (-1, 1)))


def time_by_bisection(
    log_survival: Callable[[Array], Array], hazard: Real, longest: float
) -> Array:
    """NaN where the law is undefined. Infinite where its survival levels off before that hazard."""
    top = min(_FARTHEST, np.log(longest))
    with np.errstate(all="ignore"):
        anchor = _where_defined(log_survival, top)
        low = np.full(np.broadcast(hazard, anchor).shape, -_FARTHEST)
        high = np.full_like(low, top)
        for _ in range(62):
            middle = (low + high) / 2
            height = log_survival(np.exp(middle))
            # A formula overflows only in a tail: the one on that side of where it holds.
            early = np.where(height < np.inf, -height < hazard, middle < anchor)
            low, high = np.where(early, middle, low), np.where(early, high, middle)
        before, after = (-log_survival(np.exp(x)) for x in (low, high))
        times = np.where((before < hazard) & ~(after >= hazard), longest, np.exp((low + high) / 2))
    return np.where(np.isnan(anchor + hazard), np.nan, times)


def _where_defined(log_survival: Callable[[Array], Array], top: float) -> Array:
    """For each set of parameters, a log time at which the formula has a value."""
    found = np.array(np.nan)
    for log_time in np.minimum(_LOG_TIMES, top - 0.5):
        holds = log_survival(np.array(np.exp(log_time))) < np.inf
        if not np.isnan(found := np.where(np.isnan(found) & holds, log_time, found)).any():
            break
    return found
