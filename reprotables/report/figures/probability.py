"""A probability plot: axes on which the best-fitting law, or else a Weibull law, is a line."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from reprotables.censoring.sample import Sample
from reprotables.lifetimes.family import Family
from reprotables.likelihood.goodness import product_limit
from reprotables.numerics.arrays import Array
from reprotables.report.figures.canvas import GREY, line_style, plain_log_ticks

Fit = tuple[str, Family, Sequence[float]]
"""A label, a law and its estimated parameters."""
_PAPERS: dict[str, Callable[[Array], Array]] = {
    "weibull": lambda share: np.log(-np.log1p(-share)),
    "lognormal": special.ndtri,
    "loglogistic": special.logit,
    "inverse-weibull": lambda share: -np.log(-np.log(share)),
}
_PERCENTS = np.array([1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 1, 2, 5, 10, 20, 50, 80, 95, 99, 99.9])


def probability_plot(axes: Axes, sample: Sample, fits: Sequence[Fit]) -> None:
    paper = next((law.name for _, law, _ in fits[:1] if law.name in _PAPERS), "weibull")
    scale, (times, before, after) = _PAPERS[paper], product_limit(sample)
    # A failure is drawn at the middle of its step; an inspection shows the share failed by then.
    heights = scale(after if sample.is_inspected else (before + after) / 2)
    shown = np.isfinite(heights)
    axes.plot(times[shown], heights[shown], "o", color=GREY, markersize=3.5, gid="points")
    span = np.geomspace(sample.times.min() / 1.3, sample.times.max() * 1.3, 200)
    for index, (_, family, parameters) in enumerate(fits):
        alive = span[span < family.longest_life]
        axes.plot(alive, scale(family.cdf(alive, *parameters)), **line_style(index))
    known = heights[shown] if shown.any() else np.zeros(1)
    low, high = known.min() - 0.6, known.max() + 0.6
    ticks = _PERCENTS[(low < scale(_PERCENTS / 100)) & (scale(_PERCENTS / 100) < high)]
    axes.set_yticks(scale(ticks / 100), [f"{percent:g}" for percent in ticks])
    axes.set(xscale="log", xlim=span[[0, -1]], ylim=(low, high), xlabel="Time (log scale)")
    axes.set_ylabel(f"Percent failed ({paper.replace('weibull', 'Weibull')} scale)")
    plain_log_ticks(axes.xaxis, span[[0, -1]], most=5)
