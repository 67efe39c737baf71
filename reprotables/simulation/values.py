"""The finished numbers of one design: stated and as-run, on the paper's scale."""

from dataclasses import dataclass, field, replace
from math import isnan, nan

import numpy as np

from reprotables.inference.estimator import Estimates
from reprotables.simulation import hardware, summary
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
    if not work.case.dataset:
        found = _compute(study, options, work, estimates)
        first = block_sample(study, options.seed, work, 0)
        found.evidence["", "", hardware.SAMPLE_CHECK] = hardware.sample_check(first)
        return found
    found, *again = (
        _compute(study, options, *_under_shake(work, estimates, index))
        for index in range(len(hardware.SHAKES))
    )
    _add_numerical_errors(found.stated, [other.stated for other in again])
    _add_numerical_errors(found.as_run, [other.as_run for other in again])
    return found


def _under_shake(work: Work, estimates: Estimates, index: int) -> tuple[Work, Estimates]:
    """One shaken copy of a data set, with its estimates. A random estimator's runs serve all."""
    dataset, shakes = work.case.dataset, len(hardware.SHAKES)
    assert dataset
    dataset = replace(dataset, sample=hardware.shaken(dataset.sample)[[index]])
    own = {key: x[[index]] if len(x) == shakes else x for key, x in estimates.items()}
    return replace(work, case=replace(work.case, dataset=dataset)), own


def _add_numerical_errors(values: dict[Cell, Value], again: list[dict[Cell, Value]]) -> None:
    for cell, value in values.items():
        others = (other[cell].value for other in again if cell in other)
        measured = hardware.numerical_error(value.value, others)
        values[cell] = replace(value, numerical_error=max(value.numerical_error, measured))


def _compute(study: Study, options: Options, work: Work, estimates: Estimates) -> Computed:
    case, found = work.case, Computed()
    methods = [method for estimator in work.stated for method in estimator.methods]
    with np.errstate(all="ignore"):
        if case.dataset:
            stated = summary.summarise_dataset(case, methods, estimates)
            found.evidence = summary.diagnostics(estimates)
        else:
            stated, found.evidence = summary.summarise_design(
                case, work.stated, estimates, study.claims
            )
        if options.protocol != AS_RUN:
            if any(cell.method == CRAMER_RAO for cell in work.cells):
                stated |= summary.bounds(case)
            for cell in work.cells:
                value = stated.get(cell[2:], Value(nan, used=0, flag=UNDEFINED))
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
                    value = replace(values[cell[2:]], flag="", median=nan, median_mcse=nan)
                    basis = "fitted" if finding.is_fitted(cell) else "rerun"
                    value = replace(value, finding=finding.id, basis=basis)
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
    """The value with its other errors and its allowance filled in, and coverage rescaled."""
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
    if isnan(value.numerical_error):
        error = hardware.INDEPENDENT * value.mcse or hardware.numerical_error(value.value)
        value = replace(value, numerical_error=error)
    scaled = {name: getattr(value, name) * scale for name in ("value", "mcse", "numerical_error")}
    return replace(value, paper_mcse=paper_mcse * scale, **scaled)
