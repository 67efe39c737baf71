"""Losses, priors, E-Bayes and Tierney-Kadane, against the closed forms of the exponential law."""

import numpy as np
import pytest
from engine import Rate, draw, estimate
from fits import values
from scipy import integrate, special, stats

import reprotables as rt

M, PRIOR = 8, rt.Gamma(2, 1)
SAMPLES = draw(Rate, [0.5], rt.TypeII(20, M), 12)
EXPOSURE = (SAMPLES.times * (SAMPLES.failed + SAMPLES.removed)).sum(axis=0)
SHAPE, RATE, MLE = M + 2, EXPOSURE + 1, M / EXPOSURE
LOSSES = {
    rt.GeneralEntropy(1.5): (special.gamma(SHAPE) / special.gamma(SHAPE - 1.5)) ** (1 / 1.5) / RATE,
    rt.GeneralEntropy(-2, "precautionary"): np.sqrt(SHAPE * (SHAPE + 1)) / RATE,
    rt.Balanced(rt.SquaredError(), 0.4): 0.4 * MLE + 0.6 * SHAPE / RATE,
    rt.Balanced(rt.Linex(3), 0.4): -np.log(0.4 * np.exp(-3 * MLE) + 0.6 * (1 + 3 / RATE) ** -SHAPE)
    / 3,
}


def error(found, exact):
    return np.sqrt(np.mean((found / exact - 1) ** 2))


@pytest.mark.parametrize(
    ("estimator", "tolerance"),
    [
        (rt.Bayes(PRIOR, rt.Quadrature(), [*LOSSES]), 1e-4),
        (rt.Bayes(PRIOR, rt.Metropolis(20_000, 1000), [*LOSSES]), 4 * 0.32 / 3000**0.5),
        (rt.TierneyKadane(PRIOR, [*LOSSES]), 0.004),
        (rt.Lindley(PRIOR, [*LOSSES]), 0.03),
    ],
    ids=["quadrature", "chains", "tierney-kadane", "lindley"],
)
def test_each_loss_under_each_method(estimator, tolerance):
    found = estimate(estimator, Rate, SAMPLES)
    for method, exact in zip(estimator.point_methods, LOSSES.values(), strict=True):
        assert error(found.of(method), exact) < tolerance
        assert error(SHAPE / RATE, exact) > 0.04  # the posterior mean is told apart


def test_tierney_kadane_is_its_own_formula_and_not_the_exact_mean():
    found = estimate(rt.TierneyKadane(PRIOR), Rate, SAMPLES).of("tk-se")
    formula = SHAPE / RATE * (SHAPE / (SHAPE - 1)) ** (SHAPE - 0.5) / np.e
    assert error(found, formula) < 1e-6 and error(found, SHAPE / RATE) > 5e-4


def test_tierney_kadane_for_two_parameters_of_which_one_is_real():
    sample = draw("lognormal", (0.05, 0.8), rt.TypeII(60, 45), 5)
    prior = {"mu": rt.Normal(0.5, 0.5), "sigma": rt.Gamma(2, 1)}
    exact = estimate(rt.Bayes(prior), "lognormal", sample, at=1.5)
    found = estimate(rt.TierneyKadane(prior), "lognormal", sample, at=1.5).of("tk-se")
    ml = estimate(rt.MaximumLikelihood(), "lognormal", sample, at=1.5).of("mle")
    gaps = [
        np.abs((x - exact.of("bayes-se")) / exact.of("bayes-se", "se")).max() for x in (found, ml)
    ]
    assert gaps[0] < 0.02 < 0.2 < gaps[1]


def test_lindley_on_the_spacings_has_its_own_name_and_centre():
    sample, prior = draw("weibull", (1.5, 2), rt.TypeII(100, 80), 5), rt.Gamma(1, 0.5)
    exact = estimate(rt.Bayes(prior, objective="spacings"), "weibull", sample)
    found = estimate(rt.Lindley(prior, objective="spacings", tag="mps"), "weibull", sample)
    plain = estimate(rt.Lindley(prior), "weibull", sample).of("lindley-se")
    gaps = [
        np.abs((x - exact.of("bayes-se")) / exact.of("bayes-se", "se")).max()
        for x in (found.of("lindley-mps-se"), plain)
    ]
    assert gaps[0] < 0.03 < 0.2 < gaps[1]


