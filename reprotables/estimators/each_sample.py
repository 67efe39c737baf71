"""A user's plain function of one sample, run on every sample of a batch."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.doors import asked_for, trying
from reprotables.errors import InputError, unknown
from reprotables.estimators.estimator import Batch, Estimates, Estimator
from reprotables.lifetimes.family import Family
from reprotables.numerics.arrays import Array
from reprotables.sizes import settle

_NO_ESTIMATE = "Where a sample has no estimate, return None"


@dataclass(frozen=True)
class OneSample:
    """A sample as plain lists of numbers, ascending in time, with no row that holds no unit.

    Its arrays are copies that nothing else uses.
    """

    times: Array
    failed: Array
    removed: Array
    unobserved: Array
    within: Array
    """Units found failed at the time, having been alive at the row's entry in `starts`."""
    starts: Array

    @property
    def failures(self) -> int:
        return int(self.failed.sum())

    @property
    def ended(self) -> Array:
        """The units in each row that are known to have failed by its time."""
        return self.failed + self.unobserved + self.within

    @property
    def units(self) -> int:
        return int((self.ended + self.removed).sum())

    def as_sample(self) -> Sample:
        if not self.within.any():
            columns = (self.times, self.failed, self.removed, self.unobserved)
            return Sample(*(column[:, None] for column in columns))  # type: ignore[arg-type]
        times = self.times
        return Sample.of_intervals(
            np.concatenate([times, times, 0 * times, self.starts]),
            np.concatenate([times, times + np.inf, times, times]),
            np.concatenate([self.failed, self.removed, self.unobserved, self.within]),
        )


def one_by_one(sample: Sample) -> list[OneSample]:
    within = 0.0 if sample.within is None else sample.within
    columns = (
        sample.times,
        sample.failed,
        sample.removed,
        sample.unobserved,
        within,
        sample.starts,
    )
    every = np.array(np.broadcast_arrays(*columns)).transpose(2, 0, 1)
    return [OneSample(*one[:, one[1:5].any(axis=0)]) for one in every]


@dataclass(frozen=True)
class EachSample(Estimator):
    """An estimator made from a function of one sample.

    A plain function among a study's estimators is wrapped in this. Write it out to give the method
    another name, or to make it an interval.

    The sample has the flat arrays `times` (ascending), `failed`, `removed` and `unobserved`, and
    the totals `failures` and `units`. Under interval censoring, `ended` counts the units that
    failed between `starts` and `times`. The arrays are copies, and `fit` takes the sample.

    Args:
        function: It takes the sample, and may also have arguments named `rng`, `level` and
            `settings` (those of the design, as text). It returns the parameters in order, a dict by
            parameter or target, or None where there is no estimate. Point estimates of the other
            targets are computed from those of the parameters.
        name: The name of the method. By default, the function's own.
        interval: Whether it is an interval method. Each entry is then a pair (lower, upper).

    Example:
        >>> def shrunk(sample):
        ...     exposure = np.sum(sample.times * (sample.failed + sample.removed))
        ...     return exposure / (sample.failures + 1)
        >>> study = rt.Study(
        ...     family="exponential",
        ...     datasets=[rt.Dataset("sample=1", rt.Sample.of([1, 2, 3]))],
        ...     estimators=[rt.EachSample(shrunk, "mine")],
        ... )
        >>> rt.run(study, jobs=1)[["method", "target", "value"]].round(3).values.tolist()
        [['mine', 'scale', 1.5]]
    """

    function: Callable[..., Any]
    name: str = ""
    _: KW_ONLY
    interval: bool = False
    effort = 10.0

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise InputError(f"EachSample takes a function first, not {self.function!r}")
        settle(self, name=self.name or getattr(self.function, "__name__", ""))
        if self.name in ("", "<lambda>"):
            raise InputError("this estimator needs a name, as EachSample(function, 'moments')")

    @cached_property
    def _extras(self) -> tuple[str, ...]:
        return asked_for(self.function, ("rng", "level", "settings"), self.name, skip=1)

    @property
    def random(self) -> bool:  # type: ignore[override]
        return "rng" in self._extras

    @property
    def point_methods(self) -> tuple[str, ...]:
        return () if self.interval else (self.name,)

    @property
    def interval_methods(self) -> tuple[str, ...]:
        return (self.name,) if self.interval else ()

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        offered = {"rng": rng, "level": batch.level, "settings": dict(batch.settings)}
        extras = {name: offered[name] for name in self._extras}
        with trying(f"the estimator {self.name}", _NO_ESTIMATE):
            answers = [self.function(sample, **extras) for sample in one_by_one(batch.sample)]
        named = [self._named(answer, batch.family) for answer in answers]
        targets = [target.name for target in batch.targets]
        known = dict.fromkeys([*batch.family.parameters, *targets])
        given = {name: self._numbers(name, named) for name in known}
        for name in {name for answer in named for name in answer} - known.keys():
            raise unknown(f"target from {self.name}:", str(name), known)
        if self.interval:
            ends = list(enumerate(("lower", "upper")))
            return {(self.name, t, end): given[t][:, i] for t in targets for i, end in ends}
        found = batch.plug_in(self.name, [given[name] for name in batch.family.parameters])
        for name in targets:
            key, has = (self.name, name, "estimate"), [name in answer for answer in named]
            found[key] = np.where(has, given[name], found[key])
        return found

    def _named(self, answer: Any, family: Family) -> Mapping[str, Any]:
        if answer is None or isinstance(answer, Mapping):
            return answer or {}
        wanted = (len(family.parameters), 1 + self.interval)
        try:
            entries = np.asarray(answer, float).squeeze()
            if entries.ndim > 1 and entries.shape != wanted:
                raise ValueError("as all the lower limits, and then all the upper")
            return dict(zip(family.parameters, entries.reshape(wanted), strict=True))
        except (TypeError, ValueError):
            raise self._malformed(answer, ", ".join(family.parameters)) from None

    def _numbers(self, name: str, named: list[Mapping[str, Any]]) -> Array:
        found = np.full((len(named), 2) if self.interval else len(named), np.nan)
        for row, answer in enumerate(named):
            if (entry := answer.get(name)) is not None:
                try:
                    found[row] = np.asarray(entry, float).reshape(found.shape[1:])
                except (TypeError, ValueError):
                    raise self._malformed(entry, name) from None
        return found

    def _malformed(self, answer: Any, names: str) -> InputError:
        each = "a pair (lower, upper)" if self.interval else "one number"
        return InputError(f"the estimator {self.name} must return {each} for {names}: {answer!r}")
