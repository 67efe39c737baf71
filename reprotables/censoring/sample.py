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

    `times` is (rows, samples). A count has that shape too, or one column where all samples
    share it. Shorter samples are padded with rows whose counts are all zero.
    """

    times: Array
    failed: Array
    removed: Array
    """Units withdrawn alive at the time (right-censored)."""
    unobserved: Array
    """Units known only to have failed before the time (left-censored)."""
    within: Array | None = None
    """Units known only to have failed by the time, and after that of row `since`."""
    since: Array | None = None
    notes: tuple[str, ...] = ()
    """How its file was read."""

    @classmethod
    def of(
        cls, times: ArrayLike, removed: ArrayLike = 0, failed: ArrayLike = 1, unobserved: int = 0
    ) -> Self:
        """One sample from times in any order; `unobserved` units failed before the first.

        Without removals, `failed` may be a status: a row with 0 is then one censored unit.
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
        """A sample for each column of `times`, in any order. The counts broadcast against it.

        Without `removed`, `failed` is a status. With it, a row that has no unit is left out.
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
        """`count` units failed in each (left, right]. Equal ends are an exact time.

        An open end is NaN or None, or 0 on the left and infinity on the right.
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
        return int(self.times.shape[0])

    @property
    def failures(self) -> Array:
        """The number of observed failures in each sample."""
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
        """A time at which every unit may have failed, where there is one."""
        latest = np.where(self.ended > 0, self.times, np.inf).min(axis=0)
        outlived = (self.failed + self.removed > 0) & (self.times > latest)
        if self.within is not None:
            outlived |= (self.within > 0) & (self.starts > latest)
        return np.where(outlived.any(axis=0) | np.isinf(latest), np.nan, latest)

    @property
    def starts(self) -> Array:
        """The time after which each row's inspected failures took place."""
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
        """For starting values: each inspected failure is put in the middle of its interval."""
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
