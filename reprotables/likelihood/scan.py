"""The highest peak of a flat or many-peaked objective, from the profile of one parameter."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reprotables.likelihood.objective import ExponentiatedObjective, Objective
from reprotables.likelihood.ridges import MARGIN
from reprotables.likelihood.starts import chart_problems
from reprotables.numerics import newton
from reprotables.numerics.arrays import Array
from reprotables.numerics.newton import Peak

_FARTHEST, _STRIDE = 600.0, 1.35
"""Beyond the scan the logarithm grows by this factor a step, to near the floating-point range."""


@dataclass(frozen=True)
class Scanned:
    peak: Peak
    ends: dict[int, Array]
    """The profile where it leaves for a limit law, below (-1) and above (+1)."""
    points: Array
    """The profile's path: (nodes, parameters, samples)."""


def scan(target: Objective, start: Array, limits: Mapping[int, Array]) -> Scanned:
    """`limits` has the height of the limit law on each side that has one.

    An end with no limit law beyond it is no rival: the climb may go on past it.
    """
    family, problems = target.family, chart_problems(target)
    assert family.scan
    index = family.parameters.index(family.scan.parameter)
    grid = np.linspace(np.log(family.scan.lowest), np.log(family.scan.highest), family.scan.points)
    points, profile = _trace(target, start, index, grid)

    ends = {side: profile[row].copy() for side, row in ((-1, 0), (1, -1)) if side in limits}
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
    slow = {limit.runaway.get(family.scan.parameter) for limit in family.limits if limit.slow}
    for side, end in ends.items():
        last, before = (-1, -2) if side > 0 else (0, 1)
        # A profile that is above its limit must turn somewhere, and come down to it.
        may_turn = (end > limits[side] + MARGIN) | (side in slow)
        if (rising := np.flatnonzero(may_turn & (end > profile[before]))).size:
            path = points[[before, last]][..., rising]
            peak, end[rising] = _remote_peak(target[rising], index, path, end[rising])
            wins = peak.value > best.value[rising]
            best.replace(rising[wins], peak[wins])
    return Scanned(best, ends, points)


def _remote_peak(target: Objective, index: int, path: Array, height: Array) -> tuple[Peak, Array]:
    """Follow a rising profile on from the last two points of its `path`, until it turns.

    Also gives the last height of a profile that never does, and -inf for one that did.
    """
    problems, (earlier, point) = chart_problems(target), path.copy()
    place, going = point[index, 0], np.arange(len(height))
    lengthening = np.log(_STRIDE) / np.log(place / earlier[index, 0])
    while going.size and abs(place := _STRIDE * place) < _FARTHEST:
        guess = (point + lengthening * (point - earlier))[:, going]
        starts = np.delete(np.stack([guess, point[:, going]], axis=1), index, axis=0)
        held = newton.holding(newton.among(problems, going), index, np.full(going.size, place))
        found = newton.climb(held, newton.highest(held(None), starts)[0], None, 1e-8, 60)
        higher = found.value > height[going]
        going, lengthening = going[higher], 1.0
        earlier[:, going], height[going] = point[:, going], found.value[higher]
        point[:, going] = np.insert(found.point[:, higher], index, place, axis=0)
    turned = np.setdiff1d(np.arange(len(height)), going)
    peak = Peak(point, np.full(len(height), -np.inf), newton.unit_axes(point), height > np.inf)
    if turned.size:
        peak.replace(turned, _along_ridge(target[turned], index, point[:, turned]))
    return peak, np.where(np.isfinite(peak.value), -np.inf, height)


def _along_ridge(target: Objective, index: int, start: Array) -> Peak:
    """Climb in the logarithm of the scanned coordinate, in which a remote ridge is straight."""
    side = np.sign(start[index, 0])

    def unfolded(points: Array) -> Array:
        points = points.copy()
        points[index] = side * np.exp(points[index])
        return points

    def problems(which: Array | None) -> newton.Function:
        function = chart_problems(target)(which)
        return lambda points: function(unfolded(points))

    folded = start.copy()
    folded[index] = np.log(side * start[index])
    peak = newton.climb(problems, folded)
    peak.point = unfolded(peak.point)
    peak.axes[index] *= peak.point[index]
    return peak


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
                state = target.given(fixed[None, None])
                point = target.best_first(state)
                height = np.fmax(target.at(state, point)[0], -np.inf)
            else:
                guess = start if node == middle else points[back]
                if node not in (middle, middle + 1):
                    guess = 2 * guess - points[back - path.step]
                problems = newton.holding(chart_problems(target), index, fixed)
                peak = newton.climb(problems, np.delete(guess, index, axis=0), axes, 1e-7, 60)
                point, height, axes = peak.point, peak.value, peak.axes
            points[node], profile[node] = np.insert(point, index, fixed, axis=0), height
    return points, profile
