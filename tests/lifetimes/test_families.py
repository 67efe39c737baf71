"""One conformance suite for every lifetime law."""

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from reprotables import Family, InputError, ScipyFamily
from reprotables.lifetimes import FAMILIES
from reprotables.lifetimes.check import check_family
from reprotables.numerics import arrays

exp, log = mpmath.exp, mpmath.log
CDFS = {
    "exponential": lambda x, s: 1 - exp(-x / s),
    "weibull": lambda x, k, s: 1 - exp(-((x / s) ** k)),
    "gamma": lambda x, k, s: mpmath.gammainc(k, 0, x / s, regularized=True),
    "loglogistic": lambda x, k, s: 1 / (1 + (x / s) ** -k),
    "lognormal": lambda x, mu, sigma: mpmath.ncdf((log(x) - mu) / sigma),
    "inverse-weibull": lambda x, k, s: exp(-((s / x) ** k)),
    "exponentiated-exponential": lambda x, a, b: (1 - exp(-b * x)) ** a,
    "exponentiated-rayleigh": lambda x, a, b: (1 - exp(-b * x**2)) ** a,
    "inverted-exponentiated-rayleigh": lambda x, a, t: 1 - (1 - exp(-t / x**2)) ** a,
    "exponentiated-moment-exponential": lambda x, a, b: (1 - (1 + x / b) * exp(-x / b)) ** a,
    "nadarajah-haghighi": lambda x, a, r: 1 - exp(1 - (1 + r * x) ** a),
    "power-topp-leone": lambda x, a, b: (1 - (1 - x**b) ** 2) ** a,
    "exponentiated-weibull": lambda x, a, b, k: (1 - exp(-b * x**k)) ** a,
}


class OnlyTwoFunctions(Family):
    parameters = ("shape", "scale")

    def log_density(self, x, shape, scale):
        return np.log(shape / scale) - (shape + 1) * np.log1p(x / scale)

    def log_survival(self, x, shape, scale):
        return -shape * np.log1p(x / scale)


EVERY = [*FAMILIES.values(), OnlyTwoFunctions(), ScipyFamily(stats.invgauss)]
every_family = pytest.mark.parametrize("family", EVERY, ids=lambda family: family.name)
some_parameters = st.lists(st.floats(0.4, 4), min_size=3, max_size=3)
quickly = settings(max_examples=12, deadline=None, derandomize=True)


@every_family
@quickly
@given(values=some_parameters, p=st.floats(1e-6, 1 - 1e-6))
def test_quantile_inverts_the_distribution_function(family, values, p):
    parameters = values[: len(family.parameters)]
    x = family.quantile(p, *parameters)
    assert family.cdf(x, *parameters) == pytest.approx(p, rel=1e-7)
    assert family.time_at(-np.log1p(-p), *parameters) == pytest.approx(x, rel=1e-7)


@every_family
@settings(quickly, max_examples=4)
@given(values=some_parameters)
def test_density_integrates_to_the_fall_in_survival(family, values):
    parameters = values[: len(family.parameters)]
    ends = np.log(family.quantile(np.array([0.1, 0.8]), *parameters))
    mass = integrate.quad(lambda u: np.exp(u + family.log_density(np.exp(u), *parameters)), *ends)
    assert mass[0] == pytest.approx(0.7, rel=1e-7)
    check_family(family, parameters)


