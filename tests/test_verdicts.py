"""Verdicts, identities, claims and the gate, on a small made-up paper."""

from dataclasses import replace

import pytest

import reprotables as rt
from reprotables.audit import identities
from reprotables.audit.audit import Audit
from reprotables.audit.claims import retest
from reprotables.audit.gate import Baseline, regressions
from reprotables.audit.printed_recipes import spread_lengths
from reprotables.audit.verdicts import agrees, z_score
from reprotables.simulation.results import Results
from reprotables.study.cells import Cell, Where
from reprotables.study.findings import Finding, Paper, PrintedNumber, Value

SIZES = (10, 20, 30, 40, 50)
DESIGNS = [rt.Complete(n) for n in SIZES]
LABELS = [f"n={n}" for n in SIZES]
RUN = {"protocol": "both", "tables": [], "designs": []}
TRUE = {"mean": 1.6, "mse": 0.2, "ail": 1.0, "cp": 95.0}


def study(*findings):
    cells = rt.quantities(LABELS, "mle", ["shape", "survival"], ["mean", "mse"])
    cells += rt.quantities(LABELS, "wald", "shape", ["ail", "cp"])
    return rt.Study(
        family="weibull",
        truth={"shape": 1.5, "scale": 1},
        designs=DESIGNS,
        targets=["shape", rt.Survival(1)],
        tables=[rt.Table("1", "", cells)],
        findings=findings,
    )


def cell(n, measure, target="shape"):
    return Cell("1", f"n={n}", "wald" if measure in ("ail", "cp") else "mle", target, measure)


def column(measure, value):
    return {cell(n, measure): value for n in SIZES}


def number(value, decimals=3):
    return PrintedNumber(f"{value:.{decimals}f}", round(value, decimals), 10.0**-decimals)


def simulated(value, **fields):
    return Value(
        value, **{"mcse": value / 100, "paper_mcse": value / 100, "allowance": 0, **fields}
    )


def audit(printed=(), stated=(), as_run=(), findings=()):
    """Everything agrees, apart from the changes given."""
    declared = study(*findings)
    base = {c: 0.4 if c[3:] == ("survival", "mean") else TRUE[c.measure] for c in declared.cells}
    numbers = {c: number(x) for c, x in (base | dict(printed)).items()}
    ours = {c: simulated(x) for c, x in base.items()} | dict(stated)
    return Audit(
        declared, Results(ours, dict(as_run), {}, RUN), Paper(numbers, declared.cases, 100)
    )


def verdicts(found, measure, target="shape"):
    return [found.comparisons[cell(n, measure, target)].verdict for n in SIZES]


def test_the_tolerance_is_three_joint_errors_and_half_a_printed_unit():
    ours = Value(1.0, mcse=0.03, paper_mcse=0.04, allowance=0)
    assert z_score(number(1.155), ours) == pytest.approx(3 * 0.155 / 0.1505)
    assert [agrees(number(x), ours) for x in (0.849, 0.850, 1.150, 1.151)] == [
        False,
        True,
        True,
        False,
    ]
    exact = Value(2.0, paper_mcse=0, allowance=0.002)
    assert [agrees(number(x, 4), exact) for x in (2.002, 2.0021)] == [True, False]


def test_a_changed_number_changes_its_own_verdict_only():
    assert set(verdicts(audit(), "mean")) == {"reproduced"}
    found = audit({cell(30, "mean"): 1.8})
    assert verdicts(found, "mean") == ["reproduced"] * 2 + ["unexplained"] + ["reproduced"] * 2
    assert set(verdicts(found, "mse")) == {"reproduced"}


def test_agreement_in_a_failing_column_is_chance():
    found = audit({cell(n, "cp"): 80 for n in SIZES[:3]})
    assert set(verdicts(found, "cp")) == {"unexplained"}


def test_a_coverage_is_not_credited_where_the_lengths_fail():
    assert set(verdicts(audit(column("ail", 3.0)), "cp")) == {"unexplained"}


