"""Maximum likelihood, maximum spacing and stochastic EM on one sample."""

from dataclasses import replace

import numpy as np

from reprotables.fitting.outcome import Outcome, listed, possible_range
from reprotables.fitting.settings import Settings
from reprotables.inference.classical import MaximumLikelihood, MaximumSpacing
from reprotables.inference.estimator import DIAGNOSTIC, Batch
from reprotables.inference.intervals import standard_error
from reprotables.inference.maximise import NO_LIMIT, Maximum, starting_point
from reprotables.inference.stochastic_em import MAX_UNITS, StochasticEM
from reprotables.inference.targets import Parameter

_RUNAWAY = 3.0
"""A climb that ends this far from its start, in logarithms, was running away."""


def why_no_maximum(maximum: Maximum) -> str:
    target = maximum.objective
    family, sample = target.family, target.sample
    height = "likelihood" if target.kind == "likelihood" else "product of spacings"
    failure_times = np.unique(sample.times[sample.failed > 0])
    if not failure_times.size:
        return f"there are no failures, so the {height} rises as lifetimes grow without limit"
    if failure_times.size == 1 and len(family.parameters) > 1:
        cause = "there is only one failure" if sample.failures[0] == 1 else "all failures are tied"
        if failure_times[0] == sample.times[sample.failed + sample.removed > 0].max():
            return f"{cause}, and the limit is a law concentrated at {failure_times[0]:g}"
    if (index := int(maximum.limit[0])) != NO_LIMIT:
        limit, there = family.limits[index], maximum.limit_fits[index]
        moves = [_move(name, side, True) for name, side in limit.runaway.items()]
        reason = f"the {height} rises as {listed(moves)}, to the {limit.name} limit"
        if there.exists[0]:
            pairs = zip(limit.law.parameters, there.parameters(), strict=True)
            reason += f" {limit.law.formula} with {listed([f'{n} = {x[0]:.6g}' for n, x in pairs])}"
            if target.kind == "likelihood":
                reason += f" (log-likelihood {there.peak.value[0]:.4f})"
        return reason
    if not family.scan and not np.isfinite(maximum.peak.value[0]):
        return f"no parameters were found at which the {height} is positive and finite"
    start = family.from_chart(starting_point(target), target.log_time)
    travelled = (family.from_chart(maximum.peak.point, target.log_time) - start)[:, 0]
    moves = [
        _move(name, distance, positive)
        for name, distance, positive in zip(
            family.parameters, travelled, family.positive, strict=True
        )
        if abs(distance) > _RUNAWAY
    ]
    if moves:
        return f"the {height} does not fall as {listed(moves)}"
    return f"the {height} has no smooth peak: it is flat, or highest at an edge of its domain"


def _move(name: str, side: float, positive: bool) -> str:
    end = "infinity" if side > 0 else "0" if positive else "minus infinity"
    return f"{name} goes to {end}"


def add_maximum(outcome: Outcome, batch: Batch, settings: Settings, method: str) -> None:
    kind = MaximumLikelihood if method == "mle" else MaximumSpacing
    if not (maximum := batch.maximum(kind.kind)).exists[0]:
        if method == "mps":  # a missing MLE is reported whichever methods are asked for
            outcome.warnings.append(f"no finite spacing estimate: {why_no_maximum(maximum)}")
        return
    # Survival and hazard have no profile interval, so they keep Wald's.
    estimator = kind(intervals=tuple(dict.fromkeys(("wald", *settings.confidence))))
    found = estimator.estimate(batch, settings.random_stream(method))
    outside, open_ended = [], []
    for target in batch.targets:
        values = {key: float(x[0]) for key, x in found.items() if key[1] == target.name}
        if not np.isfinite([values[method, target.name, x] for x in ("estimate", "se")]).all():
            outcome.warnings.append(f"{method}: {target.name} is beyond floating-point range")
            continue
        lowest, highest = possible_range(batch.family, target)
        for key, value in values.items():
            if key[0].startswith("wald"):
                if "wald" not in settings.confidence and isinstance(target, Parameter):
                    continue
                outside += [target.name] * (not lowest <= value <= highest)
            elif key[0].startswith("profile") and value in (lowest, highest):
                open_ended.append(target.name)
            if key[1] != DIAGNOSTIC:
                outcome.values[key] = value
    if outside:
        advice = " Prefer --interval profile." * bool(set(outside) & set(batch.family.parameters))
        outcome.notes.append(
            f"The wald{kind.suffix} limits of {listed(outside)} leave the possible range, so the "
            f"normal approximation is poor.{advice}"
        )
    if open_ended:
        outcome.notes.append(
            f"The profile{kind.suffix} interval of {listed(open_ended)} is open: at this level "
            "the data set no limit on one side."
        )
    if "wald" not in settings.confidence and settings.at_times:
        outcome.notes.append("Survival and hazard have Wald intervals only.")


def sem_runs(units: float) -> int:
    """Small samples are cheap to repeat, and their single runs are the least precise."""
    return int(np.clip(2000 // units, 2, 16))


def add_stochastic_em(outcome: Outcome, batch: Batch, settings: Settings) -> None:
    maximum, units = batch.maximum(), batch.sample.units[0]
    if not maximum.exists[0]:
        outcome.warnings.append("sem has no maximum to converge to, so it gives no estimate")
        return
    if units > MAX_UNITS:
        outcome.warnings.append(f"sem completes samples of at most {MAX_UNITS:,} units")
        return
    estimator, runs = StochasticEM(), sem_runs(units)
    repeated = replace(batch, sample=batch.sample.repeated(runs))
    found = estimator.estimate(repeated, settings.random_stream("sem"))
    errors, astray = [], []
    for target in batch.targets:
        values = found["sem", target.name, "estimate"]
        if not np.isfinite(values).all():
            outcome.warnings.append(f"sem gives no finite value of {target.name}")
            continue
        outcome.values["sem", target.name, "estimate"] = estimate = float(values.mean())
        errors.append(f"{target.name} {values.std(ddof=1) / np.sqrt(runs):.2g}")
        gap = abs(estimate - target.value(batch.family, maximum.parameters())[0])
        astray += [target.name] * bool(gap > 0.5 * standard_error(maximum, target)[0] > 0)
    if units == batch.sample.failures[0]:
        outcome.notes.append("No unit is censored, so sem is the MLE.")
    elif errors:
        outcome.notes.append(
            f"sem is the mean of {runs} runs of {estimator.iterations} iterations. Its Monte "
            f"Carlo errors are: {', '.join(errors)}."
        )
    if astray:
        outcome.warnings.append(
            f"sem is over half a standard error from the MLE of {listed(astray)}: with so many "
            "units censored it is biased and slow to settle. Prefer mle"
        )
