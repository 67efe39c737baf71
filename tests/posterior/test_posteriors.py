"""The posterior engines against closed forms and each other, and Lindley against both."""

import numpy as np
import pytest
from engine import Found, Rate, draw, estimate, rng, z_of_mean
from scipy import optimize, signal, stats

import reprotables as rt
from reprotables.estimators.estimator import SHIFTED, Batch
from reprotables.lifetimes import as_family
from reprotables.likelihood.objective import objective
from reprotables.likelihood.starts import starting_point
from reprotables.numerics import noise
from reprotables.numerics.arrays import shortest_window
from reprotables.posterior.density import Posterior
from reprotables.posterior.draws import _interval, effective_size
from reprotables.posterior.engine import Request
from reprotables.targets import as_targets

LOSSES = (rt.SquaredError(), rt.Linex(1.5))
FINE = rt.Quadrature(120, 25)


SAMPLE = rt.Sample.of([0.2, 0.5, 0.9, 1.4, 2.0], [3, 0, 0, 0, 2])
SHAPE, RATE = 2 + 5, 3 + 9.6  # of the conjugate posterior under Gamma(2, 3)
EXACT = stats.gamma(SHAPE, scale=1 / RATE)


def exact_hpd():
    below = optimize.brentq(lambda p: np.diff(EXACT.pdf(EXACT.ppf([p, p + 0.95])))[0], 1e-9, 0.049)
    return EXACT.ppf([below, below + 0.95])


def test_quadrature_gives_the_conjugate_posterior():
    found = estimate(rt.Bayes(rt.Gamma(2, 3), FINE, LOSSES), Rate, SAMPLE, at=2)
    means = [SHAPE / RATE, (RATE / (RATE + 2)) ** SHAPE, SHAPE / RATE]
    np.testing.assert_allclose(found.of("bayes-se"), means, rtol=1e-8)
    assert found.of("bayes-se", "se")[0] == pytest.approx(EXACT.std(), rel=1e-7)
    assert found.of("bayes-linex")[0] == pytest.approx(SHAPE * np.log1p(1.5 / RATE) / 1.5, rel=1e-8)
    limits = [found.of("hpd", end)[0] for end in ("lower", "upper")]
    np.testing.assert_allclose(limits, exact_hpd(), atol=1e-3 * EXACT.std())
    tails = estimate(rt.Bayes(rt.Gamma(2, 3), FINE, equal_tails=True), Rate, SAMPLE, level=0.9)
    limits = [tails.of("equal-tail", end) for end in ("lower", "upper")]
    np.testing.assert_allclose(limits, EXACT.ppf([0.05, 0.95]), atol=1e-3 * EXACT.std())


def test_an_infinite_linex_expectation_gives_no_estimate():
    losses = (rt.Linex(-2 * RATE, "infinite"), rt.Linex(-RATE / 4, "finite"))
    found = estimate(rt.Bayes(rt.Gamma(2, 3), FINE, losses), Rate, SAMPLE)
    assert np.isnan(found.of("bayes-infinite"))
    assert found.of("bayes-finite") == pytest.approx(-SHAPE * np.log(0.75) * 4 / RATE, rel=1e-5)


@pytest.mark.parametrize("chains", [60, 200], ids=["double", "single precision"])
@pytest.mark.parametrize("engine", [rt.Gibbs(3000, 500), rt.Metropolis(3000, 500)])
def test_chains_give_the_conjugate_posterior(engine, chains):
    found = estimate(rt.Bayes(rt.Gamma(2, 3), engine, LOSSES), Rate, SAMPLE.repeated(chains))
    assert abs(z_of_mean(found.of("bayes-se"), SHAPE / RATE)) < 4
    assert abs(z_of_mean(found.of("bayes-linex"), SHAPE * np.log1p(1.5 / RATE) / 1.5)) < 4
    # Leaving out the Jacobian of the logarithm would give this mean instead.
    assert abs(z_of_mean(found.of("bayes-se"), (SHAPE - 1) / RATE)) > 20
    mass = EXACT.cdf(found.of("hpd", "upper")) - EXACT.cdf(found.of("hpd", "lower"))
    assert (
        0.94 < mass.mean() < 0.951
    )  # the shortest window of finitely many draws is a little short
    implied = EXACT.var() / found.of("bayes-se").var(ddof=1)
    assert abs(np.log(found.share("bayes-se", "ess:rate") / implied)) < 4 * (2 / chains) ** 0.5


