"""`reprotables.fit` against answers found independently."""

import numpy as np
import pytest
from engine import Rate
from fits import limits, said, values
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, signal, special, stats

import reprotables as rt
from reprotables.fitting.chains import mixing_of
from reprotables.lifetimes import FAMILIES
from reprotables.likelihood.maximise import maximise
from reprotables.likelihood.objective import objective

pytestmark = pytest.mark.filterwarnings("error")

TIMES = np.sort(3 * np.random.default_rng(5).weibull(1.6, 30))
REMOVED = np.resize([1, 0, 0], 30)
SAMPLE = rt.Sample.of(TIMES, REMOVED)
EXPOSURE = TIMES @ (1 + REMOVED)
FEW = rt.Sample.of([1, 2, 3, 4, 5, 6], removed=[0] * 5 + [100], failed=[1] * 5 + [0])
quick = settings(derandomize=True, max_examples=15, deadline=None, database=None)


def test_the_exponential_fit_has_closed_forms():
    scale, z = EXPOSURE / 30, stats.norm.ppf(0.95)
    found = values(SAMPLE, "exponential", at=2, level=0.9, interval=["wald", "profile"])
    survival, se = np.exp(-2 / scale), scale / 30**0.5
    assert found["mle", "scale", "estimate"] == pytest.approx(scale, rel=1e-7)
    assert limits(found, "wald", "scale") == pytest.approx([scale - z * se, scale + z * se])
    assert found["mle", "survival", "se"] == pytest.approx(survival * 2 / scale / 30**0.5)
    assert found["mle", "hazard", "estimate"] == pytest.approx(1 / scale)
    ratio = scale / np.array(limits(found, "profile", "scale"))
    assert 60 * (ratio - 1 - np.log(ratio)) == pytest.approx([z * z] * 2)

    result, height = rt.fit(SAMPLE, "exponential"), -30 * np.log(scale) - 30
    expected = [height, 2 - 2 * height, np.log(40) - 2 * height]
    assert [result.log_likelihood, result.aic, result.bic] == pytest.approx(expected)
    assert np.isnan(result.ks_p_value)


@pytest.mark.parametrize(
    ("family", "law"),
    [
        ("weibull", stats.weibull_min),
        ("gamma", stats.gamma),
        ("loglogistic", stats.fisk),
        ("scipy:invgauss", stats.invgauss),
    ],
)
def test_censored_fits_agree_with_scipy(family, law):
    data = stats.CensoredData(TIMES, right=np.repeat(TIMES, REMOVED))
    shape, _, scale = law.fit(data, floc=0)
    found = rt.fit(SAMPLE, family).estimates.query("measure == 'estimate'").value
    assert list(found) == pytest.approx([shape, scale], rel=1e-3)


def test_the_ks_test_of_a_complete_sample_is_scipys():
    result, test = rt.fit(TIMES, "exponential"), stats.kstest(TIMES, "expon", (0, TIMES.mean()))
    assert [result.ks_distance, result.ks_p_value] == pytest.approx([test.statistic, test.pvalue])


def test_spacings_with_tied_times_agree_with_direct_optimisation():
    times = np.array([1.0, 2, 2, 2, 3, 5, 5, 8])

    def loss(free):
        law = stats.weibull_min(np.exp(free[0]), scale=np.exp(free[1]))
        gaps = np.diff([0, *law.cdf(np.unique(times)), 1])
        return -np.log(gaps).sum() - law.logpdf([2, 2, 5]).sum()

    best = optimize.minimize(loss, [0, 1], method="Nelder-Mead", options={"xatol": 1e-7}).x
    found = values(times, "weibull", method="mps")
    estimates = [found["mps", name, "estimate"] for name in ("shape", "scale")]
    assert estimates == pytest.approx(np.exp(best), rel=1e-5)


def test_stochastic_em_settles_at_the_mle():
    found = values(SAMPLE, "weibull", method=["mle", "sem"])
    for name in ("shape", "scale"):
        gap = found["sem", name, "estimate"] - found["mle", name, "estimate"]
        assert 0 < abs(gap) < 0.1 * found["mle", name, "se"]


@pytest.mark.parametrize(("posterior", "in_sds"), [("quadrature", 1e-3), ("mcmc", 0.04)])
def test_a_conjugate_posterior(posterior, in_sds):
    """The chains' effective size is over 10,000, so 0.04 sd is four Monte Carlo errors."""
    shape, rate = 3 + 30, 2 + EXPOSURE
    exact, kinds = stats.gamma(shape, scale=1 / rate), ["hpd", "equal-tail"]
    options = {"prior": "gamma(3,2)", "linex": 10, "interval": kinds, "posterior": posterior}
    found, error = values(SAMPLE, Rate, method="bayes", **options), in_sds * exact.std()
    assert found["bayes-se", "rate", "estimate"] == pytest.approx(exact.mean(), abs=error)
    assert found["bayes-se", "rate", "estimate"] != pytest.approx(30 / EXPOSURE, abs=error)
    assert found["bayes-se", "rate", "se"] == pytest.approx(exact.std(), abs=error)
    linex = shape * np.log1p(10 / rate) / 10
    assert found["bayes-linex", "rate", "estimate"] == pytest.approx(linex, abs=error)
    assert limits(found, "equal-tail", "rate") == pytest.approx(exact.interval(0.95), abs=3 * error)
    below = optimize.brentq(lambda p: np.diff(exact.pdf(exact.ppf([p, p + 0.95])))[0], 1e-4, 0.04)
    shortest = exact.ppf([below, below + 0.95])
    assert limits(found, "hpd", "rate") == pytest.approx(shortest, abs=6 * error)


