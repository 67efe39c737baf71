"""The plan that one real sample shows, so that the test can be simulated again."""

import numpy as np

from reprotables.censoring.hybrid import TypeI
from reprotables.censoring.plan import EXPONENTIAL, Plan, trial_sample
from reprotables.censoring.progressive import GeneralProgressive, ProgressiveFirstFailure
from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.sizes import MAX_FAILURES


def plan_shown_by(sample: Sample) -> Plan | None:
    """Progressive if units left at failures only; Type-I if all left at one later time."""
    if sample.is_inspected or not 0 < sample.failures[0] <= MAX_FAILURES:
        return None
    times, place = np.unique(sample.times[:, 0], return_inverse=True)
    failed, removed = (
        np.bincount(place, x[:, 0]).astype(int) for x in (sample.failed, sample.removed)
    )
    n, r = int(sample.units[0]), int(sample.unobserved[:, 0].sum())
    if not removed[failed == 0].any():
        scheme = np.zeros(failed.sum(), dtype=int)
        scheme[failed.cumsum()[failed > 0] - 1] = removed[failed > 0]
        return GeneralProgressive(n, r + len(scheme), r, scheme.tolist())
    if not r and not removed[:-1].any() and n <= MAX_FAILURES:
        return TypeI(n, float(times[-1]))
    return None


def check_plan_of(sample: Sample, plan: Plan, label: str) -> None:
    """Refuse a plan that cannot have given the sample, by the counts that every test repeats."""
    trial = trial_sample(plan, EXPONENTIAL)
    counts = {"units": (sample.units[0], trial.units)}
    if isinstance(plan, GeneralProgressive):
        counts["observed failures"] = sample.failures[0], trial.failures
    for name, (seen, planned) in counts.items():
        if not np.ptp(planned) and seen != planned[0]:
            problem = f"{label} has {seen:.0f} {name}, but its plan {plan} has {planned[0]:.0f}"
            if isinstance(plan, ProgressiveFirstFailure):
                problem += ". A sample counts units: where R groups leave, give removed=k*(R+1)-1"
            raise InputError(problem)
