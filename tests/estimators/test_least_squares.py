"""Plotting positions against simulated ones, and the estimates against SciPy's least squares."""

import numpy as np
import pytest
from engine import draw, estimate, z_of_mean
from scipy import optimize, stats

import reprotables as rt
from reprotables.estimators.least_squares import plotting_positions

PLAN = rt.GeneralProgressive(30, 14, 2, "6, 0*5, 4, 0*4, 6")


def test_the_positions_are_the_moments_of_the_uniform_sample():
    sample = draw("exponential", [1.0], PLAN, 40_000)
    shares, (means, variances) = -np.expm1(-sample.times), plotting_positions(sample)
    assert np.abs(z_of_mean(shares, means[:, 0])).max() < 4
    assert np.abs(z_of_mean((shares - means) ** 2, variances[:, 0])).max() < 4
    assert np.abs(z_of_mean(shares, np.arange(3, 15) / 31)).max() > 20


def scipy_fit(times, means, weights):
    def residuals(logs):
        return np.sqrt(weights) * (
            stats.weibull_min.cdf(times, np.exp(logs[0]), 0, np.exp(logs[1])) - means
        )

    return np.exp(optimize.least_squares(residuals, [0, 0], xtol=1e-14, ftol=1e-14, gtol=1e-14).x)


@pytest.mark.parametrize(
    "plan", [PLAN, rt.TypeIIProgressiveHybrid(20, 8, "4, 0*6, 8", 1.6)], ids=repr
)
def test_both_estimators(plan):
    sample = draw("weibull", (1.5, 2), plan, 6)
    plain = estimate(rt.LeastSquares(), "weibull", sample).of("lse")
    weighted = estimate(rt.WeightedLeastSquares(), "weibull", sample).of("wlse")
    for column in range(6):
        one = sample[[column]]
        rows = one.failed[:, 0] > 0
        times, means, variances = (x[rows, 0] for x in (one.times, *plotting_positions(one)))
        assert plain[:, column] == pytest.approx(scipy_fit(times, means, 1), rel=1e-4)
        assert weighted[:, column] == pytest.approx(
            scipy_fit(times, means, 1 / variances), rel=1e-4
        )
    assert np.abs(weighted / plain - 1).max() > 0.02


def test_tied_failures_have_a_position_each():
    counted = estimate(rt.LeastSquares(), "weibull", rt.Sample.of([1, 2, 4], failed=[2, 1, 3]))
    assert counted.of("lse") == pytest.approx(
        scipy_fit([1, 1, 2, 4, 4, 4], np.arange(1, 7) / 7, 1), 1e-4
    )


def test_a_family_with_limit_laws_is_fitted_or_runs_to_one():
    found = estimate(rt.LeastSquares(), "nh", draw("nh", (0.6, 2), rt.Complete(60), 40))
    assert np.median(np.nan_to_num(found.of("lse")[0], nan=9)) == pytest.approx(0.6, rel=0.15)
    assert found.share("lse", "search-failed") == 0
