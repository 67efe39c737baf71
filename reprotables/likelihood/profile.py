"""Profile-likelihood intervals: the range of a target over the likelihood region.

The region holds the parameters whose deviance is below the chi-square quantile, and any limit law
that fits as well. To reach its edge, a spring pulls the target u towards a moving anchor c:

    maximise  l(θ) - ((u(θ) - c) / width)² / 2

Whatever c is, the solution has the highest l for its own u, so it lies on the profile. That serves
parameters and functions of them alike. A limit is finite only where the deviance is seen to reach
the quantile. Where the walk runs out of floating-point range first, that side is open.
"""

from dataclasses import dataclass, replace

import numpy as np

from reprotables.likelihood.maximise import Maximum
from reprotables.likelihood.objective import Objective
from reprotables.likelihood.starts import starting_point
from reprotables.likelihood.wald import normal_quantile, score_error
from reprotables.numerics import newton
from reprotables.numerics.arrays import Array
from reprotables.targets.target import WHOLE_LINE, Parameter, Target

_SIDES = np.array([[-1.0], [1.0]])
_FARTHEST = 690.0
"""A logarithm this large is at the end of the floating-point range."""
_SETTLED, _ACCEPTED = 1e-5, 1e-3
"""How near to the edge the log-likelihood at a limit is brought, and how near it must be."""


def profile_limits(maximum: Maximum, target: Target, level: float) -> tuple[Array, Array]:
    family, cut = maximum.objective.family, maximum.peak.value - normal_quantile(level) ** 2 / 2
    error = score_error(maximum, target)
    # Row 0 is minus the lower limit, so that on both sides farther out is larger.
    reach = np.full((2, len(cut)), -np.inf)
    for limit, fit in zip(family.limits, maximum.limit_fits, strict=True):
        inside = maximum.exists & (fit.peak.value > cut)
        if target.of_law:
            farthest, is_open = _edges(fit, target, cut, inside, error)
            reach = np.fmax(reach, np.where(is_open, np.inf, farthest))
            continue
        heading = np.array(limit.runaway.get(target.name, 0))
        if target.name in limit.dragged:
            corners = [
                name.bounded(_SIDES * _edges(fit, name, cut, inside, 0.3 + 0 * cut)[0])
                for name in map(Parameter, limit.law.parameters)
            ]
            heading = np.broadcast_to(limit.dragged[target.name](*corners), reach.shape)
            heading = np.stack([heading.min(axis=0), heading.max(axis=0)])
        reach[inside & (_SIDES * heading > 0)] = np.inf
    farthest, is_open = _edges(maximum, target, cut, maximum.exists & (reach < np.inf), error)
    # A walk that was lost on its way to a limit law is completed by that law's own edge.
    reach = np.fmax(reach, np.where(is_open & ~np.isfinite(reach), np.inf, farthest))
    lower, upper = target.bounded(_SIDES * np.where(reach > -np.inf, reach, np.nan))
    return lower, upper


def _edges(
    maximum: Maximum, target: Target, cut: Array, wanted: Array, error: Array
) -> tuple[Array, Array]:
    """For both sides of each wanted sample: the last ±u in the region, and whether it is open."""
    farthest, is_open = np.full((2, len(cut)), np.nan), np.zeros((2, len(cut)), dtype=bool)
    row, samples = np.nonzero(wanted & ~is_open)
    if not samples.size:
        return farthest, is_open
    objective, landmarks = (
        maximum.objective[samples],
        maximum.landmarks[..., samples].swapaxes(0, 1),
    )
    spread = np.nan_to_num(error[samples], nan=1.0)
    if target.range == WHOLE_LINE:
        size = np.abs(target.score(objective.family, maximum.free()))[samples]
        stride, bend, end = spread, size + 1e3 * spread, size + 1e6 * spread
    else:
        stride, bend, end = np.clip(spread, 1e-12, 1), 10 + 0 * spread, _FARTHEST + 0 * spread
    walk = _Walk(objective, target, _SIDES[row, 0], cut[samples], stride, bend, end)
    room, score = walk.at(landmarks)
    outermost = np.where((room > 0) & ~np.isnan(score), score, -np.inf).argmax(axis=0)
    edge, unsettled = walk.to_edge(landmarks[:, outermost, np.arange(samples.size)])
    # The deviance at a limit is checked from another start, which may find a higher branch.
    other = walk.pulled(edge + stride / 4, starting_point(objective)[:, None])
    room, score = (each[0] for each in walk.at(other[:, None]))
    if (again := np.flatnonzero((room > _ACCEPTED) & (score > edge))).size:
        edge[again], unsettled[again] = walk[again].to_edge(other[:, again])
    farthest[row, samples] = bend * np.sinh(edge / bend)
    is_open[row, samples] = unsettled & ~np.isnan(edge)
    return farthest, is_open


