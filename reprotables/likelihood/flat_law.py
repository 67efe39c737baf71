"""The law under which a unit fails at once or never.

Most families approach it as their spread grows. Any exact failure time rules it out, but data in
which each unit was inspected only once may not, and it then bounds the likelihood region.
"""

import numpy as np
from scipy import special

from reprotables.censoring.sample import Sample
from reprotables.lifetimes.family import Family
from reprotables.numerics.arrays import Array, Real


class FlatLaw(Family):
    parameters = ("hazard",)

    def log_density(self, x: Real, hazard: Real) -> Array:
        return np.full(np.broadcast(x, hazard).shape, -np.inf)

    def log_survival(self, x: Real, hazard: Real) -> Array:
        return np.asarray(0 * x - hazard)


def flat_range(sample: Sample, cut: Array) -> Array:
    """The least and the greatest cumulative hazard with a log-likelihood above `cut`, or NaN."""
    failed, units = sample.unobserved.sum(axis=0), sample.units
    if not (inspected_once := failed == sample.ended.sum(axis=0)).any():
        return np.full((2, len(cut)), np.nan)

    def is_inside(share: Array) -> Array:
        height = special.xlogy(failed, share) + special.xlog1py(units - failed, -share)
        return np.asarray((height > cut) & inspected_once)

    inner, outer = np.array([failed / units] * 2), np.array([0 * cut, 0 * cut + 1])
    for _ in range(50):
        inside = is_inside(middle := (inner + outer) / 2)
        inner, outer = np.where(inside, middle, inner), np.where(inside, outer, middle)
    return np.where(is_inside(inner), -np.log1p(-inner), np.nan)


def is_flat(family: Family, free: Array, sample: Sample) -> Array:
    """Whether the law at these points hardly changes from the first inspection to the last."""
    first, last = (family.cumulative_hazard_free(sample.times[row], free) for row in (0, -1))
    return np.asarray((last < 1.05 * first) & (last < 10))


def can_be_flat(family: Family, centre: Array, others: Array, sample: Sample) -> Array:
    """Whether it is flat at one of the other points, or far from the centre in one parameter."""
    eye = np.eye(len(centre))
    far = centre[:, None] + 12 * np.hstack([eye, -eye])[..., None]
    return np.asarray(is_flat(family, np.concatenate([far, others], axis=1), sample).any(axis=0))
