"""The global maximum of an objective, or the reason that there is none.

A family with a flat or many-peaked likelihood declares a scan and its limit laws. Its profile
is traced over the scan, its best two peaks are refined, and each limit law is fitted too. The
maximum exists if a peak beats both ends of the scan and every limit. For any other family a
flat top is pushed along its flattest coordinate, to see whether the objective really falls.
"""

from dataclasses import dataclass, field

import numpy as np

from reprotables.arrays import Array
from reprotables.inference import newton
from reprotables.inference.newton import Peak, Problems
from reprotables.inference.objective import ExponentiatedObjective, Objective, objective

MARGIN = 1e-6
"""How much higher than every limit a peak must be to count as a maximum."""
NO_LIMIT = -1
_STARTS = 4


@dataclass(frozen=True)
class Maximum:
    """For each sample: the peak in chart coordinates, and whether it is a true maximum."""

    objective: Objective
    peak: Peak
    exists: Array
    limit: Array
    """Where none exists, the index of the family's limit law that wins, or NO_LIMIT."""
    limit_fits: list["Maximum"] = field(default_factory=list)

    def parameters(self, offsets: Array | None = None) -> tuple[Array, ...]:
        """The parameters at the peak, or at offsets (axes, points) from it in standard errors."""
        point, family = self.peak.point, self.objective.family
        if offsets is not None:
            point = point[:, None] + newton.along(self.peak.axes, offsets)
        return family.from_free(family.from_chart(point, self.objective.log_time))

    @property
    def supremum(self) -> Array:
        """The highest value of the objective, at the peak or at a limit law."""
        return np.fmax.reduce([self.peak.value, *(fit.peak.value for fit in self.limit_fits)])


def chart_problems(target: Objective) -> Problems:
    return lambda which: (target if which is None else target[which]).in_chart


def starting_point(target: Objective) -> Array:
    """A point in chart coordinates at which the objective is finite and not far from its top."""
    family, samples = target.family, len(target.sample)
    guess = family.start(target.sample)
    if guess is None:
        return _search(target)
    free = family.to_free(guess).reshape(len(family.parameters), -1) + np.zeros(samples)
    if isinstance(target, ExponentiatedObjective):
        free[0] = target.best_first(target.given(free[1:, None]))[0]
    return family.to_chart(free, target.log_time)


def maximise(target: Objective) -> Maximum:
    family, problems = target.family, chart_problems(target)
    with np.errstate(all="ignore"):
        start = starting_point(target)
        if family.scan:
            peak, ends = _best_peak(target, start)
        else:
            peak, ends = newton.climb(problems, start), {}
        fits = [maximise(objective(law.law, target.sample, target.kind)) for law in family.limits]
        scanned = family.scan.parameter if family.scan else ""
        heights = [
            np.fmax(fit.peak.value, ends.get(law.runaway.get(scanned, 0), -np.inf))
            for law, fit in zip(family.limits, fits, strict=True)
        ]
        rival = np.fmax.reduce([np.full(len(peak.value), -np.inf), *heights, *ends.values()])
        informative = target.sample.failures > 0
        # On a lone failure time a law with a shape can pile up without end.
        spiked = np.isfinite(target.sample.lone_time) & (len(start) > 1)
        exists = informative & ~spiked & (peak.value > rival + MARGIN)
        if (found := np.flatnonzero(exists)).size:
            polished, concave = newton.polish(problems(found), peak[found])
            peak.replace(found, polished)
            if not family.scan:
                falls = _falls_away(newton.among(problems, found), polished)
                exists[found] = concave & polished.converged & falls
    limit = np.full(len(exists), NO_LIMIT)
    if heights:
        explained = ~exists & informative & (np.fmax.reduce(heights) >= rival)
        limit = np.where(explained, np.argmax(heights, axis=0), NO_LIMIT)
    return Maximum(target, peak, exists, limit, fits)


