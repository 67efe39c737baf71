"""The committed results: complete, current with the code that judges them, and able to fail."""

import random
import re
import runpy
from collections import Counter
from dataclasses import replace
from functools import cache
from math import isfinite, isnan

import pytest
from engine import ROOT

from reprotables.audit.audit import Audit, count_verdicts, diff_text
from reprotables.audit.gate import load_baseline, regressions
from reprotables.audit.verdicts import CREDITED
from reprotables.report.explanation import study_text
from reprotables.report.output import mismatch, open_audit, table_files
from reprotables.results.cells import Cell, Where

OUTPUTS = ROOT / "outputs"
# Printed numbers, the fewest that are reproduced or reconstructed, and the most unexplained.
FLOORS = {
    "ier-gpt2c": (1850, 1700, 50),
    "eme-pt2c": (1080, 1030, 40),
    "nh-t2phc": (1000, 480, 360),
    "ptl-pt2c": (686, 380, 55),
    "ew-pt2c": (1117, 55, 270),
}
every_study = pytest.mark.parametrize("name", FLOORS)


@cache
def committed(name):
    return open_audit(OUTPUTS, name)


@every_study
def test_every_printed_number_has_a_stated_row_and_a_verdict(name):
    audit, (printed, credited, unexplained) = committed(name), FLOORS[name]
    assert audit.results.run["full"] and not mismatch(audit.study, audit.results)
    assert list(audit.results.stated) == audit.study.cells
    counts = count_verdicts(audit.comparisons.values())
    assert sum(counts.values()) == len(audit.paper.printed) == printed
    assert sum(counts[verdict] for verdict in CREDITED) >= credited
    assert counts["unexplained"] <= unexplained


@every_study
def test_a_cell_is_empty_only_without_estimates_and_every_average_has_its_median(name):
    for cell, value in committed(name).results.stated.items():
        assert isnan(value.value) == (value.used == 0), cell
        assert value.flag or value.used, cell
        if value.replications > 1 and value.used and cell.measure != "cp":
            assert not isnan(value.median), cell
        assert value.numerical_error >= 0 or not isfinite(value.value), cell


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


def suits_single_sample_mean(cell):
    return cell.measure == "mean" and cell.design.startswith("n=100;")


def test_printed_means_moved_by_15_percent_lose_their_verdicts():
    audit = committed("ier-gpt2c")
    printed = {
        cell: replace(number, value=1.15 * number.value)
        if suits_single_sample_mean(cell)
        else number
        for cell, number in audit.paper.printed.items()
    }
    moved = Audit(audit.study, audit.results, replace(audit.paper, printed=printed))
    before, after = (
        Counter(
            found.verdict in CREDITED
            for c, found in x.comparisons.items()
            if suits_single_sample_mean(c)
        )
        for x in (audit, moved)
    )
    assert (before, after) == ({True: 192}, {False: 192})
    assert regressions(moved, load_baseline(OUTPUTS / "ier-gpt2c"))


@pytest.mark.parametrize("seed", [1, 2], ids=["same samples", "other samples"])
@pytest.mark.parametrize(
    ("method", "measure", "factor", "points"),
    [
        ("hpd", "cp", 1, -3),
        ("wald", "cp", 1, -3),
        ("mle", "mean", 1.02, 0),
        ("bayes-se", "mean", 1.02, 0),
        ("mle", "mse", 1.15, 0),
        ("bayes-linex-pos", "mse", 1.15, 0),
    ],
)
def test_a_shift_in_one_methods_columns_fails_the_gate(seed, method, measure, factor, points):
    audit, baseline = committed("ier-gpt2c"), load_baseline(OUTPUTS / "ier-gpt2c")
    stated = dict(audit.results.stated)
    for cell in filter(Where(method=method, measure=measure), audit.results.stated):
        stated[cell] = replace(stated[cell], value=factor * stated[cell].value + points)
    results = replace(audit.results, stated=stated, run=audit.results.run | {"seed": seed})
    problems = regressions(replace(audit, results=results), baseline)
    assert problems and all(f",{method}," in problem for problem in problems)


@pytest.mark.parametrize(
    ("method", "share", "passes"),
    [("hpd-se", 0.002, True), ("hpd-se", 0.02, False), ("wald", 0.0002, False)],
)
def test_a_credible_interval_may_slide_a_little_and_a_wald_interval_not(method, share, passes):
    audit = committed("nh-t2phc")
    stated = dict(audit.results.stated)
    lower, upper = (Cell("3b", "scheme=II", method, "survival", end) for end in ("lower", "upper"))
    moved = stated[lower].value + share * (stated[upper].value - stated[lower].value)
    stated[lower] = replace(stated[lower], value=moved)
    slid = Audit(audit.study, replace(audit.results, stated=stated), audit.paper)
    assert (regressions(slid, load_baseline(OUTPUTS / "nh-t2phc")) == []) == passes


