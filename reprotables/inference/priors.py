"""Independent priors, as densities of the free coordinates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reprotables.arrays import Array
from reprotables.errors import InputError, unknown
from reprotables.lifetimes.family import Family, Limit
from reprotables.sizes import number


@dataclass(frozen=True)
class Gamma:
    """The density x^(shape - 1) exp(-rate x), cut off above `upper`.

    Gamma(0, 0) is 1/x and Gamma(1, 0) is flat; both are improper.
    """

    shape: float
    rate: float
    upper: float = np.inf

    def __post_init__(self) -> None:
        for name in ("shape", "rate"):
            what = f"the {name} of a gamma prior"
            number(what, getattr(self, name), "zero or more", lambda x: 0 <= x < np.inf)
        number("the upper end of a gamma prior", self.upper, "positive", lambda x: x > 0)

    def __str__(self) -> str:
        bound = f" below {self.upper:g}" if self.upper < np.inf else ""
        return f"Gamma({self.shape:g}, rate {self.rate:g}){bound}"

    @property
    def free_upper(self) -> float:
        return float(np.log(self.upper))

    def log_density(self, free: Array) -> Array:
        value = np.exp(free)
        value *= -float(self.rate)
        value += float(self.shape) * free
        return value

    def slope(self, direction: int) -> float:
        """How fast the log density of ln x grows as ln x runs to +infinity (1) or -infinity."""
        if direction > 0 and (self.rate > 0 or self.upper < np.inf):
            return -np.inf
        return direction * self.shape


@dataclass(frozen=True)
class Normal:
    """A normal prior for a parameter that may be negative; flat when `sd` is infinite."""

    mean: float
    sd: float
    upper = free_upper = np.inf

    def __post_init__(self) -> None:
        number("the mean of a normal prior", self.mean, "a finite number")
        number("the sd of a normal prior", self.sd, "positive", lambda x: x > 0)

    def __str__(self) -> str:
        return f"Normal({self.mean:g}, sd {self.sd:g})" if self.sd < np.inf else "flat"

    def log_density(self, free: Array) -> Array:
        return -(((free - float(self.mean)) / float(self.sd)) ** 2) / 2

    def slope(self, direction: int) -> float:
        return -np.inf if self.sd < np.inf else 0.0


Prior = Gamma | Normal
Priors = Prior | Mapping[str, Prior]
"""One prior for every parameter, or one for each by name."""


def priors_for(family: Family, priors: Priors) -> tuple[Prior, ...]:
    named = priors if isinstance(priors, Mapping) else dict.fromkeys(family.parameters, priors)
    for name, prior in named.items():
        if name not in family.parameters:
            raise unknown(f"parameter of {family.name}", name, family.parameters)
        wanted = Normal if name in family.real else Gamma
        if not isinstance(prior, wanted):
            sign = "may be negative" if name in family.real else "is positive"
            raise InputError(f"{name} {sign}, so it needs a {wanted.__name__} prior, not {prior}")
    if missing := [name for name in family.parameters if name not in named]:
        raise InputError(f"no prior is given for {', '.join(missing)}")
    return tuple(named[name] for name in family.parameters)


def log_prior(priors: Sequence[Prior], free: Array) -> Array:
    return np.asarray(sum(p.log_density(x) for p, x in zip(priors, free, strict=True)))


def improper_along(family: Family, priors: Sequence[Prior]) -> Limit | None:
    """A limit law towards which the prior has infinite mass.

    The likelihood stays positive there, so the posterior is improper for every sample.
    """
    named = dict(zip(family.parameters, priors, strict=True))
    for limit in family.limits:
        if sum(named[name].slope(direction) for name, direction in limit.runaway.items()) >= 0:
            return limit
    return None
