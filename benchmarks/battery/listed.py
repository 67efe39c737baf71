"""Every built-in law, plan, estimator and target, in the form in which the battery tries it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import stats

import reprotables as rt
from reprotables.numerics.arrays import Array, Real

TimeAt = Callable[[float], float]
"""The time by which a share of the units has failed."""
Priors = Mapping[str, rt.Prior]


class FromFormulas(rt.Family):
    """A law as a user would give it: its two formulas, with no start, quantile or quick form."""

    def __init__(self, law: rt.Family) -> None:
        self.law, self.name = law, f"{law.name} from its formulas"
        self.parameters, self.real, self.longest_life = law.parameters, law.real, law.longest_life

    def log_density(self, x: Real, *parameters: Real) -> Array:
        return self.law.log_density(x, *parameters)

    def log_survival(self, x: Real, *parameters: Real) -> Array:
        return self.law.log_survival(x, *parameters)


@dataclass(frozen=True)
class Subject:
    """A law at its true parameters.

    `rescaled` takes a factor on the times and then the parameters, and gives the parameters of the
    same law in the new unit. A parameter is `entangled` if its new value depends on another's.
    """

    family: rt.Family
    truth: tuple[float, ...]
    rescaled: Callable[..., tuple[float, ...]] | None = None
    entangled: tuple[str, ...] = ()

    def in_unit(self, factor: float) -> Self:
        assert self.rescaled
        return replace(self, truth=self.rescaled(factor, *self.truth))

    def time_at(self, share: float) -> float:
        return float(self.family.quantile(share, *self.truth))

    @property
    def priors(self) -> Priors:
        """They follow the truth into another unit, so that the posterior is the same law."""
        found: dict[str, rt.Prior] = {}
        for name, value in zip(self.family.parameters, self.truth, strict=True):
            if name in self.entangled:
                found[name] = rt.Gamma(0, 0)
            elif name in self.family.real or name in self.family.ranges:
                found[name] = rt.Normal(value, 1 if name in self.family.real else abs(value))
            else:
                found[name] = rt.Gamma(4, 4 / value)
        return found


def _built_in(
    name: str,
    truth: tuple[float, ...],
    rescaled: Callable[..., tuple[float, ...]] | None = None,
    entangled: tuple[str, ...] = (),
) -> tuple[str, Subject]:
    return name, Subject(rt.as_family(name), truth, rescaled, entangled)


def shape_and_scale(u: float, shape: float, scale: float) -> tuple[float, float]:
    return shape, scale * u


def shape_and_rate(u: float, shape: float, rate: float) -> tuple[float, float]:
    return shape, rate / u


LAWS = dict(
    [
        _built_in("exponential", (2.0,), lambda u, scale: (scale * u,)),
        _built_in("weibull", (1.5, 2.0), shape_and_scale),
        _built_in("gamma", (2.0, 0.7), shape_and_scale),
        _built_in("loglogistic", (3.0, 1.5), shape_and_scale),
        _built_in("lognormal", (0.5, 0.8), lambda u, mu, sigma: (mu + np.log(u), sigma)),
        _built_in("inverse-weibull", (3.0, 1.5), shape_and_scale),
        _built_in("exponentiated-exponential", (2.0, 1.5), shape_and_rate),
        _built_in("exponentiated-rayleigh", (0.8, 1.5), lambda u, a, b: (a, b / u**2)),
        _built_in("ier", (2.0, 1.5), lambda u, a, theta: (a, theta * u**2)),
        _built_in("eme", (1.5, 0.8), shape_and_scale),
        _built_in("nh", (0.7, 1.5), shape_and_rate),
        _built_in("ptl", (1.5, 2.0)),
        _built_in("ew", (1.7, 1.5, 1.2), lambda u, a, b, c: (a, b / u**c, c), ("beta",)),
        _built_in("scipy:invgauss", (0.8, 2.0), shape_and_scale),
    ]
)

_SCHEME = "(5, 0*9, 2, 0*18, 3)"
_TIMES = (0.2, 0.4, 0.6, 0.85)
PLANS: dict[str, Callable[[TimeAt], rt.Plan]] = {
    "Complete": lambda t: rt.Complete(40),
    "TypeII": lambda t: rt.TypeII(40, 30),
    "Progressive": lambda t: rt.Progressive(40, 30, _SCHEME),
    "GeneralProgressive": lambda t: rt.GeneralProgressive(40, 30, 3, "(5, 0*25, 5)"),
    "ProgressiveFirstFailure": lambda t: rt.ProgressiveFirstFailure(40, 30, _SCHEME, 2),
    "BinomialRemovals": lambda t: rt.BinomialRemovals(40, 30, 0.2),
    "AdaptiveProgressive": lambda t: rt.AdaptiveProgressive(40, 30, _SCHEME, t(0.3)),
    "ImprovedAdaptiveProgressive": lambda t: rt.ImprovedAdaptiveProgressive(
        40, 30, _SCHEME, t(0.3), t(0.8)
    ),
    "TypeI": lambda t: rt.TypeI(40, t(0.75)),
    "TypeIHybrid": lambda t: rt.TypeIHybrid(40, 30, t(0.75)),
    "TypeIIHybrid": lambda t: rt.TypeIIHybrid(40, 30, t(0.75)),
    "TypeIProgressiveHybrid": lambda t: rt.TypeIProgressiveHybrid(40, 30, _SCHEME, t(0.85)),
    "TypeIIProgressiveHybrid": lambda t: rt.TypeIIProgressiveHybrid(40, 30, _SCHEME, t(0.85)),
    "GeneralisedTypeIHybrid": lambda t: rt.GeneralisedTypeIHybrid(40, 30, 25, t(0.7)),
    "GeneralisedTypeIIHybrid": lambda t: rt.GeneralisedTypeIIHybrid(40, 30, t(0.7), t(0.8)),
    "UnifiedHybrid": lambda t: rt.UnifiedHybrid(40, 30, 25, t(0.7), t(0.8)),
    "ProgressiveTypeI": lambda t: rt.ProgressiveTypeI(40, [*map(t, _TIMES)], [2, 2, 2]),
    "ProgressiveInterval": lambda t: rt.ProgressiveInterval(60, [*map(t, _TIMES)], [2, 2, 2]),
    "RandomCensoring": lambda t: rt.RandomCensoring(40, stats.uniform(0, t(0.999))),
}

# LINEX is left to its own tests, since its constant has the unit of one target only.
_LOSSES = [rt.SquaredError(), rt.GeneralEntropy(1), rt.Balanced(rt.SquaredError(), 0.3)]


def _around(priors: Priors) -> Callable[[float], Priors]:
    """The priors with each gamma's shape changed, and its mean kept."""
    rates = {n: x.rate / x.shape for n, x in priors.items() if isinstance(x, rt.Gamma) and x.rate}
    return lambda shape: {**priors, **{n: rt.Gamma(shape, shape * x) for n, x in rates.items()}}


