"""Heavy tails, and gross errors in ill-defined cells. benchmarks/ill_defined.py measures both."""

import runpy
from collections import defaultdict
from statistics import fmean

import numpy as np
import pytest
from engine import ROOT
from small_runs import cli

BENCHMARK = runpy.run_path(str(ROOT / "benchmarks" / "ill_defined.py"))


@pytest.mark.parametrize("replications", [200, 1000])
def test_a_skewed_law_is_told_from_one_without_a_variance(replications):
    marked = BENCHMARK["marked"]
    for terms in ("chi-squared, 1 degree", "exponential"):
        assert marked(terms, replications, 300) <= 0.05
    assert marked("Pareto of index 2", replications, 300) > 0.85


@pytest.mark.parametrize("model", ["Weibull, 3 failures", "Nadarajah-Haghighi"])
def test_an_honest_paper_is_not_called_off_and_a_wild_one_can_be(model):
    found = defaultdict(list)
    with np.errstate(all="ignore"):
        for name, is_off in BENCHMARK["judged"](model, 1000, 6):
            found[name].append(is_off)
    assert fmean(found.pop("is 3000 errors too high")) > 0.3
    del found["is 300 errors too high"]
    assert len(found) == 5 and not any(map(any, found.values()))


STUDY = """
import reprotables as rt

def unless_early(sample):
    return None if sample.times[0] < 0.004 else sample.times.mean()

RATE = rt.Derived("rate", lambda scale: 1 / scale)
STUDY = rt.Study(
    family="exponential", truth={"scale": 1}, targets=["scale", RATE],
    designs=[rt.Complete(50), rt.Complete(2), rt.TypeI(5, 0.2)],
    estimators=[rt.MaximumLikelihood(), unless_early],
)
"""
PRINTED = {
    "n=50,unless_early,scale,mean": [(1.0, False), (0.8, False), (9, True)],
    "n=50,unless_early,scale,bias": [(0.3, False), (-5, True)],
    "n=2,mle,rate,mean": [(1.2, False), (6, False), (2000, True)],
    "n=5;T=0.2,mle,scale,mean": [(1e6, False)],  # without a failure a search stops anywhere
}


def test_a_gross_error_counts_as_off_in_the_verdict_and_in_the_bands(tmp_path):
    (file := tmp_path / "gaps.py").write_text(STUDY)
    cli("run", file, "--out", tmp_path, "--jobs", 1)
    for cell, cases in PRINTED.items():
        for number, is_off in cases:
            header = "table,design,method,target,measure,printed"
            (paper := tmp_path / "paper.csv").write_text(f"{header}\n1,{cell},{number:.3f}\n")
            shown = cli("diff", file, "--out", tmp_path, "--published", paper).stdout
            bands = next(x for x in shown.splitlines() if x.startswith("1 ")).split()[-2:]
            assert bands == (["1", "0"] if is_off else ["0", "1"]), (cell, number)
            row = (tmp_path / "gaps" / "diff.csv").read_text().splitlines()[1]
            assert (",unexplained," if is_off else ",unstable,") in row
            assert ("no sensible reading" in row) == is_off
