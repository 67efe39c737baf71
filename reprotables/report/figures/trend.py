"""Measures against a setting of the design, with their Monte Carlo errors."""

from collections.abc import Iterable, Mapping, Sequence
from math import isfinite
from typing import NamedTuple, TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from reprotables.flags import HEAVY_TAIL
from reprotables.report.figures import canvas
from reprotables.report.figures.defaults import DESIGN
from reprotables.results.cells import TOTAL, Quantity
from reprotables.results.medians import medians_of
from reprotables.results.value import Value
from reprotables.study.figures import Trend
from reprotables.study.labels import design_label, label, level_label, total_label
from reprotables.study.study import Study

ERRORS = 2
Levels = tuple[str, ...]
T = TypeVar("T")


class Point(NamedTuple):
    place: str
    height: float
    error: float
    hollow: bool
    measure: str


class TrendPanel(NamedTuple):
    of_medians: bool
    levels: Levels


@canvas.house_style()
def trend_figure(
    study: Study, trend: Trend, values: Mapping[Quantity, Value], title: str
) -> Figure | None:
    points = _points(trend, values)
    if not points:
        return None
    lines = _distinct(line for panel in points.values() for line in panel)
    every = [point for panel in points.values() for line in panel.values() for point in line]
    note = f"Bars reach {ERRORS} Monte Carlo standard errors each way."
    if any(point.hollow for point in every):
        note += " A hollow marker is ill-defined, as the notes to its table explain."
    across = len({panel.levels[-1] for panel in points}) if len(trend.panels) > 1 else 3
    across = 2 if len(points) == 4 and across == 3 else min(across, 4)
    height = 4.2 if trend.along == DESIGN else 3.0
    figure, grid = canvas.panels(title, len(points), across, height, note)
    is_total = all(quantity.target == TOTAL for quantity in trend.quantities)
    for axes, (panel, drawn) in zip(grid, points.items(), strict=True):
        places = _lay_x(axes, study, trend.along, _distinct(point.place for point in every))
        # Panels that show the same thing share a scale, so that they can be compared.
        alike = [
            each for key, each in points.items() if _subject(trend, key) == _subject(trend, panel)
        ]
        _lay_y(axes, [point for each in alike for line in each.values() for point in line])
        for line, found in drawn.items():
            _draw(axes, sorted(found, key=lambda p: places[p.place]), places, line, lines)
        levels = dict(zip(trend.panels, panel.levels, strict=True))
        if is_total:
            levels.pop("target", None)
        axes.set_title(_named(study, levels))
        measures = _distinct(point.measure for line in drawn.values() for point in line)
        names = ", ".join((total_label if is_total else label)(study, each) for each in measures)
        axes.set_ylabel(names + _scale_note(axes.get_yscale()))
    canvas.legend_beside(figure, _legend(study, trend, lines))
    return figure


def _subject(trend: Trend, panel: TrendPanel) -> list[object]:
    pairs = zip(trend.panels, panel.levels, strict=True)
    return [panel.of_medians, *(level for name, level in pairs if name in ("target", "measure"))]


def _distinct(items: Iterable[T]) -> list[T]:
    return list(dict.fromkeys(items))


def _scale_note(scale: str) -> str:
    return " (log scale)" if scale == "log" else ""


def _named(study: Study, levels: Mapping[str, str]) -> str:
    return ", ".join(level_label(study, name, level) for name, level in levels.items() if level)


def _points(
    trend: Trend, values: Mapping[Quantity, Value]
) -> dict[TrendPanel, dict[Levels, list[Point]]]:
    """By panel, then by line. Where a mean is ill-defined, panels of medians follow."""
    plain = {quantity: values[quantity] for quantity in trend.quantities if quantity in values}
    medians = medians_of(plain, values)
    if not any(value.flag for value in medians.values()):
        medians = {}
    found: dict[TrendPanel, dict[Levels, list[Point]]] = {}
    for quantity, value in (plain | medians).items():
        levels, is_median = quantity.dimensions() | {DESIGN: quantity.design}, quantity in medians
        if abs(value.value) < 1e100:  # beyond this an axis overflows
            panel, line = (
                tuple(levels.get(name, "") for name in names)
                for names in (trend.panels, trend.lines)
            )
            reach = ERRORS * value.mcse if abs(value.mcse) < 1e100 else 0
            hollow = bool(value.flag) and not (is_median and value.flag == HEAVY_TAIL)
            point = Point(levels[trend.along], value.value, reach, hollow, quantity.measure)
            found.setdefault(TrendPanel(is_median, panel), {}).setdefault(line, []).append(point)
    firsts = _distinct((panel.of_medians, panel.levels[:1]) for panel in found)
    order = sorted(found, key=lambda panel: firsts.index((panel.of_medians, panel.levels[:1])))
    return {panel: found[panel] for panel in order}


