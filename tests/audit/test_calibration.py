"""The verdicts on papers made from other seeds. benchmarks/calibration.py measures this in full."""

import runpy

import pytest
from engine import ROOT

BENCHMARK = runpy.run_path(str(ROOT / "benchmarks" / "calibration.py"))


@pytest.fixture(scope="module")
def results():
    return list(BENCHMARK["runs"](24, jobs=1))


def test_an_honest_paper_keeps_its_credit_and_a_low_coverage_does_not(results):
    assert max(BENCHMARK["false_alarms"](results, designs) for designs in (1, 2, 8)) < 0.01
    mistake = BENCHMARK["MISTAKES"]["coverage 2 points low"]
    assert BENCHMARK["power"](results, 8, *mistake) > 0.88  # 96%, less four standard errors
