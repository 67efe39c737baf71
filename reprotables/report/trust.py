"""Which of a paper's tables to rely on, worked out from the verdicts."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from reprotables.audit.audit import Audit
from reprotables.audit.verdicts import REPRODUCED, Comparison
from reprotables.report.scorecard import Score
from reprotables.study.findings import Finding
from reprotables.study.labels import label

NEARLY_ALL = 0.9
_FEW = 0.1
_MOST_REASONS = 3


@dataclass(frozen=True)
class Trust:
    score: Score
    advice: str
    remarks: list[str]
    reasons: list[tuple[Finding, int]]
    """The findings that speak of most of the numbers not reproduced, with how many each."""


def trust(audit: Audit, table: str) -> Trust | None:
    """None where the run covers none of the table's printed numbers."""
    if not (comparisons := audit.in_table(table)):
        return None
    others = [found for found in comparisons if found.verdict != REPRODUCED]
    share, remarks = 1 - len(others) / len(comparisons), []
    stated = [found.stated.ours for found in comparisons if found.stated]
    unsound = sum(bool(value.flag) for value in stated)
    if not stated:
        advice = "The stated method was not run"
    elif not others:
        advice = "Use as printed"
    elif share >= NEARLY_ALL:
        advice = f"Use as printed, except {len(others)} marked"
    elif 2 * unsound > len(stated):
        advice = "Most cells have no dependable value"
    else:
        advice = "Use the rerun by the stated method"
    if _FEW <= share < NEARLY_ALL and (methods := _reproduced_methods(audit, comparisons)):
        remarks.append(f"Reproduced: {methods}.")
    if unsound:
        remarks.append(f"The stated method is ill-defined in {unsound} of {len(stated)} cells.")
    findings = {finding.id: finding for finding in audit.study.findings}
    cited = Counter(found.findings[0] for found in others if found.findings)
    reasons = [(findings[id], n) for id, n in cited.most_common(_MOST_REASONS) if id in findings]
    return Trust(Score.of(comparisons), advice, remarks, reasons)


def _reproduced_methods(audit: Audit, comparisons: Sequence[Comparison]) -> str:
    printed = Counter(found.cell.method for found in comparisons)
    good = Counter(found.cell.method for found in comparisons if found.verdict == REPRODUCED)
    return ", ".join(
        f"{label(audit.study, method)} in {count} of {printed[method]} cells"
        for method, count in good.items()
        if 2 * count >= printed[method]
    )


def run_limits(audit: Audit) -> str:
    """How the stored run differs from the study's full one; empty if it does not."""
    run = audit.results.run
    if run["full"]:
        return ""
    parts = [f"{run['replications']} replications", f"seed {run['seed']}"]
    parts += [
        f"only {name} {' or '.join(run[name + 's'])}"
        for name in ("table", "design")
        if run[name + "s"]
    ]
    parts += [f"only the {run['protocol']} protocol"] * (run["protocol"] != "both")
    parts += [f"posteriors by {run['posterior']}"] * bool(run["posterior"])
    text = f"A partial or non-default run: {', '.join(parts)}."
    if (printed := len(audit.paper.printed)) > len(audit.comparisons):
        text += f" It covers {len(audit.comparisons)} of {printed} printed numbers."
    return text
