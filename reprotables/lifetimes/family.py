"""The interface of a lifetime law: a log-density and a log-survival function are enough."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import starmap
from types import MappingProxyType
from typing import Any, Literal

import numpy as np

from reprotables.censoring.plan import Law
from reprotables.censoring.sample import Sample
from reprotables.guards import Extensible
from reprotables.lifetimes.domain import ABOVE_ZERO, ANY_NUMBER, Domain, read_domain
from reprotables.lifetimes.inversion import time_by_bisection
from reprotables.numerics.arrays import Array, Real, neg_log1mexp
from reprotables.numerics.ranges import (
    AT_END,
    LARGEST_LOG,
    POSITIVE,
    Range,
    from_line,
    log_stretch,
    to_line,
)

START_ADVICE = "Give the family a start(self, sample) that returns a rough value of each parameter"


@dataclass(frozen=True)
class Limit:
    """A law that the family approaches as its parameters run away.

    `runaway` maps each such parameter to +1 (it goes to infinity) or -1 (to zero). Others are
    `dragged` along, in the direction of the sign of a monotone function of the law's parameters.
    """

    name: str
    law: "Family"
    runaway: Mapping[str, int]
    dragged: Mapping[str, Callable[..., Real]] = field(default_factory=dict)
    slow: bool = False
    """Whether it is approached so slowly that a peak can lie far beyond the scan."""


@dataclass(frozen=True)
class Scan:
    """A range over which to profile one parameter, where the likelihood has several peaks."""

    parameter: str
    lowest: float
    highest: float
    points: int


class Family(Extensible):
    """A lifetime law. Subclass it, name the `parameters`, and write the two log functions.

    Each function takes the times and then the parameters in order, as arrays that broadcast.
    Parameters are positive, unless they are listed in `real` or have an entry in `ranges`, such as
    `ranges = {"weight": "[0, 1]"}`.
    """

    name: str = ""
    formula: str = ""
    parameters: tuple[str, ...] = ()
    real: tuple[str, ...] = ()
    ranges: Mapping[str, str] = MappingProxyType({})
    longest_life: float = np.inf
    limits: tuple[Limit, ...] = ()
    scan: Scan | None = None

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.name = cls.name or cls.__name__

    def __repr__(self) -> str:
        return f"{self.name}({', '.join(self.parameters)})"

    def log_density(self, x: Real, *parameters: Any, **_: Any) -> Array:
        raise NotImplementedError(f"{self.name} must define log_density(x, ...)")

    def log_survival(self, x: Real, *parameters: Any, **_: Any) -> Array:
        raise NotImplementedError(f"{self.name} must define log_survival(x, ...)")

    def log_hazard(self, x: Real, *parameters: Any, **_: Any) -> Array:
        return self.log_density(x, *parameters) - self.log_survival(x, *parameters)

    def cdf(self, x: Real, *parameters: Real) -> Array:
        return -np.expm1(self.log_survival(x, *parameters))

    def quantile(self, p: Real, *parameters: Any, **_: Any) -> Array:
        """The time by which a share `p` has failed. Found numerically unless overridden."""
        return self._inverse(-np.log1p(-np.asarray(p)), *parameters)

    def time_at(self, hazard: Real, *parameters: Real) -> Array:
        """The time at which the cumulative hazard reaches `hazard`; samplers work in it."""
        if type(self).quantile is Family.quantile:
            return self._inverse(hazard, *parameters)
        return self.quantile(-np.expm1(-np.asarray(hazard)), *parameters)

    def start(self, sample: Sample) -> tuple[Real, ...] | None:
        """Rough estimates for the maximiser to start from. Without them it searches.

        One entry for each parameter, in order: a number, or an array with one for each sample.
        """
        return None

    def closed_mean(self, *parameters: Any, **_: Any) -> Array | None:
        """The mean life, where it has a closed form."""
        return None

    def closed_entropy(self, *parameters: Any, **_: Any) -> Array | None:
        return None

    def _inverse(self, hazard: Real, *parameters: Any, **_: Any) -> Array:
        return time_by_bisection(
            lambda x: self.log_survival(x, *parameters), hazard, self.longest_life
        )

    def goes_to(self, name: str, side: float) -> str:
        """In words: a parameter runs to the upper (side > 0) or the lower end of its range."""
        return f"{name} goes to {self.domain_of(name).end(side)}"

    def domain_of(self, name: str) -> Domain:
        if name in self.ranges:
            return read_domain(self.ranges[name])
        return ANY_NUMBER if name in self.real else ABOVE_ZERO

    # The engine works in free coordinates, which map each parameter's range onto the whole line:
    # the logarithm of a positive parameter, and the logit of one between two ends.

    @property
    def parameter_ends(self) -> list[Range]:
        return [self.domain_of(name).ends for name in self.parameters]

    @property
    def positive(self) -> list[bool]:
        return [ends == POSITIVE for ends in self.parameter_ends]

    def to_free(self, parameters: Any) -> Array:
        values = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in parameters))
        with np.errstate(divide="ignore"):
            free = np.stack([*starmap(to_line, zip(values, self.parameter_ends, strict=True))])
        return np.where(np.isinf(free) & np.isfinite(values), np.copysign(AT_END, free), free)

    def from_free(self, free: Any) -> tuple[Array, ...]:
        return tuple(starmap(from_line, zip(free, self.parameter_ends, strict=True)))

    def out_of_range(self, free: Array) -> Array:
        """Where a positive parameter is lost to underflow or overflow, and not just 0 exactly."""
        positive = np.reshape(self.positive, (-1, *[1] * (np.ndim(free) - 1)))
        return np.asarray(positive & (np.abs(free) > LARGEST_LOG) & (free != -AT_END))

    def log_stretch(self, free: Array) -> Array:
        """The logarithm of each parameter's slope in its free coordinate."""
        return np.stack([*starmap(log_stretch, zip(free, self.parameter_ends, strict=True))])

    def cumulative_hazard_free(self, x: Array, free: Array) -> Array:
        return -self.log_survival(x, *self.from_free(free))

    def log_hazard_free(self, x: Array, free: Array) -> Array:
        return self.log_hazard(x, *self.from_free(free))

    def time_at_free(self, hazard: Array, free: Array) -> Array:
        return self.time_at(hazard, *self.from_free(free))

    def to_chart(self, free: Array, log_time: Array) -> Array:
        """Coordinates in which a likelihood whose times end near exp(log_time) is well shaped."""
        return free

    def from_chart(self, point: Array, log_time: Array) -> Array:
        return point


