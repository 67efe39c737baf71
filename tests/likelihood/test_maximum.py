"""Objectives against their definitions, and the maximiser against independent searches."""

import numpy as np
import pytest
from engine import Lomax, draw, estimate, rng, z_of_mean
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

import reprotables as rt
from reprotables.lifetimes import FAMILIES, as_family
from reprotables.likelihood.information import (
    cramer_rao,
    progressive_information,
    simulated_scores,
)
from reprotables.likelihood.maximise import maximise
from reprotables.likelihood.objective import objective
from reprotables.likelihood.starts import chart_problems
from reprotables.numerics import newton
from reprotables.targets import as_targets

TIED = rt.Sample.of(
    [0.1, 0.25, 0.25, 0.4, 0.5, 0.7, 0.8],
    [1, 0, 2, 3, 0, 0, 2],
    [1, 1, 1, 0, 2, 1, 0],
    unobserved=2,
)
ML = rt.MaximumLikelihood()


def by_definition(family, parameters, sample, kind):
    total, previous = 0.0, None
    columns = np.broadcast_arrays(sample.times, sample.failed, sample.removed, sample.unobserved)
    for x, failed, removed, unobserved in zip(*(column[:, 0] for column in columns), strict=True):
        below = family.cdf(x, *parameters)
        total += removed * np.log(1 - below) + unobserved * np.log(below)
        for _ in range(int(failed)):
            if kind == "likelihood" or below == previous:
                total += family.log_density(x, *parameters)
            else:
                total += np.log(below - (previous or 0))
            previous = below
    return total + (np.log(1 - (previous or 0)) if kind == "spacings" else 0)


def height(family, parameters, sample, kind):
    free = family.to_free(parameters)[:, None, None] + np.zeros(len(sample))
    with np.errstate(all="ignore"):
        return objective(family, sample, kind)(free)[0]


@pytest.mark.parametrize("kind", ["likelihood", "spacings"])
@pytest.mark.parametrize("name", FAMILIES)
def test_objectives_equal_their_definitions(name, kind):
    family = FAMILIES[name]
    parameters = (1.4, 0.8, 1.2)[: len(family.parameters)]
    expected = by_definition(family, parameters, TIED, kind)
    assert height(family, parameters, TIED, kind) == pytest.approx(expected, rel=1e-10)

    plan = rt.TypeIIProgressiveHybrid(12, 4, "2, 0*2, 6", float(family.quantile(0.5, *parameters)))
    padded = draw(family, parameters, plan, 12)
    assert len(set(padded.failures)) > 1
    expected = [by_definition(family, parameters, padded[[i]], kind) for i in range(12)]
    np.testing.assert_allclose(height(family, parameters, padded, kind), expected, rtol=1e-9)


def test_the_exponential_mle_and_its_intervals_have_their_closed_forms():
    sample = draw("exponential", (3.0,), rt.Progressive(20, 8, "5, 0*6, 7"), 50)
    found = estimate(
        rt.MaximumLikelihood(intervals=("wald", "profile")), "exponential", sample, at=2
    )
    scale = ((1 + sample.removed) * sample.times).sum(axis=0) / 8
    survival = np.exp(-2 / scale)
    np.testing.assert_allclose(found.of("mle"), [scale, survival, 1 / scale], rtol=1e-8)
    errors = np.array([scale, survival * 2 / scale, 1 / scale]) / 8**0.5
    np.testing.assert_allclose(found.of("mle", "se"), errors, rtol=1e-6)
    np.testing.assert_allclose(
        found.of("wald", "upper") - found.of("mle"), 1.959964 * errors, rtol=1e-6
    )
    for end in ("lower", "upper"):
        limit, chance, hazard = found.of("profile", end)
        ratio = scale / np.array([limit, -2 / np.log(chance), 1 / hazard])
        np.testing.assert_allclose(16 * (ratio - 1 - np.log(ratio)), 3.841459, rtol=1e-6)


