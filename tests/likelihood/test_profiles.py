"""Profile and log-Wald limits, against deviances found by a separate optimiser."""

import numpy as np
import pytest
from engine import Lomax, draw, estimate, rng
from fits import limits, values
from scipy import optimize, stats

import reprotables as rt
from reprotables.lifetimes import as_family
from reprotables.likelihood.maximise import maximise
from reprotables.likelihood.objective import objective

CUT = stats.chi2.ppf(0.95, 1)
PROFILE = rt.MaximumLikelihood(intervals=("profile",))
TIMES, REMOVED = np.array([14.0, 33, 52, 71]), np.array([0, 20, 0, 400])
SAMPLE = rt.Sample.of(TIMES, REMOVED)


@pytest.mark.parametrize(
    ("target", "scale_given"),
    [
        ("scale", lambda k, x: x),
        ("survival", lambda k, x: 500 / (-np.log(x)) ** (1 / k)),
        ("hazard", lambda k, x: (k * 500 ** (k - 1) / x) ** (1 / k)),
        ("quantile(0.1)", lambda k, x: x / (-np.log(0.9)) ** (1 / k)),
    ],
)
def test_weibull_limits_have_the_deviance_of_their_level(target, scale_given):
    def height(k, scale):
        law = stats.weibull_min(k, scale=scale)
        return law.logpdf(TIMES).sum() + REMOVED @ law.logsf(TIMES)

    options = {"at": 500, "quantile": 0.1, "interval": ["profile", "log-wald", "wald"]}
    found, top = values(SAMPLE, "weibull", **options), rt.fit(SAMPLE, "weibull").log_likelihood
    for limit in limits(found, "profile", target):
        best = optimize.minimize_scalar(
            lambda k, x=limit: -height(k, scale_given(k, x)),
            bounds=(0.2, 6),
            options={"xatol": 1e-9},
        )
        assert 2 * (top + best.fun) == pytest.approx(CUT, abs=1e-5)
    value, error = found["mle", target, "estimate"], found["mle", target, "se"]
    spread = np.exp(CUT**0.5 * error / value / (1 - value if target == "survival" else 1))
    centre = value / (1 - value) if target == "survival" else value
    ends = np.array([centre / spread, centre * spread])
    expected = ends / (1 + ends) if target == "survival" else ends
    assert limits(found, "log-wald", target) == pytest.approx(expected, rel=1e-5)
    assert found["wald", "scale", "lower"] < 0 < found["log-wald", target, "lower"]


def test_a_side_is_open_exactly_when_the_gompertz_limit_is_in_the_region():
    sample = draw("nh", (0.5, 1), rt.Complete(25), 80)
    maximum, found = maximise(objective(as_family("nh"), sample)), estimate(PROFILE, "nh", sample)
    inside = (2 * (maximum.peak.value - maximum.limit_fits[0].peak.value) < CUT)[maximum.exists]
    lower, upper = (found.of("profile", end)[:, maximum.exists] for end in ("lower", "upper"))
    assert 5 < inside.sum() < len(inside) - 5
    assert (np.isinf(upper[0]) == inside).all() and ((lower[1] == 0) == inside).all()
    assert (lower[0] > 0).all() and np.isfinite(upper[1]).all()


def test_an_undeclared_limit_law_opens_its_side_too():
    sample = draw(Lomax, (2.0, 1), rt.Complete(40), 40)
    maximum, found = maximise(objective(Lomax(), sample)), estimate(PROFILE, Lomax, sample)
    deviance = 2 * (maximum.peak.value + 40 * np.log(sample.times.mean(axis=0)) + 40)
    inside = (deviance < CUT)[maximum.exists]
    assert 5 < inside.sum() < len(inside) - 5
    assert (np.isinf(found.of("profile", "upper")[:, maximum.exists]) == inside).all()