@dataclass(frozen=True)
class _Walk:
    objective: Objective
    target: Target
    side: Array
    cut: Array
    stride: Array
    """The first step, of about one standard error."""
    bend: Array
    """Beyond this size u is compressed like a logarithm, so that one spring suits it throughout."""
    end: Array

    def __getitem__(self, which: Array) -> "_Walk":
        parts = {name: x[which] for name, x in vars(self).items() if name != "target"}
        return replace(self, **parts)

    def at(self, points: Array) -> tuple[Array, Array]:
        """The height above the region's edge, and ±u as the walk measures it."""
        family = self.objective.family
        score = self.target.score(family, family.from_chart(points, self.objective.log_time))
        room = self.objective.in_chart(points) - self.cut
        return room, self.side * self.bend * np.arcsinh(score / self.bend)

    def pulled(self, anchor: Array, starts: Array) -> Array:
        def problems(which: Array | None) -> newton.Function:
            part, to = (self, anchor) if which is None else (self[which], anchor[which])

            def function(points: Array) -> Array:
                room, score = part.at(points)
                return np.asarray(room - (3 * (score - to) / part.stride) ** 2 / 2)

            return function

        return newton.climb(
            problems, newton.highest(problems(None), starts)[0], iterations=80
        ).point

    def to_edge(self, start: Array) -> tuple[Array, Array]:
        """Step outwards until the edge is passed, then close in. Gives ±u, and where it is open."""
        going, point, behind = np.arange(len(self.cut)), start.copy(), start.copy()
        room, score = (each[0] for each in self.at(point[:, None]))
        inner, outer, step = score.copy(), np.full_like(score, np.inf), self.stride.copy()
        excess = np.full_like(score, np.nan)  # the room at `outer`
        for _ in range(120):
            share = np.clip(np.nan_to_num(room / (room - excess), nan=0.5), 0.02, 0.98)
            anchor = np.where(outer < np.inf, inner + share * (outer - inner), inner + step)
            starts = np.stack([point, point + 1.5 * (point - behind)], axis=1)[..., going]
            tried = (part := self[going]).pulled(anchor[going], starts)
            new_room, new_score = (each[0] for each in part.at(tried[:, None]))
            inside = new_room > -_SETTLED
            moved, stopped = going[inside], going[~inside]
            behind[:, moved], point[:, moved] = point[:, moved], tried[:, inside]
            inner[moved], room[moved] = anchor[moved], new_room[inside]
            score[moved] = new_score[inside]
            excess[moved] /= 2  # so that the far end of the bracket moves too
            outer[stopped], excess[stopped] = anchor[stopped], new_room[~inside]
            step *= 1.5
            # A point that no longer follows the spring has met the end of what can be computed.
            lost = ~(inner - score < 10 * self.stride) | (
                self.bend * np.sinh(score / self.bend) > self.end
            )
            done = lost | (room < _SETTLED) | (outer - inner < 1e-9 * self.stride)
            if not (going := going[~done[going]]).size:
                break
        # The spring's pull is the profile's slope, which gives the last few digits.
        rest = np.nan_to_num(room / (inner - score) * (self.stride / 3) ** 2)
        rest = np.where(np.abs(rest) < self.stride / 100, rest, 0)
        return score + rest, lost | ~(room < _ACCEPTED)
