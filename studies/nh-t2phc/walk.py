"""A random walk on the logarithms whose steps are far too short to mix, and which can overflow."""

import numpy as np

from reprotables import Family, Sample
from reprotables.toolkit import SWEEPS, Array, noise, objective

DRAWS, BURN_IN, LINEX = 10_000, 2000, 2.0
OVERFLOW, UNDERFLOW = 709.8, -745.0


def covariance_root(sample: Sample, alpha: Array, rate: Array) -> Array:
    """Cholesky's factor of the inverse observed information, (3, samples); NaN if there is none."""
    u, v = np.log1p(rate * sample.times), sample.times / (1 + rate * sample.times)
    leaving, count = (sample.failed + sample.removed) * np.exp(alpha * u), sample.failures
    first = count / alpha**2 + (leaving * u**2).sum(axis=0)
    mixed = (v * (leaving * (1 + alpha * u) - sample.failed)).sum(axis=0)
    second = count / rate**2 + (alpha - 1) * (v**2 * (sample.failed + alpha * leaving)).sum(axis=0)
    scale = np.sqrt(second * (first * second - mixed**2))
    return np.array([second / scale, -mixed / scale, second**-0.5])


def walk(
    law: Family, sample: Sample, start: Array, root: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """The mean and the LINEX estimate of α and λ. There is no Jacobian, and 0/0 accepts."""
    likelihood, longest = objective(law, sample, dtype=np.float32), sample.times[-1]

    def state_at(logs: Array) -> Array:
        """Rows: α, λ, their logarithms, and the log density, which is NaN where it overflows."""
        alpha, rate = np.exp(logs)
        height = likelihood(logs[:, None].astype(np.float32))[0]
        height = height + 0.6 * logs[0] - alpha - 1.5 * rate
        height = np.where(height > UNDERFLOW, height, -np.inf)
        height[~(alpha * np.log1p(rate * longest) < OVERFLOW)] = np.nan
        return np.array([alpha, rate, *logs, height])

    state, total, tilted = state_at(np.log(start)), np.zeros_like(start), np.zeros_like(start)
    path = np.empty((SWEEPS, *start.shape))
    for first in range(0, DRAWS, SWEEPS):
        one, other = noise.normals(rng, (2, SWEEPS, len(sample)))
        steps = np.stack([root[0] * one, root[1] * one + root[2] * other], axis=1)
        for sweep, threshold in enumerate(noise.log_uniforms(rng, one.shape)):
            new = state_at(state[2:4] + steps[sweep])
            state = np.where(new[4] - state[4] < threshold, state, new)
            path[sweep] = state[:2]
        if first >= BURN_IN:
            total += path.sum(axis=0)
            tilted += np.exp(-LINEX * path.clip(0, 300)).sum(axis=0)
    return total / (DRAWS - BURN_IN), -np.log(tilted / (DRAWS - BURN_IN)) / LINEX
