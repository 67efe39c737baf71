"""The prior of one parameter."""

from dataclasses import dataclass, field
from math import inf
from typing import ClassVar

import numpy as np

from reprotables.guards import Extensible
from reprotables.numerics.arrays import Array, Real
from reprotables.sizes import number


class Prior(Extensible):
    """The base class of priors, each of which is for one parameter.

    A subclass defines `log_density`, and may set any of the attributes. The priors of different
    parameters are independent, and each is cut off at the ends of its parameter's range.

    Attributes:
        lower: A value below which it is cut off.
        upper: A value above which it is cut off.
        for_positive: Whether it suits only positive parameters (True), only those of either sign
            (False), or any (None).

    Example:
        >>> class HalfCauchy(rt.Prior):
        ...     upper = 50
        ...
        ...     def log_density(self, x):
        ...         return -np.log1p(x**2)
        >>> bayes = rt.Bayes({"scale": HalfCauchy()})
    """

    lower: float = -inf
    upper: float = inf
    for_positive: ClassVar[bool | None] = None

    def __str__(self) -> str:
        return type(self).__name__

    def log_density(self, x: Array) -> Array:
        """The log density up to a constant. Every subclass defines this.

        Args:
            x: A read-only array of values of the parameter.

        Returns:
            An array of the same shape.
        """
        raise NotImplementedError(f"the prior {self} must define log_density(x)")

    def log_density_of_log(self, free: Array) -> Array:
        """The log density of the parameter's logarithm at `free`, up to a constant.

        It follows from `log_density`. An override can avoid the overflow of exp(free).
        """
        return self.continued(np.exp(free, dtype=float)) + free

    def continued(self, x: Array) -> Array:
        """The log density at `x`, level beyond the bounds: a climb may stray there."""
        if self.lower > -inf or self.upper < inf:
            x = np.clip(x, np.nextafter(self.lower, inf), np.nextafter(self.upper, -inf))
        return np.asarray(self.log_density(x) + np.zeros_like(x))


@dataclass(frozen=True)
class Gamma(Prior):
    """A gamma prior for a positive parameter, with the density x^(shape - 1) exp(-rate x).

    Gamma(0, 0) is 1/x and Gamma(1, 0) is flat; both are improper.

    Args:
        shape: Zero or more.
        rate: Zero or more. It is a rate and not a scale: the mean is shape / rate.
        upper: A value above which the prior is cut off.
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
        return log_gamma_kernel(float(self.shape), float(self.rate), free)


def log_gamma_kernel(shape: Real, rate: Real, free: Array) -> Array:
    """The log density of the logarithm of a gamma variable, up to a constant."""
    return np.asarray(shape * free - rate * np.exp(free))


@dataclass(frozen=True)
class Normal(Prior):
    """A normal prior for a parameter that may be negative.

    Args:
        mean: Its mean.
        sd: Its standard deviation, not its variance. If that is infinite, the prior is flat.
    """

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


@dataclass(frozen=True)
class Uniform(Prior):
    """A prior that is flat between two bounds, for any parameter.

    It also serves as a hyperprior of `EBayes`.

    Args:
        lower: The lower bound, a finite number.
        upper: The upper bound, a finite number above `lower`.
    """

    lower: float = field()
    upper: float = field()

    def __post_init__(self) -> None:
        lower = number("the lower end of a uniform prior", self.lower, "a finite number")
        wanted = f"a finite number above {lower:g}"
        number("the upper end of a uniform prior", self.upper, wanted, lambda x: lower < x < inf)

    def __str__(self) -> str:
        return f"Uniform({self.lower:g}, {self.upper:g})"

    def log_density(self, x: Array) -> Array:
        return np.zeros_like(x)


@dataclass(frozen=True)
class InverseGamma(Prior):
    """A prior for a positive parameter, with the density x^(-shape - 1) exp(-scale / x).

    Args:
        shape: Zero or more.
        scale: Zero or more. The prior is improper if either constant is 0.
    """

    shape: float
    scale: float
    for_positive = True

    def __post_init__(self) -> None:
        for name in ("shape", "scale"):
            what = f"the {name} of an inverse gamma prior"
            number(what, getattr(self, name), "zero or more", lambda x: 0 <= x < inf)

    def __str__(self) -> str:
        return f"InverseGamma({self.shape:g}, scale {self.scale:g})"

    def log_density(self, x: Array) -> Array:
        return np.asarray(-(self.shape + 1) * np.log(x) - self.scale / x)
