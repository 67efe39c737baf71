"""The chance of surviving, the hazard, and quantiles of the lifetime."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reprotables.errors import InputError
from reprotables.lifetimes.family import Family
from reprotables.numerics.arrays import Array, Real, neg_log1mexp
from reprotables.numerics.ranges import CHANCE, POSITIVE
from reprotables.sizes import number, positive, settle
from reprotables.targets.target import Target


@dataclass(frozen=True)
class _AtTime(Target):
    time: float
    range, of_law = POSITIVE, True

    def __post_init__(self) -> None:
        positive("a mission time", self.time)

    def check(self, family: Family) -> None:
        if self.time >= family.longest_life:
            raise InputError(f"no {family.name} lifetime reaches the time {self.time:g}")

    def _time_like(self, parameters: Sequence[Real]) -> Array:
        """The time in the precision of the parameters, so that draws are not widened."""
        return np.array(self.time, dtype=np.result_type(parameters[0], 1.0))


@dataclass(frozen=True)
class Survival(_AtTime):
    """A target: the chance of outliving `time`, also called the reliability.

    Args:
        time: A positive time, before any upper end of the law's support.
        name: What tables call it. Two times in one study need a name each.
    """

    name: str = "survival"
    range = CHANCE

    def value(self, family: Family, parameters: Sequence[Real]) -> Array:
        return np.exp(family.log_survival(self._time_like(parameters), *parameters))

    def score(self, family: Family, free: Array) -> Array:
        hazard = family.cumulative_hazard_free(np.array(float(self.time)), free)
        return np.asarray(neg_log1mexp(hazard) - hazard)


@dataclass(frozen=True)
class Hazard(_AtTime):
    """A target: the failure rate at `time`.

    Args:
        time: A positive time, before any upper end of the law's support.
        name: What tables call it. Two times in one study need a name each.
    """

    name: str = "hazard"

    def value(self, family: Family, parameters: Sequence[Real]) -> Array:
        return np.exp(family.log_hazard(self._time_like(parameters), *parameters))

    def score(self, family: Family, free: Array) -> Array:
        return family.log_hazard_free(np.array(float(self.time)), free)


@dataclass(frozen=True)
class Quantile(Target):
    """A target: the time by which a share `p` has failed. `Quantile(0.1)` is the B10 life.

    Args:
        p: A share strictly between 0 and 1.
        name: What tables call it. By default, "quantile(0.1)" and so on.
    """

    p: float
    name: str = ""
    range, of_law = POSITIVE, True

    def __post_init__(self) -> None:
        wanted = "a share between 0 and 1, such as 0.1 for the B10 life"
        p = number("a quantile", self.p, wanted, lambda x: 0 < x < 1)
        settle(self, p=p, name=self.name or f"quantile({p!r})")

    def value(self, family: Family, parameters: Sequence[Real]) -> Array:
        return family.quantile(self.p, *parameters)

    def score(self, family: Family, free: Array) -> Array:
        return np.log(family.time_at_free(-np.log1p(np.full_like(free[0], -self.p)), free))
