"""What a run has to compute: its cells, the estimators behind them, and their blocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from reprotables.errors import InputError, unknown
from reprotables.estimators.bayes import Bayes, EngineKind
from reprotables.estimators.estimator import Estimator
from reprotables.results.cells import REFERENCE, Cell, settings_of
from reprotables.results.value import AS_RUN, STATED
from reprotables.sizes import MAX_REPLICATIONS, settle, whole
from reprotables.study.designs import Case
from reprotables.study.findings import Finding
from reprotables.study.study import Study

DEFAULT_SEED = 1
RUNS_ON_DATA = 100
"""How often a random estimator is run on a real data set, to learn its own noise."""


@dataclass(frozen=True, kw_only=True)
class Options:
    seed: int = DEFAULT_SEED
    replications: int | None = None
    tables: Sequence[str] = ()
    designs: Sequence[str] = ()
    protocol: Literal["stated", "as-run", "both"] = "both"
    posterior: EngineKind | None = None

    def __post_init__(self) -> None:
        settle(self, seed=whole("the seed", self.seed, 0))
        if self.replications is not None:
            settle(self, replications=whole("replications", self.replications, 2, MAX_REPLICATIONS))
        if self.protocol not in (protocols := (STATED, AS_RUN, "both")):
            raise unknown("protocol", self.protocol, protocols)
        if self.posterior is not None and self.posterior not in ("mcmc", "quadrature"):
            raise unknown("posterior engine", self.posterior, ("mcmc", "quadrature"))

    def is_full(self, study: Study) -> bool:
        """Whether this is the study's whole run with its own settings."""
        partial = self.tables or self.designs or self.protocol != "both" or self.posterior
        own_size = self.replications in (None, study.replications)
        return not partial and own_size and self.seed == DEFAULT_SEED


@dataclass(frozen=True)
class Schedule:
    """All that one design or data set needs."""

    case: Case
    cells: list[Cell]
    stated: list[Estimator]
    findings: list[Finding]
    replications: int
    block_size: int
    of_recipes: Sequence[Estimator] = ()

    @property
    def estimators(self) -> dict[str, Estimator]:
        """The stated estimators and those of the recipes, by the name of their random stream."""
        return {each.methods[0]: each for each in (*self.stated, *self.of_recipes)}

    @property
    def blocks(self) -> range:
        return range(-(-self.replications // self.block_size))

    def size_of(self, block: int) -> int:
        return min(self.block_size, self.replications - block * self.block_size)


def select_cells(study: Study, options: Options) -> list[Cell]:
    ids = [table.id for table in study.tables]
    for table in options.tables:
        if table not in ids:
            raise unknown(f"table of {study.name}", table, ids)
    labels = list(dict.fromkeys(cell.design for cell in study.cells))
    chosen = {label for wanted in options.designs for label in matching_designs(labels, wanted)}
    cells = [
        cell
        for cell in study.cells
        if (not options.tables or cell.table in options.tables)
        and (not options.designs or cell.design in chosen)
    ]
    if not cells and options.designs:
        raise InputError(f"none of these designs is in table {' or '.join(options.tables)}")
    return cells


def matching_designs(labels: Sequence[str], wanted: str) -> list[str]:
    """The designs that have all the pairs of `wanted`."""
    pairs = settings_of(wanted).items()
    if pairs and (found := [label for label in labels if pairs <= settings_of(label).items()]):
        return found
    names = settings_of(wanted)
    alike = [
        ";".join(f"{name}={value}" for name, value in settings.items() if name in names)
        for settings in map(settings_of, labels)
        if names and names.keys() <= settings.keys()
    ]
    raise unknown("design", wanted, alike or labels)


def schedules_of(study: Study, options: Options) -> dict[str, Schedule]:
    by_design: dict[str, list[Cell]] = {}
    for cell in select_cells(study, options):
        if cell.design in study.cases and cell.quantity not in study.constants:
            by_design.setdefault(cell.design, []).append(cell)
    return {label: schedule_for(study, options, label, cells) for label, cells in by_design.items()}


def schedule_for(study: Study, options: Options, label: str, cells: list[Cell]) -> Schedule:
    case = study.cases[label]
    findings = [
        finding
        for finding in (study.findings if options.protocol != STATED else ())
        if finding.recipe and any(map(finding.cells, cells))
    ]
    methods = {cell.method for cell in cells} if options.protocol != AS_RUN else set()
    if any(cell.measure == "re" for cell in cells):
        methods.add(REFERENCE)
    of_recipes: list[Estimator] = []
    for finding in findings:
        needed, more = finding.requires(case, list(filter(finding.cells, cells)))
        methods |= needed | {each.needs for each in more if each.needs}
        of_recipes += more
    methods |= {e.needs for e in case.estimators if e.needs and methods & set(e.methods)}
    stated = [
        e.with_engine(options.posterior) if isinstance(e, Bayes) and options.posterior else e
        for e in case.estimators
        if methods & set(e.methods)
    ]
    if case.plan is None:
        return Schedule(case, cells, stated, findings, RUNS_ON_DATA, RUNS_ON_DATA, of_recipes)
    size = study.block_size_of(case.plan)
    return Schedule(
        case, cells, stated, findings, options.replications or study.replications, size, of_recipes
    )
