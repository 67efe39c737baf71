"""E-Bayes: the Bayes estimate, averaged over a law for the prior's own constants."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import product
from math import prod
from typing import Any

import numpy as np
from scipy import linalg

from reprotables.doors import trying
from reprotables.errors import InputError
from reprotables.estimators.bayes import Bayes
from reprotables.estimators.estimator import Batch, Estimates, Estimator
from reprotables.flags import IMPROPER, SEARCH_FAILED
from reprotables.lifetimes.family import Family
from reprotables.likelihood.objective import Kind, unsuited
from reprotables.posterior.factors import Priors
from reprotables.posterior.losses import Loss, SquaredError, method_names
from reprotables.posterior.priors import Uniform
from reprotables.posterior.quadrature import Quadrature

_NODES = {1: 8, 2: 6, 3: 4, 4: 3}
"""For each constant, by how many vary."""


@dataclass(frozen=True)
class EBayes(Estimator):
    """E-Bayes: the Bayes estimate, averaged over a law for the prior's own constants.

    It gives a point method for each loss, as `e-bayes-se` and `e-bayes-linex`, and no interval.

    Args:
        prior: A function that takes the constants in order, such as `Gamma`. It returns one `Prior`
            for all the parameters, or a dict with one for each.
        hyperpriors: For each constant, a `Uniform`, a law of SciPy with its parameters given, or a
            number that holds it fixed. From one to four may vary, independently.
        losses: A list of losses. Each gives a point method, which ends in the loss's name.
        engine: The `Quadrature` that integrates each posterior.
        objective: "likelihood", or "spacings" to put the product of spacings in its place.
        tag: A word that tells two such estimators apart: `e-bayes-TAG-se`.

    Example:
        >>> from scipy import stats
        >>> rt.EBayes(rt.Gamma, [stats.beta(2, 3), rt.Uniform(0, 4)]).methods
        ('e-bayes-se',)
    """

    prior: Callable[..., Priors]
    hyperpriors: Sequence[Any]
    losses: Sequence[Loss] = (SquaredError(),)
    _: KW_ONLY
    engine: Quadrature = Quadrature()  # noqa: RUF009 (frozen)
    objective: Kind = "likelihood"
    tag: str = ""
    keeps_range, effort = True, 200.0

    @property
    def point_methods(self) -> tuple[str, ...]:
        return method_names("e-bayes", self.tag, self.losses)

    def _mixture(self) -> Iterator[tuple[float, Bayes]]:
        varying = sum(not isinstance(law, int | float) for law in self.hyperpriors)
        if not varying:
            raise InputError("E-Bayes needs a law for at least one constant. With none, use Bayes")
        if varying not in _NODES:
            raise InputError(f"E-Bayes takes laws for 1 to {max(_NODES)} constants, not {varying}")
        for nodes in product(*(_gauss_rule(law, _NODES[varying]) for law in self.hyperpriors)):
            constants, weights = zip(*nodes, strict=True)
            prior = self.prior(*constants)
            yield (
                prod(weights),
                Bayes(prior, self.engine, self.losses, objective=self.objective, intervals=()),
            )

    def check(self, family: Family) -> None:
        with trying(
            "E-Bayes", "Write it as EBayes(Gamma, [scipy.stats.beta(2, 3), Uniform(0, 4)])"
        ):
            for _, bayes in self._mixture():
                bayes.check(family)

    def cannot_use(self, batch: Batch) -> str:
        return unsuited(self.objective, batch.sample)

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        found: Estimates = {}
        for weight, bayes in self._mixture():
            names = dict(zip(bayes.point_methods, self.point_methods, strict=True))
            for (method, target, field), values in bayes.estimate(batch, rng).items():
                if field in ("estimate", IMPROPER, SEARCH_FAILED):
                    key = (names[method], target, field)
                    found[key] = found.get(key, 0) + weight * values
        return found


def _gauss_rule(law: Any, count: int) -> list[tuple[float, float]]:
    """Gauss's nodes and weights for the law, by Stieltjes's recurrence."""
    if isinstance(law, int | float):
        return [(law, 1.0)]
    if not (isinstance(law, Uniform) or hasattr(law, "ppf")):
        raise InputError(f"a hyperprior is a number, a Uniform or a law of SciPy, not {law!r}")
    shares, mass = np.polynomial.legendre.leggauss(200)
    shares, mass = (shares + 1) / 2, mass / 2
    x = (
        law.lower + (law.upper - law.lower) * shares
        if isinstance(law, Uniform)
        else law.ppf(shares)
    )
    diagonal, beside, before, polynomial = [], [0.0], 0 * x, np.ones_like(x)
    for _ in range(count):
        diagonal.append(mass @ (x * polynomial**2))
        following = (x - diagonal[-1]) * polynomial - beside[-1] * before
        beside.append(np.sqrt(mass @ following**2))
        before, polynomial = polynomial, following / beside[-1]
    nodes, vectors = linalg.eigh_tridiagonal(diagonal, beside[1:-1])
    return list(zip(nodes.tolist(), (vectors[0] ** 2).tolist(), strict=True))
