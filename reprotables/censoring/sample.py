"""The one form that every censoring plan reduces to."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from reprotables.arrays import Array
from reprotables.errors import InputError


@dataclass(frozen=True, eq=False)
class Sample:
    """One or many censored samples: ascending times, with counts of units at each.

    `times` is (rows, samples). A count has that shape too, or one column where all samples
    share it. Shorter samples are padded with rows whose counts are all zero.
    """

    times: Array
    failed: Array
    removed: Array
    """Units withdrawn alive at the time (right-censored)."""
    unobserved: Array
    """Units known only to have failed before the time (left-censored)."""

    @classmethod
    def of(
        cls, times: ArrayLike, removed: ArrayLike = 0, failed: ArrayLike = 1, unobserved: int = 0
    ) -> Self:
        """One sample from times in any order; `unobserved` units failed before the first."""
        values = _numbers("times", times)
        if values.ndim != 1 or not values.size:
            raise InputError("a sample needs a list of at least one time")
        if not (valid := np.isfinite(values) & (values > 0)).all():
            row = int(np.argmin(valid))
            raise InputError(f"time number {row + 1} is {values[row]:g}: times must be positive")
        failures = _counts("failed", failed, values.size)
        removals = _counts("removed", removed, values.size)
        order = np.lexsort((removals, -failures, values))
        left = np.zeros(values.size)
        left[np.argmax(failures[order] > 0)] = _counts("unobserved", unobserved, 1)[0]
        return cls(values[order, None], failures[order, None], removals[order, None], left[:, None])

    def __len__(self) -> int:
        return int(self.times.shape[1])

    def __getitem__(self, which: slice | Array | Sequence[int]) -> "Sample":
        counts = (self.failed, self.removed, self.unobserved)
        return Sample(
            np.ascontiguousarray(self.times[:, which]),
            *(count if count.shape[1] == 1 else count[:, which] for count in counts),
        )

    @property
    def rows(self) -> int:
        return int(self.times.shape[0])

    @property
    def failures(self) -> Array:
        """The number of observed failures in each sample."""
        return np.broadcast_to(self.failed.sum(axis=0), len(self))

    @property
    def units(self) -> Array:
        """The number of units on test in each sample."""
        return self.failures + self.removed.sum(axis=0) + self.unobserved.sum(axis=0)

    @property
    def lone_time(self) -> Array:
        """Where all failures share one time and no unit is known to outlive it, that time."""
        first = np.where(self.failed > 0, self.times, np.inf).min(axis=0)
        outlived = ((self.failed + self.removed > 0) & (self.times > first)).any(axis=0)
        return np.where(outlived | np.isinf(first), np.nan, first)

    def repeated(self, count: int) -> "Sample":
        """The first sample `count` times over, for independent runs of a random estimator."""
        return self[np.zeros(count, dtype=int)]


def _numbers(name: str, values: ArrayLike) -> Array:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers: {error}") from None


def _counts(name: str, counts: ArrayLike, rows: int) -> Array:
    values = _numbers(name, counts)
    if values.ndim and values.shape != (rows,):
        raise InputError(f"{name} has {values.size} entries for {rows} times")
    if not (np.isfinite(values) & (values >= 0) & (values == np.round(values))).all():
        raise InputError(f"{name} must be whole numbers of units, zero or more")
    return np.broadcast_to(values, rows)