def _best_peak(target: Objective, start: Array) -> tuple[Peak, dict[int, Array]]:
    """The best peak, and the profile at the scan's lower (-1) and upper (+1) end.

    An end with no limit law beyond it is no rival: the climb may go on past it.
    """
    family, problems = target.family, chart_problems(target)
    assert family.scan
    index = family.parameters.index(family.scan.parameter)
    grid = np.linspace(np.log(family.scan.lowest), np.log(family.scan.highest), family.scan.points)
    points, profile = _trace(target, start, index, grid)

    guarded = {limit.runaway.get(family.scan.parameter) for limit in family.limits}
    ends = {side: profile[row] for side, row in ((-1, 0), (1, -1)) if side in guarded}
    beyond = [np.full_like(profile[:1], np.inf if side in ends else -np.inf) for side in (-1, 1)]
    padded = np.concatenate([beyond[0], profile, beyond[1]])
    heights = np.where((profile >= padded[:-2]) & (profile >= padded[2:]), profile, -np.inf)
    samples = np.arange(len(target.sample))
    best = Peak(start, np.full(len(samples), -np.inf), newton.unit_axes(start), samples < 0)
    for rank in np.argsort(-heights, axis=0)[:2]:
        if (has := np.flatnonzero(np.isfinite(heights[rank, samples]))).size:
            peak = newton.climb(newton.among(problems, has), points[rank[has], :, has].T)
            low, high = peak.point[index] <= grid[0], peak.point[index] >= grid[-1]
            lost = (low & (-1 in ends)) | (high & (1 in ends)) | ((low | high) & ~peak.converged)
            wins = ~lost & (peak.value > best.value[has])
            best.replace(has[wins], peak[wins])
    return best, ends


def _trace(target: Objective, start: Array, index: int, grid: Array) -> tuple[Array, Array]:
    """The profile over the grid, walked outwards from 1 so that each fit seeds the next."""
    samples = start.shape[1]
    points, profile = np.empty((len(grid), *start.shape)), np.empty((len(grid), samples))
    middle = int(np.argmin(np.abs(grid)))
    for path in (range(middle, len(grid)), range(middle - 1, -1, -1)):
        axes = None
        for node in path:
            fixed, back = np.full(samples, grid[node]), node - path.step
            if isinstance(target, ExponentiatedObjective) and (len(start), index) == (2, 1):
                peak = best_power(target, target.given(fixed[None, None]))
            else:
                guess = start if node == middle else points[back]
                if node not in (middle, middle + 1):
                    guess = 2 * guess - points[back - path.step]
                problems = newton.holding(chart_problems(target), index, fixed)
                peak = newton.climb(problems, np.delete(guess, index, axis=0), axes, 1e-7, 60)
                axes = peak.axes
            points[node], profile[node] = np.insert(peak.point, index, fixed, axis=0), peak.value
    return points, profile


def best_power(target: ExponentiatedObjective, state: Array) -> Peak:
    """The best first parameter of an exponentiated family, given the state of the others."""

    def problems(which: Array | None) -> newton.Function:
        part, given = (target, state) if which is None else (target[which], state[..., which])
        return lambda points: part.at(given, points[0])

    return newton.climb(problems, target.best_first(state), tolerance=1e-8)


def _falls_away(problems: Problems, peak: Peak) -> Array:
    """Whether the profile is lower some way along the least certain coordinate, both ways."""
    spread = peak.spread
    falls = np.ones(len(peak.value), dtype=bool)
    if not (flat := np.flatnonzero(spread.max(axis=0) > 2)).size:
        return falls
    top, held = peak[flat], np.argmax(spread[:, flat], axis=0)
    others = np.arange(len(spread))[:, None] != held
    ridge = (top.axes * top.axes[held, :, np.arange(flat.size)].T).sum(axis=1)
    shift = ridge / spread[held, flat] * np.minimum(1, 3 / spread[held, flat])
    for side in (-1, 1):
        start = top.point + side * shift
        moved = newton.climb(newton.among(problems, flat), start, newton.unit_axes(start) * others)
        falls[flat] &= moved.value < top.value - MARGIN
    return falls


def _search(target: Objective) -> Array:
    """A start for a family that offers none: try each parameter as a scale, a rate or a shape."""
    family, sample = target.family, target.sample
    size, typical = len(family.parameters), np.log(np.median(sample.times, axis=0))
    levels = np.array([0 * typical, typical, -typical, 2 * typical, -2 * typical])
    choices = [
        levels if positive else np.array([0 * typical, typical, np.exp(typical)])
        for positive in family.positive
    ]
    picks = np.indices([len(choice) for choice in choices]).reshape(size, -1)[:, :4000]

    candidates = np.array([choice[pick] for choice, pick in zip(choices, picks, strict=True)])
    ranks = np.argsort(np.nan_to_num(-target.in_chart(candidates), nan=np.inf), axis=0)
    # The highest candidate may sit on a plateau, so the next best are followed up too.
    offsets, peaks = np.array([0.0, -8, -4, -2, -1, 1, 2, 4, 8]), []
    for rank in ranks[:_STARTS]:
        point = np.take_along_axis(candidates, rank[None, None], axis=1)[:, 0]
        for index in 2 * list(range(size)):
            moves = np.eye(size)[index, :, None, None] * offsets[:, None]
            point = newton.highest(target.in_chart, point[:, None] + moves)[0]
        peaks.append(newton.climb(chart_problems(target), point, None, 1e-5, iterations=30).point)
    return newton.highest(target.in_chart, np.stack(peaks, axis=1))[0]
