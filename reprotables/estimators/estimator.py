"""What every estimator is given, and what it returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from reprotables.censoring.plan import Plan
from reprotables.censoring.sample import Sample
from reprotables.flags import SEARCH_FAILED
from reprotables.guards import Extensible
from reprotables.lifetimes import is_built_in
from reprotables.lifetimes.family import Family
from reprotables.likelihood.existence import confirmed
from reprotables.likelihood.maximise import Maximum, maximise
from reprotables.likelihood.objective import Kind, objective
from reprotables.likelihood.starts import starting_point
from reprotables.numerics.arrays import Array
from reprotables.posterior.density import Posterior
from reprotables.posterior.priors import Prior
from reprotables.targets.target import Target

Estimates = dict[tuple[str, str, str], Array]
"""(method, target, field) to one number for each sample, NaN where there is none.

Fields are `estimate`, `se`, `lower` and `upper`. Under the target DIAGNOSTIC a method records
what else it knows of each sample, such as the limit law that it runs to.
"""
DIAGNOSTIC = ""
LIMIT = "limit:"
AT_END = "at-end:"
FAILED_RESAMPLES = "failed-resamples"
SLIDE = "slide"
"""A field of an interval from a grid: how far it can slide and be as short, to five digits."""
SHIFTED = "@"
"""Field `estimate@2` is the estimate when shared input 2 is one standard error higher."""
Evidence = dict[tuple[str, str, str], float]
"""(method, target, name) to a diagnostic of one design."""


@dataclass(frozen=True)
class Batch:
    """A block of samples, and what to estimate from them."""

    family: Family
    sample: Sample
    targets: Sequence[Target]
    level: float = 0.95
    settings: Mapping[str, str] = field(default_factory=dict)
    """The design's settings, such as {"n": "50", "scheme": "I"}."""
    earlier: Estimates = field(default_factory=dict)
    """For an estimator that `needs` a method: its estimates in all replications of the design."""
    truth: Sequence[float] = ()
    """In a simulation. A search starts again from it if it found no maximum, or only a peak that
    is lower than the objective at the truth."""
    plan: Plan | None = None
    """How the samples were censored, where that is known."""
    is_data: bool = False
    """Whether the samples are copies of one real data set, which merits the costlier checks."""
    _maxima: dict[Kind, Maximum] = field(default_factory=dict, init=False)

    def maximum(self, kind: Kind = "likelihood") -> Maximum:
        """The maximum of an objective, found once however many estimators ask for it."""
        if kind not in self._maxima:
            found = maximise(objective(self.family, self.sample, kind), self.truth)
            self._maxima[kind] = confirmed(found)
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

    def mle(self, target: Target) -> Array:
        maximum = self.maximum()
        return np.where(maximum.exists, target.value(self.family, maximum.parameters()), np.nan)

    def posterior(self, priors: tuple[Prior, ...], kind: Kind = "likelihood") -> Posterior:
        return Posterior(objective(self.family, self.sample, kind), priors, self.start(kind))

    def plug_in(self, method: str, parameters: Sequence[Array]) -> Estimates:
        """The estimate of every target, from those of the parameters in order."""
        return {
            (method, t.name, "estimate"): t.value(self.family, parameters) for t in self.targets
        }


class Estimator(Extensible):
    """Subclass it with the names of its methods, and an `estimate` of a whole batch."""

    random = False
    """Whether two runs on one sample differ."""
    keeps_range = False
    """Whether its estimates always lie in their target's range."""
    effort = 1.0
    """Its rough cost for each sample, where a maximisation is 1."""

    @property
    def point_methods(self) -> tuple[str, ...]:
        return ()

    @property
    def interval_methods(self) -> tuple[str, ...]:
        return ()

    @property
    def methods(self) -> tuple[str, ...]:
        """The first one also names its random stream."""
        return (*self.point_methods, *self.interval_methods)

    @property
    def needs(self) -> str | None:
        """A method that must have run on every replication of the design first."""
        return None

    def check(self, family: Family) -> None:
        """Raise InputError if the settings do not suit the family."""

    def cannot_use(self, batch: Batch) -> str:
        """Why it has no estimate from such data; empty if it has."""
        return ""

    def shared_inputs(self, family: Family, estimates: Estimates) -> tuple[list[Array], Evidence]:
        """Each replication's part in the error of each input that it `needs`, and their values."""
        return [], {}

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        raise NotImplementedError(f"{type(self).__name__} must define estimate(batch, rng)")


def joined(parts: Sequence[Estimates]) -> Estimates:
    """The estimates of consecutive batches as one.

    Where a batch lacks a key it has NaN, or 0 for the samples at an end, of which it had none.
    """
    sizes = [len(next(iter(part.values()))) for part in parts]
    found = {}
    for key in dict.fromkeys(key for part in parts for key in part):
        absent = 0.0 if key[2].startswith(AT_END) else np.nan
        pairs = zip(parts, sizes, strict=True)
        found[key] = np.concatenate([p[key] if key in p else np.full(n, absent) for p, n in pairs])
    return found


def ends_reached(maximum: Maximum) -> dict[str, Array]:
    """The samples whose maximum is at each end of a range, such as "b = 0", where there are any."""
    family = maximum.objective.family
    return {
        f"{name} = {family.domain_of(name).end(side)}": maximum.exists & (sides == side)
        for name, sides in zip(family.parameters, maximum.at_end, strict=True)
        for side in np.unique(sides[maximum.exists & (sides != 0)])
    }


def missing_maxima(method: str, maximum: Maximum) -> Estimates:
    """Which samples run to each limit law, in which the search failed, and which have their
    maximum at an end of a parameter's range."""
    family = maximum.objective.family
    causes = {LIMIT + law.name: maximum.limit == index for index, law in enumerate(family.limits)}
    causes[SEARCH_FAILED] = maximum.failed
    causes |= {AT_END + end: samples for end, samples in ends_reached(maximum).items()}
    return {(method, DIAGNOSTIC, name): 1.0 * samples for name, samples in causes.items()}
