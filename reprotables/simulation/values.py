"""The finished numbers of one design: stated and as-run, on the paper's scale."""

from dataclasses import dataclass, field, replace

import numpy as np

from reprotables.inference.estimator import Estimates
from reprotables.simulation import summary
from reprotables.simulation.blocks import block_sample, stream
from reprotables.simulation.measures import UNDEFINED
from reprotables.simulation.schedule import AS_RUN, Options, Work
from reprotables.study.cells import CRAMER_RAO, Cell
from reprotables.study.findings import OPTIMISER_ALLOWANCE, Outcome, Value
from reprotables.study.study import Study


@dataclass
class Computed:
    stated: dict[Cell, Value] = field(default_factory=dict)
    as_run: dict[Cell, Value] = field(default_factory=dict)
    evidence: summary.Evidence = field(default_factory=dict)


def compute_values(study: Study, options: Options, work: Work, estimates: Estimates) -> Computed:
    case, found = work.case, Computed()
    methods = [method for estimator in work.stated for method in estimator.methods]
    with np.errstate(all="ignore"):
        if case.dataset:
            stated = summary.summarise_dataset(case, methods, estimates)
            found.evidence = summary.diagnostics(estimates)
        else:
            stated, found.evidence = summary.summarise_design(case, work.stated, estimates)
        if options.protocol != AS_RUN:
            if any(cell.method == CRAMER_RAO for cell in work.cells):
                stated |= summary.bounds(case)
            for cell in work.cells:
                value = stated.get(cell[2:], Value(np.nan, used=0, flag=UNDEFINED))
                found.stated[cell] = finished(study, cell, value)

        for finding in work.findings:
            assert finding.recipe
            outcome = Outcome(
                case,
                estimates,
                stated,
                lambda: (block_sample(study, options.seed, work, block) for block in work.blocks),
                stream(options.seed, study.name, case.label, finding.id),
            )
            values = finding.recipe(outcome)
            for cell in filter(finding.cells, work.cells):
                if cell[2:] in values and cell not in found.as_run:
                    value = replace(values[cell[2:]], flag="", robust=np.nan, robust_mcse=np.nan)
                    value = replace(value, finding=finding.id, basis=finding.basis)
                    found.as_run[cell] = finished(
                        study, cell, value, finding.paper_replications, finding.allowance
                    )
    return found


def finished(
    study: Study,
    cell: Cell,
    value: Value,
    paper_replications: int | None = None,
    allowance: float = OPTIMISER_ALLOWANCE,
) -> Value:
    """The value with the paper's own error and its allowance filled in, and coverage rescaled."""
    paper_mcse = value.paper_mcse
    if paper_mcse is None:
        paper_mcse = (
            value.mcse * (value.replications / (paper_replications or study.replications)) ** 0.5
        )
    scale = study.coverage_scale if cell.measure == "cp" else 1.0
    if value.allowance is None:
        value = replace(
            value, allowance=0.0 if value.mcse else allowance * abs(value.value) * scale
        )
    scaled = {
        name: getattr(value, name) * scale for name in ("value", "mcse", "robust", "robust_mcse")
    }
    return replace(value, paper_mcse=paper_mcse * scale, **scaled)
