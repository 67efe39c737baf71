"""Plans that stop at a failure or by the clock. All follow one rule, with other bounds:

    the test ends at  max(X_k, min(max(X_m, early), late))

where X_i is the time of the i-th failure. Units are withdrawn by the scheme at every failure before
the end, except that a test which runs on past X_m withdraws nobody from X_m on. Whoever is left at
the end is censored there.
"""

from math import inf

import numpy as np

from reprotables.censoring.plan import Law, Plan
from reprotables.censoring.progressive import Progressive, Scheme, TypeII
from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.numerics.arrays import Array
from reprotables.sizes import MAX_FAILURES, positive, whole

_FIRST_FAILURES = 1024
"""So many are drawn at once. Then their number doubles, until every test of the batch has ended."""


class Hybrid(Plan):
    """Without a scheme, nobody is withdrawn before the end."""

    def __init__(
        self, n: int, m: int, scheme: Scheme | None, k: int | None = None, **clock: float
    ) -> None:
        self.planned = TypeII(n, m) if scheme is None else Progressive(n, m, scheme)
        self.k = 0 if k is None else whole("k", k, 1)
        limits = {name: positive("the time limit", time) for name, time in clock.items()}
        self.early, self.late = limits.get("early", 0.0), limits.get("late", inf)
        if self.k >= self.planned.m:
            raise InputError(f"k = {k} is the least number of failures, and must be below m = {m}")
        if self.early >= self.late:
            raise InputError(f"the first time limit must be before the second: {clock}")
        possible = self.planned.m + self.planned.removals[-1] * bool(self.early)
        self.rows = whole("the number of units that can fail", possible, 1, MAX_FAILURES)
        names = ["T"] if len(limits) == 1 else ["T1", "T2"]
        times = {name: f"{time:g}" for name, time in zip(names, limits.values(), strict=True)}
        self.label = {**self.planned.label, **({"k": self.k} if self.k else {}), **times}

    @property
    def time(self) -> float:
        return self.early or self.late

    @property
    def least_duration(self) -> float:
        """The time for which the test runs even if no unit is left."""
        return self.early

    def draw(self, law: Law, samples: int, rng: np.random.Generator) -> Sample:
        times, m = self._failure_times(law, samples, rng), self.planned.m
        number = np.arange(1, len(times) + 1)[:, None]
        runs_on = ((number == m) & (times < self.early)).any(axis=0)
        scheme = np.array(self.planned.removals, float)[np.minimum(number, m) - 1]
        removed = np.where((number >= m) & runs_on, 0, scheme)
        clock = np.where(runs_on, self.early, self.late)
        return stopped(self.planned.n, times, self._is_seen(number, times), removed, clock)

    def _is_seen(self, number: Array | int, time: Array) -> Array:
        """Whether the test is still running at the failure of this number and time."""
        awaited = (number <= self.planned.m) | (time < self.early)
        return np.asarray((number <= self.k) | (awaited & (time <= self.late)))

    def _failure_times(self, law: Law, samples: int, rng: np.random.Generator) -> Array:
        """Of tests that are never stopped, for as long as any of them is needed."""
        planned, last = self.planned.at_risk, self.planned.m - 1
        parts, drawn, reached = [], 0, np.zeros(samples)
        while True:
            stages = np.arange(drawn, min(self.rows, max(2 * drawn, _FIRST_FAILURES)))
            at_risk = planned[np.minimum(stages, last)] - np.maximum(stages - last, 0)
            waits = rng.standard_exponential((len(stages), samples)) / at_risk[:, None]
            waits[0] += reached
            hazards = np.cumsum(waits, axis=0)
            parts.append(law.time_at(hazards))
            drawn, reached = drawn + len(stages), hazards[-1]
            if drawn == self.rows or not self._is_seen(drawn, parts[-1][-1]).any():
                return np.concatenate(parts)


def stopped(n: int, times: Array, seen: Array, removed: Array, clock: Array | float) -> Sample:
    """The failures `seen`, then one row for the units still on test at the end."""
    removed = removed * seen
    left = n - (seen + removed).sum(axis=0)
    end = np.maximum(np.where(seen, times, 0).max(axis=0), np.where(left > 0, clock, 0))
    rows = max(int(seen.sum(axis=0).max()), 1)
    return Sample(
        np.vstack([np.where(seen, times, end)[:rows], end]),
        np.vstack([seen[:rows], 0.0 * left]),
        np.vstack([removed[:rows], 1.0 * left]),
        np.zeros((rows + 1, 1)),
    )