ESTIMATORS: dict[str, Callable[[Priors], rt.Estimator]] = {
    "mle": lambda p: rt.MaximumLikelihood(intervals=("wald", "log-wald")),
    "profile": lambda p: rt.MaximumLikelihood(intervals=("profile",)),
    "mps": lambda p: rt.MaximumSpacing(),
    "lse": lambda p: rt.LeastSquares(),
    "wlse": lambda p: rt.WeightedLeastSquares(),
    "sem": lambda p: rt.StochasticEM(60, 20),
    "bootstrap": lambda p: rt.Bootstrap(40, ("boot-p", "boot-t", "boot-normal")),
    "quadrature": lambda p: rt.Bayes(p, rt.Quadrature(), _LOSSES),
    "gibbs": lambda p: rt.Bayes(p, rt.Gibbs(2500, 500), _LOSSES),
    "metropolis": lambda p: rt.Bayes(p, rt.Metropolis(2500, 500), _LOSSES),
    "lindley": lambda p: rt.Lindley(p, _LOSSES),
    "tierney-kadane": lambda p: rt.TierneyKadane(p, _LOSSES),
    "e-bayes": lambda p: rt.EBayes(_around(p), [rt.Uniform(3, 5)]),
}


class Window(rt.Target):
    """The chance of failing between two times. It peaks near the truth, unlike the others."""

    name, of_law = "window", True

    def __init__(self, opens: float, closes: float) -> None:
        self.opens, self.closes = opens, closes

    def value(self, family: rt.Family, parameters: Sequence[Real]) -> Array:
        return family.cdf(self.closes, *parameters) - family.cdf(self.opens, *parameters)


TARGETS: dict[str, Callable[[TimeAt], rt.Target]] = {
    "survival": lambda t: rt.Survival(t(0.4)),
    "hazard": lambda t: rt.Hazard(t(0.4)),
    "quantile": lambda t: rt.Quantile(0.1),
    "mean-life": lambda t: rt.MeanLife(),
    "entropy": lambda t: rt.Entropy(),
    "derived": lambda t: rt.Derived("first", lambda first, *others: first),
    "window": lambda t: Window(t(0.3), t(0.8)),
}
INTEGRALS = ("mean-life", "entropy")
"""Without a quick quantile function, these take minutes on the draws of a chain."""
