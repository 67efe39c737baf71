"""A likelihood and a global search that share no code with the engine's."""

from collections.abc import Callable

import numpy as np

import reprotables as rt
from reprotables.numerics.arrays import Array

Height = Callable[[Array], Array]
"""From free coordinates (parameters, points, samples) to values (points, samples)."""
_POPULATION, _GENERATIONS = 40, 150


def log_likelihood(family: rt.Family, sample: rt.Sample) -> Height:
    times = sample.times[:, None]

    def height(free: Array) -> Array:
        parameters = family.from_free(free)
        log_survival = family.log_survival(times, *parameters)
        terms = [
            (sample.failed, family.log_density(times, *parameters)),
            (sample.removed, log_survival),
            (sample.unobserved, np.log(-np.expm1(log_survival))),
        ]
        if sample.within is not None:
            before = family.log_survival(sample.starts[:, None], *parameters)
            terms.append((sample.within, np.log(np.exp(before) - np.exp(log_survival))))
        total = sum(np.where(n[:, None] > 0, n[:, None] * x, 0).sum(axis=0) for n, x in terms)
        return np.where(np.isfinite(total), total, -np.inf)

    return height


def highest(height: Height, starts: Array, reach: float, seed: int = 0) -> tuple[Array, Array]:
    """The best point of each sample, and its height, by differential evolution.

    The population begins around `starts` (parameters, points, samples), and stays within `reach`
    of the first in each coordinate. SciPy's version would take the samples one at a time.
    """
    rng, (size, count, samples) = np.random.default_rng(seed), starts.shape
    shape = (size, _POPULATION, samples)
    lowest, greatest = starts[:, :1] - reach, starts[:, :1] + reach
    scatter = rng.normal(size=shape) * np.geomspace(0.02, reach / 2, _POPULATION)[:, None]
    scatter[:, :count] = 0
    points = np.clip(starts[:, np.arange(_POPULATION) % count] + scatter, lowest, greatest)
    values = np.fmax(height(points), -np.inf)
    for _ in range(_GENERATIONS * size):
        one, other = (points[:, rng.permutation(_POPULATION)] for _ in range(2))
        leaders = np.argsort(-values, axis=0)[rng.integers(_POPULATION // 4, size=_POPULATION)]
        leader = np.take_along_axis(points, leaders[None], axis=1)
        tried = points + rng.uniform(0.3, 1.1, shape[1:]) * (leader - points + one - other)
        heights = height(tried := np.clip(tried, lowest, greatest))
        points, values = np.where(heights > values, tried, points), np.fmax(heights, values)
    return points[:, values.argmax(axis=0), np.arange(samples)], values.max(axis=0)
