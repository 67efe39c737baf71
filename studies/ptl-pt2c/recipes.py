"""What the printed numbers of this paper were evidently computed from."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from reprotables import Complete, Estimator, Sample, Value, as_family
from reprotables.toolkit import (
    Array,
    Batch,
    Estimates,
    Kind,
    Rerun,
    Values,
    law_of,
    newton,
    objective,
    resampled,
)

LAW, TRUTH = as_family("power-topp-leone"), (3.0, 2.0)
X0, BETA_STEP, LAMP_START = 0.5, 4e-6, (4.0, 3.0)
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


def conditional_mode(
    sample: Sample, kind: Kind, index: int, start: tuple[float, float], x0: float
) -> Array:
    """The best value of one parameter under the prior 1/(αβ) times F(x0), the other held."""
    free = np.log(start)[:, None] + np.zeros(len(sample))
    problems = newton.holding(partial(_tilted, sample, kind, x0), 1 - index, free[1 - index])
    return np.exp(newton.climb(problems, free[index, None], tolerance=1e-9).point[0])


def _tilted(sample: Sample, kind: Kind, x0: float, which: Array | None) -> newton.Function:
    target = objective(LAW, sample if which is None else sample[which], kind)
    return lambda free: target(free) - free.sum(axis=0) + np.log(LAW.cdf(x0, *np.exp(free)))


class ConditionalModes(Estimator):
    """Draws its own complete samples; a censored design analyses them with one removal at each."""

    @property
    def point_methods(self) -> tuple[str, ...]:
        return ("conditional-modes",)

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        complete, found = batch.settings["r"] == batch.settings["n"], {}
        sources = (
            source(batch.settings, method, rmse) for method in ROWS for rmse in (False, True)
        )
        for kind, n in dict.fromkeys((found.kind, found.n) for found in sources if found):
            plan = Complete(n if complete else n // 2)
            sample = plan.draw(law_of(LAW, TRUTH), len(batch.sample), rng)
            sample = replace(sample, removed=sample.removed + (not complete))
            found[f"{kind}-{n}", "alpha", "estimate"] = conditional_mode(sample, kind, 0, TRUTH, X0)
            if complete and n >= 20:
                sides = np.log(TRUTH)[:, None] + np.outer([0, 1], [1e-5, -1e-5])
                up, down = _tilted(sample, kind, X0, None)(sides[..., None] + np.zeros(len(sample)))
                beta = TRUTH[1] + BETA_STEP * np.sign(up - down)
            else:
                beta = conditional_mode(sample, kind, 1, TRUTH, X0)
            found[f"{kind}-{n}", "beta", "estimate"] = beta
        return found


def _summary(estimates: Array, linex: bool, which: Array) -> dict[str, float]:
    chosen = estimates[:, which]
    centre = np.log(np.exp(chosen).mean(axis=1)) if linex else chosen.mean(axis=1)
    bias = centre - TRUTH
    rmse = np.sqrt(((chosen - centre[:, None]) ** 2).mean(axis=1) + bias**2)
    found = {"total bias": np.hypot(*bias), "total rmse": np.hypot(*rmse)}
    for measure, values in (("mean", centre), ("bias", bias), ("rmse", rmse)):
        found |= {f"{name} {measure}": x for name, x in zip(LAW.parameters, values, strict=True)}
    return found


def across_replications(rerun: Rerun) -> Values:
    values, summaries = {}, {}
    for method in ROWS:
        for rmse in (False, True):
            if not (matched := source(rerun.settings, method, rmse)):
                continue
            if matched not in summaries:
                keys = [
                    (f"{matched.kind}-{matched.n}", name, "estimate") for name in LAW.parameters
                ]
                estimates = np.array([rerun.estimates[key] for key in keys])
                statistics = partial(_summary, estimates, matched.linex)
                summaries[matched] = resampled(statistics, estimates.shape[1], rerun.rng)
            for name, value in summaries[matched].items():
                target, measure = name.split()
                if rmse == (measure == "rmse"):
                    values[method, target, measure] = value
    return values


def recovered_fit(rerun: Rerun) -> Values:
    return rerun.stated


def lamp_modes(rerun: Rerun) -> Values:
    (sample,) = rerun.samples()
    # F(1) = 1, so x0 just below 1 leaves the factor out.
    modes = [
        conditional_mode(sample, "likelihood", i, LAMP_START, 1 - 1e-12).item() for i in (0, 1)
    ]
    if rerun.settings["sample"] == "complete":
        modes[1] = LAMP_START[1]
    pairs = zip(LAW.parameters, modes, strict=True)
    return {("bayes-se", name, "estimate"): Value(mode) for name, mode in pairs}
