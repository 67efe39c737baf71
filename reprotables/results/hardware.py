"""What other hardware can do to a result, and how to tell that two runs drew the same samples.

Another CPU or BLAS changes the last bits of each operation. A simulated measure then drifts by a
share of its Monte Carlo error. For a deterministic number the effect is measured, by computing it
again from inputs whose last bits were shaken.
"""

from collections.abc import Iterable
from dataclasses import replace
from math import isfinite
from zlib import crc32

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.numerics.arrays import Array

SHAKES = (1.0, 1 - 2.0**-44, 1 - 2.0**-43, 1 - 2.0**-42)
"""Factors for the inputs of a deterministic number. The first gives the number itself."""
INDEPENDENT = 2**0.5
"""The drift, in MCSEs, of a value that may end up as far away as that of an independent run."""
SAMPLE_CHECK, COUNT_CHECK = "sample-check", "count-check"
_FIXED_PATH, _RANDOM_PATH = 0.2, 0.35
_LEAST_ERROR = 2e-6
"""Relative. Optimisers and finite differences stop at about this, however stable the problem."""
_CAUTION = 5
"""Three shakes can all be several times smaller than the next."""


def drift(random: bool, ill_defined: bool) -> float:
    """In MCSEs. A chain takes another path, and that may be all there is to an ill-defined mean."""
    if not random:
        return _FIXED_PATH
    return INDEPENDENT if ill_defined else _RANDOM_PATH


def shaken(sample: Sample) -> Sample:
    """A data set once for each of the shakes."""
    return replace(sample, times=sample.times * np.array(SHAKES))


def numerical_error(value: float, again: Iterable[float] = ()) -> float:
    """Of a deterministic value, from what it became under the shakes."""
    changes = [_CAUTION * abs(other - value) for other in again if isfinite(other - value)]
    return max([_LEAST_ERROR * abs(value), *changes]) if isfinite(value) else 0.0


def sample_checks(sample: Sample) -> dict[str, float]:
    """Numbers that the last bits do not move, but other random numbers do.

    Where a plan fixes the times in advance, only the counts tell its samples apart.
    """
    checks = {SAMPLE_CHECK: float(np.log(sample.times[:, :2]).sum())}
    if (sample.times == sample.times[:, :1]).all():
        counts = (sample.failed, sample.removed, sample.unobserved, sample.within)
        written = b"".join(each.astype("<i8").tobytes() for each in counts if each is not None)
        checks[COUNT_CHECK] = float(crc32(written))
    return checks


def generator_check(rng: np.random.Generator) -> float:
    """The same for each kind of draw that chains and recipes make. NumPy may change any of them."""
    draws: list[Array] = [
        rng.bit_generator.random_raw(8) / 2.0**64,
        rng.random(8),
        rng.integers(1000, size=8) / 1000,
        rng.choice(1000, 8) / 1000,
        rng.standard_normal(8),
        rng.standard_exponential(8),
        rng.standard_gamma(3.0, 8),
        rng.standard_gamma(3.0, 8, np.float32),
    ]
    return round(float(np.sum(draws)), 6)


def binomial_check(rng: np.random.Generator) -> float:
    """The same for the counts that plans draw, kept apart so that older results still compare.

    NumPy has two algorithms for them, and a change to either may touch only one draw in thousands.
    """
    units = np.tile([20, 200, 1000, 10_000], 25_000)
    return float(crc32(rng.binomial(units, 0.3).astype("<i8").tobytes()))
