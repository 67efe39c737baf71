"""A climb arrives only at a top, and a profile limit is the end of the whole region."""

import numpy as np
import pytest
from engine import draw, estimate
from fits import said, values
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import reprotables as rt
from reprotables.numerics import newton

from battery.literature import BurrXII, Lomax, MarshallOlkinWeibull

CUT = stats.chi2.ppf(0.95, 1) / 2


def climbed(function, start):
    with np.errstate(all="ignore"):
        return newton.climb(lambda _: function, np.array(start, float)[:, None])


@given(st.floats(5, 120))
@settings(deadline=None, derandomize=True, max_examples=25)
def test_a_climb_comes_down_a_wall_of_any_height(start):
    peak = climbed(lambda x: 3 * x[0] - np.exp(x[0]) - (x[1] - x[0]) ** 2, [start, 0])
    assert peak.converged[0] and peak.point[:, 0] == pytest.approx([np.log(3)] * 2, abs=1e-4)


@given(st.floats(0.2, 1.3), st.floats(0.5, 3))
@settings(deadline=None, derandomize=True, max_examples=25)
def test_a_start_on_a_flat_ridge_does_not_pass_for_its_top(angle, distance):
    along, across = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])

    def ridge(x):
        off = np.tensordot(across, x, 1)
        return 200 * (off - np.expm1(off)) - 2e-5 * np.tensordot(along, x, 1) ** 2

    peak = climbed(ridge, distance * along)
    assert peak.converged[0] and peak.value[0] > -1e-9


def test_a_climb_that_meets_a_wall_has_not_arrived():
    assert not climbed(lambda x: np.where(x[0] < 1, x[0], np.nan), [0]).converged[0]


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize("unit", [1, 1e9])
def test_no_burr_estimate_is_below_the_pareto_limit(unit):
    sample = draw(BurrXII, (1.5, 4, 4 * unit), rt.TypeII(30, 22), 60)
    found = estimate(rt.MaximumLikelihood(), BurrXII, sample).of("mle")
    law, x, weights = BurrXII(), sample.times, 1 + sample.removed
    height = (law.log_density(x, *found) + sample.removed * law.log_survival(x, *found)).sum(axis=0)
    pareto = 22 * np.log(22 / (weights * np.log(x / x[0])).sum(axis=0)) - 22 - np.log(x).sum(axis=0)
    exists = ~np.isnan(height)
    assert 15 < exists.sum() < 45 and (height > pareto)[exists].all() and np.nanmax(found[0]) < 100


def test_a_higher_peak_beyond_a_dip_is_the_mle():
    sample = draw(MarshallOlkinWeibull, (1.5, 2, 2), rt.TypeII(60, 50), 40, seed=3)
    found = estimate(rt.MaximumLikelihood(), MarshallOlkinWeibull, sample).of("mle")
    law, twin_peaked = MarshallOlkinWeibull(), 0
    for x, parameters in zip(sample.times.T, found.T, strict=True):

        def loss(free, x=x):
            with np.errstate(all="ignore"):
                terms = (
                    law.log_density(x, *np.exp(free)),
                    10 * law.log_survival(x[-1], *np.exp(free)),
                )
            return np.nan_to_num(-terms[0].sum() - terms[1], nan=np.inf)

        near, far = (optimize.minimize(loss, at) for at in ([0.5, 0, 1], [-1.2, 9, -7]))
        if not np.isnan(parameters[0]):
            assert loss(np.log(parameters)) < min(near.fun, far.fun) + 1e-6
            twin_peaked += far.fun < near.fun - 0.01
    assert twin_peaked


def test_a_target_with_a_peak_inside_the_region_has_that_peak_as_its_limit():
    times = np.array([3.1, 0.4, 7.7, 2.2, 5.9, 1.3, 9.4])
    window = rt.Derived("window", lambda scale: np.exp(-1 / scale) - np.exp(-8 / scale))
    found = values(times, "exponential", targets=[window], interval="profile")
    ends = [found["profile", "scale", end] for end in ("lower", "upper")]
    assert ends[0] < (top := 7 / np.log(8)) < ends[1]
    assert found["profile", "window", "upper"] == pytest.approx(window.function(top), rel=1e-7)
    assert found["profile", "window", "lower"] == pytest.approx(min(map(window.function, ends)))


def test_a_target_that_peaks_at_the_mle_has_both_limits():
    times = [1.0, 2.0, 3.0, 6.0]
    density = rt.Derived("density", lambda scale: np.exp(-3 / scale) / scale)
    found = values(times, "exponential", targets=[density], interval="profile")
    # Here the density at the mean is the likelihood's fourth root.
    assert found["profile", "density", "upper"] == pytest.approx(1 / (3 * np.e))
    assert found["profile", "density", "lower"] == pytest.approx(np.exp(-1 - CUT / 4) / 3)


class LogLaplace(rt.Family):
    parameters, real = ("mu", "b"), ("mu",)

    def log_density(self, x, mu, b):
        return -np.abs(np.log(x) - mu) / b - np.log(2 * b * x)

    def log_survival(self, x, mu, b):
        z = (np.log(x) - mu) / b
        return np.where(z > 0, -z - np.log(2), np.log1p(-np.exp(np.minimum(z, 0)) / 2))


def test_a_maximum_at_a_corner_has_an_estimate_and_no_standard_error():
    times = draw("weibull", (0.8, 1), rt.Complete(29), 1).times[:, 0]
    found = values(times, LogLaplace)
    assert found["mle", "mu", "estimate"] == pytest.approx(np.median(np.log(times)), abs=1e-6)
    assert {key[2] for key in found} == {"estimate"}
    assert said(rt.fit(times, LogLaplace), "the maximum is a corner")


def test_a_missing_estimate_has_no_quantile_and_no_stochastic_em():
    sample = draw("weibull", (3, 1), rt.TypeII(30, 25), 3)  # too light a tail for a Lomax law
    assert np.isnan(Lomax().quantile(0.1, np.array([np.nan]), np.array([1.0]))).all()
    assert np.isnan(estimate(rt.StochasticEM(20, 5), Lomax, sample).of("sem")).all()
    bounded = estimate(rt.StochasticEM(20, 5, bounds={"shape": (0.1, 50)}), Lomax, sample)
    assert bounded.of("sem")[0] == pytest.approx(50) and bounded.share("sem", "on-bound") == 1


class PlainLomax(Lomax):
    """As papers print it. Far along its ridge, ln(1 + x / scale) is mostly rounding."""

    def log_survival(self, x, shape, scale):
        return -shape * np.log(1 + x / scale)

    def log_density(self, x, shape, scale):
        return np.log(shape / scale) - (shape + 1) * np.log(1 + x / scale)


def test_formulas_that_lose_their_digits_give_the_answers_of_careful_ones():
    sample = draw(Lomax, (3, 2), rt.Complete(20), 150)
    plain, careful = (
        estimate(rt.MaximumLikelihood("profile"), law, sample) for law in (PlainLomax, Lomax)
    )
    assert 20 < np.isnan(careful.of("mle")[0]).sum() < 100
    np.testing.assert_allclose(plain.of("mle"), careful.of("mle"), rtol=1e-3)
    np.testing.assert_allclose(plain.of("profile", "upper"), careful.of("profile", "upper"), 1e-3)
    assert plain.share("mle", "search-failed") < 0.02
    without = sample[np.isnan(careful.of("mle")[0])][:1]
    assert said(rt.fit(without, PlainLomax), "does not fall as shape goes to infinity")
