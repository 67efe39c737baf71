"""The bottom line follows the verdicts."""

from dataclasses import replace

import pytest
from engine import ROOT
from made_up import SIZES, audit, cell, column, simulated
from small_runs import cli

from reprotables import flags
from reprotables.report.bottom_line import bottom_line
from reprotables.report.entries import MARKS
from reprotables.report.formats import render
from reprotables.report.sheet import sheet


def said(*changes, full=True, **more):
    return list(map(str, bottom_line(audit(*changes, full=full, **more))))


def test_a_paper_that_is_right_can_be_trusted():
    assert said() == ["Trust as printed (30 numbers): Table 1."]


def test_a_wrong_method_is_replaced_and_the_other_trusted():
    assert said(column("ail", 1.3)) == [
        "Trust as printed (20 numbers): ML in Table 1.",
        "Use the regenerated values (10 numbers): Wald in Table 1. The printed numbers there are "
        "typically 30% off.",
    ]


def test_one_wrong_column_is_named_by_its_measure_and_target():
    trusted, replaced = said(column("mse", 0.3))
    assert trusted == "Trust as printed (25 numbers): Table 1 apart from ML (MSE of shape)."
    assert replaced.startswith("Use the regenerated values (5 numbers): ML (MSE of shape) in Table")


def test_an_ill_defined_column_has_no_value_and_says_why():
    missing = {
        cell(n, measure): simulated(1.0, flag="no-estimate", used=10 * n)
        for n in SIZES
        for measure in ("ail", "cp")
    }
    assert said(stated=missing)[1] == (
        "No value to use (10 numbers). There is no estimate in 50 to 90% of samples: Wald in "
        "Table 1."
    )


def test_one_ill_defined_cell_leaves_its_column_trusted():
    heavy = simulated(1.6, flag="heavy-tail", median=1.5, median_mcse=0.01)
    assert said(stated={cell(10, "mean"): heavy}) == [
        "Trust as printed (29 numbers): Table 1.",
        "No value to use (1 number). A few extreme samples dominate the average: 1 marked cell in "
        "Table 1, where the medians can be used.",
    ]


@pytest.mark.parametrize("flag", [word for name, word in vars(flags).items() if name.isupper()])
def test_every_flag_has_a_mark_a_note_and_a_reason(flag):
    value = simulated(1.6, flag=flag, used=900)
    found = audit(stated=column("mean", value), full=True)
    table = sheet(found.study, found.study.tables[0], found.results, "stated")
    assert table.notes[1].startswith(MARKS[flag] or "n/a") and render([table], "latex")
    assert ("extreme samples" in table.notes[1]) == (flag == flags.HEAVY_TAIL)
    assert "ML (Mean of shape) in Table 1" in str(bottom_line(found)[-1])


def test_a_trial_run_is_provisional_and_a_study_without_a_paper_has_none():
    assert said(full=False)[0].startswith("Provisional.")
    own = audit(full=True)
    assert bottom_line(replace(own, paper=replace(own.paper, printed={}))) == []


def test_explain_opens_with_it():
    text = cli("explain", "ier-gpt2c", "--out", ROOT / "outputs").stdout
    assert text.index("Trust as printed") < text.index("ML in Table 1") < text.index("How far")
