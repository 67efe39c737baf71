"""Nested Gauss-Legendre nodes that follow a posterior, however curved its ridge.

The last parameter is integrated outermost. For each parameter in turn, given the nodes of those
after it, the grid finds the conditional mode, walks out on both sides until the profile has
fallen by `depth`, and spreads its nodes over that range, densest at the mode.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from reprotables.arrays import Array
from reprotables.inference import newton
from reprotables.inference.objective import ExponentiatedObjective
from reprotables.inference.posterior import Posterior
from reprotables.inference.priors import log_prior

Profile = Callable[[Array], Array]
_GOLDEN = (5**0.5 - 1) / 2
_FARTHEST = 500.0
"""A density that has not fallen this far out, in logarithms, is taken never to fall."""


@dataclass(frozen=True)
class Grid:
    free: list[Array]
    """Each parameter at each node, as arrays that broadcast to (inner, outer, samples)."""
    log_weight: Array
    edge: Array
    """Which nodes lie at an end of a range that no prior bound set."""
    closed: Array
    """For each sample, whether the density falls off in every direction."""


@dataclass(frozen=True)
class _Line:
    """Nodes of one coordinate, along a new first axis."""

    nodes: Array
    log_weight: Array
    edge: Array
    closed: Array


def build_grid(posterior: Posterior, counts: Sequence[int], depth: float) -> Grid:
    """`counts` gives the number of nodes for each parameter."""
    size, samples = len(counts), len(posterior)
    mode = posterior.mode()
    points = mode.point[:, None]
    log_weight, edge = np.zeros((1, samples)), np.zeros((1, samples), dtype=bool)
    closed = np.isfinite(mode.value)
    for index in range(size - 1, 0, -1):
        line, points = _outer_line(posterior, points, mode, index, counts[index], depth)
        log_weight = (log_weight + line.log_weight).reshape(-1, samples)
        edge = (edge | line.edge).reshape(-1, samples)
        if index == size - 1:
            closed &= line.closed[0]

    # Nearly all the work lies ahead, and none of it needs fine differences.
    target, free = posterior.cheapest(mode, exact_state=True).objective, posterior.to_free(points)
    state = posterior.objective.given(free[1:]).astype(target.dtype)
    free, log_weight = free.astype(target.dtype), log_weight.astype(target.dtype)
    rest = log_prior(posterior.priors[1:], free[1:])

    def conditional(first: Array) -> Array:
        return target.at(state, first) + posterior.priors[0].log_density(first) + rest

    guess = target.best_first(state) if isinstance(target, ExponentiatedObjective) else free[0]
    conditional_sd = np.abs(mode.axes[0, 0]).astype(target.dtype)
    top = float(posterior.upper[0])
    centre, value, spread = _ascend(
        conditional, guess, top, np.where(conditional_sd > 0, conditional_sd, 0.1)
    )
    line = _line(conditional, centre, value, spread, top, counts[0], depth)
    total = line.log_weight
    for nodes, row in zip(line.nodes, total, strict=True):
        np.fmax(row + conditional(nodes) + log_weight, -np.inf, out=row)
    closed &= (line.closed | ~(value > mode.value - depth)).all(axis=0)
    return Grid([line.nodes, *free[1:, None]], total, line.edge | edge, closed)


def _outer_line(
    posterior: Posterior, points: Array, mode: newton.Peak, index: int, count: int, depth: float
) -> tuple[_Line, Array]:
    """Nodes for coordinate `index` at each of the points, and the points that they give."""
    size, outer, samples = points.shape
    flat, upper = points.reshape(size, -1), posterior.upper[: index + 1]
    every = posterior if outer == 1 else posterior[np.tile(np.arange(samples), outer)]
    problems: newton.Problems = every.problems
    for later in range(size - 1, index, -1):
        problems = newton.holding(problems, later, flat[later])
    lower = np.full(index + 1, -np.inf)
    peak = (
        mode if outer == 1 else newton.climb_within(problems, flat[: index + 1], lower, upper, 1e-4)
    )
    spread = peak.spread[index]
    slope = np.nan_to_num((peak.axes[:index] * peak.axes[index]).sum(axis=1) / spread**2)

    def predicted(value: Array) -> Array:
        """The inner coordinates, by regression on this one for a few standard deviations."""
        shift = np.clip(value - peak.point[index], -6 * spread, 6 * spread)
        return np.asarray(peak.point[:index, None] + slope[:, None] * shift)

    def profile(value: Array) -> Array:
        inner = newton.holding(problems, index, value[0])
        found = newton.climb(inner, predicted(value)[:, 0], tolerance=1e-2, iterations=40)
        if (found.point > upper[:index, None]).any():
            return inner(None)(np.minimum(found.point, upper[:index, None])[:, None])
        return found.value[None]

    # On a bound the curvature at the mode says nothing of the range, so nodes are spread evenly.
    on_bound = np.asarray((peak.point >= upper[:, None]).any(axis=0))
    centre, value = peak.point[index][None], peak.value[None]
    first_step = np.where(on_bound, 0.3, spread)[None]
    line = _line(profile, centre, value, first_step, upper[index], count, depth, on_bound)
    nodes = line.nodes[:, 0]
    later_coordinates = np.broadcast_to(flat[index + 1 :, None], (size - index - 1, *nodes.shape))
    new = np.concatenate([predicted(nodes), nodes[None], later_coordinates])
    shape = (count, outer, samples)
    shaped = _Line(nodes, line.log_weight.reshape(shape), line.edge.reshape(shape), line.closed)
    return shaped, new.reshape(size, -1, samples)


def _ascend(
    function: Profile, start: Array, top: float, spread: Array
) -> tuple[Array, Array, Array]:
    """Newton's method in one coordinate at every node at once: the mode, its value, its spread."""
    point = np.minimum(start, top)
    value, spread = function(point), np.clip(spread, 1e-12, None) + np.zeros_like(point)
    radius = np.maximum(2.0, 4 * spread)
    for _ in range(40):
        h = 0.3 * np.minimum(spread, radius)
        up, down = function(point + h), function(point - h)
        curvature = np.abs(2 * value - up - down) / h**2 + radius**-2 / 100
        spread = np.where(np.isfinite(curvature), curvature**-0.5, spread / 10)
        step = np.clip(np.nan_to_num((up - down) / (2 * h) / curvature), -radius, radius)
        step = np.minimum(point + step, top) - point
        relevant = value > np.fmax.reduce(value, axis=0) - 1e4
        if not ((np.abs(step) > 0.5 * spread) & relevant).any():
            break
        tried = function(point + step)
        better = tried >= value
        point, value = np.where(better, point + step, point), np.where(better, tried, value)
        radius = np.where(better, np.maximum(radius, 2 * np.abs(step)), np.abs(step) / 4 + 1e-12)
    return point, value, spread


