"""Nested Gauss-Legendre nodes that follow a posterior, however curved its ridge.

The last parameter is integrated outermost. For each parameter in turn, given the nodes of those
after it, the grid finds the conditional mode, walks out on both sides until the profile has
fallen by `depth`, and spreads its nodes over that range, densest at the mode.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reprotables.likelihood.objective import ExponentiatedObjective
from reprotables.numerics import newton
from reprotables.numerics.arrays import Array, chosen
from reprotables.numerics.lines import Line, ascend, cover
from reprotables.posterior.density import Posterior
from reprotables.posterior.factors import Factor, log_prior


@dataclass(frozen=True)
class Grid:
    free: list[Array]
    """Each parameter at each node, as arrays that broadcast to (inner, outer, samples)."""
    log_weight: Array
    heaviest: tuple[Array, ...]
    """The place of each sample's heaviest node."""
    edge: Array
    """Which nodes lie at an end of a range that no prior bound set."""
    closed: Array
    """For each sample, whether the density falls off in every direction."""
    lost: Array
    """For each sample, whether it has no sound mode, for some other reason than that."""

    def reweighted(self, own: Sequence[Factor], other: Sequence[Factor]) -> "Grid":
        """The same nodes under other priors, which must leave the posterior nearly where it is."""
        triples = zip(self.free, own, other, strict=True)
        change = sum(new.log_density(x) - old.log_density(x) for x, old, new in triples)
        return replace(self, log_weight=np.fmax(self.log_weight + change, -np.inf))


def build_grid(posterior: Posterior, counts: Sequence[int], depth: float) -> Grid:
    """`counts` gives the number of nodes for each parameter."""
    size, samples = len(counts), len(posterior)
    mode = posterior.mode()
    points = mode.point[:, None]
    log_weight, edge = np.zeros((1, samples)), np.zeros((1, samples), dtype=bool)
    closed = np.isfinite(mode.value)
    for index in range(size - 1, 0, -1):
        line, points = _outer_line(posterior, points, mode, index, counts[index], depth)
        log_weight = (log_weight + line.log_weight).reshape(-1, samples)
        edge = (edge | line.edge).reshape(-1, samples)
        if index == size - 1:
            closed &= line.closed[0]

    # Nearly all the work lies ahead, and none of it needs fine differences.
    target, free = posterior.cheapest(mode, exact_state=True).objective, posterior.to_free(points)
    state = posterior.objective.given(free[1:]).astype(target.dtype)
    free, log_weight = free.astype(target.dtype), log_weight.astype(target.dtype)
    rest = log_prior(posterior.factors[1:], free[1:])

    def conditional(first: Array) -> Array:
        return target.at(state, first) + posterior.factors[0].log_density(first) + rest

    guess = free[0]
    if isinstance(target, ExponentiatedObjective):
        guess = target.best_first(state, steps=0)
    conditional_sd = np.abs(mode.axes[0, 0]).astype(target.dtype)
    bounds = posterior.factors[0].bounds
    centre, value, spread = ascend(
        conditional, guess, bounds, np.where(conditional_sd > 0, conditional_sd, 0.1)
    )
    line = cover(conditional, centre, value, spread, bounds, counts[0], depth)
    total = line.log_weight
    for nodes, row in zip(line.nodes, total, strict=True):
        np.fmax(row + conditional(nodes) + log_weight, -np.inf, out=row)
    closed &= (line.closed | ~(value > mode.value - depth)).all(axis=0)
    nodes = [line.nodes, *free[1:, None]]
    inner, outer = np.unravel_index(total.reshape(-1, samples).argmax(axis=0), total.shape[:2])
    heaviest = inner, outer, np.arange(samples)
    typical = np.array([np.broadcast_to(x, total.shape)[heaviest] for x in nodes])
    lost = ~mode.converged | posterior.is_astray(typical[:, None])
    lost &= closed | posterior.has_proper_priors
    return Grid(nodes, total, heaviest, line.edge | edge, closed, lost)


def _in_first(posterior: Posterior, points: Array) -> tuple[newton.Problems, Array]:
    """The log density in the first parameter alone, for which the data are gone through once.

    And where to start: at the `points`, or near the likelihood's own peak if that is higher.
    """
    target, prior, free = posterior.objective, posterior.factors[0], posterior.to_free(points)
    assert isinstance(target, ExponentiatedObjective)
    state, rest = target.given(free[1:]), log_prior(posterior.factors[1:], free[1:])

    def problems(which: Array | None) -> newton.Function:
        part, own, others = target, state, rest
        if which is not None:
            part, own, others = target[which], chosen(state, which), chosen(rest, which)
        return lambda points: part.at(own, points[0]) + prior.log_density(points[0]) + others

    starts = np.concatenate([free[0], target.best_first(state, steps=1)])
    return problems, newton.highest(problems(None), starts[None])[0]


def _outer_line(
    posterior: Posterior, points: Array, mode: newton.Peak, index: int, count: int, depth: float
) -> tuple[Line, Array]:
    """Nodes for coordinate `index` at each of the points, and the points that they give."""
    size, outer, samples = points.shape
    flat, (lower, upper) = points.reshape(size, -1), posterior.bounds[:, : index + 1]
    every = posterior if outer == 1 else posterior[np.tile(np.arange(samples), outer)]
    problems: newton.Problems = every.problems
    for later in range(size - 1, index, -1):
        problems = newton.holding(problems, later, flat[later])
    peak = (
        mode if outer == 1 else newton.climb_within(problems, flat[: index + 1], lower, upper, 1e-4)
    )
    spread = peak.spread[index]
    slope = np.nan_to_num((peak.axes[:index] * peak.axes[index]).sum(axis=1) / spread**2)

    def predicted(value: Array) -> Array:
        """The inner coordinates, by regression on this one for a few standard deviations."""
        shift = np.clip(value - peak.point[index], -6 * spread, 6 * spread)
        return np.asarray(peak.point[:index, None] + slope[:, None] * shift)

    def profile(value: Array) -> Array:
        inner, start = newton.holding(problems, index, value[0]), predicted(value)[:, 0]
        if index == 1 and isinstance(every.objective, ExponentiatedObjective):
            inner, start = _in_first(every, np.concatenate([start, value, flat[2:]])[:, None])
        found = newton.climb(inner, start, tolerance=1e-2, iterations=40)
        inside = np.clip(found.point, lower[:index, None], upper[:index, None])
        if (np.abs(inside - found.point) > 0).any():
            return inner(None)(inside[:, None])
        return found.value[None]

    # On a bound the curvature at the mode says nothing of the range, so nodes are spread evenly.
    on_bound = np.any((peak.point <= lower[:, None]) | (peak.point >= upper[:, None]), axis=0)
    centre, value = peak.point[index][None], peak.value[None]
    first_step = np.where(on_bound, 0.3, spread)[None]
    bounds = posterior.factors[index].bounds
    line = cover(profile, centre, value, first_step, bounds, count, depth, on_bound)
    nodes = line.nodes[:, 0]
    later_coordinates = np.broadcast_to(flat[index + 1 :, None], (size - index - 1, *nodes.shape))
    new = np.concatenate([predicted(nodes), nodes[None], later_coordinates])
    shape = (count, outer, samples)
    shaped = Line(nodes, line.log_weight.reshape(shape), line.edge.reshape(shape), line.closed)
    return shaped, new.reshape(size, -1, samples)
