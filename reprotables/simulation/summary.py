"""From the estimates of one design or data set to its stated values and their evidence."""

from collections.abc import Sequence
from dataclasses import replace
from math import nan

import numpy as np

from reprotables.arrays import Array
from reprotables.inference import goodness
from reprotables.inference.bayes import SHIFTED, Bayes, Elicited
from reprotables.inference.estimator import (
    DIAGNOSTIC,
    IMPROPER,
    ON_BOUND,
    SEARCH_FAILED,
    SLIDE,
    Estimates,
    Estimator,
)
from reprotables.inference.information import cramer_rao
from reprotables.inference.objective import objective
from reprotables.inference.targets import Survival
from reprotables.simulation import hardware, measures
from reprotables.simulation.measures import Measure, Replicated
from reprotables.study.cells import CRAMER_RAO, MODEL, TOTAL, Quantity
from reprotables.study.claims import Claim
from reprotables.study.designs import Case
from reprotables.study.findings import Value, Values

Evidence = dict[tuple[str, str, str], float]
"""(method, target, name) to a diagnostic, in one design."""
REFERENCE = "mle"
"""Relative efficiency is this method's total RMSE over another's."""


def _flag(estimates: Estimates, method: str, values: Array) -> str:
    """A failed search takes the flag where it is the main reason for missing values."""
    least = {SEARCH_FAILED: np.isnan(values).mean() / 2}
    for name in (IMPROPER, ON_BOUND, SEARCH_FAILED):
        share = np.mean(estimates.get((method, DIAGNOSTIC, name), 0))
        if share > max(measures.TOLERATED_SHARE, least.get(name, 0)):
            return name
    return ""


def diagnostics(estimates: Estimates) -> Evidence:
    """The mean of each diagnostic over the replications."""
    found = {}
    for (method, target, name), values in estimates.items():
        if target == DIAGNOSTIC:
            kind, _, about = name.partition(":")
            key = (method, about, kind) if kind == "ess" else (method, target, name)
            found[key] = float(np.median(values) if kind == "ess" else np.mean(values))
    return found


def summarise_design(
    case: Case, estimators: Sequence[Estimator], estimates: Estimates, claims: Sequence[Claim] = ()
) -> tuple[Values, Evidence]:
    found: dict[tuple[str, str, str], Measure] = {}
    evidence, truths = diagnostics(estimates), case.true_values
    probabilities = {target.name for target in case.targets if isinstance(target, Survival)}
    for estimator in estimators:
        parts: Sequence[Array] = ()
        if isinstance(estimator, Bayes) and isinstance(estimator.prior, Elicited):
            moments, shares = estimator.prior.moments(case.family, estimates)
            parts, method = list(shares), estimator.methods[0]
            for name, prior in zip(case.family.parameters, Elicited.priors(moments), strict=True):
                evidence[method, name, "prior-shape"] = prior.shape
                evidence[method, name, "prior-rate"] = prior.rate
        for method in estimator.methods:
            is_point = method in estimator.point_methods
            names = ("estimate",) if is_point else ("lower", "upper")
            for target in (name for name in truths if (method, name, names[0]) in estimates):
                versions = [
                    {name: estimates[method, target, name + suffix] for name in names}
                    for suffix in ("", *(f"{SHIFTED}{index}" for index in range(len(parts))))
                ]
                flag = _flag(estimates, method, versions[0][names[0]])
                runs = Replicated(versions[0], versions[1:], parts, flag, target in probabilities)
                measure = measures.point_measures if is_point else measures.interval_measures
                found |= {(method, target, k): v for k, v in measure(runs, truths[target]).items()}
                evidence |= {(method, target, k): v for k, v in _spread(runs).items()}
    found |= _totals(case, [m for estimator in estimators for m in estimator.point_methods], found)
    for claim in claims:
        for first, second in claim.pairs:
            if first.design == second.design == case.label and {first[1:], second[1:]} <= {*found}:
                error = measures.paired_error(found[first[1:]], found[second[1:]])
                evidence[paired_key(first, second)] = error
    random = {method for e in estimators if e.random for method in e.methods}
    values = {
        key: measure.as_value(hardware.drift(key[0] in random, bool(measure.flag)))
        for key, measure in found.items()
    }
    return values, evidence


