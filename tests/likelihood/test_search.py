"""A maximum that exists is found, and a search that fails is not called a missing estimate."""

from pathlib import Path

import numpy as np
import pytest
from engine import Rate, draw
from fits import said, values
from scipy import optimize, stats
from small_runs import cli

import reprotables as rt
from reprotables.lifetimes import as_family
from reprotables.likelihood.maximise import maximise
from reprotables.likelihood.objective import objective


def test_a_remote_peak_that_beats_the_limit_law_is_the_mle():
    sample = draw("ew", (1.7, 1.5, 0.9), rt.TypeII(50, 10), 400)
    maximum = maximise(objective(as_family("ew"), sample))
    remote = np.flatnonzero(maximum.exists & (maximum.peak.point[0] > np.log(1e6)))
    assert remote.size > 1
    for index in remote:
        x, (alpha, beta, shape) = sample.times[:, index], np.exp(maximum.free()[:, index])
        log_base = np.log1p(-np.exp(-beta * x**shape))
        density = np.log(alpha * beta * shape * x ** (shape - 1)) - beta * x**shape
        height = (density + (alpha - 1) * log_base).sum() + 40 * np.log(
            -np.expm1(alpha * log_base[-1])
        )
        data = stats.CensoredData(x, right=[x[-1]] * 40)
        limit = stats.invweibull(*stats.invweibull.fit(data, 1, floc=0, scale=x[-1]))
        assert height == pytest.approx(maximum.peak.value[index], abs=1e-6)
        assert height > limit.logpdf(x).sum() + 40 * limit.logsf(x[-1])


def test_spacings_find_their_peak_past_a_start_that_underflows():
    times = np.array([0.05, 31, 44, 52, 58, 63, 69, 77, 81])

    def loss(free):
        survival = (-np.expm1(-np.exp(free[1]) / times**2)) ** np.exp(free[0])
        return -np.log(-np.diff([1, *survival, 0])).sum()

    best = optimize.minimize(loss, [-2, -5], method="Nelder-Mead", options={"xatol": 1e-8}).x
    found = values(times, "ier", method="mps")
    assert [found["mps", x, "estimate"] for x in ("vartheta", "theta")] == pytest.approx(
        np.exp(best)
    )


class Narrow(rt.Family):
    """A Weibull law, in a parameter that is undefined where a search would usually start."""

    parameters = ("shape", "offset")
    real = ("offset",)
    lowest = 25.0

    def log_survival(self, x, shape, offset):
        rate = np.log((offset - self.lowest) / (self.lowest + 3 - offset))
        return -np.exp(rate) * x**shape

    def log_density(self, x, shape, offset):
        log_survival = self.log_survival(x, shape, offset)
        return np.log(-shape * log_survival / x) + log_survival


def test_the_truth_serves_as_a_start():
    sample = draw(Narrow, (1.5, 26.0), rt.Complete(30), 50)
    expected = maximise(objective(as_family("weibull"), sample)).parameters()[0]
    unaided = maximise(objective(Narrow(), sample))
    assert unaided.failed.all() and not unaided.exists.any()
    aided = maximise(objective(Narrow(), sample), truth=(1.5, 26.0))
    np.testing.assert_allclose(aided.parameters()[0], expected, rtol=1e-6)


def test_a_posterior_starts_from_the_maximum_that_the_harder_search_found():
    prior = {"shape": rt.Gamma(1, 0.1), "offset": rt.Normal(26, 5)}
    study = rt.Study(
        family=Narrow,
        truth={"shape": 1.5, "offset": 26.0},
        designs=[rt.Complete(60)],
        estimators=[rt.Bayes(prior, rt.Gibbs(600, 200))],
        replications=40,
    )
    rows = rt.run(study, jobs=1).query("measure == 'bias'")
    assert (rows.used == 40).all() and (rows.value.abs() < 4 * rows.mcse).all()


def test_fit_tells_of_start_and_checks_what_it_returns():
    class Spiky(Rate):
        def log_density(self, x, rate):  # highest at an edge, for a sample with a time of 7
            return np.where((x == 7) & (rate > 0.1), np.nan, super().log_density(x, rate))

    assert said(rt.fit([1, 2, 7], Spiky), "though one may exist. Give the family a start(")

    class Wrong(Rate):
        def start(self, sample):
            return {"rate": 1}

    with pytest.raises(rt.InputError, match="start\\(\\) of Rate must return a tuple"):
        rt.fit([1, 2, 7], Wrong)


FAILING = """
import numpy as np
import reprotables as rt
from engine import Rate

class Broken(Rate):
    def log_density(self, x, rate):
        return np.where(x > 4.5, np.nan, super().log_density(x, rate))

STUDY = rt.Study(family=Broken, truth={"rate": 1}, designs=[rt.Complete(20)], replications=200)
"""


def test_a_study_counts_failed_searches_under_their_own_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study.py").write_text(FAILING.replace("STUDY = rt.Study(", "STUDY = rt.Study(name='s', "))
    Path("published.csv").write_text(
        "table,design,method,target,measure,printed\n1,n=20,mle,rate,mean,1.05\n"
    )
    assert "Give the family a start(" in cli("run", ".", "--jobs", 1, "--quiet").stderr
    shown = cli("show", "s", 1).stdout
    assert "‖" in shown and "Search failed" in shown and "No estimate" not in shown
    listing = cli("diff", "--verdict", "unexplained").stdout
    assert "our search for the estimate often failed" in listing
