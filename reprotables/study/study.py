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
    """A paper's simulations and data analyses, written down once.

    A study file assigns it to `STUDY`, and `run` takes it as it is. Everything is checked on
    construction, so a mistake is reported before anything runs.

    Args:
        family: The law: a built-in name such as "weibull", or anything else that `as_family` takes.
        truth: The true parameters by name, for the designs that have none of their own.
        designs: What to simulate: plans, or a `Design` to give one other settings.
        targets: What to estimate: names of parameters, and targets such as `Survival(1.0)`. By
            default, the parameters.
        estimators: A list of estimators, or of functions of one sample as `EachSample` takes them.
        measures: Its own, beside the standard ones such as bias, mse, ail and cp.
        replications: The number of samples of each design.
        paper_replications: The count behind the printed numbers, where it is not `replications`.
        level: The level of every interval.
        datasets: The real samples, each a `Dataset`.
        constants: Tabled numbers that need no sample, such as true values. The keys come from
            `quantities`.
        tables: A list of `Table` and `Listing`. Only what a table holds is stored. By default,
            tables 1 and 2 have the simulated estimates and intervals, and 3 and 4 those of the data
            sets.
        figures: A list of `Curves`, `Trend`, `Trace`, `Fitted` and `Contour`.
        findings: Why printed numbers differ from the stated methods, each a `Finding`.
        claims: The paper's conclusions, each a `Claim`.
        title: The title of its report.
        citation: The reference to the paper.
        summary: What a reader should know first.
        choices: What had to be decided where the paper is silent, a text for each.
        labels: Headings for methods, targets, measures and settings, as plain text by name.
        coverage_in_percent: Whether a coverage is given as 95, and not as 0.95.
        trailing_zeros_dropped: Whether the paper prints 3 for 3.000, so that its tables' decimals
            set the precision.
        block_size: Replications in each unit of work. It is part of the seeding, so results depend
            on it.
        name: It names the results, and is part of the seed. By default a study that is loaded takes
            the name of its folder or file.

    Example:
        >>> study = rt.Study(
        ...     family="weibull",
        ...     truth={"shape": 1.5, "scale": 2.0},
        ...     designs=[rt.Progressive(n, n - 5, [5] + [0] * (n - 6)) for n in (20, 40)],
        ...     targets=["shape", "scale", rt.Survival(1.0)],
        ...     estimators=[rt.MaximumLikelihood(), rt.Bayes(rt.Gamma(2, 1))],
        ... )
        >>> list(study.cases)
        ['n=20;m=15;scheme=(5, 0*14)', 'n=40;m=35;scheme=(5, 0*34)']
    """

    family: FamilyLike
    truth: Mapping[str, float] | None = None
    designs: Sequence[Design | Plan] = ()
    targets: Sequence[Target | str] | None = None
    estimators: Sequence[Estimator | Callable[..., Any]] = (MaximumLikelihood(),)
    measures: Sequence[Measure] = ()
    replications: int = 1000
    paper_replications: int | None = None
    level: float = 0.95
    datasets: Sequence[Dataset] = ()
    constants: Mapping[Quantity, float] = field(default_factory=dict)
    tables: Sequence[Table | Listing] = ()
    figures: Sequence[Figure] = ()
    findings: Sequence[Finding] = ()
    claims: Sequence[Claim] = ()
    title: str = ""
    citation: str = ""
    summary: str = ""
    choices: Sequence[str] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    coverage_in_percent: bool = True
    trailing_zeros_dropped: bool = False
    block_size: int = 1000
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
