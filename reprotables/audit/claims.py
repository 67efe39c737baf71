"""Each of a paper's conclusions, tested on its printed numbers and on the rerun."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import copysign, hypot, inf, isfinite, sqrt

from scipy import special

from reprotables.measures.of_design import paired_key
from reprotables.results.cells import Quantity
from reprotables.results.store import Results
from reprotables.study.claims import Claim
from reprotables.study.paper import Paper

CLEAR = 2.0
"""A difference is beyond Monte Carlo error when it exceeds this many standard errors."""
_DECISIVE = 4.0
HOLDS, FAILS, MIXED, UNKNOWN = "holds", "fails", "mixed", "cannot be assessed"


@dataclass(frozen=True)
class Count:
    answer: str
    holds: int
    assessed: int
    declared: int
    clearly_holds: int
    clearly_fails: int

    @property
    def detail(self) -> str:
        if not self.assessed:
            return "its cells are missing or ill-defined"
        text = f"true in {self.holds} of {self.assessed}"
        if close := self.assessed - self.clearly_holds - self.clearly_fails:
            text = (
                f"of {self.assessed} comparisons, clearly true in {self.clearly_holds}, "
                f"clearly false in {self.clearly_fails}, too close to call in {close}"
            )
        if left_out := self.declared - self.assessed:
            text += f" ({left_out} more left out as missing or ill-defined)"
        return text

    def __str__(self) -> str:
        return f"{self.answer}: {self.detail}"


@dataclass(frozen=True)
class TestedClaim:
    text: str
    printed: Count
    rerun: Count
    quantities: frozenset[Quantity]
    """Those that it compares."""


@dataclass(frozen=True)
class _Number:
    value: float
    error: float
    rounding: float = 0.0


def retest(claim: Claim, results: Results, paper: Paper) -> TestedClaim:
    """Ill-defined values are left out of the rerun. Printed ones get the rerun's noise."""
    sound = {c.quantity: v for c, v in results.stated.items() if isfinite(v.value) and not v.flag}
    ours = {quantity: _Number(value.value, value.mcse) for quantity, value in sound.items()}
    theirs = {}
    for cell, number in paper.printed.items():
        value = sound.get(cell.quantity)
        # The paper's numbers may be on quite another scale, so its error is taken as relative.
        share = (value.paper_mcse or 0) / abs(value.value) if value and value.value else 0
        theirs[cell.quantity] = _Number(number.value, share * abs(number.value), number.unit / 2)

    def correlation(first: Quantity, second: Quantity) -> float:
        """Of two errors. It is 0 unless the two were computed on the same samples."""
        paired = results.evidence.get((first.design, *paired_key(first, second)))
        if paired is None or first not in ours or second not in ours:
            return 0.0
        a, b = ours[first].error, ours[second].error
        return 1 - (paired * paired - (a - b) ** 2) / (2 * a * b) if a and b else 0.0

    printed, rerun = (_count(claim, numbers, correlation) for numbers in (theirs, ours))
    compared = frozenset(quantity for pair in claim.pairs for quantity in pair)
    return TestedClaim(claim.text, printed, rerun, compared)


def _count(
    claim: Claim,
    numbers: Mapping[Quantity, _Number],
    correlation: Callable[[Quantity, Quantity], float],
) -> Count:
    def z(smaller: Quantity, larger: Quantity) -> float:
        low, high, linked = numbers[smaller], numbers[larger], correlation(smaller, larger)
        gap = high.value - low.value
        if claim.distance_from is not None:
            below, above = (x.value - claim.distance_from for x in (low, high))
            gap, linked = abs(above) - abs(below), linked * copysign(1, above * below)
        unshared = sqrt(max(0, 2 * (1 - linked) * low.error * high.error))
        error = hypot(low.error - high.error, unshared) + (low.rounding + high.rounding) / CLEAR
        return gap / error if error else copysign(inf, gap) if gap else 0.0

    # An ordering is as true as the weakest of its pairs.
    scores = [
        min(z(*pair) for pair in ordering.pairs)
        for ordering in claim.orderings
        if all(quantity in numbers for pair in ordering.pairs for quantity in pair)
    ]
    pairs = len(claim.pairs) / (len(claim.orderings) or 1)  # any of which can fail by luck
    sides = _beyond_chance(scores, 1), _beyond_chance([-score for score in scores], pairs)
    answer = {(True, False): HOLDS, (False, True): FAILS, (True, True): MIXED}.get(sides, UNKNOWN)
    return Count(
        answer if 2 * len(scores) >= len(claim.orderings) else UNKNOWN,
        sum(score > 0 for score in scores),
        len(scores),
        len(claim.orderings),
        sum(score > CLEAR for score in scores),
        sum(score < -CLEAR for score in scores),
    )


def _beyond_chance(scores: Sequence[float], tries: float) -> bool:
    """Whether more comparisons are clear, or one is clearer, than ties would give by luck."""
    clear = sum(score > CLEAR for score in scores)
    if not clear:
        return False
    luck = special.bdtrc(clear - 1, len(scores), min(1, tries * special.ndtr(-CLEAR)))
    return bool(luck < 0.05 or max(scores) > _DECISIVE)
