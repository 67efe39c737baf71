"""Means over replications, and functions of them, with their Monte Carlo standard errors.

A statistic carries each replication's influence on it. Errors then follow for any smooth function
of measures (an RMSE, a total over parameters, a ratio of two methods on the same samples), and
for a prior that all replications share.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import hypot, nan

import numpy as np
from scipy import linalg

from reprotables.flags import HEAVY_TAIL, NO_ESTIMATE
from reprotables.measures.tails import is_heavy
from reprotables.numerics.arrays import Array
from reprotables.results.value import Value

TOLERATED_SHARE = 0.01
"""A measure is ill-defined when more samples than this lack an estimate or end on a bound."""


@dataclass(frozen=True)
class Statistic:
    value: float
    influence: Array
    """Its error is the mean of these terms, one for each replication."""

    @property
    def mcse(self) -> float:
        if not np.isfinite(self.value):
            return abs(self.value)
        count = len(self.influence)
        length = linalg.norm(self.influence, check_finite=False)  # NumPy's can overflow
        return float(length / np.sqrt(count * max(count - 1, 1)))


@dataclass(frozen=True)
class Measurement:
    """A measure's statistic in one design, and its counterpart with medians in place of means."""

    plain: Statistic
    median: Statistic
    used: Array
    flag: str = ""

    def as_value(self, drift: float = nan) -> Value:
        """`drift` is the share of the MCSE by which other hardware moves the measure."""
        mcse, count = self.plain.mcse, len(self.used)
        # Any one replication may also go another way: an interval just covers, a fit just exists.
        largest = float(np.abs(self.plain.influence).max()) / count
        return Value(
            self.plain.value,
            mcse,
            int(self.used.sum()),
            count,
            flag=self.flag,
            median=self.median.value,
            median_mcse=self.median.mcse,
            numerical_error=nan if np.isnan(drift) else hypot(drift * mcse, largest / 2),
        )


@dataclass(frozen=True)
class Replicated:
    """Estimates or limits in every replication, by field.

    Under an elicited prior, `shifted` holds them again with each of its moments one standard
    error higher, and `parts` each replication's share in that moment's error.
    """

    fields: Mapping[str, Array]
    shifted: Sequence[Mapping[str, Array]] = ()
    parts: Sequence[Array] = ()
    flag: str = ""
    bounded: bool = False
    """A probability can be very skewed, but has no tail to speak of."""
    used: Array = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "used", ~np.isnan(list(self.fields.values())).any(axis=0))

    @cached_property
    def sizes(self) -> Array:
        """The estimates, or the intervals' lengths."""
        fields = self.fields
        return fields["estimate"] if "estimate" in fields else fields["upper"] - fields["lower"]

    @cached_property
    def heavy(self) -> bool:
        errors = self.fields.get("se")
        return not self.bounded and (
            is_heavy(self.sizes) or (errors is not None and is_heavy(errors))
        )

    def share(self, term: Callable[..., Array]) -> Measurement:
        """The mean of a term that is true or false."""
        found = self.mean(term)
        share = found.plain
        if share.value in (0, 1):  # none or all, which is uncertain by about one replication
            share = Statistic(share.value, np.eye(1, len(found.used))[0] / found.used.mean())
        return Measurement(share, _nothing(found.used), found.used, found.flag)

    def mean(self, term: Callable[..., Array], heavy: bool = False) -> Measurement:
        """The mean of a term made from the fields, which it takes by name."""
        terms, used = term(**self.fields) * 1.0, self.used
        flag = self.flag or (NO_ESTIMATE if 1 - used.mean() > TOLERATED_SHARE else "")
        flag = flag or (HEAVY_TAIL if heavy else "")
        if not used.any():
            return Measurement(_nothing(used), _nothing(used), used, flag)
        value, median = float(terms[used].mean()), _median(terms, used)
        influence, of_median = np.where(used, terms - value, 0) / used.mean(), median.influence
        for fields, part in zip(self.shifted, self.parts, strict=True):
            moved, share = term(**fields)[used] * 1.0, part / (part.std() / np.sqrt(len(part)))
            influence = influence + np.nanmean(moved - terms[used]) * share
            of_median = of_median + (np.nanmedian(moved) - median.value) * share
        return Measurement(
            Statistic(value, influence), Statistic(median.value, of_median), used, flag
        )


def _nothing(used: Array) -> Statistic:
    return Statistic(nan, np.zeros(len(used)))


def _median(terms: Array, used: Array) -> Statistic:
    count = used.sum()
    reach = min(0.5, 1 / np.sqrt(count))  # two standard errors of the share below the median
    shares = [0.5 - reach, 0.5, 0.5 + reach]
    low, middle, high = np.quantile(np.clip(terms[used], -1e308, 1e308), shares)
    signs = np.where(used, np.sign(terms - middle), 0)
    return Statistic(float(middle), signs * ((high - low) / (4 * reach) / used.mean()))


def derived(
    function: Callable[..., tuple[float, Sequence[float]]], *inputs: Measurement
) -> Measurement:
    """A function of measures, which returns its value and its gradient."""

    def applied(statistics: Sequence[Statistic]) -> Statistic:
        value, slopes = function(*(np.float64(statistic.value) for statistic in statistics))
        influence = sum(s * x.influence for s, x in zip(slopes, statistics, strict=True))
        return Statistic(float(value), np.where(value == 0, 0, influence))

    return Measurement(
        applied([measure.plain for measure in inputs]),
        applied([measure.median for measure in inputs]),
        np.logical_and.reduce([measure.used for measure in inputs]),
        next((measure.flag for measure in inputs if measure.flag), ""),
    )


def norm(*measures: Measurement) -> Measurement:
    def function(*values: float) -> tuple[float, list[float]]:
        length = np.hypot.reduce(values, initial=0)
        return length, [value / length for value in values]

    return derived(function, *measures)


def ratio(top: Measurement, bottom: Measurement) -> Measurement:
    return derived(lambda a, b: (a / b, [1 / b, -a / b / b]), top, bottom)


def over_runs(values: Array, flag: str = "") -> Value:
    """A number from one data set: the mean over repeated runs, of which the paper made one."""
    found = Replicated({"run": values}, flag=flag).mean(lambda run: run).as_value()
    if found.used == 0 or np.nanmin(values) == np.nanmax(values):
        median = found.median if len(values) > 1 else nan
        return replace(found, mcse=0.0, paper_mcse=0.0, median=median, median_mcse=0 * median)
    return replace(found, paper_mcse=found.mcse * found.used**0.5)


def paired_error(first: Measurement, second: Measurement) -> float:
    """The MCSE of the difference of two measures on the same samples."""
    difference = first.plain.value - second.plain.value
    return Statistic(difference, first.plain.influence - second.plain.influence).mcse
