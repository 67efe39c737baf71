"""One block of replications: its seeds, its samples and its estimates.

Every random stream is seeded by (seed, study, design, block, stream) alone. So a result does not
depend on the number of workers, their order, or what else is run.
"""

import hashlib
from collections.abc import Sequence

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.inference.estimator import Batch, Estimates
from reprotables.inference.information import law_of
from reprotables.simulation.hardware import shaken
from reprotables.simulation.schedule import Work
from reprotables.study.study import Study


def stream(seed: int, *names: object) -> np.random.Generator:
    digest = hashlib.sha256(repr((int(seed), *map(str, names))).encode()).digest()
    return np.random.Generator(np.random.SFC64(int.from_bytes(digest)))


def block_sample(study: Study, seed: int, work: Work, block: int) -> Sample:
    case = work.case
    if case.dataset:
        return case.dataset.sample
    assert case.plan
    rng = stream(seed, study.name, case.label, block, "data")
    with np.errstate(all="ignore"):
        # A whole block is always drawn, so more replications extend the same samples.
        sample = case.plan.draw(law_of(case.family, case.truth), work.block_size, rng)
    if not (np.isfinite(sample.times) & (sample.times > 0)).all():
        raise InputError(f"{case.label}: {case.family.name} gave times that are 0 or not finite")
    return sample[: work.size_of(block)]


def block_estimates(
    study: Study, seed: int, work: Work, block: int, names: Sequence[str], earlier: Estimates
) -> dict[str, Estimates]:
    """The estimates of each named estimator.

    On real data a random one is run many times, and any other once for each shake of the data.
    """
    case, sample = work.case, block_sample(study, seed, work, block)

    def batch_of(sample: Sample) -> Batch:
        return Batch(
            case.family, sample, case.targets, study.level, case.settings, earlier, case.truth
        )

    batch, found = batch_of(shaken(sample) if case.dataset else sample), {}
    for name in names:
        estimator = work.estimators[name]
        repeated = case.dataset and estimator.random
        given = batch_of(sample.repeated(work.replications)) if repeated else batch
        with np.errstate(all="ignore"):  # a failed fit is a NaN, which the measures count
            found[name] = estimator.estimate(
                given, stream(seed, study.name, case.label, block, name)
            )
    return found
