"""Stochastic EM: draw the censored lifetimes from the current fit, refit, and average.

A target's estimate is its mean over the iterates after burn-in, taken on its unbounded scale. The
target at the mean of the parameters would depend on the unit of time, where a ridge is curved.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.errors import InputError, unknown
from reprotables.estimators.completion import Completion
from reprotables.estimators.estimator import DIAGNOSTIC, Batch, Estimates, Estimator, joined
from reprotables.estimators.m_step import MStep
from reprotables.estimators.weibull_m_step import WeibullMStep, completed_z
from reprotables.flags import ON_BOUND
from reprotables.lifetimes.exponentiated_weibull import ExponentiatedWeibull
from reprotables.lifetimes.family import Family
from reprotables.likelihood.objective import Objective, objective
from reprotables.likelihood.starts import chart_problems
from reprotables.numerics import newton
from reprotables.numerics.arrays import CACHED_VALUES, Array, pieces
from reprotables.numerics.ranges import to_line
from reprotables.sizes import MAX_ITERATIONS, settle, whole

MAX_COMPLETED = 2_000_000
_NEAR = 0.1
"""An iterate this close to a bound, in free coordinates, counts as on it."""


@dataclass(frozen=True)
class StochasticEM(Estimator):
    """Stochastic EM: draw the censored lifetimes from the current fit, refit, and average.

    It gives the point method `sem`, with no standard error. It cannot use interval-censored data, a
    law with a cured share, or a sample of more than 2,000,000 units.

    Args:
        iterations: The number of iterations in all.
        burn_in: The number of first iterations that are left out of the average.
        bounds: Limits (lower, upper) by parameter, as `{"alpha": (0.01, 100)}`. They keep a
            parameter finite where a completed sample has no maximum.
        start: Values by parameter, which the first fit holds fixed.
        single_step: Whether one safeguarded Newton step from the last iterate stands for each
            maximisation.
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
        parts = pieces(len(batch.sample), 4 * CACHED_VALUES // int(batch.sample.units.max()))
        start = batch.start()
        return joined([self._run(batch, batch.sample[x], start[:, x].copy(), rng) for x in parts])

    def _run(
        self, batch: Batch, sample: Sample, start: Array, rng: np.random.Generator
    ) -> Estimates:
        family, completion = batch.family, Completion(batch.family, sample)
        lower, upper = self._box(family)
        free = self._first_fit(objective(family, sample), start)
        iterate, path = self._iteration(completion, lower, upper, rng), []
        for iteration in range(self.iterations):
            if iteration == 0 or completion.censored:
                free = iterate(free)
            if iteration >= self.burn_in:
                path.append(free)
        kept, found = np.stack(path if completion.censored else path[:1], axis=1), {}
        for target in batch.targets:
            average = target.bounded(target.score(family, kept).mean(axis=0))
            found["sem", target.name, "estimate"] = np.where(
                sample.ended.any(axis=0), average, np.nan
            )
        on_bound = (free <= lower[:, None] + _NEAR) | (free >= upper[:, None] - _NEAR)
        return found | {
            ("sem", DIAGNOSTIC, ON_BOUND): np.asarray(on_bound.any(axis=0), dtype=float)
        }

    def _iteration(
        self, completion: Completion, lower: Array, upper: Array, rng: np.random.Generator
    ) -> Callable[[Array], Array]:
        """From one iterate to the next."""
        has_own = type(completion.family) is ExponentiatedWeibull and set(self.bounds) == {"alpha"}
        if has_own and not self.single_step:
            own = WeibullMStep(lower[0], upper[0])
            return lambda free: own(completed_z(completion, free, rng), free)
        step = MStep(completion.family, lower, upper, self.single_step)
        return lambda free: step(completion.draw(free, rng), free)

    def _box(self, family: Family) -> tuple[Array, Array]:
        limits = [
            to_line(np.clip(self.bounds.get(name, ends), *ends), ends)
            for name, ends in zip(family.parameters, family.parameter_ends, strict=True)
        ]
        lower, upper = np.transpose(limits)
        return lower, upper

    def _first_fit(self, observed: Objective, point: Array) -> Array:
        family, axes = observed.family, newton.unit_axes(point)
        for name, value in self.start.items():
            index = family.parameters.index(name)
            point[index], axes[index] = to_line(value, family.parameter_ends[index]), 0
        peak = newton.climb(chart_problems(observed), point, axes, iterations=30)
        return family.from_chart(peak.point, observed.log_time)
