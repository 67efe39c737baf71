"""Gauss-Legendre nodes that cover a peak of a log density, along many lines at once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from reprotables.numerics.arrays import Array

LogDensity = Callable[[Array], Array]
Bounds = tuple[float, float]
_GOLDEN = (5**0.5 - 1) / 2
_FARTHEST = 500.0
"""A density that has not fallen this far out, in logarithms, is taken never to fall."""


@dataclass(frozen=True)
class Line:
    """Nodes of one coordinate, along a new first axis."""

    nodes: Array
    log_weight: Array
    edge: Array
    closed: Array


def ascend(
    function: LogDensity, start: Array, bounds: Bounds, spread: Array
) -> tuple[Array, Array, Array]:
    """Newton's method in one coordinate at every node at once: the mode, its value, its spread."""
    point = np.clip(start, *bounds)
    value, spread = function(point), np.clip(spread, 1e-12, None) + np.zeros_like(point)
    radius = np.maximum(2.0, 4 * spread)
    for _ in range(40):
        h = 0.3 * np.minimum(spread, radius)
        up, down = function(point + h), function(point - h)
        curvature = np.abs(2 * value - up - down) / h**2 + radius**-2 / 100
        spread = np.where(np.isfinite(curvature), curvature**-0.5, spread / 10)
        step = np.clip(np.nan_to_num((up - down) / (2 * h) / curvature), -radius, radius)
        step = np.clip(point + step, *bounds) - point
        relevant = value > np.fmax.reduce(value, axis=0) - 1e4
        moving = np.abs(step) > 0.5 * spread
        if not (moving & relevant).any():
            break
        tried = function(point + step)
        better = tried >= value
        point, value = np.where(better, point + step, point), np.where(better, tried, value)
        # At the top a step fails by rounding, and a shorter radius would spoil the spread.
        overshot = moving & ~better
        radius = np.where(overshot, np.abs(step) / 4 + 1e-12, np.maximum(radius, 2 * np.abs(step)))
    return point, value, spread


def _reach(
    function: LogDensity, centre: Array, value: Array, first: Array, room: Array, depth: float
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


def cover(
    function: LogDensity,
    centre: Array,
    value: Array,
    spread: Array,
    bounds: Bounds,
    count: int,
    depth: float,
    even: Array | bool = False,
) -> Line:
    """`count` nodes around each `centre`, out to a fall of `depth` or to the bounds."""
    room_below, room_above = centre - bounds[0], bounds[1] - centre
    below, closed_below = _reach(function, centre, value, -spread, room_below, depth)
    above, closed_above = _reach(function, centre, value, spread, room_above, depth)
    scale = np.where(even, below + above, np.minimum(2.5 * spread, below + above))
    low, high = np.arcsinh(-below / scale), np.arcsinh(above / scale)
    # Each line starts a different share of a node spacing lower, so that no two lines align.
    stagger = (np.arange(len(centre)) * _GOLDEN % 1).astype(centre.dtype)[:, None]
    low -= (high - low) * stagger * (np.pi / count)
    np.fmax(low, np.arcsinh(-room_below / scale), out=low)
    nodes, weights = _legendre(count, centre.dtype)
    growth = np.exp((low + high) / 2 + (high - low) / 2 * nodes)
    shrink = 1 / growth
    edge = np.zeros(growth.shape, dtype=bool)
    edge[0], edge[-1] = ~(below >= room_below), above < room_above
    log_weight = np.log((growth + shrink) * (weights * (scale * (high - low) / 4)))
    return Line(
        centre + scale / 2 * (growth - shrink), log_weight, edge, closed_below & closed_above
    )
