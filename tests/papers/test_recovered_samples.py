"""The samples of ptl-pt2c, against values that were computed apart from this engine."""

from collections import Counter

import numpy as np
import pytest
from engine import ROOT, modules_of

import reprotables as rt
from reprotables.printed.loading import load_paper
from reprotables.report.output import open_audit
from reprotables.results.cells import Cell

MODULES = modules_of("ptl-pt2c")
BAYES_TABLES = ("5", "6", "7", "8", "11", "12", "13", "14")


def test_the_generator():
    first, last = MODULES["samples"]["uniforms"](4, np.array([1, 1000])).T
    assert first == pytest.approx([0.00126842, 0.19332302, 0.58500610, 0.35030810], abs=5e-9)
    assert last[:2] == pytest.approx([0.10083773, 0.81937953], abs=5e-9)
    times = MODULES["samples"]["recovered"](5).times[:, 0]
    assert times == pytest.approx([0.235953, 0.592077, 0.675872, 0.771661, 0.865528], abs=5e-7)
    seeded = MODULES["samples"]["uniforms"](2, np.arange(1, 1001))
    assert -np.log(seeded).mean(axis=1) == pytest.approx([3.239, 1], abs=0.03)


@pytest.mark.parametrize(
    ("kind", "censored", "expected"),
    [
        ("likelihood", True, (2.086087, 1.692149)),
        ("spacings", True, (1.984932, 1.629726)),
        ("likelihood", False, (1.527015, 1.295719)),
    ],
)
def test_the_modes_of_the_first_replication(kind, censored, expected):
    assert MODULES["recipes"]["modes"](kind, 10, censored)[:, 0] == pytest.approx(
        expected, abs=2e-6
    )


def test_the_bayes_tables_have_every_digit():
    found = open_audit(ROOT / "outputs", "ptl-pt2c").comparisons.values()
    bayes = [c for c in found if c.cell.table in BAYES_TABLES and c.cell.measure != "re"]
    exact = Counter(c.cell.table for c in bayes if c.verdict == "reconstructed")
    assert [exact[table] for table in BAYES_TABLES] == [42, 43, 42, 43, 40, 48, 48, 48]
    assert all(c.as_run.is_exact for c in bayes if c.verdict == "reconstructed")
    assert Counter(c.basis for c in bayes if c.basis) == {"exact": 311, "fitted": 43}


@pytest.mark.parametrize(("seed", "least", "most"), [(1, 32, 32), (1001, 0, 2)])
def test_other_seeds_give_other_digits(seed, least, most):
    study = rt.load_study("ptl-pt2c")
    recipe = next(finding for finding in study.findings if finding.id == "F12").recipe
    recipe.__globals__["FIRST_SEED"] = seed
    rows = rt.run(study, protocol="as-run", designs="n=20;r=10", replications=2, jobs=1)
    printed = load_paper(study).printed
    gaps = [
        abs(row.value - printed[cell].value) / printed[cell].unit
        for row in rows.itertuples(index=False)
        if (cell := Cell(*row[:5])) in printed
    ]
    assert len(gaps) == 32 and least <= sum(gap <= 0.5 for gap in gaps) <= most


def test_the_lamp_cells_that_contradict_the_data():
    found = open_audit(ROOT / "outputs", "ptl-pt2c").comparisons
    reasons = {(c.table, *c[2:]): x.reason for c, x in found.items() if x.verdict == "inconsistent"}
    for method, distance in [("mle", 0.084), ("mps", 0.088), ("bayes-se", 0.13)]:
        assert f"KS = {distance:.3f}" in reasons["2", method, "model", "ks"]
    assert "below the maximum" in reasons["1", "mps", "alpha", "estimate"]
    assert ("2", "mps", "alpha", "estimate") not in reasons
    assert "s.d. of 0.25 to 0.26" in reasons["2", "bayes-se", "alpha", "se"]
    assert sum("bounds that give" in reason for reason in reasons.values()) == 8
