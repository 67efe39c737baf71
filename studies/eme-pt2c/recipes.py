"""What the printed numbers of this paper were evidently computed from."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from reprotables import Elicited, Gamma
from reprotables.toolkit import (
    Array,
    Rerun,
    Values,
    noise,
    resampled,
    shortest_window,
    single_draw,
)

PARAMETERS = ("alpha", "beta")
STEP, DRAWS, BURN_IN = 0.001, 1000, 200


def _mles(rerun: Rerun) -> Array:
    return np.array([rerun.estimates["mle", name, "estimate"] for name in PARAMETERS])


def _under(point: str, interval: str, target: str, values: dict) -> Values:
    return {
        (interval if measure in ("ail", "cp") else point, target, measure): value
        for measure, value in values.items()
    }


def _over_failure_times(
    log_function: Callable[..., Array], times: Array, truth: float, shortest: bool, point: Array
) -> dict[str, Array]:
    along = np.sort(np.exp(log_function(times, *point)))
    if shortest:
        lower, upper = shortest_window(along, 0.95)
    else:
        lower, upper = np.quantile(along, [0.025, 0.975], axis=1)
    bias = along.mean(axis=1) - truth
    return {
        "mean": along.mean(axis=1),
        "abs-bias": np.abs(bias),
        "mse": bias**2,
        "ail": upper - lower,
        "cp": (along <= upper[:, None]).mean(axis=1),
    }


def _along_one_sample(rerun: Rerun, point: str, interval: str, shortest: bool) -> Values:
    """R and h at the mean estimates, summarised over the failure times of a single sample."""
    family, times = rerun.case.family, np.hstack([each.times for each in rerun.samples()]).T
    values: Values = {}
    for target, log_function in (("survival", family.log_survival), ("hazard", family.log_hazard)):
        truth = rerun.truth[target]
        cells = partial(_over_failure_times, log_function, times, truth, shortest)
        values |= _under(point, interval, target, single_draw(cells, _mles(rerun)))
    return values


def along_one_sample(rerun: Rerun) -> Values:
    ml = _along_one_sample(rerun, "mle", "wald", shortest=False)
    return ml | _along_one_sample(rerun, "bayes-se", "hpd", shortest=True)


def _wander(start: Array, priors: Sequence[Gamma], chains: int, rng: np.random.Generator) -> Array:
    """The means of short random walks on the prior alone."""
    shape, rate = np.array([(prior.shape, prior.rate) for prior in priors]).T

    def log_density(point: Array) -> Array:
        return np.asarray((shape - 1) @ np.log(point) - rate @ point)

    point = np.repeat(start[:, None], chains, axis=1)
    height, total = log_density(point), np.zeros_like(point)
    for draw in range(DRAWS):
        proposal = point + STEP * noise.normals(rng, point.shape)
        new = log_density(proposal)
        accept = new - height > noise.log_uniforms(rng, (chains,))
        point, height = np.where(accept, proposal, point), np.where(accept, new, height)
        if draw >= BURN_IN:
            total += point
    return total / (DRAWS - BURN_IN)


def _across_chains(mles: Array, offsets: Array, truth: float, which: Array) -> dict[str, float]:
    estimates = np.sort(np.nanmean(mles[which]) + offsets[which])
    lower, upper = shortest_window(estimates, 0.95)
    return {
        "mean": estimates.mean(),
        "abs-bias": abs(estimates.mean() - truth),
        "mse": np.mean((estimates - truth) ** 2),
        "ail": float(upper - lower),
        "cp": np.mean(estimates <= upper),
    }


def _prior_only(rerun: Rerun, priors: Sequence[Gamma], point: str, interval: str) -> Values:
    mles = _mles(rerun)
    values: Values = {}
    start = np.nanmean(mles, axis=1)
    offsets = _wander(start, priors, mles.shape[1], rerun.rng) - start[:, None]
    for index, name in enumerate(PARAMETERS):
        truth = rerun.truth[name]
        statistics = partial(_across_chains, mles[index], offsets[index], truth)
        values |= _under(point, interval, name, resampled(statistics, mles.shape[1], rerun.rng))
    return values


def prior_only(rerun: Rerun) -> Values:
    moments = Elicited().moments(rerun.case.family, rerun.estimates)[0]
    return _prior_only(rerun, Elicited.priors(moments), "bayes-se", "hpd")


def misplaced_block(rerun: Rerun) -> Values:
    parameters = _prior_only(rerun, [Gamma(0, 0)] * 2, "mle", "wald")
    return parameters | _along_one_sample(rerun, "mle", "wald", shortest=True)