def test_a_function_is_not_credited_where_the_parameters_fail():
    assert set(verdicts(audit(column("mean", 1.2)), "mean", "survival")) == {"unexplained"}


def test_deterministic_cells_are_judged_one_by_one():
    exact = column("mean", Value(1.6, paper_mcse=0, allowance=0))
    found = audit({cell(n, "mean"): 1.7 for n in SIZES[1:]}, exact)
    assert verdicts(found, "mean") == ["reproduced"] + ["unexplained"] * 4


def test_a_recipe_reconstructs_what_the_stated_method_does_not_give():
    recipe = column("ail", simulated(3.0, finding="F1", basis="fitted"))
    found = audit(column("ail", 3.0), as_run=recipe).comparisons[cell(10, "ail")]
    assert (found.verdict, found.findings, found.basis) == ("reconstructed", ("F1",), "fitted")
    both = column("ail", simulated(1.0, finding="F1", basis="fitted"))
    assert set(verdicts(audit(as_run=both), "ail")) == {"reproduced"}


def test_an_ill_defined_or_contradicted_cell_is_never_reproduced():
    found = audit(stated={cell(10, "mean"): simulated(1.6, flag="heavy-tail")})
    assert verdicts(found, "mean") == ["unstable"] + ["reproduced"] * 4
    found = audit({cell(10, "mse"): 0.005}, {cell(10, "mse"): simulated(0.005, flag="heavy-tail")})
    assert verdicts(found, "mse") == ["inconsistent"] + ["reproduced"] * 4
    assert "below the squared bias" in found.comparisons[cell(10, "mse")].breaches[0]


def test_a_reconstructed_cell_that_breaks_an_identity_names_both_findings():
    described = Finding("F2", "", "", Where(), identities=[identities.error_covers_bias])
    recipe = column("mse", simulated(0.005, finding="F1", basis="rerun"))
    found = audit(column("mse", 0.005), as_run=recipe, findings=[described])
    assert found.comparisons[cell(10, "mse")].findings == ("F1", "F2")
    assert found.findings[0].measurements[-1] == "5 of 30 cells break an identity."


def test_a_recipe_from_printed_numbers_follows_them():
    lengths = Finding("F1", "", "", Where(), printed_recipe=spread_lengths("mle", "wald", 1000))
    printed = {cell(10, "mean"): 2.095, cell(10, "mse"): 2.087, cell(10, "ail"): 4.677}
    found = audit(printed, findings=[lengths]).comparisons[cell(10, "ail")]
    assert (found.verdict, found.basis) == ("reconstructed", "printed")
    moved = audit(printed | {cell(10, "mse"): 2.2}, findings=[lengths])
    assert moved.comparisons[cell(10, "ail")].verdict == "unexplained"


def broken(identity, numbers):
    printed = {Cell("1", "n=25", *key.split()): number(x) for key, x in numbers.items()}
    declared = rt.Study(family="eme", truth={"alpha": 1.5, "beta": 1}, designs=[rt.Complete(25)])
    return bool(list(identity(Paper(printed, declared.cases, 100))))


