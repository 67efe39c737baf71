"""A study with one of each addition: on workers, in checkpoints, and through to its verdicts."""

import csv

import pytest
from fits import said
from small_runs import cli

import reprotables as rt

STUDY = """
import os

import numpy as np
import reprotables as rt

def knob(name):
    return float(os.environ.get("KNOB") == name)

ESTIMATOR, TARGET, LOSS, PRIOR, PLAN = map(knob, ["estimator", "target", "loss", "prior", "plan"])

def first(sample, rng):
    return sample.times.sum() / sample.failures + ESTIMATOR + rng.normal(0, 0.01)

class Root(rt.Loss):
    name = "root"
    def estimate(self, posterior):
        return np.sqrt(posterior.expect(np.square)) + LOSS

class Falling(rt.Prior):
    def log_density(self, x):
        return -(1 + PRIOR) * x

class Watched(rt.Plan):
    def draw(self, law, samples, rng):
        life = law.lifetimes(30, samples, rng)
        return rt.Sample.of_many(np.minimum(life, 3 + PLAN), life < 3 + PLAN, life >= 3 + PLAN)

def doubled(rerun):
    return rerun.summarise("mle", "scale", estimate=2 * rerun.estimates["mle", "scale", "estimate"])

def never_above_nine(paper):
    return [rt.Breach([cell], "above nine") for cell, x in paper.printed.items() if x.low > 9]

STUDY = rt.Study(
    family="exponential",
    truth={"scale": 2.0},
    designs=[rt.Design(Watched(), n=30)],
    targets=["scale", rt.Derived("index", lambda scale: scale - 2 - TARGET)],
    estimators=[rt.MaximumLikelihood(), first, rt.Bayes(Falling(), losses=[Root()])],
    measures=[rt.Measure("fourth", lambda estimate, truth: (estimate - truth) ** 4)],
    replications=200,
    block_size=100,
    findings=[
        rt.Finding("F1", "Doubled", "", rt.Where(method="mle"), recipe=doubled),
        rt.Finding("F2", "Too large", "", rt.Where(method="first"), identities=[never_above_nine]),
    ],
)
"""
PRINTED = """table,design,method,target,measure,printed
1,n=30,mle,scale,mean,4.1
1,n=30,first,scale,mean,2.03
1,n=30,first,index,mean,12.0
"""


@pytest.fixture
def run(tmp_path):
    (folder := tmp_path / "mine").mkdir()
    (folder / "study.py").write_text(STUDY)
    (folder / "published.csv").write_text(PRINTED)

    def results(*options):
        cli("run", folder, "--out", tmp_path / "out", *(options or ("--jobs", 1)))
        return (tmp_path / "out/mine/results.csv").read_text()

    return results


def test_workers_give_the_same_bytes_and_a_users_finding_its_verdicts(run, tmp_path):
    assert run() == run("--jobs", 2, "--fresh")
    rows = csv.DictReader((tmp_path / "out/mine/diff.csv").read_text().splitlines())
    found = [(row["verdict"], row["finding"]) for row in rows]
    assert found == [("reconstructed", "F1"), ("reproduced", ""), ("inconsistent", "F2")]


@pytest.mark.parametrize("knob", ["estimator", "target", "loss", "prior", "plan"])
def test_a_change_that_no_file_shows_is_still_noticed(run, monkeypatch, knob):
    before = run()
    monkeypatch.setenv("KNOB", knob)
    assert before != run() == run("--jobs", 1, "--fresh")


def on_data(times, estimator, family="weibull"):
    data = rt.Dataset("sample=1", rt.Sample.of(times))
    study = rt.Study(family=family, datasets=[data], estimators=[estimator])
    return rt.run(study, jobs=1).query("measure == 'estimate'").set_index("target")


@pytest.mark.parametrize("engine", [rt.Quadrature(), rt.Gibbs(600, 100)])
def test_a_study_withholds_what_fit_withholds(engine):
    times = [0.4, 0.9, 1.3, 2.2, 2.6]
    assert said(rt.fit(times, "weibull", method="bayes", prior="flat"), "improper")
    flat = on_data(times, rt.Bayes(rt.Gamma(1, 0), engine))
    assert set(flat.flag) == {"improper"} and flat.value.isna().all()

    assert said(rt.fit(times[:3], "weibull", method="bayes"), "mean of scale is infinite")
    vague = on_data(times[:3], rt.Bayes(rt.Gamma(0, 0), engine))
    assert vague.value.isna().to_dict() == {"shape": False, "scale": True}

    assert on_data([2, 2, 2], rt.Bayes(rt.Gamma(0, 0), engine)).value.isna().all()
    assert on_data(times, rt.Bayes(rt.Gamma(2, 1), engine)).value.notna().all()


def test_chains_in_a_simulation_do_not_summarise_an_improper_posterior():
    def flags(prior, **more):
        bayes = rt.Bayes(prior, rt.Gibbs(600, 100), **more)
        study = {"family": "weibull", "truth": {"shape": 2, "scale": 1}, "replications": 40}
        rows = rt.run(rt.Study(**study, designs=[rt.Complete(8)], estimators=[bayes]), jobs=1)
        return set(zip(rows.flag, rows.used, strict=True))

    assert flags(rt.Gamma(1, 0)) == {("improper", 0)}
    assert flags(rt.Gamma(1, 0), proper_prior=rt.Gamma(1, 1)) == {("improper", 40)}
    assert flags(rt.Gamma(0, 0)) == {("", 40)}
