"""What the printed numbers of this paper were evidently computed from."""

from dataclasses import replace
from functools import partial

import numpy as np

from reprotables import (
    Estimator,
    Hazard,
    MaximumLikelihood,
    Sample,
    Survival,
    Target,
    Value,
    as_family,
)
from reprotables.toolkit import (
    Array,
    Batch,
    Case,
    Cell,
    Estimates,
    Paper,
    Rerun,
    Values,
    from_printed,
    goodness,
    keyed,
    normal_quantile,
    spread_interval,
)

LAW = as_family("nadarajah-haghighi")
LARGEST_ALPHA = 28
FUNCTIONS = (Hazard(50), Survival(50))
POINTS = {"mle": "wald", "bayes-se": "hpd-se", "bayes-linex": "hpd-linex"}


class MiscountedSurvivors(Estimator):
    """ML with as many units censored at T as failed after the r-th failure."""

    @property
    def point_methods(self) -> tuple[str, ...]:
        return ("miscounted",)

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        removed = batch.sample.removed.copy()
        removed[-1] = batch.sample.failures - int(batch.settings["r"])
        changed = replace(batch, sample=replace(batch.sample, removed=removed))
        found = MaximumLikelihood().estimate(changed, rng)
        return {
            ("miscounted", t.name, "estimate"): found["mle", t.name, "estimate"]
            for t in batch.targets
        }


def kept_fits(method: str, rerun: Rerun) -> Values:
    """ML cells from the replications whose estimate of α is finite and not large."""
    kept = rerun.estimates[method, "alpha", "estimate"] < LARGEST_ALPHA
    values: Values = {}
    for target in rerun.truth:
        estimates = np.where(kept, rerun.estimates[method, target, "estimate"], np.nan)
        values |= rerun.summarise("mle", target, estimate=estimates)
        values |= keyed("wald", target, spread_interval(estimates, rerun.rng, floor=0))
    return values


def _analysed(case: Case) -> Batch:
    """Scheme III is read with 12 units withdrawn at the 15th failure and 3 more at T."""
    assert case.dataset
    sample = case.dataset.sample
    if case.settings["scheme"] == "III":
        removed = np.zeros(sample.rows)
        removed[14], removed[-1] = 12, 3
        sample = Sample.of(sample.times[:, 0], removed, sample.failed[:, 0])
    return Batch(LAW, sample, case.targets)


def real_data_ml(rerun: Rerun) -> Values:
    if "scheme" not in rerun.settings:
        return {}
    found = MaximumLikelihood(intervals=("profile",)).estimate(_analysed(rerun.case), rerun.rng)
    numbers = {key: value.item() for key, value in found.items() if key[1] in LAW.parameters}
    rate = numbers["mle", "lambda", "estimate"]
    for target in FUNCTIONS:
        numbers["mle", target.name, "estimate"] = float(target.value(LAW, [rate, rate]))
    # Some digits are cut rather than rounded, which can cost half a unit more.
    return {
        (method.replace("profile", "wald"), target, measure): Value(
            x, allowance=abs(x) / 100 + 5e-5
        )
        for (method, target, measure), x in numbers.items()
        if np.isfinite(x)
    }


def _plug_in(target: Target, covariance: Array, side: int, *point: float) -> float:
    """A function at printed parameters, or a delta-method limit around it, cut at 0."""
    steps = 1e-6 * np.diag(point)
    ups, downs = (target.value(LAW, list((point + sign * steps).T)) for sign in (1, -1))
    gradient = (ups - downs) / (2e-6 * np.array(point))
    half = normal_quantile(0.95) * np.sqrt(gradient @ covariance @ gradient)
    return max(0.0, float(target.value(LAW, point) + side * half))


def plug_ins(paper: Paper) -> dict[Cell, Value]:
    found = {}
    for design in ("scheme=I", "scheme=II", "scheme=III"):
        maximum = _analysed(paper.cases[design]).maximum()
        root = np.array(maximum.parameters()) * maximum.peak.axes[..., 0]
        for method, interval in POINTS.items():
            point = paper.fit(design, method)
            point = [point[1], point[1]] if method == "mle" else point
            for target in FUNCTIONS:
                cells = {
                    0: Cell("3a", design, method, target.name, "estimate"),
                    -1: Cell("3b", design, interval, target.name, "lower"),
                    1: Cell("3b", design, interval, target.name, "upper"),
                }
                for side, cell in cells.items():
                    formula = partial(_plug_in, target, root @ root.T, side)
                    if value := from_printed(formula, point, cut=1e-4):
                        found[cell] = value
    return found


def fit_at_printed_estimates(paper: Paper) -> dict[Cell, Value]:
    design = "sample=complete"
    dataset = paper.cases[design].dataset
    assert dataset

    def distance(*point: float) -> float:
        return float(goodness.ks_distance(LAW, point, dataset.sample).item())

    def p_value(*point: float) -> float:
        return float(goodness.ks_p_value(distance(*point), dataset.sample.rows, "asymptotic"))

    return {
        Cell("text", design, "mle", "model", measure): value
        for measure, formula in (("ks", distance), ("p-value", p_value))
        if (value := from_printed(formula, paper.fit(design, "mle")))
    }
