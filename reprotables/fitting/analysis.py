"""Fits families to one sample by the methods asked for."""

from collections.abc import Callable, Sequence

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.fitting import bayesian, classical
from reprotables.fitting.cost import expected_seconds
from reprotables.fitting.existence import true_maximum, why_no_maximum
from reprotables.fitting.integration import integrate
from reprotables.fitting.outcome import Outcome
from reprotables.fitting.priors import check_priors, chosen_priors
from reprotables.fitting.settings import Settings
from reprotables.inference import goodness
from reprotables.inference.estimator import Batch
from reprotables.inference.own_family import check_own_family
from reprotables.inference.targets import as_targets
from reprotables.lifetimes.check import check_sample
from reprotables.lifetimes.family import Family

Announce = Callable[[str], None]
_LONG_WAIT = 10.0


def analyse(
    sample: Sample,
    families: Sequence[Family],
    settings: Settings,
    announce: Announce | None = None,
) -> list[Outcome]:
    """One outcome for each family, best AIC first. It is an error if none can hold the data."""
    names = [family.name for family in families]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two families are called {repeated[0]}")
    check_priors(families, settings.priors)
    outcomes, refusals = [], []
    for family in families:
        try:
            check_sample(family, sample)
            targets = as_targets(family, [*family.parameters, *settings.functions])
        except InputError as error:
            refusals.append(str(error))
            outcomes.append(Outcome(family, fitted=False, warnings=[f"not fitted: {error}"]))
            continue
        with np.errstate(all="ignore"):  # what overflows is caught as a value that is not finite
            outcomes.append(
                _fit(Batch(family, sample, targets, settings.level), settings, announce)
            )
    if len(refusals) == len(families):
        raise InputError("; ".join(refusals))
    return sorted(outcomes, key=lambda outcome: outcome.criteria.get("aic", np.inf))


def _fit(batch: Batch, settings: Settings, announce: Announce | None) -> Outcome:
    family, outcome = batch.family, Outcome(batch.family)
    check_own_family(batch)
    if announce and (seconds := expected_seconds(batch, settings)) > _LONG_WAIT:
        announce(f"Fitting {family.name} will take roughly {float(f'{seconds:.1g}'):.0f} s.")
    _assess(outcome, batch)
    if {"lindley", "bayes"} & set(settings.methods):
        outcome.priors = chosen_priors(family, settings.priors)
        integral = integrate(batch, tuple(outcome.priors.values()), settings)
        bayesian.report_integral(outcome, integral, settings)
    for method in settings.methods:
        known = len(outcome.values)
        if method == "bayes":
            bayesian.add_bayes(outcome, batch, integral, settings)
        elif method == "lindley":
            bayesian.add_lindley(outcome, batch, integral, settings)
        elif method == "sem":
            classical.add_stochastic_em(outcome, batch, settings)
        else:
            classical.add_maximum(outcome, batch, settings, method)
        if len(outcome.values) > known:
            outcome.answered.add(method)
    outcome.notes = list(dict.fromkeys(outcome.notes))
    return outcome


def _assess(outcome: Outcome, batch: Batch) -> None:
    """The likelihood's maximum and the goodness of fit there, whichever methods follow."""
    family, sample, maximum = batch.family, batch.sample, true_maximum(batch)
    if not maximum.exists[0]:
        outcome.warnings.append(why_no_maximum(maximum))
        return
    height, units = float(maximum.peak.value[0]), float(sample.units[0])
    criteria = goodness.information_criteria(height, len(family.parameters), units)
    outcome.criteria = {"loglik": height, **criteria}
    outcome.ks_distance = float(goodness.ks_distance(family, maximum.parameters(), sample)[0])
    if goodness.is_complete(sample):
        kind: goodness.PValue = "exact" if units <= 10_000 else "asymptotic"
        outcome.ks_p_value = float(goodness.ks_p_value(outcome.ks_distance, int(units), kind))
