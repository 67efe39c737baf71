"""Measures against closed forms, and their Monte Carlo errors against the spread over seeds."""

import numpy as np
import pytest
from engine import rng
from scipy import stats

import reprotables as rt
from reprotables.measures import resampling, tails
from reprotables.measures.standard import STANDARD
from reprotables.measures.statistic import Replicated
from reprotables.mistakes.one_interval import around_all
from reprotables.running.blocks import block_estimates
from reprotables.running.schedule import Options, schedules_of
from reprotables.running.values import compute_values


def values_by_seed(study, seeds):
    (work,) = schedules_of(study, Options()).values()
    for seed in range(seeds):
        found = {}
        for name in work.estimators:
            found |= block_estimates(study, seed, work, 0, [name], found)[name]
        yield compute_values(study, Options(), work, found).stated


def spread_over_reported(study, seeds):
    """For each cell, the s.d. of its value over seeds, divided by its typical reported MCSE."""
    runs = list(values_by_seed(study, seeds))
    return {
        cell[2:]: np.std([run[cell].value for run in runs], ddof=1)
        / np.sqrt(np.mean([run[cell].mcse ** 2 for run in runs]))
        for cell in runs[0]
    }


def weibull_study(estimators, cells):
    design = rt.Design(rt.TypeII(30, 24), n=30)
    tables = [rt.Table("1", "", [q for given in cells for q in rt.quantities([design], *given)])]
    truth = {"shape": 1.5, "scale": 2.0}
    return rt.Study(
        family="weibull",
        truth=truth,
        designs=[design],
        estimators=estimators,
        replications=300,
        block_size=300,
        tables=tables,
    )


def test_reported_errors_match_the_spread_over_seeds():
    parameters, seeds = ["shape", "scale"], 150
    study = weibull_study(
        [rt.MaximumLikelihood(), rt.MaximumSpacing()],
        [
            ("mle", parameters, ["mean", "bias", "mse", "rmse"]),
            ("wald", parameters, ["lower", "upper", "ail", "cp"]),
            ("mps", "total", ["bias", "rmse", "re"]),
        ],
    )
    ratios = spread_over_reported(study, seeds)
    assert len(ratios) == 19
    assert np.abs(np.log(list(ratios.values()))).max() < 4 / np.sqrt(2 * seeds)


def test_errors_allow_for_a_prior_shared_by_all_replications(monkeypatch):
    design, seeds = rt.Design(rt.TypeII(40, 30), n=40), 60
    cells = rt.quantities([design], "bayes-se", ["alpha", "beta"], ["mean", "mse"])
    cells += rt.quantities([design], "hpd", ["alpha", "beta"], "ail")
    study = rt.Study(
        family="eme",
        truth={"alpha": 1.5, "beta": 0.5},
        designs=[design],
        estimators=[rt.MaximumLikelihood(), rt.Bayes(rt.Elicited(), rt.Quadrature(14))],
        replications=200,
        block_size=200,
        tables=[rt.Table("1", "", cells)],
    )
    ratios = spread_over_reported(study, seeds)
    assert np.abs(np.log(list(ratios.values()))).max() < 4 / np.sqrt(2 * seeds)

    def as_if_independent(fields, *_):
        return Replicated(fields)

    monkeypatch.setattr("reprotables.measures.of_design.Replicated", as_if_independent)
    assert spread_over_reported(study, 20)["hpd", "beta", "ail"] > 2


def test_an_exponential_study_has_its_exact_measures():
    study = rt.Study(
        family="exponential", truth={"scale": 2.0}, designs=[rt.TypeII(20, 8)], replications=4000
    )
    rows = rt.run(study, jobs=1).set_index("measure")
    half = 1.959964 / 8**0.5
    coverage = np.diff(stats.gamma(8, scale=1 / 8).cdf([1 / (1 + half), 1 / (1 - half)]))[0]
    exact = {"mean": 2, "bias": 0, "mse": 4 / 8, "ail": 4 * half, "cp": 100 * coverage}
    for measure, value in exact.items():
        assert abs(rows.value[measure] - value) < 4 * rows.mcse[measure]
    assert abs(rows.value["cp"] - 95) > 6 * rows.mcse["cp"]
    assert rows.mcse["mean"] == pytest.approx((0.5 / 4000) ** 0.5, rel=0.06)


