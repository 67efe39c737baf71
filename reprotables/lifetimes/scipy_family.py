"""Any continuous distribution of scipy.stats as a lifetime law."""

from typing import Any

import numpy as np

from reprotables.errors import InputError, unknown
from reprotables.lifetimes.family import Family
from reprotables.numerics.arrays import Array, Real


class ScipyFamily(Family):
    """A continuous distribution of scipy.stats as a lifetime law.

    Its parameters are the distribution's shapes and then `scale`, with `loc` at 0. A law whose
    support moves with a parameter is refused when it is used.

    Args:
        distribution: The distribution without its parameters, as `scipy.stats.invgauss`.
        real: The names of the parameters that may be negative. The others are positive.
        **fixed: Values at which to hold any of the shapes, `scale` or `loc`.

    Example:
        >>> from scipy import stats
        >>> rt.ScipyFamily(stats.invgauss)
        invgauss(mu, scale)
        >>> rt.ScipyFamily(stats.burr12, scale=1)
        burr12(c, d)
    """

    def __init__(self, distribution: Any, *, real: tuple[str, ...] = (), **fixed: float) -> None:
        if not all(hasattr(distribution, needed) for needed in ("logpdf", "logsf", "shapes")):
            raise InputError(
                "ScipyFamily takes a continuous distribution without its parameters, "
                "such as scipy.stats.invgauss"
            )
        names = [*(distribution.shapes or "").replace(",", " ").split(), "scale"]
        for name in fixed:
            if name not in (*names, "loc"):
                raise unknown(f"parameter of {distribution.name}", name, names)
        self.distribution, self.fixed, self.real = distribution, fixed, real
        self.name = distribution.name
        self.parameters = tuple(name for name in names if name not in fixed)
        if "scale" in fixed and distribution.b < np.inf:
            self.longest_life = fixed.get("loc", 0) + fixed["scale"] * distribution.b
        arguments = [*self.parameters, *(f"{name}={value}" for name, value in fixed.items())]
        self.formula = f"scipy.stats.{self.name}({', '.join(arguments)})"

    def _call(self, function: str, x: Real, values: tuple[Real, ...]) -> Array:
        named = dict(zip(self.parameters, values, strict=True))
        return np.asarray(getattr(self.distribution, function)(x, **named, **self.fixed))

    def log_density(self, x: Real, *parameters: Real) -> Array:
        return self._call("logpdf", x, parameters)

    def log_survival(self, x: Real, *parameters: Real) -> Array:
        return self._call("logsf", x, parameters)

    def quantile(self, p: Real, *parameters: Real) -> Array:
        return self._call("ppf", p, parameters)

    def support(self, *parameters: float) -> Array:
        named = dict(zip(self.parameters, parameters, strict=True))
        return np.array(self.distribution.support(**named, **self.fixed), float)


def scipy_family(name: str) -> ScipyFamily:
    from scipy import stats  # slow to import

    known = {key: law for key, law in vars(stats).items() if isinstance(law, stats.rv_continuous)}
    if name not in known:
        raise unknown("continuous distribution of scipy.stats", name, known)
    return ScipyFamily(known[name])
