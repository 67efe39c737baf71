"""Posterior summaries by numerical integration: no Monte Carlo error, and no mixing to doubt.

Means and LINEX estimates are weighted sums over a grid that follows the posterior.
"""

from dataclasses import dataclass

import numpy as np

from reprotables.arrays import Array
from reprotables.errors import InputError
from reprotables.inference.estimator import IMPROPER
from reprotables.inference.grid import build_grid
from reprotables.inference.grid_intervals import grid_interval
from reprotables.inference.posterior import (
    Engine,
    Posterior,
    Request,
    Summaries,
    Summary,
    gathered,
)

_NODES_AT_ONCE = 400_000


@dataclass(frozen=True)
class Quadrature(Engine):
    """`nodes` for each parameter (one number, or one each), out to a fall of `depth` in the log.

    Raise `depth` where a LINEX loss gives great weight to a far tail.
    """

    nodes: int | tuple[int, ...] = 28
    depth: float = 14.0

    def __post_init__(self) -> None:
        if np.min(self.nodes) < 8 or self.depth < 5:
            raise InputError("quadrature needs at least 8 nodes, and a depth of at least 5")

    def summarise(
        self, posterior: Posterior, request: Request, rng: np.random.Generator
    ) -> Summaries:
        size = len(posterior.priors)
        counts = (self.nodes,) * size if isinstance(self.nodes, int) else tuple(self.nodes)
        if len(counts) != size:
            raise InputError(f"quadrature has {len(counts)} node counts for {size} parameters")
        nodes = int(np.prod(counts))
        width = max(
            1,
            _NODES_AT_ONCE // max(nodes, nodes // counts[0] * posterior.objective.sample.rows // 8),
        )
        starts = range(0, len(posterior), width)
        return gathered(
            [self._integrate(posterior[i : i + width], counts, request) for i in starts]
        )

    def _integrate(
        self, posterior: Posterior, counts: tuple[int, ...], request: Request
    ) -> Summaries:
        family, grid = posterior.objective.family, build_grid(posterior, counts, self.depth)
        log_weight = grid.log_weight - grid.log_weight.max(axis=(0, 1))
        weight = np.exp(log_weight)
        total = np.where(grid.closed, weight.sum(axis=(0, 1)), np.nan)
        weight /= total
        log_weight -= np.log(total)
        parameters, found = family.from_free(grid.free), []
        for target in request.targets:
            values = target.value(family, parameters)
            if not np.isfinite(values).all():  # far out, where a formula overflows
                values = np.where(
                    (weight > 1e-100) | np.isfinite(values),
                    values,
                    np.nanmedian(values, axis=(0, 1)),
                )
            # A parameter that is constant along the inner lines needs only its marginal weights.
            w = weight if len(values) > 1 else weight.sum(axis=0, keepdims=True)
            mean = _expect(w, values)
            centred = values - mean
            sd = np.sqrt(_expect(w, centred**2))
            estimates = [
                mean + _linex_shift(log_weight, centred, c, grid.edge) if c else mean
                for c in request.constants
            ]
            interval = None
            if request.level:
                interval = grid_interval(family, target, values, w, min(counts), request)
            found.append(Summary(mean, sd, estimates, interval))
        return Summaries(found, {IMPROPER: 1.0 * ~grid.closed})


def _expect(weight: Array, values: Array) -> Array:
    return np.asarray(np.einsum("ijb,ijb->b", weight, values))


def _linex_shift(log_weight: Array, centred: Array, constant: float, edge: Array) -> Array:
    """The LINEX estimate less the mean; NaN where the expectation piles up at the grid's edge."""
    exponent = log_weight - constant * centred
    top = exponent.max(axis=(0, 1))
    tilted = np.exp(np.subtract(exponent, top, out=exponent), out=exponent)
    total = tilted.sum(axis=(0, 1))
    converges = _expect(tilted, edge) < 1e-3 * total
    return np.where(converges, -(top + np.log(total)) / constant, np.nan)
