"""Damped Newton ascent for a batch of functions, with derivatives by finite differences.

Each problem carries `axes`: a matrix whose columns are about one standard error long and
uncorrelated. Differences are taken along them, so a narrow ridge is measured as well as a round
hill, and at the top axes @ axes.T is the inverse of the observed information. With fewer axes than
coordinates, or with a zero axis, a climb stays within the directions that are left.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np

from reprotables.numerics.arrays import Array, chosen

Function = Callable[[Array], Array]
"""From points (parameters, points, problems) to values (points, problems)."""
Problems = Callable[[Array | None], Function]
"""The function of a subset of the problems, or of all of them given None."""

PROBE = 1e-3
LONGEST_AXIS = 300.0
_FIRST_RADIUS = 2.0
_ROUNDING = 1e-15
"""The error of a function's value, as a share of it."""
_NEARLY_THERE = 1e-5
"""A climb that can take no further step has arrived only if it expected to gain less than this."""


@dataclass
class Peak:
    point: Array
    value: Array
    axes: Array
    converged: Array

    @property
    def spread(self) -> Array:
        """The standard error of each coordinate: (parameters, problems)."""
        return np.sqrt((self.axes**2).sum(axis=1))

    @property
    def is_sharp(self) -> Array:
        """Whether every coordinate is known to within two units."""
        return np.asarray(self.spread.max(axis=0) < 2)

    def replace(self, which: Array, other: "Peak") -> None:
        self.point[:, which], self.axes[..., which] = other.point, other.axes
        self.value[which], self.converged[which] = other.value, other.converged

    def __getitem__(self, which: Array) -> "Peak":
        point, axes = chosen(self.point, which), chosen(self.axes, which)
        return Peak(point, self.value[which], axes, self.converged[which])


def unit_axes(point: Array) -> Array:
    return np.eye(len(point))[..., None] * np.full(point.shape[-1], 0.3)


def released(axes: Array) -> Array:
    """With an axis again for each coordinate that was held."""
    axes = np.nan_to_num(axes)
    return np.asarray(axes + unit_axes(axes[:, 0]) * (axes == 0).all(axis=1))


def along(axes: Array, offsets: Array) -> Array:
    """The displacements (parameters, points, problems) for offsets (axes, points)."""
    return np.matmul(offsets.T.astype(axes.dtype), axes)


@cache
def stencil(size: int) -> Array:
    eye = np.eye(size)
    pairs = [eye[i] + eye[j] for i, j in combinations(range(size), 2)]
    return np.array([np.zeros(size), *eye, *-eye, *pairs]).T


def differences(values: Array, size: int, step: float | Array) -> tuple[Array, Array]:
    """The gradient and the negative Hessian, from the values on the stencil."""
    centre, up, down = values[0], values[1 : 1 + size], values[1 + size : 1 + 2 * size]
    curvature = np.empty((size, size, len(centre)))
    curvature[range(size), range(size)] = 2 * centre - up - down
    for row, (i, j) in enumerate(combinations(range(size), 2), start=1 + 2 * size):
        curvature[i, j] = curvature[j, i] = up[i] + up[j] - centre - values[row]
    return (up - down) / (2 * step), curvature / step**2


def probe(function: Function, point: Array, axes: Array, step: float | Array) -> Array:
    return function(point[:, None] + along(axes * step, stencil(axes.shape[1])))


def shortened(axes: Array, point: Array) -> Array:
    """Axes cut to a length over which a curved ridge still looks straight to a probe."""
    return np.asarray(axes / np.maximum(1, _lengths(axes, unit_length(point)) / 2))


def _lengths(axes: Array, unit: Array) -> Array:
    return np.sqrt(((axes / unit[:, None]) ** 2).sum(axis=0))


def unit_length(point: Array) -> Array:
    """What counts as a unit step: 1 in a logarithm, but a location parameter may be huge."""
    return np.maximum(1, np.abs(point) / 30)


