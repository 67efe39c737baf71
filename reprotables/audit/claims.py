"""Each of a paper's conclusions, tested on its printed numbers and on the rerun."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import hypot, isfinite

from reprotables.study.cells import Cell, Quantity
from reprotables.study.claims import Claim
from reprotables.study.findings import Paper, Value

CLEAR = 2.0
"""A difference is beyond Monte Carlo error when it exceeds this many standard errors."""
Numbers = Mapping[Quantity, tuple[float, float]]


@dataclass(frozen=True)
class Count:
    holds: int
    assessed: int
    declared: int
    clearly_holds: int
    clearly_fails: int

    def __str__(self) -> str:
        if not self.assessed:
            return "cannot be assessed"
        close = self.assessed - self.clearly_holds - self.clearly_fails
        notes = []
        if close:
            notes.append(
                f"{self.clearly_holds} clearly, {self.clearly_fails} clearly not, "
                f"{close} too close to call"
            )
        if self.declared > self.assessed:
            notes.append(f"{self.declared - self.assessed} more cannot be assessed")
        return f"holds in {self.holds} of {self.assessed}" + (
            f" ({'; '.join(notes)})" if notes else ""
        )


@dataclass(frozen=True)
class TestedClaim:
    text: str
    printed: Count
    rerun: Count


def retest(claim: Claim, stated: Mapping[Cell, Value], paper: Paper) -> TestedClaim:
    """Ill-defined values are left out of the rerun. Printed ones get the rerun's noise."""
    sound = {c.quantity: v for c, v in stated.items() if isfinite(v.value) and not v.flag}
    ours = {quantity: (value.value, value.mcse) for quantity, value in sound.items()}
    theirs = {}
    for cell, number in paper.printed.items():
        value = sound.get(cell.quantity)
        # The paper's numbers may be on quite another scale, so its error is taken as relative.
        share = (value.paper_mcse or 0) / abs(value.value) if value and value.value else 0
        theirs[cell.quantity] = (number.value, share * abs(number.value) + number.unit / 2 / CLEAR)
    return TestedClaim(claim.text, _count(claim, theirs), _count(claim, ours))


def _count(claim: Claim, numbers: Numbers) -> Count:
    def size(quantity: Quantity) -> float:
        value = numbers[quantity][0]
        return value if claim.distance_from is None else abs(value - claim.distance_from)

    outcomes = []
    for ordering in claim.orderings:
        if all(quantity in numbers for quantity in (*ordering.smaller, *ordering.larger)):
            gaps = [
                (size(high) - size(low), CLEAR * hypot(numbers[low][1], numbers[high][1]))
                for low in ordering.smaller
                for high in ordering.larger
            ]
            outcomes.append(
                (
                    all(gap > 0 for gap, _ in gaps),
                    all(gap > noise for gap, noise in gaps),
                    any(gap < -noise for gap, noise in gaps),
                )
            )
    holds, clearly, fails = (sum(outcome[index] for outcome in outcomes) for index in range(3))
    return Count(holds, len(outcomes), len(claim.orderings), clearly, fails)
