"""Laws with mass below 0 or a moving end are refused. Fixed ends and cured shares are accepted."""

import numpy as np
import pytest
from engine import draw, rng, z_of_mean
from numpy import log, log1p
from scipy import optimize, stats
from small_runs import cli

import reprotables as rt


def law(names, log_survival, log_density, real=(), **more):
    functions = {"log_survival": log_survival, "log_density": log_density} | more
    members = {name: staticmethod(function) for name, function in functions.items()}
    return type("Own", (rt.Family,), {"parameters": tuple(names.split()), "real": real} | members)()


def plainly(names, frozen, real=()):
    """As papers write a law: the logarithms come last, so both tails are lost to rounding."""
    return law(
        names,
        lambda x, *given: log(1 - frozen(*given).cdf(x)),
        lambda x, *given: log(frozen(*given).pdf(x)),
        real,
    )


def study(family, truth, plan=None, **more):
    named = dict(zip(family.parameters, truth, strict=True))
    return rt.Study(family=family, truth=named, designs=[plan or rt.TypeII(30, 20)], **more)


SHIFTED = law(
    "mu s", lambda x, mu, s: (mu - x) / s, lambda x, mu, s: (mu - x) / s - log(s), ("mu",)
)
PARETO = law("k a", lambda x, k, a: a * log(k / x), lambda x, k, a: log(a / x) + a * log(k / x))
POWER = law(
    "top a",
    lambda x, top, a: log1p(-((x / top) ** a)),
    lambda x, top, a: log(a / x) + a * log(x / top),
)
GPD = law(
    "xi s",
    lambda x, xi, s: -log1p(xi * x / s) / xi,
    lambda x, xi, s: -log(s) - (1 / xi + 1) * log1p(xi * x / s),
    ("xi",),
)
GAMMA_3 = plainly("mu a", lambda mu, a: stats.gamma(a, mu))
FLOORED = law(
    "top",
    lambda x, top: 3 * log(np.maximum(1 - x / top, 1e-8)),
    lambda x, top: 2 * log(np.maximum(1 - x / top, 1e-8)) + log(3 / top),
)
MOVING = [
    (FLOORED, (2,), stats.beta(1, 3, 0, 2), "upper end depends on top"),
    (SHIFTED, (1, 2), stats.expon(1, 2), "lower end depends on mu"),
    (SHIFTED, (0, 2), stats.expon(0, 2), "lower end depends on mu"),
    (PARETO, (2e6, 3), stats.pareto(3, 0, 2e6), "lower end depends on k"),
    (GAMMA_3, (5, 4), stats.gamma(4, 5), "lower end depends on mu"),
    (POWER, (0.3, 1), stats.uniform(0, 0.3), "upper end depends on top"),
    (GPD, (-0.5, 1), stats.genpareto(-0.5), "upper end depends on xi and s"),
    (rt.ScipyFamily(stats.pareto, loc=1), (3, 1), stats.pareto(3, 1), "lower end depends on scale"),
    (rt.ScipyFamily(stats.uniform), (3,), stats.uniform(0, 3), "upper end depends on scale"),
]


@pytest.mark.parametrize(("family", "truth", "frozen", "cause"), MOVING)
def test_a_support_that_moves_is_refused(family, truth, frozen, cause):
    with pytest.raises(rt.InputError, match=f"moves with its parameters: its {cause}\\."):
        study(family, truth)
    with pytest.raises(rt.InputError, match=f"moves with its parameters: its {cause}\\."):
        rt.fit(frozen.rvs(40, random_state=rng()), family)


GUMBEL = plainly("mu s", stats.gumbel_l, ("mu",))


def test_mass_below_zero_is_refused_where_it_would_move_a_result():
    with pytest.raises(rt.InputError, match=r"1\.8% of its mass is at or below 0"):
        study(GUMBEL, (4, 1))
    with pytest.raises(rt.InputError, match="of its mass is at or below 0"):
        rt.fit([0.5, 1.5, 2.4, 3.0, 3.6], GUMBEL)
    study(GUMBEL, (10, 1), rt.TypeII(100, 20))
    with pytest.raises(rt.InputError, match="of its mass is at or below 0"):
        study(GUMBEL, (10, 1), rt.TypeII(10_000, 20))


def test_a_rare_lifetime_below_zero_is_drawn_at_zero():
    family = rt.ScipyFamily(stats.norm, loc=3.5)
    study(family, [1], rt.Complete(10))
    times = draw(family, [1], rt.Complete(10), 10_000).times
    assert times.min() > 0 and abs(z_of_mean(times.ravel() < 1e-100, stats.norm.cdf(-3.5))) < 4


