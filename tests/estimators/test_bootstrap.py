"""Under Type-II censoring a resampled exponential scale is the estimate times a gamma variable."""

import numpy as np
import pytest
from engine import draw, estimate, z_between, z_of_mean
from fits import limits, said, values
from scipy import stats
from small_runs import cli

import reprotables as rt

ALL, M = ("boot-p", "boot-t", "boot-normal"), 8
PLAN, PIVOT = rt.Progressive(20, M, "5, 0*6, 7"), stats.gamma(M, scale=1 / M)
FACTORS = {
    "boot-p": PIVOT.ppf([0.05, 0.95]),
    "boot-t": 1 / PIVOT.ppf([0.95, 0.05]),
    "boot-normal": 1 + np.array([-1, 1]) * 1.644854 / M**0.5,
}


def test_each_interval_against_its_closed_form():
    sample = draw("exponential", [2.0], PLAN, 40)
    found = estimate(rt.Bootstrap(2000, ALL), "exponential", sample, level=0.9, plan=PLAN)
    mle = (sample.times * (1 + sample.removed)).sum(axis=0) / M
    for method, factors in FACTORS.items():
        ratios = np.array([found.of(method, end) / mle for end in ("lower", "upper")])
        assert np.abs(z_of_mean(ratios, factors)).max() < 4
        for other in set(FACTORS) - {method}:
            assert np.abs(z_of_mean(ratios, FACTORS[other])).max() > 10


def test_a_weibull_bootstrap_against_a_loop_with_scipy():
    times, rng, shapes = (
        np.array([0.3, 0.7, 0.9, 1.4, 1.5, 2.1, 2.2, 3.0]),
        np.random.default_rng(2),
        [],
    )
    shape, _, scale = stats.weibull_min.fit(times, floc=0)
    for _ in range(200):
        shapes.append(stats.weibull_min.fit(scale * rng.weibull(shape, 8), floc=0)[0])
    batch = estimate(rt.Bootstrap(200, "boot-normal"), "weibull", rt.Sample.of(times).repeated(30))
    means = (
        2 * shape
        - (batch["boot-normal", "shape", "lower"] + batch["boot-normal", "shape", "upper"]) / 2
    )
    assert abs(z_between(means, shapes)) < 4 < z_of_mean(means, shape)


def test_resamples_without_an_estimate_are_counted():
    sample = rt.Sample.of([0.5, 1.0], failed=[1, 0], removed=[0, 4])
    found = estimate(rt.Bootstrap(4000), "exponential", sample)
    share = np.exp(-5 / 4.5)
    assert abs(found.share("boot-p", "failed-resamples") - share) < 4 * (share / 4000) ** 0.5
    assert said(rt.fit(sample, "exponential", interval="boot-p"), "resamples have no MLE")


def test_in_fit_where_the_sample_shows_its_plan(tmp_path):
    sample = draw("exponential", [2.0], PLAN, 1)
    found = values(sample, "exponential", interval=ALL, resamples=20_000, level=0.9)
    for method, factors in FACTORS.items():
        expected = factors * found["mle", "scale", "estimate"]
        assert limits(found, method, "scale") == pytest.approx(expected, rel=0.03)

    (path := tmp_path / "data.csv").write_text("time,status\n1,1\n2,1\n3,1\n5,0\n")
    command = ("fit", path, "--family", "exponential", "--interval", "boot-t", "--seed", 2)
    assert "95% boot-t lower" in (text := cli(*command).stdout) and "at time 5" in text
    path.write_text("time,status\n1,1\n2,0\n3,1\n5,0\n")
    assert "do not show its plan" in cli(*command, code=2).stderr


def test_in_a_study_the_t_interval_is_exact_and_the_percentile_one_is_not():
    data = rt.Dataset("sample=1", rt.Sample.of([1, 2, 3], failed=[1, 0, 1]), plan=rt.TypeII(3, 2))
    study = rt.Study(
        family="exponential",
        truth={"scale": 2},
        designs=[PLAN],
        datasets=[data],
        estimators=[rt.Bootstrap(400, ALL)],
        replications=1500,
    )
    rows = rt.run(study, jobs=1)
    assert rows.value.notna().all() and "sample=1" in set(rows.design)
    cp = rows.query("measure == 'cp'").set_index("method")
    z = (cp.value - 95) / cp.mcse
    assert abs(z["boot-t"]) < 4 and z["boot-p"] < -4


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (rt.TypeII(50, 3), "has 5 units, but its plan .* has 50"),
        (rt.TypeII(5, 4), "has 3 observed failures, but its plan .* has 4"),
        (rt.ProgressiveFirstFailure(5, 3, [0, 0, 2], 3), "has 15. A sample counts units"),
    ],
)
def test_a_plan_that_cannot_have_given_the_data_is_refused(plan, message):
    def study(plan):
        data = rt.Dataset("d=1", rt.Sample.of([1, 2, 3], removed=[0, 0, 2]), plan=plan)
        return rt.Study(family="weibull", datasets=[data], estimators=[rt.Bootstrap(20)])

    assert study(rt.TypeIHybrid(5, 3, 4.0)).cells
    with pytest.raises(rt.InputError, match=message):
        study(plan)
