"""A forecast of how long a method will take, so that a long wait is announced."""

from time import perf_counter

import numpy as np

from reprotables.fitting.bayesian import runs_chains
from reprotables.fitting.chains import chain_count
from reprotables.fitting.classical import sem_runs
from reprotables.fitting.integration import MOST_PARAMETERS, node_count
from reprotables.fitting.settings import Settings
from reprotables.inference.estimator import Batch
from reprotables.inference.stochastic_em import MAX_UNITS, StochasticEM


def expected_seconds(batch: Batch, settings: Settings) -> float:
    """Good to a factor of about three: counts of likelihood evaluations, times the cost of one."""
    sample, size, maximum = batch.sample, len(batch.family.parameters), batch.maximum()
    units, evaluations = float(sample.units[0]), 0.0
    if "sem" in settings.methods and sample.failures[0] < units <= MAX_UNITS:
        completions = sem_runs(units) * StochasticEM.iterations * units / sample.rows
        evaluations += completions * 2 * (size + 1) * (size + 2)
    if {"bayes", "lindley"} & set(settings.methods) and size <= MOST_PARAMETERS:
        evaluations += 4 * node_count(size, sample.rows) ** size
    if "bayes" in settings.methods and runs_chains(settings, sample.rows):
        evaluations += chain_count(sample.rows) * settings.chain.draws
    if "profile" in settings.confidence:
        evaluations += 600 * size * (size - 1)
    if not evaluations:
        return 0.0
    count = max(4, 100_000 // sample.rows)
    began = perf_counter()
    maximum.objective.in_chart(np.repeat(maximum.peak.point[:, None], count, axis=1))
    return evaluations * (perf_counter() - began) / count
