"""The verdict on each printed number, computed from stored results by one rule for all studies."""

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from math import hypot, inf, isfinite, nan

from reprotables.audit.identities import ALWAYS
from reprotables.audit.printed_recipes import printed_values
from reprotables.simulation.results import Results
from reprotables.study.cells import Cell
from reprotables.study.findings import Paper, PrintedNumber, Value
from reprotables.study.study import Study

VERDICTS = ("reproduced", "reconstructed", "inconsistent", "unstable", "unexplained")
REPRODUCED, RECONSTRUCTED, INCONSISTENT, UNSTABLE, UNEXPLAINED = VERDICTS
CREDITED = (REPRODUCED, RECONSTRUCTED)
BASES = ("rerun", "loose", "fitted", "printed")
LIMIT = 3.0


@dataclass(frozen=True)
class Comparison:
    cell: Cell
    printed: PrintedNumber
    stated: Value | None
    as_run: Value | None
    verdict: str
    findings: tuple[str, ...]
    basis: str
    breaches: tuple[str, ...]
    """The identities that the printed number fails, in words."""

    @property
    def z_stated(self) -> float:
        return z_score(self.printed, self.stated)

    @property
    def z_as_run(self) -> float:
        return z_score(self.printed, self.as_run)


def z_score(printed: PrintedNumber, ours: Value | None) -> float:
    """printed - ours, in thirds of the tolerance: the two agree exactly when |z| <= 3."""
    if ours is None or not isfinite(ours.value):
        return nan
    error = hypot(ours.mcse, ours.paper_mcse or 0)
    slack = printed.unit / 2 * (1 + 1e-9) + (ours.allowance or 0)
    return (printed.value - ours.value) / (error + slack / LIMIT) if error < inf else nan


def agrees(printed: PrintedNumber, ours: Value | None) -> bool:
    return abs(z_score(printed, ours)) <= LIMIT


def credited(paper: Paper, values: Mapping[Cell, Value], broken: Container[Cell]) -> set[Cell]:
    """The cells that agree, and not by chance. Deterministic cells are judged one by one.

    A column is one table's method, target and measure, over the designs that a protocol or a
    finding covers. A simulated cell needs most of its column to agree, and most of each other
    column of its target, where cells in `broken` are not counted. The parameters are estimated
    together, so their columns must fit as well.
    """
    agreeing = {
        cell
        for cell, value in values.items()
        # A contradicted number can come from a recipe, but not from the stated method.
        if agrees(paper.printed[cell], value) and (value.finding or cell not in broken)
    }
    columns: dict[tuple[tuple[str, ...], str, str], list[Cell]] = defaultdict(list)
    for cell, value in values.items():
        if value.mcse:
            columns[(cell.table, cell.method, value.finding), cell.target, cell.measure].append(
                cell
            )

    def mostly_agree(cells: Sequence[Cell]) -> bool:
        return not cells or 2 * len(agreeing.intersection(cells)) > len(cells)

    failing = {
        (method, target)
        for (method, target, _), cells in columns.items()
        if not mostly_agree([cell for cell in cells if cell not in broken])
    }
    parameters = {name for case in paper.cases.values() for name in case.family.parameters}
    found = {cell for cell in agreeing if not values[cell].mcse}
    for (method, target, _), cells in columns.items():
        needed = {target, *parameters}
        if mostly_agree(cells) and not any((method, name) in failing for name in needed):
            found |= agreeing.intersection(cells)
    return found


def find_breaches(study: Study, paper: Paper) -> dict[Cell, list[tuple[str, str]]]:
    """For each contradicted cell, the reasons, each with the finding that describes it."""
    declared = [identity for finding in study.findings for identity in finding.identities]
    found = defaultdict(list)
    for identity in dict.fromkeys([*ALWAYS, *declared]):
        owners = [finding for finding in study.findings if identity in finding.identities]
        for breach in identity(paper):
            for cell in breach.cells:
                owner = next((finding.id for finding in owners if finding.cells(cell)), "")
                found[cell].append((breach.reason, owner))
    return dict(found)


def judge(study: Study, results: Results, paper: Paper) -> list[Comparison]:
    """A comparison for every printed cell that the run covered."""
    cells = [cell for cell in paper.printed if cell in results.stated or cell in results.as_run]
    breaches = find_breaches(study, paper)
    recovered = {
        label for label, case in study.cases.items() if case.dataset and case.dataset.recovered
    }
    stated = {cell: results.stated[cell] for cell in cells if cell in results.stated}
    reproduced = credited(
        paper, {cell: value for cell, value in stated.items() if not value.flag}, breaches
    )
    reproduced -= {cell for cell in cells if cell.design in recovered}

    stored = {cell: results.as_run[cell] for cell in cells if cell in results.as_run}
    rerun = {cell: value for cell, value in stored.items() if value.basis != "printed"}
    # These start from printed numbers, which may have changed since the run.
    derived = printed_values(study, paper) if results.run["protocol"] != "stated" else {}
    recipes = {cell: derived[cell] for cell in credited(paper, derived, breaches)}
    recipes |= {cell: rerun[cell] for cell in credited(paper, rerun, breaches)}

    comparisons = []
    for cell in cells:
        as_run = recipes.get(cell) or rerun.get(cell) or derived.get(cell)
        findings, basis = [owner for _, owner in breaches.get(cell, ())], ""
        if cell in reproduced:
            verdict, basis = REPRODUCED, "rerun"
        elif cell in recipes:
            verdict, basis = RECONSTRUCTED, recipes[cell].basis
            findings.insert(0, recipes[cell].finding)
        elif cell in breaches:
            verdict = INCONSISTENT
        else:
            verdict = UNSTABLE if cell in stated and stated[cell].flag else UNEXPLAINED
        cited = tuple(dict.fromkeys(filter(None, findings))) or _describing(study, cell, verdict)
        reasons = tuple(reason for reason, _ in breaches.get(cell, ()))
        comparisons.append(
            Comparison(
                cell, paper.printed[cell], stated.get(cell), as_run, verdict, cited, basis, reasons
            )
        )
    return comparisons


def _describing(study: Study, cell: Cell, verdict: str) -> tuple[str, ...]:
    """The first finding that speaks of a cell which no recipe or identity accounts for."""
    covering = [finding for finding in study.findings if finding.cells(cell)]
    about_instability = [finding for finding in covering if finding.about_instability]
    others = [finding for finding in covering if not finding.about_instability]
    others = [finding for finding in others if not finding.identities] + [
        f for f in others if f.identities
    ]
    if verdict == REPRODUCED:
        others = [f for f in others if not (f.recipe or f.printed_recipe or f.identities)]
    ranked = about_instability + others if verdict == UNSTABLE else others
    return tuple(finding.id for finding in ranked[:1])
