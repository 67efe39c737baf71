"""Hybrid, adaptive, fixed-time and random plans, against life tests run one event at a time."""

import tracemalloc
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from engine import draw, estimate, z_between, z_of_mean
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import reprotables as rt
from reprotables.censoring.recognition import plan_shown_by
from reprotables.likelihood.objective import objective

N, SCHEME, TIMES, TRUTH = 12, (2, 0, 1, 0, 4), (0.6, 1.2, 2.0), (1.5, 2.0)
NONE = (0, 0, 0, 0, 7)


def withdraw(rng, alive, count):
    for _ in range(count):
        alive.pop(rng.integers(len(alive)))
    return count


def by_failures(rng, scheme, k=0, early=0, late=inf, adapt=inf, p=None):
    """Told case by case, as the papers do. Rows of (time, failed, removed)."""
    alive, rows, m = sorted(2 * rng.weibull(1.5, N)), [], len(scheme)
    while alive:
        seen = len(rows)
        if seen >= m and alive[0] > early:
            return [*rows, (early, 0, len(alive))]
        if seen >= k and alive[0] > late:
            return [*rows, (late, 0, len(alive))]
        time, seen = alive.pop(0), seen + 1
        if (seen == m and time > early) or (seen == k and time > late):
            return [*rows, (time, 1, len(alive))]
        planned = scheme[seen - 1] if seen < m and time < adapt else 0
        if p is not None:
            planned = sum(rng.random(len(alive) - (m - seen)) < p)
        rows.append((time, 1, withdraw(rng, alive, planned)))
    return rows


def by_clock(rng, leaving, counted=False):
    alive, rows = sorted(2 * rng.weibull(1.5, N)), []
    for stage, time in enumerate(TIMES):
        while alive and alive[0] <= time:
            exact = alive.pop(0)
            rows.append((time if counted else exact, 1, 0))
        count = len(alive) if time == TIMES[-1] else min(len(alive), leaving(stage, len(alive)))
        rows.append((time, 0, withdraw(rng, alive, count)))
    return rows


def at_random(rng):
    pairs = zip(2 * rng.weibull(1.5, N), rng.uniform(0, 4, N), strict=True)
    return [(min(life, end), life < end, life > end) for life, end in pairs]


def statistics(times, failed, removed):
    last = np.where(failed + removed > 0, times, 0).max(axis=0)
    sums = [np.sum(x * times**power, axis=0) for x in (failed, removed) for power in (0, 1, 2)]
    return np.round([last, *sums], 9)