def paired_key(*pair: Quantity) -> tuple[str, str, str]:
    """Where a design's evidence holds the MCSE of the difference of two of its quantities."""
    first, second = sorted(pair)
    return first.method, first.target, f"paired-mcse:{first.measure}:{':'.join(second[1:])}"


def _spread(runs: Replicated) -> dict[str, float]:
    """The tail and the central band of the estimates, or of the intervals' lengths."""
    fields = runs.fields
    values = fields["estimate"] if "estimate" in fields else fields["upper"] - fields["lower"]
    found = {
        "tail-index": measures.tail_index(values),
        "largest-share": measures.largest_share(values),
    }
    if runs.used.any():
        band = np.quantile(values[runs.used], [0.025, 0.975], method="nearest")
        found |= dict(zip(("percentile-2.5", "percentile-97.5"), band, strict=True))
    return found


def _totals(
    case: Case, methods: Sequence[str], found: dict[tuple[str, str, str], Measure]
) -> dict[tuple[str, str, str], Measure]:
    names = [target.name for target in case.targets if target.name in case.family.parameters]
    totals = {
        (method, TOTAL, measure): measures.norm(*(found[method, name, measure] for name in names))
        for method in (methods if names else ())
        for measure in ("bias", "rmse")
    }
    if reference := totals.get((REFERENCE, TOTAL, "rmse")):
        for method in methods:
            totals[method, TOTAL, "re"] = measures.ratio(reference, totals[method, TOTAL, "rmse"])
    return totals


def bounds(case: Case) -> Values:
    assert case.plan
    variances = cramer_rao(case.family, case.truth, case.plan, case.targets)
    return {
        (CRAMER_RAO, name, "variance"): Value(bound, error, paper_mcse=0.0)
        for name, (bound, error) in variances.items()
    }


def summarise_dataset(case: Case, methods: Sequence[str], estimates: Estimates) -> Values:
    """Estimates, limits and goodness of fit, averaged over the runs of a random estimator."""
    values: Values = {}
    for (method, target, name), runs in estimates.items():
        if method in methods and target != DIAGNOSTIC and name != SLIDE:
            fields = {name: runs}
            if name == "upper":
                fields["length"] = runs - estimates[method, target, "lower"]
            for measure, numbers in fields.items():
                value = measures.over_runs(numbers, _flag(estimates, method, numbers))
                if (method, target, SLIDE) in estimates:
                    slide = estimates[method, target, SLIDE].item()
                    value = replace(value, numerical_error=slide)
                values[method, target, measure] = value
    for method in methods:
        keys = [(method, name, "estimate") for name in case.family.parameters]
        if all(key in estimates for key in keys):
            parameters = [estimates[key] for key in keys]
            fit = _fit(case, method, parameters, _flag(estimates, method, parameters[0]))
            values |= {(method, MODEL, name): value for name, value in fit.items()}
    return values


def _fit(case: Case, method: str, parameters: Sequence[Array], flag: str) -> dict[str, Value]:
    assert case.dataset
    sample, units = case.dataset.sample, int(case.dataset.sample.units[0])
    distance = goodness.ks_distance(case.family, parameters, sample)
    found = {
        "ks": measures.over_runs(distance, measures.UNDEFINED if sample.is_inspected else flag)
    }
    if goodness.is_complete(sample):
        p_value = goodness.ks_p_value(distance, units, case.dataset.p_value)
        found["p-value"] = measures.over_runs(p_value, flag)
    else:
        found["p-value"] = replace(measures.over_runs(distance * nan), flag=measures.UNDEFINED)
    if method == REFERENCE:
        top = objective(case.family, sample)(case.family.to_free(parameters)[:, None]).item()
        criteria = {"loglik": top, **goodness.information_criteria(top, len(parameters), units)}
        found |= {name: measures.over_runs(np.array([x])) for name, x in criteria.items()}
    return found