CASES = [
    ("ier", (1.5, 1), rt.GeneralProgressive(20, 13, 4, "7, 0*8"), rt.Gamma(1, 0.5), "likelihood"),
    ("eme", (1.5, 0.5), rt.TypeII(50, 20), rt.Gamma(4, 4), "likelihood"),
    (
        "nh",
        (1.5, 0.5),
        rt.TypeIIProgressiveHybrid(50, 20, "0*19, 30", 1.0),
        rt.Gamma(1.6, 1),
        "likelihood",
    ),
    ("ptl", (3, 2), rt.Progressive(20, 10, "1*10"), rt.Gamma(0, 0, upper=6), "spacings"),
    ("ew", (1.7, 1.5, 0.9), rt.Progressive(20, 5, "15, 0*4"), rt.Gamma(1, 1.5), "likelihood"),
]


@pytest.mark.parametrize("engine", [rt.Gibbs(3000, 1000), rt.Metropolis(3000, 1000)])
@pytest.mark.parametrize(
    ("name", "truth", "plan", "prior", "kind"), CASES, ids=[c[0] for c in CASES]
)
def test_chains_agree_with_quadrature(name, truth, plan, prior, kind, engine):
    sample = draw(name, truth, plan, 1)
    exact = estimate(rt.Bayes(prior, rt.Quadrature(48, 20), objective=kind), name, sample, at=0.6)
    found = estimate(rt.Bayes(prior, engine, objective=kind), name, sample.repeated(100), at=0.6)
    assert np.abs(z_of_mean(found.of("bayes-se"), exact.of("bayes-se"))).max() < 4
    one_by_one = isinstance(engine, rt.Gibbs) and name != "ptl"  # whose ridge is too narrow for it
    rate = 0.44 if one_by_one else 0.3
    assert found.share("bayes-se", "acceptance") == pytest.approx(rate, abs=0.1)


@pytest.mark.parametrize(
    ("name", "truth", "plan", "prior", "kind"), CASES, ids=[c[0] for c in CASES]
)
def test_the_default_grid_of_a_simulation_is_close_to_a_fine_one(name, truth, plan, prior, kind):
    sample = draw(name, truth, plan, 100)
    quick = estimate(rt.Bayes(prior, objective=kind), name, sample, at=0.6)
    fine = estimate(
        rt.Bayes(prior, rt.Quadrature(64, 22), objective=kind), name, sample[:6], at=0.6
    )
    error = (quick.of("bayes-se")[:, :6] - fine.of("bayes-se")) / fine.of("bayes-se", "se")
    assert np.abs(error).max() < 0.01
    quick_length, length = (x.of("hpd", "upper") - x.of("hpd", "lower") for x in (quick, fine))
    np.testing.assert_allclose((quick_length[:, :6] / length).mean(axis=1), 1, atol=0.03)


def test_single_precision_is_refused_where_it_would_be_wrong():
    def precision(unit):
        sample = draw("weibull", (1.5, unit), rt.Complete(20), 100)
        target = objective(as_family("weibull"), sample)
        posterior = Posterior(target, (rt.Gamma(0, 0),) * 2, starting_point(target))
        with np.errstate(all="ignore"):
            return posterior.cheapest(posterior.mode()).objective.dtype

    assert (precision(1.0), precision(1e60)) == (np.float32, np.float64)


def test_an_improper_posterior_is_reported_and_not_summarised():
    found = estimate(rt.Bayes(rt.Gamma(0, 0)), "nh", SAMPLE)
    assert np.isnan(found.of("bayes-se")).all() and found.share("bayes-se", "improper") == 1
    standing_in = estimate(rt.Bayes(rt.Gamma(0, 0), proper_prior=rt.Gamma(1, 1)), "nh", SAMPLE)
    proper = estimate(rt.Bayes(rt.Gamma(1, 1)), "nh", SAMPLE)
    np.testing.assert_array_equal(standing_in.of("bayes-se"), proper.of("bayes-se"))
    assert (standing_in.share("hpd", "improper"), proper.share("hpd", "improper")) == (1, 0)
    no_failures = estimate(rt.Bayes(rt.Gamma(0, 0)), Rate, rt.Sample.of([1.0], 5, 0))
    assert np.isnan(no_failures.of("bayes-se")) and no_failures.share("bayes-se", "improper") == 1


def test_lindley_has_its_closed_form_for_an_exponential_rate():
    mle = 5 / 9.6
    found = estimate(rt.Lindley(rt.Gamma(2, 3)), Rate, SAMPLE)
    assert found.of("lindley-se") == pytest.approx(mle + (2 * mle - 3 * mle**2) / 5, rel=1e-6)


