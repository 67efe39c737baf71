"""Points at which a law's formulas have lost their digits.

Far out, a term such as z - (k + 1) z cancels to nothing, and the likelihood that is left can beat
the true maximum. The density then no longer is the slope of the distribution function.
"""

import numpy as np

from reprotables.lifetimes.family import Family
from reprotables.likelihood.objective import Objective
from reprotables.numerics.arrays import Array
from reprotables.numerics.ranges import LARGEST_LOG

UNDERFLOWN = 746.0
"""A climb beyond this logarithm is in a family that works in logarithms, and has no such end."""
_PENALTY = 1e9


def is_credible(target: Objective, free: Array) -> Array:
    """At points (parameters, points, samples), judged at two times among the failures."""
    family, sample = target.family, target.sample
    ended = np.cumsum(np.broadcast_to(sample.ended, sample.times.shape), axis=0)
    rows = np.array([(ended >= share * ended[-1]).argmax(axis=0) for share in (1 / 3, 2 / 3)])
    times = np.take_along_axis(sample.times, rows, axis=0)[:, None]
    step = times * np.clip(1e-3 * np.log(times[1] / times[0]), 1e-7, 1e-4)
    before, after = (family.cumulative_hazard_free(times + x, free) for x in (-step, step))
    gap = np.log((after - before) / (2 * step)) - family.log_hazard_free(times, free)
    return np.asarray((np.abs(gap) < 0.01).all(axis=0))


def underflows(family: Family, free: Array) -> Array:
    """Whether a parameter is just at an end of the floating-point range."""
    sizes = np.abs(free[family.positive])
    return np.asarray(((sizes > LARGEST_LOG) & (sizes < UNDERFLOWN)).any(axis=0))


def ranked_last(target: Objective, free: Array, heights: Array) -> Array:
    """The heights, with those at points that are not credible put below all the others."""
    return np.where(is_credible(target, free), heights, heights - _PENALTY)
