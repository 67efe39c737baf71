"""The global maximum of an objective, or the reason that there is none.

A family with a flat or many-peaked likelihood declares a scan and its limit laws, which are fitted
too. The maximum exists if a peak beats every limit. For any other family a flat top is pushed along
its flattest coordinate, to see whether the objective really falls. A climb that ends anywhere else
is tried again from other starts. If all fail, that is told apart from there being no maximum.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from reprotables.likelihood.objective import Objective
from reprotables.likelihood.scan import MARGIN, scan
from reprotables.likelihood.starts import (
    chart_problems,
    highest_few,
    scattered_starts,
    starting_point,
)
from reprotables.numerics import newton
from reprotables.numerics.arrays import Array
from reprotables.numerics.newton import Peak, Problems

NO_LIMIT = -1
_BORROWED = 16


@dataclass(frozen=True)
class Maximum:
    """For each sample: the peak in chart coordinates, and whether it is a true maximum."""

    objective: Objective
    peak: Peak
    exists: Array
    limit: Array
    """Where none exists, the index of the family's limit law that wins, or NO_LIMIT."""
    failed: Array
    """Where none was found, though nothing shows that there is none."""
    landmarks: Array
    """Points on the ridge, (points, parameters, samples): the peak, and the path of any scan."""
    limit_fits: list["Maximum"] = field(default_factory=list)

    def parameters(self, offsets: Array | None = None) -> tuple[Array, ...]:
        """The parameters at the peak, or at offsets (axes, points) from it in standard errors."""
        return self.objective.family.from_free(self.free(offsets))

    def free(self, offsets: Array | None = None) -> Array:
        point = self.peak.point
        if offsets is not None:
            point = point[:, None] + newton.along(self.peak.axes, offsets)
        return self.objective.family.from_chart(point, self.objective.log_time)

    @property
    def supremum(self) -> Array:
        """The highest value of the objective, at the peak or at a limit law."""
        return np.fmax.reduce([self.peak.value, *(fit.peak.value for fit in self.limit_fits)])


def maximise(target: Objective, truth: Sequence[float] = (), start: Array | None = None) -> Maximum:
    """`start` replaces the family's own. `truth`, where there is one, is only one more start."""
    with np.errstate(all="ignore"):
        sample, size = target.sample, len(target.family.parameters)
        # On a lone failure time a law with a shape can pile up without end.
        spiked = np.isfinite(sample.lone_time) & (size > 1)
        informative = np.broadcast_to(sample.ended.any(axis=0), len(sample))
        start = starting_point(target) if start is None else start.copy()
        if target.family.scan:
            return _among_limits(target, start, informative, spiked)
        possible = informative & ~spiked
        peak = newton.climb(chart_problems(target), start)
        exists, levels_off = _examine(target, peak, possible)
        for which, other in _second_starts(target, peak, exists, possible, truth):
            part = target[which]
            found = newton.climb(chart_problems(part), other)
            higher = found.value > peak.value[which] + np.where(exists[which], MARGIN, -MARGIN)
            is_top, is_level = _examine(part, found, higher)
            taken = is_top | (found.value > peak.value[which] + MARGIN)
            peak.replace(which[taken], found[taken])
            exists[which[taken]], levels_off[which[taken]] = is_top[taken], is_level[taken]
    failed = possible & ~exists & ~levels_off
    return Maximum(target, peak, exists, np.full(len(exists), NO_LIMIT), failed, peak.point[None])


def _examine(target: Objective, peak: Peak, wanted: Array) -> tuple[Array, Array]:
    """Polish the wanted peaks. Which are maxima, and which lie on a ridge that never falls?"""
    exists, levels_off = np.zeros((2, len(wanted)), dtype=bool)
    if (found := np.flatnonzero(wanted & (peak.value > -np.inf))).size:
        problems = chart_problems(target)
        polished, concave = newton.polish(problems(found), peak[found])
        peak.replace(found, polished)
        falls = _falls_away(newton.among(problems, found), polished)
        exists[found], levels_off[found] = concave & polished.converged & falls, ~falls
    return exists, levels_off


def _second_starts(
    target: Objective, peak: Peak, exists: Array, possible: Array, truth: Sequence[float]
) -> Iterator[tuple[Array, Array]]:
    """Samples and starts for them, likeliest first. It sees `peak` and `exists` as they change."""
    family, everywhere = target.family, np.zeros(len(exists))
    if len(truth):
        start = family.to_chart(family.to_free(truth)[:, None] + everywhere, target.log_time)
        beaten = target.in_chart(start[:, None])[0] > peak.value + MARGIN
        if (which := np.flatnonzero(possible & (~exists | beaten))).size:
            yield which, start[:, which]
    if exists.any() and (which := np.flatnonzero(possible & ~exists)).size:
        solved = peak.point[:, exists][:, :_BORROWED, None] + everywhere[which]
        yield which, highest_few(target[which], solved, 1)[0]
    if (which := np.flatnonzero(possible & ~exists)).size:
        for start in scattered_starts(target[which]):
            if (left := ~exists[which]).any():
                yield which[left], start[:, left]


def _among_limits(target: Objective, start: Array, informative: Array, spiked: Array) -> Maximum:
    family = target.family
    assert family.scan
    fits = [maximise(target.of(law.law)) for law in family.limits]
    sides = [law.runaway.get(family.scan.parameter, 0) for law in family.limits]
    tops = [fit.peak.value for fit in fits]
    scanned = scan(target, start, dict(zip(sides, tops, strict=True)))
    peak, limit = scanned.peak, np.full(len(spiked), NO_LIMIT)
    ends = [scanned.ends.get(side, -np.inf) for side in sides]
    heights = [np.fmax(top, end) for top, end in zip(tops, ends, strict=True)]
    rival = np.fmax.reduce([np.full(len(limit), -np.inf), *heights])
    exists = informative & ~spiked & (peak.value > rival + MARGIN)
    if (found := np.flatnonzero(exists)).size:
        peak.replace(found, newton.polish(chart_problems(target)(found), peak[found])[0])
    if fits:
        # A profile still above its limit at the very end has a peak that is out of reach.
        reached = spiked | (np.fmax.reduce(tops) > rival - MARGIN)
        limit = np.where(~exists & informative & reached, np.argmax(heights, axis=0), NO_LIMIT)
    failed = informative & ~spiked & ~exists & (limit == NO_LIMIT)
    landmarks = np.concatenate([peak.point[None], scanned.points])
    return Maximum(target, peak, exists, limit, failed, landmarks, fits)


def _falls_away(problems: Problems, peak: Peak) -> Array:
    """Whether the profile is lower some way along the least certain coordinate, both ways."""
    spread = peak.spread
    falls = np.ones(len(peak.value), dtype=bool)
    if not (flat := np.flatnonzero(spread.max(axis=0) > 2)).size:
        return falls
    top, held = peak[flat], np.argmax(spread[:, flat], axis=0)
    others = np.arange(len(spread))[:, None] != held
    ridge = (top.axes * top.axes[held, :, np.arange(flat.size)].T).sum(axis=1)
    distance = np.minimum(1, 3 / spread[held, flat])  # in standard errors
    shift = ridge / spread[held, flat] * distance
    # Far out on a level ridge rounding makes small peaks. They fall by much less than their
    # curvature promises, where a true peak just above a level ridge falls by a tenth of it.
    least_fall = np.maximum(MARGIN, 0.01 * distance**2 / 2)
    for side in (-1, 1):
        start = top.point + side * shift
        moved = newton.climb(newton.among(problems, flat), start, newton.unit_axes(start) * others)
        falls[flat] &= moved.value < top.value - least_fall
    return falls
