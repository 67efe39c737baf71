"""Standard errors by the delta method, and Wald's intervals."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special

from reprotables.likelihood.maximise import Maximum
from reprotables.numerics.arrays import Array
from reprotables.targets.target import Target


def normal_quantile(level: float) -> float:
    return float(special.ndtri(0.5 + level / 2))


def standard_error(maximum: Maximum, target: Target) -> Array:
    family = maximum.objective.family
    return _by_delta_method(maximum, lambda free: target.value(family, family.from_free(free)))


def score_error(maximum: Maximum, target: Target) -> Array:
    """The standard error on the target's unbounded scale."""
    return _by_delta_method(maximum, partial(target.score, maximum.objective.family))


def _by_delta_method(maximum: Maximum, function: Callable[[Array], Array]) -> Array:
    """The length of the gradient along axes of unit information. NaN if those mean nothing."""
    step = 1e-6
    offsets = step * np.eye(len(maximum.peak.point))
    up, down = (function(maximum.free(side * offsets)) for side in (1, -1))
    length = np.hypot.reduce((up - down) / (2 * step), axis=0, initial=0)
    return np.where(maximum.is_regular, length, np.nan)


def wald_limits(maximum: Maximum, target: Target, level: float) -> tuple[Array, Array]:
    value = target.value(maximum.objective.family, maximum.parameters())
    half = normal_quantile(level) * standard_error(maximum, target)
    return value - half, value + half


def log_wald_limits(maximum: Maximum, target: Target, level: float) -> tuple[Array, Array]:
    """Wald's on the log scale, or the logit for a probability, so that the limits stay in range."""
    family = maximum.objective.family
    score = target.score(family, maximum.free())
    half = normal_quantile(level) * score_error(maximum, target)
    return target.bounded(score - half), target.bounded(score + half)
