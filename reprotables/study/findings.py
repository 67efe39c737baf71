"""Findings: what was learned about a paper's numbers, in a form that each run tests again."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from math import nan
from numbers import Real
from typing import Any

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.doors import check_kinds, trying
from reprotables.errors import InputError, unknown
from reprotables.estimators.check import as_estimators
from reprotables.estimators.estimator import Estimates, Estimator
from reprotables.measures.measure import INTERVAL_FIELDS, POINT_FIELDS, Measure
from reprotables.measures.statistic import Replicated
from reprotables.numerics.arrays import Array
from reprotables.results.cells import EVERYWHERE, NOWHERE, REFERENCE, Cell, Where
from reprotables.results.value import Value, Values
from reprotables.sizes import number, settle, whole
from reprotables.study.designs import Case
from reprotables.study.paper import Breach, Paper

OPTIMISER_ALLOWANCE = 1e-3
"""How far, relatively, a deterministic number may be off for where an optimiser stopped."""


@dataclass(frozen=True)
class Rerun:
    """All the replications of one design or data set, as the `recipe` of a finding receives them.

    Attributes:
        case: The design or data set, with its `label`, `family`, `targets`, `plan` and `dataset`.
            One of the last two is None.
        estimates: Read-only arrays over the replications, by (method, target, field). They hold
            those of the finding's own `estimators`, and of `mle` if the study has it.
        stated: The `Value` of each (method, target, measure) under the stated methods that were
            run. Coverage is a fraction here.
        samples: A function that draws the design's samples again, and yields a `Sample` for each
            block.
        rng: The finding's own generator, from which every random number must come.
        measures: The standard measures and the study's own.
        level: The level of intervals, such as 0.95.
        cells: The finding's cells in this design.
    """

    case: Case
    estimates: Estimates
    stated: Values
    samples: Callable[[], Iterable[Sample]]
    rng: np.random.Generator
    measures: Sequence[Measure]
    level: float
    cells: Sequence[Cell]

    @property
    def settings(self) -> dict[str, str]:
        """The design's settings as text, such as `{"n": "50", "scheme": "I"}`."""
        return self.case.settings

    @property
    def truth(self) -> dict[str, float]:
        """Each target's true value, by name; empty for a data set."""
        return self.case.true_values

    def summarise(self, method: str, target: str, **fields: Array) -> Values:
        """Compute the measures of any estimates or intervals of a simulated design.

        Args:
            method: The method under which to return them.
            target: The name of the target that they estimate.
            **fields: Arrays over the replications: `estimate`, with or without `se`, or else
                `lower` and `upper`. NaN leaves a sample out.

        Returns:
            A dict from (method, target, measure) to a `Value`, as a recipe returns it. It has every
            measure that these fields allow.
        """
        if set(fields) not in ({"estimate"}, set(POINT_FIELDS), set(INTERVAL_FIELDS)):
            raise InputError("summarise takes estimate=, or else lower= and upper=")
        if target not in self.truth:
            raise unknown("simulated target", target, self.truth)
        runs = Replicated({name: np.asarray(values, float) for name, values in fields.items()})
        return {
            (method, target, measure.name): measure.of(runs, self.truth[target]).as_value()
            for measure in self.measures
            if set(measure.needs) <= {*fields, "truth"}
        }


Identity = Callable[[Paper], Iterable[Breach]]
Recipe = Callable[[Rerun], Mapping[tuple[str, str, str], Value | float]]
PrintedRecipe = Callable[[Paper], Mapping[Cell, Value | float]]
Tally = Callable[[Paper, Mapping[Cell, Value]], str]


def breaches_of(identity: Identity, paper: Paper) -> list[Breach]:
    name = f"the identity {getattr(identity, '__name__', identity)}"
    with trying(name, "It must yield a Breach([cell, ...], reason) for each contradiction"):
        found = list(identity(paper))
        if not all(isinstance(c, Cell) for breach in found for c in (*breach.cells, *breach.given)):
            raise TypeError("a breach takes a list of cells")
    return found