def whiten(
    axes: Array, gradient: Array, curvature: Array, longest: float | Array = LONGEST_AXIS
) -> tuple[Array, Array, Array]:
    """New axes of unit curvature, the gradient along them, and whether the surface is concave.

    This is Cholesky's elimination, made to go uphill everywhere by taking each pivot's size.
    """
    axes, gradient, curvature = axes.copy(), gradient.copy(), curvature.copy()
    concave = np.ones(axes.shape[-1], dtype=bool)
    for j in range(len(gradient)):
        floor = ((axes[:, j] / longest) ** 2).sum(axis=0)
        concave &= curvature[j, j] > floor
        # Along a zero axis the differences are rounding noise, which must not reach the others.
        pivot = np.where(floor > 0, np.maximum(np.abs(curvature[j, j]), floor), np.inf)
        for i in range(j + 1, len(gradient)):
            share = curvature[i, j] / pivot
            axes[:, i] -= share * axes[:, j]
            gradient[i] -= share * gradient[j]
            curvature[i, j + 1 :] -= share * curvature[j, j + 1 :]
        axes[:, j] /= np.sqrt(pivot)
        gradient[j] /= np.sqrt(pivot)
    return axes, gradient, concave


def climb(
    problems: Problems,
    start: Array,
    axes: Array | None = None,
    tolerance: float = 1e-10,
    iterations: int = 200,
) -> Peak:
    """Climb until the predicted gain is below `tolerance`, along axes that are shown to be right.

    Along the wrong axes a flat ridge passes for a top, and so does a slope that rounding hides.
    """
    count = start.shape[1]
    axes = unit_axes(start) if axes is None else axes.copy()
    peak = Peak(start.copy(), np.full(count, -np.inf), axes, np.zeros(count, dtype=bool))
    active, function, size = np.arange(count), problems(None), axes.shape[1]
    point, value, step = peak.point, peak.value, np.zeros_like(peak.point)
    radius, gain = np.full(count, _FIRST_RADIUS), np.full(count, np.inf)
    done, converged = np.zeros((2, count), dtype=bool)
    for _ in range(iterations):
        # Where the values are huge, longer probes keep the differences above the rounding.
        rounding = _ROUNDING * np.where(value > -np.inf, np.abs(value), 0)
        unit, stretch = unit_length(point), np.maximum(1, np.sqrt(1e3 * rounding) / PROBE)
        lengths = _lengths(axes, unit)
        share = np.minimum(stretch, 2 / np.maximum(lengths, 1e-300))
        values = probe(function, point + step, probed := axes * share, PROBE)
        better = (values[0] >= value - 1e-13 - 100 * rounding) & np.isfinite(values[0]) & ~done
        point, value = np.where(better, point + step, point), np.where(better, values[0], value)

        slopes, curvature = differences(values, size, PROBE)
        new_axes, gradient, _ = whiten(probed, slopes, curvature, LONGEST_AXIS * unit)
        new_lengths, predicted = _lengths(new_axes, unit), (gradient**2).sum(axis=0) / 2
        # Along a nearly level axis, Newton's steps would crawl. Go a whole unit while it rises.
        crawls = (new_lengths > 0.99 * LONGEST_AXIS) & (size * gradient**2 > 2 * tolerance)
        moves = np.where(crawls, np.copysign(1 / LONGEST_AXIS, gradient) + gradient, gradient)
        newton = (new_axes * moves).sum(axis=1)
        length = np.abs(newton / unit).max(axis=0)
        measured = better & np.isfinite(length)
        too_long = np.abs(curvature[range(size), range(size)]) > 9 * share**2
        predicted[(too_long | (new_lengths > 3 * lengths)).any(axis=0)] = np.inf
        gain = np.where(better, np.where(measured, predicted, np.inf), gain)
        arrived = measured & (gain < tolerance + rounding)

        taken = np.abs(step / unit).max(axis=0)
        radius = np.where(better, np.maximum(radius, 2 * taken), taken / 4)
        step = np.where(measured, newton / np.maximum(1, length / radius), step * ~better / 4)
        axes = np.where(measured, new_axes, np.where(better, axes / 30, axes))
        shortest = 1e-9 * lengths.min(axis=0, where=lengths > 0, initial=1) + 1e-15
        stalled = ~better & ~done & ~(taken >= shortest)
        converged |= arrived | (stalled & (gain < _NEARLY_THERE + 100 * rounding))
        done |= arrived | stalled

        if 2 * done.sum() >= done.size:
            peak.replace(active, Peak(point, value, axes, converged))
            if done.all():
                return peak
            going = ~done
            active, value, radius, gain = (each[going] for each in (active, value, radius, gain))
            point, step, axes = (chosen(each, going) for each in (point, step, axes))
            done, converged, function = done[going], converged[going], problems(active)
    peak.replace(active, Peak(point, value, axes, converged))
    return peak


