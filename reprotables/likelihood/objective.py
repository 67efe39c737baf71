"""The one likelihood, and the product of spacings as a special case of it.

Every sample is a list of times with counts, and its log-likelihood is

    sum of  exact ln f(x) + later ln S(x) + earlier ln F(x) + between ln(F(x) - F(x'))

where x' starts the interval in which a unit was found failed. The product of spacings takes x' to
be the failure before, and moves each failure there, except a tied one, which keeps its density (the
Cheng-Amin rule).

Evaluation has two stages: `given` the parameters after the first, then `at` the first. For an
exponentiated family nearly all the work is in `given`, which samplers and grids then reuse.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.errors import unknown
from reprotables.lifetimes.family import Exponentiated, Family, HazardFamily
from reprotables.numerics.arrays import CACHED_VALUES, Array, expm1, log1mexp, neg_log1mexp

Kind = Literal["likelihood", "spacings"]
_LARGEST_STENCIL = 32


class _Rows:
    """The rows that carry a weight in some sample, and sums over them."""

    def __init__(self, weights: Array, dtype: Any) -> None:
        used = np.flatnonzero(weights.any(axis=1))
        self.count = used.size
        unbroken = used.size and used[-1] - used[0] + 1 == used.size
        self.index = slice(used[0], used[-1] + 1) if unbroken else used
        weights = weights[self.index].astype(dtype)
        # Even where a plan stops at random, the early rows weigh the same in every sample.
        self.common = int(np.logical_and.accumulate((weights == weights[:, :1]).all(axis=1)).sum())
        self.shared = self.common == self.count
        self.weights = weights[:, :1] if self.shared else weights
        self.factors = weights[: self.common, :1].ravel()

    def total(self, values: Array) -> Array:
        """The weighted sum of (rows, points, samples) values that hold these rows only."""
        common, (_, points, samples) = self.common, values.shape
        if common == 1:
            total = self.factors * values[0]
        else:
            total = np.dot(self.factors, values[:common].reshape(common, points * samples))
            total = total.reshape(points, samples)
        if not self.shared:
            total += np.einsum("kb,ksb->sb", self.weights[common:], values[common:])
        return np.asarray(total)


@dataclass(frozen=True)
class _Counts:
    exact: Array
    later: Array
    earlier: Array
    between: Array
    previous: Array
    """The row of x' for each row."""


def check_kind(kind: Kind) -> None:
    if kind not in (kinds := ("likelihood", "spacings")):
        raise unknown("objective", str(kind), kinds)


def unsuited(kind: Kind, sample: Sample) -> str:
    """Why the objective is not defined for the sample; empty if it is."""
    if kind == "spacings" and sample.is_inspected:
        return "spacings need exact failure times, and some here are interval- or left-censored"
    return ""


def _count(sample: Sample, kind: Kind) -> _Counts:
    none = np.zeros((sample.rows, 1))
    if kind == "likelihood":
        within = none if sample.within is None else sample.within
        since = none.astype(int) if sample.since is None else sample.since
        return _Counts(sample.failed, sample.removed, sample.unobserved, within, since)
    fails, row = sample.failed > 0, np.arange(sample.rows)[:, None]
    latest = np.maximum.accumulate(np.where(fails, row, -1), axis=0)
    before = np.vstack([np.full_like(latest[:1], -1), latest[:-1]])
    previous = np.maximum(before, 0)
    first, last = fails & (before < 0), row == latest[-1]
    distinct = sample.times > np.take_along_axis(sample.times, previous, axis=0)
    between = fails & ~first & distinct
    if fails.shape[1] == 1 and (between == between[:, :1]).all():
        between = between[:, :1]
    exact = sample.failed - first - between
    return _Counts(exact, sample.removed + last, sample.unobserved + first, 1.0 * between, previous)


