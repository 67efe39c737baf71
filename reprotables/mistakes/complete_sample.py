"""A sampler that forgets the censoring, and a likelihood that does not."""

from dataclasses import replace

import numpy as np

from reprotables.censoring.progressive import GeneralProgressive
from reprotables.censoring.sample import Sample
from reprotables.estimators.estimator import Batch, Estimator
from reprotables.lifetimes.family import law_of
from reprotables.mistakes.altered import Alteration
from reprotables.study.designs import Case


class CompleteSample(Alteration):
    name = "complete-sample"
    title = "The samples are complete ones, analysed as if they were censored"
    text = (
        "The numbers fit m independent lifetimes, sorted, to which the scheme's removals were "
        "attached afterwards. Real censored samples have earlier failures."
    )

    def applies(self, case: Case, estimator: Estimator, method: str) -> bool:
        return isinstance(case.plan, GeneralProgressive)

    def sample(self, batch: Batch, rng: np.random.Generator) -> Sample:
        plan = batch.plan
        assert isinstance(plan, GeneralProgressive)
        lifetimes = law_of(batch.family, batch.truth).lifetimes(plan.m, len(batch.sample), rng)
        return replace(batch.sample, times=np.sort(lifetimes, axis=0)[plan.r :])
