"""What the printed numbers of this paper were evidently computed from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from reprotables import Breach, Estimator, Linex, SquaredError, Value, as_family
from reprotables.toolkit import (
    SWEEPS,
    Array,
    Batch,
    Estimates,
    ExponentiatedObjective,
    Paper,
    Request,
    Rerun,
    Values,
    WithExtraTerm,
    keyed,
    maximise,
    noise,
    normal_quantile,
    over_runs,
    overwrite,
    resampled,
    scratch,
    shortest_window,
    standard_error,
    summarise_draws,
)

LAW: Any = as_family("inverted-exponentiated-rayleigh")
PRIOR = 1e-4
PROPOSAL_SD = 0.05
POOLED_PER_CHAIN = 125
BAYES = ("bayes-se", "bayes-linex-neg", "bayes-linex-pos")


def _last_summand(times: Array, log_theta: Array) -> Array:
    """With five more units withdrawn at the first time, the 35th summand adds -ln S^(1/ϑ) there."""
    return LAW.cumulative_hazard_free(times[0], np.stack([0 * log_theta[0], log_theta[0]]))


def _likelihood(batch: Batch, dtype: type = np.float64) -> ExponentiatedObjective:
    if batch.settings.get("sample") != "2":
        return ExponentiatedObjective(LAW, batch.sample, "likelihood", dtype)
    removed = batch.sample.removed.copy()
    removed[0], removed[-1] = removed[-1] + 1, 0
    sample = replace(batch.sample, removed=removed)
    return WithExtraTerm(LAW, sample, _last_summand, dtype)


def recycled_fit(rerun: Rerun) -> Values:
    case, values = rerun.case, {}
    (sample,) = rerun.samples()
    maximum = maximise(
        _likelihood(Batch(case.family, sample, case.targets, settings=case.settings))
    )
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
        level = 0.95 if "sample" in batch.settings else None
        request = Request(
            batch.targets, [SquaredError(), Linex(-self.linex), Linex(self.linex)], level
        )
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
        maximum = maximise(_likelihood(batch)) if batch.is_data else batch.maximum()
        theta = maximum.parameters()[1].astype(np.float32)[None]
        # Rows: θ, ln θ, then what the likelihood keeps of θ.
        held = np.concatenate([[theta, np.log(theta)], likelihood.given(np.log(theta)[None])])
        draws = scratch((2, samples, self.draws), np.float32)
        for first in range(0, self.draws, SWEEPS):
            shape = (SWEEPS, 1, samples)
            gammas = rng.standard_gamma(batch.sample.rows + PRIOR, shape, np.float32)
            steps, thresholds = (
                PROPOSAL_SD * noise.normals(rng, shape),
                noise.log_uniforms(rng, shape),
            )
            thresholds += PRIOR * steps  # the prior's rate
            path, new = np.empty((SWEEPS, 2, 1, samples), np.float32), np.empty_like(held)
            for sweep in range(SWEEPS):
                rate = PRIOR + likelihood.rate_of_power(held[2:])
                log_shape = np.log(gammas[sweep] / rate, out=path[sweep, 0])
                np.log(np.add(held[0], steps[sweep], out=new[0]), out=new[1])  # NaN below 0
                new[2:] = likelihood.given(new[1:2])
                gain = likelihood.at(new[2:], log_shape) - likelihood.at(held[2:], log_shape)
                gain += (PRIOR - 1) * (new[1] - held[1])
                overwrite(gain > thresholds[sweep], held, new)
                path[sweep, 1] = held[1]
            draws[..., first : first + SWEEPS] = path[:, :, 0].transpose(1, 2, 0)
        return draws[..., self.burn_in :]


def chain_averages(rerun: Rerun) -> Values:
    values: Values = {}
    for method in BAYES:
        for target in rerun.truth:
            estimates = rerun.estimates[f"chain-{method}", target, "estimate"]
            values |= rerun.summarise(method, target, estimate=estimates)
    return values


def chain_on_data(rerun: Rerun) -> Values:
    values: Values = {}
    for target in (target.name for target in rerun.case.targets):
        for method in BAYES:
            runs = rerun.estimates[f"chain-{method}", target, "estimate"]
            values[method, target, "estimate"] = over_runs(runs)
        lower, upper = (rerun.estimates["chain", target, end] for end in ("lower", "upper"))
        limits = {"lower": lower, "upper": upper, "length": upper - lower}
        values |= keyed("hpd", target, {name: over_runs(runs) for name, runs in limits.items()})
    return values


def _pooled(draws: Array) -> dict[str, Value]:
    """One shortest window of all chains' draws, with errors from resampling whole chains."""
    return _pooled_once(draws.astype(np.float32).tobytes(), len(draws))


@lru_cache(maxsize=4)  # F8 and F9 ask for the same four targets
def _pooled_once(packed: bytes, count: int) -> dict[str, Value]:
    draws = np.frombuffer(packed, np.float32).reshape(count, -1)
    # Only the two tails can hold an end of the window.
    below, beyond = np.quantile(draws, [1 / 8, 7 / 8])
    tails = [np.flatnonzero(chosen) for chosen in (draws < below, draws > beyond)]
    tails = [places[np.argsort(draws.take(places))] for places in tails]
    ends = [(draws.take(places), places // draws.shape[1]) for places in tails]

    def statistics(chains: Array) -> dict[str, float]:
        repeats = np.bincount(chains, minlength=count)
        low, high = (np.repeat(values, repeats[chain]) for values, chain in ends)
        if (outside := draws.size - int(0.95 * draws.size + 1e-9)) > min(len(low), len(high)):
            low = high = np.sort(draws[chains], axis=None)  # a few chains, far apart
        lengths = high[-outside:] - low[:outside]
        above = np.sum(high > high[np.argmin(lengths) - outside])
        return {"ail": float(lengths.min()), "cp": 1 - above / draws.size}

    # The chains are in random order already, so every design can resample the same places.
    return resampled(statistics, count, np.random.default_rng(0), resamples=50)


def pooled_share(rerun: Rerun) -> Values:
    draws = {target: rerun.estimates["chain", target, "draws"] for target in rerun.truth}
    return {("hpd", target, "cp"): _pooled(x)["cp"] for target, x in draws.items()}


def pooled_length(rerun: Rerun) -> Values:
    values = {}
    for target in rerun.truth:
        draws = rerun.estimates["chain", target, "draws"]
        few = np.sort(rerun.rng.choice(draws.ravel(), (200, 1000)))
        lower, upper = shortest_window(few, 0.95)
        pooled = _pooled(draws)["ail"]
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
