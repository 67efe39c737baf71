"""Everything known about one study's stored results: verdicts, findings and claims."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import nan

from reprotables.audit.claims import TestedClaim, retest
from reprotables.audit.strength import strength
from reprotables.audit.verdicts import VERDICTS, Comparison, judge, possible_part
from reprotables.files.spreadsheet import spreadsheet_text
from reprotables.results.cells import Cell
from reprotables.results.store import Results, csv_text
from reprotables.study.findings import Finding
from reprotables.study.paper import Paper
from reprotables.study.study import Study

DIFF_COLUMNS = (
    *Cell._fields,
    *("printed", "stated", "as_run", "z_stated", "z_as_run", "verdict", "finding", "basis"),
    *("gap", "tolerance", "reason"),
)


@dataclass(frozen=True)
class MeasuredFinding:
    finding: Finding
    comparisons: list[Comparison]
    """The printed cells that it speaks of."""
    measurements: list[str]
    """Its match rates in this run, each a sentence."""
    unprinted: list[Cell]
    """The cells of this run that it speaks of, and that the paper does not print."""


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
        return [retest(claim, self.results, self.paper) for claim in self.study.claims]

    def in_table(self, table: str) -> list[Comparison]:
        return [found for found in self.comparisons.values() if found.cell.table == table]

    def _measure(self, finding: Finding) -> MeasuredFinding:
        covered = [found for cell, found in self.comparisons.items() if finding.cells(cell)]
        stated = {found.cell: found.stated for found in covered if found.stated}
        sound = {cell: match for cell, match in stated.items() if not match.ours.flag}
        unsound, lines = stated.keys() - sound.keys(), []
        if finding.about_instability:
            covered = [found for found in covered if found.cell in unsound]
        elif sound:
            lines.append(f"The stated method {strength(sound)}.")
        if unsound:
            lines.append(f"The stated method has no well-defined value in {len(unsound)} cells.")
        tried = {
            f.cell: f.as_run for f in covered if f.as_run and f.as_run.ours.finding == finding.id
        }
        evidence = {
            cell: match for cell, match in tried.items() if not finding.by_construction(cell)
        }
        if chosen := len(tried) - len(evidence):
            lines.append(
                f"Its recipe was chosen to match {chosen} of its cells, and those are no evidence."
            )
        if evidence:
            lines.append(f"{'Elsewhere it' if chosen else 'Its recipe'} {strength(evidence)}.")
        if finding.identities:
            broken = sum(bool(found.breaches) and finding.id in found.findings for found in covered)
            lines.append(f"{broken} of {len(covered)} cells break an identity.")
        if finding.tally and covered:
            lines.append(finding.tally(possible_part(self.paper), self.results.stated))
        unprinted = [
            cell
            for cell, value in self.results.stated.items()
            if cell not in self.comparisons and finding.cells(cell)
            if value.flag or not finding.about_instability
        ]
        return MeasuredFinding(finding, covered, lines, unprinted)


def count_verdicts(comparisons: Iterable[Comparison]) -> dict[str, int]:
    counts = Counter(found.verdict for found in comparisons)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def diff_text(comparisons: Sequence[Comparison]) -> str:
    """The contents of diff.csv."""
    rows = (
        (
            *found.cell,
            found.printed.text,
            *(match.ours.value if match else nan for match in (found.stated, found.as_run)),
            *(round(match.z, 3) if match else nan for match in (found.stated, found.as_run)),
            found.verdict,
            " ".join(found.findings),
            found.basis,
            *(float(f"{size:.6g}") for size in (found.gap, found.tolerance)),
            spreadsheet_text(found.reason),
        )
        for found in comparisons
    )
    return csv_text(DIFF_COLUMNS, rows)
