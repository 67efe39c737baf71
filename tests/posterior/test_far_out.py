"""Posteriors with far tails, far modes, or values that single precision cannot hold."""

import numpy as np
import pytest
from engine import draw, estimate, rng
from fits import said
from scipy import special

import reprotables as rt
from reprotables.estimators.estimator import Batch
from reprotables.lifetimes import as_family
from reprotables.targets import as_targets

from battery.literature import LinearHazard, RateWeibull


def of_target(estimator, family, sample, target):
    family = as_family(family)
    batch = Batch(family, sample, as_targets(family, [target]))
    with np.errstate(all="ignore"):
        return {key[2]: x for key, x in estimator.estimate(batch, rng()).items() if key[1]}


def test_the_mean_life_of_a_weibull_law_is_that_of_the_bulk():
    sample = draw("weibull", (1.5, 2), rt.TypeII(20, 10), 5)
    found = of_target(rt.Bayes(rt.Gamma(2, 1)), "weibull", sample, rt.MeanLife())["estimate"]
    shape, scale = np.meshgrid(np.geomspace(0.25, 12, 300), np.geomspace(0.3, 30, 300))
    for x, mean in zip(sample.times.T, found, strict=True):
        z = shape * np.log(x[:, None, None] / scale)
        height = (np.log(shape) + z - np.exp(z)).sum(axis=0) - 10 * np.exp(z[-1])
        weight = np.exp(height - shape - scale) * (shape * scale) ** 2
        life = scale * special.gamma(1 + 1 / shape)
        assert mean == pytest.approx(np.average(life, weights=weight), rel=3e-3)


@pytest.mark.parametrize(("failures", "has"), [(1, []), (2, ["estimate"]), (5, ["estimate", "se"])])
def test_a_moment_that_is_infinite_is_withheld(failures, has):
    """The posterior of the scale is inverse gamma, with moments below the number of failures."""
    sample = draw("exponential", (3,), rt.TypeII(10, failures), 4)
    found = of_target(rt.Bayes(rt.Gamma(0, 0)), "exponential", sample, "scale")
    assert [x for x in ("estimate", "se") if not np.isnan(found[x]).all()] == has
    assert np.isfinite(found["upper"]).all()
    if has:
        exposure = ((1 + sample.removed) * sample.times).sum(axis=0)
        np.testing.assert_allclose(found["estimate"], exposure / (failures - 1), rtol=3e-3)


@pytest.mark.parametrize("theta", [1e10, 1e14, 1e20])
def test_a_prior_far_from_the_data_still_gives_its_posterior(theta):
    sample = draw("ier", (2, theta), rt.Complete(20), 8)
    found = estimate(rt.Bayes(rt.Gamma(2, 1)), "ier", sample)
    a, b = np.meshgrid(np.geomspace(1e-3, 0.5, 200), np.geomspace(1e-4, 60, 300))
    for x, mean in zip(sample.times.T, found["bayes-se", "theta", "estimate"], strict=True):
        z = b / x[:, None, None] ** 2
        height = (np.log(a * b) - z + (a - 1) * np.log(-np.expm1(-z))).sum(axis=0) - a - b
        weight = np.exp(height - height.max()) * (a * b) ** 2
        assert mean == pytest.approx(np.average(b, weights=weight), rel=1e-3)


@pytest.mark.parametrize(("prior", "improper"), [(rt.Gamma(0, 0), 1), (rt.Gamma(1, 0), 0)])
def test_a_bound_on_one_prior_does_not_hide_that_the_posterior_is_improper(prior, improper):
    sample = draw(LinearHazard, (1, 0.3), rt.Complete(30), 4)
    bayes = rt.Bayes({"a": rt.Uniform(0.2, 5), "b": prior}, rt.Gibbs(300, 100))
    assert estimate(bayes, LinearHazard, sample).share("hpd", "improper") == improper


def test_a_mode_that_cannot_be_computed_is_a_failed_search_and_no_improper_posterior():
    sample = draw("eme", (1.5, 1e9), rt.TypeII(40, 30), 40)
    for engine in (rt.Quadrature(), rt.Gibbs(300, 100)):
        found = estimate(rt.Bayes(rt.Gamma(4, 4), engine), "eme", sample)
        assert np.isnan(found.of("bayes-se")).all()
        assert (found.share("hpd", "search-failed"), found.share("hpd", "improper")) == (1, 0)
    fitted = rt.fit(sample[:1], "eme", method="bayes", prior="gamma(4,4)")
    assert said(fitted, "the search for the posterior's mode failed")


@pytest.mark.parametrize("engine", [rt.Quadrature(), rt.Gibbs(3000, 500)])
@pytest.mark.parametrize(
    ("beta", "target"), [(1e-24, "beta"), (1e24, "beta"), (1e-44, "beta"), (1, rt.Survival(1e-3))]
)
def test_a_large_batch_gives_the_errors_and_lengths_of_one_sample(engine, beta, target):
    law, priors = "exponentiated-rayleigh", {"alpha": rt.Gamma(20, 10), "beta": rt.Gamma(0, 0)}
    sample = draw(law, (2, beta), rt.TypeII(30, 20), 1)
    alone = of_target(rt.Bayes(priors), law, sample, target)
    large = of_target(rt.Bayes(priors, engine), law, sample.repeated(100), target)
    if target == "beta":
        assert large["se"].mean() == pytest.approx(alone["se"][0], rel=0.03, abs=0)
    lengths = [np.mean(x["upper"] - x["lower"]) for x in (large, alone)]
    assert lengths[0] == pytest.approx(lengths[1], rel=0.15, abs=0) and lengths[1] > 0


def test_chains_that_have_not_mixed_are_flagged():
    def flags(rate, draws):
        estimators = [rt.Bayes(rt.Gamma(0, 0), rt.Gibbs(draws, 200))]
        truth, designs = {"shape": 1.5, "rate": rate}, [rt.Complete(30)]
        study = rt.Study(family=RateWeibull, truth=truth, designs=designs, estimators=estimators)
        return set(rt.run(study, replications=20, jobs=1).flag)

    assert flags(1e-3, 1200) == {"slow-mixing"} and flags(1, 1200) == {""}


class PlainGompertz(rt.Family):
    """Its exp(b x) - 1 is 0 for a tiny b, where the likelihood then has a huge false peak."""

    parameters = ("a", "b")

    def log_survival(self, x, a, b):
        return -a / b * (np.exp(b * x) - 1)

    def log_density(self, x, a, b):
        return np.log(a) + b * x + self.log_survival(x, a, b)


@pytest.mark.parametrize("engine", [rt.Quadrature(), rt.Metropolis(2000, 500)])
def test_a_false_peak_in_a_far_tail_is_never_summarised(engine):
    sample = draw(PlainGompertz, (1, 0.3), rt.TypeII(30, 20), 1)
    alone = of_target(rt.Bayes(rt.Gamma(1, 1)), PlainGompertz, sample, "a")
    large = of_target(rt.Bayes(rt.Gamma(1, 1), engine), PlainGompertz, sample.repeated(100), "a")
    assert large["estimate"].mean() == pytest.approx(alone["estimate"][0], rel=0.02)
    # So vague a prior reaches the false peak in double precision too.
    vague = estimate(rt.Bayes(rt.Gamma(0.05, 0.05), engine), PlainGompertz, sample.repeated(20))
    assert not (vague["bayes-se", "a", "estimate"] > 3).any()
    assert vague.share("bayes-se", "search-failed") > 0.5
