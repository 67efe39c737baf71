"""Life-test plans with a clock, whose samples differ in length or in their removals."""

import numpy as np

from reprotables.censoring.plan import Law, Plan
from reprotables.censoring.plans import Progressive, Scheme
from reprotables.censoring.sample import Sample
from reprotables.numerics.arrays import Array
from reprotables.sizes import MAX_FAILURES, positive, whole


class _TimedPlan(Plan):
    def __init__(self, n: int, m: int, scheme: Scheme, time: float) -> None:
        self.planned = Progressive(n, m, scheme)
        self.time = positive("the time limit", time)
        self.rows = self.planned.rows
        self.label = {**self.planned.label, "T": f"{self.time:g}"}

    def _stopped(self, times: Array, seen: Array, removed: Array) -> Sample:
        """The failures `seen`, then one row for the units still on test at the time limit."""
        removed = removed * seen
        left = self.planned.n - (seen + removed).sum(axis=0)
        end = np.maximum(np.where(seen, times, 0).max(axis=0), np.where(left > 0, self.time, 0))
        rows = max(int(seen.sum(axis=0).max()), 1)
        return Sample(
            np.vstack([np.where(seen, times, end)[:rows], end]),
            np.vstack([seen[:rows], 0.0 * left]),
            np.vstack([removed[:rows], 1.0 * left]),
            np.zeros((rows + 1, 1)),
        )


class TypeIProgressiveHybrid(_TimedPlan):
    """Progressive censoring that stops at the `m`-th failure or at `time`, whichever is first."""

    def draw(self, law: Law, samples: int, rng: np.random.Generator) -> Sample:
        full = self.planned.draw(law, samples, rng)
        return self._stopped(full.times, full.times <= self.time, full.removed)


class TypeI(TypeIProgressiveHybrid):
    """The test stops at `time`."""

    def __init__(self, n: int, time: float) -> None:
        super().__init__(n, n, [0] * whole("n", n, 1, MAX_FAILURES), time)
        self.label = {"n": n, "T": self.label["T"]}


class TypeIIProgressiveHybrid(_TimedPlan):
    """Progressive censoring that stops at the `m`-th failure or at `time`, whichever is last.

    If the `m`-th failure comes first, nobody is withdrawn at it and the test runs on.
    """

    def __init__(self, n: int, m: int, scheme: Scheme, time: float) -> None:
        super().__init__(n, m, scheme, time)
        possible = self.rows + self.planned.removals[-1]
        self.rows = whole("the number of units that can fail", possible, 1, MAX_FAILURES)

    def draw(self, law: Law, samples: int, rng: np.random.Generator) -> Sample:
        n, m, (*earlier, last) = self.planned.n, self.planned.m, self.planned.removals
        unstopped = Progressive(n, m + last, [*earlier, *[0] * (last + 1)])
        full = unstopped.draw(law, samples, rng)
        seen = full.times < self.time
        removed = np.repeat(full.removed, samples, axis=1)
        removed[m - 1] = np.where(seen[m - 1], 0, last)
        seen[:m] = True
        return self._stopped(full.times, seen, removed)


class AdaptiveProgressive(_TimedPlan):
    """Progressive Type-II censoring that, after `time`, withdraws nobody until the last failure."""

    def draw(self, law: Law, samples: int, rng: np.random.Generator) -> Sample:
        m, limit = self.planned.m, law.hazard_at(self.time)
        hazards, removed = rng.standard_exponential((m, samples)), np.zeros((m, samples))
        at_risk, reached = np.full(samples, float(self.planned.n)), np.zeros(samples)
        for stage, planned in enumerate(self.planned.removals):
            hazards[stage] = reached = reached + hazards[stage] / at_risk
            removed[stage] = at_risk - 1 if stage == m - 1 else planned * (reached < limit)
            at_risk -= 1 + removed[stage]
        return Sample(law.time_at(hazards), np.ones((m, 1)), removed, np.zeros((m, 1)))
