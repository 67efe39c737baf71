"""Plans that withdraw units at times fixed in advance, and end at the last of them."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from reprotables.censoring.notation import parse_scheme
from reprotables.censoring.plan import Law, Plan
from reprotables.censoring.progressive import Scheme
from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.numerics.arrays import Array
from reprotables.sizes import MAX_FAILURES, number, positive, whole


class _AtFixedTimes(Plan):
    """Give one rule for the times before the last, where everyone left is withdrawn.

    `removals` are counts, taken as far as units are left. `shares` are parts of the survivors,
    rounded down. With `chance`, each survivor leaves with that probability.
    """

    def __init__(
        self,
        n: int,
        times: Sequence[float],
        removals: Scheme | None = None,
        *,
        shares: Sequence[float] | None = None,
        chance: float | None = None,
    ) -> None:
        self.n = whole("n", n, 1, MAX_FAILURES)
        self.times = [positive("a time of the plan", time) for time in np.ravel(times).tolist()]
        if not self.times or any(a >= b for a, b in pairwise(self.times)):
            raise InputError(f"a plan needs one or more times, and they must ascend: {times!r}")
        rules = {"scheme": removals, "shares": shares, "p": chance}
        if len(given := [name for name, rule in rules.items() if rule is not None]) > 1:
            raise InputError("give one of removals, shares and chance")
        self.rule, stages = next(iter(given), ""), len(self.times)
        parts = np.ravel(shares).tolist() if shares is not None else [chance or 0] * stages
        wanted = "a number from 0 to 1"
        self.amounts: Sequence[float] = (
            [number("a share or a chance", x, wanted, lambda x: 0 <= x <= 1) for x in parts]
            if removals is None
            else parse_scheme(removals)
        )
        if len(self.amounts) not in (stages - 1, stages):
            raise InputError(
                f"there are {stages} times and {len(self.amounts)} removals: give one for each "
                "time, or for each but the last"
            )
        shown = f"{chance:g}" if chance is not None else _written(self.amounts)
        self.label = {"n": n, "T": _written(self.times), **dict.fromkeys(given, shown)}

    def _counts(self, hazards: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """The failures up to each time since the one before, and the removals at it."""
        failed, removed = np.zeros((2, *hazards.shape))
        left = np.full(hazards.shape[1], self.n)
        with np.errstate(invalid="ignore"):  # beyond the end of the law's range nobody is left
            chances = np.nan_to_num(-np.expm1(-np.diff(hazards, axis=0, prepend=0)), nan=1)
        for stage, chance in enumerate(chances):
            failed[stage] = failures = rng.binomial(left, chance)
            left = left - failures
            removed[stage] = leaving = self._leaving(stage, left, rng)
            left = left - leaving
        return failed, removed

    def _leaving(self, stage: int, left: Array, rng: np.random.Generator) -> Array:
        if stage == len(self.times) - 1:
            return left
        amount = self.amounts[stage]
        if self.rule == "p":
            return np.asarray(rng.binomial(left, amount))
        wanted = amount if self.rule == "scheme" else np.floor(amount * left + 1e-9)
        return np.asarray(np.minimum(left, wanted)).astype(int)

    def _hazards(self, law: Law, samples: int) -> Array:
        return np.array([law.hazard_at(time) + np.zeros(samples) for time in self.times])


def _written(numbers: Sequence[float]) -> str:
    return f"({', '.join(f'{each:g}' for each in numbers)})"


class ProgressiveInterval(_AtFixedTimes):
    """Progressive Type-I interval censoring: failures are only counted, at each inspection.

    Survivors are withdrawn by one of `removals`, `shares` and `chance`. With none of them, nobody
    is withdrawn before the end. Everyone left is withdrawn at the last time, so its entry in a list
    may be left out.

    Args:
        n: The number of units on test.
        times: The times of the inspections, ascending. The test ends at the last.
        removals: The number withdrawn at each time, as far as units are left. A list, or text such
            as "(2, 0*3)".
        shares: The part of the survivors withdrawn at each time, rounded down.
        chance: The probability with which each survivor leaves at each time.

    Example:
        >>> rt.ProgressiveInterval(40, [1, 2, 3], shares=[0.25, 0.25])
        ProgressiveInterval(n=40, T=(1, 2, 3), shares=(0.25, 0.25))
    """

    def draw(self, law: Law, samples: int, rng: np.random.Generator) -> Sample:
        found, removed = self._counts(self._hazards(law, samples), rng)
        row = np.arange(len(self.times))[:, None]
        times, early = np.array(self.times)[:, None] + np.zeros(samples), found * (row == 0)
        return Sample(times, 0 * found, removed, early, found - early, np.maximum(row - 1, 0))


class ProgressiveTypeI(_AtFixedTimes):
    """Progressive Type-I censoring: withdrawals at set times, and failures seen as they happen.

    Survivors are withdrawn by one of `removals`, `shares` and `chance`. With none of them, nobody
    is withdrawn before the end. Everyone left is withdrawn at the last time, so its entry in a list
    may be left out.

    Args:
        n: The number of units on test.
        times: The times of the withdrawals, ascending. The test ends at the last.
        removals: The number withdrawn at each time, as far as units are left. A list, or text such
            as "(2, 0*3)".
        shares: The part of the survivors withdrawn at each time, rounded down.
        chance: The probability with which each survivor leaves at each time.
    """

    def draw(self, law: Law, samples: int, rng: np.random.Generator) -> Sample:
        hazards = self._hazards(law, samples)
        found, removed = self._counts(hazards, rng)
        number, ended = np.arange(max(1, found.sum(axis=0).max()))[:, None], found.cumsum(axis=0)
        stage = np.minimum(sum(number >= each for each in ended), len(ended) - 1)
        edges = np.vstack([np.zeros(samples), hazards])
        start, end = (np.take_along_axis(edges, stage + side, axis=0) for side in (0, 1))
        within = -np.log1p((1 - rng.random(stage.shape)) * np.expm1(start - end))
        times = np.vstack([law.time_at(start + within), np.array(self.times)[:, None] + 0 * found])
        failed = np.vstack([number < ended[-1], 0 * found])
        return Sample.of_many(times, failed, np.vstack([0 * stage, removed]))
