"""Bayes estimates and credible intervals, from either posterior engine and either objective."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal, Self

import numpy as np

from reprotables.arrays import Array
from reprotables.censoring.sample import Sample
from reprotables.errors import InputError, unknown
from reprotables.inference.estimator import DIAGNOSTIC, IMPROPER, SLIDE, Batch, Estimates, Estimator
from reprotables.inference.losses import Loss, SquaredError
from reprotables.inference.mcmc import Chain, Metropolis
from reprotables.inference.objective import Kind, objective, unsuited
from reprotables.inference.posterior import Engine, Posterior, Request
from reprotables.inference.priors import Gamma, Prior, Priors, improper_along, priors_for
from reprotables.inference.quadrature import Quadrature
from reprotables.lifetimes.family import Family

EngineKind = Literal["mcmc", "quadrature"]
SHIFTED = "@"
"""Field `estimate@2` is the estimate under a prior whose moment 2 is one standard error higher."""


@dataclass(frozen=True)
class Elicited:
    """Gamma priors with the mean and variance of a method's estimates over the replications."""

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
    """Methods `bayes-se`, `bayes-linex` (one for each loss) and the interval `hpd`.

    `tag` tells two Bayes estimators apart: `bayes-TAG-se`, `hpd-TAG`. `intervals` renames the
    interval, repeats it under several names, or leaves it out. Where the posterior is improper
    there is no estimate, unless `proper_prior` stands in; the results then say so.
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

    @property
    def random(self) -> bool:  # type: ignore[override]
        return self.engine.random

    @property
    def point_methods(self) -> tuple[str, ...]:
        return tuple("-".join(filter(None, ("bayes", self.tag, x.name))) for x in self.losses)

    @property
    def interval_methods(self) -> tuple[str, ...]:
        kind = "equal-tail" if self.equal_tails else "hpd"
        named = ("-".join(filter(None, (kind, self.tag))),)
        return named if self.intervals is None else tuple(self.intervals)

    @property
    def needs(self) -> str | None:
        return self.prior.method if isinstance(self.prior, Elicited) else None

    def check(self, family: Family) -> None:
        if not isinstance(self.engine, Engine):
            raise InputError("the engine of Bayes is Quadrature(), Gibbs() or Metropolis()")
        self.engine.check(family)
        if self.objective not in ("likelihood", "spacings"):
            raise unknown("objective", self.objective, ("likelihood", "spacings"))
        if not self.losses:
            raise InputError("Bayes needs at least one loss")
        for prior in (self.prior, self.proper_prior):
            if isinstance(prior, Elicited):
                priors_for(family, Gamma(1, 1))
            elif prior is not None:
                priors_for(family, prior)

    def cannot_use(self, sample: Sample) -> str:
        return unsuited(self.objective, sample)

    def with_engine(self, kind: EngineKind) -> Self:
        """The same estimator by a chain or by quadrature, keeping its own if it is of that kind."""
        if isinstance(self.engine, Chain) == (kind == "mcmc"):
            return self
        return replace(self, engine=Metropolis(12_000, 2_000) if kind == "mcmc" else Quadrature())

    def is_improper(self, family: Family) -> bool:
        """Whether the prior leaves the posterior improper whatever the sample."""
        if isinstance(self.prior, Elicited):
            return False
        return improper_along(family, priors_for(family, self.prior)) is not None

    def posterior(self, batch: Batch) -> Posterior | None:
        """None if it is improper and no proper prior stands in."""
        priors: tuple[Prior, ...]
        if isinstance(self.prior, Elicited):
            priors = self.prior.priors(self.prior.moments(batch.family, batch.earlier)[0])
        elif not self.is_improper(batch.family):
            priors = priors_for(batch.family, self.prior)
        elif self.proper_prior is not None:
            priors = priors_for(batch.family, self.proper_prior)
        else:
            return None
        target = objective(batch.family, batch.sample, self.objective)
        return Posterior(target, priors, batch.start(self.objective))

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        posterior = self.posterior(batch)
        found = self._under(posterior, batch, deepcopy(rng)) if posterior else self._nothing(batch)
        if posterior and isinstance(self.prior, Elicited):
            found |= self._shifted(self.prior, posterior, batch, rng)
        if self.is_improper(batch.family):
            found |= {(m, DIAGNOSTIC, IMPROPER): np.ones(len(batch.sample)) for m in self.methods}
        return found

    def _nothing(self, batch: Batch) -> Estimates:
        fields: Mapping[str, Sequence[str]] = {
            **dict.fromkeys(self.point_methods, ("estimate", "se")),
            **dict.fromkeys(self.interval_methods, ("lower", "upper")),
        }
        missing = np.full(len(batch.sample), np.nan)
        return {(m, t.name, f): missing for m in fields for t in batch.targets for f in fields[m]}

    def _shifted(
        self, prior: Elicited, posterior: Posterior, batch: Batch, rng: np.random.Generator
    ) -> Estimates:
        """The estimates again with each elicited moment moved, on the same random numbers."""
        moments, parts = prior.moments(batch.family, batch.earlier)
        errors = parts.std(axis=1) / np.sqrt(parts.shape[1])
        found: Estimates = {}
        for index, shift in enumerate(np.diag(errors)):
            moved = replace(posterior, priors=prior.priors(moments + shift))
            for (method, target, name), values in self._under(moved, batch, deepcopy(rng)).items():
                if target != DIAGNOSTIC and name not in ("se", SLIDE):
                    found[method, target, f"{name}{SHIFTED}{index}"] = values
        return found

    def _under(self, posterior: Posterior, batch: Batch, rng: np.random.Generator) -> Estimates:
        level = batch.level if self.interval_methods else None
        request = Request(batch.targets, [x.constant for x in self.losses], level, self.equal_tails)
        summaries = self.engine.summarise(posterior, request, rng)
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
            methods = self.methods if name == IMPROPER else self.methods[:1]
            found |= {(method, DIAGNOSTIC, name): values for method in methods}
        return {key: values.astype(float) for key, values in found.items()}
