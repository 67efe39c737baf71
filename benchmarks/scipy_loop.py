"""One design as a careful SciPy user would write it: a loop over samples. It mirrors loop.R."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import approx_fprime, minimize
from scipy.special import ndtri

from reprotables.numerics.arrays import Array

MISSION, LINEX, PRIOR = 0.8, 0.002, 1e-4


def targets(free: Array) -> Array:
    vartheta, theta = np.exp(free)
    v = theta / MISSION**2
    hazard = 2 * vartheta * v / MISSION / np.expm1(v)
    return np.array([vartheta, theta, (-np.expm1(-v)) ** vartheta, hazard])


def analyse(
    x: Array, removed: Array, r: float, draws: int, burn_in: int, rng: np.random.Generator
) -> Array:
    """For each target: the MLE, Wald length, three Bayes estimates and HPD length."""
    y, weights = x**-2.0, 1 + removed
    k, total = len(x), float(y.sum())

    def log_likelihood(a: float, b: float) -> float:
        """In the logarithms of the parameters, less a constant."""
        vartheta, theta = math.exp(a), math.exp(b)
        q = -np.log1p(-np.exp(-theta * y))
        unobserved = r * np.log(-math.expm1(-vartheta * q[0]))
        return float(k * (a + b) - theta * total + q.sum() - vartheta * (weights @ q) + unobserved)

    def log_posterior(a: float, b: float) -> float:
        return log_likelihood(a, b) + PRIOR * (a + b - math.exp(a) - math.exp(b))

    def loss(free: Array) -> float:
        return -log_likelihood(*free)

    mle = minimize(loss, [0.0, 0.0], method="BFGS").x
    information = approx_fprime(mle, lambda free: approx_fprime(free, loss, 1e-5), 1e-5)
    slope = approx_fprime(mle, targets)
    wald = 2 * ndtri(0.975) * np.sqrt(np.diag(slope @ np.linalg.solve(information, slope.T)))

    chain = _gibbs(log_posterior, mle, 2.4 / np.sqrt(np.diag(information)), draws, burn_in, rng)
    values = np.sort(targets(chain[burn_in:].T))
    linex = [-np.log(np.exp(-c * values).mean(axis=1)) / c for c in (-LINEX, LINEX)]
    inside = round(0.95 * values.shape[1])
    hpd = (values[:, inside:] - values[:, :-inside]).min(axis=1)
    return np.array([targets(mle), wald, values.mean(axis=1), *linex, hpd])


def _gibbs(
    log_posterior: Callable[[float, float], float],
    start: Array,
    widths: Array,
    draws: int,
    burn_in: int,
    rng: np.random.Generator,
) -> Array:
    point, width, height = start.tolist(), widths.tolist(), log_posterior(*start)
    steps = rng.standard_normal((draws, 2)).tolist()
    thresholds = np.log(rng.random((draws, 2))).tolist()
    chain, accepted = [], [0, 0]
    for sweep, (step, threshold) in enumerate(zip(steps, thresholds, strict=True), start=1):
        for j in (0, 1):
            proposal = point.copy()
            proposal[j] += width[j] * step[j]
            if (new := log_posterior(*proposal)) - height > threshold[j]:
                point, height = proposal, new
                accepted[j] += 1
        chain.append(point)
        if sweep <= burn_in and sweep % 50 == 0:
            for j in (0, 1):
                width[j] *= math.exp(2 * (accepted[j] / 50 - 0.44) / math.sqrt(sweep / 50))
            accepted = [0, 0]
    return np.array(chain)
