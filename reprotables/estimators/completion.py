"""The stochastic step of EM: a lifetime for each censored unit, from the current fit.

A unit withdrawn at x gets the cumulative hazard H(x) + Exp(1); one that failed unobserved
before x gets a uniform share of F(x).
"""

from typing import Any

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.lifetimes import is_built_in
from reprotables.lifetimes.family import Family
from reprotables.numerics import noise
from reprotables.numerics.arrays import Array


class Completion:
    """Of a batch whose samples have one size. `times` has a row for each unit, unsorted."""

    def __init__(self, family: Family, sample: Sample) -> None:
        self.family = family
        counts = np.broadcast_arrays(sample.failed, sample.removed, sample.unobserved)
        kinds = np.concatenate(counts).astype(int)
        slots = np.array([np.repeat(np.arange(len(kinds)), column) for column in kinds.T]).T
        kind, rows = np.divmod(slots, sample.rows)
        self.times = np.take_along_axis(sample.times, rows, axis=0)
        self.known = int((kind == 0).all(axis=1).sum())  # units that failed in every sample
        self.observed, self.early = kind[self.known :] == 0, kind[self.known :] == 2
        self.censored = bool(self.observed.size)
        self.mixed, self.any_early = bool(self.observed.any()), bool(self.early.any())
        self.log_seen = np.log(self.times if self.mixed else self.times[: self.known])
        # The hazard is needed once for each time at which units were censored.
        used, place = np.unique(rows[self.known :], return_inverse=True)
        self.limits, self.place = sample.times[used], place.reshape(self.observed.shape)

    def draw(self, free: Array, rng: np.random.Generator) -> Sample:
        drawn = self.family.time_at_free(self.hazards(free, rng, float), free)
        times = self.filled(self.times, drawn)
        # In a few samples a time may just overflow, and those get no estimate.
        if not is_built_in(self.family) and np.isinf(times).any(axis=0).mean() > 0.5:
            raise InputError(
                "stochastic EM draws a lifetime for each censored unit, but under a fitted "
                f"{self.family.name} law some units never fail: use maximum likelihood or Bayes"
            )
        none = np.zeros((len(times), 1))
        return Sample(times, none + 1, none, none)  # a likelihood does not mind the order

    def hazards(self, free: Array, rng: np.random.Generator, dtype: Any) -> Array:
        """The cumulative hazard at a drawn lifetime, for each unit after the known ones."""
        reached = self.family.cumulative_hazard_free(self.limits, free).astype(dtype, copy=False)
        if self.place.shape[1] == 1:
            reached = reached[self.place[:, 0]]
        else:
            reached = np.take_along_axis(reached, self.place, axis=0)
        log_share = noise.log_uniforms(rng, reached.shape)
        log_share -= 1e-9  # never exactly at the limit
        if not self.any_early:
            return np.subtract(reached, log_share, out=reached)
        before = -np.log1p(np.expm1(-reached) * np.exp(log_share, dtype=dtype))
        return np.where(self.early, before, reached - log_share)

    def filled(self, seen: Array, drawn: Array) -> Array:
        """A value for every unit: its own if it was seen to fail, or else the drawn one."""
        if self.mixed:
            drawn = np.where(self.observed, seen[self.known :], drawn)
        return np.concatenate([seen[: self.known], drawn], dtype=drawn.dtype)
