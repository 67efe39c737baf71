"""Posterior summaries and effective sample sizes from the draws of chains."""

import numpy as np

from reprotables.arrays import Array, expm1
from reprotables.inference.intervals import shortest_window
from reprotables.inference.objective import CACHED_VALUES
from reprotables.inference.posterior import Request, Summaries, Summary, gathered
from reprotables.lifetimes.family import Family

_BATCHES = 25


def effective_size(draws: Array, variance: Array) -> Array:
    """By batch means along the last axis. It cannot tell sizes below the number of batches."""
    length = draws.shape[-1] // _BATCHES
    batches = draws[..., : length * _BATCHES].reshape(*draws.shape[:-1], _BATCHES, length)
    between = batches.mean(axis=-1).var(axis=-1, ddof=1)
    # The reciprocal of a variance on few degrees of freedom is too large by this factor.
    return np.asarray(variance / between * _BATCHES * (_BATCHES - 3) / (_BATCHES - 1))


def summarise_draws(family: Family, free: Array, request: Request) -> Summaries:
    """`free` is (parameters, samples, draws)."""
    width = max(1, CACHED_VALUES // free.shape[-1])
    starts = range(0, free.shape[1], width)
    return gathered([_summarise(family, free[:, i : i + width], request) for i in starts])


def _summarise(family: Family, free: Array, request: Request) -> Summaries:
    parameters, found = family.from_free(free), Summaries([])
    for target in request.targets:
        values = target.value(family, parameters)
        mean = values.mean(axis=-1)
        centred = values - mean[:, None]
        variance = np.vecdot(centred, centred) / values.shape[-1]
        found.diagnostics[f"ess:{target.name}"] = effective_size(centred, variance).astype(float)
        estimates = [mean + _linex_shift(centred, c) if c else mean for c in request.constants]
        interval = _interval(values, request.level, request.equal_tails) if request.level else None
        found.targets.append(Summary(mean, np.sqrt(variance), estimates, interval))
    return found


def _linex_shift(centred: Array, constant: float) -> Array:
    """The LINEX estimate less the mean, accurate however small the constant."""
    exponent = -float(constant) * centred
    shift = np.log1p(expm1(exponent).mean(axis=-1))
    if np.isinf(shift).any():
        top = exponent.max(axis=-1)
        shift = top + np.log(np.exp(exponent - top[:, None]).mean(axis=-1))
    return np.asarray(-shift.astype(float) / constant)


def _interval(values: Array, level: float, equal_tails: bool) -> tuple[Array, Array]:
    if equal_tails:
        lower, upper = np.quantile(values, [(1 - level) / 2, (1 + level) / 2], axis=-1)
        return lower, upper
    count = values.shape[-1]
    tail = count - min(int(level * count + 1e-9), count - 1)
    if 4 * tail > count:
        return shortest_window(np.sort(values, axis=-1), level)
    # Only the two tails can hold an end of the window, so only they are sorted.
    ordered = np.partition(values, tail, axis=-1)
    ordered[:, tail:].partition(count - 2 * tail, axis=-1)
    ordered[:, :tail].sort(axis=-1)
    ordered[:, -tail:].sort(axis=-1)
    return shortest_window(ordered, level)