def _lay_x(axes: Axes, study: Study, along: str, levels: Sequence[str]) -> dict[str, float]:
    """Numbers go to scale, and names side by side."""
    try:
        places = {level: float(level) for level in levels}
    except ValueError:
        places = {}
    if not places or not all(map(isfinite, places.values())):
        places = {level: float(index) for index, level in enumerate(levels)}
    elif canvas.spans_decades(list(places.values())):
        axes.set_xscale("log")
        axes.minorticks_off()
    step = -(-len(levels) // (24 if along == DESIGN else 8))
    ticks = sorted(places, key=places.__getitem__)[::step]
    if along == DESIGN:
        names = [design_label(study, tick) for tick in ticks]
        axes.set_xticks([places[tick] for tick in ticks], names, rotation=40, ha="right", size=7)
    else:
        axes.set_xticks([places[tick] for tick in ticks], ticks)
    axes.set_xlabel(
        ("Design" if along == DESIGN else label(study, along)) + _scale_note(axes.get_xscale())
    )
    return places


def _lay_y(axes: Axes, points: Sequence[Point]) -> None:
    heights, errors = np.array([(point.height, point.error) for point in points]).T
    low, high = (heights - errors).min(), (heights + errors).max()
    if canvas.spans_decades(heights):
        axes.set_yscale("log")
        axes.set_ylim(max(low, heights.min() / 3) / 1.3, high * 1.3)
        canvas.plain_log_ticks(axes.yaxis, axes.get_ylim())
    else:
        margin = 0.06 * (high - low) or 0.1 * abs(high) or 1
        axes.set_ylim(low - margin, high + margin)


def _style(line: Levels, lines: Sequence[Levels]) -> dict:
    """The first dimension sets the colour and the marker; any others set the dashes."""
    first = _distinct(each[:1] for each in lines).index(line[:1])
    rest = _distinct(each[1:] for each in lines).index(line[1:]) if len(line) > 1 else first
    return canvas.line_style(rest) | {
        "color": canvas.line_style(first)["color"],
        "marker": canvas.MARKERS[first % len(canvas.MARKERS)],
    }


def _draw(
    axes: Axes,
    points: Sequence[Point],
    places: Mapping[str, float],
    line: Levels,
    lines: Sequence[Levels],
) -> None:
    x = np.array([places[point.place] for point in points])
    _, y, error, hollow, _ = map(np.array, zip(*points, strict=True))
    style, firsts = _style(line, lines), _distinct(each[:1] for each in lines)
    marker, colour = style.pop("marker"), style["color"]
    drawn: list[Artist] = [
        *axes.plot(x, y, linewidth=1.2, gid="trend", **style),
        axes.vlines(x, y - error, y + error, color=colour, linewidth=1),
    ]
    for chosen, face in ((~hollow, colour), (hollow, "white")):
        drawn += axes.plot(x[chosen], y[chosen], marker, color=colour, markerfacecolor=face)
    canvas.dodge(axes, drawn, firsts.index(line[:1]), len(firsts))


def _legend(study: Study, trend: Trend, lines: Sequence[Levels]) -> list[tuple[Artist, str]]:
    entries: dict[str, Artist] = {}
    several = len(trend.lines) > 1
    for line in lines:
        style: dict = _style(line, lines) | ({"linestyle": "none"} if several else {})
        name = _named(study, dict(zip(trend.lines[:1], line, strict=False)))
        entries.setdefault(name, Line2D([], [], **style))
    for line in lines if several else ():
        name = _named(study, dict(zip(trend.lines[1:], line[1:], strict=True)))
        dashes = _style(line, lines)["linestyle"]
        entries.setdefault(name, Line2D([], [], color=canvas.GREY, linestyle=dashes))
    return [(handle, name) for name, handle in entries.items() if name]
