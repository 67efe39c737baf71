"""A walk along the profile of a target u, out to the edge of the likelihood region.

A spring pulls u towards a moving anchor c:

    maximise  l(θ) - ((u(θ) - c) / width)² / 2

Whatever c is, the solution has the highest l for its own u, so it lies on the profile. That serves
parameters and functions of them alike.
"""

from dataclasses import dataclass, replace

import numpy as np

from reprotables.likelihood.credibility import is_credible, underflows
from reprotables.likelihood.objective import Objective
from reprotables.numerics import newton
from reprotables.numerics.arrays import Array
from reprotables.targets.target import Target

_SETTLED, ACCEPTED = 1e-5, 1e-3
"""How near to the edge the log-likelihood at a limit is brought, and how near it must be."""


@dataclass(frozen=True)
class Walk:
    objective: Objective
    target: Target
    side: Array
    cut: Array
    stride: Array
    """The first step, of about one standard error."""
    bend: Array
    """Beyond this size u is compressed like a logarithm, so that one spring suits it throughout."""
    end: Array

    def __getitem__(self, which: Array) -> "Walk":
        parts = {name: x[which] for name, x in vars(self).items() if name != "target"}
        return replace(self, **parts)

    def at(self, points: Array) -> tuple[Array, Array]:
        """The height above the region's edge, and ±u as the walk measures it."""
        family = self.objective.family
        score = self.target.score(family, family.from_chart(points, self.objective.log_time))
        room = self.objective.in_chart(points) - self.cut
        return room, self.side * self.bend * np.arcsinh(score / self.bend)

    def plain(self, score: Array) -> Array:
        """±u from the walk's measure of it."""
        return np.asarray(self.bend * np.sinh(score / self.bend))

    def pulled(self, anchor: Array, starts: Array, tolerance: float = 1e-10) -> Array:
        def problems(which: Array | None) -> newton.Function:
            part, to = (self, anchor) if which is None else (self[which], anchor[which])

            def function(points: Array) -> Array:
                room, score = part.at(points)
                return np.asarray(room - (3 * (score - to) / part.stride) ** 2 / 2)

            return function

        start = newton.highest(problems(None), starts)[0]
        return newton.climb(problems, start, None, tolerance, 80).point

    def to_edge(self, start: Array) -> tuple[Array, Array, Array]:
        """The farthest ±u on this branch of the region, where no end was met, and the point."""
        edge, unsettled, point = self._bracketed(start)
        # A spring that is too weak for a bend in the profile jumps across the edge.
        if (again := np.flatnonzero(unsettled & (np.abs(edge) < self.bend))).size:
            stiff = replace(self, stride=self.stride / 10)[again]
            edge[again], unsettled[again], point[:, again] = stiff._bracketed(point[:, again])
        if (again := np.flatnonzero(unsettled & (np.abs(edge) < self.bend))).size:
            top = self[again]._top_of_target(point[:, again])
            is_top = top.converged & (top.value < edge[again] / self.stride[again] + 0.05)
            edge[again[is_top]] = (top.value * self.stride[again])[is_top]
            unsettled[again[is_top]] = False
        return edge, unsettled, point

    def _top_of_target(self, start: Array) -> newton.Peak:
        """The nearest peak of ±u itself, in strides."""

        def problems(which: Array | None) -> newton.Function:
            part = self if which is None else self[which]
            return lambda points: part.at(points)[1] / part.stride

        return newton.climb(problems, start, tolerance=1e-8, iterations=40)

    def other_branches(
        self, edge: Array, end: Array, guides: Array, wanted: Array
    ) -> tuple[Array, Array]:
        """The walks for which a wanted guide leads beyond the edge, and a point to start from.

        `end` is where each walk has ended.
        """
        guide, owner = np.nonzero(wanted & np.isfinite(edge))
        points, anchor = guides[:, guide, owner], edge + self.stride / 4
        if owner.size:  # under one pull, most guides come to the point that the walk's end does
            own = self.at(self.pulled(anchor, end[:, None], 1e-6)[:, None])[1][0]
            points = self[owner].pulled(anchor[owner], points[:, None], 1e-6)
            score = self[owner].at(points[:, None])[1][0]
            is_other = np.abs(score - own[owner]) > 1e-3 * self.stride[owner]
            owner, points = owner[is_other], points[:, is_other]
        if not owner.size:
            return owner, points
        part, anchor = self[owner], anchor[owner]
        for _ in range(3):
            points = part.pulled(anchor, points[:, None])
            room, score = (each[0] for each in part.at(points[:, None]))
            # The spring's pull is the profile's slope, which says where that branch would end.
            slope = np.maximum(9 * (anchor - score) / part.stride**2, 0.1 / part.stride)
            anchor = anchor + np.clip((room - 0.02) / slope, -part.stride, part.stride)
        family = self.objective.family
        free = family.from_chart(points[:, None], part.objective.log_time)
        is_sound = (room > 0) & (is_credible(part.objective, free) & ~underflows(family, free))[0]
        gain = np.where(is_sound, (score + room / slope - edge[owner]) / part.stride, -np.inf)
        ranked = np.lexsort([-gain, owner])
        best = ranked[np.unique(owner[ranked], return_index=True)[1]]
        best = best[gain[best] > 0.001]
        return owner[best], points[:, best]

    def _bracketed(self, start: Array) -> tuple[Array, Array, Array]:
        """Step out past the edge, then close in."""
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
            lost = ~(inner - score < 10 * self.stride) | (self.plain(score) > self.end)
            done = lost | (room < _SETTLED) | (outer - inner < 1e-9 * self.stride)
            if not (going := going[~done[going]]).size:
                break
        # The spring's pull is the profile's slope, which gives the last few digits.
        rest = np.nan_to_num(room / (inner - score) * (self.stride / 3) ** 2)
        rest = np.where(np.abs(rest) < self.stride / 100, rest, 0)
        return score + rest, lost | ~(room < ACCEPTED), point