TESTS = [
    (rt.TypeIHybrid(N, 5, 1.3), lambda rng: by_failures(rng, NONE, late=1.3)),
    (rt.TypeIIHybrid(N, 5, 1.3), lambda rng: by_failures(rng, NONE, early=1.3)),
    (rt.GeneralisedTypeIHybrid(N, 5, 3, 1.0), lambda rng: by_failures(rng, NONE, 3, late=1.0)),
    (
        rt.GeneralisedTypeIHybrid(N, 5, 3, 1.0, SCHEME),
        lambda rng: by_failures(rng, SCHEME, 3, late=1.0),
    ),
    (rt.GeneralisedTypeIIHybrid(N, 5, 1.1, 1.5), lambda rng: by_failures(rng, NONE, 0, 1.1, 1.5)),
    (
        rt.GeneralisedTypeIIHybrid(N, 5, 1.1, 1.5, SCHEME),
        lambda rng: by_failures(rng, SCHEME, 0, 1.1, 1.5),
    ),
    (rt.UnifiedHybrid(N, 5, 4, 1.0, 1.3), lambda rng: by_failures(rng, NONE, 4, 1.0, 1.3)),
    (
        rt.UnifiedHybrid(N, 5, 4, 1.0, 1.3, SCHEME),
        lambda rng: by_failures(rng, SCHEME, 4, 1.0, 1.3),
    ),
    (
        rt.ImprovedAdaptiveProgressive(N, 5, SCHEME, 0.5, 1.4),
        lambda rng: by_failures(rng, SCHEME, late=1.4, adapt=0.5),
    ),
    (rt.BinomialRemovals(N, 5, 0.3), lambda rng: by_failures(rng, NONE, p=0.3)),
    (rt.ProgressiveTypeI(N, TIMES, [3, 4]), lambda rng: by_clock(rng, lambda i, _: 3 + i)),
    (
        rt.ProgressiveInterval(N, TIMES, shares=[0.5, 0.5, 1]),
        lambda rng: by_clock(rng, lambda _, left: left // 2, counted=True),
    ),
    (
        rt.ProgressiveInterval(N, TIMES, chance=0.2),
        lambda rng: by_clock(rng, lambda _, left: sum(rng.random(left) < 0.2), counted=True),
    ),
    (rt.RandomCensoring(N, stats.uniform(0, 4)), at_random),
]
IDS = [repr(plan) for plan, _ in TESTS]


@pytest.mark.parametrize("index", range(len(TESTS)), ids=IDS)
def test_a_plan_agrees_with_its_own_life_test_and_not_with_its_neighbours(index):
    rng = np.random.default_rng(index)
    slow = np.transpose([statistics(*np.array(TESTS[index][1](rng)).T) for _ in range(2000)])

    def distance(plan):
        sample = draw("weibull", TRUTH, plan, 20_000)
        return np.abs(z_between(statistics(sample.times, sample.ended, sample.removed), slow)).max()

    assert distance(TESTS[index][0]) < 4 < 6 < distance(TESTS[index - 1][0])


@pytest.mark.parametrize("plan", [plan for plan, _ in TESTS], ids=IDS)
def test_the_likelihood_suits_each_plan(plan):
    """Its score has mean zero at the truth, which it has not if the survivors are left out."""
    sample = draw("weibull", TRUTH, plan, 20_000)

    def score(sample):
        sides = np.log(TRUTH)[:, None] + 1e-4 * np.array([[1, 0, -1, 0], [0, 1, 0, -1]])
        with np.errstate(all="ignore"):
            heights = objective(rt.as_family("weibull"), sample)(
                sides[..., None] + np.zeros(20_000)
            )
        return np.abs(z_of_mean(heights[:2] - heights[2:], 0)).max()

    assert score(sample) < 4 < 20 < score(replace(sample, removed=0 * sample.removed))
    assert (sample.units == N).all() and (np.diff(sample.times, axis=0) >= 0).all()
    found = estimate(rt.Bootstrap(20), "weibull", sample[:30], plan=plan).of("boot-p", "upper")
    assert np.isfinite(found).mean() > 0.5


def test_inspections_in_a_batch_give_scipys_estimates():
    sample = draw("weibull", TRUTH, rt.ProgressiveInterval(80, TIMES, [5, 5]), 3)
    found = estimate(rt.MaximumLikelihood(), "weibull", sample).of("mle")
    for column, own in enumerate(found.T):
        ends = np.repeat([(0, 0.6), (0.6, 1.2), (1.2, 2)], sample.ended[:, column].astype(int), 0)
        data = stats.CensoredData(
            interval=ends, right=np.repeat(TIMES, sample.removed[:, column].astype(int))
        )
        assert own == pytest.approx(stats.weibull_min.fit(data, floc=0)[::2], rel=1e-3)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 3), min_size=1, max_size=6))
def test_a_sample_shows_its_progressive_plan(scheme):
    plan = rt.GeneralProgressive(2 + len(scheme) + sum(scheme), 2 + len(scheme), 2, scheme)
    assert plan_shown_by(draw("weibull", TRUTH, plan, 1)).label == plan.label


