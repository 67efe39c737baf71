"""The recipes of nh-t2phc, against the rules that they are said to follow."""

import numpy as np
import pytest
from engine import ROOT, draw, modules_of, rng
from scipy import optimize

import reprotables as rt
from reprotables.likelihood.maximise import maximise
from reprotables.likelihood.objective import objective
from reprotables.report.output import open_audit
from reprotables.results.cells import Cell

MODULES = modules_of("nh-t2phc")
LAW, RECIPES = rt.as_family("nh"), MODULES["recipes"]
PLANS = {label: case.plan for label, case in rt.load_study("nh-t2phc").cases.items()}


def samples(label, count):
    plan = PLANS[label]
    return draw("nh", (1.5, 0.5), plan, count), plan.planned.m, plan.time


def test_the_simplex_stops_where_rs_does_on_rosenbrocks_function():
    """R's optim(c(-1.2, 1), f) ends at (1.000260, 1.000506)."""
    found = MODULES["optimiser"]["minimise"](lambda _: optimize.rosen, (-1.2, 1.0), 1)
    assert found[:, 0] == pytest.approx([1.000260, 1.000506], abs=1e-6)


def test_the_recycled_likelihood_is_the_sum_that_repeats_the_shorter_list():
    sample, r, time = samples("n=50;r=20;q=80;scheme=III", 30)
    other = samples("n=50;r=20;q=40;scheme=III", 30)
    seen = set()
    for drawn, end in ((sample, time), (other[0], other[2])):
        found = objective(LAW, RECIPES["recycled"](drawn, r, end))(np.zeros((2, 1, 30)))[0]
        for column, value in enumerate(found):  # at α = λ = 1, ln f = ln S = -x
            x = drawn.times[drawn.failed[:, column] > 0, column]
            k = len(x) - r
            pairs = sum(x[j % r] + x[r + j % k] + k * end for j in range(max(r, k))) if k else 0
            assert -value == pytest.approx(pairs or x.sum() + 30 * x[-1])
            seen.add(np.sign(k) + (k > r))
    assert seen == {0, 1, 2}


@pytest.mark.parametrize(
    ("label", "kept"),
    [("n=50;r=20;q=40;scheme=III", (302, 366)), ("n=50;r=20;q=80;scheme=II", (434, 493))],
)
def test_the_numbers_of_estimates_that_are_kept(label, kept):
    with np.errstate(all="ignore"):
        fits = RECIPES["simplex_fits"](RECIPES["recycled"](*samples(label, 2000)))
    error = np.sqrt(0.25 / 2000 + 0.25 / 4000)
    assert (fits < 20).mean(axis=1) == pytest.approx(np.array(kept) / 1000, abs=3.5 * error)


def test_the_printed_numbers_imply_those_counts():
    paper = open_audit(ROOT / "outputs", "nh-t2phc").paper
    for target, (least, most) in [("alpha", (318, 323)), ("lambda", (350, 368))]:
        cell = Cell("2a", "n=50;r=20;q=40;scheme=III", "wald", target, "ail")
        counts = MODULES["checks"]["implied_counts"](paper, cell)
        assert least - 12 <= counts.min() <= least < most <= counts.max() <= most + 12


def test_the_walks_covariance_is_the_inverse_information():
    sample = samples("n=200;r=80;q=80;scheme=I", 5)[0]
    maximum = maximise(objective(LAW, sample))
    root = MODULES["walk"]["covariance_root"](sample, *maximum.parameters())
    errors = np.array(maximum.parameters()) * maximum.peak.spread
    assert np.array([root[0], np.hypot(*root[1:])]) == pytest.approx(errors, rel=1e-3)


def test_with_full_steps_the_walk_samples_the_posterior_without_its_jacobian():
    sample = samples("n=200;r=80;q=80;scheme=I", 1)[0]
    priors = {"alpha": rt.Gamma(0.6, 1), "lambda": rt.Gamma(1e-9, 1.5)}
    exact = rt.fit(sample, "nh", method="bayes", prior=priors, posterior="quadrature").estimates
    many, start = sample.repeated(40), np.array([[1.5], [0.5]]) + np.zeros(40)
    with np.errstate(all="ignore"):
        steps = np.array([[0.4], [-0.5], [0.15]]) + np.zeros(40)
        means = MODULES["walk"]["walk"](LAW, many, start, steps, rng())[0]
    expected = exact.query("measure == 'estimate'").value.to_numpy()
    assert np.abs((means.mean(axis=1) - expected) / means.std(axis=1) * 40**0.5).max() < 4


def test_the_two_losses_contradict_each_other():
    found = open_audit(ROOT / "outputs", "nh-t2phc").comparisons
    wrong_side = {c[2:] for c, x in found.items() if "wrong side" in x.reason}
    assert wrong_side == {("bayes-linex", "survival", "mean")}
    assert sum("wrong side" in x.reason for x in found.values()) == 18
    squares = {c.design for c, x in found.items() if "mean square" in x.reason}
    assert squares == {"n=100;r=40;q=40;scheme=II", "n=200;r=80;q=40;scheme=III"}
