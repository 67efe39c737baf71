"""The product form of a Weibull baseline's likelihood, and the chains that run on it."""

import numpy as np
import pytest
from engine import draw, rng
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import reprotables as rt
from reprotables.lifetimes import as_family
from reprotables.likelihood.objective import objective
from reprotables.likelihood.products import product_likelihood
from reprotables.likelihood.starts import starting_point
from reprotables.posterior.density import Posterior
from reprotables.posterior.walkers import ByProducts

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
SHAPES = {"ew": None, "exponentiated-exponential": 1, "exponentiated-rayleigh": 2, "ier": -2}
GIBBS, TRUTH = rt.Gibbs(300, 100), (1.7, 1.5, 0.9)


def by_scipy(name, sample, power, rate, shape=None):
    """The inverted law is the law of 1 / x, so its two tails change places."""
    shape = SHAPES[name] or shape
    times, above, below = sample.times, sample.removed, sample.unobserved
    if shape < 0:
        times, above, below = 1 / times, below, above
    law = stats.exponweib(power, abs(shape), scale=rate ** (-1 / abs(shape)))
    return (law.logpdf(times) + above * law.logsf(times) + below * law.logcdf(times)).sum(axis=0)


@pytest.mark.parametrize("name", SHAPES)
@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    removals=st.lists(st.sampled_from([0, 0, 1, 1, 4]), min_size=2, max_size=11),
    plain=st.sampled_from([0, 60]),
    unobserved=st.sampled_from([0, 1, 3]),
)
def test_its_heights_are_scipys(name, removals, plain, unobserved):
    family, removals = as_family(name), removals + [0] * plain
    failures, truth = len(removals) + unobserved, TRUTH[: len(family.parameters)]
    plan = rt.GeneralProgressive(failures + sum(removals), failures, unobserved, removals)
    sample = draw(name, truth, plan, 5)
    points = np.log(truth)[:, None] + rng().normal(0, 0.15, (len(truth), 4))
    found = product_likelihood(objective(family, sample))(np.float32(points[..., None] + [0] * 5))
    exact = np.array([by_scipy(name, sample, *point) for point in np.exp(points.T)])
    assert found - found[0] == pytest.approx(exact - exact[0], abs=2e-3)
    assert np.abs(exact - exact[0]).max() > 0.05


def posterior_of(name, truth, plan, prior, kind="likelihood", samples=100):
    target = objective(as_family(name), draw(name, truth, plan, samples), kind)
    return Posterior(target, (prior,) * len(truth), starting_point(target))


def walker_of(posterior):
    return ByProducts.if_suited(posterior, posterior.mode())


def with_and_without(posterior, monkeypatch, engine=GIBBS):
    assert walker_of(posterior)
    quick = engine.run(posterior, rng()).draws
    with monkeypatch.context() as patched:
        patched.setattr(ByProducts, "if_suited", lambda *_: None)
        return quick, engine.run(posterior, rng()).draws


@pytest.mark.parametrize(
    ("name", "truth", "plan"),
    [
        ("ew", TRUTH, rt.Progressive(30, 10, "1*9, 11")),
        ("ew", TRUTH, rt.Complete(30)),
        ("ier", (1.5, 1), rt.GeneralProgressive(50, 35, 10, "15, 0*24")),
    ],
)
def test_its_chains_take_the_same_paths_as_the_general_ones(name, truth, plan, monkeypatch):
    posterior = posterior_of(name, truth, plan, rt.Gamma(2, 1.5))
    quick, general = with_and_without(posterior, monkeypatch)
    is_same = np.abs(quick - general).max(axis=(0, 2)) < 1e-3
    assert is_same.mean() > 0.9  # rounding decides a move now and then
    assert np.ptp(general, axis=2).min() > 0.1


def test_a_chain_whose_power_runs_far_out_goes_on_in_the_general_form():
    posterior = posterior_of("ier", (1.5, 1), rt.TypeII(20, 15), rt.Gamma(0, 0))
    walker = walker_of(posterior)
    walker.free[:, 0, 0] = 40, 3  # where the rounding in the product would swamp the height
    start, no_step = walker.free.copy(), np.zeros_like(walker.free)
    walker.sweep(no_step, no_step, np.empty(no_step.shape, bool))
    exact = posterior.objective(start.astype(float))
    assert walker.height == pytest.approx(exact, rel=1e-4, abs=1e-3)
    rough = product_likelihood(posterior.objective)
    error = (rough(start) - exact) - (rough(no_step) - posterior.objective(1.0 * no_step))
    assert abs(error[0, 0]) > 1000 and np.abs(error[0, 1:]).max() < 0.01


@pytest.mark.parametrize(
    "change",
    [
        {"plan": rt.TypeI(30, 1.0)},
        {"plan": rt.Progressive(60, 30, "1*30")},
        {"prior": rt.Gamma(2, 1, upper=9)},
        {"prior": rt.InverseGamma(2, 1)},
        {"kind": "spacings"},
        {"samples": 20},
        {"name": "eme"},
        {"truth": (3e4, 10), "prior": rt.Gamma(0, 0)},
    ],
    ids=str,
)
def test_any_other_posterior_keeps_the_general_form(change):
    usual = {"name": "ier", "truth": (1.5, 1), "plan": rt.TypeII(50, 40), "prior": rt.Gamma(2, 1)}
    assert walker_of(posterior_of(**usual))
    assert walker_of(posterior_of(**usual | change)) is None
