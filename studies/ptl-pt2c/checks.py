"""Tests of this paper's printed numbers against each other and against its data."""

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache, partial
from math import hypot, sqrt
from typing import Any

import numpy as np

from reprotables import Breach, Sample, Value
from reprotables.toolkit import (
    Array,
    Cell,
    Kind,
    Paper,
    PrintedNumber,
    from_printed,
    goodness,
    objective,
    settings_of,
)

from recipes import BETA_STEP, ROWS, SIZES, source
from samples import LAW

LAMPS = "sample=complete"


def _differs(
    paper: Paper, cell: Cell, formula: Callable[..., Any], inputs: list[PrintedNumber | None]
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
    for cell in (cell for cell in paper.printed if cell.table in ("1", "2")):
        dataset, complete = paper.cases[cell.design].dataset, cell.design == LAMPS
        assert dataset
        sample, fit = dataset.sample, paper.fit(cell.design, cell.method)
        if cell.measure == "ks" and (implied := _differs(paper, cell, partial(_ks, sample), fit)):
            yield Breach([cell], f"the printed estimates have KS = {implied.value:.3f}")
        if cell.measure == "p-value" and complete:
            p_value = partial(goodness.ks_p_value, units=sample.rows)
            if implied := _differs(paper, cell, p_value, [paper.beside(cell, measure="ks")]):
                yield Breach([cell], f"the printed KS has p = {implied.value:.3f}")
        if cell[3:] == ("beta", "se") and complete and "bayes" not in cell.method:
            bound = from_printed(partial(_least_se, sample, _kind(cell.method)), fit)
            if bound and paper.printed[cell].high < bound.value:
                yield Breach([cell], f"even with α known the s.e. is {bound.value:.3f}")


def _kind(method: str) -> Kind:
    return "spacings" if "mps" in method else "likelihood"


def _ks(sample: Sample, *point: float) -> float:
    return float(goodness.ks_distance(LAW, point, sample).item())


def _least_se(sample: Sample, kind: Kind, alpha: float, beta: float) -> float:
    """Of β, were α known."""
    free = LAW.to_free([alpha, beta + np.array([-1e-3, 0, 1e-3])])
    heights = objective(LAW, sample, kind)(free[..., None])[:, 0]
    return float(1e-3 / np.sqrt(-np.diff(heights, 2).item()))


def spread_fits_means(paper: Paper) -> Iterator[Breach]:
    """The two printed means fix the prior's unstated bounds, and those fix the posterior s.d."""
    for method in ("bayes-se", "bayes-mps-se"):
        for (design, name), cell in paper.by_place(method, "se").items():
            dataset, fit = paper.cases[design].dataset, paper.fit(design, method)
            if dataset and len(given := [number.value for number in fit if number]) == 2:
                means, spreads = _under_each_box(dataset.sample, _kind(method))
                fits = (np.abs(means - np.array(given)[:, None]) < 0.01).all(axis=0)
                own, possible = paper.printed[cell], spreads[LAW.parameters.index(name), fits]
                if fits.any() and not 0.97 * possible.min() < own.value < 1.03 * possible.max():
                    span = f"{possible.min():.2f} to {possible.max():.2f}"
                    yield Breach(
                        [cell], f"bounds that give the printed means give an s.d. of {span}"
                    )


@lru_cache(maxsize=4)
def _under_each_box(sample: Sample, kind: Kind) -> tuple[Array, Array]:
    """The posterior means and s.d. under 1/(αβ), for every pair of bounds up to 200."""
    parts = (np.geomspace(0.05, 2.5, 120), np.geomspace(2.5, 10, 350), np.geomspace(10, 200, 60))
    edges, target = np.log(np.unique(np.concatenate(parts))), objective(LAW, sample, kind)
    nodes, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    state = target.given(nodes[None, :, None])
    heights = np.array([target.at(state, first + 0 * nodes[:, None])[:, 0] for first in nodes])
    weight = np.exp(heights - heights.max()) * np.outer(widths, widths)
    values = np.array(np.meshgrid(np.exp(nodes), np.exp(nodes), indexing="ij"))
    mass, first, second = (
        np.cumsum(np.cumsum(weight * values**power, axis=1), axis=2).reshape(2, -1)
        for power in range(3)
    )
    with np.errstate(all="ignore"):
        return first / mass, np.sqrt(second / mass - (first / mass) ** 2)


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