def test_lindley_approaches_the_posterior_mean_faster_than_the_mle_does():
    gaps = []
    for n in (25, 100, 400):
        sample, prior = draw("weibull", (1.5, 2.0), rt.TypeII(n, n * 4 // 5), 10), rt.Gamma(2, 1)
        exact = estimate(rt.Bayes(prior, losses=LOSSES), "weibull", sample, at=1)
        lindley = estimate(rt.Lindley(prior, LOSSES), "weibull", sample, at=1)
        mle = estimate(rt.MaximumLikelihood(), "weibull", sample, at=1).of("mle")
        errors = [lindley.of(f"lindley-{x.name}") - exact.of(f"bayes-{x.name}") for x in LOSSES]
        gaps.append(np.abs(errors).mean() / np.abs(mle - exact.of("bayes-se")).mean())
    assert gaps[0] > 2 * gaps[1] > 4 * gaps[2]
    assert gaps[2] < 0.05


def test_bulk_noise_has_the_right_laws():
    normals, uniforms = (
        noise.normals(rng(), (200_001,)),
        np.exp(noise.log_uniforms(rng(), (200_001,))),
    )
    assert stats.kstest(normals, "norm").pvalue > 1e-3 > stats.kstest(1.03 * normals, "norm").pvalue
    assert stats.kstest(uniforms, "uniform").pvalue > 1e-3
    assert abs(z_of_mean(normals[:100_000] * normals[100_001:], 0)) < 4


def test_effective_size_of_an_autoregression():
    chains = signal.lfilter([1], [1, -0.8], rng().normal(size=(200, 8000)))
    sizes = effective_size(chains, chains.var(axis=-1))
    assert abs(z_of_mean(sizes, 8000 * (1 - 0.8) / (1 + 0.8))) < 4


def test_shortest_window():
    assert shortest_window(np.array([0.0, 5, 6, 6.5, 7, 20]), 0.5) == (5, 7)


def test_the_default_grid_is_as_good_in_a_large_batch_as_a_fine_one_for_each_sample():
    sample, prior = draw("nh", (1.5, 0.5), rt.TypeII(100, 40), 120), rt.Gamma(0.5, 0.5)

    def lengths(engine, sample):
        found = estimate(rt.Bayes(prior, engine), "nh", sample, at=1)
        return (found.of("hpd", "upper") - found.of("hpd", "lower"))[:, :20]

    usual, fine = lengths(rt.Quadrature(), sample), lengths(rt.Quadrature(90), sample[:20])
    assert usual == pytest.approx(fine, rel=0.005)


@pytest.mark.parametrize("count", [100, 999, 8000])
@pytest.mark.parametrize("memory", [0, 0.9, 0.9999])
def test_the_window_from_the_tails_alone_is_that_of_all_the_draws(count, memory):
    draws = np.exp(signal.lfilter([0.1], [1, -memory], rng().normal(size=(6, count)))).round(2)
    draws[0] = 1  # a chain that never moved
    expected = shortest_window(np.sort(draws, axis=-1), 0.95)
    assert np.array_equal(_interval(draws, 0.95, equal_tails=False), expected)


def test_a_reweighted_grid_gives_the_conjugate_posterior_of_a_nearby_prior():
    family = Rate()
    target, request = objective(family, SAMPLE), Request(as_targets(family, ["rate"]), LOSSES, 0.95)
    posterior = Posterior(target, (rt.Gamma(2, 3),), starting_point(target))
    with np.errstate(all="ignore"):
        found = FINE.under_each(posterior, [(rt.Gamma(3, 3),), (rt.Gamma(2, 5),)], request, rng())
    for each, (shape, rate) in zip(found, [(0, 0), (1, 0), (0, 2)], strict=True):
        (summary,), exact = each.targets, stats.gamma(SHAPE + shape, scale=1 / (RATE + rate))
        assert (summary.mean[0], summary.sd[0]) == pytest.approx((exact.mean(), exact.std()), 1e-6)
        assert np.ptp(exact.cdf(summary.interval)) == pytest.approx(0.95, abs=1e-4)


@pytest.mark.parametrize("replications", [5, 200])
def test_a_shifted_prior_moves_the_estimates_as_a_grid_of_its_own_would(replications):
    sample = draw("eme", (1.5, 0.5), rt.TypeII(50, 20), replications)
    family, ml = as_family("eme"), estimate(rt.MaximumLikelihood(), "eme", sample)
    batch = Batch(family, sample, as_targets(family, family.parameters), earlier=ml)
    moments, parts = rt.Elicited().moments(family, ml)
    with np.errstate(all="ignore"):
        found = Found(rt.Bayes(rt.Elicited()).estimate(batch, rng()))
    for index, shift in enumerate(np.diag(parts.std(axis=1) / replications**0.5)):
        priors = dict(zip(family.parameters, rt.Elicited.priors(moments + shift), strict=True))
        own = estimate(rt.Bayes(priors, rt.Quadrature(48, 20)), "eme", sample).of("bayes-se")
        error = found.of("bayes-se", f"estimate{SHIFTED}{index}") - own
        assert np.abs(error).max() < 0.02 * np.abs(own - found.of("bayes-se")).max()
