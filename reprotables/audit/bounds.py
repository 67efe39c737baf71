"""Numbers that cannot be true, whatever else is printed."""

from collections.abc import Callable, Iterator, Mapping
from math import hypot, inf, sqrt

from reprotables.audit.agreement import LIMIT
from reprotables.flags import HEAVY_TAIL, NO_ESTIMATE
from reprotables.results.cells import Cell
from reprotables.results.value import Value
from reprotables.study.paper import Breach, Paper
from reprotables.targets.target import WHOLE_LINE

_NEVER_NEGATIVE = (
    *("abs-bias", "mse", "rmse", "re", "ail", "length", "se"),
    *("variance", "sd", "mae", "mean-se"),
)


def _range(paper: Paper, cell: Cell) -> tuple[float, float]:
    if cell.measure in _NEVER_NEGATIVE:
        return 0, inf
    if cell.measure in ("cp", "ks", "p-value"):
        return 0, paper.coverage_scale if cell.measure == "cp" else 1
    case = paper.cases.get(cell.design)
    if not case or cell.measure not in ("mean", "estimate"):
        return WHOLE_LINE
    if not any(each.keeps_range and cell.method in each.methods for each in case.estimators):
        return WHOLE_LINE
    return next((t.range for t in case.targets if t.name == cell.target), WHOLE_LINE)


def out_of_range(paper: Paper) -> Iterator[Breach]:
    for cell, number in paper.printed.items():
        lowest, highest = _range(paper, cell)
        if not lowest <= number.value <= highest:
            bound = f"below {lowest:g}" if number.value < lowest else f"above {highest:g}"
            yield Breach([cell], f"impossible: it cannot be {bound}")


def below_median_bound(
    paper: Paper, stated: Mapping[Cell, Value], paper_replications: Callable[[Cell], int]
) -> Iterator[Breach]:
    """Half of the terms reach their median, so a mean of non-negative terms is at least half of it.

    That holds however heavy the tail, and whatever was done with samples that give no estimate. It
    is not applied where the median rests on a bound or a prior that had to be supplied.
    """
    for cell, number in paper.printed.items():
        value = stated.get(cell)
        if not value or value.flag not in (NO_ESTIMATE, HEAVY_TAIL) or not value.mcse:
            continue
        if cell.measure not in ("mean", "mse", "rmse", "ail") or _range(paper, cell)[0] < 0:
            continue
        errors = LIMIT * hypot(1, sqrt(value.replications / paper_replications(cell)))
        share = value.used / value.replications
        share = max(0, share - errors * sqrt(share * (1 - share) / value.replications))
        weight = sqrt(share / 2) if cell.measure == "rmse" else share / 2
        if number.high < (bound := weight * (value.median - errors * value.median_mcse)):
            yield Breach([cell], f"too small to be true: the median puts it at {bound:.3g} or more")
