"""Parametric bootstrap intervals: the test is run again at the MLE, under its own plan.

With t* the estimates from the resamples, and t and s the estimate and standard error at hand:

    boot-p       the quantiles of t*
    boot-t       t - s q, for the quantiles q of (t* - t) / s*
    boot-normal  2 t - mean(t*) ± z sd(t*)

A resample without an MLE is counted and left out. If most have none, there is no interval.
"""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from reprotables.censoring.plan import Plan
from reprotables.censoring.recognition import plan_shown_by
from reprotables.errors import InputError, unknown
from reprotables.estimators.estimator import (
    DIAGNOSTIC,
    FAILED_RESAMPLES,
    Batch,
    Estimates,
    Estimator,
    missing_maxima,
)
from reprotables.lifetimes.family import law_of
from reprotables.likelihood.existence import maximum_near
from reprotables.likelihood.objective import objective
from reprotables.likelihood.wald import normal_quantile, standard_error
from reprotables.numerics.arrays import CACHED_VALUES, Array, pieces
from reprotables.sizes import settle, whole

BOOTSTRAP_INTERVALS = ("boot-p", "boot-t", "boot-normal")
MAX_RESAMPLES = 10**6


@dataclass(frozen=True)
class Bootstrap(Estimator):
    """Parametric bootstrap intervals: the test is run again at the maximum-likelihood estimates.

    A design is run again under its own plan. For a data set the plan is read from the sample where
    that is possible; otherwise give it to `Dataset`. A resample without an estimate is counted and
    left out. If half or more have none, there is no interval.

    Args:
        resamples: The number of tests run for each sample, from 10 to 1,000,000.
        intervals: One or more of `boot-p` (percentile), `boot-t` (studentised) and `boot-normal`
            (normal, corrected for bias). These are its methods.
    """

    resamples: int = 1000
    intervals: str | Sequence[str] = ("boot-p",)
    random = True

    def __post_init__(self) -> None:
        if not isinstance(self.intervals, Iterable) or not self.intervals:
            raise InputError(f"give the bootstrap some intervals: {', '.join(BOOTSTRAP_INTERVALS)}")
        intervals = (self.intervals,) if isinstance(self.intervals, str) else tuple(self.intervals)
        for name in (name for name in intervals if name not in BOOTSTRAP_INTERVALS):
            raise unknown("bootstrap interval", str(name), BOOTSTRAP_INTERVALS)
        resamples = whole("resamples", self.resamples, 10, MAX_RESAMPLES)
        settle(self, resamples=resamples, intervals=intervals, effort=resamples / 2)

    @property
    def interval_methods(self) -> tuple[str, ...]:
        return tuple(self.intervals)

    def cannot_use(self, batch: Batch) -> str:
        if batch.plan or plan_shown_by(batch.sample):
            return ""
        return (
            "a bootstrap runs the test again, but the data do not show its plan: units were "
            "censored neither at failures only, nor all at one time. A study can give the plan, "
            "as Dataset(label, sample, plan=...)"
        )

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        plan, maximum = batch.plan or plan_shown_by(batch.sample), batch.maximum()
        assert plan
        limits = np.full((len(self.intervals), len(batch.targets), 2, len(batch.sample)), np.nan)
        failed, fitted = np.zeros(len(batch.sample)), np.flatnonzero(maximum.exists)
        estimates = np.array([batch.mle(target) for target in batch.targets])
        errors = np.array([standard_error(maximum, target) for target in batch.targets])
        for piece in pieces(len(fitted), 2**17 // self.resamples):
            values, own_errors = self._resample(batch, plan, which := fitted[piece], rng)
            failed[which] = np.isnan(values).all(axis=0).mean(axis=-1)
            given = (values, own_errors, estimates[:, which], errors[:, which], batch.level)
            with warnings.catch_warnings(action="ignore"):  # of samples whose resamples all failed
                limits[..., which] = [_limits(name, *given) for name in self.intervals]
        found: Estimates = {}
        for method, by_target in zip(
            self.intervals, np.where(failed < 0.5, limits, np.nan), strict=True
        ):
            for target, (lower, upper) in zip(batch.targets, by_target, strict=True):
                found |= {
                    (method, target.name, "lower"): lower,
                    (method, target.name, "upper"): upper,
                }
            found |= missing_maxima(method, maximum)
            found[method, DIAGNOSTIC, FAILED_RESAMPLES] = failed
        return found

    def _resample(self, batch: Batch, plan: Plan, which: Array, rng: np.random.Generator) -> Array:
        """The estimates and their standard errors, each as (targets, samples, resamples)."""
        family, maximum, parents = batch.family, batch.maximum(), np.repeat(which, self.resamples)
        found, centres = np.full((2, len(batch.targets), len(parents)), np.nan), maximum.free()
        starts = family.from_chart(maximum.peak.point, maximum.objective.log_time)
        for piece in pieces(len(parents), CACHED_VALUES // plan.rows):
            free, axes = centres[:, parents[piece]], maximum.peak.axes[..., parents[piece]]
            drawn = plan.draw(law_of(family, family.from_free(free)), free.shape[1], rng)
            again = maximum_near(objective(family, drawn), starts[:, parents[piece]], axes)
            for index, target in enumerate(batch.targets):
                value = target.value(family, again.parameters())
                found[0, index, piece] = np.where(again.exists, value, np.nan)
                if "boot-t" in self.intervals:
                    found[1, index, piece] = standard_error(again, target)
        return found.reshape(2, len(batch.targets), len(which), self.resamples)


def _limits(
    name: str, values: Array, own_errors: Array, estimate: Array, error: Array, level: float
) -> Array:
    """(targets, the two ends, samples)."""
    tails = [(1 - level) / 2, (1 + level) / 2]
    if name == "boot-p":
        limits = _quantiles(values, tails)
    elif name == "boot-t":
        pivots = (values - estimate[..., None]) / own_errors
        # An estimate at the end of a range has no error, and would have been in a tail.
        unscaled = (np.isnan(own_errors) & ~np.isnan(values)).mean(axis=-1) > tails[0] / 2
        limits = np.where(unscaled, np.nan, estimate - error * _quantiles(pivots, tails[::-1]))
    else:
        half = normal_quantile(level) * np.nanstd(values, axis=-1, ddof=1)
        limits = 2 * estimate - np.nanmean(values, axis=-1) + np.array([-half, half])
    return np.asarray(limits.swapaxes(0, 1))


def _quantiles(values: Array, shares: list[float]) -> Array:
    quantile = np.nanquantile if np.isnan(values).any() else np.quantile
    return np.asarray(quantile(values, shares, axis=-1))
