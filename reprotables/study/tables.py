"""Tables as a study declares them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

from reprotables.doors import check_kinds
from reprotables.errors import InputError, unknown
from reprotables.measures.measure import Measure
from reprotables.results.cells import NOWHERE, Cell, Quantity, Where, quantities, settings_of
from reprotables.sizes import MAX_DIGITS, settle, whole
from reprotables.study.designs import Case

_NAME = re.compile(r"\w[\w.+-]*")
_PATTERNS = ("{} ({})", "{} [{}]", "[{}, {}]", "({}, {})")


@dataclass(frozen=True)
class Table:
    """A table of computed numbers, laid out by dimension.

    A dimension is `method`, `target`, `measure` or a setting of the designs. Together, the rows and
    the columns must tell the quantities apart.

    Args:
        id: Its number or name: letters, digits and `_ . + -`. A lower-case word, such as "text",
            makes a table without a number.
        title: Its caption.
        quantities: Its numbers, from `quantities`.
        columns: The dimensions across the top, outermost first.
        rows: The dimensions down the side. By default, all the others.
        decimals: One number, or one for each measure with "" for the rest, as `{"": 3, "cp": 1}`.
            Where it is not given there are four, and more for a small value.
        digits: The most significant digits of a large number.
        note: Text to go under it.
        joined: Two measures to write in one cell, as "mean (mse)", "mean [mse]", "[lower, upper]"
            or "(lower, upper)", or a list of such pairs. `columns` must then end in "measure".
        added: A `Where` for the cells that the paper does not print. Their columns come last.
        paper_replications: The count behind its printed numbers, where it is not the paper's usual
            one.
        removals_in_rows: Whether to write each design's removals beside its name, and not under the
            table.

    Example:
        >>> errors = rt.quantities(["n=20", "n=40"], ["mle", "mps"], "shape", ["bias", "mse"])
        >>> table = rt.Table("1", "Bias and MSE", errors, decimals=3, joined="bias (mse)")
        >>> table.row_dimensions
        ['n', 'target']
    """

    id: str
    title: str
    quantities: Sequence[Quantity]
    _: KW_ONLY
    columns: Sequence[str] = ("method", "measure")
    rows: Sequence[str] | None = None
    decimals: int | Mapping[str, int] = field(default_factory=dict)
    digits: int = 12
    note: str = ""
    joined: str | Sequence[str] = ()
    added: Where = NOWHERE
    paper_replications: int | None = None
    removals_in_rows: bool = False

    def __post_init__(self) -> None:
        def places(count: object) -> int:
            return whole(f"decimals, in table {self.id},", count, 0, MAX_DIGITS)

        if isinstance(self.decimals, Mapping):
            settle(self, decimals={name: places(count) for name, count in self.decimals.items()})
        else:
            settle(self, decimals=places(self.decimals))
        settle(self, digits=whole(f"digits, in table {self.id},", self.digits, 1))
        check_kinds([self.added], Where, f"a selection for `added` in table {self.id}")
        if self.paper_replications is not None:
            count = whole(f"paper_replications, in table {self.id},", self.paper_replications, 2)
            settle(self, paper_replications=count)
        measures = {quantity[3] for quantity in self.quantities}
        for pair in self.pairs:
            for name in (name for name in pair if name not in measures):
                raise unknown(f"measure to join in table {self.id}:", name, sorted(measures))
            if list(self.columns[-1:]) != ["measure"]:
                raise InputError(
                    f"to join measures, end the columns of table {self.id} in 'measure'"
                )

    @property
    def pairs(self) -> dict[tuple[str, str], str]:
        """The measures that share a cell, and the pattern of that cell, as "{} ({})"."""
        found = {}
        for text in [self.joined] if isinstance(self.joined, str) else self.joined:
            names, pattern = _NAME.findall(str(text)), _NAME.sub("{}", str(text))
            if pattern not in _PATTERNS:
                forms = ", ".join(repr(each.format("a", "b")) for each in _PATTERNS)
                raise InputError(f"in table {self.id}, join two measures as one of {forms}")
            found[names[0], names[1]] = pattern
        return found

    @property
    def cells(self) -> list[Cell]:
        return [Cell(self.id, *quantity) for quantity in self.quantities]

    @property
    def row_dimensions(self) -> list[str]:
        if self.rows is not None:
            return list(self.rows)
        designs = dict.fromkeys(quantity.design for quantity in self.quantities)
        names = [name for design in designs for name in settings_of(design)]
        every = dict.fromkeys([*names, "target", "method", "measure"])
        return [name for name in every if name not in self.columns]

    @cached_property
    def shown_dimensions(self) -> frozenset[str]:
        return frozenset([*self.row_dimensions, *self.columns])

    def given_decimals(self, measure: str) -> int | None:
        if isinstance(self.decimals, int):
            return self.decimals
        return self.decimals.get(measure, self.decimals.get(""))

    def decimals_of(self, measure: str) -> int:
        return 4 if (given := self.given_decimals(measure)) is None else given


@dataclass(frozen=True)
class Listing:
    """A table of given text, such as the data or the removal schemes.

    Args:
        id: Its number or name: letters, digits and `_ . + -`.
        title: Its caption.
        header: The heading of each column.
        rows: For each row, the text of each column.
        note: Text to go under it.
    """

    id: str
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""


def default_tables(
    cases: Sequence[Case], own: Sequence[Measure], coverage_in_percent: bool
) -> list[Table]:
    """Tables 1 and 2 for the simulation, 3 and 4 for the real data: estimates, then intervals."""
    points = ["mean", "bias", "mse", *(m.name for m in own if not m.is_of_intervals)]
    intervals = ["ail", "cp", *(m.name for m in own if m.is_of_intervals)]
    layouts = [
        ("1", "Point estimates: mean, bias and mean squared error", (*dict.fromkeys(points),)),
        ("2", "Intervals: average length and coverage", (*dict.fromkeys(intervals),)),
        ("3", "Estimates from the data", ("estimate",)),
        ("4", "Intervals from the data", ("lower", "upper", "length")),
    ]
    tables = []
    for number, title, measures in layouts:
        found = [
            quantity
            for case in cases
            if (case.dataset is not None) == (number in "34")
            for estimator in case.estimators
            for quantity in quantities(
                [case],
                estimator.point_methods if number in "13" else estimator.interval_methods,
                [target.name for target in case.targets],
                measures,
            )
        ]
        if found:
            tables.append(
                Table(number, title, found, decimals={"cp": 1 if coverage_in_percent else 3})
            )
    return tables
