"""What the printed numbers of this paper were evidently computed from."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from reprotables.arrays import Array
from reprotables.inference import noise
from reprotables.inference.bayes import Elicited
from reprotables.inference.intervals import shortest_window
from reprotables.inference.priors import Gamma
from reprotables.simulation.as_run import keyed, resampled, single_draw, spread_interval
from reprotables.study.findings import Outcome, Values

PARAMETERS = ("alpha", "beta")
STEP, DRAWS, BURN_IN = 0.001, 1000, 200


def _mles(outcome: Outcome) -> Array:
    return np.array([outcome.estimates["mle", name, "estimate"] for name in PARAMETERS])


def _under(point: str, interval: str, target: str, values: dict) -> Values:
    return {
        (interval if measure in ("ail", "cp") else point, target, measure): value
        for measure, value in values.items()
    }


def one_interval(outcome: Outcome) -> Values:
    values: Values = {}
    for name, estimates in zip(PARAMETERS, _mles(outcome), strict=True):
        values |= keyed("wald", name, spread_interval(estimates, outcome.rng))
    return values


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


def _along_one_sample(outcome: Outcome, point: str, interval: str, shortest: bool) -> Values:
    """R and h at the mean estimates, summarised over the failure times of a single sample."""
    family, times = outcome.case.family, np.hstack([each.times for each in outcome.samples()]).T
    values: Values = {}
    for target, log_function in (("survival", family.log_survival), ("hazard", family.log_hazard)):
        truth = outcome.case.true_values[target]
        cells = partial(_over_failure_times, log_function, times, truth, shortest)
        values |= _under(point, interval, target, single_draw(cells, _mles(outcome)))
    return values


def along_one_sample(outcome: Outcome) -> Values:
    ml = _along_one_sample(outcome, "mle", "wald", shortest=False)
    return ml | _along_one_sample(outcome, "bayes-se", "hpd", shortest=True)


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


def _prior_only(outcome: Outcome, priors: Sequence[Gamma], point: str, interval: str) -> Values:
    mles = _mles(outcome)
    values: Values = {}
    start = np.nanmean(mles, axis=1)
    offsets = _wander(start, priors, mles.shape[1], outcome.rng) - start[:, None]
    for index, name in enumerate(PARAMETERS):
        truth = outcome.case.true_values[name]
        statistics = partial(_across_chains, mles[index], offsets[index], truth)
        values |= _under(point, interval, name, resampled(statistics, mles.shape[1], outcome.rng))
    return values


def prior_only(outcome: Outcome) -> Values:
    moments = Elicited().moments(outcome.case.family, outcome.estimates)[0]
    return _prior_only(outcome, Elicited.priors(moments), "bayes-se", "hpd")


def misplaced_block(outcome: Outcome) -> Values:
    parameters = _prior_only(outcome, [Gamma(0, 0)] * 2, "mle", "wald")
    return parameters | _along_one_sample(outcome, "mle", "wald", shortest=True)
