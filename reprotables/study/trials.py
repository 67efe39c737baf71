"""Tries a study's laws, plans, targets, estimators and measures, before anything runs."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from numbers import Real

import numpy as np

from reprotables.censoring.plan import Plan, check_own_plan, trial_sample
from reprotables.censoring.recognition import check_plan_of
from reprotables.doors import check_kinds, trying
from reprotables.errors import InputError, unknown
from reprotables.estimators.check import check_own_estimator, check_own_family
from reprotables.lifetimes import is_built_in
from reprotables.lifetimes.check import check_above_zero, check_family, check_sample
from reprotables.lifetimes.family import Family, law_of
from reprotables.measures.measure import Measure
from reprotables.study.designs import Case
from reprotables.study.names import check_ids

_TAKEN = (
    *("mean", "bias", "abs-bias", "mse", "rmse", "re", "lower", "upper", "ail", "cp"),
    *("estimate", "se", "length", "ks", "p-value"),
)
"""Verdicts know what these mean. Any other standard measure gives way to a study's own."""
_ARGUMENT = re.compile(r"\([\w.+-]+\)$")


def true_parameters(family: Family, truth: Mapping[str, float] | None) -> tuple[float, ...]:
    if not isinstance(truth, Mapping):
        example = dict.fromkeys(family.parameters, 1.0)
        raise InputError(f"a simulation needs its true parameters, as in truth={example}")
    for name, value in truth.items():
        if name not in family.parameters:
            raise unknown(f"parameter of {family.name}", name, family.parameters)
        domain = family.domain_of(name)
        if not isinstance(value, Real) or float(value) not in domain:
            advice = ""
            if value == 0 and name not in family.ranges and not is_built_in(family):
                advice = f". If the law allows 0, give it ranges = {{{name!r}: '[0, inf)'}}"
            raise InputError(f"the parameter {name} must be {domain}, not {value!r}{advice}")
    if missing := [name for name in family.parameters if name not in truth]:
        raise InputError(f"no value is given for the parameter {', '.join(missing)}")
    return tuple(float(truth[name]) for name in family.parameters)


def check_cases(cases: Sequence[Case], level: float) -> None:
    if not cases:
        raise InputError("a study needs at least one design or data set")
    for label, count in Counter(case.label for case in cases).items():
        if not re.match(r"\w+=", label):
            raise InputError(
                f"label a design or data set by its settings, as 'sample=1': {label!r}"
            )
        if count > 1:
            raise InputError(
                f"two designs are called {label!r}: name them, as Design(plan, case=2)"
            )
    for family, truth in {(case.family, case.truth): 0 for case in cases if case.truth}:
        check_family(family, truth)
    tried = set()
    for case in cases:
        _check_case(case)
        # One trial for each kind of case, since a user's estimator may be slow.
        kind = (case.family.name, type(case.plan), case.dataset and case.label)
        if kind not in tried:
            tried.add(kind)
            _try_estimators(case, level)


def _check_case(case: Case) -> None:
    for estimator in case.estimators:
        estimator.check(case.family)
    methods = [method for estimator in case.estimators for method in estimator.methods]
    check_ids("method", methods)
    for target in case.targets:
        check_ids("target", [_ARGUMENT.sub("", target.name)])
    with trying(f"a target of {case.label}"):
        for name in (name for name, value in case.true_values.items() if np.isnan(value)):
            raise InputError(f"the target {name} is not a number at the true parameters")
    for needed in filter(None, (estimator.needs for estimator in case.estimators)):
        names = {target.name for target in case.targets}
        if case.dataset or needed not in methods or not names >= set(case.family.parameters):
            raise InputError(
                f"{case.label}: an elicited prior needs simulated {needed!r} estimates of "
                "every parameter"
            )
    if case.plan:
        law = law_of(case.family, case.truth)
        if not is_built_in(case.family):
            check_above_zero(case.family, case.truth, trial_sample(case.plan, law).units.max())
        check_own_plan(case.plan, law)


def _try_estimators(case: Case, level: float) -> None:
    if case.dataset:
        check_kinds(filter(None, [case.dataset.plan]), Plan, f"a plan for {case.label}")
        check_sample(case.family, sample := case.dataset.sample)
        if case.dataset.plan:
            check_plan_of(sample, case.dataset.plan, case.label)
    else:
        assert case.plan
        sample = trial_sample(case.plan, law_of(case.family, case.truth))[:3]
    batch = case.batch(sample, level)
    for estimator in case.estimators:
        if reason := estimator.cannot_use(batch):
            raise InputError(f"{case.label} has no {estimator.methods[0]}: {reason}")
    with np.errstate(all="ignore"):
        if case.dataset:
            check_own_family(batch)
        for estimator in case.estimators:
            check_own_estimator(estimator, batch)


def check_measures(measures: Sequence[Measure]) -> None:
    if not isinstance(measures, Sequence):
        raise InputError("give the measures as a list, as [Measure(name, term)]")
    check_kinds(measures, Measure, "a measure, such as Measure(name, term)")
    check_ids("measure", [measure.name for measure in measures])
    for measure in measures:
        if measure.name in _TAKEN:
            raise InputError(f"the measure {measure.name!r} exists already: choose another name")
        measure.check()
