"""Figures show the numbers that they should."""

from dataclasses import replace
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from scipy import stats

from reprotables import (
    Bayes,
    Complete,
    Contour,
    Curves,
    Dataset,
    Design,
    Fitted,
    Gamma,
    MaximumLikelihood,
    Metropolis,
    Sample,
    Study,
    Trace,
    Trend,
    quantities,
)
from reprotables.report.figures import draw, figure_files
from reprotables.report.figures.canvas import png_bytes
from reprotables.report.figures.comparison import coverage_figure
from reprotables.report.figures.defaults import figures_of
from reprotables.report.figures.fitted import FittedPanel, fitted_figure, fitted_panels
from reprotables.results.cells import Cell
from reprotables.results.store import Results
from reprotables.results.value import Value
from reprotables.running.record import describe_run
from reprotables.running.recovery import one_chain
from reprotables.running.schedule import Options

SIZES = (10, 50, 400)
DESIGNS = [Design(Complete(n), n=n) for n in SIZES]
TIMES = [0.4, 0.7, 0.9, 1.1, 1.2, 1.6, 1.9, 2.3]
CENSORED = Sample.of([1, 2, 3], removed=[1, 0, 1])
OPTIONS = Options()
FIGURES = [
    Curves("1", r"$\broken{ 100%", [{"shape": 2, "scale": 3}], until=5),
    Trend("2", "MSE", quantities(DESIGNS, ["mle", "bayes-se"], "shape", "mse"), along="n"),
    Trace("3", "Chains", ["n=10", "sample=1"], "bayes-se"),
    Fitted("4", "Fits", ["sample=1"], ["mle"]),
    Contour("5", "Likelihood", "sample=1", ("scale", "shape")),
]


@pytest.fixture(scope="module")
def study():
    return Study(
        family="weibull",
        truth={"shape": 2, "scale": 1},
        designs=DESIGNS,
        datasets=[Dataset("sample=1", Sample.of(TIMES))],
        estimators=[MaximumLikelihood(), Bayes(Gamma(1, 1), Metropolis(600, burn_in=200))],
        figures=FIGURES,
        labels={"mle": r"_$\ML^$"},
        replications=400,
    )


@pytest.fixture(scope="module")
def results(study):
    stated = dict.fromkeys(study.cells, Value(1.5, 0.01, 400, 400, median=1.4, median_mcse=0.01))
    for n in SIZES:
        stated[Cell("1", f"n={n}", "mle", "shape", "mse")] = Value(
            10 / n, 1 / n, 400, 400, median=4 / n, median_mcse=0.01
        )
        stated[Cell("2", f"n={n}", "wald", "shape", "cp")] = Value(95 - 100 / n, 1)
    flagged = Value(90, 40, 400, 400, flag="heavy-tail", median=0.8, median_mcse=0.05)
    stated[Cell("1", "n=10", "mle", "shape", "mse")] = flagged
    return Results(stated, {}, {}, describe_run(study, OPTIONS))


def only(results, design):
    return replace(results, stated={c: v for c, v in results.stated.items() if c.design == design})


def test_curves_are_the_density_and_the_hazard(study, results):
    density, hazard = draw(study, OPTIONS, results, FIGURES[0]).axes
    law = stats.weibull_min(2, scale=3)
    x, y = density.lines[0].get_data()
    np.testing.assert_allclose(y, law.pdf(x))
    np.testing.assert_allclose(hazard.lines[0].get_ydata(), law.pdf(x) / law.sf(x))
    assert (density.get_ylabel(), hazard.get_ylabel()) == ("Density", "Hazard")


def test_a_trend_keeps_means_and_medians_in_panels_of_their_own(study, results):
    figure = draw(study, OPTIONS, results, FIGURES[1])
    axes, of_medians = figure.axes
    ml, bayes = (line for line in axes.lines if line.get_gid() == "trend")
    np.testing.assert_array_equal(ml.get_xydata(), [[10, 90], [50, 0.2], [400, 0.025]])
    np.testing.assert_array_equal(of_medians.lines[0].get_ydata(), [0.8, 0.08, 0.01])
    assert [each.get_ylabel() for each in figure.axes] == [
        "MSE (log scale)",
        "Median sq. error (log scale)",
    ]
    assert len(draw(study, OPTIONS, only(results, "n=50"), FIGURES[1]).axes) == 1
    assert ml.get_linestyle() != bayes.get_linestyle()
    bars = [segment[:, 1] for segment in axes.collections[0].get_segments()]
    np.testing.assert_allclose(bars, [[10, 170], [0.16, 0.24], [0.02, 0.03]])
    hollow = [line for line in axes.lines if line.get_markerfacecolor() == "white"]
    assert [point for line in hollow for point in line.get_xydata().tolist()] == [[10, 90]]
    assert "hollow marker" in figure.get_supxlabel()
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    assert [text.get_text() for text in figure.legends[0].get_texts()] == [r"_$\ML^$", "Bayes SE"]


