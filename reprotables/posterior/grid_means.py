"""Posterior expectations as weighted sums over a grid, withheld where a far tail sets them.

A sum that piles up at the grid's edge is infinite, or as good as. Often that comes from corners
with a probability of 1e-10 or less: strictly, the mean life of a Weibull law has no posterior mean
under any gamma prior. The sum is then taken over the bulk alone, which is all that a chain would
see, and is NaN only if it piles up at the bulk's rim as well.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from reprotables.numerics.arrays import Array, expm1
from reprotables.posterior.grid import Grid
from reprotables.posterior.losses import Expectations

_ON_EDGE, _ON_RIM = 1e-3, 1e-2
"""The share of a sum that the grid's outermost nodes may give, and the rim of the bulk."""
_RIM = 2.0
"""Its thickness, as a fall of the log density."""


def weighted_sum(weight: Array, values: Array) -> Array:
    return np.asarray(np.einsum("ijb,ijb->b", weight, values))


@dataclass(frozen=True)
class _Masses:
    """The weight of each node of a region, and of those on its border alone."""

    weight: Array
    border: Array
    allowed: float

    @cached_property
    def outer(self) -> "_Masses":
        """Summed along the inner lines, for values that are constant on those."""
        return _Masses(self.weight.sum(axis=0)[None], self.border.sum(axis=0)[None], self.allowed)

    def like(self, values: Array) -> "_Masses":
        return self if len(values) > 1 else self.outer

    def mean(self, terms: Array) -> Array:
        masses = self.like(terms)
        if not np.isfinite(terms.sum()):  # far out, where a formula overflows
            terms = np.where(np.isfinite(terms) | (masses.weight > 1e-20), terms, 0)
        sizes = np.abs(terms)
        size, on_border = weighted_sum(masses.weight, sizes), weighted_sum(masses.border, sizes)
        is_sound = (on_border <= self.allowed * size) & (size < np.inf)
        return np.where(is_sound, weighted_sum(masses.weight, terms), np.nan)


class Weights:
    """A grid's weights, summing to 1 in each sample. They are NaN where the grid is not closed."""

    def __init__(self, grid: Grid, depth: float) -> None:
        self.edge, self.heaviest, self.depth = grid.edge, grid.heaviest, depth
        self.fall = grid.log_weight.max(axis=(0, 1)) - grid.log_weight
        # Weights too small to matter become 0 at once, since denormal numbers are slow.
        floor = -0.6 * np.log(np.finfo(self.fall.dtype).tiny)
        weight = np.exp(-np.minimum(self.fall, floor)) * (self.fall < floor)
        self.total = np.where(grid.closed & ~grid.lost, weight.sum(axis=(0, 1)), np.nan)
        weight /= self.total
        self.whole = _Masses(weight, weight * grid.edge, _ON_EDGE)

    @cached_property
    def bulk(self) -> _Masses:
        weight = self.whole.weight * (self.fall < self.depth)
        return _Masses(weight, weight * (self.edge | (self.fall > self.depth - _RIM)), _ON_RIM)

    def mean(self, terms: Array) -> Array:
        found = self.whole.mean(terms)
        if (np.isnan(found) & ~np.isnan(self.total)).any():
            return np.where(np.isnan(found), self.bulk.mean(terms), found)
        return found


class OnGrid(Expectations):
    def __init__(self, weights: Weights, find_mle: Callable[[], Array], values: Array) -> None:
        self.values, self.weights, self.find_mle = values, weights, find_mle
        # Measured from a typical value, so that a shift of the target changes no verdict.
        self.centre = np.broadcast_to(values, weights.fall.shape)[weights.heaviest]
        self.centred = values - self.centre
        shift = weights.mean(self.centred)
        self.mean = self.centre + shift
        self.sd = np.sqrt(np.maximum(weights.mean(self.centred**2) - shift**2, 0))

    def expect(self, function: Callable[[Array], Array]) -> Array:
        terms = np.asarray(function(self.values.astype(float)), float)
        # Weights in single precision sum to 1 only roughly.
        total = self.weights.whole.like(terms).weight.sum(axis=(0, 1), dtype=float)
        return np.asarray(self.weights.mean(terms) / total)

    def exponential_mean(self, c: float) -> Array:
        weights, exponent = self.weights, -float(c) * self.centred
        if exponent.max() < 30:
            masses, excess = weights.whole.like(exponent), expm1(exponent)  # exact however small c
            rise = weighted_sum(masses.weight, excess).astype(float)
            log_total, at_edge = np.log1p(rise), weighted_sum(masses.border, excess) / (1 + rise)
        else:
            exponent = exponent - weights.fall.astype(float) - np.log(weights.total)
            exponent[np.isnan(exponent) & (weights.whole.weight < 1e-20)] = -np.inf
            log_total = special.logsumexp(exponent, axis=(0, 1))
            at_edge = weighted_sum(np.exp(exponent - log_total), weights.edge)
        return np.where(at_edge < _ON_EDGE, self.centre - log_total / c, np.nan)
