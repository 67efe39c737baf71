"""The committed results: complete, current with the code that judges them, and able to fail."""

from collections import Counter
from dataclasses import replace
from functools import cache
from math import isnan

import pytest
from engine import ROOT

from reprotables.audit.audit import Audit, count_verdicts, diff_text
from reprotables.audit.gate import load_baseline, regressions
from reprotables.audit.verdicts import CREDITED
from reprotables.report.output import open_audit, table_files
from reprotables.study.cells import Cell

OUTPUTS = ROOT / "outputs"
# Printed numbers, the fewest that are reproduced or reconstructed, and the most unexplained.
FLOORS = {
    "ier-gpt2c": (1850, 1700, 50),
    "eme-pt2c": (1080, 1030, 40),
    "nh-t2phc": (1000, 190, 720),
    "ptl-pt2c": (686, 300, 150),
    "ew-pt2c": (1117, 55, 460),
}
every_study = pytest.mark.parametrize("name", FLOORS)


@cache
def committed(name):
    return open_audit(OUTPUTS, name)


@every_study
def test_every_printed_number_has_a_stated_row_and_a_verdict(name):
    audit, (printed, credited, unexplained) = committed(name), FLOORS[name]
    assert audit.results.run["full"]
    assert list(audit.results.stated) == audit.study.cells
    counts = count_verdicts(audit.comparisons.values())
    assert sum(counts.values()) == len(audit.paper.printed) == printed
    assert sum(counts[verdict] for verdict in CREDITED) >= credited
    assert counts["unexplained"] <= unexplained


@every_study
def test_a_cell_is_empty_only_without_estimates_and_has_a_median_only_if_ill_defined(name):
    for cell, value in committed(name).results.stated.items():
        assert isnan(value.value) == (value.used == 0), cell
        assert value.flag or value.used, cell
        assert isnan(value.robust) == (not value.flag or not value.used), cell


@every_study
def test_every_number_that_is_not_reproduced_cites_a_finding(name):
    comparisons = committed(name).comparisons.values()
    assert [c.cell for c in comparisons if c.verdict != "reproduced" and not c.findings] == []


@every_study
def test_the_diff_and_the_tables_are_those_of_the_stored_results(name):
    audit, folder = committed(name), OUTPUTS / name
    stored = load_baseline(folder).verdicts
    assert stored == {cell: found.verdict for cell, found in audit.comparisons.items()}
    assert len(diff_text(list(audit.comparisons.values())).splitlines()) == len(stored) + 1
    for path, text in table_files(audit.study, audit.results, folder / "tables").items():
        assert path.read_text("utf-8") == text, path


@every_study
def test_every_figure_is_there(name):
    drawn = {path.stem for path in (OUTPUTS / name / "figures").iterdir()}
    assert drawn == {f"figure-{figure.id}" for figure in committed(name).study.figures}


def test_the_figures_stay_small():
    assert sum(path.stat().st_size for path in OUTPUTS.glob("*-*/figures/*")) < 5_000_000


def is_large_sample_mean(cell):
    return cell.measure == "mean" and cell.design.startswith("n=100;")


def test_printed_means_moved_by_15_percent_lose_their_verdicts():
    audit = committed("ier-gpt2c")
    printed = {
        cell: replace(number, value=1.15 * number.value) if is_large_sample_mean(cell) else number
        for cell, number in audit.paper.printed.items()
    }
    moved = Audit(audit.study, audit.results, replace(audit.paper, printed=printed))
    before, after = (
        Counter(
            found.verdict in CREDITED
            for c, found in x.comparisons.items()
            if is_large_sample_mean(c)
        )
        for x in (audit, moved)
    )
    assert (before, after) == ({True: 192}, {False: 192})
    assert regressions(moved, load_baseline(OUTPUTS / "ier-gpt2c"))


def test_moved_results_fail_the_gate():
    audit, baseline = committed("ier-gpt2c"), load_baseline(OUTPUTS / "ier-gpt2c")
    assert regressions(audit, baseline) == []
    stated = {
        cell: replace(value, value=1.15 * value.value) if is_large_sample_mean(cell) else value
        for cell, value in audit.results.stated.items()
    }
    moved = Audit(audit.study, replace(audit.results, stated=stated), audit.paper)
    assert sum("moved" in problem for problem in regressions(moved, baseline)) == 192


@pytest.mark.parametrize(
    ("method", "share", "passes"),
    [("hpd-se", 0.002, True), ("hpd-se", 0.02, False), ("wald", 0.002, False)],
)
def test_only_a_credible_interval_may_slide_and_only_a_little(method, share, passes):
    audit = committed("nh-t2phc")
    stated = dict(audit.results.stated)
    lower, upper = (Cell("3b", "scheme=II", method, "survival", end) for end in ("lower", "upper"))
    moved = stated[lower].value + share * (stated[upper].value - stated[lower].value)
    stated[lower] = replace(stated[lower], value=moved, robust=moved)
    slid = Audit(audit.study, replace(audit.results, stated=stated), audit.paper)
    assert (regressions(slid, load_baseline(OUTPUTS / "nh-t2phc")) == []) == passes


def test_a_length_follows_from_the_printed_mean_and_mse():
    audit = committed("ier-gpt2c")
    recipe = next(finding for finding in audit.study.findings if finding.id == "F3").printed_recipe
    lengths = recipe(audit.paper)
    assert lengths["2", "n=20;m=13;r=2;scheme=I", "wald", "vartheta", "ail"].value == pytest.approx(
        4.67658, abs=1e-5
    )
    assert len(lengths) == 144
    assert all(abs(v.value / audit.paper.printed[c].value - 1) < 0.0025 for c, v in lengths.items())


@every_study
def test_a_studys_readme_has_the_choices_that_its_report_shows(name):
    study = committed(name).study
    readme = " ".join(study.path.with_name("README.md").read_text("utf-8").split())
    assert study.choices and [choice for choice in study.choices if choice not in readme] == []


@every_study
def test_the_readmes_scorecard_is_current(name):
    counts = count_verdicts(committed(name).comparisons.values())
    (row,) = [
        line for line in (ROOT / "README.md").read_text("utf-8").splitlines() if f"[{name}]" in line
    ]
    assert row.endswith(f"| {' | '.join(map(str, [sum(counts.values()), *counts.values()]))} |")


def test_a_number_printed_without_its_zeros_keeps_its_precision():
    audit = committed("ptl-pt2c")
    beta = audit.paper.printed["1", "sample=complete", "bayes-mps-se", "beta", "estimate"]
    assert (beta.text, beta.unit) == ("3", 0.001)
    assert (
        audit.comparisons["1", "sample=complete", "bayes-mps-se", "model", "ks"].verdict
        == "inconsistent"
    )