class Objective:
    """A log-likelihood or log product of spacings, over a batch of samples.

    Points are in free coordinates, (parameters, points, samples); values are (points, samples).
    """

    def __init__(self, family: Family, sample: Sample, kind: Kind, dtype: Any) -> None:
        self.family, self.sample, self.kind, self.dtype = family, sample, kind, dtype
        self.counts = counts = _count(sample, kind)
        self.exact, self.between = _Rows(counts.exact, dtype), _Rows(counts.between, dtype)
        self.log_time = np.log(sample.longest_seen)

    def __getitem__(self, which: slice | Array) -> Self:
        return type(self)(self.family, self.sample[which], self.kind, self.dtype)

    def __call__(self, free: Array) -> Array:
        return self.at(self.given(free[1:]), free[0])

    def of(self, family: Family) -> "Objective":
        """The same for another family."""
        return objective(family, self.sample, self.kind)

    def in_chart(self, point: Array) -> Array:
        return self(self.family.from_chart(point, self.log_time))

    def given(self, others: Array) -> Array:
        """All that `at` needs to know of the parameters after the first."""
        return others

    def at(self, state: Array, first: Array) -> Array:
        raise NotImplementedError

    def _in_pieces(self, function: Callable[[Array], Array], points: Array) -> Array:
        step = max(1, CACHED_VALUES // self.sample.times.size)
        if points.shape[1] <= step:
            return function(points)
        pieces = [function(points[:, i : i + step]) for i in range(0, points.shape[1], step)]
        return np.concatenate(pieces, axis=-2)

    def _ends(self, values: Array) -> tuple[Array, Array]:
        """From values at every row, those at the start and at the end of each spacing."""
        previous = self.counts.previous[self.between.index]
        if previous.shape[1] == 1:
            return values[previous[:, 0]], values[self.between.index]
        return np.take_along_axis(values, previous[:, None], axis=0), values[self.between.index]

    def _width(self, start: Array, end: Array) -> Array:
        width = np.abs(start - end)
        # A tied or padded row has no width and no weight: keep its logarithm finite.
        return width if self.between.shared else width + (self.between.weights[:, None] == 0)


class _AnyFamily(Objective):
    def __init__(self, family: Family, sample: Sample, kind: Kind, dtype: Any) -> None:
        super().__init__(family, sample, kind, dtype)
        self.times = sample.times.astype(dtype)[:, None]
        self.earlier = _Rows(self.counts.earlier, dtype)
        # With hazards at hand, ln f = ln h + ln S: a failure joins the survivors' sum.
        joined = self.counts.exact if isinstance(family, HazardFamily) else 0
        self.later = _Rows(self.counts.later + joined, dtype)

    def __call__(self, free: Array) -> Array:
        return self._in_pieces(self._value, free)

    def at(self, state: Array, first: Array) -> Array:
        if state.shape[1:] != first.shape:
            state = np.broadcast_to(state, (len(state), *first.shape))
        return self(np.concatenate([first[None], state]))

    def _value(self, free: Array) -> Array:
        parameters, family = self.family.from_free(free), self.family
        value = np.zeros(free.shape[1:], self.dtype)
        cumulative = None
        if isinstance(family, HazardFamily):
            log_hazard, cumulative = family.hazards(self.times, *parameters)
            value += self.exact.total(log_hazard[self.exact.index])
        elif self.exact.count:
            value += self.exact.total(family.log_density(self.times[self.exact.index], *parameters))
        if self.between.count:
            if cumulative is None:
                cumulative = -family.log_survival(self.times, *parameters)
            start, end = self._ends(cumulative)
            value -= self.between.total(start + neg_log1mexp(self._width(start, end)))

        def hazard_at(rows: _Rows) -> Array:
            if cumulative is not None:
                return cumulative[rows.index]
            return -family.log_survival(self.times[rows.index], *parameters)

        if self.later.count:
            value -= self.later.total(hazard_at(self.later))
        if self.earlier.count:
            value -= self.earlier.total(neg_log1mexp(hazard_at(self.earlier)))
        return value


class ExponentiatedObjective(Objective):
    """k ln a - a A + C + sum of c ln(1 - exp(-a q)), whose state is A, C and the few q."""

    family: Exponentiated

    def __init__(self, family: Exponentiated, sample: Sample, kind: Kind, dtype: Any) -> None:
        super().__init__(family, sample, kind, dtype)
        counts = self.counts
        linear, curved = counts.earlier, counts.later
        if family.powers_survival:
            linear, curved = curved, linear
        self.linear, self.curved = _Rows(counts.exact + linear, dtype), _Rows(curved, dtype)
        stacked = np.broadcast_arrays(curved[:, None], counts.between[:, None])
        self.nonlinear = _Rows(np.concatenate(stacked)[:, 0], dtype)
        self.data = family.prepare(sample.times).astype(dtype)[:, None]
        densities = counts.exact.sum(axis=0).astype(dtype)
        self.densities = densities.squeeze()
        constant = family.log_slope_constant(sample.times)
        self.constant = np.einsum("kb,kb->b", counts.exact, constant).astype(dtype)

    def __call__(self, free: Array) -> Array:
        # Half the points of a finite difference move the power alone, and can share a state.
        if 1 < free.shape[1] <= _LARGEST_STENCIL:
            kept = sorted(set(originals := _originals(free[1:])))
            if len(kept) < len(originals):
                state = self.given(free[1:].take(kept, axis=1))
                return self.at(state.take(np.searchsorted(kept, originals), axis=1), free[0])
        return super().__call__(free)

    def given(self, others: Array) -> Array:
        return self._in_pieces(self._state, others)

    def _state(self, others: Array) -> Array:
        q, varying, level = self.family.baseline(self.data, *others)
        state = np.empty((2 + self.nonlinear.count, *others.shape[1:]), self.dtype)
        state[0] = self.linear.total(q[self.linear.index])
        np.add(self.exact.total(varying[self.exact.index]), self.constant, out=state[1])
        state[1] += self.densities * level
        state[2 : 2 + self.curved.count] = q[self.curved.index]
        if self.between.count:
            start, end = self._ends(q)
            state[0] += self.between.total(start if self.family.powers_survival else end)
            state[2 + self.curved.count :] = self._width(start, end)
        return state

    def at(self, state: Array, first: Array) -> Array:
        minus_power = -np.exp(first)
        value = minus_power * state[0]
        value += state[1]
        value += self.densities * first
        if self.nonlinear.count:
            value += self.nonlinear.total(log1mexp(minus_power * state[2:]))
        return value

    def rate_of_power(self, state: Array) -> Array:
        """A, the coefficient of -a."""
        return np.asarray(state[0])

    def best_first(self, state: Array, steps: int = 60) -> Array:
        """The maximiser in ln a. Even with no `steps` it is close, or without nonlinear rows exact.

        The slope is k - a A + sum of c r, with r = x / (e^x - 1) at x = a q. That is convex and
        falls in a, so Newton's steps from a = 0 rise to its root and never pass it.
        """
        if not (rows := self.nonlinear).count:
            return np.log(self.densities / state[0])
        power = (self.densities + rows.weights.sum(axis=0)) / (state[0] + rows.total(state[2:]) / 2)
        for _ in range(steps):
            x = (power * state[2:]).clip(1e-30, 80)
            r, pull = x / expm1(x), power * state[0]
            slope = self.densities - pull + rows.total(r)
            step = slope / (pull + rows.total(r * (r + x - 1)))
            power += power * step
            if not (step > 1e-3).any():  # the next would be about the square of this
                break
        return np.log(power)


def _originals(points: Array) -> list[int]:
    """For each point, the first that equals it in every sample, or else itself."""
    seen: dict[bytes, int] = {}
    # One sample proposes the repeats, and then all must bear them out.
    originals = [seen.setdefault(x.tobytes(), i) for i, x in enumerate(points[..., 0].T)]
    return [
        first if first == i or points[:, first].tobytes() == points[:, i].tobytes() else i
        for i, first in enumerate(originals)
    ]


def objective(
    family: Family, sample: Sample, kind: Kind = "likelihood", dtype: Any = np.float64
) -> Objective:
    if isinstance(family, Exponentiated):
        return ExponentiatedObjective(family, sample, kind, dtype)
    return _AnyFamily(family, sample, kind, dtype)
