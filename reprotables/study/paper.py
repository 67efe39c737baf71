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
    """A paper's printed numbers, as the identities and the printed recipe of a finding get them.

    A cell is a named tuple (table, design, method, target, measure). A finding is not shown the
    numbers that are impossible by themselves, such as a negative MSE.

    Attributes:
        printed: The number in each cell. It has its `text`, its `value`, the `unit` of its last
            digit, and `low` and `high`, one unit either side, between which it was rounded or cut.
        cases: The study's designs and data sets by label, each with its `family`, `targets`, `plan`
            and `dataset`.
        coverage_scale: 100 if coverage is printed in percent, and otherwise 1.
        undeclared: Printed numbers that the study has no cell for: where each is, and what is
            unknown.
    """

    printed: Mapping[Cell, PrintedNumber]
    cases: Mapping[str, Case]
    coverage_scale: float
    undeclared: Sequence[str] = ()

    def beside(self, cell: Cell, **changes: str) -> PrintedNumber | None:
        """Look up the number in another cell.

        Args:
            cell: The cell to start from.
            **changes: The fields in which the other differs, as `table="1", measure="mse"`.

        Returns:
            Its printed number, or None if the paper has none.
        """
        return self.printed.get(cell._replace(**changes))

    def by_place(self, method: str, measure: str) -> dict[tuple[str, str], Cell]:
        """The printed cells of a `method` and `measure` by (design, target), in whichever table."""
        cells = (c for c in self.printed if (c.method, c.measure) == (method, measure))
        return {(cell.design, cell.target): cell for cell in reversed(list(cells))}

    def fit(self, design: str, method: str) -> list[PrintedNumber | None]:
        """A `method`'s printed estimate of each parameter from the data set labelled `design`.

        They are in the parameters' order, with None for one that is not printed.
        """
        cells, names = self.by_place(method, "estimate"), self.cases[design].family.parameters
        return [self.printed[cells[design, n]] if (design, n) in cells else None for n in names]

    def truth(self, cell: Cell) -> float:
        """The true value of the target of a `cell`. NaN if it has none, as for a data set."""
        case = self.cases.get(cell.design)
        return case.true_values.get(cell.target, nan) if case else nan


@dataclass(frozen=True)
class Breach:
    """Printed numbers that cannot all be right. An identity of a `Finding` yields it.

    Args:
        cells: The cells that are wrong, if those `given` are right. They get the verdict
            `inconsistent`. One that a rerun gives is cleared, if another in the breach can take the
            blame.
        reason: The contradiction in words.
        given: The cells that the argument rests on.

    Example:
        >>> def reversed_limits(paper):
        ...     for cell, lower in paper.printed.items():
        ...         upper = paper.beside(cell, measure="upper")
        ...         if cell.measure == "lower" and upper and lower.low > upper.high:
        ...             yield rt.Breach([cell], f"{lower.text} is above the upper limit")
    """

    cells: Sequence[Cell]
    reason: str
    given: Sequence[Cell] = ()
