"""A posterior density in free coordinates, and its mode."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reprotables.lifetimes import is_built_in
from reprotables.likelihood.credibility import is_credible, ranked_last
from reprotables.likelihood.objective import Objective, objective
from reprotables.likelihood.starts import cloud
from reprotables.numerics import newton
from reprotables.numerics.arrays import Array
from reprotables.posterior.factors import Factor, factors_of, log_prior
from reprotables.posterior.priors import Prior

_LARGE_BATCH = 100
_LARGEST_SINGLE_LOG = 80.0
_CONFLICT = 20.0
"""A mode at which the log prior or the log-likelihood is this far below its best is in doubt."""


@dataclass(frozen=True)
class Posterior:
    objective: Objective
    priors: tuple[Prior, ...]
    start: Array
    """Where the climb to the mode begins, in chart coordinates."""

    def __len__(self) -> int:
        return len(self.objective.sample)

    def __getitem__(self, which: slice | Array) -> "Posterior":
        return replace(self, objective=self.objective[which], start=self.start[:, which])

    def __call__(self, free: Array) -> Array:
        """The log density, ignoring the priors' bounds."""
        return self.objective(free) + log_prior(self.factors, free)

    @cached_property
    def factors(self) -> tuple[Factor, ...]:
        return factors_of(self.objective.family, self.priors)

    @cached_property
    def bounds(self) -> Array:
        """The lower ones, then the upper ones."""
        return np.array([factor.bounds for factor in self.factors]).T

    @property
    def is_bounded(self) -> bool:
        return bool(np.isfinite(self.bounds).any())

    @property
    def has_proper_priors(self) -> bool:
        return all(factor.is_proper for factor in self.factors)

    @property
    def suits_single(self) -> bool:
        """Whether the batch would gain by single precision, and its law is written to bear it.

        A user's exp(b x) - 1 is 0 there for a small b, which makes a false peak in a far tail.
        """
        return len(self) >= _LARGE_BATCH and is_built_in(self.objective.family)

    def is_astray(self, free: Array) -> Array:
        """Whether a sample's typical points lie where a user's formulas have lost their digits."""
        if is_built_in(self.objective.family):
            return np.zeros(len(self), dtype=bool)
        return np.asarray(is_credible(self.objective, free).mean(axis=0) < 0.9)

    def cheapest(self, mode: newton.Peak, exact_state: bool = False) -> "Posterior":
        """Itself in single precision, if the batch is large and that will do.

        With `exact_state` the caller still takes `given` from the double-precision objective.
        """
        if not self.suits_single:
            return self
        double = self.objective
        single = objective(double.family, double.sample, double.kind, np.float32)

        def rough(free: Array, state: Array) -> Array:
            return single.at(state, free[0]) if exact_state else single(free)

        return replace(self, objective=single) if self.will_do(rough, mode) else self

    def will_do(self, rough: Callable[[Array, Array], Array], mode: newton.Peak) -> bool:
        """Whether a single-precision objective is accurate.

        Given points and their exact state, it must give the posterior's fall, far out on every
        axis, to within 0.01. The parameters must also stay well within its range.
        """
        (start, axes), eye = self.in_free(mode), np.eye(len(self.priors))
        farthest = np.abs(start) + 8 * np.fmin(np.sqrt((axes**2).sum(axis=1)), 5)
        if (farthest[self.objective.family.positive] > _LARGEST_SINGLE_LOG).any():
            return False
        offsets = np.hstack([0 * eye[:, :1], eye, -eye, 3 * eye, -3 * eye])
        points = start[:, None] + newton.along(axes, offsets)
        state, single = self.objective.given(points[1:]), points.astype(np.float32)
        exact = self.objective.at(state, points[0]) + log_prior(self.factors, points)
        found = rough(single, state.astype(np.float32)) + log_prior(self.factors, single)
        error = np.abs((found - found[0]) - (exact - exact[0]))
        return found.dtype == np.float32 and bool((error[exact > exact[0] - 10] < 0.01).all())

    def in_free(self, mode: newton.Peak) -> tuple[Array, Array]:
        """The mode, and axes of about one posterior standard deviation, in free coordinates."""
        start, eye = self.to_free(mode.point), np.eye(len(self.priors))
        moved = self.to_free(mode.point[:, None] + newton.along(mode.axes, 1e-6 * eye))
        return start, newton.released((moved - start[:, None]) / 1e-6)

    def to_free(self, point: Array) -> Array:
        """From working coordinates: the family's chart, unless it would bend a prior's bound."""
        if self.is_bounded:
            return point
        return self.objective.family.from_chart(point, self.objective.log_time)

    def problems(self, which: Array | None) -> newton.Function:
        return (self if which is None else self[which]).in_working

    def in_working(self, points: Array) -> Array:
        return self(self.to_free(points))

    def mode(self) -> newton.Peak:
        """The highest point within the bounds, in working coordinates.

        Where prior and data pull far apart, each can have a peak of its own, so both are tried.
        """
        start = self.objective.family.from_chart(self.start, self.objective.log_time)
        peak = self._climbed(np.nan_to_num(start, posinf=0, neginf=0))
        free, centre = self.to_free(peak.point), np.array([[f.peak()] for f in self.factors])
        liked = np.where(np.isnan(centre), free, centre)
        of_prior = log_prior(self.factors, liked) - log_prior(self.factors, free)
        of_data = np.subtract(*self.objective(np.stack([start, free], axis=1)))
        agree = (of_prior < _CONFLICT) & ~(of_data > _CONFLICT)
        is_sound = agree & peak.converged & (peak.spread.max(axis=0) < 10)
        if (doubtful := np.flatnonzero(~is_sound)).size:
            part = self[doubtful]
            for other in part._other_starts(np.nan_to_num(start[:, doubtful]), centre):
                found = part._climbed(other)
                higher = found.value > peak.value[doubtful] + 1e-3
                peak.replace(doubtful[higher], found[higher])
            peak.converged[doubtful] &= part._is_clear(peak.point[:, doubtful])
        return peak

    def _is_clear(self, point: Array) -> Array:
        """Whether the density can be computed all around. Just short of underflow it is a flight
        of steps, and any of them passes for a peak."""
        moves = 0.06 * np.diag(self.objective.family.positive)[..., None]
        around = self.to_free(point)[:, None] + np.concatenate([moves, -moves], axis=1)
        return np.asarray(np.isfinite(self(around)).all(axis=0))

    def _other_starts(self, start: Array, centre: Array) -> list[Array]:
        """In free coordinates: the best of a cloud, then some parameters at their priors' peaks."""
        target, known = self.objective, ~np.isnan(centre)
        scattered = target.family.from_chart(cloud(target), target.log_time)
        subsets = [known, *(known & row[:, None] for row in np.eye(len(start), dtype=bool))]
        moved = [np.where(subset, centre, start) for subset in subsets if subset.any()]
        best = newton.highest_few(lambda free: ranked_last(target, free, self(free)), scattered, 3)
        return [*best, *moved]

    def _climbed(self, free: Array) -> newton.Peak:
        if self.is_bounded:
            start = np.array([f.inside(x) for f, x in zip(self.factors, free, strict=True)])
        else:
            start = self.objective.family.to_chart(free, self.objective.log_time)
        lower, upper = self.bounds
        return newton.climb_within(self.problems, start, lower, upper, tolerance=1e-6)
