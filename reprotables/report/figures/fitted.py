"""Fitted laws drawn over the data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reprotables.arrays import Array
from reprotables.censoring.sample import Sample
from reprotables.inference.goodness import is_complete, product_limit
from reprotables.lifetimes.family import Family
from reprotables.report.figures.canvas import GREY, house_style, legend_beside, line_style, panels

Fit = tuple[str, Family, Sequence[float]]
"""A label, a law and its estimated parameters."""


@dataclass(frozen=True)
class Panel:
    sample: Sample
    fits: Sequence[Fit]
    data_label: str = "Data"


def fitted_figure(sample: Sample, fits: Sequence[Fit], title: str) -> Figure:
    """Each fitted CDF against the sample's product-limit estimate."""
    return fitted_panels({"": Panel(sample, fits)}, title)


@house_style()
def fitted_panels(
    shown: Mapping[str, Panel], title: str, function: str = "cdf", note: str = ""
) -> Figure:
    if not all(is_complete(panel.sample) for panel in shown.values()):
        note = f"Censored data are shown by their product-limit estimate. {note}".strip()
    figure, grid = panels(title, len(shown), note=note)
    names = list(dict.fromkeys(fit[0] for panel in shown.values() for fit in panel.fits))
    for axes, (heading, panel) in zip(grid, shown.items(), strict=True):
        times = np.linspace(0, 1.05 * panel.sample.times.max(), 401)[1:]
        tallest = (_steps if function == "cdf" else _bars)(axes, panel)
        for name, family, parameters in panel.fits:
            alive = times[times < family.longest_life]
            curve = _curve(function, family, parameters, alive)
            axes.plot(alive, curve, label=name, gid="legend", **line_style(names.index(name)))
        axes.set(title=heading, xlabel="Time", xlim=(0, times[-1]))
        axes.set_ylabel("Share failed, F" if function == "cdf" else "Density, f")
        # A density may have a pole at 0, which would flatten everything else.
        axes.set_ylim(0, min(axes.get_ylim()[1], 2 * tallest) or 1)
    legend_beside(figure)
    return figure


def _curve(function: str, family: Family, parameters: Sequence[float], times: Array) -> Array:
    if function == "cdf":
        return family.cdf(times, *parameters)
    return np.exp(family.log_density(times, *parameters))


def _steps(axes: Axes, panel: Panel) -> float:
    times, before, after = product_limit(panel.sample)
    if not times.size:
        return 0.5
    # Where some units failed unobserved, nothing is known of the curve before the first time.
    start = times[0] if panel.sample.unobserved.any() else 0
    x, y = [start, *times, panel.sample.times.max()], [before[0], *after, after[-1]]
    axes.step(x, y, where="post", color=GREY, linewidth=1, label=panel.data_label, gid="legend")
    return float(after[-1])


def _bars(axes: Axes, panel: Panel) -> float:
    """A histogram in which each failure carries its product-limit mass."""
    times, before, after = product_limit(panel.sample)
    edges = np.histogram_bin_edges(times, "sturges")
    heights = np.histogram(times, edges, weights=after - before)[0] / np.diff(edges)
    axes.stairs(heights, edges, fill=True, color="#d9d9d9", label=panel.data_label, gid="legend")
    return float(heights.max())
