"""Maximum likelihood and maximum product of spacings, with their confidence intervals."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

import numpy as np

from reprotables.errors import unknown
from reprotables.estimators.estimator import Batch, Estimates, Estimator, missing_maxima
from reprotables.likelihood.maximise import Maximum
from reprotables.likelihood.objective import Kind, unsuited
from reprotables.likelihood.profile import profile_limits
from reprotables.likelihood.wald import log_wald_limits, standard_error, wald_limits
from reprotables.numerics.arrays import Array
from reprotables.sizes import settle
from reprotables.targets.target import Target

INTERVALS = {"wald": wald_limits, "log-wald": log_wald_limits, "profile": profile_limits}


@dataclass(frozen=True)
class MaximumLikelihood(Estimator):
    """Maximum likelihood: the point method `mle`, and its confidence intervals.

    Args:
        intervals: Any of the interval methods `wald` (the estimate ± z standard errors), `log-wald`
            (the same on the log or logit scale) and `profile` (from the profile likelihood).
        use_limits: Whether a sample without a maximum still estimates whatever stays finite at the
            law that it runs to: survival, hazard, and a parameter that goes to zero.
        floor: A value at which the intervals' limits are cut from below, such as 0.

    Example:
        >>> rt.MaximumLikelihood(["wald", "profile"]).methods
        ('mle', 'wald', 'profile')
    """

    intervals: str | Sequence[str] = ("wald",)
    _: KW_ONLY
    use_limits: bool = False
    floor: float = -np.inf
    method: ClassVar[str] = "mle"
    kind: ClassVar[Kind] = "likelihood"
    suffix: ClassVar[str] = ""
    keeps_range = True

    def __post_init__(self) -> None:
        if isinstance(self.intervals, str):
            settle(self, intervals=(self.intervals,))
        for interval in self.intervals:
            if interval not in INTERVALS:
                raise unknown("interval", interval, INTERVALS)

    @property
    def point_methods(self) -> tuple[str, ...]:
        return (self.method,)

    @property
    def interval_methods(self) -> tuple[str, ...]:
        return tuple(interval + self.suffix for interval in self.intervals)

    def cannot_use(self, batch: Batch) -> str:
        return unsuited(self.kind, batch.sample)

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        maximum, family = batch.maximum(self.kind), batch.family
        found: Estimates = {}
        for target in batch.targets:
            value = np.where(maximum.exists, target.value(family, maximum.parameters()), np.nan)
            se = np.where(maximum.exists, standard_error(maximum, target), np.nan)
            estimate = _with_limits(value, maximum, target) if self.use_limits else value
            found[self.method, target.name, "estimate"] = estimate
            found[self.method, target.name, "se"] = se
            for interval in self.intervals:
                limits = INTERVALS[interval](maximum, target, batch.level)
                for end, limit in zip(("lower", "upper"), limits, strict=True):
                    key = (interval + self.suffix, target.name, end)
                    found[key] = np.where(maximum.exists, np.maximum(limit, self.floor), np.nan)
        for method in self.methods:
            found |= missing_maxima(method, maximum)
        return found


@dataclass(frozen=True)
class MaximumSpacing(MaximumLikelihood):
    """Maximum product of spacings: the point method `mps`, and its confidence intervals.

    It needs exact failure times. A tied failure counts by its density.

    Args:
        intervals: Any of "wald", "log-wald" and "profile", as for `MaximumLikelihood`. Their
            methods end in -mps, as `wald-mps`.
        use_limits: Whether a sample without a maximum still estimates whatever stays finite at the
            law that it runs to.
        floor: A value at which the intervals' limits are cut from below, such as 0.
    """

    method: ClassVar[str] = "mps"
    kind: ClassVar[Kind] = "spacings"
    suffix: ClassVar[str] = "-mps"


def _with_limits(value: Array, maximum: Maximum, target: Target) -> Array:
    limits = maximum.objective.family.limits
    for index, (limit, fit) in enumerate(zip(limits, maximum.limit_fits, strict=True)):
        if target.of_law:
            there = target.value(limit.law, fit.parameters())
        else:
            there = np.array(0.0 if limit.runaway.get(target.name) == -1 else np.nan)
        value = np.where(maximum.limit == index, there, value)
    return value
