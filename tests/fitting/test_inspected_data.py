"""Interval and left censoring, against SciPy and direct integration."""

import numpy as np
import pytest
from engine import Rate, rng
from fits import said, values
from scipy import integrate, stats

import reprotables as rt
from reprotables.lifetimes import FAMILIES
from reprotables.likelihood.goodness import product_limit
from reprotables.likelihood.objective import objective
from reprotables.report.figures.fitted import fitted_figure

LIVES, VISITS = 0.4 * rng(3).weibull(1.8, 60), np.sort(rng(4).uniform(0.05, 0.7, (60, 3)))
LEFT = np.where(LIVES[:, None] > VISITS, VISITS, 0).max(axis=1)
RIGHT = np.where(LIVES[:, None] <= VISITS, VISITS, np.inf).min(axis=1)
LEFT[:6] = RIGHT[:6] = LIVES[:6]
MIXED, NONE_EXACT = (rt.Sample.of_intervals(LEFT[i:], RIGHT[i:]) for i in (0, 6))


@pytest.mark.parametrize("name", FAMILIES)
def test_the_likelihood_is_that_of_its_definition(name):
    family = FAMILIES[name]
    point = (1.4, 0.8, 1.2)[: len(family.parameters)]
    expected = family.log_density(LIVES[:6], *point).sum()
    for start, end in zip(LEFT[6:], RIGHT[6:], strict=True):
        below = family.cdf(np.array([start]), *point)[0] if start else 0
        expected += np.log((family.cdf(np.array([end]), *point)[0] if end < np.inf else 1) - below)
    found = objective(family, MIXED)(family.to_free(point)[:, None, None])
    assert found.item() == pytest.approx(expected, rel=1e-10)
    assert MIXED.units[0] == 60


@pytest.mark.parametrize("first", [0, 6], ids=["mixed", "no exact time"])
@pytest.mark.parametrize(
    ("family", "law"),
    [("weibull", stats.weibull_min), ("gamma", stats.gamma), ("loglogistic", stats.fisk)],
)
def test_fits_agree_with_scipy(family, law, first):
    left, right = np.where(LEFT > 0, LEFT, -np.inf)[first:], RIGHT[first:]
    shape, _, scale = law.fit(
        stats.CensoredData.interval_censored(left, right), 2, floc=0, scale=0.3
    )
    found = values(rt.Sample.of_intervals(left, right), family)
    estimates = [found["mle", name, "estimate"] for name in ("shape", "scale")]
    assert estimates == pytest.approx([shape, scale], rel=1e-3)
    middles = rt.fit(MIXED.roughly_exact(), family).estimates.value[0]
    assert middles != pytest.approx(shape, rel=5e-3)


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_fits_without_an_exact_time_or_names_its_limit(family):
    result = rt.fit(NONE_EXACT, family)
    assert not result.estimates.empty or said(result, " limit ")


@pytest.mark.parametrize(("posterior", "in_sds"), [("quadrature", 1e-3), ("mcmc", 0.04)])
def test_the_posterior_mean_is_that_of_direct_integration(posterior, in_sds):
    def moment(order):
        def term(rate):
            chances = np.exp(-rate * LEFT[6:]) - np.exp(-rate * RIGHT[6:])
            return rate**order * stats.gamma.pdf(rate, 2) * np.prod(2 * chances)

        return integrate.quad(term, 0, 12, epsabs=0)[0]

    mean = moment(1) / moment(0)
    sd = (moment(2) / moment(0) - mean**2) ** 0.5
    found = values(NONE_EXACT, Rate, method="bayes", prior="gamma(2,1)", posterior=posterior)
    assert found["bayes-se", "rate", "estimate"] == pytest.approx(mean, abs=in_sds * sd)


def test_a_method_that_cannot_use_intervals_says_so():
    result = rt.fit(MIXED, "weibull", method=["mps", "sem"])
    assert result.estimates.empty and np.isnan(result.ks_distance)
    assert said(result, "spacings need exact") and said(result, "does not complete interval")
    data = [rt.Dataset("sample=1", MIXED)]
    with pytest.raises(rt.InputError, match="sample=1 has no mps: spacings need exact"):
        rt.Study(family="weibull", datasets=data, estimators=[rt.MaximumSpacing()])
    rows = rt.run(rt.Study(family="weibull", datasets=data), jobs=1)
    assert rows.value[0] == pytest.approx(rt.fit(MIXED, "weibull").estimates.value[0])


def test_stochastic_em_completes_left_censored_units_at_any_time():
    early = np.arange(60) % 4 == 0
    sample = rt.Sample.of_intervals(np.where(early, 0, LIVES), LIVES * (1 + early))
    found = values(sample, "weibull", method=["mle", "sem"])
    gap = found["sem", "shape", "estimate"] - found["mle", "shape", "estimate"]
    assert abs(gap) < 0.1 * found["mle", "shape", "se"]


def test_intervals_with_a_common_point_have_no_maximum():
    result = rt.fit(rt.Sample.of_intervals([1, 2, 0], [4, 5, 3]), "weibull")
    assert result.estimates.empty and said(result, "one and the same time")


def test_the_plotted_estimate_of_current_status_data_is_their_isotonic_regression():
    # Shares failed of 1/4, 3/4 and 1/4 at times 1, 2 and 3 pool to 1/4, 1/2 and 1/2.
    left, right = [0, 1, 0, 2, 0, 3], [1, None, 2, None, 3, None]
    times, _, after = product_limit(rt.Sample.of_intervals(left, right, [1, 3, 3, 1, 1, 3]))
    assert (times.tolist(), after) == ([1, 2], pytest.approx([0.25, 0.5], abs=1e-5))


@pytest.mark.parametrize("name", ["weibull", "lognormal", "loglogistic", "inverse-weibull"])
def test_on_probability_paper_the_first_law_is_a_line_through_its_own_quantiles(name):
    law = FAMILIES[name]
    sample = rt.Sample.of(law.quantile((np.arange(9) + 0.5) / 9, 2.0, 0.7))
    points, line = fitted_figure(sample, [(name, law, (2.0, 0.7))], "").axes[1].lines
    x, y = np.concatenate([points.get_xydata(), line.get_xydata()[40:160]]).T
    assert np.corrcoef(np.log(x), y)[0, 1] == pytest.approx(1, abs=1e-9)


def test_a_replication_of_inspections_is_a_table_that_fits_as_the_run_did():
    design = rt.Design(rt.ProgressiveInterval(60, [0.5, 1, 2], [3, 3]), n=60)
    estimators = [rt.MaximumLikelihood("wald")]
    study = rt.Study(family=Rate, truth={"rate": 1}, designs=[design], estimators=estimators)
    found = rt.replication(study, "n=60", 2, replications=5)
    assert found.data["count"].sum() == 60
    assert rt.fit(found.data, Rate).estimates.value[0] == pytest.approx(found.estimates.value[0])


def test_inspections_that_find_fewer_failures_later_have_no_maximum():
    sample = rt.Sample.of_intervals([0, 50, 0, 100], [50, None, 100, None], [6, 4, 4, 6])
    assert said(rt.fit(sample, "inverse-weibull"), "a flat law fits best")
