"""Posterior summaries by numerical integration: no Monte Carlo error, and no mixing to doubt.

Expectations are weighted sums over a grid that follows the posterior.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np
from scipy import special

from reprotables.errors import InputError
from reprotables.flags import IMPROPER
from reprotables.lifetimes.family import Exponentiated, Family
from reprotables.numerics.arrays import Array, expm1, pieces
from reprotables.posterior.density import Posterior
from reprotables.posterior.engine import Engine, Request, Summaries, Summary, gathered
from reprotables.posterior.factors import factors_of
from reprotables.posterior.grid import Grid, build_grid
from reprotables.posterior.grid_intervals import grid_interval
from reprotables.posterior.losses import Expectations
from reprotables.posterior.priors import Prior
from reprotables.sizes import MAX_GRID, MAX_NODES, number, settle, whole

_NODES_AT_ONCE = 400_000
_PILED_UP = 1e-3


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
        return self.under_each(posterior, [], request, rng)[0]

    def under_each(
        self,
        posterior: Posterior,
        nearby: Sequence[tuple[Prior, ...]],
        request: Request,
        rng: np.random.Generator,
    ) -> list[Summaries]:
        """One grid serves them all: only its weights change."""
        family = posterior.objective.family
        counts = self._counts(family)
        nodes = prod(counts)
        each = max(nodes, nodes // counts[0] * posterior.objective.sample.rows // 8)
        parts = []
        for piece in pieces(len(posterior), _NODES_AT_ONCE // each):
            grid = build_grid(posterior[piece], counts, self.depth)
            others = (grid.reweighted(posterior.factors, factors_of(family, x)) for x in nearby)
            parts.append(
                [_integrate(family, x, min(counts), request[piece]) for x in (grid, *others)]
            )
        return [gathered(alike) for alike in zip(*parts, strict=True)]


def _integrate(family: Family, grid: Grid, resolution: int, request: Request) -> Summaries:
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
        nodes = _Nodes(values, w, edge, grid, log_weight, request.mle_of(target))
        sd = np.sqrt(_expect(w * nodes.centred, nodes.centred))
        estimates = [np.asarray(loss.estimate(nodes), float) for loss in request.losses]
        interval, slide = None, None
        if request.level:
            interval, slide = grid_interval(target, values, w, resolution, request)
        found.append(Summary(nodes.mean, sd, estimates, interval, slide))
    return Summaries(found, {IMPROPER: 1.0 * ~grid.closed})


def _expect(weight: Array, values: Array) -> Array:
    return np.asarray(np.einsum("ijb,ijb->b", weight, values))


@dataclass
class _Nodes(Expectations):
    """An expectation that piles up at the grid's edge is infinite, or as good as, and is NaN."""

    values: Array
    weight: Array
    on_edge: Array
    grid: Grid
    log_weight: Array
    find_mle: Callable[[], Array]

    def __post_init__(self) -> None:
        self.mean = _expect(self.weight, self.values)
        self.centred = self.values - self.mean

    def expect(self, function: Callable[[Array], Array]) -> Array:
        terms = np.asarray(function(self.values.astype(float)), float)
        terms = np.where(np.isfinite(terms) | (self.weight > 1e-20), terms, 0)
        at_edge, size = (_expect(w, np.abs(terms)) for w in (self.on_edge, self.weight))
        # Weights in single precision sum to 1 only roughly.
        mean = _expect(self.weight, terms) / self.weight.sum(axis=(0, 1), dtype=float)
        return np.where(at_edge <= _PILED_UP * size, mean, np.nan)

    def exponential_mean(self, c: float) -> Array:
        exponent = -float(c) * self.centred
        if exponent.max() < 30:
            excess = expm1(exponent)  # exact however small the constant
            rise = _expect(self.weight, excess).astype(float)
            log_total, at_edge = np.log1p(rise), _expect(self.on_edge, excess) / (1 + rise)
        else:
            exponent = exponent + self.log_weight.astype(float)
            log_total = special.logsumexp(exponent, axis=(0, 1))
            at_edge = _expect(np.exp(exponent - log_total), self.grid.edge)
        return np.where(at_edge < _PILED_UP, self.mean - log_total / c, np.nan)
