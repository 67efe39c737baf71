"""A posterior by several Metropolis chains, with the diagnostics of their mixing."""

from dataclasses import replace

import numpy as np

from reprotables.estimators.estimator import Batch
from reprotables.fitting.analysis import ChainReport, Mixing
from reprotables.fitting.settings import Settings
from reprotables.numerics.arrays import Array
from reprotables.posterior.density import Posterior
from reprotables.posterior.draws import summarise_draws
from reprotables.posterior.engine import Request
from reprotables.posterior.marginals import Marginal
from reprotables.posterior.propriety import MANY_ROWS


def chain_count(rows: int) -> int:
    """On a small sample, eight chains in a batch cost little more than one."""
    return 8 if rows <= MANY_ROWS else 2


def sample_posterior(
    batch: Batch, posterior: Posterior, settings: Settings
) -> tuple[dict[str, Marginal], ChainReport]:
    family, count, chain = batch.family, chain_count(batch.sample.rows), settings.chain
    run = chain.run(posterior[np.zeros(count, dtype=int)], settings.random_stream("bayes"))
    pooled = run.draws.reshape(len(family.parameters), 1, -1)
    request = Request(batch.targets, settings.losses, settings.level, mle=batch.mle)
    by_kind = {
        kind: summarise_draws(family, pooled, replace(request, equal_tails=kind != "hpd")).targets
        for kind in settings.credible
    }
    marginals, mixing = {}, {}
    for index, target in enumerate(batch.targets):
        summary = by_kind[settings.credible[0]][index]
        ends = {kind: np.ravel(found[index].interval or ()) for kind, found in by_kind.items()}
        estimates, sd = [float(x[0]) for x in summary.estimates], float(summary.sd[0])
        intervals = {kind: (float(lower), float(upper)) for kind, (lower, upper) in ends.items()}
        marginals[target.name] = Marginal(estimates[0], sd, estimates, intervals)
        size, r_hat = mixing_of(target.value(family, family.from_free(run.draws)))
        mixing[target.name] = Mixing(size, r_hat, estimates[0], float(sd / np.sqrt(size)))
    acceptance = float(run.acceptance.mean())
    return marginals, ChainReport(count, chain.draws, chain.burn_in, acceptance, mixing)


def mixing_of(draws: Array) -> tuple[float, float]:
    """The effective size and split R-hat of (chains, draws), as in Gelman et al., BDA3, ch. 11."""
    length = draws.shape[1] // 2
    halves = draws[:, : 2 * length].reshape(-1, length)
    halves = (halves - halves.mean()) / np.ptp(halves)
    means = halves.mean(axis=1, keepdims=True)
    power = np.abs(np.fft.rfft(halves - means, 2 * length)) ** 2
    covariance = np.fft.irfft(power.mean(axis=0))[:length] / length
    within, total = covariance[0] * length / (length - 1), covariance[0] + means.var(ddof=1)
    correlation = 1 - (within - covariance) / total
    pairs = correlation[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    # Geyer's rule: true sums of neighbouring pairs are positive and decreasing.
    time = 2 * np.maximum(np.minimum.accumulate(pairs), 0).sum() - 1
    return float(halves.size / np.maximum(time, 1)), float(np.sqrt(total / within))
