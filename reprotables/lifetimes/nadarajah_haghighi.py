"""The Nadarajah-Haghighi law, and the Gompertz law that it tends to as alpha grows."""

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.lifetimes.family import HazardFamily, Limit, Scan, mean_life
from reprotables.numerics.arrays import Array, Real, expm1, log1p


class _Gompertz(HazardFamily):
    name = "gompertz"
    formula = "S(x) = exp(1 - exp(beta x))"
    parameters = ("beta",)

    def hazards(self, x: Real, beta: Real) -> tuple[Array, Array]:
        return np.log(beta) + beta * x, np.expm1(beta * x)

    def _inverse(self, hazard: Real, beta: Real) -> Array:
        return np.log1p(hazard) / beta

    def start(self, sample: Sample) -> tuple[Real, ...]:
        return (1 / np.maximum(mean_life(sample), sample.times[-1]),)


class NadarajahHaghighi(HazardFamily):
    name = "nadarajah-haghighi"
    formula = "S(x) = exp(1 - (1 + lambda x)^alpha)"
    parameters = ("alpha", "lambda")
    limits = (Limit("Gompertz", _Gompertz(), {"alpha": +1, "lambda": -1}),)
    scan = Scan("alpha", 1e-2, 1e5, 18)

    def hazards(self, x: Real, alpha: Real, rate: Real) -> tuple[Array, Array]:
        u = log1p(rate * x)
        power = alpha * u
        cumulative = expm1(power)
        power -= u
        power += np.log(alpha * rate)
        return power, cumulative

    def _inverse(self, hazard: Real, alpha: Real, rate: Real) -> Array:
        return np.expm1(np.log1p(hazard) / alpha) / rate

    def start(self, sample: Sample) -> tuple[Real, ...]:
        return 1.0, 1 / mean_life(sample)