@pytest.mark.parametrize("kind", ["likelihood", "spacings"])
@pytest.mark.parametrize(
    ("name", "truth", "plan"),
    [
        ("ier", (1.5, 1), rt.GeneralProgressive(20, 13, 4, "0*8, 7")),
        ("eme", (3, 0.5), rt.TypeII(50, 20)),
        ("nh", (1.5, 0.5), rt.TypeII(50, 20)),
        ("ptl", (3, 2), rt.Progressive(20, 10, "1*10")),
        ("ew", (1.7, 1.5, 0.9), rt.Progressive(30, 10, "20, 0*9")),
    ],
)
def test_no_search_from_many_starts_beats_the_supremum(name, truth, plan, kind):
    family, sample = as_family(name), draw(name, truth, plan, 3)
    maximum = maximise(objective(family, sample, kind))
    for index in range(len(sample)):
        one = objective(family, sample[[index]], kind)

        def loss(free, one=one):
            with np.errstate(all="ignore"):
                return np.nan_to_num(-one(np.clip(free, -12, 12)[:, None, None]).item(), nan=1e9)

        starts = np.log(truth) + np.outer([-2, 0, 2], [1, -1, -0.5][: len(truth)])
        options = {"xatol": 1e-5, "fatol": 1e-9, "maxfev": 700}
        best = -min(
            optimize.minimize(loss, x, method="Nelder-Mead", options=options).fun for x in starts
        )
        assert best <= maximum.supremum[index] + 1e-6
        assert not maximum.exists[index] or best > maximum.peak.value[index] - 1e-3


def test_the_nh_maximum_exists_exactly_when_the_profile_leaves_the_gompertz_limit_upwards():
    sample = draw("nh", (1.5, 0.5), rt.TypeIIProgressiveHybrid(50, 20, "0*19, 30", 0.6333), 500)
    maximum = maximise(objective(as_family("nh"), sample))
    y = maximum.limit_fits[0].parameters()[0] * sample.times
    slope = (
        (sample.failed + sample.removed) * np.exp(y) * y**2 / 2 - sample.failed * (y + y**2 / 2)
    ).sum(0)
    clear = np.abs(slope) > 1e-3
    assert clear.mean() > 0.97
    assert (maximum.exists == (slope > 0))[clear].all()
    assert (maximum.limit == np.where(maximum.exists, -1, 0)).all()


def test_at_a_limit_law_only_what_stays_finite_is_estimated():
    times = [1, 3, 5, 7, 11, 11, 11, 12, 14, 14, 14, 16, 16, 20, 21]
    sample = rt.Sample.of(times, [0] * 14 + [15])
    assert np.isnan(estimate(ML, "nh", sample, at=10).of("mle")).all()
    found = estimate(rt.MaximumLikelihood(use_limits=True), "nh", sample, at=10)
    rate = 0.02473921
    expected = [np.nan, 0, np.exp(-np.expm1(10 * rate)), rate * np.exp(10 * rate)]
    np.testing.assert_allclose(found.of("mle"), expected, rtol=1e-6)
    assert np.isnan(found.of("wald", "lower")).all()


@pytest.mark.parametrize("unit", [1e-6, 1, 1e12])
def test_an_undeclared_ridge_is_not_mistaken_for_a_maximum(unit):
    sample = draw(Lomax, (6.0, unit), rt.Complete(40), 300)
    # The likelihood rises from the exponential limit where the variation exceeds the mean.
    variation = sample.times.std(axis=0) / sample.times.mean(axis=0)
    exists = maximise(objective(Lomax(), sample)).exists
    assert min((variation > 1.02).sum(), (variation < 0.98).sum()) > 50
    assert exists[variation > 1.02].all()
    assert not exists[variation < 0.98].any()


def test_samples_with_no_information_have_no_maximum():
    for sample in (rt.Sample.of([2.0, 3.0], removed=4, failed=0), rt.Sample.of([2.0, 2.0, 2.0])):
        assert np.isnan(estimate(ML, "weibull", sample).of("mle")).all()