@pytest.mark.parametrize(
    ("family", "truth"),
    [
        (plainly("a b", stats.beta), (2, 1.4)),
        (rt.ScipyFamily(stats.beta, scale=1), (2, 3)),
        (rt.ScipyFamily(stats.gamma, loc=1), (2, 3)),
        (law("a", lambda x, a: -a * log(x), lambda x, a: log(a) - (a + 1) * log(x)), (3,)),
        (GPD, (0.2, 1)),
        (GUMBEL, (50, 1)),
        *(
            (plainly("a s", lambda a, s, kind=kind: kind(a, scale=s)), (shape, unit))
            for kind, shape in [(stats.invweibull, 3), (stats.weibull_min, 40), (stats.gamma, 0.1)]
            for unit in (1e-9, 1e9)
        ),
    ],
)
def test_a_fixed_end_or_a_tail_that_underflows_is_accepted(family, truth):
    assert study(family, truth).cases


def gompertz_survival(x, shape, rate):
    return -rate * np.expm1(shape * x) / shape


def gompertz(**more):
    def log_density(x, shape, rate):
        return log(rate) + shape * x + gompertz_survival(x, shape, rate)

    return law("shape rate", gompertz_survival, log_density, ("shape",), **more)


CURED = [gompertz(), gompertz(quantile=lambda p, a, b: log1p(-a / b * log1p(-p)) / a)]
TRUTH, SHARE_CURED = (-1.0, 1.0), np.exp(-1)


@pytest.mark.parametrize("family", CURED)
def test_a_cured_unit_is_censored_wherever_the_test_ends(family):
    for plan in (rt.TypeI(20, 1e6), rt.RandomCensoring(20, stats.uniform(1e6, 1))):
        censored = draw(family, TRUTH, plan, 500).removed.sum(axis=0) / 20
        assert abs(z_of_mean(censored, SHARE_CURED)) < 4
    rows = rt.run(study(family, TRUTH, rt.TypeI(200, 6), replications=100), jobs=1)
    coverage = rows.query("measure == 'cp'")
    assert rows.flag.eq("").all() and (abs(coverage.value - 95) < 4 * 2.2).all()


def test_a_cured_law_is_fitted():
    failures, survivors, end = np.array([0.1, 0.2, 0.35, 0.6, 0.9, 1.7]), 5, 9.0

    def deviance(point):
        survival = gompertz_survival(np.append(failures, [end] * survivors), *point).sum()
        return -survival - np.sum(log(point[1]) + point[0] * failures)

    best = optimize.minimize(deviance, [-1, 1], method="Nelder-Mead", tol=1e-10).x
    sample = rt.Sample.of([*failures, end], [0] * 6 + [survivors], [1] * 6 + [0])
    found = rt.fit(sample, CURED[0]).estimates.query("measure == 'estimate'").value
    assert list(found) == pytest.approx(best, rel=1e-5)
    with pytest.raises(rt.InputError, match=r"stochastic EM .* some units never fail"):
        rt.fit(sample, CURED[0], method="sem")


@pytest.mark.parametrize("family", CURED)
@pytest.mark.parametrize(
    "plan", [rt.Complete(9), rt.TypeIIHybrid(20, 15, 3), rt.TypeII(20, 8)], ids=repr
)
def test_a_test_that_would_never_end_is_refused(family, plan):
    with pytest.raises(rt.InputError, match=r"never ends in .* some units never fail"):
        rt.run(study(family, TRUTH, plan), jobs=1)


def test_a_quantile_that_is_never_reached_is_infinite_and_marked():
    targets = [rt.Quantile(0.6), rt.MeanLife()]
    cured = study(CURED[0], TRUTH, rt.TypeI(60, 6), targets=targets, replications=20)
    means = rt.run(cured, jobs=1).query("measure == 'mean'")
    assert np.isinf(means.value).all() and means.flag.ne("").all()


def test_a_quantile_formula_may_not_give_a_time_to_a_cured_unit():
    wrong = gompertz(quantile=lambda p, a, b: np.abs(log(np.abs(1 - a / b * log1p(-p))) / a))
    with pytest.raises(rt.InputError, match="quantile and survival function disagree"):
        study(wrong, TRUTH, rt.TypeI(20, 6))


def test_a_cured_study_gets_its_figures(tmp_path):
    (file := tmp_path / "cured.py").write_text(
        "from engine import Rate\nimport numpy as np, reprotables as rt\n"
        "class Half(Rate):\n"
        "    def log_survival(self, x, rate): return np.log1p(np.expm1(-rate * x) / 2)\n"
        "    def log_density(self, x, rate): return np.log(rate / 2) - rate * x\n"
        "STUDY = rt.Study(family=Half, truth={'rate': 1}, designs=[rt.TypeI(30, 5)])\n"
    )
    cli("run", file, "--out", tmp_path, "--replications", 10, "--jobs", 1, figures=True)
    assert (tmp_path / "cured/figures/figure-1.png").exists()
