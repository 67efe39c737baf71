"""One Markov chain: its path, its histogram and its running mean."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from reprotables.numerics.arrays import Array
from reprotables.report.figures import canvas

_LOG_SPREAD = 100


@canvas.house_style()
def trace_figure(chains: Mapping[tuple[str, str], Array], title: str, note: str = "") -> Figure:
    """A row for each design and parameter, by their labels."""
    note = f"The draws after burn-in. Dashed lines mark their mean. {note}".strip()
    figure, grid = canvas.panels(title, 3 * len(chains), height=1.9, note=note)
    titled = set()
    for row, ((design, parameter), draws) in enumerate(chains.items()):
        path, histogram, running = grid[3 * row : 3 * row + 3]
        steps, colour = np.arange(1, len(draws) + 1), canvas.COLOURS[0]
        means = np.cumsum(draws) / steps
        low, high = np.quantile(draws, [0.005, 0.995])
        is_log = draws.min() > 0 and high > _LOG_SPREAD * low
        scaled = parameter + " (log scale)" * bool(is_log)
        counts, edges = np.histogram(np.log(draws) if is_log else draws, 40)

        path.plot(steps, draws, color=colour, linewidth=0.3)
        path.set(xlabel="Draw", ylabel=scaled)
        path.set_title("" if design in titled else design, loc="left")
        titled.add(design)
        histogram.stairs(counts, np.exp(edges) if is_log else edges, fill=True, color=colour)
        histogram.set(xlabel=scaled, ylabel="Draws")
        running.plot(steps, means, color=colour, linewidth=1.2)
        running.set(xlabel="Draw", ylabel=f"Running mean of {parameter}")
        if is_log:
            path.set_yscale("log")
            histogram.set_xscale("log")
            canvas.plain_log_ticks(path.yaxis, draws)
            canvas.plain_log_ticks(histogram.xaxis, draws, most=4)
        for rule in (path.axhline, histogram.axvline, running.axhline):
            rule(means[-1], color="black", linestyle="--", linewidth=0.8)
    return figure
