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
    """A figure of the density and the hazard of the study's law.

    Args:
        id: Its number or name: letters, digits and `_ . + -`.
        title: Its caption.
        parameters: A dict of the parameters by name for each curve.
        until: The curves run from 0 to this time.
        functions: A list of "density", "hazard" or both. Each has a panel.
    """

    parameters: Sequence[Mapping[str, float]]
    until: float
    functions: Sequence[Literal["density", "hazard"]] = ("density", "hazard")


@dataclass(frozen=True)
class Trend(Figure):
    """A figure of tabled quantities against a setting, with Monte Carlo error bars.

    A dimension is `method`, `target`, `measure` or a setting of the designs. Together, `along`,
    `lines` and `panels` must tell the quantities apart.

    Args:
        id: Its number or name: letters, digits and `_ . + -`.
        title: Its caption.
        quantities: What to draw, from `quantities`. A table must hold each.
        along: The setting on the horizontal axis, such as "n".
        lines: A list of dimensions. There is a line for each of their levels.
        panels: A list of dimensions. There is a panel for each of their levels.
    """

    quantities: Sequence[Quantity]
    along: str
    lines: Sequence[str] = ("method",)
    panels: Sequence[str] = ("target",)


@dataclass(frozen=True)
class Trace(Figure):
    """A figure of one chain: the trace, histogram and running mean of each parameter.

    Args:
        id: Its number or name: letters, digits and `_ . + -`.
        title: Its caption.
        designs: The labels of designs or data sets. A simulated design shows its first replication.
        method: A point method of a `Bayes` estimator, such as "bayes-se". If that uses quadrature,
            a Metropolis chain is run for the figure.
    """

    designs: Sequence[str]
    method: str


@dataclass(frozen=True)
class Fitted(Figure):
    """A figure of fitted laws against the data.

    Args:
        id: Its number or name: letters, digits and `_ . + -`.
        title: Its caption.
        datasets: The labels of the data sets.
        methods: The point methods whose fits are drawn. A table must hold their estimate of every
            parameter.
        function: "cdf" or "density".
        overlaid: Whether all the data sets share one panel. Otherwise each has its own.
    """

    datasets: Sequence[str]
    methods: Sequence[str]
    function: Literal["cdf", "density"] = "cdf"
    overlaid: bool = False


@dataclass(frozen=True)
class Contour(Figure):
    """A figure of a data set's log-likelihood over two parameters, with any others at their MLE.

    Args:
        id: Its number or name: letters, digits and `_ . + -`.
        title: Its caption.
        dataset: The label of the data set.
        parameters: The names of the two parameters.
    """

    dataset: str
    parameters: tuple[str, str]
