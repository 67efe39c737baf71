"""What a design promises before any estimate is made: criteria for choosing among plans."""

from collections.abc import Sequence
from math import nan

import numpy as np

from reprotables.censoring.hybrid import Hybrid
from reprotables.censoring.plan import Plan, check_ends
from reprotables.flags import UNDEFINED
from reprotables.lifetimes.family import Family, law_of
from reprotables.likelihood.information import cramer_rao, inverse_information
from reprotables.measures.statistic import Replicated
from reprotables.results.cells import CRAMER_RAO, MODEL, PLAN
from reprotables.results.value import Value, Values
from reprotables.targets.target import Target

CRITERIA = ("duration", "failures", "trace", "determinant")
_SAMPLES, _AT_ONCE = 20_000, 2000


def variance_bounds(
    family: Family,
    truth: Sequence[float],
    plan: Plan,
    targets: Sequence[Target],
    rng: np.random.Generator,
) -> Values:
    return {
        (CRAMER_RAO, name, "variance"): _of_information(bound, error)
        for name, (bound, error) in cramer_rao(family, truth, plan, targets, rng).items()
    }


def plan_criteria(
    family: Family, truth: Sequence[float], plan: Plan, rng: np.random.Generator
) -> Values:
    """The expected duration and failures, and the size of the inverse expected information."""
    durations, failures = [], []
    least = plan.least_duration if isinstance(plan, Hybrid) else 0
    for _ in range(_SAMPLES // _AT_ONCE):
        check_ends(plan, sample := plan.draw(law_of(family, truth), _AT_ONCE, rng))
        used = sample.ended + sample.removed > 0
        durations.append(np.where(used, sample.times, 0).max(axis=0, initial=least))
        failures.append(np.broadcast_to(sample.ended.sum(axis=0), _AT_ONCE))
    found = {
        name: Replicated({"each": np.concatenate(parts)}).mean(lambda each: each).as_value()
        for name, parts in (("duration", durations), ("failures", failures))
    }
    covariance, scores = inverse_information(family, truth, plan, rng)
    stretch = np.exp(family.log_stretch(family.to_free(truth)))
    natural, pulls, root = (
        covariance * np.outer(stretch, stretch),
        covariance @ scores,
        scores.shape[1] ** 0.5,
    )
    determinant = np.linalg.det(natural)
    found["trace"] = _of_information(np.trace(natural), (stretch**2 @ pulls**2).std() / root)
    found["determinant"] = _of_information(
        determinant, determinant * (scores * pulls).sum(axis=0).std() / root
    )
    return {(PLAN, MODEL, name): value for name, value in found.items()}


def _of_information(value: float, mcse: float) -> Value:
    if np.isnan(value):
        return Value(nan, used=0, flag=UNDEFINED)
    return Value(float(value), float(mcse), paper_mcse=0.0)
