"""The measures that every study has."""

from collections.abc import Sequence

import numpy as np

from reprotables.measures.measure import Measure


class _Root(Measure):
    def slopes(self, means: Sequence[float]) -> list[float]:
        return [0.5 / np.sqrt(means[0])]


STANDARD = (
    Measure("mean", lambda estimate: estimate),
    Measure("bias", lambda estimate, truth: estimate - truth),
    Measure("abs-bias", lambda estimate, truth: estimate - truth, abs),
    Measure("mse", lambda estimate, truth: (estimate - truth) ** 2),
    _Root("rmse", lambda estimate, truth: (estimate - truth) ** 2, np.sqrt),
    Measure("lower", lambda lower: lower),
    Measure("upper", lambda upper: upper),
    Measure("ail", lambda lower, upper: upper - lower),
    Measure("cp", lambda lower, upper, truth: (lower <= truth) & (truth <= upper)),
)
