"""The global maximum of an objective, or the reason that there is none.

A family with a flat or many-peaked likelihood declares a scan and its limit laws, which are fitted
too. The maximum exists if a peak beats every limit. For any other family the profile of each
parameter is followed away from the peak, and must fall on both sides, or else end at a closed end
of the parameter's range. A climb that ends anywhere else is tried again from other starts. If all
fail, that is told apart from there being no maximum.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from reprotables.likelihood.credibility import is_credible
from reprotables.likelihood.objective import Objective
from reprotables.likelihood.ridges import MARGIN, SIDES, follow_ridges
from reprotables.likelihood.scan import scan
from reprotables.likelihood.starts import (
    chart_problems,
    credible_height,
    scattered_starts,
    starting_point,
)
from reprotables.numerics import newton
from reprotables.numerics.arrays import Array
from reprotables.numerics.newton import Peak
from reprotables.numerics.ranges import AT_END

NO_LIMIT = -1
_MOST_HOPS = 3
"""From a peak to a higher one that its ridges lead to."""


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
    """Points on the ridge, (points, parameters, samples): the path of any scan."""
    at_end: Array
    """-1 or 1 where a parameter's maximum is that end of its range, else 0: (parameters, samples).

    The peak's own point then lies just inside, from where a climb can still move."""
    limit_fits: list["Maximum"] = field(default_factory=list)

    def parameters(self, offsets: Array | None = None) -> tuple[Array, ...]:
        """The parameters at the peak, or at offsets (axes, points) from it in standard errors."""
        return self.objective.family.from_free(self.free(offsets))

    def free(self, offsets: Array | None = None) -> Array:
        point = self.peak.point
        if offsets is not None:
            point = point[:, None] + newton.along(self.peak.axes, offsets)
        free = self.objective.family.from_chart(point, self.objective.log_time)
        sides = self.at_end if offsets is None else self.at_end[:, None]
        return np.where(sides != 0, sides * AT_END, free)

    @cached_property
    def is_regular(self) -> Array:
        """Whether it is the top of a smooth hill, as standard errors and expansions assume.

        It is not at the end of a range, nor at a corner, whose curvature only the probes made.
        """
        peak, eye = self.peak, np.eye(len(self.peak.point))
        with np.errstate(all="ignore"):
            axes = 0.3 * newton.shortened(peak.axes, peak.point)
            promised = (axes**2).sum(axis=0) / (peak.axes**2).sum(axis=0)
            points = peak.point[:, None] + newton.along(axes, np.hstack([eye, -eye]))
            up, down = np.split(self.objective.in_chart(points), 2)
            is_corner = (2 * peak.value - up - down < 0.7 * promised).any(axis=0)
        return np.asarray(~is_corner & ~self.at_end.any(axis=0))

    @cached_property
    def ridge_points(self) -> Array:
        """Points along each parameter's profile, as in `Ridges.path`."""
        peak = replace(self.peak, point=np.where(self.exists, self.peak.point, np.nan))
        return follow_ridges(chart_problems(self.objective), peak).path

    @property
    def supremum(self) -> Array:
        """The highest value of the objective, at the peak or at a limit law."""
        return np.fmax.reduce([self.peak.value, *(fit.peak.value for fit in self.limit_fits)])

    def take_over(self, which: Array, other: "Maximum", taken: Array) -> None:
        """Take over the `taken` samples of another maximum, which is of the samples `which`."""
        self.peak.replace(which[taken], other.peak[taken])
        for name in ("exists", "failed", "at_end"):
            getattr(self, name)[..., which[taken]] = getattr(other, name)[..., taken]


def unexamined(target: Objective, peak: Peak) -> Maximum:
    """Peaks that are not yet known to be maxima."""
    size, count = peak.point.shape
    exists, failed = np.zeros((2, count), dtype=bool)
    landmarks, at_end = np.empty((0, size, count)), np.zeros((size, count), int)
    return Maximum(target, peak, exists, np.full(count, NO_LIMIT), failed, landmarks, at_end)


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
        best = _examined(target, _climbed(target, start), possible)
        for which, other in _second_starts(best, possible, truth):
            peak, held = _climbed(target[which], other), best.peak.value[which]
            # A peak as high as a failed search's end is worth a look. A level ridge stays level.
            promising = peak.value > held + np.where(best.failed[which], -MARGIN, MARGIN)
            found = _examined(target[which], peak, promising)
            best.take_over(which, found, found.exists | (promising & (peak.value > held + MARGIN)))
    return best


