"""One sample's posterior by quadrature, or the reason that it cannot be summarised."""

from dataclasses import dataclass, field, replace

import numpy as np

from reprotables.estimators.estimator import Batch
from reprotables.fitting.settings import Settings
from reprotables.posterior.density import Posterior
from reprotables.posterior.engine import Request
from reprotables.posterior.marginals import Marginal, is_lost, on_fine_grid, settled_marginals
from reprotables.posterior.priors import Prior
from reprotables.posterior.propriety import examine


@dataclass(frozen=True)
class Integral:
    posterior: Posterior
    improper: str = ""
    """Why the posterior cannot be summarised, if it cannot."""
    marginals: dict[str, Marginal] = field(default_factory=dict)
    """Empty where there are too many parameters for a grid."""
    without_mean: tuple[str, ...] = ()
    is_lost: bool = False
    """Whether the cause is a mode that was not found."""


def integrate(batch: Batch, priors: tuple[Prior, ...], settings: Settings) -> Integral:
    posterior = batch.posterior(priors)
    if cause := (propriety := examine(posterior)).causes[0]:
        return Integral(posterior, f"the posterior is improper: {cause}")
    request = Request(batch.targets, settings.losses, settings.level, mle=batch.mle)
    if (marginals := settled_marginals(posterior, request)) is None:
        if is_lost(posterior):
            return Integral(posterior, "the search for the posterior's mode failed", is_lost=True)
        cause = "its density does not fall off in every direction within floating-point range"
        return Integral(posterior, f"the posterior is improper, or too nearly so: {cause}")
    for kind in settings.credible if marginals and "bayes" in settings.methods else ():
        found = on_fine_grid(posterior, replace(request, equal_tails=kind != "hpd"))
        for marginal, summary in zip(marginals.values(), found.targets, strict=True):
            assert summary.interval
            lower, upper = summary.interval
            known = 0 * marginal.spread  # NaN where the grids disagree on quantiles
            marginal.intervals[kind] = float(lower[0] + known), float(upper[0] + known)
    if any(np.isnan(marginal.mean) for marginal in marginals.values()):
        middles = on_fine_grid(posterior, replace(request, level=1e-9, equal_tails=True)).targets
        for (name, marginal), middle in zip(marginals.items(), middles, strict=True):
            marginals[name] = replace(marginal, median=float(np.mean(middle.interval or np.nan)))
    without_mean = tuple(name for name, lacks in propriety.without_mean.items() if lacks[0])
    return Integral(posterior, "", marginals, without_mean)
