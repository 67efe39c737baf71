"""The measures that every study has."""

from collections.abc import Sequence

import numpy as np

from reprotables.measures.measure import Measure
from reprotables.numerics.arrays import Array


class _Root(Measure):
    def slopes(self, means: Sequence[float]) -> list[float]:
        return [0.5 / np.sqrt(means[0])]


def _deviations(estimate: Array) -> Array:
    """Their mean is the sample variance. To first order the centre's own error does not enter."""
    known = estimate[~np.isnan(estimate)]
    if len(known) < 2:
        return np.full_like(estimate, np.inf)
    return np.asarray((estimate - known.mean()) ** 2 * len(known) / (len(known) - 1))


STANDARD = (
    Measure("mean", lambda estimate: estimate),
    Measure("bias", lambda estimate, truth: estimate - truth),
    Measure("abs-bias", lambda estimate, truth: estimate - truth, abs),
    Measure("mse", lambda estimate, truth: (estimate - truth) ** 2),
    _Root("rmse", lambda estimate, truth: (estimate - truth) ** 2, np.sqrt),
    Measure("rel-bias", lambda estimate, truth: estimate / truth - 1),
    Measure("rel-mse", lambda estimate, truth: (estimate / truth - 1) ** 2),
    Measure("rab", lambda estimate, truth: np.abs(estimate / truth - 1)),
    Measure("mae", lambda estimate, truth: np.abs(estimate - truth)),
    Measure("variance", _deviations),
    _Root("sd", _deviations, np.sqrt),
    Measure("mean-se", lambda se: se),
    Measure("lower", lambda lower: lower),
    Measure("upper", lambda upper: upper),
    Measure("ail", lambda lower, upper: upper - lower),
    Measure("cp", lambda lower, upper, truth: (lower <= truth) & (truth <= upper)),
)
