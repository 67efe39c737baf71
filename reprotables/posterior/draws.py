"""Posterior summaries and effective sample sizes from the draws of chains."""

from collections.abc import Callable
from functools import partial

import numpy as np

from reprotables.lifetimes.family import Family
from reprotables.numerics.arrays import CACHED_VALUES, Array, expm1, pieces, shortest_window
from reprotables.posterior.engine import Request, Summaries, Summary, gathered
from reprotables.posterior.losses import Expectations
from reprotables.posterior.precision import Points

_BATCHES = 25


def _mean(values: Array) -> Array:
    """Along the last axis, by BLAS, which is several times faster than `mean`."""
    count = values.shape[-1]
    return np.asarray(np.vecdot(values, np.ones(count, values.dtype)) / count)


def effective_size(draws: Array, variance: Array | None = None) -> Array:
    """By batch means along the last axis. It cannot tell sizes below the number of batches."""
    if variance is None:  # a few hundred draws give it well enough
        variance = draws[..., :: max(1, draws.shape[-1] // 200)].var(axis=-1)
    length = draws.shape[-1] // _BATCHES
    batches = draws[..., : length * _BATCHES].reshape(*draws.shape[:-1], _BATCHES, length)
    between = _mean(batches).var(axis=-1, ddof=1)
    # The reciprocal of a variance on few degrees of freedom is too large by this factor.
    return np.asarray(variance / between * _BATCHES * (_BATCHES - 3) / (_BATCHES - 1))


def summarise_draws(family: Family, free: Array, request: Request) -> Summaries:
    """`free` is (parameters, samples, draws)."""
    parts = pieces(free.shape[1], CACHED_VALUES // free.shape[-1])
    return gathered([_summarise(family, free[:, piece], request[piece]) for piece in parts])


def _summarise(family: Family, free: Array, request: Request) -> Summaries:
    points, found = Points(family, free), Summaries([])
    for target in request.targets:
        draws = points.summarised(target, partial(_Draws, request.mle_of(target)))
        size = effective_size(draws.centred, draws.sd**2)
        found.diagnostics[f"ess:{target.name}"] = size.astype(float)
        estimates = [loss.estimate(draws) for loss in request.losses]
        interval = None
        if request.level:
            interval = _interval(draws.values, request.level, request.equal_tails)
        found.targets.append(Summary(draws.mean, draws.sd, estimates, interval))
    return found


class _Draws(Expectations):
    def __init__(self, find_mle: Callable[[], Array], values: Array) -> None:
        self.values, self.mean, self.find_mle = values, values.mean(axis=-1), find_mle
        self.centred = values - self.mean[:, None]
        self.sd = np.sqrt(np.vecdot(self.centred, self.centred) / values.shape[-1])

    def expect(self, function: Callable[[Array], Array]) -> Array:
        return np.asarray(np.mean(function(self.values.astype(float)), axis=-1))

    def exponential_mean(self, c: float) -> Array:
        exponent = -float(c) * self.centred
        shift = np.log1p(_mean(expm1(exponent)))
        if np.isinf(shift).any():
            top = exponent.max(axis=-1)
            shift = top + np.log(np.exp(exponent - top[:, None]).mean(axis=-1))
        return np.asarray(self.mean - shift.astype(float) / c)


def _interval(values: Array, level: float, equal_tails: bool) -> tuple[Array, Array]:
    if equal_tails:
        lower, upper = np.quantile(values, [(1 - level) / 2, (1 + level) / 2], axis=-1)
        return lower, upper
    count = values.shape[-1]
    tail = count - min(int(level * count + 1e-9), count - 1)
    if 4 * tail > count:
        return shortest_window(np.sort(values, axis=-1), level)
    # Only the two tails can hold an end of the window. A thinned chain says where they begin.
    thinned = np.sort(values[:, :: max(1, count // 400)], axis=-1)
    place = min(int(1.5 * tail / count * thinned.shape[-1]) + 8, thinned.shape[-1] // 2)
    low, high = thinned[:, place], thinned[:, -1 - place]
    outside = (values < low[:, None]) | (values > high[:, None])
    ends = np.empty((2, len(values), tail), values.dtype)
    for index, draws in enumerate(values):
        (tails := draws.compress(outside[index])).sort()
        if len(tails) < tail or tails[tail - 1] >= low[index] or tails[-tail] <= high[index]:
            tails = np.sort(draws)
        ends[0, index], ends[1, index] = tails[:tail], tails[-tail:]
    lower, upper = ends[:, np.arange(len(values)), np.argmin(ends[1] - ends[0], axis=-1)]
    return lower, upper
