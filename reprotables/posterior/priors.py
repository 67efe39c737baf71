"""Independent priors. The engines see each as a density of its parameter's free coordinate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import ClassVar

import numpy as np

from reprotables.doors import ON_ARRAYS, check_kinds, is_own, trying
from reprotables.errors import InputError, unknown
from reprotables.lifetimes.family import Family
from reprotables.numerics.arrays import Array
from reprotables.sizes import number


class Prior:
    """Subclass it with a `log_density`, up to a constant. It is cut off at `lower` and `upper`."""

    lower: float = -inf
    upper: float = inf
    for_positive: ClassVar[bool | None] = None
    """Whether it suits only positive parameters (True), or only those of either sign (False)."""

    def __str__(self) -> str:
        return type(self).__name__

    def log_density(self, x: Array) -> Array:
        raise NotImplementedError(f"the prior {self} must define log_density(x)")

    def log_density_of_log(self, free: Array) -> Array:
        return self.continued(np.exp(free, dtype=float)) + free

    def continued(self, x: Array) -> Array:
        """The log density, level beyond the bounds: a climb may stray there."""
        if self.lower > -inf or self.upper < inf:
            x = np.clip(x, np.nextafter(self.lower, inf), np.nextafter(self.upper, -inf))
        return np.asarray(self.log_density(x) + np.zeros_like(x))


@dataclass(frozen=True)
class Gamma(Prior):
    """The density x^(shape - 1) exp(-rate x), cut off above `upper`.

    Gamma(0, 0) is 1/x and Gamma(1, 0) is flat; both are improper.
    """

    shape: float
    rate: float
    upper: float = inf
    for_positive = True

    def __post_init__(self) -> None:
        for name in ("shape", "rate"):
            what = f"the {name} of a gamma prior"
            number(what, getattr(self, name), "zero or more", lambda x: 0 <= x < inf)
        number("the upper end of a gamma prior", self.upper, "positive", lambda x: x > 0)

    def __str__(self) -> str:
        bound = f" below {self.upper:g}" if self.upper < inf else ""
        return f"Gamma({self.shape:g}, rate {self.rate:g}){bound}"

    def log_density(self, x: Array) -> Array:
        return np.asarray((self.shape - 1) * np.log(x) - self.rate * x)

    def log_density_of_log(self, free: Array) -> Array:
        value = np.exp(free)
        value *= -float(self.rate)
        value += float(self.shape) * free
        return value


@dataclass(frozen=True)
class Normal(Prior):
    """A normal prior for a parameter that may be negative; flat when `sd` is infinite."""

    mean: float
    sd: float
    for_positive = False

    def __post_init__(self) -> None:
        number("the mean of a normal prior", self.mean, "a finite number")
        number("the sd of a normal prior", self.sd, "positive", lambda x: x > 0)

    def __str__(self) -> str:
        return f"Normal({self.mean:g}, sd {self.sd:g})" if self.sd < inf else "flat"

    def log_density(self, x: Array) -> Array:
        return -(((x - float(self.mean)) / float(self.sd)) ** 2) / 2


Priors = Prior | Mapping[str, Prior]
"""One prior for every parameter, or one for each by name."""


@dataclass(frozen=True)
class Factor:
    """One parameter's prior in its free coordinate."""

    prior: Prior
    positive: bool

    def log_density(self, free: Array) -> Array:
        """It ignores the bounds."""
        if self.positive:
            return self.prior.log_density_of_log(free).astype(free.dtype, copy=False)
        return self.prior.continued(free.astype(float)).astype(free.dtype, copy=False)

    @property
    def bounds(self) -> tuple[float, float]:
        lower, upper = float(self.prior.lower), float(self.prior.upper)
        if not self.positive:
            return lower, upper
        return float(np.log(lower)) if lower > 0 else -inf, float(np.log(upper))

    def slope(self, side: int) -> float:
        """How fast the log density grows as the coordinate runs to +infinity (1) or -infinity."""
        if np.isfinite(self.bounds[side > 0]):
            return -inf
        far = 128.0 if self.positive else 1e100
        with np.errstate(all="ignore"):
            near, beyond = self.log_density(side * far * np.array([1, 2]))
            slope = float(beyond - near) / (far if self.positive else 1)
        return round(slope, 12) if np.isfinite(slope) else -inf

    def inside(self, free: Array) -> Array:
        """Starting points, brought within the bounds where the prior is higher there."""
        lower, upper = self.bounds
        margin = min(0.1, (upper - lower) / 4)
        moved = np.clip(free, lower + margin, upper - margin)
        return np.where(self.log_density(moved) > self.log_density(free), moved, free)


def factors_of(family: Family, priors: Sequence[Prior]) -> tuple[Factor, ...]:
    return tuple(map(Factor, priors, family.positive))


def log_prior(factors: Sequence[Factor], free: Array) -> Array:
    return np.asarray(sum(f.log_density(x) for f, x in zip(factors, free, strict=True)))


def priors_for(family: Family, priors: Priors) -> tuple[Prior, ...]:
    """One for each parameter in order, checked."""
    named = priors if isinstance(priors, Mapping) else dict.fromkeys(family.parameters, priors)
    check_kinds(named.values(), Prior, "a prior, such as Gamma(2, 1)")
    for name, prior in named.items():
        if name not in family.parameters:
            raise unknown(f"parameter of {family.name}", name, family.parameters)
        _check(name, Factor(prior, name not in family.real))
    if missing := [name for name in family.parameters if name not in named]:
        raise InputError(f"no prior is given for {', '.join(missing)}")
    return tuple(named[name] for name in family.parameters)


def _check(name: str, factor: Factor) -> None:
    prior = factor.prior
    if prior.for_positive not in (None, factor.positive):
        sign, wanted = ("is positive", Gamma) if factor.positive else ("may be negative", Normal)
        raise InputError(f"{name} {sign}, so it needs a {wanted.__name__} prior, not {prior}")
    with trying(f"the prior {prior}", ON_ARRAYS):
        if not max(prior.lower, 0 if factor.positive else -inf) < prior.upper:
            raise InputError(f"the prior {prior} leaves {name} no room between lower and upper")
        if not is_own(prior, Prior):
            return
        points = np.clip(np.linspace(-6, 6, 24), *factor.bounds).reshape(4, 6)
        heights = factor.log_density(points)
        alone = factor.log_density(points[:1, :1])
    if not np.isfinite(heights).all() or not np.allclose(alone, heights[:1, :1]):
        raise InputError(
            f"the prior {prior} must give a finite log density for each value of {name}. If it is "
            "zero somewhere, set its `lower` and `upper`"
        )
