"""Single-precision random numbers in bulk, several times faster than one at a time.

Each uniform has 31 random bits, so normals reach 6.6 standard deviations.
"""

from math import pi, prod

import numpy as np

from reprotables.numerics.arrays import Array


def uniforms(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """Uniform on (0, 1]."""
    count = prod(shape)
    bits = rng.bit_generator.random_raw((count + 1) // 2).view(np.int32)[:count]
    values = np.bitwise_and(bits, 0x7FFFFFFF, out=bits).astype(np.float32)
    values += 0.5
    values *= 2.0**-31
    return values.reshape(shape)


def log_uniforms(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    values = uniforms(rng, shape)
    return np.log(values, out=values)


def normals(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """Standard normal, by the Box-Muller transform."""
    count = prod(shape)
    pairs = uniforms(rng, (2, (count + 1) // 2))
    radius, angle = np.sqrt(-2 * np.log(pairs[0])), 2 * pi * pairs[1]
    np.cos(angle, out=pairs[0])
    np.sin(angle, out=pairs[1])
    pairs *= radius
    return pairs.reshape(-1)[:count].reshape(shape)
