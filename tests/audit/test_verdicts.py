"""Verdicts, their bases and reasons, and identities."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up import SIZES, audit, cell, column, number, simulated, verdicts

import reprotables as rt
from reprotables.audit import identities
from reprotables.audit.agreement import Match
from reprotables.audit.distance import band
from reprotables.audit.printed_recipes import spread_lengths
from reprotables.results.cells import Cell, Where
from reprotables.results.value import Value
from reprotables.study.findings import Finding
from reprotables.study.paper import Paper


def test_the_tolerance_is_three_joint_errors_and_half_a_printed_unit():
    ours = Value(2.0, mcse=0.03, paper_mcse=0.04, allowance=0)
    match = Match("mean", number(2.155), ours)
    assert (match.z, match.gap, match.tolerance) == pytest.approx(
        (3 * 0.155 / 0.1505, 0.0775, 0.07525)
    )
    agreeing = [Match("mean", number(x), ours).agrees for x in (1.849, 1.850, 2.150, 2.151)]
    assert agreeing == [False, True, True, False]
    exact = Value(2.0, paper_mcse=0, allowance=0.002)
    assert [Match("se", number(x, 4), exact).agrees for x in (2.002, 2.0021)] == [True, False]


@pytest.mark.parametrize("scale", [1, 100])
def test_a_coverage_is_judged_by_the_two_sample_test_of_proportions(scale):
    error = scale * (0.98 * 0.02 / 1000) ** 0.5
    ours = Value(0.98 * scale, error, 1000, 1000, error, allowance=0)
    match = Match("cp", number(0.95 * scale, 9), ours, scale)
    assert match.z == pytest.approx(-0.03 / (0.965 * 0.035 * 2 / 1000) ** 0.5)
    assert match.gap == pytest.approx(-3)


@settings(derandomize=True, deadline=None)
@given(
    st.sampled_from(["mean", "mse", "cp"]),
    st.floats(0, 100),
    st.floats(1, 99),
    st.floats(0.01, 0.4),
)
def test_a_number_agrees_exactly_when_its_gap_is_within_the_tolerance(
    measure, printed, value, share
):
    error = share * (5 if measure == "cp" else value)
    match = Match(measure, number(printed), simulated(value, mcse=error, paper_mcse=error))
    assert match.agrees == (abs(match.gap) <= match.tolerance)


@pytest.mark.parametrize(
    ("measure", "printed", "expected"),
    [
        ("ail", 91, "within error"),
        ("ail", 97, "under 10% off"),
        ("ail", 60, "10 to 50% off"),
        ("ail", 140, "over 50% off"),
        ("cp", 97, "10 to 50% off"),
        ("cp", 60, "over 50% off"),
    ],
)
def test_the_bands_of_distance(measure, printed, expected):
    assert band(Match(measure, number(printed), simulated(90))) == expected
    assert band(Match(measure, number(printed), simulated(90, flag="improper"))) == "no firm value"


def lost(found):
    return {c for c, judged in found.comparisons.items() if judged.verdict != "reproduced"}


@pytest.mark.parametrize("designs", [1, 2, 5])
@pytest.mark.parametrize("factor", [0.1, 10])
def test_a_typo_costs_no_other_cell_its_credit(designs, factor):
    whole = audit()
    kept = {c: x for c, x in whole.paper.printed.items() if int(c.design[2:]) in SIZES[:designs]}
    for wrong in (c for c in kept if c.design == "n=10"):
        printed = kept | {wrong: number(factor * kept[wrong].value)}
        assert lost(replace(whole, paper=replace(whole.paper, printed=printed))) == {wrong}


def test_a_wrong_mean_takes_the_blame_for_a_right_mse_below_its_squared_bias():
    found = audit({cell(10, "mean"): 16}).comparisons[cell(10, "mean")]
    assert (found.verdict, found.reason[:35]) == (
        "inconsistent",
        "MSE 0.200 is below the squared bias",
    )


def test_a_column_that_is_a_little_off_throughout_loses_its_credit():
    found = audit(column("mean", 1.64))  # z = 1.76 in each of five cells
    assert lost(found) == set(column("mean", 0))
    reason = found.comparisons[cell(10, "mean")].reason
    assert reason == "agrees, but its column as a whole is too high (pooled z = 3.9)"
    assert not lost(audit(column("mean", 1.63)))


def test_rounding_alone_does_not_add_up_in_a_column():
    assert not lost(audit(stated=column("mean", simulated(1.6004, mcse=1e-6, paper_mcse=1e-6))))


def test_a_changed_number_changes_its_own_verdict_only():
    assert set(verdicts(audit(), "mean")) == {"reproduced"}
    found = audit({cell(30, "mean"): 1.8})
    assert verdicts(found, "mean") == ["reproduced"] * 2 + ["unexplained"] + ["reproduced"] * 2
    assert set(verdicts(found, "mse")) == {"reproduced"}


def test_agreement_in_a_failing_column_is_chance():
    found = audit({cell(n, "cp"): 80 for n in SIZES[:3]})
    assert set(verdicts(found, "cp")) == {"unexplained"}


def test_a_coverage_is_not_credited_where_the_lengths_fail():
    found = audit(column("ail", 3.0), {cell(10, "ail"): simulated(1.0, flag="heavy-tail")})
    assert set(verdicts(found, "cp")) == {"unexplained"}
    assert "the lengths of these intervals" in found.comparisons[cell(10, "cp")].reason


def test_a_wrong_column_costs_no_other_its_credit():
    assert lost(audit(column("mean", 1.2))) == set(column("mean", 0))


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


def test_the_basis_is_measured_cell_by_cell():
    finding = Finding(
        "F1", "", "", Where(measure="ail"), fitted={"c": "1"}, fitted_cells=Where(n=10)
    )
    recipe = column("ail", simulated(3.0, finding="F1"))
    recipe[cell(20, "ail")] = simulated(3.0, finding="F1", paper_mcse=0.3)
    recipe[cell(30, "ail")] = Value(3.0004, paper_mcse=0, allowance=0.003, finding="F1")
    recipe[cell(40, "ail")] = Value(3.002, paper_mcse=0, allowance=0.003, finding="F1")
    found = audit(column("ail", 3.0), as_run=recipe, findings=[finding]).comparisons
    bases = [found[cell(n, "ail")].basis for n in SIZES]
    assert bases == ["fitted", "loose", "exact", "rerun", "rerun"]
    assert found[cell(20, "ail")].gap == 2
    assert found[cell(20, "ail")].tolerance == pytest.approx(0.3017, abs=1e-4)


def test_a_finding_has_a_chance_rate_and_no_evidence_in_what_it_was_fitted_to():
    lengths = dict(zip(column("ail", 0), (3, 3, 4, 5, 6), strict=True))
    recipe = {c: simulated(x, finding="F1") for c, x in lengths.items()}
    finding = Finding("F1", "", "", Where(measure="ail"), by_construction=Where(n=50))
    (measured,) = audit(lengths, as_run=recipe, findings=[finding]).findings
    assert measured.measurements[1:] == [  # 2 of the 12 pairs of different designs agree
        "Its recipe was chosen to match 1 of its cells, and those are no evidence.",
        "Elsewhere it matches 4 of 4 cells (100%), against 17% by chance; the typical tolerance "
        "is 4.3%.",
    ]


def unstable(printed, **fields):
    value = simulated(
        5e4, **{"mcse": 4e4, "flag": "heavy-tail", "median": 8, "median_mcse": 0.1} | fields
    )
    return audit({cell(10, "mse"): printed}, {cell(10, "mse"): value}).comparisons[cell(10, "mse")]


def test_an_ill_defined_mean_can_still_be_too_small_to_be_true():
    assert [unstable(x).verdict for x in (3.78, 3.79)] == ["inconsistent", "unstable"]
    assert "the median puts it at 3.79 or more" in unstable(1).reason  # (8 - 3 √2 0.1) / 2
    assert [unstable(x, flag="no-estimate", used=500).verdict for x in (1.6, 1.7)] == [
        "inconsistent",
        "unstable",
    ]
    assert {unstable(1, flag=flag).verdict for flag in ("on-bound", "improper")} == {"unstable"}


def test_the_reason_tells_kinds_of_instability_apart():
    assert unstable(9).reason == "noisy, and agrees (a heavy tail)"
    assert unstable(9e5).reason.startswith("noisy, and misses by 21 standard errors")
    assert unstable(9, flag="no-estimate", used=190).reason == (
        "the estimate usually does not exist (81% of samples have none)"
    )


@pytest.mark.parametrize(
    ("where", "printed"),
    [
        (cell(10, "cp"), 975),
        (cell(10, "cp"), -1),
        (cell(10, "ail"), -1),
        (cell(10, "mse"), -0.2),
        (cell(10, "mean"), -1.6),
        (cell(10, "mean", "survival"), 1.4),
    ],
)
def test_an_impossible_number_is_inconsistent(where, printed):
    tested = Finding(
        "F1", "", "", Where(), identities=[identities.length_reaches_truth("mle", "wald")]
    )
    found = audit({where: printed}, findings=[tested])
    assert lost(found) == {where}
    assert found.comparisons[where].verdict == "inconsistent"
    assert found.comparisons[where].reason.startswith("impossible")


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
