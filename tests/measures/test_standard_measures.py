"""Further measures and the criteria for a plan, against the exponential law's closed forms."""

import numpy as np
import pytest
from scipy import stats

import reprotables as rt

M, ESTIMATE = 8, stats.gamma(8, scale=2 / 8)
EXACT = {
    "mae": ESTIMATE.expect(lambda x: abs(x - 2)),
    "rab": ESTIMATE.expect(lambda x: abs(x - 2)) / 2,
    "variance": 4 / M,
    "sd": 2 / M**0.5,
    "mean-se": 2 / M**0.5,
    "rel-bias": 0,
    "rel-mse": 1 / M,
}


def tabled(designs, method, target, measures, family="exponential", truth=None, **options):
    designs = [rt.Design(plan, case=index) for index, plan in enumerate(designs)]
    table = rt.Table("1", "", rt.quantities(designs, method, target, measures))
    study = rt.Study(family=family, truth=truth or {"scale": 2.0}, designs=designs, tables=[table])
    return rt.run(study, jobs=1, **options)


def test_each_measure_and_its_monte_carlo_error():
    rows = tabled([rt.TypeII(20, M)] * 100, "mle", "scale", EXACT, replications=400)
    for measure, runs in rows.groupby("measure"):
        spread = runs.value.std()
        assert abs(runs.value.mean() - EXACT[measure]) < 4 * spread / 10
        assert abs(np.log(spread / runs.mcse.mean())) < 4 / 200**0.5


def test_the_criteria_of_a_progressive_plan_and_of_a_timed_one():
    criteria = ["duration", "failures", "trace", "determinant"]
    rows = tabled([rt.Progressive(12, 3, [4, 0, 5]), rt.TypeI(30, 1.0)], "plan", "model", criteria)
    failures = 30 * -np.expm1(-0.5)
    exact = [2 / 12 + 2 / 7 + 2 / 6, 3, 4 / 3, 4 / 3, 1, failures, 4 / failures, 4 / failures]
    assert (np.abs(rows.value - exact) <= 4 * rows.mcse + 1e-4).all()
    assert list(rows.mcse > 0) == [True, False, False, False, False, True, True, True]
    assert rows.mcse.max() < 0.03


def test_the_information_of_two_parameters():
    truth = {"mu": 1.0, "sigma": 0.5}
    rows = tabled([rt.Complete(20)], "plan", "model", ["trace", "determinant"], "lognormal", truth)
    assert list(rows.value) == pytest.approx([0.25 / 20 * 1.5, (0.25 / 20) ** 2 / 2], rel=1e-3)