def test_a_trace_is_the_recovered_chain_and_only_of_designs_that_ran(study, results):
    figure = draw(study, OPTIONS, only(results, "sample=1"), FIGURES[2])
    draws = one_chain(study, OPTIONS, "sample=1", "bayes-se")["shape"]
    assert len(figure.axes) == 2 * 3
    path, histogram, running = figure.axes[:3]
    np.testing.assert_array_equal(path.lines[0].get_ydata(), draws)
    assert histogram.patches[0].get_data().values.sum() == len(draws)
    assert running.lines[0].get_ydata()[9] == pytest.approx(draws[:10].mean())


def test_fitted_cdf_is_drawn_over_the_product_limit_estimate(study):
    steps, fit = fitted_figure(CENSORED, [("ML", study.law, (2, 3))], "Fit").axes[0].lines
    # Five units: 1 - 4/5, then 1 - (4/5)(2/3), then 1 - (4/5)(2/3)(1/2).
    np.testing.assert_allclose(steps.get_ydata()[:4], [0, 1 / 5, 7 / 15, 11 / 15])
    np.testing.assert_allclose(fit.get_ydata(), stats.weibull_min(2, scale=3).cdf(fit.get_xdata()))


def test_the_histogram_of_censored_data_holds_only_the_mass_that_failed():
    bars = (
        fitted_panels({"": FittedPanel(CENSORED, [])}, "Fit", "density")
        .axes[0]
        .patches[0]
        .get_data()
    )
    assert bars.values @ np.diff(bars.edges) == pytest.approx(11 / 15)


def test_a_fit_without_an_estimate_is_named_and_not_drawn(study, results):
    missing = {Cell("3", "sample=1", "mle", "shape", "estimate"): Value(np.nan, flag="no-estimate")}
    fits = Fitted("4", "Fits", ["sample=1"], ["mle", "bayes-se"])
    figure = draw(study, OPTIONS, replace(results, stated=results.stated | missing), fits)
    assert [line.get_label() for line in figure.axes[0].lines] == ["Data", "Bayes SE"]
    assert "has no estimate for Sample 1" in " ".join(figure.get_supxlabel().split())


def test_contours_are_level_sets_of_the_likelihood_about_its_maximum(study, results):
    axes = draw(study, OPTIONS, results, FIGURES[4]).axes[0]
    shape, _, scale = stats.weibull_min.fit(TIMES, floc=0)
    assert axes.lines[0].get_xydata()[0] == pytest.approx([scale, shape], rel=1e-3)
    top = stats.weibull_min(shape, scale=scale).logpdf(TIMES).sum()
    x, y = axes.collections[1].get_paths()[-1].vertices.T[:, :, None]
    heights = stats.weibull_min(y, scale=x).logpdf(TIMES).sum(axis=1)
    np.testing.assert_allclose(heights, top - 1, atol=0.15)  # the grid's interpolation


def test_coverage_has_the_band_of_its_replications(study, results):
    axes = coverage_figure(study, results).axes[0]
    assert axes.lines[1].get_ydata().tolist() == [85, 93, 94.75]
    band, reach = axes.patches[0], 2 * np.sqrt(95 * 5 / 400)
    assert (band.get_y(), band.get_height()) == pytest.approx((95 - reach, 2 * reach))


def test_a_partial_run_draws_only_what_it_has(study, results):
    files = figure_files(study, OPTIONS, only(results, "n=50"), Path("figures"))
    assert list(files) == [Path("figures/figure-1.png"), Path("figures/figure-2.png")]


def test_bytes_do_not_depend_on_the_users_settings(study, results):
    first = png_bytes(draw(study, OPTIONS, results, FIGURES[0]))
    with matplotlib.rc_context({"font.size": 30, "text.usetex": True, "savefig.dpi": 20}):
        assert png_bytes(draw(study, OPTIONS, results, FIGURES[0])) == first
    assert first.startswith(b"\x89PNG")


def test_a_study_that_declares_no_figures_gets_three(study, results):
    curves, trend, fitted = figures_of(replace(study, figures=()))
    assert curves.parameters == [{"shape": 2, "scale": 1}]
    assert (trend.along, {q.measure for q in trend.quantities}) == ("n", {"mse"})
    assert (fitted.datasets, fitted.methods) == (["sample=1"], ["mle", "bayes-se"])


def test_designs_that_differ_in_several_settings_are_named_in_full(study):
    designs = [Design(Complete(10), n=10, scheme="I"), Design(Complete(20), n=20, scheme="II")]
    plain = replace(study, designs=designs, datasets=(), tables=(), figures=())
    results = Results(dict.fromkeys(plain.cells, Value(1.0, 0.1)), {}, {}, {})
    axes = draw(plain, OPTIONS, results, figures_of(plain)[1]).axes[0]
    names = [text.get_text() for text in axes.get_xticklabels()]
    assert names == ["n = 10, Scheme I", "n = 20, Scheme II"]
