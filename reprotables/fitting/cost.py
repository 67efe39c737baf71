"""A forecast of how long a method will take, so that a long wait is announced."""

from timeit import repeat

import numpy as np

from reprotables.estimators.estimator import Batch
from reprotables.estimators.stochastic_em import MAX_COMPLETED, StochasticEM
from reprotables.fitting.bayesian import runs_chains
from reprotables.fitting.chains import chain_count
from reprotables.fitting.classical import sem_runs
from reprotables.fitting.settings import Settings
from reprotables.likelihood.objective import objective
from reprotables.likelihood.starts import starting_point
from reprotables.posterior.marginals import MOST_PARAMETERS, node_count


def expected_seconds(batch: Batch, settings: Settings) -> float:
    """Good to a factor of about three: counts of likelihood evaluations, times the cost of one."""
    family, sample, size = batch.family, batch.sample, len(batch.family.parameters)
    units, evaluations = float(sample.units[0]), 0.0
    if family.scan:
        evaluations += (1 + ("mps" in settings.methods)) * family.scan.points * 10 * size**2
    if "sem" in settings.methods and sample.failures[0] < units <= MAX_COMPLETED:
        completions = sem_runs(units) * StochasticEM.iterations * units / sample.rows
        evaluations += completions * (size + 1) * (size + 2) / 2
    if {"bayes", "lindley"} & set(settings.methods) and size <= MOST_PARAMETERS:
        evaluations += 4 * node_count(size, sample.rows) ** size
    if "bayes" in settings.methods and runs_chains(settings, sample.rows):
        evaluations += chain_count(sample.rows) * settings.chain.draws
    if "profile" in settings.confidence:
        evaluations += 300 * size**2 * (size + len(settings.functions))
    if settings.bootstrap:
        steps = family.scan.points if family.scan else 1
        evaluations += settings.bootstrap.resamples * steps * 3 * (size + 1) * (size + 2)
    if not evaluations:
        return 0.0
    target, count = objective(family, sample), max(3, 100_000 // sample.rows)
    points = np.repeat(starting_point(target)[:, None], count, axis=1)
    return evaluations * min(repeat(lambda: target.in_chart(points), number=1, repeat=3)) / count
