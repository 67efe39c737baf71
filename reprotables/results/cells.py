"""The keys of numbers, and a way to select them."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol

TOTAL = "total"
"""The target of measures taken over all the parameters together."""
MODEL = "model"
"""The target of measures of a whole fit: log-likelihood, AIC, KS distance."""
REFERENCE = "mle"
"""Relative efficiency is this method's total RMSE over another's."""
PLAN = "plan"
"""A method whose measures, under the target MODEL, describe the design itself."""
CRAMER_RAO = "cramer-rao"
"""A method whose measure `variance` is the bound for unbiased estimators."""


def settings_of(design: str) -> dict[str, str]:
    """{"n": "50", "scheme": "I"} from "n=50;scheme=I"."""
    pairs = (pair.partition("=") for pair in design.split(";") if pair.strip())
    return {name.strip(): value.strip() for name, _, value in pairs}


def label_of(settings: Mapping[str, object]) -> str:
    """The inverse of `settings_of`."""
    return ";".join(f"{name}={value}" for name, value in settings.items())


class Quantity(NamedTuple):
    """One number that a study can compute."""

    design: str
    method: str
    target: str
    measure: str

    def dimensions(self) -> dict[str, str]:
        """The design's settings, then method, target and measure."""
        return settings_of(self.design) | dict(zip(self._fields[1:], self[1:], strict=True))


class Cell(NamedTuple):
    """A quantity in a table."""

    table: str
    design: str
    method: str
    target: str
    measure: str

    @property
    def quantity(self) -> Quantity:
        return Quantity(*self[1:])

    def __str__(self) -> str:
        return ",".join(self)


class Labelled(Protocol):
    @property
    def label(self) -> str | Mapping[str, object]:
        """The name of a design or data set, or the settings of a plan."""


def _several(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def quantities(
    designs: Sequence[Labelled | str],
    methods: str | Iterable[str],
    targets: str | Iterable[str],
    measures: str | Iterable[str],
) -> list[Quantity]:
    """List every combination of some designs, methods, targets and measures.

    Args:
        designs: A list of designs, data sets, plans, or their labels.
        methods: One name or several, such as "mle".
        targets: One name or several, such as "shape" or "survival".
        measures: One name or several, such as "mse".

    Returns:
        A list of named tuples (design, method, target, measure), in which the measure varies
        fastest. Add such lists together to make a table or a claim.

    Example:
        >>> for quantity in rt.quantities([rt.TypeII(20, 8)], "mle", "shape", ["bias", "mse"]):
        ...     print(*quantity)
        n=20;m=8 mle shape bias
        n=20;m=8 mle shape mse
    """
    methods, targets, measures = _several(methods), _several(targets), _several(measures)
    designs = [designs] if isinstance(designs, str) else designs
    labels = [design if isinstance(design, str) else design.label for design in designs]
    return [
        Quantity(label if isinstance(label, str) else label_of(label), method, target, measure)
        for label in labels
        for method in methods
        for target in targets
        for measure in measures
    ]


class Where:
    """A selection of the cells of a study's tables.

    With no argument it selects them all. `a | b` selects the cells of either, and calling it on a
    cell says whether that is selected.

    Args:
        test: A function of a cell that must also hold. A cell is a named tuple (table, design,
            method, target, measure).
        **wanted: For `table`, `design`, `method`, `target`, `measure` or a setting of the design,
            one value or a collection of several. Every keyword must match. Values are compared as
            text.

    Example:
        >>> cells = rt.Where(table="1", method=("mle", "wald"), n=50) | rt.Where(table="2")
    """

    def __init__(
        self, test: Callable[[Cell], bool] | None = None, **wanted: str | float | Collection[object]
    ) -> None:
        self.test = test
        self.wanted = {
            name: {str(values)} if isinstance(values, str | int | float) else set(map(str, values))
            for name, values in wanted.items()
        }

    def __call__(self, cell: Cell) -> bool:
        for name, values in self.wanted.items():
            value = (
                getattr(cell, name) if name in Cell._fields else settings_of(cell.design).get(name)
            )
            if value not in values:
                return False
        return self.test is None or self.test(cell)

    def __or__(self, other: "Where") -> "Where":
        return Where(lambda cell: self(cell) or other(cell))


EVERYWHERE, NOWHERE = Where(), Where(design=())
