"""Each table with its three views, and what is said of a cell when it is pointed at."""

from dataclasses import dataclass, field
from math import isnan
from typing import Any

from reprotables.audit.agreement import Match
from reprotables.audit.audit import Audit
from reprotables.audit.verdicts import RECONSTRUCTED, Comparison
from reprotables.flags import HEAVY_TAIL
from reprotables.report.entries import Entry, entry, meaning, notes
from reprotables.report.legend import BASES
from reprotables.report.scorecard import gap_text, z_text
from reprotables.report.sheet import Sheet, medians_sheet, needs_medians, padded, sheet
from reprotables.results.cells import CRAMER_RAO, Cell
from reprotables.results.medians import HEADINGS
from reprotables.results.value import AS_RUN, STATED, Value
from reprotables.study.labels import design_label, label
from reprotables.study.layout import Layout, lay_out
from reprotables.study.tables import Listing, Table

PRINTED = "printed"
VIEWS = {
    PRINTED: "The numbers as the paper prints them.",
    STATED: "Rerun by the paper's stated method.",
    AS_RUN: "Rerun by recipes inferred from the printed numbers.",
}
Detail = dict[str, Any]


@dataclass(frozen=True)
class Spot:
    """One cell on the page."""

    entries: dict[str, Entry]
    """By view."""
    verdict: str = ""
    detail: int | None = None


@dataclass(frozen=True)
class HtmlTable:
    layout: Layout
    spots: dict[Cell, Spot]


@dataclass(frozen=True)
class Shown:
    table: Table | Listing
    grid: HtmlTable | None = None
    notes: dict[str, list[str]] = field(default_factory=dict)
    """For each view that has something to show."""
    companions: list[tuple[Sheet, HtmlTable]] = field(default_factory=list)
    """The tables of medians and of failed fits."""
    listing: tuple[list[str], list[list[str]]] | None = None


def shown_tables(audit: Audit) -> tuple[list[Shown], list[Detail]]:
    """The tables that the run covers, and the details to which their cells refer by number."""
    shown, details = [], list[Detail]()
    for table in audit.study.tables:
        stated = sheet(audit.study, table, audit.results, STATED)
        if isinstance(table, Listing):
            shown += [Shown(table, listing=padded(table))] * bool(stated)
        elif found := _shown(audit, table, stated if isinstance(stated, Sheet) else None, details):
            shown.append(found)
    return shown, details


def _shown(audit: Audit, table: Table, stated: Sheet | None, details: list[Detail]) -> Shown | None:
    spots, as_run = {}, {}
    for cell in table.cells:
        found, entries = audit.comparisons.get(cell), {}
        if found:
            entries[PRINTED] = Entry(found.printed.text)
        if stated and cell in stated.entries:
            entries[STATED] = stated.entries[cell]
        if (
            recipe := found.as_run.ours
            if found and found.as_run
            else audit.results.as_run.get(cell)
        ):
            as_run[cell], entries[AS_RUN] = recipe, entry(table, cell, recipe)
        if entries:
            signed = {view: _signed(each) for view, each in entries.items()}
            spots[cell] = Spot(signed, found.verdict if found else "", len(details))
            details.append(detail(audit, cell, found, recipe))
    if not spots:
        return None
    by_view = {}
    if any(spot.verdict for spot in spots.values()):
        gaps = not all(spot.verdict for spot in spots.values())
        by_view[PRINTED] = ["An empty cell is not printed in the paper."] * gaps
    if stated:
        by_view[STATED] = stated.notes
    if as_run:
        by_view[AS_RUN] = notes(audit.study, table, as_run, AS_RUN)
    medians = needs_medians(table, audit.results) and medians_sheet(
        audit.study, table, audit.results
    )
    companions = [
        (each, HtmlTable(each.layout, {c: Spot({"": _signed(e)}) for c, e in each.entries.items()}))
        for each in (medians, stated and stated.shares)
        if each
    ]
    return Shown(
        table, HtmlTable(lay_out(audit.study, table, list(spots)), spots), by_view, companions
    )


def _signed(entry: Entry) -> Entry:
    return Entry(_minus(entry.text), entry.mark)


def _minus(text: str) -> str:
    return text.replace("-", "−")


def _number(value: float, pattern: str = ".6g") -> str:
    return "" if isnan(value) else _minus(format(value, pattern)).replace("inf", "∞")


def _line(name: str, value: float, mcse: float, match: Match | None = None) -> list[str]:
    error = _number(float(f"{mcse:.2g}"), "g") if mcse and not isnan(value) else ""
    return [name, _number(value) or "none", error, _minus(z_text(match.z)) if match else ""]


def detail(audit: Audit, cell: Cell, found: Comparison | None, as_run: Value | None) -> Detail:
    study, stated = audit.study, audit.results.stated.get(cell)
    numbers = [["Printed", _minus(found.printed.text), "", ""]] if found else []
    if stated:
        numbers.append(_line("Stated", stated.value, stated.mcse, found.stated if found else None))
        if stated.flag and not isnan(stated.median) and cell.measure in HEADINGS:
            numbers.append(_line(HEADINGS[cell.measure], stated.median, stated.median_mcse))
    if as_run:
        numbers.append(_line("As-run", as_run.value, as_run.mcse, found.as_run if found else None))
    bound = audit.results.stated.get(cell._replace(method=CRAMER_RAO, measure="variance"))
    if bound and cell.measure == "mse":
        numbers.append(_line("Cramér-Rao bound", bound.value, 0))
    return {
        "title": " · ".join(label(study, name) for name in cell[2:]),
        "design": design_label(study, cell.design),
        "verdict": found.verdict if found else "",
        "numbers": numbers,
        "facts": (_judged(found) if found else []) + (_simulated(audit, cell) if stated else []),
        "findings": found.findings if found else (),
    }


def _judged(found: Comparison) -> list[tuple[str, str]]:
    measure, against = found.cell.measure, "recipe" if found.verdict == RECONSTRUCTED else "rerun"
    facts = []
    if gap := gap_text(found.gap, measure):
        facts.append(("Gap", f"{_minus(gap)} from the stated value"))
    if tolerance := gap_text(found.tolerance, measure, sign=""):
        facts.append(("Tolerance", f"{tolerance} from the {against}"))
    if found.basis:
        explained = f". {BASES[found.basis]}" * (found.verdict == RECONSTRUCTED)
        facts.append(("Basis", found.basis + explained))
    if found.reason:
        facts.append(("Fails" if found.breaches else "Reason", found.reason))
    return facts


def _simulated(audit: Audit, cell: Cell) -> list[tuple[str, str]]:
    value, facts = audit.results.stated[cell], []
    if value.replications > 1:
        case = audit.study.cases.get(cell.design)
        unit = "runs on the data" if case and case.dataset else "replications"
        facts.append(("Used", f"{value.used} of {value.replications} {unit}"))
    if value.flag:
        text = meaning(audit.study, cell, value.flag)
        place = (cell.design, cell.method, cell.target)
        tail, share = (
            audit.results.evidence.get((*place, x)) for x in ("tail-index", "largest-share")
        )
        if tail and share and value.flag == HEAVY_TAIL:
            text += (
                f" Its index is {tail:.2f}, and one replication gives {share:.0%} of the variance."
            )
        facts.append(("Ill-defined", text))
    return facts
