"""Increasing maps between a range of numbers and the whole line.

The map is the logarithm of the distance from the range's one finite end, or the logit between two.
"""

from math import inf

import numpy as np
from scipy import special

from reprotables.numerics.arrays import Array, Real

Range = tuple[float, float]
WHOLE_LINE: Range = (-inf, inf)
POSITIVE: Range = (0, inf)
CHANCE: Range = (0, 1)
LARGEST_LOG = 690.0
"""A logarithm this large is at the end of the floating-point range."""
AT_END = 800.0
"""So far out on the line that the way back gives a finite end exactly."""


def to_line(value: Real, ends: Range) -> Array:
    lower, upper = ends
    if upper == inf:
        return value if lower == -inf else np.log(value - lower)
    if lower == -inf:
        return -np.log(upper - value)
    return np.log((value - lower) / (upper - value))


def from_line(score: Real, ends: Range) -> Array:
    lower, upper = ends
    if ends == POSITIVE:
        return np.exp(score)
    if upper == inf:
        return score if lower == -inf else lower + np.exp(score)
    if lower == -inf:
        return upper - np.exp(-score)
    return lower * special.expit(-score) + upper * special.expit(score)


def log_stretch(score: Real, ends: Range) -> Array:
    """The logarithm of the slope of `from_line`."""
    lower, upper = ends
    if upper == inf:
        return 0 * score if lower == -inf else score
    if lower == -inf:
        return -score
    return special.log_expit(score) + special.log_expit(-score) + float(np.log(upper - lower))
