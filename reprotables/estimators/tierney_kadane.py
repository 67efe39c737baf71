"""Tierney and Kadane's approximation: a ratio of two Laplace integrals.

With L the log posterior density of the parameters themselves, and L* = L + ln u,

    E[u] = sqrt(det Σ* / det Σ) exp(max L* - max L)

where Σ is minus the inverse Hessian at each peak. That needs a positive u. The mean of any other is
the slope of ln E[exp(s u)] at s = 0, as Tierney, Kass and Kadane proposed.
"""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from reprotables.estimators.approximation import Approximation
from reprotables.estimators.estimator import Batch, Estimates
from reprotables.numerics import newton
from reprotables.numerics.arrays import Array
from reprotables.numerics.ranges import WHOLE_LINE
from reprotables.posterior.density import Posterior
from reprotables.posterior.factors import priors_for
from reprotables.posterior.losses import Expectations
from reprotables.targets.target import Target

_Tilt = Callable[[Array, Array | slice], Array]
"""The term added to L, from the target's values in the given samples."""


class TierneyKadane(Approximation):
    """Tierney and Kadane's approximation to Bayes estimates: a ratio of two Laplace integrals.

    It gives a point method for each loss, as `tk-se` and `tk-linex`, and no value where the
    posterior has no peak inside its bounds. An estimate can still lie beyond a prior's bounds.

    Args:
        prior: One `Prior` for all the parameters, or a dict with one for each.
        losses: A list of losses. Each gives a point method, which ends in the loss's name.
        objective: "likelihood", or "spacings" to put the product of spacings in its place.
        tag: A word that tells two such estimators apart: `tk-TAG-se`.
    """

    name, effort = "tk", 5.0

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        posterior = batch.posterior(priors_for(batch.family, self.prior), self.objective)
        mode = posterior.mode()
        found: Estimates = {}
        for target in batch.targets:
            laplace = _Laplace(posterior, mode, target, partial(batch.mle, target))
            found |= self.under_each_loss(target, laplace)
        return found


class _Laplace(Expectations):
    def __init__(
        self, posterior: Posterior, mode: newton.Peak, target: Target, find_mle: Callable[[], Array]
    ) -> None:
        self.posterior, self.target, self.find_mle = posterior, target, find_mle
        self.peak, self.log_mass = self._integral(lambda values, _: 0 * values, mode)
        eye = np.eye(len(self.peak.point))
        around = newton.along(self.peak.axes, np.hstack([eye, -eye]))
        self.near = self._values(posterior, self.peak.point[:, None] + around)

    @cached_property
    def mean(self) -> Array:  # type: ignore[override]
        return self.expect(lambda values: values)

    def _values(self, posterior: Posterior, points: Array) -> Array:
        family = posterior.objective.family
        return self.target.value(family, family.from_free(posterior.to_free(points)))

    def _integral(self, tilt: _Tilt, start: newton.Peak) -> tuple[newton.Peak, Array]:
        family = self.posterior.objective.family

        def problems(which: Array | None) -> newton.Function:
            chosen = slice(None) if which is None else which
            part = self.posterior[chosen]

            def height(points: Array) -> Array:
                free = part.to_free(points)
                natural = part(free) - family.log_stretch(free).sum(axis=0)
                return np.asarray(natural + tilt(self._values(part, points), chosen))

            return height

        peak, concave = newton.polish(problems(None), newton.climb(problems, start.point))
        free, (lower, upper) = self.posterior.to_free(peak.point), self.posterior.bounds[..., None]
        sound = concave & peak.converged & ((lower < free) & (free < upper)).all(axis=0)
        sound &= peak.spread.max(axis=0) < 30
        volume = np.linalg.slogdet(np.nan_to_num(peak.axes).transpose(2, 0, 1))[1]
        return peak, np.where(
            sound, peak.value + volume + family.log_stretch(free).sum(axis=0), np.nan
        )

    def _log_expect(self, tilt: _Tilt) -> Array:
        return np.asarray(self._integral(tilt, self.peak)[1] - self.log_mass)

    def exponential_mean(self, c: float) -> Array:
        return -self._log_expect(lambda values, _: -c * values) / c

    def expect(self, function: Callable[[Array], Array]) -> Array:
        found = np.exp(self._log_expect(lambda values, _: np.log(function(values))))
        near = np.asarray(function(self.near), float)
        if (positive := (near > 0).all(axis=0) & (self.target.range != WHOLE_LINE)).all():
            return np.asarray(found)
        step = 0.02 / np.ptp(near, axis=0)

        def cumulant(side: int) -> Array:
            return self._log_expect(lambda values, which: side * step[which] * function(values))

        return np.where(positive, found, (cumulant(1) - cumulant(-1)) / (2 * step))
