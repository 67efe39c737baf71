"""Each table with its three views, and the cells to which findings and conclusions lead."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from reprotables.audit.audit import Audit
from reprotables.report.cautions import mark_notes
from reprotables.report.entries import Entry, entry
from reprotables.report.html.details import Detail, detail, minus
from reprotables.report.html.grid import HtmlTable, Spot
from reprotables.report.sheet import (
    Sheet,
    labelled_layout,
    medians_sheet,
    needs_medians,
    recipes_note,
    sheet,
)
from reprotables.results.cells import Cell
from reprotables.results.value import AS_RUN, STATED
from reprotables.study.tables import Listing, Table

PRINTED = "printed"
VIEWS = {
    PRINTED: "The numbers as the paper prints them. Colours and symbols give their verdicts.",
    STATED: "Rerun by the paper's stated method. Use these values, except the grey, marked ones.",
    AS_RUN: "Rerun by recipes inferred from the printed numbers. These are not values to use.",
}


@dataclass(frozen=True)
class Shown:
    table: Table | Listing
    grid: HtmlTable | None = None
    notes: dict[str, list[str]] = field(default_factory=dict)
    """For each view that has something to show."""
    removals: Listing | None = None
    companions: list[tuple[Sheet, HtmlTable]] = field(default_factory=list)
    """The tables of medians and of failed fits."""


class StudyTables:
    """The tables that a run covers. Their cells refer by number to `details`."""

    def __init__(self, audit: Audit) -> None:
        self.audit = audit
        self.details: list[Detail] = []
        self._numbers: dict[Cell, int] = {}
        self._findings = defaultdict(list)
        for measured in audit.findings:
            for cell in [*(found.cell for found in measured.comparisons), *measured.unprinted]:
                self._findings[cell].append(measured.finding.id)
        self.shown = list(filter(None, map(self._shown, audit.study.tables)))

    def selections(self) -> dict[str, dict[str, object]]:
        """What each link from a finding or a conclusion marks, and in which view."""
        found: dict[str, dict[str, object]] = {}

        def add(key: str, name: str, title: str, view: str, cells: Iterable[Cell]) -> None:
            by_table = defaultdict(list)
            for cell in (cell for cell in cells if cell in self._numbers):
                by_table[cell.table].append(self._numbers[cell])
            tables = [
                [s.table.id, by_table[s.table.id]] for s in self.shown if by_table[s.table.id]
            ]
            found[key] = {"name": name, "title": title, "view": view, "tables": tables}

        for measured in self.audit.findings:
            printed, id = [each.cell for each in measured.comparisons], measured.finding.id
            view, cells = (PRINTED, printed) if printed else (STATED, measured.unprinted)
            add(f"finding-{id}", id, measured.finding.title, view, cells)
        for number, claim in enumerate(self.audit.claims, start=1):
            for view, among in (
                (STATED, self.audit.results.stated),
                (PRINTED, self.audit.comparisons),
            ):
                cells = [cell for cell in among if cell.quantity in claim.quantities]
                add(f"conclusion-{number}-{view}", f"Conclusion {number}", claim.text, view, cells)
        return found

    def _shown(self, table: Table | Listing) -> Shown | None:
        study, results = self.audit.study, self.audit.results
        stated = sheet(study, table, results, STATED)
        if isinstance(table, Listing):
            return Shown(table) if stated else None
        assert not isinstance(stated, Listing)
        spots, as_run = {}, {}
        for cell in table.cells:
            found, entries = self.audit.comparisons.get(cell), {}
            if found:
                entries[PRINTED] = Entry(minus(found.printed.text))
            if stated and cell in stated.entries:
                entries[STATED] = _signed(stated.entries[cell])
            if recipe := found.as_run.ours if found and found.as_run else results.as_run.get(cell):
                as_run[cell], entries[AS_RUN] = recipe, _signed(entry(table, cell, recipe))
            if entries:
                self._numbers[cell] = len(self.details)
                spots[cell] = Spot(entries, found.verdict if found else "", len(self.details))
                text = entries[STATED].text if STATED in entries else ""
                self.details.append(detail(self.audit, cell, text, recipe, self._findings[cell]))
        if not spots:
            return None
        layout, removals, notation = labelled_layout(study, table, list(spots))
        common, notes = list(filter(None, [table.note, notation])), {}
        if any(spot.verdict for spot in spots.values()):
            is_whole = all(spot.verdict for spot in spots.values())
            notes[PRINTED] = common + ([] if is_whole else ["An empty cell is not in the paper."])
        if stated:
            notes[STATED] = stated.notes
        if as_run:
            notes[AS_RUN] = [recipes_note(as_run), *common, *mark_notes(study, results, as_run)]
        medians = medians_sheet(study, table, results) if needs_medians(table, results) else None
        companions = [(each, _plain(each)) for each in (medians, stated and stated.shares) if each]
        return Shown(table, HtmlTable(layout, spots), notes, removals, companions)


def _plain(table: Sheet) -> HtmlTable:
    spots = {cell: Spot({"": _signed(each)}) for cell, each in table.entries.items()}
    return HtmlTable(table.layout, spots)


def _signed(entry: Entry) -> Entry:
    return Entry(minus(entry.text), entry.mark)
