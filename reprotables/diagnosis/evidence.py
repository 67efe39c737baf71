"""How strongly a column of printed numbers speaks for a mistake.

Three accounts are compared by their likelihood: the mistake, the stated method, and some unknown
other calculation, which scatters around the stated values as widely as the printed ones do. Under
the stated method a likelihood ratio exceeds T with chance at most 1 / T, whatever the mistake. So
a threshold that grows with the number of tries holds down the chance of any false diagnosis.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite, log, sqrt

from reprotables.audit.agreement import LIMIT, Match
from reprotables.audit.columns import doubts
from reprotables.results.cells import Cell

FALSE_ALARMS = 0.02
"""For a whole honest paper, in theory."""
LEAST_SHARE = 0.75
RIVALS = log(100)
"""Mistakes whose log-likelihoods are this close cannot be told apart."""
_MISS = 8.0
"""The most that one cell, which may hold a typo, can count against a mistake."""


@dataclass(frozen=True)
class Weight:
    """Log-likelihood ratios of the mistake, against each of the other two accounts."""

    over_stated: float
    over_unknown: float
    holds: bool
    """Whether most cells match, and the column would pass as a finding."""

    def convinces(self, tries_in_paper: int, mistakes_in_column: int) -> bool:
        beats_stated = self.over_stated > log(tries_in_paper / FALSE_ALARMS)
        return self.holds and beats_stated and self.over_unknown > log(mistakes_in_column)


def weigh(stated: Mapping[Cell, Match], mistaken: Mapping[Cell, Match]) -> Weight:
    """`stated` has every printed cell of one column."""
    tried = {c: x for c, x in mistaken.items() if isfinite(x.z) and x.error > 0}
    matched = sum(match.agrees for match in tried.values())
    holds = matched >= LEAST_SHARE * len(stated) and not doubts(tried)
    usable = {c: x for c, x in stated.items() if isfinite(x.z) and x.error > 0 and c in tried}
    scatter = sqrt(sum((_gap(x) / _size(x)) ** 2 for x in usable.values()) / (len(usable) or 1))
    over_stated, over_unknown = 0.0, 1.0  # the unknown account pays for its fitted scatter
    for cell, match in usable.items():
        own = -min(tried[cell].z ** 2 / 2, _MISS) - log(tried[cell].error)
        width = max(scatter * _size(match), match.error)
        over_unknown += own + (_gap(match) / width) ** 2 / 2 + log(width)
        if not match.ours.flag:  # an ill-defined value may be anywhere
            over_stated += own + _surprise(match.z) + log(match.error)
    return Weight(over_stated, over_unknown, holds)


def _gap(match: Match) -> float:
    return match.printed.value - match.ours.value


def _size(match: Match) -> float:
    if match.measure == "cp":
        return match.coverage_scale
    return max(abs(match.printed.value), abs(match.ours.value), match.error)


def _surprise(z: float) -> float:
    """z² / 2, but growing slowly far out, since simulated means have long tails."""
    size = min(abs(z), 1e6)
    return size**2 / 2 if size <= LIMIT else LIMIT**2 / 2 + LIMIT**2 * log(size / LIMIT)
