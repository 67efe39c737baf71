"""Single-precision random numbers in bulk, several times faster than one at a time.

Each uniform has 31 random bits, so normals reach 6.6 standard deviations.
"""

from math import pi, prod

import numpy as np

from reprotables.numerics.arrays import Array


def _bits(rng: np.random.Generator, count: int) -> Array:
    return rng.bit_generator.random_raw((count + 1) // 2).view(np.int32)[:count]


def _log_shares(bits: Array) -> Array:
    values = np.bitwise_and(bits, 0x7FFFFFFF, out=bits).astype(np.float32)
    values += 0.5
    values *= 2.0**-31
    return np.log(values, out=values)


def log_uniforms(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """The logarithms of uniforms on (0, 1]."""
    return _log_shares(_bits(rng, prod(shape))).reshape(shape)


def normals(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """Standard normal, by the Box-Muller transform."""
    count = prod(shape)
    bits = _bits(rng, count + count % 2).reshape(2, -1)
    radius, angle = _log_shares(bits[0]), bits[1].astype(np.float32)
    radius *= -2
    angle *= 2 * pi * 2.0**-31  # the sign bit only adds a whole turn
    pairs = bits.view(np.float32)
    np.cos(angle, out=pairs[0])
    np.sin(angle, out=pairs[1])
    pairs *= np.sqrt(radius, out=radius)
    return pairs.reshape(-1)[:count].reshape(shape)
