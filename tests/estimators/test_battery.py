"""The quick run of the battery in benchmarks/battery, and faults that it must notice."""

from dataclasses import replace
from inspect import isclass
from itertools import cycle

import numpy as np
import pytest

import reprotables as rt
from reprotables.estimators import maximum
from reprotables.lifetimes import FAMILIES
from reprotables.likelihood import maximise
from reprotables.posterior.density import Posterior
from reprotables.running import values

from battery import properties
from battery.listed import ESTIMATORS, LAWS, PLANS, TARGETS
from battery.literature import LITERATURE
from battery.trial import Trial

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
SUBJECTS = LAWS | LITERATURE
OWN = ["RateWeibull", "LinearHazard", "TransmutedRayleigh", "Lomax"]
OF_ESTIMATES = (
    properties.unit_of_time,
    properties.batch_and_precision,
    properties.company,
    properties.chains_and_quadrature,
    properties.formulas,
)


def breaches(checks, trial):
    return [f"{check.__name__}: {breach}" for check in checks for breach in check(trial)]


def test_whatever_is_built_in_is_listed():
    def public(base):
        found = (getattr(rt, name) for name in rt.__all__)
        return {x for x in found if isclass(x) and issubclass(x, base) and x is not base}

    weibull = LAWS["weibull"]
    assert {subject.family for subject in LAWS.values()} >= set(FAMILIES.values())
    assert {type(plan(weibull.time_at)) for plan in PLANS.values()} == public(rt.Plan)
    assert {type(target(weibull.time_at)) for target in TARGETS.values()} >= public(rt.Target)
    estimators = {type(estimator(weibull.priors)) for estimator in ESTIMATORS.values()}
    assert estimators == public(rt.Estimator) - {rt.EachSample}  # which only calls a user's


@pytest.mark.parametrize(("law", "plan"), list(zip([*LAWS, *OWN], cycle(PLANS))))
def test_a_law(law, plan):
    trial = Trial(SUBJECTS[law], plan, 3, ["survival", "quantile"], ["mle", "quadrature"])
    assert breaches([*OF_ESTIMATES[:2], properties.formulas, properties.maximum], trial) == []


@pytest.mark.parametrize("plan", PLANS)
def test_a_plan(plan):
    trial = Trial(LAWS["weibull"], plan, 3, ["survival"], ["mle", "mps", "lse", "lindley"])
    assert breaches([*OF_ESTIMATES[:2], properties.maximum], trial) == []


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_an_estimator(estimator):
    trial = Trial(LAWS["ier"], "TypeIHybrid", 2, ["hazard"], [estimator])
    assert breaches([*OF_ESTIMATES, properties.flags], trial) == []


def test_the_targets():
    trial = Trial(LAWS["weibull"], "TypeII", 2, estimator_names=["mle", "quadrature", "gibbs"])
    assert breaches([*OF_ESTIMATES[:4], properties.profile], trial) == []


@pytest.mark.parametrize("law", ["lognormal", "exponentiated-rayleigh", "ew", "LinearHazard"])
def test_a_mode_and_a_profile(law):
    trial = Trial(SUBJECTS[law], "Progressive", 2, ["window"])
    assert breaches([properties.mode, properties.profile], trial) == []


@pytest.mark.parametrize("law", ["ew", "RateWeibull"])
def test_chains_on_a_ridge_that_the_unit_of_time_makes(law):
    trial = Trial(SUBJECTS[law], "TypeII", 2, ["survival"], ["gibbs"])
    assert breaches([properties.unit_of_time], trial) == []


@pytest.fixture
def trial():
    return Trial(LAWS["weibull"], "TypeII", 3, ["survival"], ["mle"])


@pytest.mark.parametrize(
    ("check", "fault"),
    [
        (properties.unit_of_time, lambda batch: 1e-9 / batch.sample.times[-1]),
        (properties.batch_and_precision, lambda batch: 0.01 / len(batch.sample)),
        (properties.company, lambda batch: 1e-12 * len(batch.targets)),
        (properties.formulas, lambda batch: 0.01 * (batch.family.name == "weibull")),
    ],
)
def test_a_planted_dependence_is_noticed(trial, monkeypatch, check, fault):
    class Faulty(rt.MaximumLikelihood):
        def estimate(self, batch, rng):
            return {k: x * (1 + fault(batch)) for k, x in super().estimate(batch, rng).items()}

    monkeypatch.setitem(ESTIMATORS, "mle", lambda priors: Faulty())
    assert breaches([check], trial)


def test_a_chain_under_another_prior_is_noticed(trial, monkeypatch):
    other = replace(ESTIMATORS["gibbs"]({}), prior=rt.Gamma(1, 2))
    monkeypatch.setitem(ESTIMATORS, "mle", lambda priors: other)
    assert breaches([properties.chains_and_quadrature], trial)


def test_a_point_beside_the_peak_is_noticed(trial, monkeypatch):
    def beside(peak, function):
        return replace(peak, point=peak.point + 0.03, value=function(peak.point[:, None] + 0.03)[0])

    polish, mode = maximise.newton.polish, Posterior.mode
    monkeypatch.setattr(maximise.newton, "polish", lambda f, p: (beside(p, f), polish(f, p)[1]))
    monkeypatch.setattr(Posterior, "mode", lambda self: beside(mode(self), self.in_working))
    assert breaches([properties.maximum], trial) and breaches([properties.mode], trial)


@pytest.mark.parametrize("level", [0.94, 0.96])
def test_limits_of_another_level_are_noticed(trial, monkeypatch, level):
    limits = maximum.INTERVALS["profile"]
    monkeypatch.setitem(maximum.INTERVALS, "profile", lambda top, of, _: limits(top, of, level))
    assert breaches([properties.profile], trial)


def test_an_infinite_value_without_a_flag_is_noticed(trial, monkeypatch):
    monkeypatch.setattr(values, "finished", lambda study, cell, value: replace(value, value=np.inf))
    assert breaches([properties.flags], trial)
