"""Array conventions.

The last axis of every array is the replication, so one NumPy call advances every sample.
Times are (rows, samples). Points in parameter space are (parameters, points, samples).
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Real = Any  # a float, or an array that broadcasts against the times


def reflect(q: Real) -> Array:
    """-ln(1 - exp(-q)): from -ln S to -ln F, and back, to full precision at both ends."""
    value = np.asarray(np.expm1(q))
    return np.log1p(np.reciprocal(value, out=value), out=value)
