"""Stochastic EM: draw the censored lifetimes from the current fit, refit, and average.

A unit withdrawn at x gets the cumulative hazard H(x) + Exp(1); one that failed unobserved
before x gets a uniform share of F(x). The estimate is the mean of the iterates after burn-in,
taken in free coordinates.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from reprotables.arrays import Array
from reprotables.censoring.sample import Sample
from reprotables.errors import InputError, unknown
from reprotables.inference import newton
from reprotables.inference.estimator import (
    DIAGNOSTIC,
    ON_BOUND,
    Batch,
    Estimates,
    Estimator,
    joined,
)
from reprotables.inference.maximise import chart_problems, starting_point
from reprotables.inference.objective import (
    CACHED_VALUES,
    ExponentiatedObjective,
    Objective,
    objective,
)
from reprotables.lifetimes.family import Family

MAX_UNITS = 2_000_000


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
    random = True

    @property
    def point_methods(self) -> tuple[str, ...]:
        return ("sem",)

    def check(self, family: Family) -> None:
        if not 0 <= self.burn_in < self.iterations:
            raise InputError("stochastic EM needs more iterations than burn-in")
        for name in (*self.bounds, *self.start):
            if name not in family.parameters:
                raise unknown(f"parameter of {family.name}", name, family.parameters)

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        units = int(batch.sample.units.max())
        if units > MAX_UNITS:
            raise InputError(f"stochastic EM completes samples of up to {MAX_UNITS:,} units")
        width = max(1, CACHED_VALUES // units)
        starts = range(0, len(batch.sample), width)
        return joined([self._run(batch, batch.sample[i : i + width], rng) for i in starts])

    def _run(self, batch: Batch, sample: Sample, rng: np.random.Generator) -> Estimates:
        family, completion = batch.family, _Completion(batch.family, sample)
        lower, upper = self._box(family)
        free = self._first_fit(objective(family, sample))
        total = np.zeros_like(free)
        step = _MStep(lower, upper, self.single_step)
        for iteration in range(self.iterations):
            if iteration == 0 or completion.censored:
                free = step(objective(family, completion.draw(free, rng)), free)
            if iteration >= self.burn_in:
                total += free
        average = np.where(sample.failures > 0, total, np.nan) / (self.iterations - self.burn_in)
        parameters = family.from_free(average)
        found = {("sem", t.name, "estimate"): t.value(family, parameters) for t in batch.targets}
        on_bound = (free <= lower[:, None]) | (free >= upper[:, None])
        return found | {
            ("sem", DIAGNOSTIC, ON_BOUND): np.asarray(on_bound.any(axis=0), dtype=float)
        }

    def _box(self, family: Family) -> tuple[Array, Array]:
        limits = [
            self.bounds.get(name, (0 if positive else -np.inf, np.inf))
            for name, positive in zip(family.parameters, family.positive, strict=True)
        ]
        lower, upper = family.to_free(limits).T
        return lower, upper

    def _first_fit(self, observed: Objective) -> Array:
        family, point = observed.family, starting_point(observed)
        axes = newton.unit_axes(point)
        for name, value in self.start.items():
            index = family.parameters.index(name)
            point[index], axes[index] = np.log(value) if family.positive[index] else value, 0
        peak = newton.climb(chart_problems(observed), point, axes, iterations=30)
        return family.from_chart(peak.point, observed.log_time)


class _Completion:
    """Fills in the censored units of a batch, all of whose samples have the same size."""

    def __init__(self, family: Family, sample: Sample) -> None:
        self.family, self.sample = family, sample
        counts = np.broadcast_arrays(sample.failed, sample.removed, sample.unobserved)
        kinds = np.concatenate(counts).astype(int)
        slots = np.array([np.repeat(np.arange(len(kinds)), column) for column in kinds.T]).T
        kind, rows = np.divmod(slots, sample.rows)
        self.known = int((kind == 0).all(axis=1).sum())  # units that failed in every sample
        self.kind, self.rows = kind[self.known :], rows[self.known :]
        self.times = np.take_along_axis(sample.times, rows, axis=0)
        self.censored = bool(self.kind.size)

    def draw(self, free: Array, rng: np.random.Generator) -> Sample:
        parameters, times = self.family.from_free(free), self.times.copy()
        reached = -self.family.log_survival(self.sample.times, *parameters)
        if self.rows.shape[1] == 1:
            reached = reached[self.rows[:, 0]]
        else:
            reached = np.take_along_axis(reached, self.rows, axis=0)
        wait = rng.standard_exponential(reached.shape)
        hazard = reached + wait
        if (self.kind == 2).any():
            hazard = np.where(self.kind == 2, -np.log1p(np.expm1(-reached) * np.exp(-wait)), hazard)
        drawn = self.family.time_at(hazard, *parameters)
        observed = self.kind == 0
        times[self.known :] = (
            np.where(observed, times[self.known :], drawn) if observed.any() else drawn
        )
        # The objective needs no order, except that the last time be the largest.
        columns, largest = np.arange(times.shape[1]), times.argmax(axis=0)
        times[-1], times[largest, columns] = times[largest, columns], times[-1].copy()
        none = np.zeros((len(times), 1))
        return Sample(times, none + 1, none, none)


class _MStep:
    """Maximises the likelihood of a completed sample inside a box."""

    def __init__(self, lower: Array, upper: Array, single_step: bool) -> None:
        self.lower, self.upper, self.single_step = lower, upper, single_step
        self.axes: Array | None = None

    def __call__(self, complete: Objective, free: Array) -> Array:
        family = complete.family
        start = family.to_chart(free, complete.log_time)
        only_first_bounded = np.isinf([self.lower[1:], self.upper[1:]]).all()
        if isinstance(complete, ExponentiatedObjective) and only_first_bounded:
            others = self._climb(self._profiles(complete), start[1:])
            return self._with_best_first(complete, others[:, None])[0][:, 0]
        if np.isinf([self.lower, self.upper]).all():
            point = self._climb(chart_problems(complete), start)
        else:
            point = newton.climb_within(
                chart_problems(complete), start, self.lower, self.upper
            ).point
        return family.from_chart(point, complete.log_time)

    def _with_best_first(self, complete: Objective, others: Array) -> tuple[Array, Array]:
        """In a complete sample the first parameter of an exponentiated family is explicit."""
        assert isinstance(complete, ExponentiatedObjective)
        free = complete.family.from_chart(np.concatenate([others[:1], others]), complete.log_time)
        state = complete.given(free[1:])
        free[0] = np.clip(complete.best_first(state), self.lower[0], self.upper[0])
        return free, complete.at(state, free[0])

    def _profiles(self, complete: Objective) -> newton.Problems:
        def problems(which: Array | None) -> newton.Function:
            part = complete if which is None else complete[which]
            return lambda others: self._with_best_first(part, others)[1]

        return problems

    def _climb(self, problems: newton.Problems, start: Array) -> Array:
        if self.single_step and self.axes is not None:
            start, self.axes = newton.step_up(problems, start, self.axes)
            return start
        peak = newton.climb(problems, start, self.axes, tolerance=1e-8, iterations=50)
        self.axes = peak.axes
        return peak.point