@every_study
@pytest.mark.parametrize("seed", range(3))
def test_no_printed_number_however_absurd_stops_the_audit(name, seed):
    audit, chance = committed(name), random.Random(seed)
    absurd = {
        cell: replace(number, value=chance.choice([0, -1, 975, 1e-300, 1e300, -1e300]))
        for cell, number in audit.paper.printed.items()
        if chance.random() < 0.3
    }
    changed = replace(audit, paper=replace(audit.paper, printed={**audit.paper.printed, **absurd}))
    assert study_text(changed) and diff_text(list(changed.comparisons.values()))
    impossible = [c for c, number in absurd.items() if c.measure == "mse" and number.value < 0]
    assert all(changed.comparisons[cell].breaches for cell in impossible)


def test_matches_with_a_wide_tolerance_are_loose_and_sharp_ones_are_not():
    def bases(name, **where):
        found = committed(name).comparisons
        return Counter(found[c].basis for c in filter(Where(**where), found) if found[c].basis)

    assert bases("eme-pt2c", table="2", measure="mse").keys() == {"loose"}
    assert bases("ier-gpt2c", table="1", method="bayes-se", measure="mean", n=100) == {"rerun": 48}
    assert bases("ier-gpt2c", sample=2, method="mle").keys() == {"fitted"}
    assert bases("ew-pt2c", model=("ER", "GU")).keys() == {"fitted"}


def test_the_cells_that_move_with_a_fitted_constant_are_declared_as_fitted():
    dependent = runpy.run_path(str(ROOT / "benchmarks" / "sensitivity.py"))["dependent_cells"]
    moved = dependent("eme-pt2c", ("case=1;n=50;m=20;scheme=I",), jobs=1)
    findings = {finding.id: finding for finding in committed("eme-pt2c").study.findings}
    assert moved and all(findings[id].is_fitted(cell) for cell, id in moved.items())


def test_a_length_follows_from_the_printed_mean_and_mse():
    audit = committed("ier-gpt2c")
    recipe = next(finding for finding in audit.study.findings if finding.id == "F3").printed_recipe
    lengths = recipe(audit.paper)
    assert lengths["2", "n=20;m=13;r=2;scheme=I", "wald", "vartheta", "ail"].value == pytest.approx(
        4.67658, abs=1e-5
    )
    assert len(lengths) == 144
    assert all(abs(v.value / audit.paper.printed[c].value - 1) < 0.0025 for c, v in lengths.items())


def test_the_readmes_quote_the_committed_results():
    refreshed = runpy.run_path(str(ROOT / "docs" / "quote_results.py"))["refreshed"]
    audits = {name: committed(name) for name in FLOORS}
    pages = refreshed(audits)
    assert len(pages) == 1 + len(FLOORS)
    for path, text in pages.items():
        assert path.read_text("utf-8") == text, f"{path} is stale: run `make readme`"

    audit = audits["ier-gpt2c"]
    doubled = {c: replace(x, value=2 * x.value) for c, x in audit.results.stated.items()}
    moved = replace(audit, results=replace(audit.results, stated=doubled))
    changed = refreshed(audits | {"ier-gpt2c": moved})
    assert {path.parent.name for path in pages if pages[path] != changed[path]} == {
        ROOT.name,
        "ier-gpt2c",
    }


@every_study
def test_no_table_has_an_overflow_a_flag_of_a_command_or_the_key_of_a_design(name):
    audit = committed(name)
    for path, text in table_files(audit.study, audit.results, OUTPUTS).items():
        if path.suffix == ".md":
            assert not re.search(r"\binf\b|--[a-z]|\w=\w+;\w+=|Table nif", text), path
            assert "medians" in path.name or not re.search(r"e\+(\d\d\d|[2-9]\d)", text), path


def test_the_exponentiated_weibull_table_is_laid_out_as_its_paper_has_it():
    audit = committed("ew-pt2c")
    text = table_files(audit.study, audit.results, OUTPUTS)[OUTPUTS / "table-1.md"]
    head = text.splitlines()[2]
    assert head.index("SEM") < head.index("Lindley LINEX") < head.index(" ML ")
    assert r"CS1 (15, 0\*4)" in text and "the likelihood has no maximum in" in text
    assert "medians" not in text


def test_a_number_printed_without_its_zeros_keeps_its_precision():
    audit = committed("ptl-pt2c")
    beta = audit.paper.printed["1", "sample=complete", "bayes-mps-se", "beta", "estimate"]
    assert (beta.text, beta.unit) == ("3", 0.001)
    assert (
        audit.comparisons["1", "sample=complete", "bayes-mps-se", "model", "ks"].verdict
        == "inconsistent"
    )
