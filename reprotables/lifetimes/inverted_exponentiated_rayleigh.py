"""The inverted exponentiated Rayleigh law."""

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.lifetimes.family import Exponentiated, log_time_moments
from reprotables.numerics.arrays import Array, Real, neg_log1mexp


class InvertedExponentiatedRayleigh(Exponentiated):
    name = "inverted-exponentiated-rayleigh"
    formula = "S(x) = (1 - exp(-theta / x^2))^vartheta"
    parameters = ("vartheta", "theta")
    powers_survival = True
    weibull_shape = -2

    def prepare(self, x: Real) -> Array:
        return np.asarray(x) ** -2.0

    def baseline(self, data: Array, log_theta: Real) -> tuple[Array, Array, Real]:
        v = np.asarray(np.exp(log_theta) * data)
        q = neg_log1mexp(v)
        return q, np.subtract(q, v, out=v), log_theta

    def log_slope_constant(self, x: Real) -> Real:
        return float(np.log(2)) - 3 * np.log(x)

    def baseline_inverse(self, q: Real, log_theta: Real) -> Array:
        return np.sqrt(np.exp(log_theta) / neg_log1mexp(q))

    def start(self, sample: Sample) -> tuple[Real, ...]:
        mean, spread = log_time_moments(sample)
        return 1.0, np.exp(2 * (mean - spread))
