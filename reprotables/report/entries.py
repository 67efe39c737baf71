"""What is written in each cell of a table, and in the notes under it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import floor, isinf, isnan, log10

from reprotables.inference.bayes import Bayes
from reprotables.inference.estimator import IMPROPER, LIMIT, ON_BOUND
from reprotables.inference.priors import priors_for
from reprotables.report.labels import label
from reprotables.simulation.measures import HEAVIEST_TAIL, HEAVY_TAIL, NO_ESTIMATE, UNDEFINED
from reprotables.simulation.results import Results
from reprotables.simulation.schedule import STATED
from reprotables.study.cells import Cell
from reprotables.study.findings import Value
from reprotables.study.study import Study
from reprotables.study.tables import Table

MARKS = {NO_ESTIMATE: "†", ON_BOUND: "§", HEAVY_TAIL: "‡", IMPROPER: "¶", UNDEFINED: ""}
NO_VALUE = "n/a"
_MEDIAN = "so the cell shows its median-based counterpart"
_MEANINGS = {
    NO_ESTIMATE: f"Some samples give no estimate, {_MEDIAN} over the others.",
    ON_BOUND: f"The iteration ends on a bound that had to be supplied, {_MEDIAN}.",
    HEAVY_TAIL: f"The tail is too heavy to average (index below {HEAVIEST_TAIL:g}), {_MEDIAN}.",
    IMPROPER: "The posterior is improper under the stated prior.",
    UNDEFINED: "The measure is not defined here.",
}


@dataclass(frozen=True)
class Entry:
    text: str
    mark: str = ""

    def __str__(self) -> str:
        return self.text + self.mark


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


def entry(table: Table, cell: Cell, value: Value) -> Entry:
    shown = value.robust if value.flag else value.value
    text = format_number(shown, table.decimals_of(cell.measure), table.digits)
    return Entry(text, MARKS.get(value.flag, ""))


def notes(study: Study, table: Table, results: Results, protocol: str) -> list[str]:
    values = {
        cell: results.of(protocol)[cell] for cell in table.cells if cell in results.of(protocol)
    }
    found = [table.note] if table.note else []
    if protocol != STATED:
        cited = sorted({value.finding for value in values.values()}, key=lambda id: (len(id), id))
        return [
            *found,
            f"As-run values recreate printed numbers by the recipes of {', '.join(cited)}. They "
            "are not results of the stated method. An empty cell has no recipe.",
        ]
    for flag, meaning in _MEANINGS.items():
        if flagged := [cell for cell, value in values.items() if value.flag == flag]:
            stand_in = _stand_in(study, flagged[0]) if flag == IMPROPER else ""
            found.append(f"{MARKS[flag] or NO_VALUE + ':'} {meaning}{stand_in}")
    return [*found, *_shares(study, values, results)]


def _stand_in(study: Study, cell: Cell) -> str:
    case = study.cases[cell.design]
    for bayes in (e for e in case.estimators if isinstance(e, Bayes) and cell.method in e.methods):
        if bayes.proper_prior is not None:
            pairs = zip(
                case.family.parameters, priors_for(case.family, bayes.proper_prior), strict=True
            )
            return f" The value is under {', '.join(f'{label(study, n)} ~ {p}' for n, p in pairs)}."
    return ""


def _shares(study: Study, values: Mapping[Cell, Value], results: Results) -> Iterator[str]:
    """The share of samples without an estimate, at each limit law and on a bound, by design."""
    designs = list(dict.fromkeys(cell.design for cell in values))
    lines: dict[tuple[str, str], list[str]] = {}
    for method in dict.fromkeys(cell.method for cell in values):
        own = {cell: value for cell, value in values.items() if cell.method == method}
        kinds = {"with no estimate": dict.fromkeys(designs, 0.0)}
        for cell, value in own.items():
            if value.flag != UNDEFINED:
                missing = kinds["with no estimate"]
                missing[cell.design] = max(
                    missing[cell.design], 1 - value.used / value.replications
                )
        for (design, source, _, name), share in results.evidence.items():
            if (
                source == method
                and design in designs
                and (name == ON_BOUND or name.startswith(LIMIT))
            ):
                kind = (
                    "ending on a bound"
                    if name == ON_BOUND
                    else f"at the {name[len(LIMIT) :]} limit"
                )
                kinds.setdefault(kind, dict.fromkeys(designs, 0.0))[design] = share
        for kind, shares in kinds.items():
            if any(shares.values()):
                listed = ", ".join(_percent(share) for share in shares.values())
                lines.setdefault((kind, listed), []).append(label(study, method))
    if lines and len(designs) > 1:
        yield f"Shares of samples (%), design by design from {designs[0]} to {designs[-1]}:"
    for (kind, listed), methods in lines.items():
        yield f"{', '.join(methods)} {kind}: {listed}{'.' if len(designs) > 1 else '%.'}"


def _percent(share: float) -> str:
    percent = 100 * share
    return "0" if not share else f"{percent:.1g}" if percent < 0.95 else f"{percent:.0f}"
