"""A study: a paper's simulation section, written down once."""

from collections.abc import Callable, Collection, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from reprotables import sizes
from reprotables.censoring.plan import Plan
from reprotables.errors import InputError
from reprotables.estimators.check import as_estimators
from reprotables.estimators.estimator import Estimator
from reprotables.estimators.maximum import MaximumLikelihood
from reprotables.lifetimes import FamilyLike, as_family
from reprotables.lifetimes.family import Family
from reprotables.measures.measure import Measure
from reprotables.measures.standard import STANDARD
from reprotables.results.cells import Cell, Quantity
from reprotables.study import validation
from reprotables.study.claims import Claim
from reprotables.study.designs import Case, Dataset, Design
from reprotables.study.figures import Figure
from reprotables.study.findings import Finding
from reprotables.study.tables import Listing, Table, default_tables
from reprotables.study.trials import check_cases, check_measures, true_parameters
from reprotables.targets import as_targets
from reprotables.targets.target import Target

_MANY_ROWS = 120


@dataclass(kw_only=True, eq=False)
class Study:
    """Everything is checked on construction, so a mistake is reported before anything runs."""

    family: FamilyLike
    truth: Mapping[str, float] | None = None
    designs: Sequence[Design | Plan] = ()
    targets: Sequence[Target | str] | None = None
    estimators: Sequence[Estimator | Callable[..., Any]] = (MaximumLikelihood(),)
    measures: Sequence[Measure] = ()
    """Its own, beside the standard ones."""
    replications: int = 1000
    paper_replications: int | None = None
    """The count behind the printed numbers, where it is not `replications`."""
    level: float = 0.95
    datasets: Sequence[Dataset] = ()
    constants: Mapping[Quantity, float] = field(default_factory=dict)
    """Tabled numbers that need no sample, such as true values."""
    tables: Sequence[Table | Listing] = ()
    figures: Sequence[Figure] = ()
    findings: Sequence[Finding] = ()
    claims: Sequence[Claim] = ()
    title: str = ""
    citation: str = ""
    summary: str = ""
    """What a reader should know first."""
    choices: Sequence[str] = ()
    """What had to be decided where the paper is silent."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """Headings for methods, targets, measures and settings, as plain text."""
    coverage_in_percent: bool = True
    trailing_zeros_dropped: bool = False
    """Whether the paper prints 3 for 3.000, so that its tables' decimals set the precision."""
    block_size: int = 1000
    """Replications in each unit of work. It is part of the seeding, so results depend on it."""
    name: str = "study"

    path: Path | None = field(default=None, init=False)
    """The file that it was loaded from."""
    sources: dict[str, str] = field(default_factory=dict, init=False)
    """A digest of each file that it may rest on, by its path from the study's folder."""
    cases: dict[str, Case] = field(init=False)

    def __post_init__(self) -> None:
        self.replications = sizes.whole(
            "replications", self.replications, 2, sizes.MAX_REPLICATIONS
        )
        if self.paper_replications is not None:
            self.paper_replications = sizes.whole("paper_replications", self.paper_replications, 2)
        self.block_size = sizes.whole("block_size", self.block_size, 1, sizes.MAX_BLOCK_SIZE)
        blocks = self.replications // self.block_size
        sizes.whole("replications / block_size, the number of blocks,", blocks, 0, sizes.MAX_BLOCKS)
        one_share = "one number between 0 and 1, such as 0.95"
        self.level = sizes.number("level", self.level, one_share, lambda x: 0 < x < 1)
        designs = [d if isinstance(d, Design) else Design(d) for d in self.designs]
        sizes.whole("the number of designs", len(designs), 0, sizes.MAX_DESIGNS)
        for design in designs:
            times = design.plan.rows * self.block_size_of(design.plan)
            what = f"{design.label}: the number of failure times in a block (see block_size)"
            sizes.whole(what, times, 0, sizes.MAX_BLOCK_TIMES)
        cases = [*map(self._simulated, designs), *map(self._observed, self.datasets)]
        check_cases(cases, self.level)
        check_measures(self.measures)
        self.cases = {case.label: case for case in cases}
        self.tables = list(self.tables) or default_tables(
            cases, self.measures, self.coverage_in_percent
        )
        validation.check_tables(self.tables, self.cases, self.constants, self.all_measures)
        tabled = {cell.quantity for cell in self.cells}
        validation.check_figures(self.figures, self.law, self.cases, tabled)
        validation.check_claims(self.claims, tabled)
        validation.check_findings(self.findings, self.cases, self.cells)

    def __repr__(self) -> str:
        return f"Study({self.name!r}, {self.law!r}, {len(self.cases)} designs and data sets)"

    @cached_property
    def law(self) -> Family:
        return as_family(self.family)

    @cached_property
    def cells(self) -> list[Cell]:
        return [cell for table in self.tables if isinstance(table, Table) for cell in table.cells]

    @cached_property
    def reach(self) -> dict[str, int]:
        """The number of cells that each finding speaks of."""
        return {finding.id: sum(map(finding.cells, self.cells)) for finding in self.findings}

    @property
    def all_measures(self) -> list[Measure]:
        """A study's own measure replaces a standard one of the same name."""
        return list({each.name: each for each in (*STANDARD, *self.measures)}.values())

    @property
    def coverage_scale(self) -> float:
        return 100.0 if self.coverage_in_percent else 1.0

    @property
    def published(self) -> Path | None:
        """The file of printed numbers beside the study, if there is one."""
        beside = (
            [self.path.with_name(f"published.{x}") for x in ("csv", "xlsx")] if self.path else []
        )
        return next((path for path in beside if path.exists()), None)

    def only(self, cells: Collection[Cell]) -> "Study":
        """A copy whose runs compute no more than these cells."""
        part = copy(self)
        part.cells = [cell for cell in self.cells if cell in cells]
        return part

    def paper_replications_of(self, cell: Cell) -> int:
        own = (
            t.paper_replications for t in self.tables if isinstance(t, Table) and t.id == cell.table
        )
        return next(own, None) or self.paper_replications or self.replications

    def block_size_of(self, plan: Plan) -> int:
        """Long samples go in narrower blocks, which stay in the cache."""
        return self.block_size if plan.rows <= _MANY_ROWS else -(-self.block_size // 4)

    def _simulated(self, design: Design) -> Case:
        own = design.law_besides(self.law)
        if own and not design.truth and set(self.truth or ()) != set(own.parameters):
            example = dict.fromkeys(own.parameters, 1.0)
            raise InputError(f"{design.label} has a law of its own: give it truth={example}")
        law = own or self.law
        truth = true_parameters(law, design.truth or self.truth)
        targets = as_targets(law, design.targets or (None if own else self.targets))
        return Case(design.label, law, targets, as_estimators(self.estimators), design.plan, truth)

    def _observed(self, dataset: Dataset) -> Case:
        law = as_family(dataset.family) if dataset.family else self.law
        targets = as_targets(law, dataset.targets or (None if dataset.family else self.targets))
        estimators = self.estimators if dataset.estimators is None else dataset.estimators
        return Case(dataset.label, law, targets, as_estimators(estimators), dataset=dataset)
