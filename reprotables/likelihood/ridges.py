"""What lies around a peak: the profile of each coordinate, followed outwards on both sides.

Curvature describes a peak's own neighbourhood only. A profile can level off towards another law,
or dip and then rise to a higher peak, and the walk sees both.
"""

from dataclasses import dataclass

import numpy as np

from reprotables.numerics import newton
from reprotables.numerics.arrays import Array
from reprotables.numerics.newton import Peak, Problems

MARGIN = 1e-6
"""How much higher than every rival a peak must be to count as a maximum."""
SIDES = (-1, 1)
_DEPTH = 3.5
"""A walk ends at this fall, just outside a 99% region."""
_FIRST_STEP = 1.6
"""In standard errors, or in units of the coordinate where those are shorter."""
_FARTHEST = 100.0
"""In first steps. That takes a logarithm a third of the way to where it would overflow."""
_NOISIEST = 1e-4
"""Where rounding is larger, a formula is losing its digits, and a walk goes no further."""
_MOST_STEPS, _MOST_FAILURES = 40, 4


@dataclass(frozen=True)
class Ridges:
    falls: Array
    """Whether each profile is seen to fall below the peak: (sides, parameters, samples)."""
    rises: Array
    """For each sample, whether some profile turns upwards."""
    rival: Array
    """Where one does, the highest point that it reaches: (parameters, samples)."""
    path: Array
    """The points passed, but for those on a level stretch: (points, parameters, samples).

    Where a sample has fewer than another, the rest are NaN."""


def follow_ridges(problems: Problems, peak: Peak) -> Ridges:
    """All the walks, one for each side, coordinate and sample, advance as one batch."""
    size, samples = peak.point.shape
    side, held, owner = np.indices((len(SIDES), size, samples)).reshape(3, -1)
    start, walks = peak[owner], np.arange(len(owner))
    heading, axes = _along_and_across(start.axes, held)
    heading *= np.take(SIDES, side)
    first = _FIRST_STEP * np.fmin(start.spread, newton.unit_length(start.point))[held, walks]
    # Far out on a level ridge rounding makes small peaks. They fall by much less than their
    # curvature promises, where a true peak just above a level ridge falls by a tenth of it.
    least_fall = np.maximum(MARGIN, 0.01 * (first / start.spread[held, walks]) ** 2 / 2)

    point, height, step = start.point.copy(), start.value.copy(), first.copy()
    longest, path = np.full(len(walks), np.inf), []
    rival, rival_height = point.copy(), np.full(len(walks), -np.inf)
    falls, failures, going = np.zeros(len(walks), dtype=bool), np.zeros(len(walks)), walks
    for _ in range(_MOST_STEPS):
        # The others may follow as they have so far, or stop, as at the end of a range.
        move = (heading * step)[:, going]
        alone = move * (np.arange(size)[:, None] == held[going])
        guesses = point[:, None, going] + np.stack([move, alone], axis=1)
        top, part = start.value[going], newton.among(problems, owner[going])
        found = _profile_point(part, guesses, axes[..., going], top)

        fall, noise = (
            top - found.value,
            _noise(part(None), found.point, move / step[going] * first[going]),
        )
        found.converged &= noise < _NOISIEST * np.maximum(1, fall)
        falls[going] |= found.converged & (fall > least_fall[going] + 10 * noise)
        # A step that ends low is halved if it may have passed over a peak, or over the whole slope.
        shortest = np.where(top - height[going] < 0.3, 0.3, 2.5) * first[going]
        overshot = ~(fall < _DEPTH) & (step[going] > shortest)
        is_taken, has_failed = found.converged & (fall < _DEPTH), ~found.converged & ~overshot
        moved, found = going[is_taken], found[is_taken]
        path.append(np.full_like(point, np.nan))
        is_new = (np.abs(found.value - height[moved]) > 1e-3) | (len(path) == 1)
        path[-1][:, moved[is_new]] = found.point[:, is_new]
        has_risen = (
            found.value > np.minimum(height, start.value)[moved] + MARGIN + 10 * noise[is_taken]
        )
        is_rival = has_risen & (found.value > rival_height[moved])
        rival[:, moved[is_rival]] = found.point[:, is_rival]
        rival_height[moved[is_rival]] = found.value[is_rival]
        heading[:, moved] = (found.point - point[:, moved]) / step[moved]
        point[:, moved], axes[..., moved], height[moved] = found.point, found.axes, found.value

        travelled = np.abs(point - start.point)[held, walks]
        longest[going[overshot]] = step[going[overshot]] / 2
        step[moved] = np.minimum(2 * step, np.maximum(2 * first, travelled / 2))[moved]
        step[going[has_failed]] /= 3
        np.minimum(step, longest, out=step)
        failures[going[has_failed]] += 1
        goes_on = (failures < _MOST_FAILURES) & (travelled < _FARTHEST * first)
        if not (going := going[(is_taken | overshot | has_failed) & goes_on[going]]).size:
            break
    best = rival_height.reshape(-1, samples).argmax(axis=0) * samples + np.arange(samples)
    rises, passed = rival_height[best] > -np.inf, np.stack(path, axis=1).reshape(size, -1, samples)
    return Ridges(falls.reshape(len(SIDES), size, samples), rises, rival[:, best], _packed(passed))


def _packed(points: Array) -> Array:
    """From (parameters, points, samples) with gaps, each sample's own points first."""
    is_gap = np.isnan(points[0])
    order = np.argsort(is_gap, axis=0, kind="stable")[: (~is_gap).sum(axis=0).max()]
    return np.take_along_axis(points, order[None], axis=1).swapaxes(0, 1)


def _profile_point(problems: Problems, guesses: Array, axes: Array, top: Array) -> Peak:
    """The highest point along the axes, found precisely only where it is nearly at the `top`."""
    found = newton.climb(problems, newton.highest(problems(None), guesses)[0], axes, 1e-4, 40)
    if (close := np.flatnonzero(found.converged & (np.abs(top - found.value) < 0.01))).size:
        rough = found[close]
        exact = newton.climb(newton.among(problems, close), rough.point, rough.axes, 1e-8, 40)
        found.replace(close, exact)
    return found


def _noise(function: newton.Function, point: Array, step: Array) -> Array:
    """The rounding in a function's values, from fourth differences over a small part of a step."""
    values = function(point[:, None] + step[:, None] * 1e-3 * np.arange(-3, 4)[:, None])
    return np.asarray(np.abs(np.diff(values, 4, axis=0)).max(axis=0) / 4)


def _along_and_across(axes: Array, held: Array) -> tuple[Array, Array]:
    """The direction of a coordinate's profile, for a unit step in it, and axes that hold it."""
    walks = np.arange(len(held))
    turn = np.linalg.qr(np.nan_to_num(axes[held, :, walks])[..., None], mode="complete").Q
    turned = np.einsum("ijb,bjk->ikb", axes, turn)
    turned[held, 1:, walks] = 0  # as they are, but for rounding
    return turned[:, 0] / turned[held, 0, walks], np.ascontiguousarray(turned[:, 1:])
