"""Stochastic EM: draw the censored lifetimes from the current fit, refit, and average.

A unit withdrawn at x gets the cumulative hazard H(x) + Exp(1); one that failed unobserved
before x gets a uniform share of F(x). The estimate is the mean of the iterates after burn-in,
taken in free coordinates.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.errors import InputError, unknown
from reprotables.estimators.estimator import DIAGNOSTIC, Batch, Estimates, Estimator, joined
from reprotables.estimators.m_step import MStep
from reprotables.estimators.weibull_m_step import WeibullMStep
from reprotables.flags import ON_BOUND
from reprotables.lifetimes.exponentiated_weibull import ExponentiatedWeibull
from reprotables.lifetimes.family import Family
from reprotables.likelihood.objective import Objective, objective
from reprotables.likelihood.starts import chart_problems
from reprotables.numerics import newton, noise
from reprotables.numerics.arrays import CACHED_VALUES, Array, pieces
from reprotables.sizes import MAX_ITERATIONS, settle, whole

MAX_COMPLETED = 2_000_000
_NEAR = 0.1
"""An iterate this close to a bound, in free coordinates, counts as on it."""


@dataclass(frozen=True)
class StochasticEM(Estimator):
    """Method `sem`. `bounds` keep parameters finite where a completed sample has no maximum.

    The first fit holds the parameters in `start` fixed. With `single_step`, one safeguarded
    Newton step from the last iterate stands for each maximisation.
    """

    iterations: int = 500
    burn_in: int = 100
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    start: Mapping[str, float] = field(default_factory=dict)
    single_step: bool = False
    random = keeps_range = True
    effort = 10.0

    def __post_init__(self) -> None:
        iterations = whole("iterations", self.iterations, 1, MAX_ITERATIONS)
        settle(self, iterations=iterations, burn_in=whole("burn_in", self.burn_in, 0))

    @property
    def point_methods(self) -> tuple[str, ...]:
        return ("sem",)

    def check(self, family: Family) -> None:
        if not 0 <= self.burn_in < self.iterations:
            raise InputError("stochastic EM needs more iterations than burn-in")
        for name in (*self.bounds, *self.start):
            if name not in family.parameters:
                raise unknown(f"parameter of {family.name}", name, family.parameters)

    def cannot_use(self, batch: Batch) -> str:
        if (sample := batch.sample).within is not None:
            return "stochastic EM does not complete interval-censored lifetimes"
        if sample.units.max() > MAX_COMPLETED:
            return f"stochastic EM completes samples of at most {MAX_COMPLETED:,} units"
        return ""

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        if reason := self.cannot_use(batch):
            raise InputError(reason)
        parts = pieces(len(batch.sample), 2 * CACHED_VALUES // int(batch.sample.units.max()))
        start = batch.start()
        return joined([self._run(batch, batch.sample[x], start[:, x].copy(), rng) for x in parts])

    def _run(
        self, batch: Batch, sample: Sample, start: Array, rng: np.random.Generator
    ) -> Estimates:
        family, completion = batch.family, _Completion(batch.family, sample)
        lower, upper = self._box(family)
        free = self._first_fit(objective(family, sample), start)
        total = np.zeros_like(free)
        step = self._m_step(family, lower, upper)
        for iteration in range(self.iterations):
            if iteration == 0 or completion.censored:
                free = step(completion.draw(free, rng), free)
            if iteration >= self.burn_in:
                total += free
        average = np.where(sample.ended.any(axis=0), total, np.nan) / (
            self.iterations - self.burn_in
        )
        found = batch.plug_in("sem", family.from_free(average))
        on_bound = (free <= lower[:, None] + _NEAR) | (free >= upper[:, None] - _NEAR)
        return found | {
            ("sem", DIAGNOSTIC, ON_BOUND): np.asarray(on_bound.any(axis=0), dtype=float)
        }

    def _m_step(self, family: Family, lower: Array, upper: Array) -> MStep | WeibullMStep:
        has_own = type(family) is ExponentiatedWeibull and set(self.bounds) == {"alpha"}
        if has_own and not self.single_step:
            return WeibullMStep(lower[0], upper[0])
        return MStep(family, lower, upper, self.single_step)

    def _box(self, family: Family) -> tuple[Array, Array]:
        limits = [
            self.bounds.get(name, (0 if positive else -np.inf, np.inf))
            for name, positive in zip(family.parameters, family.positive, strict=True)
        ]
        lower, upper = family.to_free(limits).T
        return lower, upper

    def _first_fit(self, observed: Objective, point: Array) -> Array:
        family, axes = observed.family, newton.unit_axes(point)
        for name, value in self.start.items():
            index = family.parameters.index(name)
            point[index], axes[index] = np.log(value) if family.positive[index] else value, 0
        peak = newton.climb(chart_problems(observed), point, axes, iterations=30)
        return family.from_chart(peak.point, observed.log_time)


class _Completion:
    """Fills in the censored units of a batch, all of whose samples have the same size."""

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
        # The hazard is needed once for each time at which units were censored.
        used, place = np.unique(rows[self.known :], return_inverse=True)
        self.limits, self.place = sample.times[used], place.reshape(self.observed.shape)

    def draw(self, free: Array, rng: np.random.Generator) -> Sample:
        reached = self.family.cumulative_hazard_free(self.limits, free)
        if self.place.shape[1] == 1:
            reached = reached[self.place[:, 0]]
        else:
            reached = np.take_along_axis(reached, self.place, axis=0)
        log_share = noise.log_uniforms(rng, reached.shape)
        log_share -= 1e-9  # never exactly at the limit
        hazard = reached - log_share
        if self.early.any():
            before = -np.log1p(np.expm1(-reached) * np.exp(log_share, dtype=float))
            hazard = np.where(self.early, before, hazard)
        drawn = self.family.time_at_free(hazard, free)
        if self.observed.any():
            drawn = np.where(self.observed, self.times[self.known :], drawn)
        times = np.concatenate([self.times[: self.known], drawn])
        none = np.zeros((len(times), 1))
        return Sample(times, none + 1, none, none)  # unsorted, which a likelihood does not mind
