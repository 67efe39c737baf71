"""What is said of a cell when it is pointed at."""

from collections.abc import Sequence
from math import isnan
from typing import Any

from reprotables.audit.agreement import Match
from reprotables.audit.audit import Audit
from reprotables.audit.verdicts import RECONSTRUCTED, REPRODUCED, Comparison
from reprotables.report.cautions import has_usable_median, what_happens
from reprotables.report.entries import DASH, flag_shown, is_withheld
from reprotables.report.legend import BASES
from reprotables.report.scorecard import gap_text, z_text
from reprotables.results.cells import CRAMER_RAO, Cell
from reprotables.results.medians import HEADINGS, medians_of
from reprotables.results.value import Value
from reprotables.study.labels import design_label, label

Detail = dict[str, Any]


def minus(text: str) -> str:
    return text.replace("-", "−")


def detail(
    audit: Audit, cell: Cell, shown: str, as_run: Value | None, findings: Sequence[str]
) -> Detail:
    """`shown` is the stated value as its table has it. `findings` all speak of this cell."""
    study, stated = audit.study, audit.results.stated.get(cell)
    found = audit.comparisons.get(cell)
    numbers = [["Printed", minus(found.printed.text), "", ""]] if found else []
    if stated:
        numbers.append(_line("Stated", stated, found.stated if found else None))
        for median in medians_of([cell], {cell: stated}).values():
            if flag_shown(stated) and not isnan(median.value):
                numbers.append(_line(HEADINGS[cell.measure], median))
    if as_run:
        numbers.append(_line("As-run", as_run, found.as_run if found else None))
    bound = audit.results.stated.get(cell._replace(method=CRAMER_RAO, measure="variance"))
    if bound and cell.measure == "mse":
        numbers.append(_line("Cramér-Rao bound", bound))
    return {
        "title": " · ".join(label(study, name) for name in cell[2:]),
        "design": design_label(study, cell.design),
        "verdict": found.verdict if found else "",
        "advice": _advice(audit, cell, shown) if stated else None,
        "numbers": numbers,
        "facts": (_judged(found) if found else []) + (_used(audit, cell) if stated else []),
        # Those that decided its verdict come first.
        "findings": list(dict.fromkeys([*(found.findings if found else ()), *findings])),
    }


def _number(value: float, pattern: str = ".6g") -> str:
    return "" if isnan(value) else minus(format(value, pattern)).replace("inf", "∞")


def _line(name: str, value: Value, match: Match | None = None) -> list[str]:
    if is_withheld(value) or isnan(value.value):
        return [name, DASH, "", ""]
    error = _number(float(f"{value.mcse:.2g}"), "g") if value.mcse else ""
    return [name, _number(value.value), error, minus(z_text(match.z)) if match else ""]


def _advice(audit: Audit, cell: Cell, shown: str) -> tuple[bool, str, str]:
    """Whether there is a value to use, then words on it to stress and words to follow."""
    value, found = audit.results.stated[cell], audit.comparisons.get(cell)
    if flag_shown(value):
        reason = f"because {what_happens(audit.study, audit.results, {cell: value})}."
        if has_usable_median(cell, value):
            reason += " The median below can be used."
        return False, "Value to use: there is none,", reason
    if not found:
        remark = ""
    elif found.verdict == REPRODUCED:
        remark = "The printed number agrees with it."
    else:
        remark = f"It replaces the printed {minus(found.printed.text)}."
    return True, f"Use this: {shown}.", remark


def _judged(found: Comparison) -> list[tuple[str, str]]:
    measure, against = found.cell.measure, "recipe" if found.verdict == RECONSTRUCTED else "rerun"
    has_value = not (found.stated and is_withheld(found.stated.ours))
    facts = []
    if has_value and (gap := gap_text(found.gap, measure)):
        facts.append(("Gap", f"{minus(gap)} from the stated value"))
    tolerance = gap_text(found.tolerance, measure, sign="")
    if tolerance and (has_value or found.verdict == RECONSTRUCTED):
        facts.append(("Tolerance", f"{tolerance} from the {against}"))
    if found.basis:
        explained = f". {BASES[found.basis]}" if found.verdict == RECONSTRUCTED else ""
        facts.append(("Basis", found.basis + explained))
    if found.reason:
        facts.append(("Fails" if found.breaches else "Reason", found.reason))
    return facts


def _used(audit: Audit, cell: Cell) -> list[tuple[str, str]]:
    value, case = audit.results.stated[cell], audit.study.cases.get(cell.design)
    if value.replications == 1:
        return []
    unit = "runs on the data" if case and case.dataset else "replications"
    return [("Used", f"{value.used} of {value.replications} {unit}")]
