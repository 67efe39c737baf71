"""Scorecards: how far the printed numbers are from the right ones, and why."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isnan

from tabulate import tabulate

from reprotables.audit.agreement import Match
from reprotables.audit.audit import DIFF_COLUMNS, Audit, count_verdicts
from reprotables.audit.distance import BANDS, WITHIN_ERROR, count_bands
from reprotables.audit.verdicts import BASES, RECONSTRUCTED, REPRODUCED, VERDICTS, Comparison
from reprotables.report.entries import DASH, MARKS, flag_shown, is_withheld

HOW_FAR, WHY = "How far is the print from the right value?", "Why?"


@dataclass(frozen=True)
class Score:
    total: int
    bands: dict[str, int]
    verdicts: dict[str, int]
    bases: dict[str, int]
    """Of the reconstructed numbers."""

    @classmethod
    def of(cls, comparisons: Sequence[Comparison]) -> "Score":
        bases = Counter(found.basis for found in comparisons if found.verdict == RECONSTRUCTED)
        return cls(
            len(comparisons),
            count_bands(found.stated for found in comparisons),
            count_verdicts(comparisons),
            {basis: bases[basis] for basis in BASES},
        )

    @property
    def reconciliation(self) -> str:
        """Why more numbers are within error than are reproduced; empty if none are."""
        within, reproduced = self.bands[WITHIN_ERROR], self.verdicts[REPRODUCED]
        if within <= reproduced:
            return ""
        return (
            f"Of the {within} numbers within error, {reproduced} count as reproduced. The other "
            f"{within - reproduced} may agree by luck: their column as a whole disagrees, they "
            "contradict other printed numbers, or their data were chosen to match."
        )


def by_table(audit: Audit) -> dict[str, list[Comparison]]:
    tables = {table.id: audit.in_table(table.id) for table in audit.study.tables}
    return {name: found for name, found in tables.items() if found}


def scorecard_text(groups: Mapping[str, Sequence[Comparison]], heading: str) -> str:
    everything = [found for group in groups.values() for found in group]
    lines = {**groups, "all": everything} if len(groups) > 1 else groups
    scores, whole = {name: Score.of(group) for name, group in lines.items()}, Score.of(everything)
    parts = []
    if any(whole.bands.values()):
        rows = [[name, score.total, *score.bands.values()] for name, score in scores.items()]
        parts += [HOW_FAR, tabulate(rows, [heading, "printed", *BANDS], disable_numparse=[0]), ""]
    rows = [[name, score.total, *score.verdicts.values()] for name, score in scores.items()]
    parts += [WHY, tabulate(rows, [heading, "printed", *VERDICTS], disable_numparse=[0])]
    if bases := [f"{count} {basis}" for basis, count in whole.bases.items() if count]:
        parts.append(f"Reconstructed, by basis: {', '.join(bases)}.")
    return "\n".join(parts)


def gap_text(gap: float, measure: str, sign: str = "+") -> str:
    """A gap or a tolerance: "+12%", "-3.0 points"."""
    if isnan(gap):
        return ""
    if measure == "cp":
        return f"{gap:{sign}{'.1f' if abs(gap) < 1e4 else '.1e'}} points"
    percent = 100 * gap
    return f"{percent:{sign}{'.0f' if 10 <= abs(percent) < 1e5 else '.2g'}}%"


def z_text(z: float) -> str:
    return "" if isnan(z) else format(z, ".1f" if abs(z) < 1e4 else ".1e")


def cells_text(comparisons: Sequence[Comparison]) -> str:
    def shown(match: Match | None) -> str:
        if match is None:
            return ""
        value = match.ours.value
        text = DASH if is_withheld(match.ours) else "" if isnan(value) else f"{value:.6g}"
        return text + MARKS.get(flag_shown(match.ours), "")

    rows = [
        [
            *found.cell,
            found.printed.text,
            *map(shown, (found.stated, found.as_run)),
            *(z_text(match.z) if match else "" for match in (found.stated, found.as_run)),
            found.verdict,
            " ".join(found.findings),
            found.basis,
            gap_text(found.gap, found.cell.measure),
            gap_text(found.tolerance, found.cell.measure, sign=""),
            found.reason,
        ]
        for found in comparisons
    ]
    if not rows:
        return "No such cells."
    align = ["left"] * 5 + ["right"] * 5 + ["left"] * 3 + ["right"] * 2
    return str(tabulate(rows, DIFF_COLUMNS, disable_numparse=True, colalign=align))
