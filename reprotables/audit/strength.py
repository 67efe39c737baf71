"""How much a set of matches proves: its match rate, beside the rate that chance would give."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import isnan, nan
from statistics import fmean, median

from reprotables.audit.agreement import Match
from reprotables.audit.columns import columns_of
from reprotables.results.cells import Cell


@dataclass(frozen=True)
class Strength:
    matched: int
    cells: int
    chance: float
    """The share that would match with the designs shuffled; NaN if no column has two."""
    tolerance: float
    coverage_tolerance: float

    def __str__(self) -> str:
        text = f"matches {self.matched} of {self.cells} cells ({self.matched / self.cells:.0%}), "
        if isnan(self.chance):
            text += "with no other designs to give a chance rate"
        else:
            text += f"against {self.chance:.0%} by chance"
        sizes = [f"{float(f'{100 * self.tolerance:.2g}'):g}%"] * (not isnan(self.tolerance))
        sizes += [f"{self.coverage_tolerance:.1f} points of coverage"] * (
            not isnan(self.coverage_tolerance)
        )
        return f"{text}; the typical tolerance is {', or '.join(sizes)}" if sizes else text


def strength(matches: Mapping[Cell, Match]) -> Strength:
    """By chance means with each printed number set against another design of its column."""
    chances = [
        fmean(
            replace(matches[cell], ours=matches[other].ours).agrees
            for other in column
            if other != cell
        )
        for column in columns_of(matches)
        if len(column) > 1
        for cell in column
    ]

    def typical(of_coverage: bool) -> float:
        alike = (match for match in matches.values() if (match.measure == "cp") == of_coverage)
        return median([match.tolerance for match in alike if not isnan(match.tolerance)] or [nan])

    matched = sum(match.agrees for match in matches.values())
    return Strength(matched, len(matches), fmean(chances or [nan]), typical(False), typical(True))
