"""A measure is the mean of a term over the replications, or a function of such means."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from reprotables.doors import ON_ARRAYS, asked_for, trying
from reprotables.errors import InputError
from reprotables.guards import call_own
from reprotables.measures.statistic import Measurement, Replicated, derived
from reprotables.numerics.arrays import Array

POINT_FIELDS, INTERVAL_FIELDS = ("estimate", "se"), ("lower", "upper")


@dataclass(frozen=True)
class Measure:
    """A summary of a simulation: the mean of a term over the replications, or a function of means.

    List it among the `measures` of a study. Its Monte Carlo error is worked out for you.

    Args:
        name: What tables call it. It replaces a standard measure of the same name.
        term: A function that takes what it needs by name: `estimate` and `se`, or `lower` and
            `upper`, and `truth`. It returns an array with a number for each replication, or a tuple
            of several such terms.
        then: A function that takes the mean of each term, and gives the measure. Several terms need
            one.

    Example:
        >>> too_low = rt.Measure("too-low", lambda upper, truth: upper < truth)
        >>> cv = rt.Measure(
        ...     "cv", lambda estimate: (estimate, estimate**2), lambda a, b: np.sqrt(b / a**2 - 1)
        ... )
    """

    name: str
    term: Callable[..., Any]
    then: Callable[..., Any] | None = None

    @cached_property
    def needs(self) -> tuple[str, ...]:
        offered = (*POINT_FIELDS, *INTERVAL_FIELDS, "truth")
        return asked_for(self.term, offered, f"the measure {self.name}")

    @property
    def is_of_intervals(self) -> bool:
        return any(name in INTERVAL_FIELDS for name in self.needs)

    def of(self, runs: Replicated, truth: float) -> Measurement:
        def term(index: int, **fields: Array) -> Array:
            return self._terms(truth, fields)[index]

        means = [
            runs.share(each) if values.dtype == bool else runs.mean(each, runs.heavy)
            for index, values in enumerate(self._terms(truth, runs.fields))
            for each in [partial(term, index)]
        ]
        if (then := self.then) is None:
            return means[0]
        return derived(lambda *values: (then(*values), self.slopes(values)), *means)

    def slopes(self, means: Sequence[float]) -> list[float]:
        """The gradient of `then`."""
        assert self.then
        steps = np.diag([1e-6 * (abs(mean) or 1) for mean in means])
        pairs = enumerate(zip(np.add(means, steps), np.subtract(means, steps), strict=True))
        return [(self.then(*up) - self.then(*down)) / (up - down)[i] for i, (up, down) in pairs]

    def _terms(self, truth: float, fields: Any) -> list[Array]:
        given = {**fields, "truth": np.float64(truth)}
        found = call_own(f"the measure {self.name}", self.term, **{x: given[x] for x in self.needs})
        return [np.asarray(x) for x in (found if isinstance(found, tuple | list) else [found])]

    def check(self) -> None:
        whose = f"the measure {self.name}"
        if self.is_of_intervals == any(name in POINT_FIELDS for name in self.needs):
            raise InputError(f"the term of {whose} takes estimate and se, or else lower and upper")
        values = np.array([0.3, 0.4, 0.7])
        fields = {"estimate": values, "se": values / 2, "lower": values / 2, "upper": 1.2 * values}
        with trying(whose, ON_ARRAYS):
            terms = self._terms(0.5, fields)
            if not terms or any(term.shape != values.shape for term in terms):
                raise InputError(
                    f"the term of {whose} must give a number for each replication: it is averaged "
                    "for you"
                )
            if len(terms) > 1 and not self.then:
                raise InputError(f"{whose} has {len(terms)} terms: give a `then` to combine them")
        with trying(f"`then` of {whose}", "It takes the mean of each term"):
            self.of(Replicated(fields), 0.5).as_value()
