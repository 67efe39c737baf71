"""The log-likelihood of a data set over two of its parameters."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from reprotables.likelihood.maximise import maximise
from reprotables.likelihood.objective import objective
from reprotables.numerics.arrays import Array
from reprotables.report.figures import canvas
from reprotables.study.figures import Contour
from reprotables.study.labels import label
from reprotables.study.study import Study

DROPS = (10, 6, 3, 1, 0)
_WIDEST_LOG = 2.0
Slice = Callable[[Array, int], tuple[Array, Array]]


@canvas.house_style()
def contour_figure(study: Study, contour: Contour, title: str) -> Figure | None:
    case = study.cases[contour.dataset]
    assert case.dataset
    family, likelihood = case.family, objective(case.family, case.dataset.sample)
    maximum = maximise(likelihood)
    best = np.ravel(maximum.parameters())
    centre, shown = family.to_free(best), [family.parameters.index(p) for p in contour.parameters]
    top = likelihood(centre[:, None, None]).item()
    if not np.isfinite([top, *centre]).all():
        return None

    def heights(reach: Array, count: int) -> tuple[Array, Array]:
        """The parameters and the log-likelihood on a square grid about the peak."""
        steps = np.linspace(-1, 1, count)
        free = np.tile(centre[:, None, None], (1, count, count))
        free[shown] += reach[:, None, None] * np.array(np.meshgrid(steps, steps, indexing="ij"))
        values = likelihood(free.reshape(len(centre), -1, 1)).reshape(count, count)
        return np.array(family.from_free(free))[shown], np.nan_to_num(values, nan=-1e300)

    positive = np.array(family.positive)[shown]
    size = np.where(positive, _WIDEST_LOG, 1e3 * case.dataset.sample.times.max() + 1e3)
    (x, y), z = heights(_reach(heights, top, size), 61)

    held = [
        f"{label(study, name)} = {value:.4g}"
        for name, value in zip(family.parameters, best, strict=True)
        if name not in contour.parameters
    ]
    peak = "maximum" if maximum.exists[0] else "highest point found; there is no maximum"
    note = f"The cross is the {peak}." + f" Held at {', '.join(held)}." * bool(held)
    figure, (flat, spare) = canvas.panels(title, 2, height=3.6, note=note)
    names = [label(study, name) for name in contour.parameters]
    levels = [top - drop for drop in DROPS]
    flat.contourf(x, y, np.minimum(z, top), levels, cmap="Blues", alpha=0.6)
    lines = flat.contour(x, y, z, levels[:-1], colors="black", linewidths=0.6, linestyles="-")
    flat.clabel(lines, fmt=lambda level: f"{level:.1f}".replace("-", "−"), fontsize=7)
    flat.plot(*best[shown], "+", color="black", markersize=9)
    flat.set(xlabel=names[0], ylabel=names[1], title="Contours of ln L")
    spare.remove()
    solid = figure.add_subplot(1, 2, 2, projection="3d")
    solid.plot_surface(x, y, np.maximum(z, top - 4 * DROPS[0]), cmap="viridis", linewidth=0)
    solid.set(
        xlabel=names[0], ylabel=names[1], zlabel="ln L", title=f"Its top {4 * DROPS[0]} units"
    )
    solid.set_box_aspect(None, zoom=0.85)
    solid.tick_params(labelsize=7, pad=0)
    figure.set_figwidth(8.5)
    return figure


def _reach(heights: Slice, top: float, most: Array) -> Array:
    """How far to go in each free coordinate for the lowest contour to close."""
    reach = most * 1e-12
    for _ in range(150):
        z = heights(reach, 21)[1]
        edges = np.array([z[[0, -1]].max(), z[:, [0, -1]].max()])
        if not (growing := (edges > top - DROPS[0] - 1) & (reach < most)).any():
            break
        reach = np.where(growing, reach * np.where(edges > top - 0.01, 4, 1.15), reach)
    return np.minimum(reach, most)
