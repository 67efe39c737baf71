"""The maximisation step of stochastic EM: the likelihood of a completed sample, inside a box.

For an exponentiated family that likelihood is n ln a - a A + C, where only A and C depend on the
other parameters. So the best a is explicit, and so are all the derivatives in a.
"""

from functools import partial

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.lifetimes.family import Exponentiated, Family
from reprotables.likelihood.objective import ExponentiatedObjective, objective
from reprotables.likelihood.starts import chart_problems
from reprotables.numerics import newton
from reprotables.numerics.arrays import Array

_PROBE = 0.1
"""In standard errors: long enough for single precision, and short beside a single step's error."""
_FEW_UNITS = 200
_LONGEST_STEP = 3.0
_LEVEL = newton.LONGEST_AXIS / 3


class MStep:
    """With `single_step`, an exponentiated family takes one Newton step in place of a climb."""

    def __init__(self, family: Family, lower: Array, upper: Array, single_step: bool) -> None:
        self.family, self.lower, self.upper, self.single_step = family, lower, upper, single_step
        self.last: Array | None = None
        self.axes: Array | None = None

    def __call__(self, sample: Sample, free: Array) -> Array:
        family, others_free = self.family, np.isinf([self.lower[1:], self.upper[1:]]).all()
        if isinstance(family, Exponentiated) and others_free and len(free) > 1:
            stepping = self.single_step and self.last is not None
            dtype = np.float32 if stepping and sample.rows <= _FEW_UNITS else np.float64
            complete = ExponentiatedObjective(family, sample, "likelihood", dtype)
            others = family.to_chart(free, complete.log_time)[1:]
            point = self._step(complete, others) if stepping else self._climb(complete, others)
            self.last = point[1:]
            return family.from_chart(point, complete.log_time)
        target = objective(family, sample)
        start = family.to_chart(free, target.log_time)
        peak = newton.climb_within(chart_problems(target), start, self.lower, self.upper)
        return np.where(_ran_away(peak), np.nan, family.from_chart(peak.point, target.log_time))

    def _state(self, complete: ExponentiatedObjective, others: Array) -> Array:
        free = self.family.from_chart(np.concatenate([others[:1], others]), complete.log_time)
        return complete.given(free[1:].astype(complete.dtype)).astype(float, copy=False)

    def _best(self, complete: ExponentiatedObjective, others: Array) -> Array:
        """Rows: the height, then the point with its best first parameter, then its state."""
        state = self._state(complete, others)
        first = np.clip(complete.best_first(state), self.lower[0], self.upper[0])
        return np.concatenate([[complete.at(state, first), first], others, state])

    def _start(self, complete: ExponentiatedObjective, others: Array) -> Array:
        """The same law, or the same place in the chart: near a limit law that is much closer."""
        starts = [others] if self.last is None else [others, self.last]
        return _higher(*self._best(complete, np.stack(starts, axis=1)).swapaxes(0, 1))

    def _climb(self, complete: ExponentiatedObjective, others: Array) -> Array:
        def heights(part: ExponentiatedObjective, others: Array) -> Array:
            return np.asarray(self._best(part, others)[0])

        def problems(which: Array | None) -> newton.Function:
            return partial(heights, complete if which is None else complete[which])

        start = self._start(complete, others)[2 : 2 + len(others)]
        peak = newton.climb(problems, start, self.axes, iterations=50)
        self.axes = peak.axes
        point = self._best(complete, peak.point[:, None])[1 : 2 + len(others), 0]
        return np.where(_ran_away(peak), np.nan, point)

    def _step(self, complete: ExponentiatedObjective, others: Array) -> Array:
        """A Newton step in all the parameters that stops at the first one's bounds."""
        size, start = len(others), self._start(complete, others)
        first, others, centre = start[1], start[2 : 2 + size], start[2 + size :]
        assert self.axes is not None
        axes = newton.shortened(self.axes, others)
        around = others[:, None] + newton.along(axes * _PROBE, newton.stencil(size)[:, 1:])
        state = np.concatenate([centre[:, None], self._state(complete, around)], axis=1)

        # The first parameter comes last here, so that only the last new axis moves it.
        power = np.exp(first)
        gradient, curvature = (
            np.empty((size + 1, len(first))),
            np.empty((size + 1,) * 2 + first.shape),
        )
        gradient[:-1], curvature[:-1, :-1] = newton.differences(
            state[1] - power * state[0], size, _PROBE
        )
        curvature[-1, :-1] = curvature[:-1, -1] = newton.differences(
            power * state[0], size, _PROBE
        )[0]
        curvature[-1, -1] = power * centre[0]
        gradient[-1] = complete.densities - curvature[-1, -1]
        joint = np.zeros_like(curvature)
        joint[:-1, :-1], joint[-1, -1] = axes, 1
        joint, lengths, _ = newton.whiten(joint, gradient, curvature)
        move = np.clip(joint[-1, -1] * lengths[-1], -_LONGEST_STEP, _LONGEST_STEP)
        lengths[-1] = (np.clip(first + move, self.lower[0], self.upper[0]) - first) / joint[-1, -1]
        step = (joint[:-1] * lengths).sum(axis=1)
        step /= np.maximum(1, np.abs(step).max(axis=0) / _LONGEST_STEP)

        self.axes = np.where(np.isfinite(step[0]), joint[:-1, :-1], axes / 10)
        tried = self._best(complete, np.stack([others + step, others + step / 3], axis=1))
        return _higher(start, *tried.swapaxes(0, 1))[1 : 2 + size]


def _ran_away(peak: newton.Peak) -> Array:
    """Whether a climb found nothing, or ended on a level ridge where only its tolerance chose."""
    is_level = (peak.spread / newton.unit_length(peak.point)).max(axis=0) > _LEVEL
    return np.asarray(is_level | ~np.isfinite(peak.value))


def _higher(best: Array, *others: Array) -> Array:
    """For each sample, the candidate whose first row is highest."""
    for other in others:
        best = np.where((other[0] > best[0]) | np.isnan(best[0]), other, best)
    return best
