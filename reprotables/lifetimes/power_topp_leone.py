"""The power Topp-Leone law on (0, 1), and the two laws at the ends of its ridge."""

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.lifetimes.family import Exponentiated, Limit, Scan
from reprotables.numerics.arrays import Array, Real


class _OnUnitInterval(Exponentiated):
    longest_life = 1.0

    def prepare(self, x: Real) -> Array:
        return -np.log(x)

    def log_slope_constant(self, x: Real) -> Real:
        return -np.log(x)


class _PowerOfLog(_OnUnitInterval):
    """F(x) = exp(-c (-ln x)^degree)."""

    parameters = ("c",)

    def __init__(self, degree: int) -> None:
        self.degree = degree
        self.formula = f"F(x) = exp(-c (-ln x)^{degree})"

    def baseline(self, data: Array) -> tuple[Array, Array, Real]:
        return data**self.degree, (self.degree - 1) * np.log(data), float(np.log(self.degree))

    def baseline_inverse(self, q: Real) -> Array:
        return np.exp(-(q ** (1 / self.degree)))

    def start(self, sample: Sample) -> tuple[Real, ...]:
        return (1.0,)


class PowerToppLeone(_OnUnitInterval):
    name = "power-topp-leone"
    formula = "F(x) = (1 - (1 - x^beta)^2)^alpha, 0 < x < 1"
    parameters = ("alpha", "beta")
    limits = (
        Limit("ridge", _PowerOfLog(2), {"alpha": +1, "beta": -1}),
        Limit("power law", _PowerOfLog(1), {"alpha": -1, "beta": +1}),
    )
    scan = Scan("beta", 1e-3, 1e5, 25)

    def baseline(self, data: Array, log_beta: Real) -> tuple[Array, Array, Real]:
        s = np.asarray(np.exp(log_beta) * data)
        held = s.clip(-np.inf, 40)  # beyond this u = 1 - exp(-s) is 1, and e^s only overflows
        s -= held
        grown = np.expm1(held)
        share = grown / (2 * grown + 1)  # u / (1 + u)
        grown *= share
        s += np.log1p(grown)  # -ln(1 - u^2), in a form that is exact for small and for large s
        return s, np.log(share), log_beta + float(np.log(2))

    def baseline_inverse(self, q: Real, log_beta: Real) -> Array:
        return np.exp(-(q + np.log1p(np.sqrt(-np.expm1(-q)))) * np.exp(-log_beta))

    def start(self, sample: Sample) -> tuple[Real, ...]:
        return 1.0, 1.0
