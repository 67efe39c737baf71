"""Least squares between the fitted distribution function and the plotting positions.

With g units on test just before a failure, the survival probability falls there by a factor whose
first two moments are g / (g + 1) and g / (g + 2). Their products give the mean and the variance of
F at each failure. For a complete sample the mean is i / (n + 1).
"""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.estimators.estimator import Batch, Estimates, Estimator, missing_maxima
from reprotables.lifetimes.family import Family
from reprotables.likelihood.existence import confirmed
from reprotables.likelihood.maximise import maximise
from reprotables.likelihood.objective import Objective
from reprotables.numerics.arrays import Array


def plotting_positions(sample: Sample) -> tuple[Array, Array]:
    """The mean and the variance of F in each row, where a row holds at most one failure."""
    at_risk = np.cumsum((sample.failed + sample.removed)[::-1], axis=0)[::-1]
    n = at_risk[0] + sample.unobserved.sum(axis=0)
    first = (at_risk[0] + 1) / (n + 1) * np.cumprod(1 - sample.failed / (at_risk + 1), axis=0)
    before = (at_risk[0] + 1) * (at_risk[0] + 2) / ((n + 1) * (n + 2))
    second = before * np.cumprod(1 - 2 * sample.failed / (at_risk + 2), axis=0)
    return 1 - first, second - first**2


class _Squares(Objective):
    """Minus a sum of squares, scaled to fall about as fast as a log-likelihood."""

    def __init__(self, family: Family, sample: Sample, weighted: bool) -> None:
        super().__init__(family, sample, "likelihood", float)
        positions, variances = plotting_positions(sample)
        weights = np.where(sample.failed > 0, 1 / variances if weighted else 1, 0)
        typical = np.maximum((weights * variances).sum(axis=0), 1e-300)
        self.weighted, self.positions, self.weights = (
            weighted,
            positions[:, None],
            weights / typical,
        )

    def __getitem__(self, which: slice | Array) -> Self:
        return type(self)(self.family, self.sample[which], self.weighted)

    def of(self, family: Family) -> Objective:
        return _Squares(family, self.sample, self.weighted)

    def __call__(self, free: Array) -> Array:
        fitted = -np.expm1(-self.family.cumulative_hazard_free(self.sample.times[:, None], free))
        return np.asarray(-(self.weights[:, None] * (fitted - self.positions) ** 2).sum(axis=0))


@dataclass(frozen=True)
class LeastSquares(Estimator):
    """Least squares between the fitted distribution function and the plotting positions.

    It gives the point method `lse`, and needs exact failure times. A failure's position is the mean
    of F there, given the units at risk. For a complete sample that is i / (n + 1).
    """

    method: ClassVar[str] = "lse"
    keeps_range = True

    @property
    def point_methods(self) -> tuple[str, ...]:
        return (self.method,)

    def cannot_use(self, batch: Batch) -> str:
        return "least squares needs exact failure times" if batch.sample.is_inspected else ""

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        target = _Squares(batch.family, _untied(batch.sample), self.method == "wlse")
        ml = batch.maximum()
        start = np.where(ml.exists, ml.peak.point, batch.start())
        least = confirmed(maximise(target, batch.truth, start))
        exists = least.exists & (batch.sample.failures >= len(batch.family.parameters))
        parameters = [np.where(exists, x, np.nan) for x in least.parameters()]
        return batch.plug_in(self.method, parameters) | missing_maxima(self.method, least)


class WeightedLeastSquares(LeastSquares):
    """`LeastSquares` with each square divided by the variance of F at its failure.

    It gives the point method `wlse`, and needs exact failure times.
    """

    method = "wlse"


def _untied(sample: Sample) -> Sample:
    """With a row for each failure. The last of tied ones takes their removals."""
    if (most := sample.failed.max(axis=1)).max() <= 1:
        return sample
    copies = np.maximum(most, 1).astype(int)
    row = np.repeat(np.arange(sample.rows), copies)
    later = (np.cumsum(copies)[row] - 1 - np.arange(len(row)))[:, None]
    removed, unobserved = (x[row] * (later == 0) for x in (sample.removed, sample.unobserved))
    return Sample(sample.times[row], 1.0 * (later < sample.failed[row]), removed, unobserved)
