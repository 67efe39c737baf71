"""The finished numbers of one design: stated and as-run, on the paper's scale."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from math import isfinite, isnan, nan

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.estimators.estimator import Estimates, Evidence
from reprotables.flags import NOT_FINITE, UNDEFINED
from reprotables.guards import call_own, read_only
from reprotables.measures.diagnostics import diagnostics
from reprotables.measures.of_data import summarise_dataset
from reprotables.measures.of_design import measure_design, paired_errors
from reprotables.measures.of_plan import plan_criteria, variance_bounds
from reprotables.results import hardware
from reprotables.results.cells import CRAMER_RAO, PLAN, Cell
from reprotables.results.store import Results
from reprotables.results.value import AS_RUN, Value, Values
from reprotables.running.blocks import block_sample, stream
from reprotables.running.schedule import Options, Schedule
from reprotables.study.findings import OPTIMISER_ALLOWANCE, Finding, Rerun
from reprotables.study.study import Study


def compute_values(
    study: Study, options: Options, schedule: Schedule, estimates: Estimates
) -> Results:
    if not schedule.case.dataset:
        found = _compute(study, options, schedule, estimates)
        first = block_sample(study, options.seed, schedule, 0)
        for name, check in hardware.sample_checks(first).items():
            found.evidence[schedule.case.label, "", "", name] = check
        return found
    found, *again = (
        _compute(study, options, *_under_shake(schedule, estimates, index))
        for index in range(len(hardware.SHAKES))
    )
    _add_numerical_errors(found.stated, [other.stated for other in again])
    _add_numerical_errors(found.as_run, [other.as_run for other in again])
    return found


def _under_shake(
    schedule: Schedule, estimates: Estimates, index: int
) -> tuple[Schedule, Estimates]:
    """One shaken copy of a data set, with its estimates. A random estimator's runs serve all."""
    dataset, shakes = schedule.case.dataset, len(hardware.SHAKES)
    assert dataset
    dataset = replace(dataset, sample=hardware.shaken(dataset.sample)[[index]])
    own = {key: x[[index]] if len(x) == shakes else x for key, x in estimates.items()}
    return replace(schedule, case=replace(schedule.case, dataset=dataset)), own


def _add_numerical_errors(values: dict[Cell, Value], again: list[dict[Cell, Value]]) -> None:
    for cell, value in values.items():
        others = (other[cell].value for other in again if cell in other)
        measured = hardware.numerical_error(value.value, others)
        values[cell] = replace(value, numerical_error=max(value.numerical_error, measured))


def _compute(study: Study, options: Options, schedule: Schedule, estimates: Estimates) -> Results:
    case, found = schedule.case, Results()
    with np.errstate(all="ignore"):
        stated, evidence = _stated(study, options, schedule, estimates)
        found.evidence = {(case.label, *key): value for key, value in evidence.items()}
        for cell in schedule.cells if options.protocol != AS_RUN else ():
            value = stated.get(cell[2:], Value(nan, used=0, flag=UNDEFINED))
            found.stated[cell] = finished(study, cell, value)

        for finding in schedule.findings:
            found.as_run = (
                _as_run(study, options, schedule, estimates, stated, finding) | found.as_run
            )
    return found


def by_finding(
    study: Study, options: Options, schedule: Schedule, estimates: Estimates
) -> dict[str, dict[Cell, Value]]:
    """Every finding's as-run values, where `compute_values` keeps only the first for each cell."""
    if schedule.case.dataset:
        schedule, estimates = _under_shake(schedule, estimates, 0)
    with np.errstate(all="ignore"):
        given = (
            study,
            options,
            schedule,
            estimates,
            _stated(study, options, schedule, estimates)[0],
        )
        return {finding.id: _as_run(*given, finding) for finding in schedule.findings}


def _as_run(
    study: Study,
    options: Options,
    schedule: Schedule,
    estimates: Estimates,
    stated: Values,
    finding: Finding,
) -> dict[Cell, Value]:
    def samples() -> Iterator[Sample]:
        return (block_sample(study, options.seed, schedule, block) for block in schedule.blocks)

    case, cells = schedule.case, list(filter(finding.cells, schedule.cells))
    rng = stream(options.seed, study.name, case.label, finding.id)
    estimates, stated = read_only((estimates, stated))
    rerun = Rerun(case, estimates, stated, samples, rng, study.all_measures, study.level, cells)
    values = call_own(f"the recipe of {finding.id}", finding.values_from, rerun)
    if values and not any(cell[2:] in values for cell in chain(cells, study.cells)):
        raise InputError(f"the recipe of {finding.id} gives {next(iter(values))}, in no table")
    own = (finding.paper_replications, finding.allowance)
    return {
        cell: finished(study, cell, finding.as_run(cell, values[cell[2:]]), *own)
        for cell in cells
        if cell[2:] in values
    }


def _stated(
    study: Study, options: Options, schedule: Schedule, estimates: Estimates
) -> tuple[Values, Evidence]:
    case = schedule.case
    if data := case.dataset:
        methods = [method for estimator in schedule.stated for method in estimator.methods]
        values = summarise_dataset(case.family, data.sample, data.p_value, methods, estimates)
        return values, diagnostics(estimates)
    # Totals are made of these two, and a recipe may ask for any.
    wanted = {"bias", "rmse", *(cell.measure for cell in schedule.cells)}
    measures = [each for each in study.all_measures if each.name in wanted or schedule.findings]
    truths = list(zip(case.targets, case.true_values.values(), strict=True))
    ranged = {cell[2:] for cell in schedule.cells}
    lacking = any(np.isnan(values).any() for values in estimates.values())
    if lacking and _sets_no_limit(block_sample(study, options.seed, schedule, 0)):
        ranged.clear()
    given = (truths, schedule.stated, estimates, measures, ranged)
    found, evidence = measure_design(case.family, *given)
    evidence |= paired_errors(case.label, found, (p for c in study.claims for p in c.pairs))
    random = {method for each in schedule.stated if each.random for method in each.methods}
    values = {
        key: measurement.as_value(hardware.drift(key[0] in random, bool(measurement.flag)))
        for key, measurement in found.items()
    }
    tabled = {cell.method for cell in schedule.cells}
    if case.plan and CRAMER_RAO in tabled:
        rng = stream(options.seed, study.name, case.label, CRAMER_RAO)
        values |= variance_bounds(case.family, case.truth, case.plan, case.targets, rng)
    if case.plan and PLAN in tabled:
        rng = stream(options.seed, study.name, case.label, PLAN)
        values |= plan_criteria(case.family, case.truth, case.plan, rng)
    return values, evidence


def _sets_no_limit(sample: Sample) -> bool:
    """Whether a sample has no failure, or may have them all at one time.

    A search then stops anywhere, and the other samples' estimates give no hint of it.
    """
    empty = ~sample.ended.any(axis=0) | ~np.isnan(sample.lone_time)
    return bool(empty.any())


def finished(
    study: Study,
    cell: Cell,
    value: Value,
    paper_replications: int | None = None,
    allowance: float = OPTIMISER_ALLOWANCE,
) -> Value:
    """The value with its other errors and its allowance filled in, and coverage rescaled."""
    if not (value.flag or isfinite(value.value)):
        value = replace(value, flag=UNDEFINED if isnan(value.value) else NOT_FINITE)
    paper_mcse = value.paper_mcse
    if paper_mcse is None:
        printed_from = paper_replications or study.paper_replications_of(cell)
        paper_mcse = value.mcse * (value.replications / printed_from) ** 0.5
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
