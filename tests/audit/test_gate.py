"""The gate: what it lets pass between two runs, and what it does not."""

import json
from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest
from made_up import SIZES, audit, cell, column, simulated
from small_runs import cli, python

import reprotables as rt
from reprotables.audit.gate import Baseline, regressions
from reprotables.audit.movement import why_independent
from reprotables.measures.standard import STANDARD
from reprotables.measures.statistic import Replicated
from reprotables.posterior.priors import Gamma
from reprotables.results import hardware
from reprotables.results.store import load_results
from reprotables.results.value import Value
from reprotables.running.blocks import stream


def gate(now, before=None):
    before = before or audit()
    old = {c: found.verdict for c, found in before.comparisons.items()}
    return regressions(now, Baseline(before.results, old))


def test_on_the_same_samples_only_the_numerical_error_is_allowed():
    assert gate(audit(stated={cell(10, "ail"): simulated(1.004)})) == []
    (problem,) = gate(audit(stated={cell(10, "ail"): simulated(1.01)}))
    assert "1,n=10,wald,shape,ail (stated) moved: 1 became 1.01" in problem


@pytest.mark.parametrize("run", [{"seed": 2}, {"replications": 500}, {"versions": {"numpy": "9"}}])
def test_on_other_samples_monte_carlo_error_is_allowed_and_no_more(run):
    assert gate(audit(stated={cell(10, "ail"): simulated(1.06)}, **run)) == []
    assert len(gate(audit(stated={cell(10, "ail"): simulated(1.09)}, **run))) == 1


