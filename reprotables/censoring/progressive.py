"""Life-test plans that stop at a set number of failures.

On the scale of the cumulative hazard every unit is a standard exponential, so the wait for
the next failure is an exponential divided by the number at risk. A plan draws those waits,
and the law turns them into times.
"""

from collections.abc import Iterable

import numpy as np

from reprotables.censoring.notation import format_scheme, parse_scheme
from reprotables.censoring.plan import Law, Plan
from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.numerics.arrays import Array
from reprotables.sizes import MAX_FAILURES, MAX_UNITS, whole

Scheme = str | Iterable[int]


class GeneralProgressive(Plan):
    """Progressive Type-II censoring whose first `r` of `m` failures go unobserved.

    Args:
        n: The number of units on test.
        m: The failure at which the test stops, counting the unobserved ones.
        r: The number of first failures that are not observed, below `m`.
        scheme: The survivors withdrawn at each of the m - r observed failures, which sum to n - m.
            A list, or text such as "(10, 0*17)".
    """

    def __init__(self, n: int, m: int, r: int, scheme: Scheme) -> None:
        self.n, self.m = whole("n", n, 1, MAX_UNITS), whole("m", m, 1, MAX_FAILURES)
        self.r = whole("r", r, 0)
        if not self.r < self.m <= self.n:
            hidden = f" with r = {r} unobserved" if r else ""
            raise InputError(f"cannot observe m = {m} failures among n = {n} units{hidden}")
        self.removals = parse_scheme(scheme)
        written = format_scheme(self.removals)
        if len(self.removals) != m - r:
            raise InputError(
                f"the scheme {written} has {len(self.removals)} entries, "
                f"but {m - r} failures are observed"
            )
        if sum(self.removals) != n - m:
            raise InputError(
                f"the removals {written} sum to {sum(self.removals)}, "
                f"but n - m = {n} - {m} = {n - m}"
            )
        self.rows = self.m - self.r
        self.label = {"n": n, "m": m, **({"r": r} if r else {}), "scheme": written}

    @property
    def at_risk(self) -> Array:
        """The number of units on test just before each observed failure."""
        return np.cumsum(np.array(self.removals)[::-1] + 1)[::-1]

    def hazards(self, samples: int, rng: np.random.Generator) -> Array:
        """The cumulative hazard at each observed failure."""
        waits = rng.standard_exponential((self.m, samples))
        at_risk = np.concatenate([self.n - np.arange(self.r), self.at_risk])
        return np.cumsum(waits / at_risk[:, None], axis=0)[self.r :]

    def draw(self, law: Law, samples: int, rng: np.random.Generator) -> Sample:
        return self._sample(law.time_at(self.hazards(samples, rng)), np.array(self.removals))

    def _sample(self, times: Array, removed: Array) -> Sample:
        rows = len(times)
        unobserved = self.r * np.eye(rows, 1)
        return Sample(times, np.ones((rows, 1)), removed.reshape(rows, -1) * 1.0, unobserved)


class Progressive(GeneralProgressive):
    """Progressive Type-II censoring: survivors are withdrawn at random at each failure.

    Args:
        n: The number of units on test.
        m: The failure at which the test stops.
        scheme: The survivors withdrawn at each of the `m` failures, which sum to n - m. A list, or
            text: "(10, 0*19)" withdraws 10 at the first failure and none at the other 19.

    Example:
        >>> rt.Progressive(10, 4, [6, 0, 0, 0])
        Progressive(n=10, m=4, scheme=(6, 0*3))
    """

    def __init__(self, n: int, m: int, scheme: Scheme) -> None:
        super().__init__(n, m, 0, scheme)


class TypeII(Progressive):
    """Type-II censoring: the test stops at the `m`-th failure.

    Args:
        n: The number of units on test.
        m: The number of failures that are observed. The other units are censored at the last.
    """

    def __init__(self, n: int, m: int) -> None:
        earlier = [0] * (whole("m", m, 1, MAX_FAILURES) - 1)
        super().__init__(n, m, [*earlier, max(whole("n", n, 1) - m, 0)])
        self.label = {"n": n, "m": m}


class Complete(TypeII):
    """No censoring: every unit runs until it fails.

    Args:
        n: The number of units on test.
    """

    def __init__(self, n: int) -> None:
        super().__init__(n, whole("n", n, 1, MAX_FAILURES))
        self.label = {"n": n}


class ProgressiveFirstFailure(Progressive):
    """Progressive censoring of groups of units, each of which leaves at its first failure.

    Its samples count units: where R further groups leave, k (R + 1) - 1 units are removed.

    Args:
        n: The number of groups on test.
        m: The failure at which the test stops.
        scheme: The further groups withdrawn at each of the `m` failures, which sum to n - m. A
            list, or text such as "(10, 0*19)".
        k: The number of units in each group.
    """

    def __init__(self, n: int, m: int, scheme: Scheme, k: int) -> None:
        super().__init__(n, m, scheme)
        self.k = whole("k", k, 1, MAX_UNITS // self.n)
        self.label = {**self.label, "k": k}

    def draw(self, law: Law, samples: int, rng: np.random.Generator) -> Sample:
        times = law.time_at(self.hazards(samples, rng) / self.k)
        return self._sample(times, self.k * (np.array(self.removals) + 1) - 1)
