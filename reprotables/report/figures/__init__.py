"""A study's figures, drawn from its stored results."""

from collections.abc import Mapping
from functools import partial
from math import isfinite
from pathlib import Path
from threading import Lock

from matplotlib.figure import Figure as Drawing

from reprotables.errors import InputError
from reprotables.numerics.arrays import Array
from reprotables.report.cautions import stand_in
from reprotables.report.figures.canvas import png_bytes
from reprotables.report.figures.contour import contour_figure
from reprotables.report.figures.curves import curves_figure
from reprotables.report.figures.defaults import figures_of
from reprotables.report.figures.fitted import FittedPanel, fitted_panels
from reprotables.report.figures.probability import Fit
from reprotables.report.figures.trace import trace_figure
from reprotables.report.figures.trend import trend_figure
from reprotables.results.cells import Quantity
from reprotables.results.store import Results
from reprotables.results.value import Value
from reprotables.running.recovery import one_chain
from reprotables.running.runner import ShareOut
from reprotables.running.schedule import Options
from reprotables.study.figures import Contour, Curves, Figure, Fitted, Trace, Trend
from reprotables.study.labels import design_label, label
from reprotables.study.study import Study

ByQuantity = Mapping[Quantity, Value]
_ONE_AT_A_TIME = Lock()  # a cluster's workers have threads, and matplotlib's style is global
_IMPROPER = "The posterior is improper under the stated prior."


def figure_name(figure: Figure) -> str:
    return f"figure-{figure.id}.png"


def figure_files(
    study: Study,
    options: Options,
    results: Results,
    folder: Path,
    share_out: ShareOut | None = None,
) -> dict[Path, bytes]:
    """Drawn here, unless they can be shared out among a run's workers."""
    figures, job = figures_of(study), partial(_png, Results(results.stated))
    places = range(len(figures))
    drawn = dict(share_out(job, places) if share_out else (job(study, options, x) for x in places))
    return {folder / figure_name(figures[place]): drawn[place] for place in places if drawn[place]}


def _png(results: Results, study: Study, options: Options, place: int) -> tuple[int, bytes]:
    with _ONE_AT_A_TIME:
        drawing = draw(study, options, results, figures_of(study)[place])
        return place, png_bytes(drawing) if drawing else b""


def draw(study: Study, options: Options, results: Results, figure: Figure) -> Drawing | None:
    """None if the run lacks what the figure shows."""
    values = {cell.quantity: value for cell, value in results.stated.items()}
    title = f"Figure {figure.id}. {figure.title}"
    match figure:
        case Curves():
            return curves_figure(study, figure, title)
        case Trend():
            return trend_figure(study, figure, values, title)
        case Trace():
            return _trace(study, options, figure, values, title)
        case Fitted():
            return _fitted(study, figure, values, title)
        case Contour() if _was_run(study, values, figure.dataset):
            return contour_figure(study, figure, title)
    return None


def _was_run(study: Study, values: ByQuantity, design: str, method: str | None = None) -> bool:
    """What no table holds is in no results, and is then drawn by a run of every cell."""
    tabled = {cell.quantity for cell in study.cells}
    wanted = {q for q in tabled if q.design == design and method in (None, q.method)}
    return not wanted.isdisjoint(values) if wanted else tabled <= values.keys()


def _trace(
    study: Study, options: Options, trace: Trace, values: ByQuantity, title: str
) -> Drawing | None:
    chains: dict[tuple[str, str], Array] = {}
    note = ""
    for design in (d for d in trace.designs if _was_run(study, values, d, trace.method)):
        try:
            chain = one_chain(study, options, design, trace.method)
        except InputError:  # an improper posterior has no chain, and its table says so
            continue
        heading = design_label(study, design)
        chains |= {
            (heading, label(study, name)): draws
            for name, draws in chain.items()
            if isfinite(draws.sum())
        }
        if prior := stand_in(study, design, trace.method):
            note = _IMPROPER + prior
    return trace_figure(chains, title, note) if chains else None


def _fitted(study: Study, fitted: Fitted, values: ByQuantity, title: str) -> Drawing | None:
    panels, notes = {}, list[str]()
    for name in fitted.datasets:
        case, heading, fits = study.cases[name], design_label(study, name), list[Fit]()
        assert case.dataset
        for method in fitted.methods:
            found = [
                values.get(Quantity(name, method, p, "estimate")) for p in case.family.parameters
            ]
            estimates = [value.value for value in found if value]
            if len(estimates) < len(found):
                continue
            text = label(study, method)
            if not all(map(isfinite, estimates)):
                notes.append(f"{text} has no estimate for {heading}.")
                continue
            if prior := stand_in(study, name, method):
                notes.append(f"{text}: the posterior is improper.{prior}")
            elif any(value.flag for value in found if value):
                notes.append(f"{text} is ill-defined for {heading}.")
            if fitted.overlaid:
                text = heading if len(fitted.methods) == 1 else f"{heading}, {text}"
            fits.append((text, case.family, estimates))
        if fits:
            panels[heading] = FittedPanel(case.dataset.sample, fits)
    if not panels:
        return None
    if fitted.overlaid:  # the fullest sample stands for the data
        fullest = max(panels, key=lambda heading: panels[heading].sample.failures[0])
        fits = [fit for panel in panels.values() for fit in panel.fits]
        panels = {"": FittedPanel(panels[fullest].sample, fits, f"Data ({fullest})")}
    if any(method.startswith(("bayes", "lindley")) for method in fitted.methods):
        notes.insert(0, "Each curve is the law at a method's point estimates.")
    return fitted_panels(panels, title, fitted.function, " ".join(dict.fromkeys(notes)))