@pytest.mark.parametrize(
    "hyperprior", [rt.Uniform(0, 6), stats.triang(0, 0, 6)], ids=["flat", "falling"]
)
def test_e_bayes(hyperprior):
    bayes = rt.EBayes(rt.Gamma, [stats.beta(0.5, 2), hyperprior], [rt.SquaredError(), rt.Linex(2)])
    found, flat = estimate(bayes, Rate, SAMPLES), isinstance(hyperprior, rt.Uniform)

    def averaged(function):
        density = (stats.uniform(0, 6) if flat else hyperprior).pdf
        return (M + 0.2) * integrate.quad_vec(lambda b: function(EXPOSURE + b) * density(b), 0, 6)[
            0
        ]

    assert error(found.of("e-bayes-se"), averaged(np.reciprocal)) < 1e-4
    assert error(found.of("e-bayes-linex"), averaged(lambda rate: np.log1p(2 / rate) / 2)) < 1e-4
    assert error(found.of("e-bayes-se"), (M + 0.2) / (EXPOSURE + (3 if flat else 2))) > 4e-3


def test_the_inverse_gamma_prior_is_conjugate_for_a_scale():
    found = estimate(rt.Bayes(rt.InverseGamma(3, 4)), "exponential", SAMPLES).of("bayes-se")
    assert error(found, (EXPOSURE + 4) / (M + 2)) < 1e-4 < 0.01 < error(found, EXPOSURE / M)


def test_a_uniform_prior_cuts_a_gamma_posterior():
    def mass(shape):
        return np.diff(stats.gamma(shape).cdf(np.outer([0.4, 0.9], EXPOSURE)), axis=0)[0]

    exact = (M + 1) / EXPOSURE * mass(M + 2) / mass(M + 1)
    assert (
        error(estimate(rt.Bayes(rt.Uniform(0.4, 0.9)), Rate, SAMPLES).of("bayes-se"), exact) < 1e-4
    )
    typed = values(SAMPLES[:1], Rate, method="bayes", prior="uniform(0.4,0.9)")
    assert typed["bayes-se", "rate", "estimate"] == pytest.approx(exact[0], 1e-4)
    assert error((M + 1) / EXPOSURE, exact) > 0.05


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rt.Bayes(PRIOR, losses=[rt.GeneralEntropy(0)]), "other than 0"),
        (lambda: rt.Bayes(PRIOR, losses=[rt.Balanced(rt.Linex(1), 2)]), "from 0 to 1"),
        (lambda: rt.Bayes(rt.Uniform(2, 1)), "above 2"),
        (lambda: rt.Bayes(rt.Uniform(-2, -1)), "no room"),
        (lambda: rt.EBayes(rt.Gamma, [1, 2]), "at least one constant"),
        (lambda: rt.EBayes(rt.Gamma, ["beta", 2]), "a Uniform or a law of SciPy"),
        (lambda: rt.Lindley(PRIOR, objective="mps"), "unknown objective"),
        (lambda: rt.Bootstrap(100, ["bca"]), "unknown bootstrap interval"),
    ],
)
def test_a_wrong_setting_is_named(make, message):
    with pytest.raises(rt.InputError, match=message):
        rt.Study(family=Rate, truth={"rate": 1}, designs=[rt.Complete(5)], estimators=[make()])


def test_lindley_gives_no_entropy_estimate_from_a_negative_moment():
    sample, prior = rt.Sample.of([0.5, 1.0, 1.5]), rt.Gamma(12, 1)
    found = estimate(rt.Lindley(prior, [rt.GeneralEntropy(1)]), Rate, sample)
    # At the MLE of 1, E[1/rate] is 1 + (1 - (12 - 1 - 1) - 1) / 3 by the formula.
    assert np.isnan(found["lindley-entropy", "rate", "estimate"]).all()
    milder = estimate(rt.Lindley(rt.Gamma(3, 1), [rt.GeneralEntropy(1)]), Rate, sample)
    assert milder["lindley-entropy", "rate", "estimate"] == pytest.approx(1 / (1 - 1 / 3), 1e-4)
