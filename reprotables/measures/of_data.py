"""From the estimates on one data set to its values."""

from collections.abc import Sequence
from dataclasses import replace
from math import nan

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.estimators.estimator import DIAGNOSTIC, SLIDE, Estimates
from reprotables.flags import UNDEFINED
from reprotables.lifetimes.family import Family
from reprotables.likelihood import goodness
from reprotables.likelihood.goodness import PValue
from reprotables.likelihood.objective import objective
from reprotables.measures.diagnostics import flag_of
from reprotables.measures.statistic import over_runs
from reprotables.numerics.arrays import Array
from reprotables.results.cells import MODEL, REFERENCE
from reprotables.results.value import Value, Values


def summarise_dataset(
    family: Family, sample: Sample, p_value: PValue, methods: Sequence[str], estimates: Estimates
) -> Values:
    """Estimates, limits and goodness of fit, averaged over the runs of a random estimator."""
    values: Values = {}
    for (method, target, name), runs in estimates.items():
        if method in methods and target != DIAGNOSTIC and name != SLIDE:
            fields = {name: runs}
            if name == "upper":
                fields["length"] = runs - estimates[method, target, "lower"]
            for measure, numbers in fields.items():
                value = over_runs(numbers, flag_of(estimates, method, numbers))
                if (method, target, SLIDE) in estimates:
                    slide = estimates[method, target, SLIDE].item()
                    value = replace(value, numerical_error=slide)
                values[method, target, measure] = value
    for method in methods:
        keys = [(method, name, "estimate") for name in family.parameters]
        if all(key in estimates for key in keys):
            parameters = [estimates[key] for key in keys]
            fit = _fit(
                family,
                sample,
                p_value,
                method,
                parameters,
                flag_of(estimates, method, parameters[0]),
            )
            values |= {(method, MODEL, name): value for name, value in fit.items()}
    return values


def _fit(
    family: Family,
    sample: Sample,
    p_value: PValue,
    method: str,
    parameters: Sequence[Array],
    flag: str,
) -> dict[str, Value]:
    units = int(sample.units[0])
    distance = goodness.ks_distance(family, parameters, sample)
    found = {"ks": over_runs(distance, UNDEFINED if sample.is_inspected else flag)}
    if goodness.is_complete(sample):
        found["p-value"] = over_runs(goodness.ks_p_value(distance, units, p_value), flag)
    else:
        found["p-value"] = replace(over_runs(distance * nan), flag=UNDEFINED)
    if method == REFERENCE:
        top = objective(family, sample)(family.to_free(parameters)[:, None]).item()
        criteria = {"loglik": top, **goodness.information_criteria(top, len(parameters), units)}
        found |= {name: over_runs(np.array([x])) for name, x in criteria.items()}
    return found
