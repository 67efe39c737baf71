"""The kinds of figure that a study can declare."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from reprotables.results.cells import Quantity


@dataclass(frozen=True)
class Figure:
    id: str
    title: str


@dataclass(frozen=True)
class Curves(Figure):
    """The law's density and hazard from 0 to `until`, for each set of parameters."""

    parameters: Sequence[Mapping[str, float]]
    until: float
    functions: Sequence[Literal["density", "hazard"]] = ("density", "hazard")


@dataclass(frozen=True)
class Trend(Figure):
    """Tabled quantities against the setting `along`, with Monte Carlo error bars.

    There is a panel for each level of the dimensions in `panels`, and a line for each level of
    those in `lines`.
    """

    quantities: Sequence[Quantity]
    along: str
    lines: Sequence[str] = ("method",)
    panels: Sequence[str] = ("target",)


@dataclass(frozen=True)
class Trace(Figure):
    """Trace, histogram and running mean of one chain of a Bayes `method`, for each parameter.

    A simulated design shows its first replication.
    """

    designs: Sequence[str]
    method: str


@dataclass(frozen=True)
class Fitted(Figure):
    """Fitted laws against the data: a panel for each data set, or all in one if `overlaid`."""

    datasets: Sequence[str]
    methods: Sequence[str]
    function: Literal["cdf", "density"] = "cdf"
    overlaid: bool = False


@dataclass(frozen=True)
class Contour(Figure):
    """The log-likelihood of a data set over two parameters, with any others at their MLE."""

    dataset: str
    parameters: tuple[str, str]
