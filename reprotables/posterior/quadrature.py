"""Posterior summaries by numerical integration: no Monte Carlo error, and no mixing to doubt.

Expectations are weighted sums over a grid that follows the posterior.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from math import prod

import numpy as np

from reprotables.errors import InputError
from reprotables.flags import IMPROPER, SEARCH_FAILED
from reprotables.lifetimes.family import Exponentiated, Family
from reprotables.numerics.arrays import pieces
from reprotables.posterior.density import Posterior
from reprotables.posterior.engine import Engine, Request, Summaries, Summary, gathered
from reprotables.posterior.factors import factors_of
from reprotables.posterior.grid import Grid, build_grid
from reprotables.posterior.grid_intervals import grid_interval
from reprotables.posterior.grid_means import OnGrid, Weights
from reprotables.posterior.precision import Points
from reprotables.posterior.priors import Prior
from reprotables.sizes import MAX_GRID, MAX_NODES, number, settle, whole

_NODES_AT_ONCE = 400_000


@dataclass(frozen=True)
class Quadrature(Engine):
    """The default engine of `Bayes`: sums over a grid, with no Monte Carlo error.

    The default nodes give means to under a percent of the posterior's spread, and interval lengths
    to about a percent.

    Args:
        nodes: The number of nodes for each parameter, from 8 to 5000: one number, or one each. By
            default 32, or 20 for some built-in laws of two parameters.
        depth: The grid reaches out to a fall of this much in the log density, from 5 to 700. Raise
            it where a LINEX loss gives great weight to a far tail.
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
            given = (self.depth, min(counts), request[piece])
            parts.append([_integrate(family, x, *given) for x in (grid, *others)])
        return [gathered(alike) for alike in zip(*parts, strict=True)]


def _integrate(
    family: Family, grid: Grid, depth: float, resolution: int, request: Request
) -> Summaries:
    weights, points, found = Weights(grid, depth), Points(family, grid.free), []
    for target in request.targets:
        nodes = points.summarised(target, partial(OnGrid, weights, request.mle_of(target)))
        estimates = [np.asarray(loss.estimate(nodes), float) for loss in request.losses]
        interval, slide = None, None
        if request.level:
            weight = weights.whole.like(nodes.values).weight
            interval, slide = grid_interval(target, nodes.values, weight, resolution, request)
        found.append(Summary(nodes.mean, nodes.sd, estimates, interval, slide))
    faults = {IMPROPER: ~grid.closed & ~grid.lost, SEARCH_FAILED: grid.lost}
    return Summaries(found, {name: 1.0 * samples for name, samples in faults.items()})
