"""What the printed numbers of this paper were evidently computed from."""

from collections.abc import Mapping
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from reprotables import (
    MaximumLikelihood,
    MaximumSpacing,
    Sample,
    Value,
)
from reprotables.toolkit import (
    Array,
    Batch,
    Kind,
    Rerun,
    Values,
    newton,
    objective,
)

from samples import LAW, TRUTH, recovered

BETA_STEP, LAMP_START = 4e-6, (4.0, 3.0)
STRAYS, STRAY_BETA, LONGEST_SPACINGS = 10, 0.5, 100
FIRST_SEED = 1
SIZES = (10, 20, 30, 50, 100, 300)
# For each censored table, the n that each printed row matches, in the order of SIZES.
ROWS = {
    "bayes-se": (None, 20, 50, 100, 300, 10),
    "bayes-linex": (30, 100, 50, 30, 20, 10),
    "bayes-mps-se": (300, 100, 50, 30, 20, 10),
    "bayes-mps-linex": (300, 100, 50, 30, 20, 10),
}
RMSE_ROWS = {"bayes-mps-se": (30, 50, 100, 20, 300, 10)}


class Source(NamedTuple):
    """The simulation that a printed row matches."""

    kind: Kind
    n: int
    linex: bool


def source(settings: Mapping[str, str], method: str, rmse: bool) -> Source | None:
    n, says_mps, says_linex = int(settings["n"]), "mps" in method, "linex" in method
    if settings["r"] == settings["n"]:
        exchanged = n == 300 and not says_mps
        return Source("likelihood" if says_mps else "spacings", n, says_linex != exchanged)
    matched = ((RMSE_ROWS if rmse else ROWS).get(method) or ROWS[method])[SIZES.index(n)]
    linex = not says_linex or (method, n) == ("bayes-linex", 10)
    return Source("spacings" if says_mps else "likelihood", matched, linex) if matched else None


def _height(sample: Sample, kind: Kind, prior: bool, which: Array | None) -> newton.Function:
    target = objective(LAW, sample if which is None else sample[which], kind)
    return lambda free: target(free) - prior * free.sum(axis=0)


def conditional_mode(
    sample: Sample, kind: Kind, index: int, start: tuple[float, float], prior: bool = True
) -> Array:
    """The best value of one parameter with the other held, under the prior 1/(αβ) or none."""
    free = np.log(start)[:, None] + np.zeros(len(sample))
    problems = newton.holding(partial(_height, sample, kind, prior), 1 - index, free[1 - index])
    return np.exp(newton.climb(problems, free[index, None], tolerance=1e-14).point[0])


@cache
def modes(kind: Kind, n: int, censored: bool) -> Array:
    """α and β in each of the paper's replications."""
    plain = censored and kind == "spacings"
    size = min(n // 2, LONGEST_SPACINGS) if plain else n // 2 if censored else n
    sample = recovered(size, censored, FIRST_SEED)
    alpha = conditional_mode(sample, kind, 0, TRUTH, not plain)
    if censored or (n, kind) == (10, "likelihood"):
        return np.array([alpha, conditional_mode(sample, kind, 1, TRUTH, not plain)])
    sides = np.log(TRUTH)[:, None] + np.outer([0, 1], [1e-5, -1e-5])
    up, down = _height(sample, kind, True, None)(sides[..., None] + np.zeros(len(sample)))
    beta = TRUTH[1] + BETA_STEP * np.sign(up - down)
    if n == 10:
        beta[np.flatnonzero(up < down)[:STRAYS]] = STRAY_BETA
    return np.array([alpha, beta])


def _summary(estimates: Array, linex: bool = False) -> dict[tuple[str, str], float]:
    centre = np.log(np.exp(estimates).mean(axis=1)) if linex else estimates.mean(axis=1)
    bias = centre - TRUTH
    rmse = np.sqrt(((estimates - centre[:, None]) ** 2).mean(axis=1) + bias**2)
    found = {("total", "bias"): np.hypot(*bias), ("total", "rmse"): np.hypot(*rmse)}
    for measure, values in (("mean", centre), ("bias", bias), ("rmse", rmse)):
        found |= {(name, measure): x for name, x in zip(LAW.parameters, values, strict=True)}
    return {key: float(x) for key, x in found.items() if np.isfinite(x)}


def bayes_tables(rerun: Rerun) -> Values:
    values: Values = {}
    censored = rerun.settings["r"] != rerun.settings["n"]
    for method, rmse in product(ROWS, (False, True)):
        if matched := source(rerun.settings, method, rmse):
            found = _summary(modes(matched.kind, matched.n, censored), matched.linex)
            # A bias is a small difference, and is no more accurate than the mean.
            values |= {
                (method, target, measure): Value(x, numerical_error=2e-6 * abs(x) + 1e-7)
                for (target, measure), x in found.items()
                if rmse == (measure == "rmse")
            }
    return values


def stated_on_own_samples(rerun: Rerun) -> Values:
    """ML and MPS, wherever every one of the paper's samples has a finite estimate."""
    batch = Batch(LAW, recovered(int(rerun.settings["n"]), False, FIRST_SEED), rerun.case.targets)
    numbers: dict[tuple[str, str, str], float] = {}
    for kind in (MaximumLikelihood, MaximumSpacing):
        found = kind(intervals=(), use_limits=True).estimate(batch, rerun.rng)
        estimates = np.array([found[kind.method, name, "estimate"] for name in LAW.parameters])
        numbers |= {(kind.method, *key): x for key, x in _summary(estimates).items()}
    errors = numbers | {key: found.value for key, found in bayes_tables(rerun).items()}
    if reference := numbers.get(("mle", "total", "rmse")):
        for method in (m for m in ("mps", *ROWS) if (m, "total", "rmse") in errors):
            numbers[method, "total", "re"] = reference / errors[method, "total", "rmse"]
    return {
        key: Value(x, allowance=max(0.003, 0.005 * abs(x)), numerical_error=1e-5 * max(1, abs(x)))
        for key, x in numbers.items()
    }


def recovered_fit(rerun: Rerun) -> Values:
    return rerun.stated


def lamp_modes(rerun: Rerun) -> Values:
    (sample,) = rerun.samples()
    found = [conditional_mode(sample, "likelihood", i, LAMP_START).item() for i in (0, 1)]
    if rerun.settings["sample"] == "complete":
        found[1] = LAMP_START[1]
    pairs = zip(LAW.parameters, found, strict=True)
    return {("bayes-se", name, "estimate"): Value(mode) for name, mode in pairs}
