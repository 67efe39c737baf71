"""What a known mistake is, and the finding that applies one to some cells."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from math import isfinite

from reprotables.errors import InputError, unknown
from reprotables.estimators.estimator import Estimator
from reprotables.results.cells import Cell
from reprotables.results.value import Value, Values
from reprotables.study.designs import Case
from reprotables.study.findings import Finding, Rerun


class Mistake:
    """Its variants are short phrases that say which form of it is meant."""

    name: str
    title: str
    text: str

    def variants(self, case: Case, cell: Cell) -> Iterable[str]:
        """The forms that it can take in this cell; none if it cannot occur there."""
        raise NotImplementedError

    def methods(self, case: Case, cell: Cell, variant: str) -> set[str]:
        """The stated methods that must be run."""
        return {cell.method}

    def estimators(self, case: Case, cell: Cell) -> list[Estimator]:
        """Any others that must."""
        return []

    def values(self, rerun: Rerun, cells: Sequence[Cell], variant: str) -> Values:
        raise NotImplementedError

    def moved(self, column: Sequence[Cell], variant: str) -> dict[Cell, Cell]:
        """The cells that hold the stated value of another design."""
        return {}


def estimator_of(case: Case, method: str) -> Estimator | None:
    return next((each for each in case.estimators if method in each.methods), None)


def scaled(value: Value, factor: float, size: float | None = None) -> Value:
    """The value times a factor, or a new `size` that changes by that factor for each unit of it."""
    return replace(
        value,
        value=value.value * factor if size is None else size,
        mcse=value.mcse * abs(factor),
        paper_mcse=value.paper_mcse and value.paper_mcse * abs(factor),
        numerical_error=value.numerical_error * abs(factor),
    )


@dataclass(frozen=True)
class MistakeFinding(Finding):
    _: KW_ONLY
    mistake: Mistake
    variant: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "recipe", self._recipe)
        super().__post_init__()

    def _possible(self, case: Case, cells: Iterable[Cell]) -> list[Cell]:
        return [cell for cell in cells if self.variant in self.mistake.variants(case, cell)]

    def check(self, cases: Mapping[str, Case], cells: Sequence[Cell]) -> None:
        own = [cell for cell in cells if self.cells(cell) and cell.design in cases]
        forms = [x for cell in own for x in self.mistake.variants(cases[cell.design], cell)]
        if not forms:
            raise InputError(f"{self.mistake.name} cannot occur in the cells of {self.id}")
        if self.variant not in forms:
            raise unknown(f"form of {self.mistake.name} in {self.id}:", self.variant, forms)

    def requires(self, case: Case, cells: Sequence[Cell]) -> tuple[set[str], Sequence[Estimator]]:
        own = self._possible(case, cells)
        methods = set[str]().union(*(self.mistake.methods(case, c, self.variant) for c in own))
        return methods, [each for cell in own for each in self.mistake.estimators(case, cell)]

    def _recipe(self, rerun: Rerun) -> Values:
        found = self.mistake.values(rerun, self._possible(rerun.case, rerun.cells), self.variant)
        return {key: value for key, value in found.items() if isfinite(value.value)}

    def rearranged(self, cells: Sequence[Cell], stated: Mapping[Cell, Value]) -> dict[Cell, Value]:
        columns: dict[Cell, list[Cell]] = {}
        for cell in filter(self.cells, cells):
            columns.setdefault(cell._replace(design=""), []).append(cell)
        return {
            cell: self.as_run(cell, stated[source])
            for column in columns.values()
            for cell, source in self.mistake.moved(column, self.variant).items()
            if source in stated and isfinite(stated[source].value)
        }
