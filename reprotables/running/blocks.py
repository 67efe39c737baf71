"""One block of replications: its seeds, its samples and its estimates.

Every random stream is seeded by (seed, study, design, block, stream) alone. So a result does not
depend on the number of workers, their order, or what else is run.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reprotables.censoring.plan import check_ends
from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.estimators.check import estimates_of
from reprotables.estimators.estimator import Estimates
from reprotables.lifetimes.family import law_of
from reprotables.results.hardware import shaken
from reprotables.running.schedule import Schedule
from reprotables.study.study import Study


def stream(seed: int, *names: object) -> np.random.Generator:
    digest = hashlib.sha256(repr((int(seed), *map(str, names))).encode()).digest()
    return np.random.Generator(np.random.SFC64(int.from_bytes(digest)))


def block_sample(study: Study, seed: int, schedule: Schedule, block: int) -> Sample:
    case = schedule.case
    if case.dataset:
        return case.dataset.sample
    assert case.plan
    rng = stream(seed, study.name, case.label, block, "data")
    with np.errstate(all="ignore"):
        # A whole block is always drawn, so more replications extend the same samples.
        sample = case.plan.draw(law_of(case.family, case.truth), schedule.block_size, rng)
    if not (sample.times > 0).all():
        raise InputError(f"{case.label}: {case.family.name} gave times that are 0 or not finite")
    check_ends(case.plan, sample := sample[: schedule.size_of(block)])
    return sample


def block_estimates(
    study: Study,
    seed: int,
    schedule: Schedule,
    block: int,
    names: Sequence[str],
    earlier: Estimates,
) -> dict[str, Estimates]:
    """The estimates of each named estimator.

    On real data a random one is run many times, and any other once for each shake of the data.
    """
    case, sample = schedule.case, block_sample(study, seed, schedule, block)

    batch, found = case.batch(shaken(sample) if case.dataset else sample, study.level, earlier), {}
    for name in names:
        estimator, given = schedule.estimators[name], batch
        if case.dataset and estimator.random:
            given = replace(batch, sample=sample.repeated(schedule.replications))
        rng = stream(seed, study.name, case.label, block, name)
        found[name] = estimates_of(estimator, given, rng)
    return found
