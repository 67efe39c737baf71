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
    """A lifetime law with its parameters fixed, as `Plan.draw` receives it.

    It holds all that a plan needs: the cumulative hazard, and its inverse. In a bootstrap each
    sample has parameters of its own, along the last axis.

    Attributes:
        hazard_at: A function from a time to the cumulative hazard there. In a bootstrap it gives an
            array with a number for each sample.
        time_at: A function from cumulative hazards, with a column for each sample, to the times at
            which they are reached. Under a law with a cured share a time may be `inf`.
    """

    hazard_at: Callable[[float], Array]
    time_at: Callable[[Array], Array]

    def lifetimes(self, units: int, samples: int, rng: np.random.Generator) -> Array:
        """Draw independent lifetimes.

        Args:
            units: The number of lifetimes in each sample.
            samples: The number of samples.
            rng: The generator that `Plan.draw` was given.

        Returns:
            An array of shape (units, samples), not sorted.
        """
        return self.time_at(rng.standard_exponential((units, samples)))


EXPONENTIAL = Law(np.asarray, np.asarray)


class Plan(Extensible):
    """The base class of life-test plans, which say how a test is run and when it stops.

    A subclass defines `draw`. The numbers and the text that it keeps as attributes name its design,
    unless it sets a `label`. The estimators assume that censoring tells nothing about a unit's
    remaining life.

    Example:
        >>> class StaggeredEntry(rt.Plan):
        ...     def __init__(self, n, end):
        ...         self.n, self.end = n, end
        ...
        ...     def draw(self, law, samples, rng):
        ...         life = law.lifetimes(self.n, samples, rng)
        ...         watched = rng.uniform(0, self.end, life.shape)
        ...         return rt.Sample.of_many(np.minimum(life, watched), life <= watched)
        >>> study = rt.Study(
        ...     family="exponential", truth={"scale": 2}, designs=[StaggeredEntry(30, 4.0)]
        ... )
        >>> list(study.cases)
        ['n=30;end=4.0']
    """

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
        """Run the test many times. Every subclass defines this.

        Args:
            law: The `Law` of the lifetimes.
            samples: The number of tests to run.
            rng: The generator from which every random number must come.

        Returns:
            A `Sample` with a column for each test, as `Sample.of_many` builds it.
        """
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
