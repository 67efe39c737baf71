"""What is written in each cell of a table."""

from dataclasses import dataclass
from math import floor, inf, isinf, isnan, log10

from reprotables.flags import (
    HEAVY_TAIL,
    IMPROPER,
    NO_ESTIMATE,
    NOT_FINITE,
    ON_BOUND,
    SEARCH_FAILED,
    SLOW_MIXING,
    UNDEFINED,
)
from reprotables.results.cells import Cell
from reprotables.results.medians import PREFIX
from reprotables.results.value import Value
from reprotables.study.tables import Table

MARKS = {
    NO_ESTIMATE: "†",
    ON_BOUND: "§",
    HEAVY_TAIL: "‡",
    IMPROPER: "¶",
    SEARCH_FAILED: "‖",
    SLOW_MIXING: "∗",
    NOT_FINITE: "◊",
    UNDEFINED: "",
}
NO_VALUE, DASH = "n/a", "–"
_SIGNIFICANT = 3
_LARGE = 1e6


@dataclass(frozen=True)
class Entry:
    text: str
    mark: str = ""
    mcse: str = ""
    parts: tuple["Entry", ...] = ()
    """Where two measures share the cell. `pattern` says how."""
    pattern: str = ""

    withheld: "Entry | None" = None
    """The number behind a dash, which only CSV gives."""

    def __str__(self) -> str:
        return self.text + self.mark + (f" ({self.mcse})" if self.mcse else "")


def flag_shown(value: Value) -> str:
    """A recipe, or a run too short for the test of tails, has no flag for a value that blew up."""
    if not value.flag and value.has_no_digit and abs(value.value) >= _LARGE:
        return HEAVY_TAIL
    return value.flag


def is_withheld(value: Value) -> bool:
    return flag_shown(value) not in ("", UNDEFINED) and value.has_no_digit


def format_number(value: float, decimals: int, digits: int = 12) -> str:
    if isnan(value):
        return NO_VALUE
    if isinf(value) or abs(value) >= 1e308:
        return "inf" if value > 0 else "-inf"
    # Only a number far below the table's last digit would be lost by rounding it to zero.
    if abs(value) >= _LARGE or 0 < abs(value) < 10.0 ** -(decimals + 2):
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
    text, mark = format_number(shown, decimals, table.digits), MARKS.get(flag_shown(value), "")
    full = Entry(text, mark, mcse)
    return Entry(DASH, mark, withheld=full) if is_withheld(value) else full


def _decimals_for(number: float, significant: int) -> float:
    return significant - 1 - floor(log10(abs(number))) if 0 < abs(number) < inf else 0