def highest(function: Function, candidates: Array) -> tuple[Array, Array]:
    """For each problem the best of its candidates (parameters, points, problems), and its value."""
    values = function(candidates)
    values = np.where(values < np.inf, values, -np.inf)
    point, value = candidates[:, 0], values[0]
    for index in range(1, len(values)):
        point = np.where(values[index] > value, candidates[:, index], point)
        value = np.maximum(value, values[index])
    return point, value


def highest_few(function: Function, candidates: Array, count: int) -> list[Array]:
    """Of candidates (parameters, points, problems), the highest for each problem, best first."""
    ranks = np.argsort(np.nan_to_num(-function(candidates), nan=np.inf), axis=0)
    return [
        np.take_along_axis(candidates, rank[None, None], axis=1)[:, 0] for rank in ranks[:count]
    ]


def climb_within(
    problems: Problems,
    start: Array,
    lower: Array,
    upper: Array,
    tolerance: float = 1e-10,
    iterations: int = 200,
) -> Peak:
    """The highest point in a box.

    Climb freely, then hold each stray coordinate on its bound, for as long as it pushes outwards.
    """
    if np.isinf([lower, upper]).all():
        return climb(problems, start, None, tolerance, iterations)
    peak = climb(problems, start, tolerance=tolerance, iterations=30)
    outwards, eye = np.zeros(start.shape), np.eye(len(start))[..., None]
    which = np.arange(start.shape[1])
    for turn in range(2 * len(start) + 1):
        part, point, held = among(problems, which), peak.point[:, which], outwards[:, which]
        inside = np.clip(point, lower[:, None], upper[:, None])
        now = np.where(held != 0, held, np.sign(point - inside))
        # One bound that was passed is binding. Of several, some may cease to be.
        if (np.count_nonzero(held, axis=0) > 1).any() and turn <= len(start):
            rises = part(None)(inside[:, None] - 1e-5 * eye * held) > peak.value[which] + 1e-10
            now[rises & (held != 0) & (inside == point).all(axis=0)] = 0
        again = (now != held).any(axis=0) | (~peak.converged[which] & (turn == 0))
        if not (which := which[again]).size:
            break
        outwards[:, which] = now[:, again]
        axes = unit_axes(inside[:, again]) * (now[:, again] == 0)
        found = climb(among(problems, which), inside[:, again], axes, tolerance, iterations)
        peak.replace(which, found)
    return peak


def among(problems: Problems, some: Array) -> Problems:
    return lambda which: problems(some if which is None else some[which])


def holding(problems: Problems, index: int, values: Array) -> Problems:
    """The same problems with coordinate `index` taken out and fixed at `values`."""

    def restricted(which: Array | None) -> Function:
        function, fixed = problems(which), values if which is None else values[which]
        return lambda points: function(np.insert(points, index, fixed, axis=0))

    return restricted


def polish(function: Function, peak: Peak) -> tuple[Peak, Array]:
    """A last step with derivatives good to eight digits, and whether the peak is concave."""
    size, probed = len(peak.point), shortened(peak.axes, peak.point)
    step = 4e-3 * np.maximum(1, np.abs(peak.value) / 100) ** 0.25

    ahead = stencil(size)
    on_axes, count = 1 + 2 * size, ahead.shape[1]
    both = np.hstack([ahead, -ahead[:, on_axes:]])
    # Backwards, the points on the axes are the same ones, with up and down exchanged.
    back = np.r_[0, 1 + size : on_axes, 1 : 1 + size, count : both.shape[1]]

    def central(h: Array) -> tuple[Array, Array]:
        values = function(peak.point[:, None] + along(probed * h, both))
        gradient, forward = differences(values[:count], size, h)
        return gradient, (forward + differences(values[back], size, h)[1]) / 2

    pairs = zip(central(step), central(2 * step), strict=True)
    gradient, curvature = ((4 * fine - coarse) / 3 for fine, coarse in pairs)  # Richardson
    longest = LONGEST_AXIS * unit_length(peak.point)
    axes, gradient, concave = whiten(probed, gradient, curvature, longest)
    moved = peak.point + (axes * gradient).sum(axis=1)
    value = function(moved[:, None])[0]
    better = value >= peak.value - 1e-13 * np.abs(peak.value)
    point, value = np.where(better, moved, peak.point), np.where(better, value, peak.value)
    return Peak(point, value, axes, peak.converged), concave
