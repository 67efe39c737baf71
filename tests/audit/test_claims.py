"""A paper's conclusions, counted and answered."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from made_up import LABELS, SIZES, audit, cell, simulated

import reprotables as rt
from reprotables.audit.claims import retest
from reprotables.measures.of_design import paired_key
from reprotables.running.runner import Runner
from reprotables.running.schedule import Options
from reprotables.running.workers import worker_pool
from reprotables.study.paper import Paper

FALLS = rt.Claim("", rt.falls(rt.quantities(LABELS, "mle", "shape", "mse"), along="n"))


def with_errors(*values):
    ours = (x if not isinstance(x, float) else simulated(x) for x in values)
    printed = {cell(n, "mse"): 10 / n for n in SIZES}
    found = audit(printed, {cell(n, "mse"): value for n, value in zip(SIZES, ours, strict=True)})
    return retest(FALLS, found.results, found.paper)


def test_a_claim_is_counted_on_both_sets_of_numbers():
    tested = with_errors(0.5, 0.4, 0.399, 0.6, simulated(0.1, flag="no-estimate"))
    assert str(tested.printed) == "holds: true in 4 of 4"
    assert str(tested.rerun) == (
        "mixed: of 3 comparisons, clearly true in 1, clearly false in 1, too close to call in 1 "
        "(1 more left out as missing or ill-defined)"
    )


@pytest.mark.parametrize(
    ("values", "answer"),
    [
        ((0.5, 0.4, 0.401, 0.3, 0.2), "holds"),
        ((0.2, 0.3, 0.4, 0.399, 0.5), "fails"),
        ((0.5, 0.499, 0.501, 0.5, 0.484), "cannot be assessed"),  # one of four is just clear
        ((0.5, 0.4, *[simulated(0.1, flag="no-estimate")] * 3), "cannot be assessed"),
    ],
)
def test_a_claim_has_one_plain_answer(values, answer):
    assert with_errors(*values).rerun.answer == answer


def test_a_claim_on_coverage_compares_distances_from_the_nominal_level():
    coverages = rt.quantities(LABELS[:2], "wald", "shape", "cp")
    found = audit(stated={cell(10, "cp"): simulated(96), cell(20, "cp"): simulated(85)})
    nearest = rt.Claim("", rt.least(coverages, n=10), distance_from=95)
    lowest = replace(nearest, distance_from=None)
    answers = [retest(c, found.results, found.paper).rerun.answer for c in (nearest, lowest)]
    assert answers == ["holds", "fails"]


def test_two_methods_on_the_same_samples_are_compared_by_their_paired_error(tmp_path: Path):
    means = rt.quantities(["n=40"], ["mle", "bayes-se"], "scale", "mean")
    study = rt.Study(
        family="exponential",
        truth={"scale": 2.0},
        designs=[rt.Complete(40)],
        estimators=[rt.MaximumLikelihood(), rt.Bayes(rt.Gamma(0, 0))],
        replications=100,
        claims=[rt.Claim("", rt.least(means, method="mle"))],
    )
    with worker_pool(1) as pool:
        results = Runner(study, Options(), tmp_path).run(pool)
    # The posterior mean is the MLE times n / (n - 1), so their difference is the MLE / 39.
    mcse = results.stated["1", *means[0]].mcse
    np.testing.assert_allclose(results.evidence["n=40", *paired_key(*means)], mcse / 39, rtol=0.01)
    paper = Paper({}, study.cases, 100)
    assert retest(study.claims[0], results, paper).rerun.answer == "holds"
    unpaired = replace(results, evidence={})
    assert retest(study.claims[0], unpaired, paper).rerun.answer == "cannot be assessed"


def test_a_lone_name_or_a_fraction_is_one_value_and_a_missing_setting_is_named():
    among = rt.quantities("n=20;T=0.5", ["mle", "mps"], "scale", "mse")
    assert [each.design for each in among] == ["n=20;T=0.5"] * 2
    assert rt.Where(T=0.5)(cell("20;T=0.5", "mse")) and not rt.Where(T=0.25)(
        cell("20;T=0.5", "mse")
    )
    assert rt.Bayes(rt.Gamma(1, 1), intervals="ci").interval_methods == ("ci",)
    with pytest.raises(rt.InputError, match="setting of n=20"):
        rt.least(among, scheme="I")