@pytest.mark.parametrize(
    ("identity", "given", "key", "possible", "impossible"),
    [
        (identities.error_covers_bias, {"mle alpha mean": 2}, "mle alpha mse", 0.25, 0.247),
        (identities.error_covers_bias, {"mle alpha mean": 2}, "mle alpha rmse", 0.499, 0.497),
        (
            identities.bias_is_mean_less_truth,
            {"mle alpha mean": 1.4},
            "mle alpha bias",
            -0.101,
            0.1,
        ),
        (
            identities.total_is_norm,
            {"mle alpha rmse": 3, "mle beta rmse": 4},
            "mle total rmse",
            5,
            5.01,
        ),
        (
            identities.length_is_upper_less_lower,
            {"wald beta lower": 1, "wald beta upper": 3},
            *("wald beta ail", 2.001, 2.01),
        ),
        (identities.linex_side("se", "linex", 2), {"se beta mean": 1}, "linex beta mean", 0.9, 1.1),
        (
            identities.linex_side("se", "linex", -2),
            {"se beta mean": 1},
            "linex beta mean",
            1.1,
            0.9,
        ),
        (
            identities.length_reaches_truth("mle", "wald"),
            {"mle beta mean": 2, "mle beta mse": 1, "wald beta cp": 96},
            *("wald beta ail", 0.8, 0.79),
        ),
        (
            identities.centred_on_estimate("mle", "wald", 200),
            {"mle beta mean": 1, "mle beta mse": 1, "wald beta lower": 0},
            *("wald beta upper", 2.6, 2.7),
        ),
        (
            identities.power_length_bound("mle", "wald"),
            {"mle alpha mean": 2},
            "wald alpha ail",
            1.57,
            1.56,
        ),
    ],
)
def test_each_identity_breaks_just_past_its_bound(identity, given, key, possible, impossible):
    assert not broken(identity, given | {key: possible})
    assert broken(identity, given | {key: impossible})


def test_a_claim_is_counted_on_both_sets_of_numbers():
    claim = rt.Claim("", rt.falls(rt.quantities(LABELS, "mle", "shape", "mse"), along="n"))
    ours = [simulated(x) for x in (0.5, 0.4, 0.399, 0.6)] + [simulated(0.1, flag="no-estimate")]
    printed = {cell(n, "mse"): 10 / n for n in SIZES}
    found = audit(printed, {cell(n, "mse"): value for n, value in zip(SIZES, ours, strict=True)})
    tested = retest(claim, found.results.stated, found.paper)
    assert str(tested.printed) == "holds in 4 of 4"
    assert str(tested.rerun) == (
        "holds in 2 of 3 (1 clearly, 1 clearly not, 1 too close to call; 1 more cannot be assessed)"
    )
    assert str(retest(claim, {}, found.paper).rerun) == "cannot be assessed"


def test_a_claim_on_coverage_compares_distances_from_the_nominal_level():
    coverages = rt.quantities(LABELS[:2], "wald", "shape", "cp")
    found = audit(stated={cell(10, "cp"): simulated(96), cell(20, "cp"): simulated(85)})
    nearest = rt.Claim("", rt.least(coverages, n=10), distance_from=95)
    assert retest(nearest, found.results.stated, found.paper).rerun.holds == 1
    assert (
        retest(replace(nearest, distance_from=None), found.results.stated, found.paper).rerun.holds
        == 0
    )


def gate(now, before=None):
    before = before or audit()
    old = {c: found.verdict for c, found in before.comparisons.items()}
    return regressions(now, Baseline(before.results, old))


def test_the_gate_allows_monte_carlo_error_and_no_more():
    assert gate(audit(stated={cell(10, "ail"): simulated(1.03)})) == []
    problems = gate(audit(stated={cell(10, "ail"): simulated(1.15)}))
    assert "1,n=10,wald,shape,ail (stated) moved: 1 became 1.15" in problems[0]


def test_the_gate_fails_when_agreement_with_the_paper_worsens():
    (problem,) = gate(audit({cell(10, "ail"): 1.2}))
    assert "1,n=10,wald,shape,ail agrees worse with the paper" in problem
    assert gate(audit({cell(10, "ail"): 1.045})) == []  # just over the edge, as chance can put it


def test_the_gate_follows_the_median_of_an_ill_defined_cell():
    def unstable(mean, median):
        value = simulated(mean, flag="heavy-tail", robust=median, robust_mcse=0.01)
        return audit(stated={cell(10, "mean"): value})

    assert gate(unstable(900, 1.01), unstable(5, 1.0)) == []
    assert len(gate(unstable(5, 1.2), unstable(5, 1.0))) == 1


def test_the_gate_notices_a_missing_row():
    now = audit()
    del now.results.stated[cell(10, "cp")]
    assert "not in the results" in gate(now)[0]
