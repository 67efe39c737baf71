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
    """A block of samples and what to estimate from them, as `Estimator.estimate` receives it.

    Attributes:
        family: The `Family` to fit.
        sample: A `Sample` with a column for each sample. Its arrays are read-only.
        targets: What to estimate. Each is a `Target` with a `name`, the parameters too.
        level: The level of intervals, such as 0.95.
        settings: The design's settings as text, such as `{"n": "50", "scheme": "I"}`.
        earlier: For an estimator that `needs` a method: its estimates in all replications of the
            design, by (method, target, field).
        truth: The true parameters in order, in a simulation; otherwise empty. A search starts again
            from them if it found no maximum, or only a peak that is lower than the objective at the
            truth.
        plan: How the samples were censored, where that is known.
        is_data: Whether the samples are copies of one real data set, which merits the costlier
            checks.
    """

    family: Family
    sample: Sample
    targets: Sequence[Target]
    level: float = 0.95
    settings: Mapping[str, str] = field(default_factory=dict)
    earlier: Estimates = field(default_factory=dict)
    truth: Sequence[float] = ()
    plan: Plan | None = None
    is_data: bool = False
    _maxima: dict[Kind, Maximum] = field(default_factory=dict, init=False)

    def maximum(self, kind: Kind = "likelihood") -> Maximum:
        """The maximum of an objective, found once however often the batch is asked for it.

        Args:
            kind: "likelihood" or "spacings".

        Returns:
            An object whose `exists` says which samples have a maximum, and whose `parameters()`
            gives an array for each parameter. Those are estimates only where it exists.
        """
        if kind not in self._maxima:
            found = maximise(objective(self.family, self.sample, kind), self.truth)
            self._maxima[kind] = confirmed(found)
        return self._maxima[kind]

    def start(self, kind: Kind = "likelihood") -> Array:
        """For the built-in estimators: where a search of the objective `kind` starts.

        It is in chart coordinates: the family's own start if it is sound, or else the maximum.
        """
        target = objective(self.family, self.sample, kind)
        start = starting_point(target)
        sound = np.isfinite(target.in_chart(start[:, None])[0]) & is_built_in(self.family)
        if sound.all():
            return start
        maximum = self.maximum(kind)
        return np.where(maximum.exists & ~sound, maximum.peak.point, start)

    def mle(self, target: Target) -> Array:
        """The maximum-likelihood estimate of a `target` in each sample. NaN if there is none."""
        maximum = self.maximum()
        return np.where(maximum.exists, target.value(self.family, maximum.parameters()), np.nan)

    def posterior(self, priors: tuple[Prior, ...], kind: Kind = "likelihood") -> Posterior:
        """For the built-in estimators: the posterior of the objective `kind` under `priors`."""
        return Posterior(objective(self.family, self.sample, kind), priors, self.start(kind))

    def plug_in(self, method: str, parameters: Sequence[Array]) -> Estimates:
        """Estimate every target from estimates of the parameters.

        Args:
            method: The name of the point method.
            parameters: An array for each parameter in order, with a number for each sample.

        Returns:
            A dict from (method, target, "estimate") to an array, as `Estimator.estimate` returns.
        """
        return {
            (method, t.name, "estimate"): t.value(self.family, parameters) for t in self.targets
        }


class Estimator(Extensible):
    """The base class of estimators, which take a whole batch of samples at once.

    A subclass names its methods in `point_methods`, `interval_methods` or both, and defines
    `estimate`. It may also define `check` and `cannot_use`. A function of one sample is simpler to
    write, and slower: see `EachSample`.

    Attributes:
        random: Whether two runs on one sample differ. Set it to True if `estimate` uses `rng`.
        keeps_range: Whether its estimates always lie in their target's range.
        effort: Its rough cost for each sample, where a maximisation is 1.

    Example:
        >>> class Shrunk(rt.Estimator):
        ...     point_methods = ("shrunk",)
        ...
        ...     def estimate(self, batch, rng):
        ...         sample = batch.sample
        ...         exposure = np.sum(sample.times * (sample.failed + sample.removed), axis=0)
        ...         return batch.plug_in("shrunk", [exposure / (sample.failures + 1)])
        >>> data = rt.Dataset("sample=1", rt.Sample.of([1, 2, 3]))
        >>> study = rt.Study(family="exponential", datasets=[data], estimators=[Shrunk()])
        >>> rt.run(study, jobs=1).value.round(3).tolist()
        [1.5]
    """

    random = False
    keeps_range = False
    effort = 1.0

    @property
    def point_methods(self) -> tuple[str, ...]:
        """The names of its methods that give an estimate. A subclass may set a plain tuple."""
        return ()

    @property
    def interval_methods(self) -> tuple[str, ...]:
        """The names of its methods that give an interval. A subclass may set a plain tuple."""
        return ()

    @property
    def methods(self) -> tuple[str, ...]:
        """The point methods, then the interval methods. The first also names its random stream."""
        return (*self.point_methods, *self.interval_methods)

    @property
    def needs(self) -> str | None:
        """A method that must have run on every replication of the design first, or None.

        Its estimates are then in `batch.earlier`.
        """
        return None

    def check(self, family: Family) -> None:
        """Raise InputError if the settings do not suit the `family`. By default they suit any."""

    def cannot_use(self, batch: Batch) -> str:
        """Why it has no estimate from data like those of the `batch`; empty if it has.

        A study that asks for it on such data is refused with this reason.
        """
        return ""

    def shared_inputs(self, family: Family, estimates: Estimates) -> tuple[list[Array], Evidence]:
        """Describe the inputs that it computes from all the replications of a design.

        `Bayes` defines this for an `Elicited` prior, whose error enters the Monte Carlo error.

        Args:
            family: The `Family` that is fitted.
            estimates: The design's estimates, with those of the method that it `needs`.

        Returns:
            For each input, an array of each replication's part in its error; and the inputs' values
            by (method, target, name). By default both are empty.
        """
        return [], {}

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        """Estimate the targets in every sample. Every subclass defines this.

        Args:
            batch: The `Batch` of samples, with their family and targets.
            rng: The estimator's own generator, from which every random number must come.

        Returns:
            A dict from (method, target, field) to an array with a number for each sample, NaN where
            there is none. The fields of a point method are "estimate" and, if it has one, "se".
            Those of an interval method are "lower" and "upper". `batch.plug_in` builds the dict
            from estimates of the parameters.
        """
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
