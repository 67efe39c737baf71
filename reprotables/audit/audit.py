"""Everything known about one study's stored results: verdicts, findings and claims."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import nan

from reprotables.audit.claims import TestedClaim, retest
from reprotables.audit.verdicts import VERDICTS, Comparison, agrees, judge
from reprotables.simulation.results import Results, csv_text
from reprotables.study.cells import Cell
from reprotables.study.findings import Finding, Paper
from reprotables.study.study import Study

DIFF_COLUMNS = (
    *Cell._fields,
    *("printed", "stated", "as_run", "z_stated", "z_as_run", "verdict", "finding", "basis"),
)


@dataclass(frozen=True)
class MeasuredFinding:
    finding: Finding
    comparisons: list[Comparison]
    """The printed cells that it speaks of."""
    measurements: list[str]
    """Its match rates in this run, each a sentence."""


@dataclass(frozen=True)
class Audit:
    study: Study
    results: Results
    paper: Paper

    @cached_property
    def comparisons(self) -> dict[Cell, Comparison]:
        return {found.cell: found for found in judge(self.study, self.results, self.paper)}

    @cached_property
    def findings(self) -> list[MeasuredFinding]:
        return [self._measure(finding) for finding in self.study.findings]

    @cached_property
    def claims(self) -> list[TestedClaim]:
        return [retest(claim, self.results.stated, self.paper) for claim in self.study.claims]

    def in_table(self, table: str) -> list[Comparison]:
        return [found for found in self.comparisons.values() if found.cell.table == table]

    def _measure(self, finding: Finding) -> MeasuredFinding:
        covered = [found for cell, found in self.comparisons.items() if finding.cells(cell)]
        if finding.about_instability:
            covered = [found for found in covered if found.stated and found.stated.flag]
        lines = []
        if stated := [agrees(found.printed, found.stated) for found in covered if _is_sound(found)]:
            lines.append(f"The stated method matches {sum(stated)} of {len(stated)} cells.")
        if unsound := sum(bool(found.stated and found.stated.flag) for found in covered):
            lines.append(f"The stated method has no well-defined value in {unsound} cells.")
        if tried := [f for f in covered if f.as_run and f.as_run.finding == finding.id]:
            matched = sum(agrees(found.printed, found.as_run) for found in tried)
            lines.append(f"Its recipe matches {matched} of {len(tried)} cells.")
        if finding.identities:
            broken = sum(bool(found.breaches) and finding.id in found.findings for found in covered)
            lines.append(f"{broken} of {len(covered)} cells break an identity.")
        if finding.tally and covered:
            lines.append(finding.tally(self.paper, self.results.stated))
        return MeasuredFinding(finding, covered, lines)


def _is_sound(found: Comparison) -> bool:
    return found.stated is not None and not found.stated.flag


def count_verdicts(comparisons: Iterable[Comparison]) -> dict[str, int]:
    counts = Counter(found.verdict for found in comparisons)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def diff_text(comparisons: Sequence[Comparison]) -> str:
    """The contents of diff.csv."""
    rows = (
        (
            *found.cell,
            found.printed.text,
            *(value.value if value else nan for value in (found.stated, found.as_run)),
            *(round(z, 3) for z in (found.z_stated, found.z_as_run)),
            found.verdict,
            " ".join(found.findings),
            found.basis,
        )
        for found in comparisons
    )
    return csv_text(DIFF_COLUMNS, rows)
