"""Lindley's approximation to posterior expectations, for any family.

In coordinates where the observed information at the MLE is the identity, it reads

    E[u] = u + laplacian(u) / 2 + grad(u) . (grad(ln prior) + grad(laplacian(l)) / 2)

so of all the third derivatives of the log-likelihood l, only the gradient of its Laplacian is
needed. The expansion does not depend on the coordinates in which it is taken.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from reprotables.estimators.approximation import Approximation
from reprotables.estimators.estimator import Batch, Estimates, missing_maxima
from reprotables.likelihood.maximise import Maximum
from reprotables.numerics import newton
from reprotables.numerics.arrays import Array
from reprotables.posterior.factors import Factor, factors_of, log_prior, priors_for
from reprotables.posterior.losses import Expectations
from reprotables.targets.target import Target

_STEP = 4e-3


class Lindley(Approximation):
    """Lindley's approximation to Bayes estimates, expanded around the maximum of the objective.

    It gives a point method for each loss, as `lindley-se` and `lindley-linex`, and no value without
    a regular maximum. The formula knows nothing of a prior's bounds. In a small sample it can give
    a negative mean for a positive parameter, which is kept.

    Args:
        prior: One `Prior` for all the parameters, or a dict with one for each.
        losses: A list of losses. Each gives a point method, which ends in the loss's name.
        objective: "likelihood", or "spacings" to put the product of spacings in its place.
        tag: A word that tells two such estimators apart: `lindley-TAG-se`.
    """

    name = "lindley"

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        maximum, family = batch.maximum(self.objective), batch.family
        pull = _pull(maximum, factors_of(family, priors_for(family, self.prior)))
        found: Estimates = {}
        for target in batch.targets:
            expansion = _Expansion(maximum, target, pull, partial(batch.mle, target))
            found |= self.under_each_loss(target, expansion)
        for method in self.methods:
            found |= missing_maxima(method, maximum)
        return found


class _Expansion(Expectations):
    def __init__(
        self, maximum: Maximum, target: Target, pull: Array, find_mle: Callable[[], Array]
    ) -> None:
        family, offsets, self.find_mle = (
            maximum.objective.family,
            1e-4 * np.eye(len(pull)),
            find_mle,
        )
        value = target.value(family, maximum.parameters())
        self.value = np.where(maximum.exists & maximum.is_regular, value, np.nan)
        up, down = (target.value(family, maximum.parameters(s * offsets)) for s in (1, -1))
        gradient = (up - down) / 2e-4
        self.shift = ((up + down - 2 * self.value) / 2e-8 + gradient * pull).sum(axis=0)
        self.variance = (gradient**2).sum(axis=0)
        self.mean, self.sides, self.pull = self.value + self.shift, (up, down), pull

    def expect(self, function: Callable[[Array], Array]) -> Array:
        middle, up, down = (np.asarray(function(x), float) for x in (self.value, *self.sides))
        terms = (up + down - 2 * middle) / 2e-8 + (up - down) / 2e-4 * self.pull
        return np.where(np.isnan(self.value), np.nan, middle + terms.sum(axis=0))

    def exponential_mean(self, c: float) -> Array:
        return np.asarray(self.value - np.log1p(c * c * self.variance / 2 - c * self.shift) / c)


def _pull(maximum: Maximum, priors: Sequence[Factor]) -> Array:
    """grad(ln prior) + grad(laplacian(l)) / 2 along the axes of the maximum."""
    target, peak = maximum.objective, maximum.peak
    eye, probed = np.eye(len(peak.point)), newton.shortened(peak.axes, peak.point)
    stretch = np.linalg.norm(peak.axes, axis=0) / np.linalg.norm(probed, axis=0)

    def at(offsets: Array) -> Array:
        point = peak.point[:, None] + newton.along(probed, offsets)
        return target.family.from_chart(point, target.log_time)

    def laplacian(centre: Array, step: float) -> Array:
        middle = target(at(centre[:, None]))
        up, down = (target(at(centre[:, None] + side * step * eye)) for side in (1, -1))
        return np.asarray(((up + down - 2 * middle) * (stretch / step) ** 2).sum(axis=0))

    def skew(step: float) -> Array:
        sides = [laplacian(step * axis, step) - laplacian(-step * axis, step) for axis in eye]
        return np.array(sides) / (2 * step)

    # Rounding grows with the log-likelihood, while third derivatives shrink with the sample.
    step = _STEP * max(1.0, target.sample.rows / 100) ** 0.5
    slope = (log_prior(priors, at(1e-5 * eye)) - log_prior(priors, at(-1e-5 * eye))) / 2e-5
    return np.asarray(stretch * (slope + (4 * skew(step) - skew(2 * step)) / 6))
