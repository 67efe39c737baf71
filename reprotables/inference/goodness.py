"""How well a fitted law describes one sample."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from reprotables.arrays import Array, Real
from reprotables.censoring.sample import Sample
from reprotables.lifetimes.family import Family

PValue = Literal["exact", "asymptotic"]


def product_limit(sample: Sample) -> tuple[Array, Array, Array]:
    """The distinct failure times, and the Kaplan-Meier CDF just before and at each.

    Units that failed unobserved count as failures before the first observed one.
    """
    times, failed, removed, unobserved = (
        column[:, 0] for column in (sample.times, sample.failed, sample.removed, sample.unobserved)
    )
    distinct, place = np.unique(times, return_inverse=True)
    failures, leaving = np.bincount(place, failed), np.bincount(place, failed + removed)
    at_risk = np.cumsum(leaving[::-1])[::-1]
    distinct, share = distinct[failures > 0], failures[failures > 0] / at_risk[failures > 0]
    survival = at_risk[0] / (at_risk[0] + unobserved.sum()) * np.cumprod([1, *(1 - share)])
    return distinct, 1 - survival[:-1], 1 - survival[1:]


def ks_distance(family: Family, parameters: Sequence[Real], sample: Sample) -> Array:
    """The largest gap between the fitted CDF and the product-limit one, for each fit."""
    times, before, after = (column[:, None] for column in product_limit(sample))
    fitted = family.cdf(times, *parameters)
    return np.asarray(np.maximum(fitted - before, after - fitted).max(axis=0))


def is_complete(sample: Sample) -> bool:
    return not (sample.removed.any() or sample.unobserved.any())


def ks_p_value(distance: Real, units: int, kind: PValue = "exact") -> Array:
    """For a complete sample, as if the law were known: too large when it was fitted."""
    from scipy import stats  # slow to import, and workers never need it

    if kind == "exact":
        return np.asarray(stats.kstwo.sf(distance, units))
    return np.asarray(stats.kstwobign.sf(distance * np.sqrt(units)))


def information_criteria(log_likelihood: float, parameters: int, units: float) -> dict[str, float]:
    deviance = -2 * log_likelihood
    return {"aic": deviance + 2 * parameters, "bic": deviance + parameters * float(np.log(units))}
