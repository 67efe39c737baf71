"""The one form that every censoring plan reduces to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from reprotables.errors import InputError
from reprotables.guards import read_only
from reprotables.numerics.arrays import Array, chosen

NEVER_FAILS = (
    "Under this law some units never fail, as where survival levels off, so the plan needs a time "
    "limit that always holds, as TypeI, TypeIHybrid and GeneralisedTypeIIHybrid have"
)


@dataclass(frozen=True, eq=False)
class Sample:
    """One or many censored samples: ascending times, with counts of units at each.

    Build one with `Sample.of`, `Sample.of_intervals` or `read_sample`, and many with
    `Sample.of_many`. These check and sort their input, which the constructor does not.

    Each sample is a column. `len(sample)` counts the samples, and `sample[[0, 2]]` or `sample[:5]`
    selects some. A count has the shape of `times`, or one column where all samples share it.
    Shorter samples are padded with rows whose counts are all zero.

    Attributes:
        times: An array of shape (rows, samples), ascending in each column.
        failed: The units seen to fail at the time.
        removed: The units withdrawn alive at the time (right-censored).
        unobserved: The units known only to have failed before the time (left-censored).
        within: The units known only to have failed by the time, and after that of row `since`
            (interval-censored). It may be None if there are none.
        since: For each row, the index of the row at whose time its interval starts. It is None
            where `within` is.
        notes: How its file was read.
    """

    times: Array
    failed: Array
    removed: Array
    unobserved: Array
    within: Array | None = None
    since: Array | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, times: ArrayLike, removed: ArrayLike = 0, failed: ArrayLike = 1, unobserved: int = 0
    ) -> Self:
        """Build one sample from times in any order.

        Args:
            times: A list of positive times.
            removed: The units withdrawn alive at each time, or one number for all.
            failed: The units that failed at each time, or one number for all. Without removals it
                may be a status: a row with 0 or False is then one censored unit.
            unobserved: The units that failed before the first observed failure.

        Returns:
            A `Sample` with one column.

        Example:
            >>> sample = rt.Sample.of([0.4, 0.9, 1.3], removed=[0, 2, 3])
            >>> sample.failures.tolist(), sample.units.tolist()
            ([3.0], [8.0])
            >>> rt.Sample.of([5, 2, 9], failed=[1, 1, 0]).removed[:, 0].tolist()
            [0.0, 0.0, 1.0]
        """
        values = _numbers("times", times)
        if values.ndim > 1:
            raise InputError("the times must be one list: give any counts or status apart from it")
        if not values.ndim or not values.size:
            raise InputError("a sample needs a list of at least one time")
        if np.asarray(removed).dtype == bool and np.ndim(removed) and not np.ndim(failed):
            raise InputError("removed counts units: give a status as failed=, True for a failure")
        if not (valid := np.isfinite(values) & (values > 0)).all():
            row = int(np.argmin(valid))
            raise InputError(f"time number {row + 1} is {values[row]:g}: times must be positive")
        failures = _counts("failed", failed, values.size)
        removals = _counts("removed", removed, values.size)
        if (empty := failures + removals == 0).any():
            is_status, has_removals = failures.max() <= 1, removals.any()
            if is_status and not has_removals:
                removals = 1.0 * empty
            elif is_status or not has_removals:  # else both are counts, and the row is just empty
                raise InputError(
                    f"time number {np.argmax(empty) + 1} has no failed and no removed unit: if it "
                    "is censored, count it in removed; otherwise leave it out"
                )
        order = np.lexsort((removals, -failures, values))
        left = np.zeros(values.size)
        left[np.argmax(failures[order] > 0)] = _counts("unobserved", unobserved, 1)[0]
        return cls(values[order, None], failures[order, None], removals[order, None], left[:, None])

    @classmethod
    def of_many(
        cls, times: ArrayLike, failed: ArrayLike = 1, removed: ArrayLike | None = None
    ) -> Self:
        """Build a sample from each column of `times`, as a plan's `draw` must.

        Args:
            times: An array of shape (rows, samples), in any order within a column.
            failed: The units that failed at each time. It broadcasts against `times`.
            removed: The units withdrawn alive at each time, likewise. Without it `failed` is a
                status, so a row with 0 is one censored unit. With it, a row that has no unit is
                left out.

        Returns:
            A `Sample` with as many columns as `times`, each sorted.

        Example:
            >>> life = np.array([[3.0, 0.5], [1.0, 1.5]])
            >>> rt.Sample.of_many(np.minimum(life, 2), life <= 2).failures.tolist()
            [1.0, 2.0]
        """
        removed = _numbers("failed", failed) == 0 if removed is None else removed
        given = (_numbers("times", times), _numbers("failed", failed), _numbers("removed", removed))
        try:
            values, failures, removals = np.broadcast_arrays(*given)
        except ValueError:
            values = np.empty(0)
        if values.ndim != 2 or values.shape != given[0].shape:
            raise InputError("times must be (rows, samples), and the counts must broadcast to that")
        for name, counts in (("failed", failures), ("removed", removals)):
            _counts(name, counts.ravel(), counts.size)
        used = failures + removals > 0
        values = np.where(used, values, np.max(values, axis=0, where=used, initial=0))
        if np.isposinf(values).any():
            raise InputError(
                f"every unit needs a finite time, but a test never ends. {NEVER_FAILS}"
            )
        if not (values > 0).all():
            raise InputError("every sample needs a unit, and every unit a positive, finite time")
        order = np.lexsort((-failures, ~used, values), axis=0)[: used.sum(axis=0).max()]
        columns = (np.take_along_axis(x, order, axis=0) for x in (values, failures, removals))
        return cls(*columns, np.zeros((len(order), 1)))  # type: ignore[call-arg, arg-type]

    @classmethod
    def of_intervals(cls, left: ArrayLike, right: ArrayLike, count: ArrayLike = 1) -> Self:
        """Build one sample from intervals (left, right] in which units failed.

        Equal ends are an exact time, and so are ends that differ by under one part in a million.

        Args:
            left: The times after which they failed. NaN, None or 0 is an open end.
            right: The times by which they had failed. NaN, None or infinity is an open end.
            count: The units in each interval, or one number for all.

        Returns:
            A `Sample` with one column.

        Example:
            >>> sample = rt.Sample.of_intervals([0, 1, 2], [1, 2, None], count=[3, 5, 2])
            >>> sample.failures.tolist(), sample.units.tolist(), sample.is_inspected
            ([0.0], [10.0], True)
        """
        start, end = _numbers("left", left), _numbers("right", right)
        if start.ndim != 1 or start.shape != end.shape or not start.size:
            raise InputError("left and right must be lists of one length, with at least one entry")
        start = np.where(np.isnan(start) | (start == -np.inf), 0, start)
        end = np.where(np.isnan(end), np.inf, end)
        valid = (start >= 0) & (start <= end) & (start < np.inf) & (end > 0)
        if not (valid := valid & ((start > 0) | (end < np.inf))).all():
            row = int(np.argmin(valid))
            raise InputError(
                f"interval number {row + 1} is from {start[row]:g} to {end[row]:g}: its ends must "
                "be in order and not negative, and one must be a positive time"
            )
        # The chance of so narrow an interval is lost in rounding, and is a density in all but name.
        start = np.where(start > end * (1 - 1e-6), end, start)
        units = _counts("count", count, start.size)
        if not units.any():
            raise InputError("every count is 0, so there are no units")
        pairs, place = np.unique(np.c_[start, end][units > 0], axis=0, return_inverse=True)
        (start, end), units = pairs.T, np.bincount(place.ravel(), units[units > 0])
        kinds = [start == end, end == np.inf, start == 0]
        kinds.append(closed := ~np.any(kinds, axis=0))
        # The left end of a closed interval gets a row of its own, with no units.
        openings = np.unique(start[closed])
        times = np.concatenate([np.where(kinds[1], start, end), openings])
        order = np.argsort(times, kind="stable")
        failed, removed, early, within = np.pad(kinds * units, ((0, 0), (0, openings.size)))
        since = np.searchsorted(times[order], np.pad(start, (0, openings.size)))
        columns = (times, failed, removed, early, *([within, since] if closed.any() else []))
        return cls(*(column[order, None] for column in columns))  # type: ignore[arg-type]

    def __len__(self) -> int:
        return int(self.times.shape[1])

    def __getitem__(self, which: slice | Array | Sequence[int]) -> "Sample":
        def of_count(count: Any) -> Any:
            return count if count is None or count.shape[1] == 1 else chosen(count, which)

        counts = (self.failed, self.removed, self.unobserved, self.within, self.since)
        return Sample(chosen(self.times, which), *map(of_count, counts))

    @property
    def rows(self) -> int:
        """The number of rows of `times`, padding included."""
        return int(self.times.shape[0])

    @property
    def failures(self) -> Array:
        """The number of failures in each sample whose times were observed."""
        return np.broadcast_to(self.failed.sum(axis=0), len(self))

    @property
    def ended(self) -> Array:
        """The units in each row that are known to have failed by its time."""
        return self.failed + self.unobserved + (0 if self.within is None else self.within)

    @property
    def units(self) -> Array:
        """The number of units on test in each sample."""
        return np.broadcast_to((self.ended + self.removed).sum(axis=0), len(self))

    @property
    def is_inspected(self) -> bool:
        """Whether failures are known by inspection only, other than those before the first seen."""
        if self.within is not None:
            return True
        if not self.unobserved.any():
            return False
        first = np.where(self.failed > 0, self.times, np.inf).min(axis=0)
        return bool(((self.unobserved > 0) & (self.times != first)).any())

    @property
    def lone_time(self) -> Array:
        """For each sample, a time at which every unit may have failed. NaN if there is none."""
        latest = np.where(self.ended > 0, self.times, np.inf).min(axis=0)
        outlived = (self.failed + self.removed > 0) & (self.times > latest)
        if self.within is not None:
            outlived |= (self.within > 0) & (self.starts > latest)
        return np.where(outlived.any(axis=0) | np.isinf(latest), np.nan, latest)

    @property
    def starts(self) -> Array:
        """The time after which each row's inspected failures took place. Elsewhere it is 0."""
        if self.within is None or self.since is None:
            return np.zeros_like(self.times)
        return np.where(self.within > 0, np.take_along_axis(self.times, self.since, axis=0), 0)

    @property
    def longest_seen(self) -> Array:
        """The latest time that a unit is known to have reached, in each sample."""
        if not self.is_inspected:
            return np.asarray(self.times.max(axis=0))
        reached = np.where(self.failed + self.removed > 0, self.times, self.starts).max(axis=0)
        return np.where(reached > 0, reached, self.times[0])

    def roughly_exact(self) -> "Sample":
        """A sample for starting values: each inspected failure is in the middle of its interval."""
        if not self.is_inspected:
            return self
        guessed = self.ended - self.failed
        times = np.concatenate([self.times, (self.starts + self.times) / 2])
        order = np.argsort(times, axis=0)
        counts = ([self.failed, guessed], [self.removed, 0 * guessed])
        failed, removed = (np.take_along_axis(np.vstack(pair), order, axis=0) for pair in counts)
        return Sample(np.sort(times, axis=0), failed, removed, 0 * failed)

    def repeated(self, count: int) -> "Sample":
        """The first sample `count` times over, for independent runs of a random estimator."""
        return self[np.zeros(count, dtype=int)]


@read_only.register(Sample)
def _read_only_sample(sample: Sample) -> Sample:
    return replace(sample, **read_only(vars(sample)))


def _numbers(name: str, values: ArrayLike) -> Array:
    try:
        if np.asarray(values).dtype.kind in "mM":
            raise TypeError("divide durations by a unit, such as pd.Timedelta(days=1)")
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
