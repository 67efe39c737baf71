"""Bayes estimates and credible intervals, from either posterior engine and either objective."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal, Self

import numpy as np

from reprotables.errors import InputError
from reprotables.estimators.estimator import (
    DIAGNOSTIC,
    SHIFTED,
    SLIDE,
    Batch,
    Estimates,
    Estimator,
    Evidence,
)
from reprotables.flags import IMPROPER, SEARCH_FAILED, SLOW_MIXING
from reprotables.lifetimes.family import Family
from reprotables.likelihood.objective import Kind, check_kind, unsuited
from reprotables.numerics.arrays import Array
from reprotables.posterior.chains import Chain, Metropolis
from reprotables.posterior.density import Posterior
from reprotables.posterior.engine import Engine, Request, Summaries
from reprotables.posterior.factors import Priors, priors_for
from reprotables.posterior.losses import Loss, SquaredError, method_names
from reprotables.posterior.marginals import is_lost, settled_marginals
from reprotables.posterior.priors import Gamma, Prior
from reprotables.posterior.propriety import examine
from reprotables.posterior.quadrature import Quadrature

EngineKind = Literal["mcmc", "quadrature"]
_FAULTS = (IMPROPER, SEARCH_FAILED, SLOW_MIXING)
"""The diagnostics that flag a value, and so are kept under every method."""


@dataclass(frozen=True)
class Elicited:
    """Gamma priors with the mean and variance of a method's estimates over the replications.

    Give it as the `prior` of `Bayes`. Each design then has its own prior for each parameter. It
    cannot serve a data set, which has no replications.

    Args:
        method: The point method whose estimates are used. One of the study's estimators must give
            it.
    """

    method: str = "mle"

    def moments(self, family: Family, estimates: Estimates) -> tuple[Array, Array]:
        """The means and variances, and each replication's part in their error.

        The mean of a row of the second array has a standard deviation of one standard error.
        """
        values = np.array([estimates[self.method, name, "estimate"] for name in family.parameters])
        mean, variance = np.nanmean(values, axis=1), np.nanvar(values, axis=1, ddof=1)
        centred = values - mean[:, None]
        parts = np.concatenate([centred, centred**2 - variance[:, None]])
        return np.concatenate([mean, variance]), np.nan_to_num(parts) / np.isfinite(parts).mean()

    @staticmethod
    def priors(moments: Array) -> tuple[Gamma, ...]:
        if not (moments > 0).all():
            raise InputError("a prior cannot be elicited from fewer than two distinct estimates")
        return tuple(Gamma(m * m / v, m / v) for m, v in moments.reshape(2, -1).T)


@dataclass(frozen=True)
class Bayes(Estimator):
    """Bayes estimates and credible intervals.

    It gives a point method for each loss, as `bayes-se` and `bayes-linex`, and the interval `hpd`.
    Where the posterior is improper there is no estimate, unless `proper_prior` stands in.

    Args:
        prior: One `Prior` for all the parameters, a dict with one for each, or `Elicited()`.
        engine: How the posterior is integrated: by `Quadrature`, `Gibbs` or `Metropolis`.
        losses: A list of losses. Each gives a point method, which ends in the loss's name.
        objective: "likelihood", or "spacings" to put the product of spacings in its place.
        tag: A word that tells two Bayes estimators apart: `bayes-TAG-se`, `hpd-TAG`.
        intervals: A tuple of names for the interval, in place of the usual one. Several names
            repeat it, and `()` leaves it out.
        equal_tails: Whether the interval has equal tails, and is called `equal-tail`. Otherwise it
            is that of highest posterior density.
        proper_prior: A prior that stands in for the samples whose posterior is improper. The
            results then say so.

    Example:
        >>> rt.Bayes(rt.Gamma(2, 1), losses=[rt.SquaredError(), rt.Linex(0.5)]).methods
        ('bayes-se', 'bayes-linex', 'hpd')
        >>> priors = {"shape": rt.Gamma(2, 1), "scale": rt.InverseGamma(3, 4)}
        >>> rt.Bayes(priors, rt.Gibbs(5000, 1000), objective="spacings", tag="mps").methods
        ('bayes-mps-se', 'hpd-mps')
    """

    prior: Priors | Elicited
    engine: Engine = Quadrature()  # noqa: RUF009 (frozen)
    losses: Sequence[Loss] = (SquaredError(),)
    _: KW_ONLY
    objective: Kind = "likelihood"
    tag: str = ""
    intervals: tuple[str, ...] | None = None
    equal_tails: bool = False
    proper_prior: Priors | None = None
    keeps_range, effort = True, 10.0

    @property
    def random(self) -> bool:  # type: ignore[override]
        return self.engine.random

    @property
    def point_methods(self) -> tuple[str, ...]:
        return method_names("bayes", self.tag, self.losses)

    @property
    def interval_methods(self) -> tuple[str, ...]:
        kind = "equal-tail" if self.equal_tails else "hpd"
        named = ("-".join(filter(None, (kind, self.tag))),)
        if isinstance(self.intervals, str):
            return (self.intervals,)
        return named if self.intervals is None else tuple(self.intervals)

    @property
    def needs(self) -> str | None:
        return self.prior.method if isinstance(self.prior, Elicited) else None

    def check(self, family: Family) -> None:
        if not isinstance(self.engine, Engine):
            raise InputError("the engine of Bayes is Quadrature(), Gibbs() or Metropolis()")
        self.engine.check(family)
        check_kind(self.objective)
        for prior in (self.prior, self.proper_prior):
            if isinstance(prior, Elicited):
                priors_for(family, Gamma(1, 1))
            elif prior is not None:
                priors_for(family, prior)

    def cannot_use(self, batch: Batch) -> str:
        return unsuited(self.objective, batch.sample)

    def with_engine(self, kind: EngineKind) -> Self:
        """The same estimator by a chain or by quadrature, keeping its own if it is of that kind."""
        if isinstance(self.engine, Chain) == (kind == "mcmc"):
            return self
        return replace(self, engine=Metropolis(12_000, 2_000) if kind == "mcmc" else Quadrature())

    def shared_inputs(self, family: Family, estimates: Estimates) -> tuple[list[Array], Evidence]:
        if not isinstance(self.prior, Elicited):
            return [], {}
        moments, parts = self.prior.moments(family, estimates)
        pairs = zip(family.parameters, Elicited.priors(moments), strict=True)
        return list(parts), {
            (self.methods[0], name, f"prior-{constant}"): getattr(prior, constant)
            for name, prior in pairs
            for constant in ("shape", "rate")
        }

    def posteriors(self, batch: Batch) -> tuple[Posterior, Posterior | None, Array]:
        """Under the prior, under any that stands in, and the samples that need a stand-in."""
        priors: tuple[Prior, ...]
        if isinstance(self.prior, Elicited):
            priors = self.prior.priors(self.prior.moments(batch.family, batch.earlier)[0])
        else:
            priors = priors_for(batch.family, self.prior)
        own, stand_in = batch.posterior(priors, self.objective), None
        if self.proper_prior is not None:
            stand_in = replace(own, priors=priors_for(batch.family, self.proper_prior))
        return own, stand_in, examine(own).improper

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        own, stand_in, improper = self.posteriors(batch)
        found = self._nothing(batch)
        if not improper.all():
            under = self._under(own, batch, rng, self._shifted_priors(batch))
            if batch.is_data:
                under |= self._undefined(own, batch)
            found = _merged(~improper, under, found)
        if stand_in and improper.any():
            found = _merged(improper, self._under(stand_in, batch, rng, []), found)
        for key in ((method, DIAGNOSTIC, IMPROPER) for method in self.methods):
            found[key] = np.maximum(found.get(key, 0), 1.0 * improper)
        return found

    def _nothing(self, batch: Batch) -> Estimates:
        fields: Mapping[str, Sequence[str]] = {
            **dict.fromkeys(self.point_methods, ("estimate", "se")),
            **dict.fromkeys(self.interval_methods, ("lower", "upper")),
        }
        missing = np.full(len(batch.sample), np.nan)
        return {(m, t.name, f): missing for m in fields for t in batch.targets for f in fields[m]}

    def _undefined(self, posterior: Posterior, batch: Batch) -> Estimates:
        """NaN for the expectations that one data set lacks: an engine gives a number regardless."""
        request = Request(batch.targets, self.losses, None, mle=batch.mle)[:1]
        missing = self._nothing(batch)
        if (marginals := settled_marginals(posterior[:1], request)) is None:
            fault = SEARCH_FAILED if is_lost(posterior[:1]) else IMPROPER
            every = np.ones(len(batch.sample))
            return missing | {(method, DIAGNOSTIC, fault): every for method in self.methods}
        return {
            (method, name, field): missing[method, name, field]
            for name, marginal in marginals.items()
            for method, estimate in zip(self.point_methods, marginal.estimates, strict=True)
            for field, value in (("estimate", estimate), ("se", estimate + marginal.sd))
            if np.isnan(value)
        }

    def _shifted_priors(self, batch: Batch) -> list[tuple[Prior, ...]]:
        """An elicited prior again, with each of its moments one standard error higher."""
        if not isinstance(self.prior, Elicited):
            return []
        moments, parts = self.prior.moments(batch.family, batch.earlier)
        errors = parts.std(axis=1) / np.sqrt(parts.shape[1])
        return [self.prior.priors(moments + shift) for shift in np.diag(errors)]

    def _under(
        self,
        posterior: Posterior,
        batch: Batch,
        rng: np.random.Generator,
        shifted: Sequence[tuple[Prior, ...]],
    ) -> Estimates:
        level = batch.level if self.interval_methods else None
        request = Request(batch.targets, self.losses, level, self.equal_tails, batch.mle)
        summaries = self.engine.under_each(posterior, shifted, request, rng)
        found, *again = (self._named(each, batch) for each in summaries)
        return found | {
            (method, target, f"{name}{SHIFTED}{index}"): values
            for index, moved in enumerate(again)
            for (method, target, name), values in moved.items()
            if target != DIAGNOSTIC and name not in ("se", SLIDE)
        }

    def _named(self, summaries: Summaries, batch: Batch) -> Estimates:
        found: Estimates = {}
        for target, summary in zip(batch.targets, summaries.targets, strict=True):
            for method, estimate in zip(self.point_methods, summary.estimates, strict=True):
                found[method, target.name, "estimate"] = estimate
                found[method, target.name, "se"] = np.hypot(summary.sd, estimate - summary.mean)
            for method in self.interval_methods:
                assert summary.interval
                for end, limit in zip(("lower", "upper"), summary.interval, strict=True):
                    found[method, target.name, end] = limit
                if summary.slide is not None:
                    found[method, target.name, SLIDE] = summary.slide
        for name, values in summaries.diagnostics.items():
            methods = self.methods if name in _FAULTS else self.methods[:1]
            found |= {(method, DIAGNOSTIC, name): values for method in methods}
        return {key: values.astype(float) for key, values in found.items()}


def _merged(chosen: Array, new: Estimates, old: Estimates) -> Estimates:
    """The new estimates in the chosen samples. Diagnostics are kept whole."""
    return old | {
        key: values if key[1] == DIAGNOSTIC else np.where(chosen, values, old.get(key, np.nan))
        for key, values in new.items()
    }
