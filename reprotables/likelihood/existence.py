"""Peaks that the arithmetic made, and not the data."""

from dataclasses import replace

import numpy as np

from reprotables.lifetimes.family import Family
from reprotables.likelihood.maximise import Maximum
from reprotables.likelihood.objective import Objective
from reprotables.numerics.arrays import Array

_LARGEST_LOG = 690.0


def confirmed(maximum: Maximum) -> Maximum:
    """Without the peaks that lie beyond floating-point range, or are lost in rounding."""
    beyond = out_of_range(maximum.objective.family, maximum.free()).any(axis=0)
    return replace(maximum, exists=maximum.exists & ~beyond & ~_is_rounding(maximum))


def out_of_range(family: Family, free: Array) -> Array:
    """For each parameter in each sample."""
    return np.asarray(np.array(family.positive)[:, None] & (np.abs(free) > _LARGEST_LOG))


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
    return np.asarray(np.isfinite(time) & (out_of_range(family, free).any(axis=0) | is_spike))
