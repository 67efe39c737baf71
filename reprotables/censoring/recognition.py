"""The plan that one real sample shows, so that the test can be simulated again."""

import numpy as np

from reprotables.censoring.hybrid import TypeI
from reprotables.censoring.plan import Plan
from reprotables.censoring.progressive import GeneralProgressive
from reprotables.censoring.sample import Sample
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
