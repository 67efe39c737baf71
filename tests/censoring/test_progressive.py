"""Samplers against exact moments, and against life tests run one unit at a time."""

import numpy as np
import pytest
from engine import draw, z_between, z_of_mean
from hypothesis import given, settings
from hypothesis import strategies as st

import reprotables as rt
from reprotables.censoring.notation import format_scheme, parse_scheme

SHAPE, SCALE, TESTS = 1.5, 2.0, 2500
SCHEME = (2, 0, 1, 0, 4)


def life_test(rng, n, scheme, unobserved=0, stop=np.inf, run_on=0.0, adapt=np.inf, group=1):
    """Rows of (time, failed, removed), from real lifetimes and random withdrawals."""
    alive = sorted((SCALE * rng.weibull(SHAPE, (n, group))).min(axis=1))[unobserved:]
    rows = []
    for stage, planned in enumerate(scheme, start=1):
        if alive[0] > stop:
            return [*rows, (stop, 0, len(alive))]
        time, last = alive.pop(0), stage == len(scheme)
        if last and time < run_on:
            rows += [(t, 1, 0) for t in (time, *alive) if t < run_on]
            left = sum(t >= run_on for t in alive)
            return rows + [(run_on, 0, left)] * bool(left)
        removed = len(alive) if last else planned if time < adapt else 0
        for _ in range(removed):
            alive.pop(rng.integers(len(alive)))
        rows.append((time, 1, group * (removed + 1) - 1))
    return rows


def statistics(times, failed, removed):
    return [
        (failed + 0 * times).sum(axis=0),
        (removed + 0 * times).sum(axis=0),
        times[0],
        times[-1],
        (failed * times).sum(axis=0),
        (failed * times**2).sum(axis=0),
        (removed * times).sum(axis=0),
    ]


def distance(plan, n, scheme, **rules):
    rng = np.random.default_rng(1)
    slow = [statistics(*np.array(life_test(rng, n, scheme, **rules)).T) for _ in range(TESTS)]
    sample = draw("weibull", (SHAPE, SCALE), plan, 20_000)
    fast = statistics(sample.times, sample.failed, sample.removed)
    return np.abs(z_between(fast, np.transpose(slow))).max()


PLANS = [
    (rt.Complete(6), 6, [0] * 6, {}),
    (rt.TypeII(12, 5), 12, [0, 0, 0, 0, 7], {}),
    (rt.Progressive(12, 5, SCHEME), 12, SCHEME, {}),
    (rt.GeneralProgressive(15, 8, 3, SCHEME), 15, SCHEME, {"unobserved": 3}),
    (rt.TypeI(8, 1.0), 8, [0] * 8, {"stop": 1.0}),
    (rt.TypeIProgressiveHybrid(12, 5, SCHEME, 1.3), 12, SCHEME, {"stop": 1.3}),
    (rt.TypeIIProgressiveHybrid(12, 5, SCHEME, 1.6), 12, SCHEME, {"run_on": 1.6}),
    (rt.AdaptiveProgressive(12, 5, SCHEME, 0.5), 12, SCHEME, {"adapt": 0.5}),
    (rt.ProgressiveFirstFailure(12, 5, SCHEME, 3), 12, SCHEME, {"group": 3}),
]


@pytest.mark.parametrize(("plan", "n", "scheme", "rules"), PLANS, ids=[repr(p[0]) for p in PLANS])
def test_a_plan_agrees_with_its_life_test(plan, n, scheme, rules):
    assert distance(plan, n, scheme, **rules) < 4


@pytest.mark.parametrize(("plan", "n", "scheme", "rules"), PLANS[3:], ids=lambda _: "")
def test_a_life_test_without_the_plans_rule_is_told_apart(plan, n, scheme, rules):
    assert distance(plan, n - rules.get("unobserved", 0), scheme) > 8


def test_the_hybrid_plan_meets_both_of_its_cases():
    sample = draw("weibull", (SHAPE, SCALE), rt.TypeIIProgressiveHybrid(12, 5, SCHEME, 1.6), 2000)
    stopped_late = sample.times[4] >= 1.6
    assert 0.2 < stopped_late.mean() < 0.8
    assert (sample.failures[stopped_late] == 5).all()
    assert (sample.removed[4] == np.where(stopped_late, 4, 0)).all()
    assert set(sample.failures[~stopped_late]) >= {5, 6, 7}


def test_exponential_order_statistics_have_their_exact_moments():
    sample = draw("exponential", (1.0,), rt.GeneralProgressive(15, 8, 3, SCHEME), 50_000)
    at_risk = np.array([15, 14, 13, 12, 9, 8, 6, 5])
    means, variances = np.cumsum(1 / at_risk)[3:], np.cumsum(1 / at_risk**2)[3:]
    assert np.abs(z_of_mean(sample.times, means)).max() < 4
    assert np.abs(z_of_mean((sample.times - means[:, None]) ** 2, variances)).max() < 4


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 4), min_size=1, max_size=9), st.floats(0.05, 5))
def test_every_unit_is_accounted_for_in_order(scheme, time):
    m, n = len(scheme), len(scheme) + sum(scheme)
    assert parse_scheme(format_scheme(scheme)) == tuple(scheme)
    for kind in (rt.TypeIProgressiveHybrid, rt.TypeIIProgressiveHybrid, rt.AdaptiveProgressive):
        sample = draw("weibull", (SHAPE, SCALE), kind(n, m, scheme, time), 30)
        assert (sample.units == n).all()
        assert (sample.removed >= 0).all()
        assert (np.diff(sample.times, axis=0) >= 0).all()


@pytest.mark.parametrize("text", ["(7, 0*3)", "7,0*3", "[7 0 0 0]", "(7, 0×3)", "7; 0^{3}"])
def test_removal_notation(text):
    assert parse_scheme(text) == (7, 0, 0, 0)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rt.Progressive(20, 5, "(14, 0*4)"), "sum to 14, but n - m = 20 - 5 = 15"),
        (lambda: rt.Progressive(20, 5, "(15, 0*5)"), "6 entries, but 5 failures"),
        (lambda: rt.Progressive(20, 5, "(15, -1)"), "cannot read '-1'"),
        (lambda: rt.TypeII(5, 9), "m = 9 failures among n = 5"),
        (lambda: rt.Complete(2.5), "n must be a whole number"),
        (lambda: rt.TypeI(5, -1), "time limit must be a positive number"),
        (lambda: parse_scheme("0*999999999"), "more than 2,000,000 entries"),
    ],
)
def test_an_impossible_plan_names_its_fault(make, message):
    with pytest.raises(rt.InputError, match=message):
        make()