def test_a_small_shift_of_a_whole_column_fails():
    (problem,) = gate(audit(stated=column("ail", simulated(1.04)), seed=2))
    assert "every design,wald,shape,ail (stated) moved as a column" in problem
    scattered = {cell(n, "ail"): simulated(1 + 0.04 * (-1) ** (n // 10)) for n in SIZES}
    assert gate(audit(stated=scattered, seed=2)) == []


@pytest.mark.parametrize("seed", [1, 2])
def test_a_deterministic_value_may_move_by_its_own_numerical_error(seed):
    def with_value(value, error, **run):
        return audit(as_run={cell(10, "mean"): Value(value, numerical_error=error)}, **run)

    assert gate(with_value(1.001, 1e-3, seed=seed), with_value(1.0, 1e-3)) == []
    for moved in (1.001, nan):
        assert len(gate(with_value(moved, 1e-6, seed=seed), with_value(1.0, 1e-6))) == 1


def test_the_gate_fails_when_agreement_with_the_paper_worsens():
    (problem,) = gate(audit({cell(10, "ail"): 1.2}))
    assert "1,n=10,wald,shape,ail agrees worse with the paper" in problem
    just_over = {cell(10, "ail"): 1.045}
    ours, older = ({"reprotables": version} for version in (rt.__version__, "1.0.0"))
    assert len(gate(audit(just_over, versions=ours), audit(versions=ours))) == 1
    for versions in (ours, older):  # this release judges, whichever ran the simulation
        assert gate(audit(just_over, versions=versions), audit(versions=older)) == []


def test_the_gate_follows_the_median_and_the_count_of_an_ill_defined_cell():
    def unstable(mean, median, used=900, seed=2):
        fields = {"mcse": mean, "median": median, "median_mcse": 0.01, "used": used}
        value = simulated(mean, flag="no-estimate", **fields)
        return audit(stated={cell(10, "mean"): value}, seed=seed)

    before = unstable(5, 1.0, seed=1)
    assert gate(unstable(900, 1.01), before) == []
    assert "the median 1 became 1.2" in gate(unstable(5, 1.2), before)[0]
    assert "samples used 0.9 became 0.7" in gate(unstable(5, 1.0, used=700), before)[0]


def measured(estimates, name, flag="", **run):
    """A run in which one cell holds the named measure of these estimates."""
    measure = next(each for each in STANDARD if each.name == name)
    with np.errstate(all="ignore"):
        found = measure.of(Replicated({"estimate": estimates}, flag=flag), 2.0)
        value = found.as_value(hardware.drift(random=True, ill_defined=bool(found.flag)))
    return audit(stated={cell(10, "mean"): value}, **run)


@pytest.mark.parametrize("flag", ["", "heavy-tail", "no-estimate"])
@pytest.mark.parametrize("name", ["mean", "bias", "mse", "sd"])
@pytest.mark.parametrize(("count", "outlier"), [(50, inf), (1, -inf), (1, 1e6), (1, 1e200)])
def test_a_value_that_explodes_is_not_excused_by_its_own_error(flag, name, count, outlier):
    estimates = np.random.default_rng(0).normal(2.2, 0.5, 1000)
    before = measured(estimates, name, flag)
    assert gate(measured(estimates * (1 + 1e-9), name, flag), before) == []
    estimates[np.argsort(estimates)[-count:]] = outlier
    after = measured(estimates, name, flag)
    for pair in ((after, before), (before, after)):
        assert any("mean (stated) moved" in problem for problem in gate(*pair))


def test_on_other_samples_a_sound_value_may_meet_an_outlier_but_must_stay_finite():
    estimates = np.random.default_rng(0).normal(2, 0.5, 1000)
    before = measured(estimates, "mean")
    assert gate(measured(np.append(estimates[1:], 1e6), "mean", seed=2), before) == []
    assert gate(measured(np.append(estimates[1:], inf), "mean", seed=2), before)


@pytest.mark.parametrize(
    ("then", "now", "passes"),
    [
        (1e90, 1e200, True),
        (1e170, inf, True),
        (600, 9000, True),
        (600, inf, False),
        (6, 1e9, False),
    ],
)
def test_a_value_with_no_digit_may_wander_as_other_hardware_makes_it(then, now, passes):
    def wild(mean):
        fields = {"mcse": mean, "numerical_error": mean, "median": 1.0, "median_mcse": 0.01}
        return audit(stated={cell(10, "mean"): simulated(mean, flag="on-bound", **fields)})

    assert (gate(wild(now), wild(then)) == []) == passes


INSPECTED = """
from reprotables import *
STUDY = Study(
    family="weibull", truth={"shape": 2, "scale": 1}, replications=400, block_size=400,
    designs=[ProgressiveInterval(60, [0.5, 0.9, 1.3], [2, 2])],
)
"""


def test_other_counts_at_the_same_inspections_are_other_samples(tmp_path):
    path, old, new = tmp_path / "inspected.py", tmp_path / "old", tmp_path / "new"
    path.write_text(INSPECTED)
    for out in (old, new):
        cli("run", path, "--out", out, "--jobs", 1)
    assert "both runs drew the same samples" in check(new, old)
    path.write_text(INSPECTED.replace("block_size=400", "block_size=200"))
    cli("run", path, "--out", new, "--jobs", 1)
    assert "the same seed drew other samples" in check(new, old)

    # Release 1.1.2 stored neither check of counts.
    evidence, run = old / "inspected/evidence.csv", old / "inspected/run.json"
    lines = evidence.read_text().splitlines(keepends=True)
    evidence.write_text("".join(line for line in lines if "count-check" not in line))
    run.write_text(
        json.dumps({k: x for k, x in json.loads(run.read_text()).items() if "bin" not in k})
    )
    assert "no check of its samples' counts" in check(new, old)


def test_a_change_to_a_few_binomial_draws_is_noticed(baseline):
    class Changed(np.random.Generator):
        def binomial(self, *arguments):
            counts = super().binomial(*arguments)
            return np.where(counts == 3150, 3149, counts)

    stored = load_results(baseline / "eme-pt2c")
    same, other = (
        hardware.binomial_check(kind(stream(1).bit_generator))
        for kind in (np.random.Generator, Changed)
    )
    assert same == stored.run["binomial_check"]
    changed = replace(stored, run=stored.run | {"binomial_check": other})
    assert why_independent(stored, changed) == "the same seed drew other samples"


def test_the_gate_notices_a_missing_row():
    now = audit()
    del now.results.stated[cell(10, "cp")]
    assert "not in the results" in gate(now)[0]


EME = ("run", "eme-pt2c", "--design", "case=1;n=100;m=50;scheme=I", "--jobs", 1, "--quiet")


@pytest.fixture(scope="module")
def baseline(tmp_path_factory):
    cli(*EME, "--out", out := tmp_path_factory.mktemp("baseline"))
    return out


def check(out, baseline, code=0):
    return cli("diff", "--check", "--out", out, "--baseline", baseline, code=code).stdout


def test_a_wrong_jacobian_fails(baseline, tmp_path, monkeypatch):
    right = Gamma.log_density_of_log
    monkeypatch.setattr(Gamma, "log_density_of_log", lambda self, free: right(self, free) - free)
    cli(*EME, "--out", tmp_path, "--table", 2)
    assert "bayes-se,alpha,mean (stated) moved" in check(tmp_path, baseline, code=1)


def test_another_seed_passes(baseline, tmp_path):
    cli(*EME, "--out", tmp_path, "--seed", 2)
    assert "independent runs, since they have different seeds" in check(tmp_path, baseline)


def test_a_generator_that_draws_other_samples_is_noticed(baseline, tmp_path, monkeypatch):
    monkeypatch.setattr(np.random, "SFC64", np.random.PCG64)
    cli(*EME, "--out", tmp_path)
    assert "the same seed drew other samples" in check(tmp_path, baseline)


def test_other_vector_instructions_pass(baseline, tmp_path):
    newest = [
        name
        for name in np._core._multiarray_umath.__cpu_dispatch__
        if "512" in name or "V4" in name
    ]
    command = ("-m", "reprotables", *EME, "--out", tmp_path / "out")
    with python(tmp_path / "log", *command, NPY_DISABLE_CPU_FEATURES=" ".join(newest)) as process:
        assert process.end() == 0, process.said()
    assert "the same samples" in check(tmp_path / "out", baseline)
