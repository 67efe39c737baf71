"""Tests of this paper's printed numbers against each other and against its data."""

from collections.abc import Callable, Iterator, Mapping
from math import hypot, sqrt

import numpy as np

from reprotables import Breach, Value
from reprotables.toolkit import (
    Cell,
    Paper,
    PrintedNumber,
    from_printed,
    goodness,
    objective,
    settings_of,
)

from recipes import BETA_STEP, LAW, ROWS, SIZES, source

LAMPS = "sample=complete"


def _differs(
    paper: Paper, cell: Cell, formula: Callable[..., float], inputs: list[PrintedNumber | None]
) -> Value | None:
    """What the inputs imply for a cell, if that is not what is printed."""
    own, implied = paper.printed[cell], from_printed(formula, inputs)
    gap = abs(own.value - implied.value) - 2 * (implied.allowance or 0) if implied else 0
    return implied if gap > own.unit else None


def efficiency_is_ratio(paper: Paper) -> Iterator[Breach]:
    references = paper.by_place("mle", "rmse")
    for cell in (cell for cell in paper.printed if cell.measure == "re"):
        if reference := references.get((cell.design, cell.target)):
            errors = [paper.printed[reference], paper.beside(cell, measure="rmse")]
            if implied := _differs(paper, cell, lambda ml, own: ml / own, errors):
                yield Breach([cell], f"the total RMSEs give {implied.value:.2f}")


def lamp_fit_is_possible(paper: Paper) -> Iterator[Breach]:
    dataset = paper.cases[LAMPS].dataset
    assert dataset
    sample, target = dataset.sample, objective(LAW, dataset.sample)

    def distance(*point: float) -> float:
        return float(goodness.ks_distance(LAW, point, sample).item())

    def p_value(ks: float) -> float:
        return float(goodness.ks_p_value(ks, sample.rows))

    def least_se(alpha: float, beta: float) -> float:  # of β, were α known
        free = LAW.to_free([alpha, beta + np.array([-1e-3, 0, 1e-3])])
        return float(1e-3 / np.sqrt(-np.diff(target(free[..., None])[:, 0], 2).item()))

    for cell in (cell for cell in paper.printed if cell.design == LAMPS):
        fit = paper.fit(LAMPS, cell.method) if cell.measure in ("ks", "se") else []
        if cell.measure == "ks" and (implied := _differs(paper, cell, distance, fit)):
            yield Breach([cell], f"the printed estimates have KS = {implied.value:.3f}")
        ks = [paper.beside(cell, measure="ks")]
        if cell.measure == "p-value" and (implied := _differs(paper, cell, p_value, ks)):
            yield Breach([cell], f"the printed KS has p = {implied.value:.3f}")
        bound = from_printed(least_se, fit) if cell[2:] == ("mle", "beta", "se") else None
        if bound and paper.printed[cell].high < bound.value:
            yield Breach([cell], f"even with α known the s.e. is {bound.value:.3f}")


def count_tiny_biases(paper: Paper, _: Mapping[Cell, Value]) -> str:
    biases = {
        number.value
        for cell, number in paper.printed.items()
        if cell[3:] == ("beta", "bias") and 0 < abs(number.value) < BETA_STEP
    }
    whole = sum(
        abs(steps - round(steps)) < 1e-6 for steps in (b / (2 * BETA_STEP / 1000) for b in biases)
    )
    return f"{whole} of the {len(biases)} distinct biases are whole multiples of 2 × 4e-06 / 1000."


def count_linex_pairs(paper: Paper, _: Mapping[Cell, Value]) -> str:
    """LINEX and plain rows of one simulation share a variance, which links their RMSEs."""
    rows: dict[tuple, dict[str, float]] = {}
    for cell, number in paper.printed.items():
        settings = settings_of(cell.design)
        if (
            cell.method in ROWS
            and cell.target in LAW.parameters
            and int(settings.get("n", 0)) in SIZES
        ):
            matched = source(settings, cell.method, cell.measure == "rmse")
            if matched and cell.measure in ("bias", "rmse"):
                key = (settings["r"] == settings["n"], matched.kind, matched.n, cell.target)
                rows.setdefault(key, {})[f"{cell.measure} {matched.linex}"] = number.value
    gaps = []
    for row in (row for row in rows.values() if len(row) == 4 and row["rmse False"] > 1e-3):
        variance = max(row["rmse False"] ** 2 - row["bias False"] ** 2, 0)
        implied = hypot(sqrt(variance), row["bias True"] - row["bias False"], row["bias True"])
        gaps.append(abs(implied - row["rmse True"]))
    close = sum(gap <= 0.002 for gap in gaps)
    return f"The implied LINEX RMSE is within 0.002 in {close} of {len(gaps)} pairs."
