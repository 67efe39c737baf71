"""A law's density and hazard."""

import numpy as np
from matplotlib.figure import Figure

from reprotables.report.figures.canvas import house_style, legend_beside, line_style, panels
from reprotables.study.figures import Curves
from reprotables.study.labels import label
from reprotables.study.study import Study


@house_style()
def curves_figure(study: Study, curves: Curves, title: str) -> Figure:
    law, end = study.law, min(curves.until, study.law.longest_life)
    times = np.linspace(0, end, 502)[1:-1]
    figure, grid = panels(title, len(curves.functions))
    for axes, function in zip(grid, curves.functions, strict=True):
        logarithm = law.log_density if function == "density" else law.log_hazard
        tops = []
        for index, given in enumerate(curves.parameters):
            values = np.exp(logarithm(times, *(float(given[name]) for name in law.parameters)))
            text = ", ".join(f"{label(study, name)} = {given[name]:g}" for name in law.parameters)
            axes.plot(times, values, label=text, gid="legend", **line_style(index))
            # A pole at either end would flatten everything else.
            tops.append(np.nanmax(np.nan_to_num(values[15:-15], posinf=0)))
        axes.set(xlabel="Time", ylabel=function.capitalize(), xlim=(0, end))
        axes.set_ylim(0, min(axes.get_ylim()[1], 1.15 * max(tops, default=0)) or 1)
    legend_beside(figure)
    return figure
