"""Whether estimates have too heavy a tail to average."""

from math import nan

import numpy as np

from reprotables.numerics.arrays import Array

HEAVIEST_TAIL = 3.0
"""Below this tail index there is no third moment, and a mean of 1000 is far from normal."""
LARGEST_SHARE = 0.5
"""A tail is also too heavy when one replication gives more than this share of the variance."""
_FEWEST_FOR_TAIL = 200


def tail_index(values: Array) -> float:
    """Hill's estimate from the largest 3 sqrt(n) sizes: moments of this order are infinite."""
    sizes = np.sort(np.abs(values[~np.isnan(values)]))
    if len(sizes) < _FEWEST_FOR_TAIL:
        return nan
    top = sizes[-int(min(3 * np.sqrt(len(sizes)), len(sizes) / 10)) - 1 :]
    return float(1 / np.mean(np.log(top[1:] / top[0]))) if top[0] > 0 else nan


def largest_share(values: Array) -> float:
    """The part of the variance that the most extreme replication gives."""
    known = values[~np.isnan(values)]
    if len(known) < _FEWEST_FOR_TAIL or not np.ptp(known):
        return nan
    gaps = np.abs(known - known.mean())
    return float(1 / np.sum((gaps / gaps.max()) ** 2))


def is_heavy(values: Array) -> bool:
    """Hill's index reads the top few percent, and can miss a tail that only a handful reach."""
    return tail_index(values) < HEAVIEST_TAIL or largest_share(values) > LARGEST_SHARE
