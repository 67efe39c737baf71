"""Fits families to one sample by the methods asked for."""

from collections.abc import Callable, Sequence

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.estimators.check import check_own_family
from reprotables.estimators.estimator import Batch
from reprotables.fitting import bayesian, classical
from reprotables.fitting.analysis import Analysis
from reprotables.fitting.cost import expected_seconds
from reprotables.fitting.integration import integrate
from reprotables.fitting.no_maximum import why_no_maximum
from reprotables.fitting.priors import check_priors, chosen_priors
from reprotables.fitting.settings import Settings
from reprotables.lifetimes.check import check_sample
from reprotables.lifetimes.family import Family
from reprotables.likelihood import goodness
from reprotables.targets import as_targets

Announce = Callable[[str], None]
_LONG_WAIT = 10.0


def analyse(
    sample: Sample,
    families: Sequence[Family],
    settings: Settings,
    announce: Announce | None = None,
) -> list[Analysis]:
    """One analysis for each family, best AIC first. It is an error if none can hold the data."""
    names = [family.name for family in families]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two families are called {repeated[0]}")
    check_priors(families, settings.priors)
    analyses, refusals = [], []
    for family in families:
        try:
            check_sample(family, sample)
            targets = as_targets(family, [*family.parameters, *settings.functions])
        except InputError as error:
            refusals.append(str(error))
            analyses.append(Analysis(family, fitted=False, warnings=[f"not fitted: {error}"]))
            continue
        with np.errstate(all="ignore"):  # what overflows is caught as a value that is not finite
            analyses.append(
                _fit(Batch(family, sample, targets, settings.level), settings, announce)
            )
    if len(refusals) == len(families):
        raise InputError("; ".join(refusals))
    return sorted(analyses, key=lambda analysis: analysis.criteria.get("aic", np.inf))


def _fit(batch: Batch, settings: Settings, announce: Announce | None) -> Analysis:
    family, analysis = batch.family, Analysis(batch.family)
    check_own_family(batch)
    if announce and (seconds := expected_seconds(batch, settings)) > _LONG_WAIT:
        announce(f"Fitting {family.name} will take roughly {float(f'{seconds:.1g}'):.0f} s.")
    _assess(analysis, batch)
    if {"lindley", "bayes"} & set(settings.methods):
        analysis.priors = chosen_priors(family, settings.priors)
        integral = integrate(batch, tuple(analysis.priors.values()), settings)
        bayesian.report_integral(analysis, integral, settings)
    for method in settings.methods:
        known = len(analysis.values)
        if method == "bayes":
            bayesian.add_bayes(analysis, batch, integral, settings)
        elif method == "lindley":
            bayesian.add_lindley(analysis, batch, integral, settings)
        elif method == "sem":
            classical.add_stochastic_em(analysis, batch, settings)
        else:
            classical.add_maximum(analysis, batch, settings, method)
        if len(analysis.values) > known:
            analysis.answered.add(method)
    if settings.bootstrap and batch.maximum().exists[0]:
        classical.add_bootstrap(analysis, batch, settings.bootstrap, settings)
    analysis.notes = list(dict.fromkeys(analysis.notes))
    return analysis


def _assess(analysis: Analysis, batch: Batch) -> None:
    """The likelihood's maximum and the goodness of fit there, whichever methods follow."""
    family, sample, maximum = batch.family, batch.sample, batch.maximum()
    if not maximum.exists[0]:
        analysis.warnings.append(why_no_maximum(maximum))
        return
    height, units = float(maximum.peak.value[0]), float(sample.units[0])
    criteria = goodness.information_criteria(height, len(family.parameters), units)
    analysis.criteria = {"loglik": height, **criteria}
    analysis.ks_distance = float(goodness.ks_distance(family, maximum.parameters(), sample)[0])
    if goodness.is_complete(sample):
        kind: goodness.PValue = "exact" if units <= 10_000 else "asymptotic"
        analysis.ks_p_value = float(goodness.ks_p_value(analysis.ks_distance, int(units), kind))
