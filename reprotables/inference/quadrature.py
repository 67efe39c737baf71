"""Posterior summaries by numerical integration: no Monte Carlo error, and no mixing to doubt.

Means and LINEX estimates are weighted sums over a grid that follows the posterior.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from math import prod

import numpy as np
from scipy import special

from reprotables.arrays import Array, expm1
from reprotables.errors import InputError
from reprotables.inference.estimator import IMPROPER
from reprotables.inference.grid import Grid, build_grid
from reprotables.inference.grid_intervals import grid_interval
from reprotables.inference.posterior import (
    Engine,
    Posterior,
    Request,
    Summaries,
    Summary,
    gathered,
)
from reprotables.lifetimes.family import Exponentiated, Family
from reprotables.sizes import MAX_GRID, MAX_NODES, number, settle, whole

_NODES_AT_ONCE = 400_000


@dataclass(frozen=True)
class Quadrature(Engine):
    """`nodes` for each parameter (one number, or one each), out to a fall of `depth` in the log.

    The default nodes give means to under a percent of the posterior's spread, and interval lengths
    to about a percent. Raise `depth` where a LINEX loss gives great weight to a far tail.
    """

    nodes: int | tuple[int, ...] | None = None
    depth: float = 14.0

    def __post_init__(self) -> None:
        number("depth", self.depth, "a number from 5 to 700", lambda x: 5 <= x <= 700)
        if isinstance(self.nodes, Iterable) and not isinstance(self.nodes, str):
            settle(self, nodes=tuple(whole("nodes", n, 8, MAX_NODES) for n in self.nodes))
        elif self.nodes:
            settle(self, nodes=whole("nodes", self.nodes, 8, MAX_NODES))

    def check(self, family: Family) -> None:
        self._counts(family)

    def _counts(self, family: Family) -> tuple[int, ...]:
        size = len(family.parameters)
        # A power's conditional law is nearly a gamma law, which takes few nodes.
        wanted = self.nodes or (20 if size == 2 and isinstance(family, Exponentiated) else 32)
        counts = (wanted,) * size if isinstance(wanted, int) else tuple(wanted)
        if len(counts) != size:
            raise InputError(f"quadrature has {len(counts)} node counts for {size} parameters")
        whole("the number of nodes in the whole grid", prod(counts), 1, MAX_GRID)
        return counts

    def summarise(
        self, posterior: Posterior, request: Request, rng: np.random.Generator
    ) -> Summaries:
        counts = self._counts(posterior.objective.family)
        nodes = prod(counts)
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
        # Weights too small to matter become 0 at once, since denormal numbers are slow.
        floor = 0.6 * np.log(np.finfo(grid.log_weight.dtype).tiny)
        log_weight = grid.log_weight - grid.log_weight.max(axis=(0, 1))
        weight = np.exp(np.maximum(log_weight, floor)) * (log_weight > floor)
        total = np.where(grid.closed, weight.sum(axis=(0, 1)), np.nan)
        weight /= total
        log_weight -= np.log(total)
        on_edge, parameters, found = weight * grid.edge, family.from_free(grid.free), []
        for target in request.targets:
            values = target.value(family, parameters)
            if not np.isfinite(values.sum()):  # far out, where a formula overflows
                harmless = ~np.isfinite(values) & (weight < 1e-20)
                values = np.where(harmless, np.nanmedian(values, axis=(0, 1)), values)
            # A parameter that is constant along the inner lines needs only its marginal weights.
            w, edge = (x if len(values) > 1 else x.sum(axis=0)[None] for x in (weight, on_edge))
            mean = _expect(w, values)
            centred = values - mean
            sd = np.sqrt(_expect(w * centred, centred))
            estimates = [
                mean + _linex_shift(w, edge, centred, c, grid, log_weight)
                if c
                else mean.astype(float)
                for c in request.constants
            ]
            interval, slide = None, None
            if request.level:
                interval, slide = grid_interval(family, target, values, w, min(counts), request)
            found.append(Summary(mean, sd, estimates, interval, slide))
        return Summaries(found, {IMPROPER: 1.0 * ~grid.closed})


def _expect(weight: Array, values: Array) -> Array:
    return np.asarray(np.einsum("ijb,ijb->b", weight, values))


def _linex_shift(
    weight: Array, on_edge: Array, centred: Array, constant: float, grid: Grid, log_weight: Array
) -> Array:
    """The LINEX estimate less the mean; NaN where the expectation piles up at the grid's edge."""
    exponent = -float(constant) * centred
    if exponent.max() < 30:
        excess = expm1(exponent)  # exact however small the constant
        rise = _expect(weight, excess).astype(float)
        log_total, at_edge = np.log1p(rise), _expect(on_edge, excess) / (1 + rise)
    else:
        exponent = exponent + log_weight.astype(float)
        log_total = special.logsumexp(exponent, axis=(0, 1))
        at_edge = _expect(np.exp(exponent - log_total), grid.edge)
    return np.where(at_edge < 1e-3, -log_total / constant, np.nan)
