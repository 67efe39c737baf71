"""What the printed numbers of this paper were evidently computed from."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product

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
    around_all,
    from_printed,
    goodness,
    keyed,
    normal_quantile,
    objective,
)

from optimiser import minimise
from walk import covariance_root, walk

LAW = as_family("nadarajah-haghighi")
START = TRUTH = (1.5, 0.5)
LARGEST, LARGEST_START, STEP = 20, 10, 0.07
FUNCTIONS = (Hazard(50), Survival(50))
POINTS = {"mle": "wald", "bayes-se": "hpd-se", "bayes-linex": "hpd-linex"}


def miscounted(sample: Sample, r: int) -> Sample:
    """As many units are censored at T as failed after the r-th failure."""
    return replace(sample, removed=np.vstack([sample.removed[:-1], sample.failures - r]))


def recycled(sample: Sample, r: int, time: float) -> Sample:
    """The first r failures are paired with the later ones, and the shorter list is repeated."""
    later, row = (sample.failures - r).astype(int), np.arange(sample.rows)[:, None]
    terms = np.maximum(r, later)
    length, place = np.where(row < r, r, np.maximum(later, 1)), np.where(row < r, row, row - r)
    repeats = terms // length + (place < terms % length)
    removed = sample.removed * repeats
    removed[-1] = np.where(later, terms * later, sample.removed[-1])
    times = np.where(later, sample.times, np.minimum(sample.times, sample.times[r - 1]))
    times[-1] = np.where(later, time, times[-1])
    return Sample(times, sample.failed * repeats, removed, sample.unobserved)


def simplex_fits(sample: Sample) -> Array:
    def problems(which: Array) -> Callable[[Array], Array]:
        likelihood = objective(LAW, sample[which])
        return lambda point: -likelihood(np.log(point)[:, None])[0]

    return minimise(problems, START, len(sample))


class SimplexThenWalk(Estimator):
    """The simplex on the likelihood that the design evidently had, and a walk from each fit."""

    point_methods = ("simplex", "walk-se", "walk-linex")
    random, effort = True, 10.0

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        r, settings = int(batch.settings["r"]), batch.settings
        if (settings["scheme"], settings["q"]) == ("III", "80") and r > 20:
            sample = miscounted(batch.sample, r)
        else:
            sample = recycled(
                batch.sample, r, float(LAW.quantile(int(settings["q"]) / 100, *TRUTH))
            )
        fits = simplex_fits(sample)
        root, found = STEP * covariance_root(sample, *fits), np.full((2, *fits.shape), np.nan)
        if (kept := np.flatnonzero(np.isfinite(root).all(axis=0) & (fits[0] < LARGEST_START))).size:
            found[..., kept] = walk(LAW, sample[kept], fits[:, kept], root[:, kept], rng)
        triples = zip(self.point_methods, (fits, *found), strict=True)
        return {k: x for name, each in triples for k, x in batch.plug_in(name, list(each)).items()}


def trimmed_fits(rerun: Rerun) -> Values:
    """Each parameter's column drops its own large estimates; h and S keep every converged run."""
    values: Values = {}
    for target in rerun.truth:
        estimates = rerun.estimates["simplex", target, "estimate"]
        if target in LAW.parameters:
            estimates = np.where(estimates < LARGEST, estimates, np.nan)
            values |= keyed("wald", target, around_all(estimates, "normal cut at 0", rerun.rng))
        values |= rerun.summarise("mle", target, estimate=estimates)
    return values


def trimmed_walks(rerun: Rerun) -> Values:
    values: Values = {}
    for loss, target in product(("se", "linex"), LAW.parameters):
        alpha, own = (rerun.estimates[f"walk-{loss}", x, "estimate"] for x in ("alpha", target))
        estimates = np.where((alpha < LARGEST) & (own < LARGEST), own, np.nan)
        values |= rerun.summarise(f"bayes-{loss}", target, estimate=estimates)
        values |= keyed(f"hpd-{loss}", target, around_all(estimates, "shortest", rerun.rng))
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
