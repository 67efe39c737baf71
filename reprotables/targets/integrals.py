"""Targets that are an expectation under the law: the mean life and Shannon's entropy.

The cumulative hazard H of a lifetime is a standard exponential, so each is an integral against
exp(-H). A family may have a closed form instead.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reprotables.lifetimes.family import Family
from reprotables.numerics.arrays import Array, Real
from reprotables.numerics.ranges import POSITIVE, WHOLE_LINE
from reprotables.targets.target import Target

_LAST = 28.0
"""Beyond this hazard a quantile function no longer tells its argument from 1."""


def _rule() -> list[tuple[float, float]]:
    """Gauss-Legendre nodes in ln H, with their weights."""
    rule = []
    for low, high, count in ((-30, -4, 14), (-4, np.log(_LAST), 30)):
        nodes, weights = np.polynomial.legendre.leggauss(count)
        hazards = np.exp(low + (high - low) * (nodes + 1) / 2)
        rule += [
            *zip(hazards, weights * (high - low) / 2 * hazards * np.exp(-hazards), strict=True)
        ]
    return rule


_RULE = _rule()


@dataclass(frozen=True)
class MeanLife(Target):
    """A target: the mean time to failure. It is infinite where the tail is too heavy.

    It is integrated numerically unless the family has a `closed_mean`, which is slow under chains.

    Args:
        name: What tables call it.
    """

    name: str = "mean-life"
    range, of_law = POSITIVE, True

    def value(self, family: Family, parameters: Sequence[Real]) -> Array:
        if (known := family.closed_mean(*parameters)) is not None:
            return np.asarray(known)
        given = [np.asarray(x, float) for x in parameters]
        bulk = sum(weight * family.time_at(hazard, *given) for hazard, weight in _RULE)
        before, last = (family.time_at(hazard, *given) for hazard in (_LAST - 4, _LAST))
        decay = 1 - np.log(last / before) / 4  # exact for a tail that is a power of the time
        return np.where((decay <= 0) | np.isinf(last), np.inf, bulk + last * np.exp(-_LAST) / decay)


@dataclass(frozen=True)
class Entropy(Target):
    """A target: Shannon's entropy, which is minus the mean of the log density.

    It is integrated numerically unless the family has a `closed_entropy`, which is slow under
    chains.

    Args:
        name: What tables call it.
    """

    name: str = "entropy"
    range, of_law = WHOLE_LINE, True

    def value(self, family: Family, parameters: Sequence[Real]) -> Array:
        if (known := family.closed_entropy(*parameters)) is not None:
            return np.asarray(known)
        given, total = [np.asarray(x, float) for x in parameters], np.zeros(())
        for hazard, weight in _RULE:
            height = family.log_density(family.time_at(hazard, *given), *given)
            # The farthest times can underflow, or round to an end of the support.
            total = total - weight * np.where(np.isfinite(height) | (weight > 1e-6), height, 0)
        return np.asarray(total)