def point_values(estimates, truth=1.0):
    runs = Replicated({"estimate": estimates})
    wanted = [m for m in STANDARD if set(m.needs) <= {"estimate", "truth"}]
    return {measure.name: measure.of(runs, truth).as_value() for measure in wanted}


def test_failed_fits_are_counted_and_make_a_mean_ill_defined():
    found = point_values(np.array([1.0, 2.0, 9.0, np.nan]))
    mean, mse = found["mean"], found["mse"]
    assert (mean.value, mean.median, mean.used, mean.replications) == (4, 2, 3, 4)
    assert (mse.value, mse.median, mse.flag) == (65 / 3, 1, "no-estimate")
    few = point_values(np.array([*np.linspace(1, 2, 999), np.nan]))["mean"]
    assert (few.used, few.flag, few.median) == (999, "", 1.5)
    none = point_values(np.full(5, np.nan))["rmse"]
    assert (none.used, none.flag, np.isnan(none.value)) == (0, "no-estimate", True)


@pytest.mark.parametrize(("index", "flag"), [(1.5, "heavy-tail"), (6, "")])
def test_the_tail_index_of_a_pareto_law(index, flag):
    values = 1 + rng().pareto(index, 10_000)
    assert abs(tails.tail_index(values) / index - 1) < 4 / 300**0.5
    assert point_values(values)["mse"].flag == flag


def test_one_replication_that_carries_the_variance_makes_a_tail_heavy():
    values = rng().normal(10, 1, 10_000)
    assert point_values(np.append(values, 50))["mse"].flag == ""
    with_outlier = np.append(values, 500)
    assert tails.tail_index(with_outlier) > 10
    assert tails.largest_share(with_outlier) == pytest.approx(490**2 / (490**2 + 1e4), rel=0.01)
    assert point_values(with_outlier)["mse"].flag == "heavy-tail"


def test_the_error_of_a_median():
    medians = [
        point_values(np.append(rng(s).normal(size=400), [np.nan] * 99))["mean"] for s in range(50)
    ]
    reported = np.mean([value.median_mcse for value in medians])
    assert reported == pytest.approx((np.pi / 2 / 400) ** 0.5, rel=0.1)


def test_one_interval_around_normal_estimates():
    found = around_all(rng().normal(5, 2, 4000), "normal", rng())
    assert abs(found["ail"].value - 2 * 1.959964 * 2) < 4 * found["ail"].mcse
    assert abs(found["cp"].value - 0.975) < 4 * found["cp"].mcse
    assert found["ail"].mcse == pytest.approx(2 * 1.959964 * 2 / 8000**0.5, rel=0.2)


def test_a_single_draw_carries_the_error_of_the_estimates_that_it_shares():
    def value(seed):
        estimates, noise = rng(seed).normal(2, 1, (1, 400)), rng(seed + 999).normal(size=400)
        return resampling.single_draw(lambda point: {"x": 3 * point[0] + noise}, estimates)["x"]

    values = [value(seed) for seed in range(200)]
    z = [(found.value - 6) / found.mcse for found in values]
    assert abs(np.std(z) - 1) < 4 / (2 * 200) ** 0.5  # without the shared part it would be 3.2
    assert np.mean([found.paper_mcse for found in values]) == pytest.approx(1.011, abs=0.01)


def test_a_skewed_probability_is_not_called_heavy_tailed():
    truth, targets = {"shape": 1.5, "scale": 2.0}, [rt.Survival(6.0)]
    study = rt.Study(family="weibull", truth=truth, designs=[rt.Complete(20)], targets=targets)
    assert set(rt.run(study, jobs=1).flag) == {""}
