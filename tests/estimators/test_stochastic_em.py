"""Stochastic EM against the exact MLE, and its single Newton step against full maximisation."""

import numpy as np
import pytest
from engine import draw, estimate, rng, z_between, z_of_mean
from scipy import optimize, stats

import reprotables as rt
from reprotables.estimators.weibull_m_step import WeibullMStep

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


def height(times, log_alpha, top, log_shape):
    """Placed by the largest time, as beta itself can overflow."""
    z = top + np.exp(log_shape) * np.log(times / times.max())
    log_cdf = np.where(z < -30, z, stats.expon.logcdf(np.exp(np.maximum(z, -30))))
    return np.sum(log_alpha + log_shape + z - np.exp(z) + np.expm1(log_alpha) * log_cdf)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_the_exponentiated_weibull_step_ends_on_a_peak_of_scipys_likelihood(dtype):
    sample, start = draw("ew", (1.7, 1.5, 0.9), rt.Complete(20), 20), np.zeros((3, 20))
    bounds = np.log([0.01, 100])
    found, gains = WeibullMStep(*bounds)(np.log(sample.times).astype(dtype), start), []
    for times, (log_alpha, log_beta, log_shape) in zip(sample.times.T, found.T, strict=True):
        point = [log_alpha, log_beta + np.exp(log_shape) * np.log(times.max()), log_shape]
        for begin in (point, [0, 0, 0]):
            best = optimize.minimize(
                lambda x, times=times: -height(times, *x), begin, bounds=[bounds, (-9, 9), (-9, 9)]
            )
            gains.append(-best.fun - height(times, *begin))
    assert max(gains[0::2]) < 1e-5 < 0.5 < min(gains[1::2])
    on_bound = np.isclose(np.abs(found[0]), bounds[1])
    assert 0 < on_bound.mean() < 1


def test_that_step_does_not_leap_over_a_peak_on_the_bound():
    """Each climb starts on the bound, with its top too low. A higher peak may lie further off."""
    times, lowest = rng().random((50, 1000)), np.log(0.01)
    log_shape = np.log(-100 / np.log(times / times.max(axis=0)).mean(axis=0)) + 0.005
    free = np.array([lowest + 0 * log_shape, -1 - np.exp(log_shape) * np.log(times.max(axis=0))])
    z = free[1] + np.exp(log_shape) * np.log(times)
    found = WeibullMStep(lowest, -lowest)(z, np.array([*free, log_shape]))
    assert (found[0] == lowest).all()
    higher_elsewhere = 0
    for own, (_, log_beta, log_shape) in zip(times.T[:40], found.T, strict=False):
        point = [log_beta + np.exp(log_shape) * np.log(own.max()), log_shape]
        there = height(own, lowest, *point)
        on_bound = optimize.minimize(lambda x, own=own: -height(own, lowest, *x), point)
        assert height(own, lowest + 1e-4, *point) < there > -on_bound.fun - 1e-6
        inside = optimize.minimize(lambda x, own=own: -height(own, -2, *x), [1, 2])
        higher_elsewhere += -inside.fun > there
    assert higher_elsewhere


@pytest.mark.parametrize(
    ("plan", "samples", "lengths", "alpha"),
    [
        (rt.TypeII(200, 150), 6, (40, 10), (0.01, 100)),
        (rt.GeneralProgressive(120, 100, 5, "10, 0*93, 10"), 200, (12, 4), (0.5, 5)),
        (rt.TypeI(120, 1.2), 200, (12, 4), (0.5, 5)),
    ],
    ids=["double precision", "single, early failures unseen", "single, a random count"],
)
def test_that_step_and_the_general_one_give_one_stochastic_em(plan, samples, lengths, alpha):
    sample = draw("ew", (1.7, 1.5, 0.9), plan, samples)
    own, general, other_draws = (
        estimate(rt.StochasticEM(*lengths, {"alpha": alpha} | more), "ew", sample, seed=seed)
        for more, seed in (({}, 1), ({"beta": (0, np.inf)}, 1), ({}, 2))
    )
    assert own.of("sem") == pytest.approx(general.of("sem"), rel=2e-3)
    assert own.of("sem") != pytest.approx(other_draws.of("sem"), rel=2e-2)


@pytest.mark.parametrize("samples", [40, 200], ids=["double precision", "single precision"])
def test_an_alpha_without_a_bound_runs_away_but_stays_a_number(samples):
    sample = draw("ew", (30, 3, 0.5), rt.TypeII(20, 15), samples)
    found = estimate(rt.StochasticEM(12, 4, {"alpha": (0, np.inf)}), "ew", sample).of("sem")
    assert np.isfinite(np.log(found[::2])).all()
    assert found[0].min() < 1e-4 and found[0].max() > 1e4