def test_lindley_has_its_closed_form_and_admits_a_poor_approximation():
    mle = 30 / EXPOSURE
    found = values(SAMPLE, Rate, method="lindley", prior={"rate": rt.Gamma(3, 2)})
    assert found["lindley-se", "rate", "estimate"] == pytest.approx(mle * (1 + (3 - 2 * mle) / 30))
    assert said(rt.fit(SAMPLE, Rate, method="lindley", prior="gamma(40,40)"), "poor approximation")
    broken = rt.fit(SAMPLE, Rate, method="lindley", prior="gamma(1,1000)")
    assert broken.estimates.empty
    assert said(broken, "breaks down")


def test_the_default_lognormal_posterior_is_students():
    logs = np.log(TIMES[::3])
    exact = stats.t(9, logs.mean(), stats.sem(logs))
    found = values(TIMES[::3], "lognormal", method="bayes", posterior="quadrature")
    assert found["bayes-se", "mu", "se"] == pytest.approx(exact.std(), rel=1e-4)
    assert limits(found, "hpd", "mu") == pytest.approx(exact.interval(0.95), abs=0.01 * exact.std())


@pytest.mark.parametrize("unit", [1e-6, 1e12])
def test_every_method_follows_a_change_of_time_unit(unit):
    def fitted(factor):
        sample = rt.Sample.of(factor * TIMES, REMOVED)
        methods = ["mle", "mps", "lindley", "bayes"]
        return values(sample, "weibull", method=methods, at=2 * factor, posterior="quadrature")

    before, after = fitted(1), fitted(unit)
    powers = {"scale": 1, "hazard": -1}
    undone = {key: value / unit ** powers.get(key[1], 0) for key, value in after.items()}
    for key, value in before.items():  # the width of an HPD interval is flat at its minimum
        assert undone[key] == pytest.approx(value, rel=3e-3 if key[0] == "hpd" else 1e-5), key


@quick
@given(
    st.lists(st.integers(1, 999), min_size=3, max_size=12, unique=True),
    st.sampled_from(["weibull", "gamma", "loglogistic", "lognormal", "eme", "ier"]),
    st.sampled_from([1e-6, 1e12]),
)
def test_the_likelihood_moves_with_the_unit_by_its_jacobian(times, family, unit):
    times = [*times, 2000]
    before, after = (rt.fit(np.multiply(times, x), family).log_likelihood for x in (1, unit))
    assert after == pytest.approx(before - len(times) * np.log(unit), abs=1e-5)


@quick
@given(st.floats(0.01, 0.99), st.integers(1, 8), st.sampled_from(sorted(FAMILIES)))
def test_one_failure_time_determines_one_parameter_at_most(time, count, family):
    result = rt.fit([time] * count, family)
    assert result.estimates.empty == (family != "exponential")
    assert said(result, "no finite") == np.isnan(result.aic) == result.estimates.empty


def test_the_maximiser_itself_finds_no_maximum_in_tied_times():
    cases = [("gamma", [0.5] * 3), ("lognormal", [0.5] * 3), ("weibull", [0.3])]
    found = [maximise(objective(FAMILIES[name], rt.Sample.of(x))).exists[0] for name, x in cases]
    assert not any(found)


@pytest.mark.parametrize(
    ("data", "family", "words"),
    [
        (rt.Sample.of([1, 2], removed=3, failed=0), "weibull", "no failures"),
        ([0.3], "weibull", "only one failure"),
        ([0.5] * 3, "gamma", "concentrated at 0.5"),
        ([8, 9, 10, 11, 12], "nh", "Gompertz limit"),
        ([8, 9, 10, 11, 12], "scipy:lomax", "c goes to infinity"),
    ],
)
def test_a_sample_without_a_maximum_names_the_limit(data, family, words):
    result = rt.fit(data, family, method=["mle", "sem", "lindley"])
    assert result.estimates.empty
    assert said(result, words)


def test_a_standard_error_is_right_or_absent_where_rounding_rules():
    for spread in np.geomspace(1e-2, 1e-7, 11):
        found = values(1 + spread * np.array([1, 2, 3, 4, 7]), "gamma")
        assert found or spread < 1e-3
        if found:
            ratio = found["mle", "shape", "se"] / found["mle", "shape", "estimate"]
            assert ratio == pytest.approx((2 / 5) ** 0.5, rel=0.05)


