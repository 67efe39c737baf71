"""How low and how high an honest run could put a measure that is ill-defined.

Such a measure has no one right value, but many values are wrong under any sensible reading. A
paper may print the median form, or trim its estimates. It may drop its failed fits, or count them
as 0, as the truth, or at wherever its search stopped. And its most extreme replication may lie
much farther out than ours. The measure is computed under each of these, and the whole range is
widened by many Monte Carlo errors.
"""

from collections.abc import Iterator
from itertools import product
from math import inf

import numpy as np

from reprotables.measures import tails
from reprotables.measures.measure import Measure
from reprotables.measures.statistic import Replicated
from reprotables.numerics.arrays import Array

_MARGIN = 50.0
"""In Monte Carlo errors. Nothing short of a gross error is to be called one."""
_FEWEST = 50
"""Fewer estimates say too little of what the others might be."""
_REACH = 2.0
"""A failed fit may lie this many widths of the estimates' central 95% beyond that band."""
_RUNAWAY = 3.0
"""It may lie anywhere on a side that reaches this many times as far from the median as the other,
unless that tail is light.

Samples that just have an estimate are like those that just lack one. So a target that runs away
in the failed fits has a long tail in the others.
"""
_ODDS = 3000.0
"""The odds against another run's most extreme replication lying beyond what is allowed for."""
Fields = dict[str, Array]


def reading_keys(method: str, target: str, measure: str) -> list[tuple[str, str, str]]:
    """The names of the two ends in the evidence."""
    return [(method, target, f"{end}-reading:{measure}") for end in ("lowest", "highest")]


def sensible_range(
    measure: Measure, runs: Replicated, truth: float, doubtful: Array
) -> tuple[float, float]:
    """`doubtful` are the replications whose estimates another paper need not share."""
    sound = runs.used & ~doubtful
    if sound.sum() < _FEWEST:
        return -inf, inf
    known = {name: np.where(sound, values, np.nan) for name, values in runs.fields.items()}
    trimmed = {name: x.clip(*np.nanquantile(x, [0.025, 0.975])) for name, x in known.items()}
    steady = measure.of(Replicated(trimmed), truth)
    values = [measure.of(Replicated(each), truth).plain.value for each in _treatments(known, truth)]
    values += [measure.of(runs, truth).plain.value, steady.plain.value]
    if np.isnan(values).any():
        return -inf, inf
    margin = _MARGIN * steady.plain.mcse
    values.append(steady.median.value)  # a coverage has none
    return float(np.nanmin(values) - margin), float(np.nanmax(values) + margin)


def _treatments(known: Fields, truth: float) -> Iterator[Fields]:
    """The fields as other runs might have them."""
    failed = np.isnan(next(iter(known.values())))
    for sides in product((-1, 1), repeat=len(known)):
        pairs = dict(zip(known, sides, strict=True)).items()
        wilder = {name: side * _with_wilder_top(side * known[name]) for name, side in pairs}
        yield wilder
        if failed.any():
            stops = {name: side * _highest_stop(side * known[name]) for name, side in pairs}
            yield {name: np.where(failed, stops[name], x) for name, x in wilder.items()}
    for value in (0, truth) if failed.any() else ():
        yield {name: np.where(failed, value, x) for name, x in known.items()}


def _highest_stop(values: Array) -> float:
    """The highest value at which a failed fit might have been counted."""
    low, middle, high = np.nanquantile(values, [0.025, 0.5, 0.975])
    is_long = high - middle > _RUNAWAY * (middle - low)
    if is_long and not tails.power_evidence(np.maximum(values - middle, 0)) < 0:
        return inf
    return high + _REACH * (high - low)


def _with_wilder_top(values: Array) -> Array:
    """The largest value moved as far up as the largest of another run might be.

    Under a tail of index a, one run's largest gap is r times another's with chance 1 / (1 + r^a).
    """
    gaps = np.maximum(values - (middle := np.nanmedian(values)), 0)
    count = tails.tail_count(int(np.sum(~np.isnan(values))))
    index = tails.tail_index(gaps, _FEWEST) / (1 + 2 / np.sqrt(count))  # less two of its errors
    if np.isnan(index) or tails.largest_share(gaps, _FEWEST) > tails.LARGEST_SHARE:
        index = np.fmin(index, 1)
    moved = values.copy()
    # Below an index of 1 there is no mean, and any average may come of it.
    farthest = inf if index < 1 else np.nanmax(gaps) * _ODDS ** (1 / index)
    moved[np.nanargmax(values)] = middle + farthest
    return moved
