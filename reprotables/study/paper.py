"""A paper's printed numbers, as identities and recipes see them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import nan

from reprotables.results.cells import Cell
from reprotables.study.designs import Case


@dataclass(frozen=True)
class PrintedNumber:
    text: str
    value: float
    unit: float
    """One unit in its last digit."""

    @property
    def low(self) -> float:
        """The least number that could be printed so, whether rounded or cut."""
        return self.value - self.unit

    @property
    def high(self) -> float:
        return self.value + self.unit


@dataclass(frozen=True)
class Paper:
    """The printed numbers, with what an identity needs to test them."""

    printed: Mapping[Cell, PrintedNumber]
    cases: Mapping[str, Case]
    coverage_scale: float
    undeclared: Sequence[str] = ()
    """Printed numbers that the study has no cell for: where each is, and what is unknown."""

    def beside(self, cell: Cell, **changes: str) -> PrintedNumber | None:
        return self.printed.get(cell._replace(**changes))

    def by_place(self, method: str, measure: str) -> dict[tuple[str, str], Cell]:
        """The printed cells of a method and measure by design and target, in whichever table."""
        cells = (c for c in self.printed if (c.method, c.measure) == (method, measure))
        return {(cell.design, cell.target): cell for cell in reversed(list(cells))}

    def fit(self, design: str, method: str) -> list[PrintedNumber | None]:
        """A method's printed estimate of each parameter from a data set."""
        cells, names = self.by_place(method, "estimate"), self.cases[design].family.parameters
        return [self.printed[cells[design, n]] if (design, n) in cells else None for n in names]

    def truth(self, cell: Cell) -> float:
        case = self.cases.get(cell.design)
        return case.true_values.get(cell.target, nan) if case else nan


@dataclass(frozen=True)
class Breach:
    """Printed numbers that cannot all be right: `cells` are wrong, if those `given` are right."""

    cells: Sequence[Cell]
    reason: str
    given: Sequence[Cell] = ()
