"""Where a law's lifetimes lie, as far as its two formulas show."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from reprotables.lifetimes import is_built_in
from reprotables.lifetimes.family import Family
from reprotables.lifetimes.scipy_family import ScipyFamily
from reprotables.numerics.arrays import Array

Curve = Callable[[Array], Array]
_FARTHEST = 60.0
"""The logarithm of the longest time that is looked at, and minus that of the shortest."""
_TIMES = np.exp(np.sinh(np.linspace(-1, 1, 241) * np.arcsinh(_FARTHEST)))
_DISTANCES = np.array([1e-4, 1e-6, 1e-8, 1e-10])
_NUDGE = 1e-3
_SIDES = {"lower": -1, "upper": 1}


def _at(function: Callable[..., Array], parameters: Sequence[float], times: Array) -> Array:
    """NaN where a formula raises an error, as it may at times that no sample would reach."""
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            return np.asarray(function(times[:, None], *np.array(parameters, float)[:, None]))[:, 0]
    except (ArithmeticError, ValueError):
        if len(times) == 1:
            return np.full(1, np.nan)
        return np.concatenate([_at(function, parameters, x) for x in np.array_split(times, 2)])


def share_below_zero(family: Family, parameters: Sequence[float]) -> float:
    return float(np.fmax(_at(family.cdf, parameters, np.zeros(1))[0], 0))


def share_failing(family: Family, parameters: Sequence[float]) -> float:
    """The share of units that ever fail. It is below 1 where survival levels off."""
    if is_built_in(family) or isinstance(family, ScipyFamily) or family.longest_life < np.inf:
        return 1.0
    highest = np.fmax.reduce(_at(family.cdf, parameters, _TIMES), initial=0)
    return float(highest) if highest < 1 - 1e-6 else 1.0


def moving_end(family: Family, parameters: Sequence[float]) -> tuple[str, list[str]] | None:
    """An end of the support that moves, "lower" or "upper", and the parameters that move it."""
    # At round values an end can hide: behind an even power, or at a threshold of exactly 0.
    near = np.array([value * (1 - _NUDGE / np.pi) or _NUDGE for value in parameters])
    points = [near, *(near * (1 - _NUDGE * np.eye(len(near))))]
    for end, side in _SIDES.items():
        if places := _places(family, [point.tolist() for point in points], side):
            moved = ~np.isclose(places[1:], places[0], rtol=1e-9, atol=0) & ~np.isnan(places[1:])
            if names := [name for name, x in zip(family.parameters, moved, strict=True) if x]:
                return end, names
    return None


def _places(family: Family, points: list[list[float]], side: int) -> list[float]:
    """One end of the support at each point. Empty if at the first it is 0 or infinity."""
    if isinstance(family, ScipyFamily):
        places = [family.support(*point)[int(side > 0)] for point in points]
        return places if 0 < places[0] < np.inf else []

    def log_tail(times: Array, *parameters: Array) -> Array:
        log_survival = family.log_survival(times, *parameters)
        return log_survival if side > 0 else np.log(-np.expm1(log_survival))

    middle = _middle(family, points[0])
    for function in (family.log_density, log_tail):
        first, *others = (partial(_at, function, point) for point in points)
        if _is_end(first, place := _last_inside(first, middle, side), side):
            pairs = zip(others, points[1:], strict=True)
            return [place, *(_last_inside(x, _middle(family, at), side) for x, at in pairs)]
    return []


def _middle(family: Family, parameters: Sequence[float]) -> float:
    """A time inside the support. The median's search alone can stray where a formula is NaN."""
    times = np.append(_at(family.quantile, parameters, np.array([0.5])), _TIMES)
    times = times[(times > 0) & (times < family.longest_life)]
    gaps = np.abs(_at(family.cdf, parameters, times) - 0.5)
    return float(times[np.argmin(np.nan_to_num(gaps, nan=np.inf))])


def _last_inside(curve: Curve, start: float, side: int) -> float:
    """Going from `start` to one side, the last time before the curve gives out; else NaN.

    It gives out where it is not finite, or where it has reached a floor that its formula sets.
    """
    times = start * np.exp(side * np.append(0, np.geomspace(1e-6, _FARTHEST, 40)))
    floor = curve(times[-1:])
    for _ in range(19):
        inside = np.isfinite(values := curve(times)) & (values != floor)
        if inside.all() or not inside[0]:
            return np.nan
        beyond = int(np.argmin(inside))
        times = np.linspace(times[beyond - 1], times[beyond], 9)
        if np.isclose(times[0], times[-1], rtol=1e-14, atol=0):
            break
    return float(times[0])


def _is_end(curve: Curve, place: float, side: int) -> bool:
    """Whether the law ends there, or the formula has only run out of floating-point numbers.

    Towards a true end the density or the tail is a power of the distance left, so its logarithm
    moves as far with each factor of 100. Towards an overflow or an underflow it settles.
    """
    if np.isnan(place):
        return False
    moves = np.diff(curve(place * (1 - side * _DISTANCES)))
    return any(abs(far) > 1 and near / far > 0.5 for far, near in pairwise(moves))
