"""Fitted laws drawn over the data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reprotables.censoring.sample import Sample
from reprotables.lifetimes.family import Family
from reprotables.likelihood.goodness import is_complete, product_limit
from reprotables.numerics.arrays import Array
from reprotables.report.figures.canvas import GREY, house_style, legend_beside, line_style, panels
from reprotables.report.figures.probability import Fit, probability_plot


@dataclass(frozen=True)
class FittedPanel:
    sample: Sample
    fits: Sequence[Fit]
    data_label: str = "Data"


@house_style()
def fitted_figure(sample: Sample, fits: Sequence[Fit], title: str) -> Figure:
    """Each fitted CDF against the sample's product-limit estimate, and on probability paper."""
    figure, (plain, paper) = panels(title, 2, height=3.4, note=_about_data([sample], ""))
    _draw(plain, FittedPanel(sample, fits), "cdf", [name for name, _, _ in fits])
    probability_plot(paper, sample, fits)
    figure.set_figwidth(8.5)
    legend_beside(figure)
    return figure


@house_style()
def fitted_panels(
    shown: Mapping[str, FittedPanel], title: str, function: str = "cdf", note: str = ""
) -> Figure:
    note = _about_data([panel.sample for panel in shown.values()], note)
    figure, grid = panels(title, len(shown), note=note)
    names = list(dict.fromkeys(fit[0] for panel in shown.values() for fit in panel.fits))
    for axes, (heading, panel) in zip(grid, shown.items(), strict=True):
        _draw(axes, panel, function, names)
        axes.set_title(heading)
    legend_beside(figure)
    return figure


def _about_data(samples: Sequence[Sample], note: str) -> str:
    if all(map(is_complete, samples)):
        return note
    kind = "Turnbull" if any(sample.is_inspected for sample in samples) else "product-limit"
    return f"Censored data are shown by their {kind} estimate. {note}".strip()


def _draw(axes: Axes, panel: FittedPanel, function: str, names: Sequence[str]) -> None:
    times = np.linspace(0, 1.05 * panel.sample.times.max(), 401)[1:]
    tallest = (_steps if function == "cdf" else _bars)(axes, panel)
    for name, family, parameters in panel.fits:
        alive = times[times < family.longest_life]
        curve = _curve(function, family, parameters, alive)
        axes.plot(alive, curve, label=name, gid="legend", **line_style(names.index(name)))
    axes.set(xlabel="Time", xlim=(0, times[-1]))
    axes.set_ylabel("Share failed, F" if function == "cdf" else "Density, f")
    # A density may have a pole at 0, which would flatten everything else.
    axes.set_ylim(0, min(axes.get_ylim()[1], 2 * tallest) or 1)


def _curve(function: str, family: Family, parameters: Sequence[float], times: Array) -> Array:
    if function == "cdf":
        return family.cdf(times, *parameters)
    return np.exp(family.log_density(times, *parameters))


def _steps(axes: Axes, panel: FittedPanel) -> float:
    times, before, after = product_limit(panel.sample)
    if not times.size:
        return 0.5
    # Where some units failed unobserved, nothing is known of the curve before the first time.
    start = times[0] if panel.sample.unobserved.any() else 0
    x, y = [start, *times, panel.sample.times.max()], [before[0], *after, after[-1]]
    axes.step(x, y, where="post", color=GREY, linewidth=1, label=panel.data_label, gid="legend")
    return float(after[-1])


def _bars(axes: Axes, panel: FittedPanel) -> float:
    """A histogram in which each failure carries its product-limit mass."""
    times, before, after = product_limit(panel.sample)
    edges = np.histogram_bin_edges(times, "sturges")
    heights = np.histogram(times, edges, weights=after - before)[0] / np.diff(edges)
    axes.stairs(heights, edges, fill=True, color="#d9d9d9", label=panel.data_label, gid="legend")
    return float(heights.max())
