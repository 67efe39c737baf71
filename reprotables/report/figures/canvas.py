"""The look that all figures share. Nothing here touches pyplot or needs a display."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike

# Okabe and Ito's palette, without its yellow, which is faint on white.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
DASHES = ("-", (0, (5, 2)), (0, (1, 1.3)), (0, (6, 1.5, 1, 1.5)), (0, (3, 1, 1, 1, 1, 1)))
MARKERS = "os^DvPX<>"
GREY = "#555555"
DPI = 130
_LOG_RATIO = 20
_STYLE = {
    "text.parse_math": False,  # a title with a $ in it is text
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e9e9e9",
    "legend.frameon": False,
    "legend.handlelength": 3,
    "lines.linewidth": 1.5,
    "lines.markersize": 5,
}


@contextmanager
def house_style() -> Iterator[None]:
    """The same look whatever the user's matplotlibrc says. It also works as a decorator."""
    style: Any = ["default", _STYLE]
    with matplotlib.style.context(style), warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels(
    title: str, count: int, across: int = 3, height: float = 3.0, note: str = ""
) -> tuple[Figure, list[Axes]]:
    """A titled figure with `count` panels, filled row by row."""
    across = min(across, count)
    down, width = -(-count // across), max(7.0, 0.9 + 3.0 * across)
    size = (width, (max(height, 3.4) if count == 1 else height) * down + 0.8)
    figure = Figure(figsize=size, dpi=DPI, layout="constrained")
    if title:
        figure.suptitle(textwrap.fill(title, int(11 * width)), fontsize=10.5, fontweight="bold")
    if note:
        figure.supxlabel(textwrap.fill(note, int(15 * width)), fontsize=8, color=GREY)
    return figure, [figure.add_subplot(down, across, index + 1) for index in range(count)]


def line_style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def legend_beside(figure: Figure, entries: Sequence[tuple[Artist, str]] = ()) -> None:
    """One legend for all the panels, by default of everything that has a label."""
    drawn = (artist for axes in figure.axes for artist in (*axes.lines, *axes.patches))
    named = {str(artist.get_label()): artist for artist in drawn if artist.get_gid() == "legend"}
    entries = entries or [(artist, text) for text, artist in named.items()]
    if entries:
        labels = [textwrap.fill(text, 28) for _, text in entries]
        figure.legend([handle for handle, _ in entries], labels, loc="outside right center")
        figure.set_figwidth(figure.get_figwidth() + 1.2)


def dodge(axes: Axes, artists: Sequence[Artist], index: int, count: int) -> None:
    """Shift a series sideways by a hair, so that equal values do not hide each other."""
    inches = (index - (count - 1) / 2) * min(0.04, 0.16 / count)
    for artist in artists:
        artist.set_transform(
            axes.transData + ScaledTranslation(inches, 0, axes.figure.dpi_scale_trans)
        )


def spans_decades(values: ArrayLike) -> bool:
    """Whether the values are positive and too far apart for a linear axis."""
    finite = np.asarray(values)[np.isfinite(values)]
    return bool(finite.size and finite.min() > 0 and finite.max() > _LOG_RATIO * finite.min())


def plain_log_ticks(axis: Axis, values: ArrayLike, most: int = 8) -> None:
    """Ticks as ordinary numbers, since the usual ones need mathtext."""
    decades = np.ptp(np.log10(values))
    steps = (1, 2, 5) if decades < 2.2 else (1,)
    locator = (
        MaxNLocator(5) if decades < 0.8 else LogLocator(subs=steps, numticks=most * len(steps))
    )
    axis.set_major_locator(locator)
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}".replace("-", "−")))


@house_style()
def png_bytes(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    FigureCanvasAgg(figure).print_png(buffer, metadata={"Software": None})  # savefig draws twice
    return buffer.getvalue()
