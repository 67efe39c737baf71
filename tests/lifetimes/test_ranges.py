"""A parameter between two ends, and a maximum at a closed one."""

from pathlib import Path

import numpy as np
import pytest
from engine import draw, estimate
from fits import said, values
from scipy import integrate, optimize, stats
from small_runs import cli

import reprotables as rt

from battery.literature import LITERATURE, LinearHazard, TransmutedRayleigh
from battery.properties import unit_of_time
from battery.trial import Trial


def with_ranges(law, **ranges):
    return type(law.__name__, (law,), {"ranges": ranges})


def boxed_fit(law, x, removed, start, bounds):
    def loss(parameters):
        heights = law.log_density(x, *parameters) + removed * law.log_survival(x, *parameters)
        return np.nan_to_num(-heights.sum(), nan=1e9, posinf=1e9)

    with np.errstate(all="ignore"):
        return optimize.minimize(loss, start, bounds=bounds, tol=1e-14), loss


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_the_mle_is_at_zero_just_where_the_slope_there_is_not_positive(unit):
    sample = draw(LinearHazard, (1 / unit, 0.1 / unit**2), rt.TypeII(50, 40), 60)
    found = estimate(rt.MaximumLikelihood(), LinearHazard, sample)
    x, weights = sample.times, 1 + sample.removed
    rate = 40 / (weights * x).sum(axis=0)
    at_zero = x.sum(axis=0) / rate <= (weights * x**2).sum(axis=0) / 2
    a, b = found.of("mle")
    assert 10 < at_zero.sum() < 40 and ((b == 0) == at_zero).all() and (b >= 0).all()
    np.testing.assert_allclose(a[at_zero], rate[at_zero], rtol=1e-5)
    assert (np.isnan(found.of("mle", "se")) == at_zero).all()
    assert found.share("mle", "at-end:b = 0") == at_zero.mean()


def test_an_end_that_is_declared_open_is_no_estimate():
    sample = draw(LinearHazard, (1, 0.1), rt.TypeII(50, 40), 20)
    closed, opened = (
        estimate(rt.MaximumLikelihood(), with_ranges(LinearHazard, b=text), sample).of("mle")[1]
        for text in ("[0, inf)", "(0, inf)")
    )
    assert (closed == 0).any() and (np.isnan(opened) == (closed == 0)).all()


@pytest.mark.parametrize("weight", [-1, 0.9])
def test_no_bounded_search_beats_a_maximum_between_two_ends(weight):
    law = TransmutedRayleigh()
    sample = draw(law, (weight, 2), rt.Complete(25), 20)
    found = estimate(rt.MaximumLikelihood(), law, sample).of("mle")
    assert (np.abs(found[0]) <= 1).all() and (weight > 0 or (found[0] == -1).any())
    for x, parameters in zip(sample.times.T, found.T, strict=True):
        for start in (-0.9, 0, 0.9):
            best, loss = boxed_fit(law, x, 0, [start, 2], [(-1, 1), (0.1, 20)])
            assert loss(parameters) < best.fun + 1e-6


def test_a_profile_from_the_end_has_the_right_deviance():
    x = np.sort(draw("weibull", (0.7, 1), rt.Complete(30), 1).times[:, 0])
    found = values(x, LinearHazard, interval=["wald", "profile"])
    assert found["mle", "b", "estimate"] == found["profile", "b", "lower"] == 0
    assert "wald" not in {key[0] for key in found}
    upper = found["profile", "b", "upper"]
    top, there = (
        boxed_fit(LinearHazard(), x, 0, [1, b], [(1e-6, 9), (b, b)])[0] for b in (0, upper)
    )
    assert 2 * (there.fun - top.fun) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-4)
    assert said(rt.fit(x, LinearHazard), "the maximum is at b = 0, an end of the range")


@pytest.mark.parametrize("engine", [rt.Quadrature(), rt.Metropolis(6000, 1000)])
def test_a_posterior_between_two_ends(engine):
    law = TransmutedRayleigh()
    sample = draw(law, (0.5, 2), rt.Complete(20), 1)
    priors = {"weight": rt.Uniform(-1, 1), "scale": rt.Gamma(2, 1)}
    runs = estimate(rt.Bayes(priors, engine), law, sample.repeated(8))[
        "bayes-se", "weight", "estimate"
    ]
    weight, scale = np.linspace(-1, 1, 201)[:, None], np.linspace(0.5, 8, 401)
    density = np.exp(law.log_density(sample.times[..., None], weight, scale).sum(axis=0))
    marginal = integrate.simpson(density * stats.gamma.pdf(scale, 2))
    expected = integrate.simpson(marginal * weight[:, 0]) / integrate.simpson(marginal)
    assert abs(runs.mean() - expected) < 4 * runs.std(ddof=1) / 8**0.5 + 2e-3


STUDY = """
import reprotables as rt
from battery.literature import LinearHazard

class Law(LinearHazard):
    ranges = {"b": "[0, inf)"}

STUDY = rt.Study(
    name="s", family=Law, truth={"a": 1, "b": 0}, designs=[rt.Complete(40)], replications=200
)
"""


def test_a_study_counts_estimates_at_the_end_in_a_share_of_their_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study.py").write_text(STUDY)
    cli("run", ".", "--jobs", 1, "--quiet")
    shown = " ".join(cli("show", "s").stdout.split())
    assert "Estimate at b = 0" in shown and "parameter's range leaves no interval" in shown
    rows = rt.run(rt.load_study("."), jobs=1).query("method == 'mle'")
    assert (rows.used == 200).all()


class Gompertz(rt.Family):
    parameters = ("a", "b")

    def log_survival(self, x, a, b):
        return -a / b * np.expm1(b * x)

    def log_density(self, x, a, b):
        return np.log(a) + b * x + self.log_survival(x, a, b)


@pytest.mark.parametrize(
    ("law", "b", "message"),
    [
        (with_ranges(Gompertz, b="[0, inf)"), 1, "includes 0, but the formulas"),
        (with_ranges(Gompertz, b="0 to 1"), 1, "cannot read the range"),
        (with_ranges(Gompertz, b="(1, 0)"), 1, "cannot read the range"),
        (with_ranges(Gompertz, b=(0, 1)), 1, "must give its ranges as text"),
        (with_ranges(Gompertz, c="(0, 1)"), 1, "parameter in the ranges"),
        (with_ranges(Gompertz, b="(0, 1)"), 1, r"must be a number in \(0, 1\), not 1"),
        (LinearHazard, 0, r"give it ranges = \{'b': '\[0, inf\)'\}"),
    ],
)
def test_a_faulty_range_is_named(law, b, message):
    with pytest.raises(rt.InputError, match=message):
        rt.run(rt.Study(family=law, truth={"a": 1, "b": b}, designs=[rt.Complete(9)]), jobs=1)


def test_a_profile_leaves_the_end_in_any_unit_of_time():
    trial = Trial(LITERATURE["LinearHazard"], "TypeI", 3, ["quantile"], ["profile"])
    assert trial.batch().maximum().at_end.any() and list(unit_of_time(trial)) == []
