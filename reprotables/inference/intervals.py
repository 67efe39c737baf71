"""Confidence intervals from a maximum, and shortest windows of draws."""

import numpy as np
from scipy import special

from reprotables.arrays import Array
from reprotables.inference import newton
from reprotables.inference.maximise import Maximum
from reprotables.inference.targets import Target

_FARTHEST = 30.0
"""A profile that has not fallen this far out, in logarithms, leaves its interval open."""


def normal_quantile(level: float) -> float:
    return float(special.ndtri(0.5 + level / 2))


def standard_error(maximum: Maximum, target: Target) -> Array:
    """By the delta method: the length of the gradient along axes of unit information."""
    family, step = maximum.objective.family, 1e-6
    offsets = step * np.eye(len(family.parameters))
    up, down = (target.value(family, maximum.parameters(side * offsets)) for side in (1, -1))
    return np.asarray(np.hypot.reduce((up - down) / (2 * step), axis=0, initial=0))


def profile_limits(maximum: Maximum, index: int, level: float) -> tuple[Array, Array]:
    """The values of one parameter at which the profile is half a chi-square quantile down."""
    target, family = maximum.objective, maximum.objective.family
    top = family.from_chart(maximum.peak.point, target.log_time)
    spread = maximum.peak.spread[index]
    cut = maximum.peak.value - normal_quantile(level) ** 2 / 2

    def profile(fixed: Array, others: Array) -> tuple[Array, Array]:
        if not len(others):
            return target(fixed[None, None])[0], others
        problems = newton.holding(lambda at: target if at is None else target[at], index, fixed)
        peak = newton.climb(problems, others)
        return peak.value, peak.point

    limits = []
    for side in (-1, 1):
        inside, others = top[index], np.delete(top, index, axis=0)
        outside, step = np.full_like(inside, side * np.inf), np.minimum(spread, 1.0)
        reach = np.maximum(_FARTHEST, 10 * spread)
        for _ in range(200):  # step outwards until the cut is passed, then bisect
            searching = np.isinf(outside) & (np.abs(inside - top[index]) < reach)
            unsettled = np.isfinite(outside) & (np.abs(outside - inside) > 1e-8 * spread)
            if not (maximum.exists & (searching | unsettled)).any():
                break
            trial = np.where(np.isinf(outside), inside + side * step, (inside + outside) / 2)
            value, reached = profile(trial, others)
            above, moving = value > cut, searching | unsettled
            inside = np.where(moving & above, trial, inside)
            others = np.where(moving & above, reached, others)
            outside = np.where(moving & ~above, trial, outside)
            step = np.minimum(1.5 * step, np.maximum(1.0, spread))
        limits.append(np.exp(outside) if family.positive[index] else outside)
    return limits[0], limits[1]


def shortest_window(ordered: Array, level: float) -> tuple[Array, Array]:
    """The narrowest run of floor(level n) + 1 values, sorted along the last axis."""
    count = ordered.shape[-1]
    span = min(int(level * count + 1e-9), count - 1)
    start = np.argmin(ordered[..., span:] - ordered[..., : count - span], axis=-1)[..., None]
    lower, upper = (np.take_along_axis(ordered, start + shift, axis=-1) for shift in (0, span))
    return lower[..., 0], upper[..., 0]
