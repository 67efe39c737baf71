"""What is written in each cell of a table, and in the notes under it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import floor, inf, isinf, isnan, log10

from reprotables.estimators.bayes import Bayes
from reprotables.flags import HEAVY_TAIL, IMPROPER, NO_ESTIMATE, ON_BOUND, SEARCH_FAILED, UNDEFINED
from reprotables.posterior.factors import priors_for
from reprotables.results.cells import Cell
from reprotables.results.medians import PREFIX
from reprotables.results.store import Results
from reprotables.results.value import STATED, Value
from reprotables.study.labels import label
from reprotables.study.study import Study
from reprotables.study.tables import Table

MARKS = {
    NO_ESTIMATE: "†",
    ON_BOUND: "§",
    HEAVY_TAIL: "‡",
    IMPROPER: "¶",
    SEARCH_FAILED: "‖",
    UNDEFINED: "",
}
_FEW_DRAWS = 100
NO_VALUE = "n/a"
_SIGNIFICANT = 3
_MEANINGS = {
    NO_ESTIMATE: "Some samples give no estimate, so the value is taken over the others.",
    ON_BOUND: "The iteration ends on a bound that had to be supplied, and the value rests on it.",
    HEAVY_TAIL: "The estimates have so heavy a tail that an average changes from run to run.",
    IMPROPER: "The posterior is improper under the stated prior.",
    SEARCH_FAILED: "The search for a maximum failed in some samples that may well have one, so the "
    "value is taken over the others. A start() in the family may mend it.",
    UNDEFINED: "The measure is not defined here.",
}


@dataclass(frozen=True)
class Entry:
    text: str
    mark: str = ""
    mcse: str = ""
    parts: tuple["Entry", ...] = ()
    """Where two measures share the cell. `pattern` says how."""
    pattern: str = ""

    def __str__(self) -> str:
        return self.text + self.mark + f" ({self.mcse})" * bool(self.mcse)


def format_number(value: float, decimals: int, digits: int = 12) -> str:
    if isnan(value):
        return NO_VALUE
    if isinf(value) or abs(value) >= 1e308:
        return "inf" if value > 0 else "-inf"
    # Only a number far below the table's last digit would be lost by rounding it to zero.
    if abs(value) >= 1e6 or 0 < abs(value) < 10.0 ** -(decimals + 2):
        return f"{value:.2e}"
    whole = floor(log10(abs(value))) + 1 if abs(value) >= 1 else 0
    text = f"{value:.{max(0, min(decimals, digits - whole))}f}"
    return text if float(text) else text.lstrip("-")


def entry(table: Table, cell: Cell, value: Value, with_mcse: bool = False) -> Entry:
    measure, shown = cell.measure.removeprefix(PREFIX), value.value
    decimals = table.decimals_of(measure)
    # A bias that is 0 within its noise has no tiny digits worth showing.
    if abs(shown) < value.mcse and measure.endswith("bias"):
        shown = round(shown, decimals)
    elif table.given_decimals(measure) is None and abs(shown) >= 1e-6:
        known = _decimals_for(value.mcse, 2) if value.mcse else inf
        decimals = int(max(decimals, min(_decimals_for(shown, _SIGNIFICANT), known)))
    mcse = ""
    if with_mcse and value.mcse > 0:
        places = int(min(8, max(0, _decimals_for(value.mcse, 2))))
        mcse = f"{value.mcse:.1e}" if not 1e-7 <= value.mcse < 1e6 else f"{value.mcse:.{places}f}"
    return Entry(format_number(shown, decimals, table.digits), MARKS.get(value.flag, ""), mcse)


def _decimals_for(number: float, significant: int) -> float:
    return significant - 1 - floor(log10(abs(number))) if 0 < abs(number) < inf else 0


def notes(study: Study, table: Table, values: Mapping[Cell, Value], protocol: str) -> list[str]:
    """What a reader needs to know of these values, which fill the table."""
    found = [table.note] if table.note else []
    if protocol != STATED:
        cited = sorted({value.finding for value in values.values()}, key=lambda id: (len(id), id))
        found.append(
            f"As-run values recreate printed numbers by the recipes of {', '.join(cited)}. They "
            "are not results of the stated method. An empty cell has no recipe."
        )
    for flag, mark in MARKS.items():
        if flagged := [cell for cell, value in values.items() if value.flag == flag]:
            meanings = dict.fromkeys(meaning(study, cell, flag) for cell in flagged)
            found.append(f"{mark or NO_VALUE + ':'} {' '.join(meanings)}")
    return found


def mixing_notes(study: Study, cells: Iterable[Cell], results: Results) -> list[str]:
    """A warning where the chains behind these cells hold too few independent draws."""
    sizes: dict[str, float] = {}
    for cell in cells:
        case = study.cases.get(cell.design)
        for estimator in (e for e in (case.estimators if case else ()) if cell.method in e.methods):
            size = results.evidence.get(
                (cell.design, estimator.methods[0], cell.target, "ess"), inf
            )
            if size < _FEW_DRAWS:
                sizes[cell.design] = min(size, sizes.get(cell.design, inf))
    if not sizes:
        return []
    worst = min(sizes, key=sizes.__getitem__)
    return [
        f"The chains mix slowly in {len(sizes)} of the designs, with an effective sample size as "
        f"low as {sizes[worst]:.0f} ({worst}). Their intervals are too short there: compare "
        "--posterior quadrature."
    ]


def meaning(study: Study, cell: Cell, flag: str) -> str:
    """Why a cell is ill-defined."""
    if flag == HEAVY_TAIL and cell.measure.startswith(PREFIX):
        return "The estimates have too heavy a tail to average; their median is well defined."
    if flag == NO_ESTIMATE and cell.measure == "cp":
        return "Coverage is taken over the samples that give an interval."
    case = study.cases.get(cell.design)
    if flag == NO_ESTIMATE and case and case.dataset:
        return "The data give no estimate, or none in some runs of a random method."
    return _MEANINGS[flag] + (stand_in(study, cell.design, cell.method) if flag == IMPROPER else "")


def stand_in(study: Study, design: str, method: str) -> str:
    """A sentence naming the proper prior that replaces an improper one, if there is one."""
    case = study.cases[design]
    for bayes in (e for e in case.estimators if isinstance(e, Bayes) and method in e.methods):
        if bayes.proper_prior is not None:
            pairs = zip(
                case.family.parameters, priors_for(case.family, bayes.proper_prior), strict=True
            )
            priors = ", ".join(f"{label(study, name)} ~ {prior}" for name, prior in pairs)
            return f" What is shown is under {priors}."
    return ""
