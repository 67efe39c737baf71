"""A posterior by quadrature, keeping only the summaries that do not depend on the grid."""

from dataclasses import dataclass, field, replace

import numpy as np

from reprotables.fitting.existence import collapses
from reprotables.fitting.outcome import listed
from reprotables.fitting.settings import Settings
from reprotables.fitting.tails import Tails, probe_tails
from reprotables.inference.estimator import IMPROPER, Batch
from reprotables.inference.objective import objective
from reprotables.inference.posterior import Posterior, Request, Summaries
from reprotables.inference.priors import Prior, improper_along
from reprotables.inference.quadrature import Quadrature

MOST_PARAMETERS = 4
MANY_ROWS = 2000
"""Above this, evaluations are costly and the posterior is close to normal."""
_SHALLOW, _DEEP = 14.0, 20.0
"""Falls of the log density: the grids leave out tails of about 1e-6 and 1e-9."""


@dataclass(frozen=True)
class Marginal:
    """One target's posterior, with NaN for whatever is not well defined."""

    estimates: list[float]
    """One for each loss. The first is the mean."""
    sd: float
    intervals: dict[str, tuple[float, float]]
    median: float = np.nan
    spread: float = np.nan
    """A quarter of the central 95%: like the sd, but always finite."""


@dataclass(frozen=True)
class Integral:
    posterior: Posterior
    improper: str = ""
    """Why the posterior cannot be summarised, if it cannot."""
    marginals: dict[str, Marginal] = field(default_factory=dict)
    """Empty where there are too many parameters for a grid."""
    tails: Tails = field(default_factory=Tails)


def node_count(parameters: int, rows: int) -> int:
    """Few rows give long tails, which need the most nodes, and make each node cheap."""
    if rows > MANY_ROWS:
        return (200, 32, 24, 14)[parameters - 1]
    return ((400, 400, 56, 20) if rows <= 100 else (200, 120, 36, 16))[parameters - 1]


def integrate(batch: Batch, priors: tuple[Prior, ...], settings: Settings) -> Integral:
    family, rows = batch.family, batch.sample.rows
    posterior = Posterior(objective(family, batch.sample), priors, batch.start())
    if limit := improper_along(family, priors):
        cause = f"the prior has infinite mass towards the {limit.name} limit"
        return Integral(posterior, f"the posterior is improper: {cause}")
    mode = posterior.mode()
    if collapses(posterior.objective, posterior.to_free(mode.point)):
        cause = "its density grows without bound as the law concentrates at the one failure time"
        return Integral(posterior, f"the posterior is improper: {cause}")
    tails = probe_tails(posterior, mode) if rows <= MANY_ROWS else Tails()
    if tails.improper_as:
        cause = f"its density does not fall as {listed(tails.improper_as)}"
        return Integral(posterior, f"the posterior is improper: {cause}")
    if len(priors) > MOST_PARAMETERS:
        return Integral(posterior, tails=tails)

    nodes = node_count(len(priors), rows)
    request = Request(batch.targets, [loss.constant for loss in settings.losses], 0.95, True)

    def summarise(request: Request, depth: float = _DEEP) -> Summaries:
        return Quadrature(nodes, depth).summarise(posterior, request, np.random.default_rng(0))

    deep = summarise(request)
    shallow = deep if deep.diagnostics[IMPROPER][0] else summarise(request, _SHALLOW)
    if shallow.diagnostics[IMPROPER][0]:
        cause = "its density does not fall off in every direction within floating-point range"
        return Integral(posterior, f"the posterior is improper, or too nearly so: {cause}")
    marginals = _settled(batch, shallow, deep)
    if "bayes" in settings.methods:
        for kind in settings.credible:
            wanted = replace(request, level=settings.level, equal_tails=kind != "hpd")
            found = deep if wanted == request else summarise(wanted)
            for marginal, summary in zip(marginals.values(), found.targets, strict=True):
                assert summary.interval
                lower, upper = summary.interval
                known = 0 * marginal.spread  # NaN where the grids disagree on quantiles
                marginal.intervals[kind] = float(lower[0] + known), float(upper[0] + known)
    if any(np.isnan(marginal.estimates[0]) for marginal in marginals.values()):
        middles = summarise(replace(request, level=1e-9)).targets
        for (name, marginal), middle in zip(marginals.items(), middles, strict=True):
            marginals[name] = replace(marginal, median=float(np.mean(middle.interval or np.nan)))
    return Integral(posterior, "", marginals, tails)


def _settled(batch: Batch, shallow: Summaries, deep: Summaries) -> dict[str, Marginal]:
    """An expectation that moves as more of the tail is let in is infinite, or as good as."""
    marginals = {}
    for target, first, second in zip(batch.targets, shallow.targets, deep.targets, strict=True):
        limits = np.array([first.interval, second.interval])[..., 0]
        spread = float(limits[1, 1] - limits[1, 0]) / 4
        rounding = 1e-12 * abs(limits[1, 1])
        # A mean in the far tail of its own posterior is judged against the bulk.
        allowed = 0.02 * np.fmin(spread, first.sd[0]) + 1e-6 * abs(limits[1, 1])
        estimates = [
            float(b[0]) if abs(a[0] - b[0]) <= allowed else np.nan
            for a, b in zip(first.estimates, second.estimates, strict=True)
        ]
        steady = abs(first.sd[0] - second.sd[0]) <= 0.05 * first.sd[0] + rounding
        sd = float(second.sd[0]) if steady and np.isfinite(estimates[0]) else np.nan
        scales = (limits, target.unbounded(batch.family, limits))
        if not any(np.allclose(x[0], x[1], rtol=1e-12, atol=0.03 * np.ptp(x[1])) for x in scales):
            spread = np.nan
        marginals[target.name] = Marginal(estimates, sd, {}, spread=spread)
    return marginals
