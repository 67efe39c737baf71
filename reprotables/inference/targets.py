"""What is estimated: a parameter, a quantile, or the survival or hazard at a time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reprotables.arrays import Array, Real, reflect
from reprotables.errors import InputError, unknown
from reprotables.lifetimes.family import Family
from reprotables.sizes import number, positive, settle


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

    def score(self, family: Family, free: Array) -> Array:
        """The unbounded value from free coordinates, which may hold where a parameter overflows."""
        return self.unbounded(family, self.value(family, family.from_free(free)))


@dataclass(frozen=True)
class Parameter(Target):
    name: str

    def value(self, family: Family, parameters: Sequence[Real]) -> Array:
        return np.asarray(parameters[family.parameters.index(self.name)])

    def unbounded(self, family: Family, value: Array) -> Array:
        return value if self.name in family.real else np.log(value)

    def bounded(self, family: Family, score: Array) -> Array:
        return score if self.name in family.real else np.exp(score)

    def score(self, family: Family, free: Array) -> Array:
        return np.asarray(free[family.parameters.index(self.name)])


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

    def score(self, family: Family, free: Array) -> Array:
        hazard = family.cumulative_hazard_free(np.array(float(self.time)), free)
        return np.asarray(reflect(hazard) - hazard)


@dataclass(frozen=True)
class Hazard(_AtTime):
    """The failure rate at `time`."""

    name: str = "hazard"

    def value(self, family: Family, parameters: Sequence[Real]) -> Array:
        return np.exp(family.log_hazard(self._time_like(parameters), *parameters))

    def score(self, family: Family, free: Array) -> Array:
        return family.log_hazard_free(np.array(float(self.time)), free)


@dataclass(frozen=True)
class Quantile(Target):
    """The time by which a share `p` has failed: `Quantile(0.1)` is the B10 life."""

    p: float
    name: str = ""

    def __post_init__(self) -> None:
        wanted = "a share between 0 and 1, such as 0.1 for the B10 life"
        p = number("a quantile", self.p, wanted, lambda x: 0 < x < 1)
        settle(self, p=p, name=self.name or f"quantile({p!r})")

    def value(self, family: Family, parameters: Sequence[Real]) -> Array:
        return family.quantile(self.p, *parameters)

    def score(self, family: Family, free: Array) -> Array:
        return np.log(family.time_at_free(-np.log1p(np.full_like(free[0], -self.p)), free))


def as_targets(family: Family, targets: Sequence[Target | str] | None) -> tuple[Target, ...]:
    """Targets from parameter names and Target objects; by default, the parameters."""
    given = family.parameters if targets is None else targets
    found = tuple(Parameter(target) if isinstance(target, str) else target for target in given)
    for target in found:
        if not isinstance(target, Target):
            raise InputError(f"a target is a parameter name, or such as Survival(t): {target!r}")
        if isinstance(target, Parameter) and target.name not in family.parameters:
            raise unknown(f"parameter of {family.name}", target.name, family.parameters)
        if isinstance(target, _AtTime) and target.time >= family.longest_life:
            raise InputError(f"no {family.name} lifetime reaches the time {target.time:g}")
        if [other.name for other in found].count(target.name) > 1:
            raise InputError(f"two targets are called {target.name!r}: give one another name=")
    return found
