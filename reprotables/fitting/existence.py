"""Whether one sample has a maximum, and in words why not."""

import numpy as np

from reprotables.arrays import Array
from reprotables.fitting.outcome import goes_to, listed
from reprotables.inference.estimator import Batch
from reprotables.inference.maximise import NO_LIMIT, Maximum
from reprotables.inference.objective import Kind, Objective
from reprotables.inference.starts import starting_point
from reprotables.lifetimes import is_built_in
from reprotables.lifetimes.family import START_ADVICE

_RUNAWAY = 3.0
"""A climb that ends this far from its start, in logarithms, was running away."""
_LARGEST_LOG = 690.0


def _lone_time(target: Objective) -> float | None:
    time = float(target.sample.lone_time[0])
    return None if np.isnan(time) else time


def _out_of_range(target: Objective, free: Array) -> list[str]:
    family = target.family
    triples = zip(family.parameters, family.positive, free[:, 0], strict=True)
    return [name for name, positive, x in triples if positive and abs(x) > _LARGEST_LOG]


def collapses(target: Objective, free: Array) -> bool:
    """Whether a climb ended at a spike on a lone failure time, where only rounding stopped it."""
    if (time := _lone_time(target)) is None:
        return False
    if _out_of_range(target, free):
        return True
    around = time * np.array([[0.999], [1.001]])
    below, above = target.family.cdf(around, *target.family.from_free(free))[:, 0]
    return time * 1.001 < target.family.longest_life and not above - below < 0.5


def _is_rounding(maximum: Maximum) -> bool:
    """Whether rounding at the peak is as large as the differences that measure its curvature."""
    peak = maximum.peak
    nudges = 1e-13 * np.arange(8)[:, None] * np.maximum(1, np.abs(peak.point))[:, None]
    noise = np.ptp(maximum.objective.in_chart(peak.point[:, None] + nudges))
    return bool(noise > 2e-7 * max(1, abs(peak.value[0]) / 100) ** 0.5)


def true_maximum(batch: Batch, kind: Kind = "likelihood") -> Maximum:
    """The batch's maximum, marked as absent for every estimator if it cannot be reported."""
    maximum = batch.maximum(kind)
    target, free = maximum.objective, maximum.free()
    if _out_of_range(target, free) or _is_rounding(maximum):
        maximum.exists[0] = False
    return maximum


def why_no_maximum(maximum: Maximum) -> str:
    target = maximum.objective
    family, sample = target.family, target.sample
    height, estimate = ("product of spacings", "maximum spacing estimate")
    if target.kind == "likelihood":
        height, estimate = ("likelihood", "maximum-likelihood estimate (MLE)")
    none = f"no finite {estimate} exists"
    if not sample.ended.any():
        return f"{none}: there are no failures, so the {height} rises as lifetimes go to infinity"
    if sample.is_inspected and (time := _lone_time(target)):
        return f"{none}: every unit may have failed at one and the same time, such as {time:g}"
    if (index := int(maximum.limit[0])) != NO_LIMIT:
        there = maximum.limit_fits[index]
        if not _lone_time(target) or (there.exists[0] and len(there.peak.point) == 1):
            return f"{none}: the {height} rises as {_towards_limit(maximum, index)}"
    if time := _lone_time(target):
        cause = "there is only one failure" if sample.failures[0] == 1 else "all failures are tied"
        return f"{none}: {cause}, and the limit is a law concentrated at {time:g}"
    if extreme := _out_of_range(target, maximum.free()):
        return (
            f"no finite {estimate} was found: the search takes {listed(extreme)} beyond "
            "floating-point range. A unit of time that brings the data near 1 may help"
        )
    if scan := family.scan:
        return (
            f"no {estimate} was found: the search over {scan.parameter} met no peak within "
            "floating-point range, though there may be one beyond it"
        )
    if maximum.failed[0]:
        advice = "" if is_built_in(family) else f". {START_ADVICE}"
        return (
            f"the search for the {estimate} failed from every start, though one may exist{advice}"
        )
    travelled = maximum.free() - family.from_chart(starting_point(target), target.log_time)
    pairs = zip(family.parameters, travelled[:, 0], strict=True)
    if moves := [goes_to(family, name, step) for name, step in pairs if abs(step) > _RUNAWAY]:
        return f"no finite {estimate} was found: the {height} does not fall as {listed(moves)}"
    return f"no {estimate} was found: the {height} is flat, or lost in rounding"


def _towards_limit(maximum: Maximum, index: int) -> str:
    family, there = maximum.objective.family, maximum.limit_fits[index]
    limit = family.limits[index]
    moves = [goes_to(family, name, side) for name, side in limit.runaway.items()]
    words = f"{listed(moves)}, to the {limit.name} limit"
    if there.exists[0]:
        pairs = zip(limit.law.parameters, there.parameters(), strict=True)
        words += f" {limit.law.formula} with {listed([f'{n} = {x[0]:.6g}' for n, x in pairs])}"
        if maximum.objective.kind == "likelihood":
            words += f" (log-likelihood {there.peak.value[0]:.4f})"
    return words
