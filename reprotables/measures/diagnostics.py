"""What estimators record beside their estimates, and the flags that follow from it."""

import numpy as np

from reprotables.estimators.estimator import DIAGNOSTIC, Estimates, Evidence
from reprotables.flags import IMPROPER, ON_BOUND, SEARCH_FAILED, SLOW_MIXING
from reprotables.measures.statistic import TOLERATED_SHARE
from reprotables.numerics.arrays import Array


def flag_of(estimates: Estimates, method: str, values: Array) -> str:
    """A failed search takes the flag where it is the main reason for missing values."""
    # One chain's effective size is a rough figure, so most of them must be too small.
    least = {SEARCH_FAILED: np.isnan(values).mean() / 2, SLOW_MIXING: 0.5}
    for name in (IMPROPER, ON_BOUND, SEARCH_FAILED, SLOW_MIXING):
        share = np.mean(estimates.get((method, DIAGNOSTIC, name), 0))
        if share > max(TOLERATED_SHARE, least.get(name, 0)):
            return name
    return ""


def diagnostics(estimates: Estimates) -> Evidence:
    """The mean of each diagnostic over the replications."""
    found = {}
    for (method, target, name), values in estimates.items():
        if target == DIAGNOSTIC:
            kind, _, about = name.partition(":")
            key = (method, about, kind) if kind == "ess" else (method, target, name)
            found[key] = float(np.median(values) if kind == "ess" else np.mean(values))
    return found
