"""A share printed as a percentage, or the reverse."""

from collections.abc import Iterable, Sequence

from reprotables.mistakes.mistake import Mistake, scaled
from reprotables.results.cells import Cell
from reprotables.results.value import Values
from reprotables.study.designs import Case
from reprotables.study.findings import Rerun

_FACTORS = {"times 100": 100.0, "over 100": 0.01}


class PercentScale(Mistake):
    name = "percent-scale"
    title = "The column is on another scale"
    text = "The numbers fit the stated ones with a factor of 100, as 95 stands for 0.95."

    def variants(self, case: Case, cell: Cell) -> Iterable[str]:
        return _FACTORS

    def values(self, rerun: Rerun, cells: Sequence[Cell], variant: str) -> Values:
        keys = (cell[2:] for cell in cells if cell[2:] in rerun.stated)
        return {key: scaled(rerun.stated[key], _FACTORS[variant]) for key in keys}
