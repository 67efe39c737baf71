"""What the printed numbers of this paper were evidently computed from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from reprotables.arrays import Array
from reprotables.inference import noise
from reprotables.inference.draws import summarise_draws
from reprotables.inference.estimator import Batch, Estimates, Estimator
from reprotables.inference.intervals import normal_quantile, shortest_window, standard_error
from reprotables.inference.maximise import maximise
from reprotables.inference.mcmc import SWEEPS, overwrite
from reprotables.inference.objective import ExponentiatedObjective, Objective, objective
from reprotables.inference.posterior import Request
from reprotables.lifetimes import InvertedExponentiatedRayleigh
from reprotables.simulation.as_run import averages, keyed, resampled, spread_interval
from reprotables.simulation.measures import over_runs
from reprotables.study.findings import Breach, Outcome, Paper, Value, Values

PRIOR = 1e-4
PROPOSAL_SD = 0.05
POOLED_PER_CHAIN = 125
BAYES = ("bayes-se", "bayes-linex-neg", "bayes-linex-pos")


def one_interval(outcome: Outcome) -> Values:
    values: Values = {}
    for target in outcome.case.true_values:
        estimates = outcome.estimates["mle", target, "estimate"]
        values |= keyed("wald", target, spread_interval(estimates, outcome.rng, floor=0))
    return values


class _RecycledScheme(ExponentiatedObjective):
    """With five more units withdrawn at the first time, this adds the 35th summand's +q."""

    def given(self, others: Array) -> Array:
        state = super().given(others)
        state[1] += state[2]  # the row of the unobserved failures holds q at the first time
        return state


def _likelihood(batch: Batch, dtype: type = np.float64) -> Objective:
    if batch.label.get("sample") != "2":
        return objective(batch.family, batch.sample, dtype=dtype)
    removed = batch.sample.removed.copy()
    removed[0], removed[-1] = removed[-1] + 1, 0
    sample = replace(batch.sample, removed=removed)
    return _RecycledScheme(InvertedExponentiatedRayleigh(), sample, "likelihood", dtype)


def recycled_fit(outcome: Outcome) -> Values:
    case, values = outcome.case, {}
    (sample,) = outcome.samples()
    maximum = maximise(_likelihood(Batch(case.family, sample, case.targets, label=case.settings)))
    for target in case.targets:
        estimate = target.value(case.family, maximum.parameters()).item()
        half = normal_quantile(0.95) * standard_error(maximum, target).item()
        values["mle", target.name, "estimate"] = Value(estimate)
        limits = {"lower": estimate - half, "upper": estimate + half, "length": 2 * half}
        values |= keyed("wald", target.name, {name: Value(x) for name, x in limits.items()})
    return values


