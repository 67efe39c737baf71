"""What is estimated: a parameter, or the survival or hazard at a time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reprotables.arrays import Array, Real
from reprotables.errors import InputError, unknown
from reprotables.lifetimes.family import Family
from reprotables.sizes import positive


class Target:
    """A positive function of the parameters, unless a subclass says otherwise."""

    name: str

    def value(self, family: Family, parameters: Sequence[Real]) -> Array:
        raise NotImplementedError

    def unbounded(self, family: Family, value: Array) -> Array:
        """An increasing map onto the whole line, on which a posterior is nearly symmetric."""
        return np.log(value)

    def bounded(self, family: Family, score: Array) -> Array:
        return np.exp(score)


@dataclass(frozen=True)
class Parameter(Target):
    name: str

    def value(self, family: Family, parameters: Sequence[Real]) -> Array:
        return np.asarray(parameters[family.parameters.index(self.name)])

    def unbounded(self, family: Family, value: Array) -> Array:
        return value if self.name in family.real else np.log(value)

    def bounded(self, family: Family, score: Array) -> Array:
        return score if self.name in family.real else np.exp(score)


@dataclass(frozen=True)
class _AtTime(Target):
    time: float

    def __post_init__(self) -> None:
        positive("a mission time", self.time)

    def _time_like(self, parameters: Sequence[Real]) -> Array:
        """The time in the precision of the parameters, so that draws are not widened."""
        return np.array(self.time, dtype=np.result_type(parameters[0], 1.0))


@dataclass(frozen=True)
class Survival(_AtTime):
    """The chance of outliving `time`."""

    name: str = "survival"

    def value(self, family: Family, parameters: Sequence[Real]) -> Array:
        return np.exp(family.log_survival(self._time_like(parameters), *parameters))

    def unbounded(self, family: Family, value: Array) -> Array:
        return np.log(value / np.maximum(1 - value, np.finfo(value.dtype).eps))

    def bounded(self, family: Family, score: Array) -> Array:
        return 1 / (1 + np.exp(-score))


@dataclass(frozen=True)
class Hazard(_AtTime):
    """The failure rate at `time`."""

    name: str = "hazard"

    def value(self, family: Family, parameters: Sequence[Real]) -> Array:
        return np.exp(family.log_hazard(self._time_like(parameters), *parameters))


def as_targets(family: Family, targets: Sequence[Target | str] | None) -> tuple[Target, ...]:
    """Targets from parameter names and Target objects; by default, the parameters."""
    given = family.parameters if targets is None else targets
    found = tuple(Parameter(target) if isinstance(target, str) else target for target in given)
    for target in found:
        if not isinstance(target, Target):
            raise InputError(f"a target is a parameter name, Survival(t) or Hazard(t): {target!r}")
        if isinstance(target, Parameter) and target.name not in family.parameters:
            raise unknown(f"parameter of {family.name}", target.name, family.parameters)
        if isinstance(target, _AtTime) and target.time >= family.longest_life:
            raise InputError(f"no {family.name} lifetime reaches the time {target.time:g}")
        if [other.name for other in found].count(target.name) > 1:
            raise InputError(f"two targets are called {target.name!r}: give one another name=")
    return found
