"""As-run values that follow from other printed numbers, with no simulation."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import isfinite

import numpy as np

from reprotables.guards import call_own
from reprotables.likelihood.wald import normal_quantile
from reprotables.results.cells import Cell
from reprotables.results.hardware import SHAKES, numerical_error
from reprotables.results.value import Value
from reprotables.study.findings import PrintedRecipe
from reprotables.study.paper import Paper, PrintedNumber
from reprotables.study.study import Study


def from_printed(
    formula: Callable[..., float], inputs: Sequence[PrintedNumber | None], cut: float = 0.0
) -> Value | None:
    """A formula of printed numbers, allowing for the rounding of each; None if one is missing.

    Where the paper cuts digits off rather than rounds, `cut` is the unit of the result.
    """
    given = [number for number in inputs if number]
    if len(given) < len(inputs):
        return None
    values = np.array([number.value for number in given])
    shifts = np.diag([number.unit / (1 if cut else 2) for number in given])
    try:
        with np.errstate(all="ignore"):
            value, *again = (float(formula(*(values * shake))) for shake in SHAKES)
            rounding = float(sum(abs(formula(*(values + shift)) - value) for shift in shifts))
    except (ArithmeticError, ValueError):  # a misprint can put a formula out of its domain
        return None
    if not isfinite(rounding):
        return None
    error = numerical_error(value, again)
    return Value(value, paper_mcse=0.0, allowance=rounding + cut / 2, numerical_error=error)


def spread_lengths(estimate: str, interval: str, replications: int) -> PrintedRecipe:
    """The length of mean ± 1.96 s.d. of the estimates, cut at 0, from their mean and MSE."""

    def recipe(paper: Paper) -> dict[Cell, Value]:
        means, found = paper.by_place(estimate, "mean"), {}
        for place, cell in paper.by_place(interval, "ail").items():

            def length(mean: float, mse: float, truth: float = paper.truth(cell)) -> float:
                variance = (mse - (mean - truth) ** 2) * replications / (replications - 1)
                half = normal_quantile(0.95) * np.sqrt(variance)
                return float(mean + half - max(0, mean - half))

            if place in means:
                inputs = [paper.beside(means[place], measure=name) for name in ("mean", "mse")]
                if value := from_printed(length, inputs):
                    found[cell] = value
        return found

    return recipe


def printed_values(study: Study, paper: Paper) -> dict[Cell, Value]:
    found: dict[Cell, Value] = {}
    for finding in study.findings:
        values = call_own(f"the recipe of {finding.id}", finding.values_printed_in, paper)
        for cell, value in values.items():
            if cell in paper.printed and finding.cells(cell) and cell not in found:
                allowance = (value.allowance or 0) + finding.allowance * abs(value.value)
                found[cell] = replace(
                    value, paper_mcse=0.0, allowance=allowance, finding=finding.id, basis="printed"
                )
    return found