def test_spacings_approach_likelihood_as_the_sample_grows():
    gaps = []
    for n in (20, 200, 2000):
        sample = draw("weibull", (1.5, 2.0), rt.Progressive(n, n // 2, [1] * (n // 2)), 40)
        ml, mps = estimate(ML, "weibull", sample), estimate(rt.MaximumSpacing(), "weibull", sample)
        gaps.append(np.mean(np.abs(mps.of("mps") - ml.of("mle")) / ml.of("mle", "se")))
    assert gaps[0] > gaps[1] > gaps[2]
    assert gaps[2] < gaps[0] / 3


def test_wald_intervals_cover_in_large_samples():
    plan, truth = (
        rt.GeneralProgressive(600, 500, 50, "100, 0*449"),
        np.array([1.5, 1, 0.7026855, 1.5539087]),
    )
    found = estimate(ML, "ier", draw("ier", truth[:2], plan, 2000), at=0.8)
    covered = (truth > found.of("wald", "lower").T) & (truth < found.of("wald", "upper").T)
    assert np.abs(z_of_mean(covered.T, 0.95)).max() < 4


def test_the_exact_expected_information_is_the_variance_of_the_score():
    family, plan = as_family("weibull"), rt.Progressive(20, 6, "3, 0*4, 11")
    exact = progressive_information(family, (1.5, 2.0), plan)
    scores = simulated_scores(family, (1.5, 2.0), plan, 100_000)
    np.testing.assert_allclose(np.cov(scores), exact, rtol=0.04)
    exponential = as_family("exponential")
    bound = cramer_rao(exponential, (3.0,), plan, as_targets(exponential, None))
    assert bound["scale"] == pytest.approx((9 / 6, 0), rel=1e-7)


def test_a_simulated_bound_has_its_monte_carlo_error():
    law = as_family("exponential")
    bound, error = cramer_rao(law, (3.0,), rt.TypeI(20, 3.0), as_targets(law, None))["scale"]
    assert abs(bound - 9 / (20 * (1 - np.exp(-1)))) < 4 * error
    assert error / bound == pytest.approx((2 / 20_000) ** 0.5, rel=0.1)


def test_a_maximum_in_a_box_follows_the_bound_to_its_best_point():
    sample = draw("ptl", (3, 2), rt.Progressive(20, 10, "1*10"), 200)
    target, upper = objective(as_family("ptl"), sample, "spacings"), np.log([20.0, 20.0])
    with np.errstate(all="ignore"):
        peak = newton.climb_within(
            chart_problems(target), np.zeros((2, 200)), upper - np.inf, upper
        )
    on_edge = np.flatnonzero(peak.point[0] == upper[0])
    along_edge = np.array([np.full(200, upper[0]), np.linspace(-3, upper[1], 200)])
    heights = target[on_edge](along_edge[..., None] + np.zeros(on_edge.size))
    assert on_edge.size > 10
    assert (peak.value[on_edge] >= heights.max(axis=0) - 1e-9).all()


def test_the_power_limit_is_fitted_where_it_ends_at_the_last_failure():
    sample = draw("ew", (1.7, 1.5, 0.9), rt.Complete(10), 50)
    fit = maximise(objective(as_family("ew"), sample)).limit_fits[0]
    end = sample.times[-1]
    assert fit.exists.all()
    assert np.array(fit.parameters()) == pytest.approx(
        np.array([1 / np.log(end / sample.times).mean(axis=0), end]), rel=1e-6
    )


@pytest.mark.parametrize("kind", ["likelihood", "spacings"])
@pytest.mark.parametrize("name", ["ptl", "eme", "ier"])
@settings(max_examples=10, deadline=None, derandomize=True)
@given(other=st.floats(0.2, 5))
def test_the_best_power_is_the_one_that_scipy_finds(name, kind, other):
    family = as_family(name)
    target = objective(family, TIED, kind)
    state = target.given(np.full((1, 1, 1), np.log(other)))
    found, rough = (target.best_first(state, steps).item() for steps in (60, 0))
    best = optimize.minimize_scalar(
        lambda x: -target.at(state, np.full((1, 1), x)).item(), (rough, rough + 1), tol=1e-10
    )
    assert found == pytest.approx(best.x, abs=1e-5)
    assert rough < found - 1e-4 or (name, kind) == ("ier", "likelihood")  # whose one q is tiny


@pytest.mark.parametrize("samples_alike", [3, 1], ids=["in every sample", "in the first alone"])
def test_points_that_repeat_the_other_parameters_keep_their_own_values(samples_alike):
    sample = draw("ew", (1.7, 1.5, 0.9), rt.Progressive(20, 10, "1*10"), 3)
    target, points = objective(as_family("ew"), sample), rng().normal(0, 0.3, (3, 5, 3))
    points[1:, 2:4, :samples_alike] = points[1:, :2, :samples_alike]
    one_by_one = [target(points[:, [index]])[0] for index in range(5)]
    np.testing.assert_allclose(target(points), one_by_one, rtol=1e-12)


def test_a_very_flat_peak_is_the_top_of_its_ridge_and_not_a_node_of_the_scan():
    target = objective(as_family("ptl"), draw("ptl", (3, 2), rt.Complete(30), 6000), "spacings")
    found = maximise(target)
    flat = np.flatnonzero(found.exists & (found.peak.spread[1] > 30))
    beside = target[flat].given(found.peak.point[1:, None, flat] + np.c_[[-0.05, 0.05]])
    profile = target[flat].at(beside, target[flat].best_first(beside))
    assert flat.size >= 5 and (profile < found.peak.value[flat]).all()