@every_family
def test_functions_broadcast_times_against_parameters(family):
    values = np.array([[0.7, 1.3], [1.1, 2.0], [0.9, 1.4]])[: len(family.parameters)]
    x = np.array([[0.2], [0.5], [0.9]])
    for function in (family.log_density, family.log_survival, family.log_hazard):
        one_by_one = [[function(t, *column) for column in values.T] for t in x[:, 0]]
        np.testing.assert_allclose(function(x, *values), one_by_one, rtol=1e-12)


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("hazard", [1e-12, 1e-4, 0.7, 25])
def test_both_tails_agree_with_the_definition_in_high_precision(name, hazard):
    family = FAMILIES[name]
    parameters = (1.7, 0.8, 1.3)[: len(family.parameters)]
    x = float(family.time_at(hazard, *parameters))
    with mpmath.workdps(80):
        exact = [mpmath.mpf(value) for value in parameters]
        log_survival = log(1 - CDFS[name](mpmath.mpf(x), *exact))
        log_density = log(mpmath.diff(lambda t: CDFS[name](t, *exact), mpmath.mpf(x)))
    assert family.log_survival(x, *parameters) == pytest.approx(
        float(log_survival), rel=1e-9, abs=0
    )
    assert family.log_density(x, *parameters) == pytest.approx(float(log_density), abs=1e-9)
    assert family.log_hazard(x, *parameters) == pytest.approx(
        float(log_density - log_survival), abs=1e-9
    )
    assert -float(log_survival) == pytest.approx(hazard, rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("name", "limit", "far_out", "limiting"),
    [
        ("nadarajah-haghighi", 0, (1e8, 0.7e-8), (0.7,)),
        ("power-topp-leone", 0, (2e14, 1e-7), (2.0,)),
        ("power-topp-leone", 1, (2e-8, 1e8), (2.0,)),
        ("exponentiated-weibull", 0, (2e-8, 1.0, 1e8), (2.0, 1.0)),
    ],
)
def test_a_family_approaches_its_limit_law(name, limit, far_out, limiting):
    family, x = FAMILIES[name], np.array([0.2, 0.5, 0.9])
    law = family.limits[limit].law
    for function in ("log_density", "log_survival"):
        near, there = getattr(family, function)(x, *far_out), getattr(law, function)(x, *limiting)
        np.testing.assert_allclose(near, there, atol=1e-5)


def test_a_density_that_is_not_the_survival_functions_is_caught():
    class Misprinted(OnlyTwoFunctions):
        def log_density(self, x, shape, scale):
            return np.log(shape / scale) - shape * np.log1p(x / scale)

    with pytest.raises(InputError, match="density and survival function disagree"):
        check_family(Misprinted(), (2.0, 3.0))


@pytest.mark.parametrize("by_identities", [False, True])
def test_single_precision_is_accurate_on_every_kind_of_cpu(monkeypatch, by_identities):
    monkeypatch.setattr(arrays, "BY_IDENTITIES", by_identities)
    x = np.geomspace(1e-30, 80, 5000).astype(np.float32)
    for function in (arrays.expm1, arrays.log1p, arrays.neg_log1mexp):
        assert function(x).dtype == np.float32
        np.testing.assert_allclose(function(x), function(x.astype(float)), rtol=1e-6)
    np.testing.assert_allclose(arrays.expm1(-x), np.expm1(-x.astype(float)), rtol=1e-6)
    with np.errstate(all="ignore"):
        assert arrays.neg_log1mexp(np.float32([0, 200, np.inf])).tolist() == [np.inf, 0, 0]


def test_a_formula_that_overflows_upwards_far_in_the_tail_is_still_a_law():
    class PowerGamma(Family):
        parameters = ("power",)

        def log_survival(self, x, power):
            return np.log1p(x**power + x ** (2 * power) / 2) - x**power

        def log_density(self, x, power):
            return np.log(power / 2) + (3 * power - 1) * np.log(x) - x**power

    check_family(PowerGamma(), [1.2])
    assert PowerGamma().quantile(0.7, 1.2) == pytest.approx(stats.gamma(3).ppf(0.7) ** (1 / 1.2))


def test_the_moment_exponential_quantiles_are_scipys_gamma_quantiles():
    family, p = FAMILIES["exponentiated-moment-exponential"], np.geomspace(1e-200, 0.999, 2000)
    assert family.quantile(p, 1, 3) == pytest.approx(stats.gamma.ppf(p, 2, scale=3), 1e-12, 0)
    late = family.time_at(-np.log(p), 1, 3)
    assert late == pytest.approx(stats.gamma.isf(p, 2, scale=3), 1e-12, 0)
    with np.errstate(all="ignore"):
        assert family.quantile(np.array([0.0, 1.0]), 1, 3).tolist() == [0, np.inf]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("dtype", "error"), [(np.float64, 1e-13), (np.float32, 2e-5)])
def test_the_weibull_baseline_holds_where_its_hazard_underflows(dtype, error):
    z, zero = np.array([-5000, -750, -100, -79, -77, -20, 0, 3], dtype), dtype(0)
    q, log_slope, _ = FAMILIES["exponentiated-weibull"].baseline(z, zero, zero)
    exact = [-log(-mpmath.expm1(-exp(x))) for x in z.tolist()]
    slopes = [x - exp(x) + each for x, each in zip(z.tolist(), exact, strict=True)]
    assert q == pytest.approx(np.array(exact, float), rel=error, abs=1e-16)
    assert log_slope == pytest.approx(np.array(slopes, float), abs=error)
