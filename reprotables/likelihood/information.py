"""The expected information of a design, and the Cramér-Rao bound that follows from it.

Under right censoring the information is the integral of g g' against the expected number of
failures, where g is the gradient of the log hazard. For a progressive plan that number has an
exact form; for any other plan the information is the variance of simulated scores.
"""

from collections.abc import Sequence

import numpy as np
from scipy.integrate import solve_ivp

from reprotables.censoring.plan import Plan
from reprotables.censoring.progressive import Progressive
from reprotables.lifetimes.family import Family, law_of
from reprotables.likelihood.objective import objective
from reprotables.numerics.arrays import Array
from reprotables.targets.target import Target

_STEP = 1e-5


def _either_side(family: Family, parameters: Sequence[float]) -> tuple[Array, Array]:
    free, steps = family.to_free(parameters)[:, None], _STEP * np.eye(len(parameters))
    return free + steps, free - steps


def simulated_scores(
    family: Family,
    parameters: Sequence[float],
    plan: Plan,
    samples: int = 20_000,
    rng: np.random.Generator | int = 0,
) -> Array:
    """In free coordinates, (parameters, samples). Their variance is the information."""
    drawn = plan.draw(law_of(family, parameters), samples, np.random.default_rng(rng))
    target = objective(family, drawn)
    up, down = (target(x[..., None] + np.zeros(samples)) for x in _either_side(family, parameters))
    return np.asarray((up - down) / (2 * _STEP))


def progressive_information(
    family: Family, parameters: Sequence[float], plan: Progressive
) -> Array:
    """In free coordinates."""
    at_risk = plan.at_risk.astype(float)
    last = (30 + 2 * plan.m) / at_risk[-1] if at_risk[-1] > plan.m else 30 + np.log(plan.m)
    log_hazards, step = np.linspace(-40, np.log(last), 2000, retstep=True)
    hazards = np.exp(log_hazards)

    def flow(_: float, chance: Array) -> Array:  # of being at each stage of the test
        return -np.diff(at_risk * chance, prepend=0)

    stages = solve_ivp(
        flow, (0, hazards[-1]), np.eye(plan.m)[0], "LSODA", hazards, rtol=1e-10, atol=1e-14
    )
    failures = at_risk @ stages.y * hazards * step
    times = family.time_at(hazards, *parameters)[:, None]
    up, down = (
        family.log_hazard(times, *family.from_free(x)) for x in _either_side(family, parameters)
    )
    gradient = np.nan_to_num((up - down) / (2 * _STEP), posinf=0, neginf=0)
    return np.asarray(gradient.T * failures @ gradient)


def inverse_information(
    family: Family, parameters: Sequence[float], plan: Plan, rng: np.random.Generator | int = 0
) -> tuple[Array, Array]:
    """In free coordinates, with the scores behind it, which are zero where it is exact."""
    with np.errstate(all="ignore"):
        if isinstance(plan, Progressive) and type(plan).draw is Progressive.draw:
            information = progressive_information(family, parameters, plan)
            scores = np.zeros((len(parameters), 1))
        else:
            scores = simulated_scores(family, parameters, plan, rng=rng)
            information = scores @ scores.T / scores.shape[1]
        if not np.isfinite(information).all() or np.linalg.cond(information) > 1e14:
            return np.full_like(information, np.nan), scores  # the plan cannot tell them apart
        return np.linalg.inv(information), scores


def cramer_rao(
    family: Family,
    parameters: Sequence[float],
    plan: Plan,
    targets: Sequence[Target],
    rng: np.random.Generator | int = 0,
) -> dict[str, tuple[float, float]]:
    """The least variance that an unbiased estimator of each target can have, and its MCSE."""
    covariance, scores = inverse_information(family, parameters, plan, rng)
    bounds = {}
    for target in targets:
        sides = _either_side(family, parameters)
        up, down = (target.value(family, family.from_free(x)) for x in sides)
        gradient = (up - down) / (2 * _STEP)
        influence = (gradient @ covariance @ scores) ** 2
        error = influence.std() / np.sqrt(influence.size)
        bounds[target.name] = float(gradient @ covariance @ gradient), float(error)
    return bounds
