"""From the estimates of one simulated design to its measures and their evidence."""

from collections.abc import Collection, Iterable, Sequence
from itertools import product

import numpy as np

from reprotables.estimators.estimator import DIAGNOSTIC, SHIFTED, Estimates, Estimator, Evidence
from reprotables.flags import HEAVY_TAIL, NO_ESTIMATE, ON_BOUND
from reprotables.lifetimes.family import Family
from reprotables.measures import tails
from reprotables.measures.diagnostics import diagnostics, flag_of
from reprotables.measures.measure import INTERVAL_FIELDS, POINT_FIELDS, Measure
from reprotables.measures.readings import reading_keys, sensible_range
from reprotables.measures.statistic import Measurement, Replicated, norm, paired_error, ratio
from reprotables.numerics.arrays import Array
from reprotables.results.cells import REFERENCE, TOTAL, Quantity
from reprotables.targets.target import CHANCE, Target

Measurements = dict[tuple[str, str, str], Measurement]
"""By method, target and measure."""


def measure_design(
    family: Family,
    truths: Sequence[tuple[Target, float]],
    estimators: Sequence[Estimator],
    estimates: Estimates,
    measures: Sequence[Measure],
    ranged: Collection[tuple[str, str, str]] = (),
) -> tuple[Measurements, Evidence]:
    """Those of the `ranged` measures that are ill-defined get the range of sensible readings."""
    found: Measurements = {}
    evidence = diagnostics(estimates)
    for estimator in estimators:
        parts, shared = estimator.shared_inputs(family, estimates)
        evidence |= shared
        for method, (target, truth) in product(estimator.methods, truths):
            is_interval = method in estimator.interval_methods
            fields = INTERVAL_FIELDS if is_interval else POINT_FIELDS[:1]
            if not (runs := _runs(estimates, method, target, fields, parts)):
                continue
            evidence |= {(method, target.name, k): v for k, v in _spread(runs).items()}
            with_errors = _runs(estimates, method, target, POINT_FIELDS, parts)
            for measure in (each for each in measures if each.is_of_intervals == is_interval):
                if given := (with_errors if "se" in measure.needs else runs):
                    key = (method, target.name, measure.name)
                    found[key] = measure.of(given, truth)
                    if key in ranged and found[key].flag in (NO_ESTIMATE, HEAVY_TAIL, ON_BOUND):
                        on_bound = np.asarray(estimates.get((method, DIAGNOSTIC, ON_BOUND), 0)) > 0
                        ends = sensible_range(measure, given, truth, on_bound)
                        evidence |= dict(zip(reading_keys(*key), ends, strict=True))
    names = [target.name for target, _ in truths if target.name in family.parameters]
    methods = [method for estimator in estimators for method in estimator.point_methods]
    return found | _totals(names, methods, found), evidence


def _runs(
    estimates: Estimates, method: str, target: Target, fields: Sequence[str], parts: list[Array]
) -> Replicated | None:
    if any((method, target.name, field) not in estimates for field in fields):
        return None
    own = {field: estimates[method, target.name, field] for field in fields}
    shifted = [
        {k: estimates.get((method, target.name, f"{k}{SHIFTED}{i}"), x) for k, x in own.items()}
        for i in range(len(parts))
    ]
    flag = flag_of(estimates, method, own[fields[0]])
    estimate = own.get("estimate", np.zeros(1))
    bounded = target.range == CHANCE and not ((estimate < 0) | (estimate > 1)).any()
    return Replicated(own, shifted, parts, flag, bounded)


def _spread(runs: Replicated) -> dict[str, float]:
    """The tail and the central band of the estimates, or of the intervals' lengths."""
    found = {
        "tail-index": tails.tail_index(runs.sizes),
        "largest-share": tails.largest_share(runs.sizes),
    }
    if runs.used.any():
        band = np.quantile(runs.sizes[runs.used], [0.025, 0.975], method="nearest")
        found |= dict(zip(("percentile-2.5", "percentile-97.5"), band, strict=True))
    return found


def _totals(names: Sequence[str], methods: Sequence[str], found: Measurements) -> Measurements:
    totals = {
        (method, TOTAL, measure): norm(*(found[method, name, measure] for name in names))
        for method, measure in product(methods, ("bias", "rmse"))
        if names and all((method, name, measure) in found for name in names)
    }
    if reference := totals.get((REFERENCE, TOTAL, "rmse")):
        for method in (method for method in methods if (method, TOTAL, "rmse") in totals):
            totals[method, TOTAL, "re"] = ratio(reference, totals[method, TOTAL, "rmse"])
    return totals


def paired_errors(
    design: str, found: Measurements, pairs: Iterable[tuple[Quantity, Quantity]]
) -> Evidence:
    """The MCSE of the difference of each pair that lies within this design."""
    return {
        paired_key(first, second): paired_error(found[first[1:]], found[second[1:]])
        for first, second in pairs
        if first.design == second.design == design and {first[1:], second[1:]} <= found.keys()
    }


def paired_key(*pair: Quantity) -> tuple[str, str, str]:
    first, second = sorted(pair)
    return first.method, first.target, f"paired-mcse:{first.measure}:{':'.join(second[1:])}"
