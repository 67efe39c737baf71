"""What the printed numbers of this paper were evidently computed from."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from reprotables import Value, as_family
from reprotables.toolkit import (
    CRAMER_RAO,
    Array,
    Case,
    Cell,
    Objective,
    Paper,
    Rerun,
    Values,
    from_printed,
    goodness,
    keyed,
    maximise,
    normal_quantile,
    objective,
)

LAW, LINEX, STEP = as_family("exponentiated-weibull"), 0.25, 1e-3
SAMPLES = ("sample=Sc1", "sample=Sc2", "sample=Sc3", "sample=complete")
STARTS = {"sample=complete": (1.32, 0.09, 2.4), "sample=Sc2": (1.32, 0.09, 2.0)}
FITTED_LAWS = {"ER": "inverted-exponentiated-rayleigh", "GU": "inverse-weibull"}


def other_law(rerun: Rerun) -> Values:
    (sample,) = rerun.samples()
    law = as_family(FITTED_LAWS[rerun.settings["model"]])
    top = maximise(objective(law, sample)).peak.value.item()
    numbers = {"loglik": top, **goodness.information_criteria(top, 2, sample.rows)}
    return keyed("mle", "model", {name: Value(number) for name, number in numbers.items()})


def _without_withdrawals(case: Case) -> Objective:
    assert case.dataset
    return objective(LAW, replace(case.dataset.sample, removed=0 * case.dataset.sample.removed))


def _variances(likelihood: Objective, point: tuple[float, ...], gradient_step: float) -> Array:
    """From central differences, with absolute steps, of a central-difference gradient."""
    moves = np.hstack([np.eye(3), -np.eye(3)])
    around = np.reshape(point, (3, 1, 1)) + STEP * moves[:, None] + gradient_step * moves[..., None]
    heights = likelihood(np.log(around).reshape(3, -1, 1)).reshape(6, 6)
    gradients = (heights[:3] - heights[3:]) / (2 * gradient_step)
    hessian = (gradients[:, :3] - gradients[:, 3:]) / (2 * STEP)
    return np.diag(np.linalg.inv(-(hessian + hessian.T) / 2))


def _wald(likelihood: Objective, design: str, index: int, measure: str, *fit: float) -> float:
    if design in STARTS:
        variance = _variances(likelihood, STARTS[design], STEP)[index]
    else:
        variance = _variances(likelihood, fit, 1e-6)[index]  # as good as the exact gradient
    half = normal_quantile(0.95) * np.sqrt(variance)
    return float(
        {"lower": fit[index] - half, "upper": fit[index] + half, "length": 2 * half}[measure]
    )


def wald_intervals(paper: Paper) -> dict[Cell, Value]:
    found = {}
    for design in SAMPLES:
        likelihood, fit = _without_withdrawals(paper.cases[design]), paper.fit(design, "sem")
        for index, name in enumerate(LAW.parameters):
            for measure in ("lower", "upper", "length"):
                formula = partial(_wald, likelihood, design, index, measure)
                if value := from_printed(formula, fit, cut=1e-3 if measure == "length" else 0):
                    found[Cell("10", design, "wald", name, measure)] = value
    return found


def _linex(likelihood: Objective, index: int, squared_error: float, *fit: float) -> float:
    variance = _variances(likelihood, fit, STEP)[index]
    shift = squared_error - fit[index]
    return float(fit[index] - np.log(1 - LINEX * shift - LINEX**2 * variance / 2) / LINEX)


def lindley_linex(paper: Paper) -> dict[Cell, Value]:
    found = {}
    for design in SAMPLES:
        likelihood, means = (
            _without_withdrawals(paper.cases[design]),
            paper.fit(design, "lindley-se"),
        )
        for index, name in enumerate(LAW.parameters):
            inputs = [means[index], *paper.fit(design, "sem")]
            if value := from_printed(partial(_linex, likelihood, index), inputs):
                found[Cell(str(7 + index), design, "lindley-linex", name, "estimate")] = value
    return found


def count_below_bound(paper: Paper, stated: Mapping[Cell, Value]) -> str:
    factors = [
        bound.value / paper.printed[cell].high
        for cell in paper.by_place("sem", "mse").values()
        if (bound := stated.get(cell._replace(method=CRAMER_RAO, measure="variance")))
    ]
    below = [factor for factor in factors if factor > 1]
    sizes = f", by factors of {min(below):.3g} to {max(below):.0f}" if below else ""
    return f"{len(below)} of {len(factors)} printed MSEs are below the bound{sizes}."