@dataclass(frozen=True)
class MismatchedChain(Estimator):
    """A gamma draw of ϑ without the unobserved failures, then a Metropolis step in θ with them."""

    linex: float
    burn_in: int
    draws: int = 10_000
    random = True

    @property
    def point_methods(self) -> tuple[str, ...]:
        return tuple(f"chain-{method}" for method in BAYES)

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        free = self._run(batch, rng)
        level = 0.95 if "sample" in batch.label else None
        request = Request(batch.targets, [0, -self.linex, self.linex], level)
        summaries = summarise_draws(batch.family, free, request).targets
        pooled = batch.family.from_free(free[..., :: free.shape[-1] // POOLED_PER_CHAIN])
        found: Estimates = {}
        for target, summary in zip(batch.targets, summaries, strict=True):
            for method, estimate in zip(self.point_methods, summary.estimates, strict=True):
                found[method, target.name, "estimate"] = estimate.astype(float)
            found["chain", target.name, "draws"] = target.value(batch.family, pooled)
            for end, limit in zip(("lower", "upper"), summary.interval or (), strict=False):
                found["chain", target.name, end] = limit.astype(float)
        return found

    def _run(self, batch: Batch, rng: np.random.Generator) -> Array:
        likelihood, samples = _likelihood(batch, np.float32), len(batch.sample)
        theta = maximise(_likelihood(batch)).parameters()[1].astype(np.float32)[None]
        # Rows: θ, ln θ, then the likelihood's state, whose first entry is A(θ).
        held = np.concatenate([[theta, np.log(theta)], likelihood.given(np.log(theta)[None])])
        draws = np.empty((2, samples, self.draws), np.float32)
        for first in range(0, self.draws, SWEEPS):
            shape = (SWEEPS, 1, samples)
            gammas = rng.standard_gamma(batch.sample.rows + PRIOR, shape, np.float32)
            steps, thresholds = (
                PROPOSAL_SD * noise.normals(rng, shape),
                noise.log_uniforms(rng, shape),
            )
            path = np.empty((SWEEPS, 2, 1, samples), np.float32)
            for sweep in range(SWEEPS):
                log_shape = np.log(gammas[sweep] / (PRIOR + held[2]), out=path[sweep, 0])
                new = np.empty_like(held)
                np.log(np.add(held[0], steps[sweep], out=new[0]), out=new[1])  # NaN below 0
                new[2:] = likelihood.given(new[1:2])
                gain = likelihood.at(new[2:], log_shape) - likelihood.at(held[2:], log_shape)
                gain += (PRIOR - 1) * (new[1] - held[1]) - PRIOR * steps[sweep]
                overwrite(gain > thresholds[sweep], (held, new))
                path[sweep, 1] = held[1]
            draws[..., first : first + SWEEPS] = path[:, :, 0].transpose(1, 2, 0)
        return draws[..., self.burn_in :]


def chain_averages(outcome: Outcome) -> Values:
    values: Values = {}
    for method in BAYES:
        for target, truth in outcome.case.true_values.items():
            estimates = outcome.estimates[f"chain-{method}", target, "estimate"]
            values |= keyed(method, target, averages(estimates, truth))
    return values


def chain_on_data(outcome: Outcome) -> Values:
    values: Values = {}
    for target in (target.name for target in outcome.case.targets):
        for method in BAYES:
            runs = outcome.estimates[f"chain-{method}", target, "estimate"]
            values[method, target, "estimate"] = over_runs(runs)
        lower, upper = (outcome.estimates["chain", target, end] for end in ("lower", "upper"))
        limits = {"lower": lower, "upper": upper, "length": upper - lower}
        values |= keyed("hpd", target, {name: over_runs(runs) for name, runs in limits.items()})
    return values


def _pooled(draws: Array, rng: np.random.Generator) -> dict[str, Value]:
    """One shortest window of all chains' draws, with errors from resampling whole chains."""

    def statistics(chains: Array) -> dict[str, float]:
        pool = np.sort(draws[chains], axis=None)
        lower, upper = shortest_window(pool, 0.95)
        return {"ail": float(upper - lower), "cp": float(np.mean(pool <= upper))}

    return resampled(statistics, len(draws), rng, resamples=50)


def pooled_share(outcome: Outcome) -> Values:
    return {
        ("hpd", target, "cp"): _pooled(outcome.estimates["chain", target, "draws"], outcome.rng)[
            "cp"
        ]
        for target in outcome.case.true_values
    }


def pooled_length(outcome: Outcome) -> Values:
    values = {}
    for target in outcome.case.true_values:
        draws = outcome.estimates["chain", target, "draws"]
        lower, upper = shortest_window(
            np.sort(outcome.rng.choice(draws.ravel(), (200, 1000))), 0.95
        )
        pooled = _pooled(draws, outcome.rng)["ail"]
        error = np.hypot(pooled.mcse * (len(draws) / 1000) ** 0.5, np.std(upper - lower))
        values["hpd", target, "ail"] = replace(pooled, paper_mcse=float(error))
    return values


def repeats_ml_error(paper: Paper) -> Iterator[Breach]:
    """The two LINEX estimates bracket the posterior mean closely, and so do their MSEs."""
    for cell in paper.by_place("bayes-se", "mse").values():
        own = paper.printed[cell]
        ml, low, high = (paper.beside(cell, method=m) for m in ("mle", *BAYES[1:]))
        if ml and low and high and abs(own.value - ml.value) <= 1.5 * own.unit:
            gap = abs(low.value - high.value) + 2 * own.unit
            if min(abs(own.value - low.value), abs(own.value - high.value)) > gap:
                yield Breach([cell], f"it repeats the ML MSE; LINEX has {low.text} and {high.text}")


def has_no_variance(paper: Paper) -> Iterator[Breach]:
    """A LINEX estimate this close to the posterior mean cannot lose the variance of that mean."""
    for cell in paper.by_place("bayes-linex-pos", "mse").values():
        own, mean = paper.printed[cell], paper.beside(cell, measure="mean")
        if mean and (other := paper.beside(cell, method="bayes-linex-neg")):
            squared_bias = (mean.value - paper.truth(cell)) ** 2
            if abs(own.value - squared_bias) < 2 * own.unit and other.value > 2 * own.high:
                yield Breach(
                    [cell], f"it equals the squared bias; the other LINEX has {other.text}"
                )