def _reach(
    function: Profile, centre: Array, value: Array, first: Array, room: Array | float, depth: float
) -> tuple[Array, Array]:
    """How far from the centre the function has fallen by `depth`, and whether it ever does.

    `first` is a signed standard deviation. The root of twice the fall grows about linearly with
    distance, so a secant on it arrives in a few steps.
    """
    goal, side = (2 * depth) ** 0.5, np.sign(first)
    limit = np.minimum(room, np.maximum(_FARTHEST, 100 * np.abs(first)))
    near, near_fall = np.zeros_like(centre), np.zeros_like(centre)
    far, far_fall = np.full_like(centre, np.inf), np.full_like(centre, np.inf)
    trial = np.minimum(
        1.08 * goal * np.minimum(np.abs(first), np.maximum(1, np.abs(centre) / 10)), limit
    )
    hopeless = ~np.isfinite(value)
    for _ in range(24):
        fall = np.sqrt(2 * np.maximum(value - function(centre + side * trial), 0))
        past = ~(fall < goal)
        near, near_fall = np.where(past, near, trial), np.where(past, near_fall, fall)
        far, far_fall = np.where(past, trial, far), np.where(past, fall, far_fall)
        done = (far_fall < 1.3 * goal) | (far < 1.1 * near) | (near >= limit) | hopeless
        if done.all():
            break
        share = np.nan_to_num((1.1 * goal - near_fall) / (far_fall - near_fall))
        between = near + np.clip(share, 0.3, 0.9) * (far - near)
        beyond = np.minimum(near * np.clip((1.1 * goal / near_fall) ** 1.6, 1.1, 4), limit)
        trial = np.where(done, trial, np.where(np.isfinite(far), between, beyond))
    return np.where(np.isfinite(far), far, near), np.isfinite(far) | (near >= room)


@cache
def _legendre(count: int, dtype: np.dtype) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return nodes.astype(dtype)[:, None, None], weights.astype(dtype)[:, None, None]


def _line(
    function: Profile,
    centre: Array,
    value: Array,
    spread: Array,
    top: float,
    count: int,
    depth: float,
    even: Array | bool = False,
) -> _Line:
    below, closed_below = _reach(function, centre, value, -spread, np.inf, depth)
    above, closed_above = _reach(function, centre, value, spread, top - centre, depth)
    scale = np.where(even, below + above, np.minimum(2.5 * spread, below + above))
    low, high = np.arcsinh(-below / scale), np.arcsinh(above / scale)
    # Each line starts a different share of a node spacing lower, so that no two lines align.
    stagger = (np.arange(len(centre)) * _GOLDEN % 1).astype(centre.dtype)[:, None]
    low -= (high - low) * stagger * (np.pi / count)
    nodes, weights = _legendre(count, centre.dtype)
    growth = np.exp((low + high) / 2 + (high - low) / 2 * nodes)
    shrink = 1 / growth
    edge = np.zeros(growth.shape, dtype=bool)
    edge[0], edge[-1] = True, above < top - centre
    log_weight = np.log((growth + shrink) * (weights * (scale * (high - low) / 4)))
    return _Line(
        centre + scale / 2 * (growth - shrink), log_weight, edge, closed_below & closed_above
    )
