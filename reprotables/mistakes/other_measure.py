"""One measure printed under the heading of another."""

from collections.abc import Iterable, Sequence

from reprotables.mistakes.mistake import Mistake, estimator_of, scaled
from reprotables.results.cells import Cell
from reprotables.results.value import Values
from reprotables.study.designs import Case
from reprotables.study.findings import Rerun

_SQUARED, _NEGATED = "squared bias", "bias of the other sign"
_IN_PLACE_OF = {
    "mse": ("rmse", "variance", _SQUARED),
    "rmse": ("mse", "sd"),
    "variance": ("mse", "sd"),
    "sd": ("variance", "rmse"),
    "bias": ("mean", _NEGATED, "abs-bias"),
    "abs-bias": ("mean", "bias"),
    "mean": ("bias",),
}


class OtherMeasure(Mistake):
    name = "other-measure"
    title = "The column holds another measure than its heading names"
    text = "The numbers fit the stated estimates, summarised in another way."

    def variants(self, case: Case, cell: Cell) -> Iterable[str]:
        return _IN_PLACE_OF.get(cell.measure, ()) if estimator_of(case, cell.method) else ()

    def values(self, rerun: Rerun, cells: Sequence[Cell], variant: str) -> Values:
        measure, found = "bias" if variant in (_SQUARED, _NEGATED) else variant, {}
        for cell in cells:
            if value := rerun.stated.get((cell.method, cell.target, measure)):
                if variant == _SQUARED:  # near 0 a square has an error, though its slope has none
                    value = scaled(value, 2 * abs(value.value) + 2 * value.mcse, value.value**2)
                found[cell[2:]] = scaled(value, -1) if variant == _NEGATED else value
        return found
