"""A user's law whose likelihood often levels off along a ridge, with rounding noise on it."""

import numpy as np
import pytest
from engine import draw, estimate, rng

import reprotables as rt
from reprotables.likelihood.existence import confirmed
from reprotables.likelihood.maximise import maximise
from reprotables.likelihood.objective import objective

TRUTH = (3.0, 2.0, 1.0)


class Harris(rt.Family):
    parameters = ("t", "k", "rate")

    def log_survival(self, x, t, k, rate):
        return (np.log(t) - np.log1p((t - 1) * np.exp(-k * rate * x))) / k - rate * x

    def log_density(self, x, t, k, rate):
        bend = np.log1p((t - 1) * np.exp(-k * rate * x))
        return np.log(rate) + np.log(t) / k - rate * x - (1 + 1 / k) * bend


@pytest.fixture(scope="module")
def maximum():
    sample = draw(Harris, TRUTH, rt.Complete(60), 300, seed=1)
    with np.errstate(all="ignore"):
        return confirmed(maximise(objective(Harris(), sample), TRUTH))


def test_a_point_on_the_way_to_the_gompertz_law_is_no_estimate(maximum):
    t, k, _ = maximum.peak.point
    on_the_way = (t > np.log(1e4)) & (k < np.log(1e-3))
    assert on_the_way.sum() > 5 and maximum.exists.mean() > 0.6
    assert not maximum.exists[on_the_way].any()


def test_a_proper_prior_gives_a_posterior_wherever_the_search_ended(maximum):
    farthest = np.argsort(-np.abs(maximum.peak.point).max(axis=0))[:6]
    sample, shapes = maximum.objective.sample[farthest], (6, 4, 2)
    priors = {name: rt.Gamma(x, 2) for name, x in zip(Harris.parameters, shapes, strict=True)}
    found = estimate(rt.Bayes(priors), Harris, sample)["bayes-se", "t", "estimate"]
    draws = rng().gamma(shapes, 0.5, (40_000, 3)).T
    for times, mean in zip(sample.times.T, found, strict=True):
        height = Harris().log_density(times[:, None], *draws).sum(axis=0)
        weight = np.exp(height - height.max())
        weight /= weight.sum()
        expected = weight @ draws[0]
        assert abs(mean - expected) < 4 * np.sqrt(weight**2 @ (draws[0] - expected) ** 2)
