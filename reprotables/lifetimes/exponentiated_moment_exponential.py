"""The exponentiated moment exponential law: a power of the gamma CDF with shape 2."""

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.lifetimes.family import Exponentiated, mean_life
from reprotables.numerics.arrays import Array, Real, neg_log1mexp


def _gamma_hazard(z: Real) -> Array:
    """z - ln(1 + z), the cumulative hazard of the gamma law with shape 2."""
    hazard = np.asarray(z - np.log1p(z))
    if (small := z < 0.01).any():  # the subtraction cancels there: use its series
        s = np.asarray(z)[small]
        tail = 1 / 5 - s * (1 / 6 - s * (1 / 7 - s / 8))
        hazard[small] = s * s * (1 / 2 - s * (1 / 3 - s * (1 / 4 - s * tail)))
    return hazard


class ExponentiatedMomentExponential(Exponentiated):
    name = "exponentiated-moment-exponential"
    formula = "F(x) = (1 - (1 + x/beta) exp(-x/beta))^alpha"
    parameters = ("alpha", "beta")

    def baseline(self, data: Array, log_beta: Real) -> tuple[Array, Array, Real]:
        z = data * np.exp(-log_beta)
        q = neg_log1mexp(_gamma_hazard(z))
        return q, q - z, -2 * log_beta

    def log_slope_constant(self, x: Real) -> Real:
        return np.log(x)

    def baseline_inverse(self, q: Real, log_beta: Real) -> Array:
        with np.errstate(all="ignore"):  # at 0 and infinity the start is exact, and a step is NaN
            hazard = neg_log1mexp(q)
            z = hazard + np.log1p(hazard + np.sqrt(2 * hazard))  # within 5%
            for _ in range(4):  # Newton's method; SciPy's inverse is several times slower
                z = z - np.nan_to_num((_gamma_hazard(z) - hazard) * (1 + 1 / z))
        return np.asarray(np.exp(log_beta) * z)

    def start(self, sample: Sample) -> tuple[Real, ...]:
        return 1.0, mean_life(sample) / 2
