"""The gate: what it lets pass between two runs, and what it does not."""

from math import nan

import numpy as np
import pytest
from made_up import SIZES, audit, cell, column, simulated
from small_runs import cli, python

import reprotables as rt
from reprotables.audit.gate import Baseline, regressions
from reprotables.posterior.priors import Gamma
from reprotables.results.value import Value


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
