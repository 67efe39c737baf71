"""The right numbers in the wrong place."""

from collections.abc import Iterable, Sequence

from reprotables.mistakes.mistake import Mistake, estimator_of
from reprotables.results.cells import Cell
from reprotables.results.value import Values
from reprotables.study.designs import Case
from reprotables.study.findings import Rerun

_REVERSED = "rows in reverse"


class Swapped(Mistake):
    name = "swapped"
    title = "The column's numbers belong elsewhere"
    text = (
        "They fit the stated numbers of another method or target, or of the rows in reverse. "
        "A table that is declared in another order than the paper's has the same effect."
    )

    def variants(self, case: Case, cell: Cell) -> Iterable[str]:
        if not (own := estimator_of(case, cell.method)):
            return []
        is_point, names = cell.method in own.point_methods, [t.name for t in case.targets]
        kinds = (e.point_methods if is_point else e.interval_methods for e in case.estimators)
        methods = [f"method {x}" for methods in kinds for x in methods if x != cell.method]
        targets = [f"target {x}" for x in names if x != cell.target and cell.target in names]
        return [*methods, *targets, _REVERSED]

    def methods(self, case: Case, cell: Cell, variant: str) -> set[str]:
        return set() if variant == _REVERSED else {_source(cell, variant).method}

    def values(self, rerun: Rerun, cells: Sequence[Cell], variant: str) -> Values:
        sources = {} if variant == _REVERSED else {c[2:]: _source(c, variant)[2:] for c in cells}
        return {key: rerun.stated[other] for key, other in sources.items() if other in rerun.stated}

    def moved(self, column: Sequence[Cell], variant: str) -> dict[Cell, Cell]:
        return dict(zip(column, reversed(column), strict=True)) if variant == _REVERSED else {}


def _source(cell: Cell, variant: str) -> Cell:
    dimension, _, level = variant.partition(" ")
    return cell._replace(**{dimension: level})