def test_other_plans_that_a_sample_shows_or_does_not():
    def shown(times, status):
        plan = plan_shown_by(rt.Sample.of(times, failed=status))
        return plan and dict(plan.label)

    assert shown([1, 1, 3, 3], [1, 1, 1, 0]) == {"n": 4, "m": 3, "scheme": "(0*2, 1)"}
    assert shown([1, 2, 5, 5], [1, 1, 0, 0]) == {"n": 4, "T": "5"}
    assert shown([1, 2, 3, 5], [1, 0, 1, 0]) is None


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rt.UnifiedHybrid(12, 5, 5, 1, 2), "must be below m"),
        (lambda: rt.GeneralisedTypeIIHybrid(12, 5, 2, 1), "before the second"),
        (lambda: rt.ImprovedAdaptiveProgressive(12, 5, SCHEME, 2, 1), "after the first"),
        (lambda: rt.BinomialRemovals(12, 5, 2), "a chance from 0 to 1"),
        (lambda: rt.ProgressiveTypeI(12, [2, 1]), "must ascend"),
        (lambda: rt.ProgressiveInterval(12, TIMES, [1]), "3 times and 1 removals"),
        (lambda: rt.ProgressiveInterval(12, TIMES, [1, 1], chance=0.1), "give one of"),
        (lambda: rt.RandomCensoring(12, stats.norm()), "on positive numbers"),
        (lambda: rt.RandomCensoring(12, 0.2), "scipy.stats.expon"),
    ],
)
def test_an_impossible_plan_names_its_fault(make, message):
    with pytest.raises(rt.InputError, match=message):
        make()


def criteria(plan, seed=1):
    cells = rt.quantities([plan], "plan", "model", ["duration", "trace", "determinant"])
    cells += rt.quantities([plan], "cramer-rao", "scale", "variance")
    tables = [rt.Table("1", "", cells)]
    study = rt.Study(family="exponential", truth={"scale": 1}, designs=[plan], tables=tables)
    return rt.run(study, seed=seed, jobs=1).set_index("measure")


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        # The m-th failure of these is the only one, an exponential of rate 3.
        (rt.TypeIIHybrid(3, 1, 1.5), 1.5 + np.exp(-4.5) / 3),
        (rt.GeneralisedTypeIIHybrid(3, 1, 1.5, 1.6), 1.5 + (np.exp(-4.5) - np.exp(-4.8)) / 3),
        (rt.TypeIHybrid(3, 1, 1.5), (1 - np.exp(-4.5)) / 3),
        (rt.TypeI(3, 1.5), 1.5),
    ],
    ids=repr,
)
def test_a_hybrid_test_lasts_to_its_stated_end_though_the_units_run_out(plan, expected):
    found = criteria(plan).loc["duration"]
    assert abs(found.value - expected) <= 4 * found.mcse


def test_simulated_information_follows_the_seed():
    first, again, other = (criteria(rt.TypeI(10, 1.0), seed)[1:] for seed in (1, 1, 2))
    assert first.equals(again) and (first.value != other.value).all()
    assert (abs(other.value - 0.1 / -np.expm1(-1)) < 4 * other.mcse).all()


@pytest.mark.parametrize(
    "plan",
    [
        rt.TypeIHybrid(10**9, 5, 1.0),
        rt.GeneralisedTypeIHybrid(10**9, 5, 2, 1.0),
        rt.TypeIIHybrid(10**6, 5, 1e-5),
        rt.UnifiedHybrid(10**6, 5, 2, 1e-5, 1.0),
    ],
    ids=repr,
)
def test_a_hybrid_plan_takes_memory_for_its_failures_and_not_for_its_units(plan):
    tracemalloc.start()
    sample = draw("exponential", [1.0], plan, 20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e6 and (sample.units == plan.planned.n).all()


@pytest.mark.parametrize("plan", [rt.TypeI(9000, 0.4), rt.TypeIIHybrid(9000, 1500, 0.4)], ids=repr)
def test_failures_that_are_drawn_in_parts_are_those_of_one_test(plan):
    sample, whole = (draw("exponential", [1.0], each, 5) for each in (plan, rt.Complete(9000)))
    assert (sample.failures == (whole.times < 0.4).sum(axis=0)).all()
    assert np.array_equal(sample.times[:2500], whole.times[:2500])
