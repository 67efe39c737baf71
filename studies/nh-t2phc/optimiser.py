"""The Nelder-Mead simplex with R's default settings, for a batch of two-parameter problems."""

from collections.abc import Callable

import numpy as np

from reprotables.toolkit import Array

TOLERANCE, MOST_EVALUATIONS, NOT_FINITE = 2.0**-26, 500, 1e35
Problems = Callable[[Array], Callable[[Array], Array]]
"""For the problems with these indices, a function from points (2, problems) to values."""


def minimise(problems: Problems, start: tuple[float, float], count: int) -> Array:
    """The lowest point of each run that converges, and NaN for one that does not."""
    active, found = np.arange(count), np.full((2, count), np.nan)
    function = problems(active)

    def vertex(point: Array) -> Array:
        value = function(point)
        return np.array([*point, np.where(np.isfinite(value), value, NOT_FINITE)])

    corners = np.add(start, 0.1 * np.abs(start).max() * np.array([[0, 0], [1, 0], [0, 1]]))
    simplex = np.array([vertex(corner[:, None] + np.zeros(count)) for corner in corners])
    enough = TOLERANCE * (np.abs(simplex[0, 2]) + TOLERANCE)
    used, done = np.full(count, 3), np.zeros(count, dtype=bool)
    while active.size:
        order = np.argsort(simplex[:, 2], axis=0, kind="stable")
        best, middle, worst = np.take_along_axis(simplex, order[:, None], axis=0)
        done |= used > MOST_EVALUATIONS
        converged = ~done & (worst[2] <= best[2] + enough)
        found[:, active[converged]] = best[:2, converged]
        done |= converged

        centre = (best[:2] + middle[:2]) / 2
        reflected = vertex(2 * centre - worst[:2])
        last = np.where(reflected[2] < worst[2], reflected, worst)
        expands = reflected[2] < best[2]
        second = vertex(np.where(expands, 2 * last[:2] - centre, (last[:2] + centre) / 2))
        last = np.where(second[2] < last[2], second, last)
        shrinks = ~(last[2] < worst[2]) & ~done
        if shrinks.any():
            middle, last = (
                np.where(shrinks, vertex((best[:2] + each[:2]) / 2), each)
                for each in (middle, last)
            )
        simplex, used = np.array([best, middle, last]), used + 2 + 2 * shrinks
        if 8 * done.sum() >= done.size:
            active, enough, used, simplex = (x[..., ~done] for x in (active, enough, used, simplex))
            done, function = done[~done], problems(active)
    return found
