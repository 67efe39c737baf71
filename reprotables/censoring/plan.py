"""What a life-test plan is: a way to draw censored samples from any law."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reprotables.censoring.sample import NEVER_FAILS, Sample
from reprotables.doors import is_own, trying
from reprotables.errors import InputError
from reprotables.guards import Extensible
from reprotables.numerics.arrays import Array

_TRIAL_SAMPLES = 7


@dataclass(frozen=True)
class Law:
    """All that a plan needs of a lifetime law: its cumulative hazard, and the inverse.

    In a bootstrap each sample has parameters of its own, along the last axis.
    """

    hazard_at: Callable[[float], Array]
    time_at: Callable[[Array], Array]

    def lifetimes(self, units: int, samples: int, rng: np.random.Generator) -> Array:
        """Independent lifetimes, with a column for each sample."""
        return self.time_at(rng.standard_exponential((units, samples)))


EXPONENTIAL = Law(np.asarray, np.asarray)


class Plan(Extensible):
    """Subclass it with a `draw`."""

    @cached_property
    def label(self) -> Mapping[str, object]:
        """The settings that name its design. By default, its numbers and its text."""
        own = {name: x for name, x in vars(self).items() if isinstance(x, int | float | str)}
        named = {name: x for name, x in own.items() if name != "rows" and name[0] != "_"}
        return named or {"plan": type(self).__name__}

    @cached_property
    def rows(self) -> int:
        """About the most rows that a sample has, which sets the size of a block."""
        return trial_sample(self, EXPONENTIAL).rows

    def draw(self, law: Law, samples: int, rng: np.random.Generator) -> Sample:
        raise NotImplementedError(f"{type(self).__name__} must define draw(law, samples, rng)")

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value}" for name, value in self.label.items())
        return f"{type(self).__name__}({settings})"


def trial_sample(plan: Plan, law: Law) -> Sample:
    with trying(f"the plan {type(plan).__name__}"):
        sample = plan.draw(law, _TRIAL_SAMPLES, np.random.default_rng(0))
    if not isinstance(sample, Sample) or len(sample) != _TRIAL_SAMPLES:
        raise InputError(
            f"the plan {type(plan).__name__} must return Sample.of_many(times, failed, removed), "
            "with a column of times for each of the samples"
        )
    check_ends(plan, sample)
    return sample


def check_ends(plan: Plan, sample: Sample) -> None:
    """Raise InputError if a test that was drawn waits for ever."""
    if endless := np.isinf(sample.times).any(axis=0).sum():
        raise InputError(f"{plan} never ends in {endless} of {len(sample)} tests. {NEVER_FAILS}")


def check_own_plan(plan: Plan, law: Law) -> None:
    if is_own(plan, Plan):
        first, second = trial_sample(plan, law), trial_sample(plan, law)
        names = ("times", "failed", "removed")
        if not all(np.array_equal(getattr(first, x), getattr(second, x)) for x in names):
            raise InputError(
                f"the plan {type(plan).__name__} gives other samples on a second call, so no run "
                "could be repeated: take random numbers from its argument rng"
            )
