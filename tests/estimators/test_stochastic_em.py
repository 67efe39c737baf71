"""Stochastic EM against the exact MLE, and its single Newton step against full maximisation."""

import numpy as np
import pytest
from engine import draw, estimate, z_between, z_of_mean

import reprotables as rt

EM = rt.StochasticEM(1000, 100)


@pytest.mark.parametrize("name", ["weibull", "lognormal", "eme"])
@pytest.mark.parametrize(
    "plan", [rt.GeneralProgressive(200, 150, 20, "30, 0*128, 20"), rt.TypeI(200, 2.5)], ids=repr
)
def test_stochastic_em_reaches_the_mle(name, plan):
    sample = draw(name, (1.2, 1.0), plan, 8)
    ml = estimate(rt.MaximumLikelihood(), name, sample)
    gaps = (estimate(EM, name, sample).of("sem") - ml.of("mle")) / ml.of("mle", "se")
    assert np.abs(gaps).max() < 0.35 and np.abs(gaps).mean() < 0.12  # standard errors
    ignoring = rt.Sample(sample.times, sample.failed, 0 * sample.removed, 0 * sample.unobserved)
    wrong = estimate(rt.MaximumLikelihood(), name, ignoring).of("mle")
    assert np.abs((wrong - ml.of("mle")) / ml.of("mle", "se")).mean() > 1


def single_and_full(name, truth, plan, samples, **settings):
    sample = draw(name, truth, plan, samples)
    engines = (
        rt.StochasticEM(300, 100, single_step=single, **settings) for single in (True, False)
    )
    return [estimate(engine, name, sample) for engine in engines]


def test_one_newton_step_stands_for_the_maximisation_on_a_well_behaved_model():
    single, full = single_and_full("eme", (1.5, 0.5), rt.TypeII(100, 70), 30)
    gaps = np.log(single.of("sem") / full.of("sem")) / np.log(full.of("sem")).std(axis=1)[:, None]
    assert np.abs(gaps).max() < 0.25  # of the estimator's own spread


@pytest.mark.parametrize("plan", [rt.Progressive(30, 10, "1*9, 11"), rt.TypeII(30, 5)], ids=repr)
def test_one_newton_step_gives_the_same_medians_where_the_iterates_run_to_a_bound(plan):
    settings = {"bounds": {"alpha": (0.01, 100)}, "start": {"alpha": 1}}
    single, full = single_and_full("ew", (1.7, 1.5, 0.9), plan, 150, **settings)
    assert not np.isnan([single.of("sem"), full.of("sem")]).any()  # though beta may overflow
    assert abs(z_between(single["sem", "", "on-bound"], full["sem", "", "on-bound"])) < 4
    assert np.median(single.of("sem")[0]) == pytest.approx(np.median(full.of("sem")[0]), rel=0.02)
    assert abs(z_of_mean(single.of("sem")[2] > np.median(full.of("sem")[2]), 0.5)) < 3
