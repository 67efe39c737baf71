"""Progressive Type-II plans whose removals change as the test runs."""

from collections.abc import Callable
from math import inf

import numpy as np

from reprotables.censoring.hybrid import stopped
from reprotables.censoring.plan import Law, Plan
from reprotables.censoring.progressive import Progressive, Scheme, TypeII
from reprotables.censoring.sample import Sample
from reprotables.numerics.arrays import Array
from reprotables.sizes import number, positive


def _stage_by_stage(
    n: int, m: int, removals: Callable[[int, Array, Array], Array], law: Law, waits: Array
) -> Sample:
    """`removals` is given the stage, the cumulative hazard reached, and the units left on test."""
    hazards, removed = waits, np.zeros_like(waits)
    at_risk, reached = np.full(waits.shape[1], float(n)), np.zeros(waits.shape[1])
    for stage in range(m):
        hazards[stage] = reached = reached + waits[stage] / at_risk
        removed[stage] = at_risk - 1 if stage == m - 1 else removals(stage, reached, at_risk - 1)
        at_risk -= 1 + removed[stage]
    return Sample(law.time_at(hazards), np.ones((m, 1)), removed, np.zeros((m, 1)))


class AdaptiveProgressive(Plan):
    """Progressive Type-II censoring that, after `time`, withdraws nobody until the last failure.

    Args:
        n: The number of units on test.
        m: The failure at which the test stops, and everyone left is withdrawn.
        scheme: The survivors withdrawn at each of the `m` failures, which sum to n - m. A list, or
            text such as "(10, 0*19)".
        time: The time until which the scheme is followed. The design calls it `T`.
    """

    def __init__(self, n: int, m: int, scheme: Scheme, time: float) -> None:
        self.planned, self.time = Progressive(n, m, scheme), positive("the time limit", time)
        self.rows, self.label = self.planned.rows, {**self.planned.label, "T": f"{self.time:g}"}

    def draw(self, law: Law, samples: int, rng: np.random.Generator) -> Sample:
        planned, limit = self.planned, law.hazard_at(self.time)

        def removals(stage: int, reached: Array, left: Array) -> Array:
            return np.asarray(planned.removals[stage] * (reached < limit))

        waits = rng.standard_exponential((planned.m, samples))
        return _stage_by_stage(planned.n, planned.m, removals, law, waits)


class ImprovedAdaptiveProgressive(AdaptiveProgressive):
    """Adaptive progressive censoring that stops at `late` if the last failure has not come by then.

    Args:
        n: The number of units on test.
        m: The failure at which the test stops, if it comes by `late`.
        scheme: The survivors withdrawn at each of the `m` failures, which sum to n - m. A list, or
            text such as "(10, 0*19)".
        early: The time until which the scheme is followed. After it nobody is withdrawn until the
            end. The design calls it `T1`.
        late: The time limit, after `early`. The design calls it `T2`.
    """

    def __init__(self, n: int, m: int, scheme: Scheme, early: float, late: float) -> None:
        super().__init__(n, m, scheme, early)
        wanted = f"a time after the first, {self.time:g}"
        self.late = number("the second time limit", late, wanted, lambda x: self.time < x < inf)
        self.label = {**self.planned.label, "T1": f"{self.time:g}", "T2": f"{self.late:g}"}

    def draw(self, law: Law, samples: int, rng: np.random.Generator) -> Sample:
        full = super().draw(law, samples, rng)
        return stopped(self.planned.n, full.times, full.times <= self.late, full.removed, self.late)


class BinomialRemovals(Plan):
    """Progressive Type-II censoring with a random number of removals at each failure.

    Args:
        n: The number of units on test.
        m: The failure at which the test stops, and everyone left is withdrawn.
        p: A chance from 0 to 1. At each earlier failure the number withdrawn is binomial with this
            chance, out of those of the n - m spare units that are not yet withdrawn.
    """

    def __init__(self, n: int, m: int, p: float) -> None:
        sizes = TypeII(n, m)
        self.n, self.rows = sizes.n, sizes.m
        self.p = number("p", p, "a chance from 0 to 1", lambda x: 0 <= x <= 1)
        self.label = {"n": n, "m": m, "p": f"{self.p:g}"}

    def draw(self, law: Law, samples: int, rng: np.random.Generator) -> Sample:
        def removals(stage: int, reached: Array, left: Array) -> Array:
            return np.asarray(rng.binomial(left.astype(int) - (self.rows - 1 - stage), self.p))

        waits = rng.standard_exponential((self.rows, samples))
        return _stage_by_stage(self.n, self.rows, removals, law, waits)