def _climbed(target: Objective, start: Array) -> Peak:
    """A climb that ends where the formulas have lost their digits was running away.

    It is put back at its start, with the long axes of a level ridge.
    """
    peak = newton.climb(chart_problems(target), start)
    free = target.family.from_chart(peak.point[:, None], target.log_time)
    if (lost := np.flatnonzero(~is_credible(target, free)[0])).size:
        peak.point[:, lost], peak.converged[lost] = start[:, lost], False
        peak.value[lost] = np.fmax(credible_height(target[lost], start[:, None, lost])[0], -np.inf)
        peak.axes[..., lost] = newton.LONGEST_AXIS * np.eye(len(start))[..., None]
    return peak


def _examined(target: Objective, peak: Peak, wanted: Array, hops: int = _MOST_HOPS) -> Maximum:
    """The wanted peaks, polished and judged, or any higher ones that their ridges lead to."""
    found = unexamined(target, peak)
    found.failed[:] = wanted
    if not (which := np.flatnonzero(wanted & (peak.value > -np.inf))).size:
        return found
    part = target[which]
    top, concave = newton.polish(part.in_chart, peak[which])
    ridges = follow_ridges(chart_problems(part), top)
    ends = ~ridges.falls & _reaches_ends(part, top)
    falls, at_end = (ridges.falls | ends).all(axis=(0, 1)), ends[1] * 1 - ends[0]
    # A parameter that could as well be at either end is not determined at all.
    exists = falls & ~ends.all(axis=0).any(axis=0) & top.converged & (concave | at_end.any(axis=0))
    is_stuck = (top.is_sharp & peak.is_sharp[which]) | ~(
        ridges.falls.any(axis=(0, 1)) | ridges.rises
    )
    peak.replace(which, top)
    found.exists[which], found.at_end[:, which] = exists, at_end * exists
    found.failed[which] = ~exists & is_stuck
    if (rises := np.flatnonzero(ridges.rises)).size:
        rival = _climbed(part[rises], ridges.rival[:, rises])
        higher = rival.value > top.value[rises] + MARGIN
        if hops:
            found.take_over(which[rises], _examined(part[rises], rival, higher, hops - 1), higher)
        else:
            found.exists[which[rises[higher]]] = False
    return found


def _reaches_ends(target: Objective, peak: Peak) -> Array:
    """Whether each parameter, put at a closed end of its range, fits as well as at the peak.

    Unless a range is declared, 0 counts as closed wherever the formulas hold there.
    """
    family = target.family
    free = family.from_chart(peak.point, target.log_time)
    reached = np.zeros((len(SIDES), *free.shape), dtype=bool)
    for index, name in enumerate(family.parameters):
        closed = family.domain_of(name).closed
        if name not in family.ranges:
            closed = (family.positive[index], False)
        for row in np.flatnonzero(closed):
            there = free.copy()
            there[index] = SIDES[row] * AT_END
            reached[row, index] = np.abs(target(there[:, None])[0] - peak.value) < MARGIN
    return reached


def _second_starts(
    best: Maximum, possible: Array, truth: Sequence[float]
) -> Iterator[tuple[Array, Array]]:
    """Samples and starts for them, likeliest first. It sees `best` as that changes."""
    target, exists = best.objective, best.exists
    if len(truth):
        free = target.family.to_free(truth)[:, None] + np.zeros(len(exists))
        free[np.abs(free) == AT_END] /= 40  # just inside, from where a climb can move
        start = target.family.to_chart(free, target.log_time)
        beaten = target.in_chart(start[:, None])[0] > best.peak.value + MARGIN
        if (which := np.flatnonzero(possible & (~exists | beaten))).size:
            yield which, start[:, which]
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
    return Maximum(
        target, peak, exists, limit, failed, scanned.points, np.zeros(start.shape, int), fits
    )
