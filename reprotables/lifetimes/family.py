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
    """The base class of lifetime laws.

    A subclass names its `parameters`, and defines `log_density` and `log_survival`. Each takes the
    times and then the parameters in order, as read-only arrays that broadcast: use `np.log` and
    `np.where`, not `math.log` and `if`. It may also define `quantile`, `start`, `log_hazard`,
    `closed_mean` and `closed_entropy`. The support may not move with a parameter.

    Attributes:
        parameters: The names of the parameters, in order. They are positive, unless they are listed
            in `real` or have an entry in `ranges`.
        real: The names of those that may be negative.
        ranges: Any other range of a parameter, as `{"weight": "[0, 1]"}`. A square bracket closes
            an end, and a round one leaves it open.
        longest_life: A fixed upper end of the support.
        name: For headings. By default, the name of the class.
        formula: For headings.
        limits: For built-in laws, the laws that they approach as their parameters run away.
        scan: For built-in laws, a range over which to look for several peaks of the likelihood.

    Example:
        >>> class Rayleigh(rt.Family):
        ...     parameters = ("scale",)
        ...
        ...     def log_survival(self, x, scale):
        ...         return -((x / scale) ** 2)
        ...
        ...     def log_density(self, x, scale):
        ...         return np.log(2 * x / scale**2) + self.log_survival(x, scale)
        >>> estimates = rt.fit([1, 1, 5], Rayleigh).estimates
        >>> estimates.query("measure == 'estimate'").value.round(3).tolist()
        [3.0]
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
        """The log density at the times `x`, given the `parameters` in order. Always define it."""
        raise NotImplementedError(f"{self.name} must define log_density(x, ...)")

    def log_survival(self, x: Real, *parameters: Any, **_: Any) -> Array:
        """The log chance of outliving `x`, given the `parameters` in order. Always define it."""
        raise NotImplementedError(f"{self.name} must define log_survival(x, ...)")

    def log_hazard(self, x: Real, *parameters: Any, **_: Any) -> Array:
        """The log failure rate at the times `x`, given the `parameters` in order.

        By default it is the log density less the log survival function.
        """
        return self.log_density(x, *parameters) - self.log_survival(x, *parameters)

    def cdf(self, x: Real, *parameters: Real) -> Array:
        """The chance of failing by the times `x`, given the `parameters` in order."""
        return -np.expm1(self.log_survival(x, *parameters))

    def quantile(self, p: Real, *parameters: Any, **_: Any) -> Array:
        """The time by which a share `p` has failed, given the `parameters` in order.

        It is found numerically unless overridden. A formula is faster, above all for stochastic EM.
        """
        return self._inverse(-np.log1p(-np.asarray(p)), *parameters)

    def time_at(self, hazard: Real, *parameters: Real) -> Array:
        """The time at which the cumulative hazard reaches `hazard`, given the `parameters`.

        Samplers work in it. It uses `quantile` if a subclass defines that.
        """
        if type(self).quantile is Family.quantile:
            return self._inverse(hazard, *parameters)
        return self.quantile(-np.expm1(-np.asarray(hazard)), *parameters)

    def start(self, sample: Sample) -> tuple[Real, ...] | None:
        """Rough estimates for the maximiser to start from. Define it if the search fails.

        Args:
            sample: The samples to be fitted. `sample.times` has a column for each.

        Returns:
            One entry for each parameter, in order: a number, or an array with one for each sample.
            With None, the default, the maximiser searches for a start.
        """
        return None

    def closed_mean(self, *parameters: Any, **_: Any) -> Array | None:
        """The mean life at the `parameters`, in closed form. With None it is integrated."""
        return None

    def closed_entropy(self, *parameters: Any, **_: Any) -> Array | None:
        """Shannon's entropy at the `parameters`, in closed form. With None it is integrated."""
        return None

    def _inverse(self, hazard: Real, *parameters: Any, **_: Any) -> Array:
        return time_by_bisection(
            lambda x: self.log_survival(x, *parameters), hazard, self.longest_life
        )

    def goes_to(self, name: str, side: float) -> str:
        """In words: the parameter `name` runs to its upper end (`side` > 0) or its lower one."""
        return f"{name} goes to {self.domain_of(name).end(side)}"

    def domain_of(self, name: str) -> Domain:
        """The range of the parameter `name`, and which of its ends are closed."""
        if name in self.ranges:
            return read_domain(self.ranges[name])
        return ANY_NUMBER if name in self.real else ABOVE_ZERO

    # The engine works in free coordinates, which map each parameter's range onto the whole line:
    # the logarithm of a positive parameter, and the logit of one between two ends.

    @property
    def parameter_ends(self) -> list[Range]:
        """The lower and the upper end of each parameter's range."""
        return [self.domain_of(name).ends for name in self.parameters]

    @property
    def positive(self) -> list[bool]:
        """For each parameter, whether its range runs from 0 to infinity."""
        return [ends == POSITIVE for ends in self.parameter_ends]

    def to_free(self, parameters: Any) -> Array:
        """The free coordinates of the `parameters`, stacked along the first axis.

        They map each range onto the whole line, by a logarithm or a logit.
        """
        values = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in parameters))
        with np.errstate(divide="ignore"):
            free = np.stack([*starmap(to_line, zip(values, self.parameter_ends, strict=True))])
        return np.where(np.isinf(free) & np.isfinite(values), np.copysign(AT_END, free), free)

    def from_free(self, free: Any) -> tuple[Array, ...]:
        """The parameters at the coordinates `free`: the inverse of `to_free`."""
        return tuple(starmap(from_line, zip(free, self.parameter_ends, strict=True)))

    def out_of_range(self, free: Array) -> Array:
        """Where `free` loses a positive parameter to underflow or overflow. An exact 0 is kept."""
        positive = np.reshape(self.positive, (-1, *[1] * (np.ndim(free) - 1)))
        return np.asarray(positive & (np.abs(free) > LARGEST_LOG) & (free != -AT_END))

    def log_stretch(self, free: Array) -> Array:
        """The logarithm of each parameter's slope in its free coordinate, at `free`."""
        return np.stack([*starmap(log_stretch, zip(free, self.parameter_ends, strict=True))])

    def cumulative_hazard_free(self, x: Array, free: Array) -> Array:
        """The cumulative hazard at the times `x`, from the coordinates `free`."""
        return -self.log_survival(x, *self.from_free(free))

    def log_hazard_free(self, x: Array, free: Array) -> Array:
        """`log_hazard` at the times `x`, from the coordinates `free`."""
        return self.log_hazard(x, *self.from_free(free))

    def time_at_free(self, hazard: Array, free: Array) -> Array:
        """`time_at` of the cumulative `hazard`, from the coordinates `free`."""
        return self.time_at(hazard, *self.from_free(free))

    def to_chart(self, free: Array, log_time: Array) -> Array:
        """From `free` to coordinates in which the likelihood is well shaped.

        They may depend on `log_time`, the logarithm of a time near which the data end.
        """
        return free

    def from_chart(self, point: Array, log_time: Array) -> Array:
        """The free coordinates of a `point` of the chart for `log_time`: `to_chart` undone."""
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
