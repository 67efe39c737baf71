"""One interval around all the replications' estimates, in place of an interval from each sample."""

from collections.abc import Iterable, Sequence

import numpy as np

from reprotables.likelihood.wald import normal_quantile
from reprotables.measures.resampling import RESAMPLES
from reprotables.mistakes.mistake import Mistake, estimator_of
from reprotables.numerics.arrays import Array, shortest_window
from reprotables.results.cells import Cell
from reprotables.results.value import Value, Values
from reprotables.study.designs import Case
from reprotables.study.findings import Rerun

NORMAL, CUT, SHORTEST, CENTRAL = SHAPES = ("normal", "normal cut at 0", "shortest", "equal-tail")
_MOST_VALUES = 2_000_000


def around_all(
    estimates: Array, shape: str, rng: np.random.Generator, level: float = 0.95
) -> dict[str, Value]:
    """Its limits and length, and as `cp` the share of estimates that are not above it."""
    if (count := len(kept := estimates[np.isfinite(estimates)])) < 2:
        return {}
    resamples = max(30, min(RESAMPLES, _MOST_VALUES // count))
    runs = np.vstack([kept, kept[rng.integers(count, size=(resamples, count))]])
    if shape == SHORTEST:
        lower, upper = shortest_window(np.sort(runs), level)
    elif shape == CENTRAL:
        lower, upper = np.quantile(runs, [(1 - level) / 2, (1 + level) / 2], axis=1)
    else:
        mean, half = runs.mean(axis=1), normal_quantile(level) * runs.std(axis=1, ddof=1)
        lower, upper = np.maximum(mean - half, 0 if shape == CUT else -np.inf), mean + half
    below = (runs <= upper[:, None]).mean(axis=1)
    return {
        name: Value(float(x[0]), float(x[1:].std(ddof=1)), count, len(estimates))
        for name, x in {"lower": lower, "upper": upper, "ail": upper - lower, "cp": below}.items()
    }


class OneInterval(Mistake):
    name = "one-interval"
    title = "The length is that of one interval around all the estimates"
    text = (
        "It is not an average over the samples' own intervals. The numbers fit a single interval "
        "for each design, made from the spread of the estimates over the replications."
    )
    measures: tuple[str, ...] = ("ail", "lower", "upper")

    def variants(self, case: Case, cell: Cell) -> Iterable[str]:
        own = estimator_of(case, cell.method)
        if not (own and case.plan and cell.measure in self.measures):
            return []
        points = own.point_methods or [m for each in case.estimators for m in each.point_methods]
        return [f"{shape}, around {method}" for method in points for shape in SHAPES]

    def methods(self, case: Case, cell: Cell, variant: str) -> set[str]:
        return {variant.partition(", around ")[2]}

    def values(self, rerun: Rerun, cells: Sequence[Cell], variant: str) -> Values:
        (shape, _, method), found = variant.partition(", around "), {}
        for cell in cells:
            estimates = rerun.estimates.get((method, cell.target, "estimate"), np.empty(0))
            if values := around_all(estimates, shape, rerun.rng, rerun.level):
                found[cell[2:]] = values[cell.measure]
        return found
