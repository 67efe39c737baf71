"""Credible intervals from the weighted nodes of a grid.

The weights are binned along the target, on its unbounded scale, and a low-pass filter removes
the grid's own pattern while leaving the first seven moments as they were. A posterior with a
tail over many orders of magnitude has no one scale to filter at, so its nodes are sorted instead.
"""

from collections.abc import Callable

import numpy as np

from reprotables.numerics.arrays import Array
from reprotables.numerics.ranges import WHOLE_LINE
from reprotables.posterior.engine import Request
from reprotables.targets.target import Target

_HALF_WIDTH = 8.0
"""The bins span this many standard deviations on each side."""
_WIDEST, _HIGHEST_KURTOSIS = 4.0, 5.0
"""A logarithm with a larger standard deviation is filtered only if it is roughly normal."""


def grid_interval(
    target: Target, values: Array, weight: Array, nodes: int, request: Request
) -> tuple[tuple[Array, Array], Array]:
    """The limits, and how far they can slide: the last bits pick among windows nearly as short.

    `values` and `weight` are (inner, outer, samples); `nodes` is the grid's resolution.
    """
    assert request.level
    steps = 32 if nodes < 100 else 8192
    spread = np.sin(np.pi / 2 * (np.arange(steps) + 0.5) / steps) ** 2
    below = (1 - request.level) * (np.array([0.5]) if request.equal_tails else spread)
    shares = np.concatenate([below, below + request.level])

    weight = np.where(np.isnan(weight[0, 0]), 0, weight) if np.isnan(weight[0, 0]).any() else weight
    score, restore = _straightened(target, values, weight)
    has_atom = np.zeros(score.shape[-1], dtype=bool)
    if not np.isfinite(score.sum()):  # a value has underflowed, or is infinite
        has_atom = (weight * np.isinf(score)).sum(axis=(0, 1)) > 1e-10
        score = np.nan_to_num(score, posinf=750, neginf=-750)
    centre = np.einsum("ijb,ijb->b", weight, score)
    score = score - centre
    sd = np.sqrt(np.einsum("ijb,ijb,ijb->b", weight, score, score))
    score *= np.where(sd > 0, 1 / sd, 0)
    standard = _quantiles(*_smooth_cdf(score, weight, nodes), shares)
    standard = np.clip(standard, score.min(axis=(0, 1)), score.max(axis=(0, 1)))
    for sample in np.flatnonzero((sd > _WIDEST) | has_atom):
        own, mass = score[..., sample], weight[..., sample]
        if has_atom[sample] or (mass * own**4).sum() > _HIGHEST_KURTOSIS:
            standard[:, sample] = _sorted_quantiles(own, mass, shares)

    quantiles = restore(centre + sd * standard)
    lower, upper = np.split(np.where(weight.any(axis=(0, 1)), quantiles, np.nan), 2)
    length = np.nan_to_num(upper - lower, nan=np.inf)
    best = np.argmin(length, axis=0), np.arange(len(sd))
    as_short = length <= length[best] * (1 + 1e-5)
    slide = np.max(np.abs(upper - upper[best]), axis=0, where=as_short, initial=0)
    return (lower[best], upper[best]), slide


def _straightened(
    target: Target, values: Array, weight: Array
) -> tuple[Array, Callable[[Array], Array]]:
    """The values on a scale with short tails, and the way back."""
    if target.range != WHOLE_LINE:
        return target.unbounded(values), target.bounded
    # Logarithmic far from the bulk on either side. A tail hardly moves this centre and this unit.
    flat, heaviest = values.reshape(-1, values.shape[-1]), weight.reshape(-1, values.shape[-1])
    centre = np.take_along_axis(flat, heaviest.argmax(axis=0)[None], axis=0)[0]
    distances = np.nan_to_num(np.abs(values - centre) ** 0.25, posinf=0)
    unit = 4 * np.einsum("ijb,ijb->b", weight, distances) ** 4
    unit = np.where(unit > 0, unit, 1)
    return np.arcsinh((values - centre) / unit), lambda score: centre + unit * np.sinh(score)


def _quantiles(positions: Array, cdf: Array, shares: Array) -> Array:
    # Offsets put all the samples' distribution functions on one increasing line.
    offsets = 2.0 * np.arange(len(cdf))[:, None]
    return np.interp(shares + offsets, (cdf + offsets).ravel(), np.tile(positions, len(cdf))).T


def _sorted_quantiles(score: Array, weight: Array, shares: Array) -> Array:
    distinct, place = np.unique(score, return_inverse=True)
    mass = np.bincount(place.ravel(), weight.ravel())
    return np.interp(shares, np.cumsum(mass) - mass / 2, distinct)


def _smooth_cdf(score: Array, weight: Array, nodes: int) -> tuple[Array, Array]:
    """Positions, and each sample's distribution function at them: (samples, positions)."""
    samples = score.shape[-1]
    bins = 2 ** int(np.ceil(np.log2(4 * nodes)))
    fine, width = bins * (2 if nodes < 100 else 128), 2 * _HALF_WIDTH / bins
    score = score.astype(weight.dtype, copy=False)  # np.add.at is slow on mixed types
    place = np.clip(score, 1 - _HALF_WIDTH, _HALF_WIDTH - 1)
    place *= 1 / width
    below = np.floor(place)
    index = (
        (below + (bins * (np.arange(samples) + 0.5)).astype(score.dtype)).astype(np.intp).ravel()
    )
    place -= below
    place *= weight
    whole, passed_on = np.zeros((2, bins * samples), score.dtype)
    np.add.at(whole, index, weight.ravel())
    np.add.at(passed_on, index, place.ravel())
    mass = (whole - passed_on + np.roll(passed_on, 1)).reshape(samples, bins)

    cycles = np.arange(1, bins // 2 + 1) / bins
    frequency = 2 * np.pi * cycles / width
    cut_off = 2.4 + nodes / 10  # below the frequency of the nodes, even in the tails
    keep = np.exp(-((frequency / cut_off) ** 8)) / np.sinc(cycles) ** 2
    integrate = np.concatenate([[0], keep / (2j * np.pi * cycles) * (fine / bins)])
    spectrum = np.fft.rfft(mass)
    cdf = np.fft.irfft(spectrum * integrate.astype(spectrum.dtype), fine)
    ramp = np.arange(fine) / fine
    cdf += ramp.astype(cdf.dtype) - cdf[:, :1]
    return _HALF_WIDTH * (2 * ramp - 1), np.maximum.accumulate(cdf, axis=1)
