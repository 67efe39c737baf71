"""Peaks that the arithmetic made, and not the data."""

from dataclasses import replace

import numpy as np

from reprotables.likelihood.maximise import Maximum, maximise, unexamined
from reprotables.likelihood.objective import Objective
from reprotables.likelihood.starts import chart_problems
from reprotables.numerics import newton
from reprotables.numerics.arrays import Array


def confirmed(maximum: Maximum) -> Maximum:
    """Without the peaks that lie beyond floating-point range, or are lost in rounding."""
    beyond = maximum.objective.family.out_of_range(maximum.free()).any(axis=0)
    return replace(maximum, exists=maximum.exists & ~beyond & ~_is_rounding(maximum))


def _is_rounding(maximum: Maximum) -> Array:
    """Whether rounding at the peak is as large as the differences that measure its curvature."""
    peak = maximum.peak
    nudges = 1e-13 * np.arange(8)[:, None] * np.maximum(1, np.abs(peak.point))[:, None]
    noise = np.ptp(maximum.objective.in_chart(peak.point[:, None] + nudges), axis=0)
    return np.asarray(noise > 2e-7 * np.maximum(1, np.abs(peak.value) / 100) ** 0.5)


def collapses(target: Objective, free: Array) -> Array:
    """Whether a climb ended at a spike on a lone failure time, where only rounding stopped it."""
    family, time = target.family, target.sample.lone_time
    below, above = family.cdf(time * np.array([[0.999], [1.001]]), *family.from_free(free))
    is_spike = (time * 1.001 < family.longest_life) & ~(above - below < 0.5)
    return np.asarray(np.isfinite(time) & (family.out_of_range(free).any(axis=0) | is_spike))


def maximum_near(target: Objective, free: Array, axes: Array) -> Maximum:
    """For samples drawn near `free`, whose peaks are mostly close by and shaped as `axes` say.

    A short climb settles those. Any other sample gets the whole search.
    """
    family, sample = target.family, target.sample
    start = family.to_chart(free, target.log_time)
    if family.scan:
        return confirmed(maximise(target, start=start))
    peak = newton.climb(chart_problems(target), start, axes, tolerance=1e-7, iterations=25)
    found = unexamined(target, peak)
    found.exists[:] = peak.converged & peak.is_sharp & np.isnan(sample.lone_time)
    found.exists[:] &= sample.ended.any(axis=0)
    if (doubtful := np.flatnonzero(~found.exists)).size:
        again = confirmed(maximise(target[doubtful], start=start[:, doubtful]))
        found.take_over(doubtful, again, np.ones(doubtful.size, dtype=bool))
    return found
