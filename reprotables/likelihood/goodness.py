"""How well a fitted law describes one sample."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.lifetimes.family import Family
from reprotables.numerics.arrays import Array, Real

PValue = Literal["exact", "asymptotic"]


def product_limit(sample: Sample) -> tuple[Array, Array, Array]:
    """The distinct failure times, and the Kaplan-Meier CDF just before and at each.

    Units that failed unobserved count as failures before the first observed one.
    """
    if sample.is_inspected:
        return _self_consistent(sample)
    times, failed, removed, unobserved = (
        column[:, 0] for column in (sample.times, sample.failed, sample.removed, sample.unobserved)
    )
    distinct, place = np.unique(times, return_inverse=True)
    failures, leaving = np.bincount(place, failed), np.bincount(place, failed + removed)
    at_risk = np.cumsum(leaving[::-1])[::-1]
    distinct, share = distinct[failures > 0], failures[failures > 0] / at_risk[failures > 0]
    survival = at_risk[0] / (at_risk[0] + unobserved.sum()) * np.cumprod([1, *(1 - share)])
    return distinct, 1 - survival[:-1], 1 - survival[1:]


def _self_consistent(sample: Sample) -> tuple[Array, Array, Array]:
    """Turnbull's estimate, by EM. The mass of each gap between times is put at its right end."""
    times = sample.times[:, 0]
    ends = np.unique(times)
    place, beyond = np.searchsorted(ends, times), np.full(len(times), len(ends))
    # Cell 2i is the gap below the i-th time and cell 2i + 1 the time itself; the last is unbounded.
    opening = 2 * np.searchsorted(ends, sample.starts[:, 0], side="right")
    first = np.concatenate([2 * place + 1, 2 * place + 2, 0 * place, opening])
    last = np.concatenate([2 * place + 1, 2 * beyond, 2 * place + 1, 2 * place + 1])
    inspected = sample.ended - sample.failed - sample.unobserved
    units = np.concatenate([sample.failed, sample.removed, sample.unobserved, inspected])[:, 0]
    first, last, units = first[units > 0], last[units > 0], units[units > 0] / units.sum()
    mass = np.full(2 * len(ends) + 1, 1 / (2 * len(ends) + 1))
    for _ in range(5000):
        below = np.concatenate([[0], np.cumsum(mass)])
        weight = units / (below[last + 1] - below[first])
        steps = np.bincount(first, weight, len(below)) - np.bincount(last + 1, weight, len(below))
        earlier, mass = mass, mass * np.cumsum(steps)[:-1]
        if np.abs(mass - earlier).sum() < 1e-8:
            break
    after = np.cumsum(mass)[1::2]
    rises = np.diff(after, prepend=0) > 1e-4 / sample.units[0]
    return ends[rises], np.concatenate([[0], after[rises]])[:-1], after[rises]


def ks_distance(family: Family, parameters: Sequence[Real], sample: Sample) -> Array:
    """The largest gap between the fitted CDF and the product-limit one, for each fit.

    It is NaN where failures were found by inspection, since the data then fix no such curve.
    """
    if sample.is_inspected:
        return np.nan * np.asarray(parameters[0])
    times, before, after = (column[:, None] for column in product_limit(sample))
    fitted = family.cdf(times, *parameters)
    return np.asarray(np.maximum(fitted - before, after - fitted).max(axis=0))


def is_complete(sample: Sample) -> bool:
    return bool((sample.units == sample.failures).all())


def ks_p_value(distance: Real, units: int, kind: PValue = "exact") -> Array:
    """For a complete sample, as if the law were known: too large when it was fitted."""
    from scipy import stats  # slow to import, and workers never need it

    if kind == "exact":
        return np.asarray(stats.kstwo.sf(distance, units))
    return np.asarray(stats.kstwobign.sf(distance * np.sqrt(units)))


def information_criteria(log_likelihood: float, parameters: int, units: float) -> dict[str, float]:
    deviance = -2 * log_likelihood
    return {"aic": deviance + 2 * parameters, "bic": deviance + parameters * float(np.log(units))}