class HazardFamily(Family):
    """A law whose hazard and cumulative hazard share their costly terms."""

    def hazards(self, x: Real, *parameters: Any, **_: Any) -> tuple[Array, Array]:
        """The log hazard and the cumulative hazard."""
        raise NotImplementedError

    def log_hazard(self, x: Real, *parameters: Real) -> Array:
        return self.hazards(x, *parameters)[0]

    def log_density(self, x: Real, *parameters: Real) -> Array:
        log_hazard, cumulative = self.hazards(x, *parameters)
        return log_hazard - cumulative

    def log_survival(self, x: Real, *parameters: Real) -> Array:
        return -self.hazards(x, *parameters)[1]

    def quantile(self, p: Real, *parameters: Real) -> Array:
        return self._inverse(-np.log1p(-np.asarray(p)), *parameters)

    def time_at(self, hazard: Real, *parameters: Real) -> Array:
        return self._inverse(hazard, *parameters)


class Exponentiated(Family):
    """A law with F = exp(-a q(x)), or S = exp(-a q(x)), where a is the first parameter.

    The data enter a likelihood only through q, which does not involve a. So a step in a
    costs almost nothing, and its maximum given the other parameters is close to explicit.
    """

    powers_survival = False
    weibull_shape: float | Literal["third"] | None = None
    """If q = -ln(1 - exp(-b x^shape)), with b the second parameter: that shape, or the third."""

    def prepare(self, x: Real) -> Array:
        """The transform of the times that `baseline` reads, made once for each sample."""
        return np.asarray(x)

    def baseline(self, data: Array, *free: Any, **_: Any) -> tuple[Array, Array, Real]:
        """q, and ln|dq/dx| in two parts: one that varies with the data, and one that does not.

        `free` holds the logarithms of the parameters after the first.
        """
        raise NotImplementedError

    def log_slope_constant(self, x: Real) -> Real:
        """The part of ln|dq/dx| that involves no parameter."""
        return 0 * x

    def baseline_inverse(self, q: Real, *free: Any, **_: Any) -> Array:
        raise NotImplementedError

    def _terms(self, x: Real, power: Real, free: Iterable[Real]) -> tuple[Array, Array]:
        """a q, and the logarithm of its slope. `free` has the logarithms of the others."""
        q, varying, level = self.baseline(self.prepare(x), *free)
        return power * q, varying + (np.log(power) + level + self.log_slope_constant(x))

    def log_density(self, x: Real, *parameters: Real) -> Array:
        exponent, log_slope = self._terms(x, parameters[0], map(np.log, parameters[1:]))
        return log_slope - exponent

    def log_survival(self, x: Real, *parameters: Real) -> Array:
        return -self.cumulative_hazard_free(x, [np.log(value) for value in parameters])

    def log_hazard(self, x: Real, *parameters: Real) -> Array:
        return self._log_hazard(*self._terms(x, parameters[0], map(np.log, parameters[1:])))

    def _log_hazard(self, exponent: Array, log_slope: Array) -> Array:
        return log_slope if self.powers_survival else log_slope - exponent + neg_log1mexp(exponent)

    def quantile(self, p: Real, *parameters: Real) -> Array:
        return self.time_at(-np.log1p(-np.asarray(p)), *parameters)

    def time_at(self, hazard: Real, *parameters: Real) -> Array:
        return self.time_at_free(hazard, [np.log(value) for value in parameters])

    # These never leave the logarithms, so they hold where a parameter itself would overflow.

    def cumulative_hazard_free(self, x: Array, free: Any) -> Array:
        exponent = np.exp(free[0]) * self.baseline(self.prepare(x), *free[1:])[0]
        return np.asarray(exponent) if self.powers_survival else neg_log1mexp(exponent)

    def log_hazard_free(self, x: Array, free: Any) -> Array:
        return self._log_hazard(*self._terms(x, np.exp(free[0]), free[1:]))

    def time_at_free(self, hazard: Array, free: Any) -> Array:
        exponent = hazard if self.powers_survival else neg_log1mexp(hazard)
        return self.baseline_inverse(exponent * np.exp(-free[0]), *free[1:])


def mean_life(sample: Sample) -> Array:
    """Time on test for each failure: the exponential estimate, and a start for any scale."""
    exposure = ((sample.failed + sample.removed) * sample.times).sum(axis=0)
    return np.asarray(exposure / np.maximum(sample.failures, 1))


def log_time_moments(sample: Sample) -> tuple[Array, Array]:
    """The mean and the spread of the log failure times."""
    weights = sample.failed / np.maximum(sample.failures, 1)
    logs = np.log(sample.times)
    mean = (weights * logs).sum(axis=0)
    spread = np.sqrt((weights * (logs - mean) ** 2).sum(axis=0))
    return mean, np.where(spread > 1e-12, spread, 1.0)


def law_of(family: Family, parameters: Sequence[Real]) -> Law:
    """The family at these parameters, as a plan draws from it."""

    def time_at(hazard: Array) -> Array:
        times = family.time_at(hazard, *parameters)
        if np.min(times, initial=0) >= 0:
            return times
        # A quantile formula fails for a unit that is cured, or that falls just below 0.
        return np.where(times >= 0, times, family._inverse(hazard, *parameters))

    return Law(lambda time: -family.log_survival(time, *parameters), time_at)
