"""Which summaries of one sample's posterior exist: those that do not depend on the grid."""

from dataclasses import dataclass, field, replace

import numpy as np

from reprotables.flags import IMPROPER, SEARCH_FAILED
from reprotables.posterior.density import Posterior
from reprotables.posterior.engine import Request, Summaries, Summary
from reprotables.posterior.propriety import MANY_ROWS
from reprotables.posterior.quadrature import Quadrature
from reprotables.targets.target import Target

MOST_PARAMETERS = 4
_SHALLOW, _DEEP = 14.0, 20.0
"""Falls of the log density: the grids leave out tails of about 1e-6 and 1e-9."""


@dataclass(frozen=True)
class Marginal:
    """One target's posterior, with NaN for whatever is not well defined."""

    mean: float
    sd: float
    estimates: list[float]
    """One for each loss."""
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)
    median: float = np.nan
    spread: float = np.nan
    """A quarter of the central 95%: like the sd, but always finite."""


def node_count(parameters: int, rows: int) -> int:
    """Few rows give long tails, which need the most nodes, and make each node cheap."""
    if rows > MANY_ROWS:
        return (200, 32, 24, 14)[parameters - 1]
    return ((400, 400, 56, 20) if rows <= 100 else (200, 120, 36, 16))[parameters - 1]


def on_fine_grid(posterior: Posterior, request: Request, depth: float = _DEEP) -> Summaries:
    nodes = node_count(len(posterior.priors), posterior.objective.sample.rows)
    return Quadrature(nodes, depth).summarise(posterior, request, np.random.default_rng(0))


def is_lost(posterior: Posterior) -> bool:
    """Whether it has no sound mode, for another reason than being improper."""
    return bool(on_fine_grid(posterior, Request([], [], None)).diagnostics[SEARCH_FAILED][0])


def settled_marginals(posterior: Posterior, request: Request) -> dict[str, Marginal] | None:
    """By target. None if the density is improper or lost; empty if no grid can hold it."""
    if len(posterior.priors) > MOST_PARAMETERS:
        return {}
    request = replace(request, level=0.95, equal_tails=True)
    deep = on_fine_grid(posterior, request)
    shallow = deep if deep.diagnostics[IMPROPER][0] else on_fine_grid(posterior, request, _SHALLOW)
    if shallow.diagnostics[IMPROPER][0] or deep.diagnostics[SEARCH_FAILED][0]:
        return None
    triples = zip(request.targets, shallow.targets, deep.targets, strict=True)
    return {target.name: _settled(target, first, second) for target, first, second in triples}


def _settled(target: Target, shallow: Summary, deep: Summary) -> Marginal:
    """An expectation that moves as more of the tail is let in is infinite, or as good as."""
    limits = np.array([shallow.interval, deep.interval])[..., 0]
    spread = float(limits[1, 1] - limits[1, 0]) / 4
    # A mean in the far tail of its own posterior is judged against the bulk.
    allowed = 0.02 * np.fmin(spread, shallow.sd[0]) + 1e-6 * abs(limits[1, 1])
    pairs = zip([shallow.mean, *shallow.estimates], [deep.mean, *deep.estimates], strict=True)
    mean, *estimates = (float(b[0]) if abs(a[0] - b[0]) <= allowed else np.nan for a, b in pairs)
    steady = abs(shallow.sd[0] - deep.sd[0]) <= 0.05 * shallow.sd[0] + 1e-12 * abs(limits[1, 1])
    sd = float(deep.sd[0]) if steady and np.isfinite(mean) else np.nan
    scales = (limits, target.unbounded(limits))
    if not any(np.allclose(x[0], x[1], rtol=1e-12, atol=0.03 * np.ptp(x[1])) for x in scales):
        spread = np.nan
    return Marginal(mean, sd, estimates, spread=spread)