@pytest.mark.parametrize("seed", range(4))
def test_no_point_of_an_ew_region_lies_beyond_the_limits(seed):
    family, sample = as_family("ew"), draw("ew", (1.7, 0.02, 0.9), rt.Complete(30), 1, seed)
    target, chance = objective(family, sample), rng(seed)
    maximum, found = maximise(target), estimate(PROFILE, "ew", sample, at=60)
    assert maximum.exists[0]
    # A swarm that walks at random inside the region.
    points = maximum.peak.point + 1e-3 * chance.normal(size=(3, 200))
    with np.errstate(all="ignore"):
        for _ in range(300):
            moves = chance.permutation(points, axis=1) - chance.permutation(points, axis=1)
            tried = points + moves * chance.choice([1, 0.2, 0.02], 200)
            is_in = 2 * (maximum.peak.value - target.in_chart(tried[..., None])[:, 0]) < CUT
            points = np.where(is_in & (np.abs(tried[::2]) < 4).all(axis=0), tried, points)
    parameters = family.from_free(family.from_chart(points, target.log_time))
    seen = [*parameters, *(t.value(family, parameters) for t in (rt.Survival(60), rt.Hazard(60)))]
    lower, upper = found.of("profile", "lower"), found.of("profile", "upper")
    assert (lower <= np.min(seen, axis=1)).all() and (np.max(seen, axis=1) <= upper).all()
    assert 0 < lower[3] < upper[3] < 1
    power, inverse = (2 * (maximum.peak.value - f.peak.value)[0] < CUT for f in maximum.limit_fits)
    assert [lower[0] == 0, lower[1] == 0, np.isinf(upper[2])] == [power] * 3
    assert [np.isinf(upper[0]), np.isinf(upper[1]), lower[2] == 0] == [inverse] * 3


def test_profile_intervals_of_functions_cover_in_a_study():
    truth, targets = {"shape": 1.5, "scale": 2}, [rt.Survival(1), rt.Quantile(0.1)]
    study = rt.Study(
        family="weibull",
        truth=truth,
        designs=[rt.TypeII(100, 80)],
        targets=targets,
        estimators=[PROFILE],
    )
    rows = rt.run(study, jobs=1).query("measure == 'cp'")
    assert list(rows.target) == ["survival", "quantile(0.1)"]
    assert (abs(rows.value - 95) < 4 * rows.mcse).all()


INSPECTED_ONCE = rt.Sample.of_intervals(
    [0, 50, 0, 100, 0, 300], [50, None, 100, None, 300, None], [5, 7, 6, 6, 8, 4]
)


@pytest.mark.parametrize("family", ["weibull", "gamma", "loglogistic", "inverse-weibull"])
def test_where_a_flat_law_fits_the_shape_is_open_and_survival_is_not(family):
    options = {"interval": "profile", "at": 300, "quantile": 0.1}
    cut = rt.fit(INSPECTED_ONCE, family).log_likelihood - CUT / 2
    found = values(INSPECTED_ONCE, family, **options)
    highest = optimize.brentq(lambda s: 19 * np.log1p(-s) + 17 * np.log(s) - cut, 17 / 36, 0.999)
    lower, upper = limits(found, "profile", "survival")
    assert 0.05 < lower < 0.3 and upper == pytest.approx(highest, abs=1e-4)
    for target in ("shape", "hazard", "quantile(0.1)"):
        lower, upper = limits(found, "profile", target)
        assert lower == 0 < upper < np.inf


@pytest.mark.parametrize(
    ("family", "time", "rounded"), [("gamma", 9000, 0), ("inverse-weibull", 5, 1)]
)
def test_a_survival_that_rounds_to_an_end_has_limits_there_and_is_not_open(family, time, rounded):
    sample = rt.Sample.of([170, 185, 220], [0, 0, 2])
    options = {"interval": "profile", "at": time}
    found = limits(values(sample, family, **options), "profile", "survival")
    assert found == pytest.approx([rounded] * 2, abs=1e-9)
    notes = rt.fit(sample, family, **options).notes
    assert not any("survival" in note and "is open" in note for note in notes)
