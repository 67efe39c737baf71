"""Findings: what was learned about a paper's numbers, in a form that each run tests again."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from math import nan

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.inference.estimator import Estimates, Estimator
from reprotables.study.cells import EVERYWHERE, NOWHERE, Cell, Where
from reprotables.study.designs import Case

OPTIMISER_ALLOWANCE = 1e-3
"""How far, relatively, a deterministic number may be off for where an optimiser stopped."""


@dataclass(frozen=True)
class Value:
    """One computed number, with all that a verdict needs to know of it."""

    value: float
    mcse: float = 0.0
    used: int = 1
    replications: int = 1
    paper_mcse: float | None = None
    """The error of the printed number. By default, `mcse` at the paper's replication count."""
    flag: str = ""
    """Why the number is ill-defined, if it is."""
    median: float = nan
    """The same measure with medians in place of means; a coverage has none."""
    median_mcse: float = nan
    allowance: float | None = None
    finding: str = ""
    basis: str = ""
    numerical_error: float = nan
    """Like a standard error, for what other hardware does to the value on the same samples."""


Values = dict[tuple[str, str, str], Value]
"""(method, target, measure) to its value, in one design. Coverage is a fraction here."""


@dataclass(frozen=True)
class Outcome:
    """All the replications of one design or data set, as a recipe sees them."""

    case: Case
    estimates: Estimates
    stated: Values
    samples: Callable[[], Iterable[Sample]]
    """Draws the design's samples again, block by block."""
    rng: np.random.Generator


@dataclass(frozen=True)
class PrintedNumber:
    text: str
    value: float
    unit: float
    """One unit in its last digit."""

    @property
    def low(self) -> float:
        """The least number that could be printed so, whether rounded or cut."""
        return self.value - self.unit

    @property
    def high(self) -> float:
        return self.value + self.unit


@dataclass(frozen=True)
class Paper:
    """The printed numbers, with what an identity needs to test them."""

    printed: Mapping[Cell, PrintedNumber]
    cases: Mapping[str, Case]
    coverage_scale: float

    def beside(self, cell: Cell, **changes: str) -> PrintedNumber | None:
        return self.printed.get(cell._replace(**changes))

    def by_place(self, method: str, measure: str) -> dict[tuple[str, str], Cell]:
        """The printed cells of a method and measure by design and target, in whichever table."""
        cells = (c for c in self.printed if (c.method, c.measure) == (method, measure))
        return {(cell.design, cell.target): cell for cell in reversed(list(cells))}

    def fit(self, design: str, method: str) -> list[PrintedNumber | None]:
        """A method's printed estimate of each parameter from a data set."""
        cells, names = self.by_place(method, "estimate"), self.cases[design].family.parameters
        return [self.printed[cells[design, n]] if (design, n) in cells else None for n in names]

    def truth(self, cell: Cell) -> float:
        case = self.cases.get(cell.design)
        return case.true_values.get(cell.target, nan) if case else nan


@dataclass(frozen=True)
class Breach:
    """Printed numbers that cannot all be right: `cells` are wrong, if those `given` are right."""

    cells: Sequence[Cell]
    reason: str
    given: Sequence[Cell] = ()


Identity = Callable[[Paper], Iterable[Breach]]
Recipe = Callable[[Outcome], Values]
PrintedRecipe = Callable[[Paper], Mapping[Cell, Value]]
Tally = Callable[[Paper, Mapping[Cell, Value]], str]


@dataclass(frozen=True)
class Finding:
    """An observation on the `cells` of a paper.

    A `recipe` recomputes them from a run, which includes its `estimators`; a `printed_recipe`
    derives them from other printed numbers; `identities` test them. `fitted` lists whatever was
    chosen to make a recipe agree. A `tally` counts any further evidence from the printed and the
    stated values.
    """

    id: str
    title: str
    text: str
    cells: Where
    _: KW_ONLY
    recipe: Recipe | None = None
    estimators: Sequence[Estimator] = ()
    printed_recipe: PrintedRecipe | None = None
    identities: Sequence[Identity] = ()
    tally: Tally | None = None
    fitted: Mapping[str, str] = field(default_factory=dict)
    fitted_cells: Where = EVERYWHERE
    """The cells whose value depends on what was fitted."""
    by_construction: Where = NOWHERE
    """The cells that the fitting was done on, which are no evidence for the finding."""
    paper_replications: int | None = None
    allowance: float = OPTIMISER_ALLOWANCE
    about_instability: bool = False
    """Cite it for those of its cells that are unstable, and for no others."""

    def is_fitted(self, cell: Cell) -> bool:
        return bool(self.fitted) and self.fitted_cells(cell)