def test_nadarajah_haghighi_under_very_heavy_censoring():
    sample = rt.Sample.of([1, 10, 100, 1000, 2000], [0, 0, 0, 0, 5000], [1, 1, 1, 1, 0])
    assert rt.fit(sample, "nh").estimates.value[0] == pytest.approx(1.01e-4, rel=0.01)


def test_five_failures_among_a_hundred_survivors():
    def score(k):
        weights = (FEW.failed + FEW.removed) * FEW.times**k
        return 1 / k + np.log(120) / 5 - np.average(np.log(FEW.times), weights=weights)

    found = values(FEW, "weibull", method=["mle", "mps"], at=3)
    assert found["mle", "shape", "estimate"] == pytest.approx(optimize.brentq(score, 0.1, 9))
    assert np.isfinite(list(found.values())).all()


@pytest.mark.parametrize("posterior", ["quadrature", "mcmc"])
@pytest.mark.parametrize(
    ("data", "family", "prior"),
    [
        (SAMPLE, "nh", None),
        (SAMPLE, "weibull", "flat"),
        (SAMPLE, "scipy:invgauss", None),
        ([0.5] * 3, "weibull", None),
        ([0.5] * 4, "lognormal", "sigma=gamma(2,1)"),
        (rt.Sample.of([1, 2], removed=3, failed=0), "exponential", None),
    ],
)
def test_an_improper_posterior_is_not_summarised(data, family, prior, posterior):
    result = rt.fit(data, family, method=["bayes", "lindley"], prior=prior, posterior=posterior)
    assert result.estimates.empty
    assert said(result, "improper")


def test_a_proper_prior_needs_no_failures():
    sample = rt.Sample.of([1, 2], removed=3, failed=0)
    found = values(sample, Rate, method="bayes", prior="gamma(2,1)", posterior="quadrature")
    assert found["bayes-se", "rate", "estimate"] == pytest.approx(2 / (1 + 9), rel=1e-5)


@pytest.mark.parametrize("options", [{"posterior": "quadrature"}, {"draws": 1000}])
@pytest.mark.parametrize("failures", [1, 2, 3])
def test_only_the_moments_that_exist_are_reported(failures, options):
    """The posterior is inverse gamma: its moments below the number of failures, and no LINEX."""
    found = values(TIMES[:failures], "exponential", method="bayes", linex=-1, **options)
    assert (("bayes-se", "scale", "estimate") in found) == (failures > 1)
    assert (("bayes-se", "scale", "se") in found) == (failures > 2)
    assert ("bayes-linex", "scale", "estimate") not in found
    assert ("hpd", "scale", "upper") in found


def test_a_weibull_scale_without_a_mean_keeps_its_interval():
    result = rt.fit(FEW, "weibull", method="bayes", interval="equal-tail", posterior="quadrature")
    assert said(result, "posterior mean of scale is infinite")
    scale = result.estimates.query("target == 'scale'")
    assert list(scale.measure) == ["lower", "upper"]

    k = np.geomspace(1e-4, 30, 2000)  # given the shape k, scale^-k is gamma
    exposure = ((FEW.failed + FEW.removed) * FEW.times**k).sum(axis=0)
    weight = k**4 * 120**k / exposure**5
    shares = [
        np.average(special.gammaincc(5, exposure / x**k), weights=weight) for x in scale.value
    ]
    assert shares == pytest.approx([0.025, 0.975], abs=1e-3)


def test_the_effective_size_of_autoregressive_chains():
    draws = signal.lfilter([1], [1, -0.8], np.random.default_rng(1).normal(size=(8, 10_000)))
    size, r_hat = mixing_of(draws)
    assert size == pytest.approx(draws.size * 0.2 / 1.8, rel=0.15)  # its error is about 4%
    assert r_hat < 1.01
    draws[0] += 3
    size, r_hat = mixing_of(draws)
    assert size < 100
    assert r_hat > 1.1


def test_a_family_that_is_not_one_law_is_refused():
    class Wrong(Rate):
        def log_survival(self, x, rate):
            return -2 * rate * x

    with pytest.raises(rt.InputError, match="density and survival function disagree"):
        rt.fit(SAMPLE, Wrong)
    with pytest.raises(rt.InputError, match="negative lifetimes"):
        rt.fit(SAMPLE, rt.ScipyFamily(stats.norm))


def test_a_hundred_thousand_rows():
    times = 50 * np.random.default_rng(0).weibull(1.4, 100_000)
    found = values(rt.Sample.of(np.minimum(times, 80), times > 80, times <= 80), "weibull")
    for name, truth in {"shape": 1.4, "scale": 50}.items():
        assert abs(found["mle", name, "estimate"] - truth) < 4 * found["mle", name, "se"]
