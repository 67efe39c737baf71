"""Agreement by chance: a simulated cell gets credit only if its own column holds up.

A column is one table's method, target and measure, over the designs that the stated method or one
recipe covers. Designs have separate samples, so the z of a true column are independent.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import sqrt

from reprotables.audit.agreement import LIMIT, Match
from reprotables.results.cells import Cell

POOLED_LIMIT = 3.3
"""A true column goes beyond this once in a thousand."""
_STRAY = 2 * LIMIT
"""A cell this far off has a fault of its own, as a typo is, and says nothing of its neighbours."""


def columns_of(matches: Mapping[Cell, Match]) -> list[list[Cell]]:
    found = defaultdict(list)
    for cell, match in matches.items():
        found[cell._replace(design=""), match.ours.finding].append(cell)
    return list(found.values())


def doubts(matches: Mapping[Cell, Match]) -> dict[Cell, str]:
    """The simulated cells whose agreement would be chance, each with the reason."""
    simulated = {cell: match for cell, match in matches.items() if match.ours.mcse}
    columns, found = columns_of(simulated), dict[Cell, str]()
    for column in columns:
        if fault := _fault([simulated[cell] for cell in column]):
            found |= dict.fromkeys(column, fault)

    def interval(cell: Cell) -> tuple[str, ...]:
        return cell.design, cell.method, cell.target, simulated[cell].ours.finding

    # Nearly any interval covers about 95%, so a coverage alone cannot tell which was used.
    wrong = {interval(cell) for cell in found if cell.measure == "ail"}
    for column in columns:
        if column[0].measure == "cp" and wrong.intersection(map(interval, column)):
            found = dict.fromkeys(column, "the lengths of these intervals do not") | found
    return found


def _fault(column: Sequence[Match]) -> str:
    misses = sum(not match.agrees for match in column)
    if misses >= 2 and 2 * misses >= len(column):
        return f"{misses} of the {len(column)} cells in its column miss"
    scores = [
        0 if match.has_every_digit else max(-LIMIT, min(LIMIT, match.z))
        for match in column
        if abs(match.z) <= _STRAY
    ]
    if abs(pooled := sum(scores) / sqrt(len(scores) or 1)) > POOLED_LIMIT:
        side = "high" if pooled > 0 else "low"
        return f"its column as a whole is too {side} (pooled z = {pooled:.1f})"
    return ""