@dataclass(frozen=True)
class Finding:
    """An observation on some printed numbers of a paper, which each run tests again.

    Args:
        id: Its name, such as "F1": letters, digits and `_ . + -`.
        title: The observation in a line.
        text: Its explanation.
        cells: A `Where` that selects the cells that it speaks of.
        recipe: A function that computes what was evidently run. It receives a `Rerun` for each
            design or data set, and returns a dict from (method, target, measure) to a number, or to
            a `Value` if that is simulated. Printed numbers that agree with it get the verdict
            `reconstructed`.
        estimators: Further estimators to run for the recipe.
        printed_recipe: A function that derives the cells from other printed numbers. It receives
            the `Paper`, and returns a dict from cells to numbers or to values.
        identities: A list of functions that test printed numbers against each other. Each receives
            the `Paper`, and yields a `Breach` for each contradiction.
        tally: A function that counts any further evidence. It receives the `Paper` and the stated
            `Value` of each cell, and returns a line of text.
        fitted: Whatever was chosen to make a recipe agree, as text by name. The matches are then
            marked.
        fitted_cells: The cells whose value depends on what was fitted. By default, all.
        by_construction: The cells that the fitting was done on, which are no evidence for the
            finding. By default, none.
        paper_replications: The count behind these printed numbers, where it is not the paper's
            usual one.
        allowance: How far, relatively, a recipe's deterministic number may be off, as for where an
            optimiser stopped.
        about_instability: Whether to cite it for those of its cells that are unstable, and for no
            others.

    Example:
        >>> def without_large(rerun):
        ...     scale = rerun.estimates["mle", "scale", "estimate"]
        ...     return rerun.summarise("mle", "scale", estimate=np.where(scale < 3, scale, np.nan))
        >>> finding = rt.Finding(
        ...     "F1",
        ...     "Large estimates were dropped",
        ...     "The ML cells fit the estimates below 3.",
        ...     rt.Where(table="1", method="mle"),
        ...     recipe=without_large,
        ...     fitted={"cut-off": "3"},
        ... )
        >>> study = rt.Study(
        ...     family="exponential",
        ...     truth={"scale": 2},
        ...     designs=[rt.TypeII(20, 8)],
        ...     findings=[finding],
        ... )
        >>> rt.run(study, protocol="as-run", jobs=1)[["measure", "finding", "basis"]]
          measure finding   basis
        0    mean      F1  fitted
        1    bias      F1  fitted
        2     mse      F1  fitted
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
    by_construction: Where = NOWHERE
    paper_replications: int | None = None
    allowance: float = OPTIMISER_ALLOWANCE
    about_instability: bool = False

    def __post_init__(self) -> None:
        whose = f"of the finding {self.id}"
        selections = (self.cells, self.fitted_cells, self.by_construction)
        check_kinds(selections, Where, f"a selection {whose}, such as Where(table='1')")
        if not isinstance(self.identities, Sequence) or not isinstance(self.fitted, Mapping):
            raise InputError(f"the identities {whose} are a list, and `fitted` is a dict")
        for function in (self.recipe, self.printed_recipe, self.tally, *self.identities):
            if function is not None and not callable(function):
                raise InputError(f"a recipe or identity {whose} is a function, not {function!r}")
        settle(self, estimators=as_estimators(self.estimators))
        if self.paper_replications is not None:
            count = whole(f"paper_replications {whose}", self.paper_replications, 2)
            settle(self, paper_replications=count)
        number(f"the allowance {whose}", self.allowance, "a share below 1", lambda x: 0 <= x < 1)

    def check(self, cases: Mapping[str, Case], cells: Sequence[Cell]) -> None:
        """Raise InputError if it does not suit the study."""

    def requires(self, case: Case, cells: Sequence[Cell]) -> tuple[set[str], Sequence[Estimator]]:
        """The stated methods and the further estimators that its recipe needs for these cells."""
        return {REFERENCE}, self.estimators

    def rearranged(self, cells: Sequence[Cell], stated: Mapping[Cell, Value]) -> dict[Cell, Value]:
        """As-run values that are the stated ones of other designs."""
        return {}

    def as_run(self, cell: Cell, value: Value) -> Value:
        basis = "fitted" if self.is_fitted(cell) else "rerun"
        return replace(value, flag="", median=nan, median_mcse=nan, finding=self.id, basis=basis)

    def values_from(self, rerun: Rerun) -> Values:
        assert self.recipe
        return self._as_values(self.recipe(rerun), "(method, target, measure)", 3)

    def values_printed_in(self, paper: Paper) -> dict[Cell, Value]:
        return self._as_values(self.printed_recipe(paper), "cell", 5) if self.printed_recipe else {}

    def _as_values(self, found: Any, keys: str, size: int) -> dict[Any, Value]:
        """A plain number is a value with no Monte Carlo error."""
        if not isinstance(found, Mapping) or not all(
            isinstance(key, tuple) and len(key) == size and isinstance(x, Value | Real)
            for key, x in found.items()
        ):
            raise InputError(f"the recipe of {self.id} must return a dict of numbers by {keys}")
        return {key: x if isinstance(x, Value) else Value(float(x)) for key, x in found.items()}

    def is_fitted(self, cell: Cell) -> bool:
        return bool(self.fitted) and self.fitted_cells(cell)
