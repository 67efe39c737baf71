"""What every estimator is given, and what it returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from reprotables.arrays import Array
from reprotables.censoring.sample import Sample
from reprotables.inference.maximise import Maximum, maximise
from reprotables.inference.objective import Kind, objective
from reprotables.inference.starts import starting_point
from reprotables.inference.targets import Target
from reprotables.lifetimes import is_built_in
from reprotables.lifetimes.family import Family

Estimates = dict[tuple[str, str, str], Array]
"""(method, target, field) to one number for each sample, NaN where there is none.

Fields are `estimate`, `se`, `lower` and `upper`. Under the target DIAGNOSTIC a method records
what else it knows of each sample, such as the limit law that it runs to.
"""
DIAGNOSTIC = ""
ON_BOUND = "on-bound"
IMPROPER = "improper"
SEARCH_FAILED = "search-failed"
LIMIT = "limit:"
SLIDE = "slide"
"""A field of an interval from a grid: how far it can slide and be as short, to five digits."""


@dataclass(frozen=True)
class Batch:
    """A block of samples, and what to estimate from them."""

    family: Family
    sample: Sample
    targets: Sequence[Target]
    level: float = 0.95
    label: Mapping[str, str] = field(default_factory=dict)
    """The design's settings, such as {"n": "50", "scheme": "I"}."""
    earlier: Estimates = field(default_factory=dict)
    """For an estimator that `needs` a method: its estimates in all replications of the design."""
    truth: Sequence[float] = ()
    """In a simulation. It serves only as a start for a search that has failed."""
    _maxima: dict[Kind, Maximum] = field(default_factory=dict, init=False)

    def maximum(self, kind: Kind = "likelihood") -> Maximum:
        """The maximum of an objective, found once however many estimators ask for it."""
        if kind not in self._maxima:
            self._maxima[kind] = maximise(objective(self.family, self.sample, kind), self.truth)
        return self._maxima[kind]

    def start(self, kind: Kind = "likelihood") -> Array:
        """In chart coordinates: the family's own start if it is sound, or else the maximum."""
        target = objective(self.family, self.sample, kind)
        start = starting_point(target)
        sound = np.isfinite(target.in_chart(start[:, None])[0]) & is_built_in(self.family)
        if sound.all():
            return start
        maximum = self.maximum(kind)
        return np.where(maximum.exists & ~sound, maximum.peak.point, start)


class Estimator:
    """A way to estimate every target in every sample of a batch."""

    random = False
    """Whether two runs on one sample differ."""

    @property
    def point_methods(self) -> tuple[str, ...]:
        """The names of its point estimates. The first one also names its random stream."""
        raise NotImplementedError

    @property
    def interval_methods(self) -> tuple[str, ...]:
        return ()

    @property
    def methods(self) -> tuple[str, ...]:
        return self.point_methods + self.interval_methods

    @property
    def needs(self) -> str | None:
        """A method that must have run on every replication of the design first."""
        return None

    def check(self, family: Family) -> None:
        """Raise InputError if the settings do not suit the family."""

    def cannot_use(self, sample: Sample) -> str:
        """Why it has no estimate from such data; empty if it has."""
        return ""

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        raise NotImplementedError


def joined(parts: Sequence[Estimates]) -> Estimates:
    return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}


def missing_maxima(method: str, maximum: Maximum) -> Estimates:
    """Which samples run to each limit law, and in which the search failed."""
    limits = enumerate(maximum.objective.family.limits)
    causes = {LIMIT + law.name: maximum.limit == index for index, law in limits}
    causes[SEARCH_FAILED] = maximum.failed
    return {(method, DIAGNOSTIC, name): 1.0 * samples for name, samples in causes.items()}
