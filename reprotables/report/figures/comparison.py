"""The report's own plots: printed against rerun, and true coverage against nominal."""

from collections.abc import Sequence
from math import ceil, sqrt

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from reprotables.audit.verdicts import Comparison
from reprotables.report.figures import canvas
from reprotables.report.legend import LEGEND
from reprotables.results.cells import Cell, settings_of
from reprotables.results.store import Results
from reprotables.results.value import Value
from reprotables.study.labels import design_label, label
from reprotables.study.study import Study

_BAND = "#dedede"
_BAND_ERRORS = 2
_MOST_NAMES = 6
_AXIS_CHARACTERS = 60


@canvas.house_style()
def agreement_figure(comparisons: Sequence[Comparison]) -> Figure | None:
    """Sizes on log axes. A rerun value far outside the printed range is drawn at the edge."""
    printed = [abs(found.printed.value) for found in comparisons if found.printed.value]
    series = {
        "Stated method": [(found, found.stated.ours) for found in comparisons if found.stated],
        "As-run recipe": [(found, found.as_run.ours) for found in comparisons if found.as_run],
    }
    series = {name: pairs for name, pairs in series.items() if pairs}
    if not printed or not series:
        return None
    limits = (min(printed) / 10, max(printed) * 10)
    figure, grid = canvas.panels("", len(series), height=3.4)
    for axes, (name, pairs) in zip(grid, series.items(), strict=True):
        axes.set(xscale="log", yscale="log", xlim=limits, ylim=limits)
        axes.set(xlabel=f"{name} (size)", ylabel="Printed (size)")
        axes.plot(limits, limits, color="black", linewidth=0.6, zorder=3)
        groups = {v: [pair for pair in pairs if pair[0].verdict == v] for v in LEGEND}
        for verdict in sorted(groups, key=lambda verdict: -len(groups[verdict])):
            _scatter(axes, verdict, groups[verdict], limits)
        for axis in (axes.xaxis, axes.yaxis):
            canvas.plain_log_ticks(axis, limits, most=6)
    present = {found.verdict for found in comparisons}
    entries = [
        (Line2D([], [], color=legend.colour, marker=legend.marker, linestyle="none"), verdict)
        for verdict, legend in LEGEND.items()
        if verdict in present
    ]
    figure.set_figwidth(4.2 * len(series))
    canvas.legend_beside(figure, entries)
    return figure


def _scatter(
    axes: Axes, verdict: str, pairs: Sequence[tuple[Comparison, Value]], limits: tuple[float, float]
) -> None:
    legend = LEGEND[verdict]
    for hollow in (False, True):
        points = [
            (value.value, found.printed.value)
            for found, value in pairs
            if bool(value.flag) == hollow
        ]
        if points:
            x, y = np.clip(np.abs(points), *limits).T
            face = "none" if hollow else legend.colour
            style: dict = {"color": legend.colour, "markerfacecolor": face, "markersize": 3.2}
            (line,) = axes.plot(x, y, legend.marker, alpha=0.65, markeredgewidth=0.6, **style)
            line.set(gid=verdict, clip_on=False, in_layout=False)


@canvas.house_style()
def coverage_figure(study: Study, results: Results) -> Figure | None:
    """The band is where a method with exactly the nominal coverage would nearly always fall."""
    values = {
        cell: value
        for cell, value in results.stated.items()
        if cell.measure == "cp" and np.isfinite(value.value)
    }
    if not values:
        return None
    targets, methods, designs = (
        list(dict.fromkeys(getattr(cell, name) for cell in values))
        for name in ("target", "method", "design")
    )
    nominal, count = 100 * study.level, results.run["replications"]
    reach = _BAND_ERRORS * sqrt(nominal * (100 - nominal) / count)
    figure, grid = canvas.panels("", len(targets), across=2, height=2.5)
    for axes, target in zip(grid, targets, strict=True):
        axes.axhspan(nominal - reach, min(100, nominal + reach), color=_BAND, gid="band")
        axes.axhline(nominal, color="black", linewidth=0.7)
        for index, method in enumerate(methods):
            own = {c: v for c, v in values.items() if (c.target, c.method) == (target, method)}
            _coverage(axes, study, own, designs, index, len(methods))
        axes.set(title=label(study, target), ylabel="Coverage (%)", xlim=(-0.6, len(designs) - 0.4))
        _name_designs(axes, study, designs)
    entries: list = [
        (Line2D([], [], linestyle="none", **_marker(index)), label(study, method))
        for index, method in enumerate(methods)
    ]
    band = f"{nominal:g}% ± {_BAND_ERRORS} s.e."
    figure.set_figwidth(8.6 if len(targets) > 1 else 6)
    canvas.legend_beside(figure, [*entries, (Patch(color=_BAND), band)])
    return figure


def _marker(index: int) -> dict:
    colour, marker = canvas.line_style(index)["color"], canvas.MARKERS[index % len(canvas.MARKERS)]
    return {"color": colour, "marker": marker, "markersize": 3.8}


def _coverage(
    axes: Axes, study: Study, values: dict[Cell, Value], designs: list[str], index: int, count: int
) -> None:
    for hollow in (False, True):
        chosen = {cell: value for cell, value in values.items() if bool(value.flag) == hollow}
        x = [designs.index(cell.design) for cell in chosen]
        y = [100 * value.value / study.coverage_scale for value in chosen.values()]
        style: dict = _marker(index) | ({"markerfacecolor": "white"} if hollow else {})
        lines = axes.plot(x, y, linestyle="none", gid="coverage", **style)
        canvas.dodge(axes, lines, index, count)


def _name_designs(axes: Axes, study: Study, designs: Sequence[str]) -> None:
    """A tick wherever the leading settings change, since there is no room to name every design."""
    settings = [list(settings_of(design).items()) for design in designs]
    for depth in range(max(map(len, settings)), 0, -1):
        keys = [";".join(map("=".join, pairs[:depth])) for pairs in settings]
        starts = [i for i, key in enumerate(keys) if not i or key != keys[i - 1]]
        if len(starts) <= _MOST_NAMES:
            break
    longest = max(len(part) for i in starts for part in design_label(study, keys[i]).split(", "))
    starts = starts[:: ceil(len(starts) * (longest + 1) / _AXIS_CHARACTERS)]
    names = [design_label(study, keys[i]).replace(", ", "\n") for i in starts]
    is_each = len(starts) == len(designs)
    places = [start - 0.5 * (not is_each) for start in starts]
    axes.set_xticks(places, names, size=7.5, ha="center" if is_each else "left")
    axes.set_xlabel("Designs, in the order of the tables")
