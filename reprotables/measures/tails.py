"""Whether estimates have too heavy a tail to average."""

from math import log, nan

import numpy as np
from scipy import special

from reprotables.numerics.arrays import Array

HEAVIEST_TAIL = 3.0
"""Below this tail index there is no third moment, and a mean of 1000 is far from normal."""
LARGEST_SHARE = 0.5
"""A tail is also too heavy when one replication gives more than this share of the variance."""
_FEWEST_FOR_TAIL = 200
_ODDS_FOR_POWER = 4.0
"""By this likelihood ratio a power tail must fit better than a skewed light one."""
_SCALES = np.geomspace(0.01, 8, 80)
"""The scales at which each kind of tail is tried, in units of the mean excess."""


def tail_count(count: int) -> int:
    """How many of the largest values Hill's estimate reads."""
    return int(min(3 * np.sqrt(count), count / 10))


def tail_index(values: Array, fewest: int = _FEWEST_FOR_TAIL) -> float:
    """Hill's estimate from the largest 3 sqrt(n) sizes: moments of this order are infinite."""
    sizes = _sizes(values)
    if len(sizes) < fewest:
        return nan
    top = sizes[-tail_count(len(sizes)) - 1 :]
    return float(1 / np.mean(np.log(top[1:] / top[0]))) if top[0] > 0 else nan


def largest_share(values: Array, fewest: int = _FEWEST_FOR_TAIL) -> float:
    """The part of the variance that the most extreme replication gives."""
    known = values[~np.isnan(values)]
    if len(known) < fewest or not np.ptp(known):
        return nan
    gaps = np.abs(known - known.mean())
    return float(1 / np.sum((gaps / gaps.max()) ** 2))


def is_heavy(values: Array) -> bool:
    """Hill's index reads the top few percent, and can miss a tail that only a handful reach."""
    if largest_share(values) > LARGEST_SHARE:
        return True
    return tail_index(values) < HEAVIEST_TAIL and not power_evidence(values) < log(_ODDS_FOR_POWER)


def power_evidence(values: Array) -> float:
    """The log likelihood ratio of a power tail against a light one that is only skewed.

    Hill's index assumes a power tail, and is about as low for chi-squared values as for Pareto
    ones. So two tails are fitted to the larger sizes, each with a free scale: that of chi-squared
    on one degree of freedom, which has every moment, and a generalised Pareto one of index 2.
    """
    sizes = _sizes(values)
    sizes = sizes[sizes > 0]
    if not (count := int(min(12 * np.sqrt(len(sizes)), 0.75 * len(sizes)))):
        return nan
    excess = sizes[-count:] / sizes[-count - 1] - 1
    scales = excess.mean() * _SCALES
    power = -np.log(scales) - 3 * np.log1p(excess[:, None] / (2 * scales)).mean(axis=0)
    # The density of y = 1 + excess is y^(-1/2) exp(-excess / scale), over this integral.
    integral = np.sqrt(np.pi * scales) * special.erfcx(scales**-0.5)
    light = -np.log1p(excess).mean() / 2 - 1 / _SCALES - np.log(integral)
    return float(count * (power.max() - light.max()))


def _sizes(values: Array) -> Array:
    return np.sort(np.abs(values[~np.isnan(values)]))
