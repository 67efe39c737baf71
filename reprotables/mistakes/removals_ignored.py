"""A likelihood without the survivors."""

from dataclasses import replace

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.estimators.estimator import Batch, Estimator
from reprotables.mistakes.altered import Alteration
from reprotables.study.designs import Case


class RemovalsIgnored(Alteration):
    name = "removals-ignored"
    title = "The likelihood leaves out the withdrawn units"
    text = "The numbers fit the stated method on the observed failures, taken as a complete sample."

    def applies(self, case: Case, estimator: Estimator, method: str) -> bool:
        return True

    def sample(self, batch: Batch, rng: np.random.Generator) -> Sample:
        return replace(batch.sample, removed=0 * batch.sample.removed)