class TypeIProgressiveHybrid(Hybrid):
    """Progressive censoring that stops at the `m`-th failure or at `time`, whichever is first.

    Args:
        n: The number of units on test.
        m: The most failures that are observed.
        scheme: The survivors withdrawn at each of the `m` failures, which sum to n - m. A list, or
            text such as "(10, 0*19)".
        time: The time limit, at which whoever is left is censored. The design calls it `T`.
    """

    def __init__(self, n: int, m: int, scheme: Scheme, time: float) -> None:
        super().__init__(n, m, scheme, late=time)


class TypeIIProgressiveHybrid(Hybrid):
    """Progressive censoring that stops at the `m`-th failure or at `time`, whichever is last.

    A test that runs on past the `m`-th failure withdraws nobody at that failure or after it, and
    whoever is left at `time` is censored there.

    Args:
        n: The number of units on test.
        m: The least number of failures that are observed.
        scheme: The survivors withdrawn at each of the `m` failures, which sum to n - m. A list, or
            text such as "(10, 0*19)".
        time: The least duration of the test. The design calls it `T`.
    """

    def __init__(self, n: int, m: int, scheme: Scheme, time: float) -> None:
        super().__init__(n, m, scheme, early=time)


class TypeI(TypeIProgressiveHybrid):
    """Type-I censoring: the test stops at `time`, and whoever is left is censored there.

    Args:
        n: The number of units on test.
        time: The duration of the test, even if every unit fails earlier. The design calls it `T`.
    """

    def __init__(self, n: int, time: float) -> None:
        super().__init__(n, n, [0] * whole("n", n, 1, MAX_FAILURES), time)
        self.label = {"n": n, "T": self.label["T"]}

    @property
    def least_duration(self) -> float:
        return self.late


class TypeIHybrid(Hybrid):
    """The test stops at the `m`-th failure or at `time`, whichever is first.

    Args:
        n: The number of units on test.
        m: The most failures that are observed.
        time: The time limit. The design calls it `T`.
    """

    def __init__(self, n: int, m: int, time: float) -> None:
        super().__init__(n, m, None, late=time)


class TypeIIHybrid(Hybrid):
    """The test stops at the `m`-th failure or at `time`, whichever is last.

    Args:
        n: The number of units on test.
        m: The least number of failures that are observed.
        time: The least duration of the test. The design calls it `T`.
    """

    def __init__(self, n: int, m: int, time: float) -> None:
        super().__init__(n, m, None, early=time)


class GeneralisedTypeIHybrid(Hybrid):
    """A Type-I hybrid test that waits for `k` failures.

    It ends at max(X_k, min(X_m, time)), where X_i is the time of the i-th failure. With a scheme,
    papers often call it "generalised progressive hybrid". Units are then withdrawn at every failure
    before the end, even after `time`.

    Args:
        n: The number of units on test.
        m: The most failures that are observed.
        k: The least number of failures that are observed, below `m`.
        time: The time limit, once `k` units have failed. The design calls it `T`.
        scheme: The survivors withdrawn at each of the `m` failures, as in `Progressive`. Without it
            nobody is withdrawn before the end.
    """

    def __init__(self, n: int, m: int, k: int, time: float, scheme: Scheme | None = None) -> None:
        super().__init__(n, m, scheme, k, late=time)


class GeneralisedTypeIIHybrid(Hybrid):
    """A Type-II hybrid test that never runs beyond `late`.

    It ends at min(max(X_m, early), late), where X_m is the time of the `m`-th failure. A test that
    runs on past X_m withdraws nobody from X_m until its end.

    Args:
        n: The number of units on test.
        m: The number of failures that the test waits for, until `late`.
        early: The least duration of the test. The design calls it `T1`.
        late: The time limit, after `early`. The design calls it `T2`.
        scheme: The survivors withdrawn at each of the `m` failures, as in `Progressive`. Without it
            nobody is withdrawn before the end.
    """

    def __init__(
        self, n: int, m: int, early: float, late: float, scheme: Scheme | None = None
    ) -> None:
        super().__init__(n, m, scheme, early=early, late=late)


class UnifiedHybrid(Hybrid):
    """A generalised Type-II hybrid test that also waits for `k` failures.

    It ends at max(X_k, min(max(X_m, early), late)), where X_i is the time of the i-th failure. A
    test that runs on past X_m withdraws nobody from X_m until its end.

    Args:
        n: The number of units on test.
        m: The number of failures that the test waits for, until `late`.
        k: The least number of failures that are observed, below `m`.
        early: The least duration of the test. The design calls it `T1`.
        late: The time limit once `k` units have failed, after `early`. The design calls it `T2`.
        scheme: The survivors withdrawn at each of the `m` failures, as in `Progressive`. Without it
            nobody is withdrawn before the end.
    """

    def __init__(
        self, n: int, m: int, k: int, early: float, late: float, scheme: Scheme | None = None
    ) -> None:
        super().__init__(n, m, scheme, k, early=early, late=late)
