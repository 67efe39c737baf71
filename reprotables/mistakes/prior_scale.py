"""A gamma law's rate given to a program that expects its scale, or the reverse."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from reprotables.estimators.approximation import Approximation
from reprotables.estimators.bayes import Bayes
from reprotables.estimators.estimator import Estimator
from reprotables.mistakes.altered import Alteration
from reprotables.posterior.priors import Gamma
from reprotables.study.designs import Case


class PriorScale(Alteration):
    name = "prior-scale"
    title = "The gamma priors have rate and scale exchanged"
    text = "The numbers fit the stated method with each gamma prior's rate inverted."

    def applies(self, case: Case, estimator: Estimator, method: str) -> bool:
        return self.estimator(estimator) != estimator

    def estimator(self, stated: Estimator) -> Estimator:
        if not isinstance(stated, Bayes | Approximation):
            return stated
        if isinstance(prior := stated.prior, Mapping):
            return replace(stated, prior={name: _inverted(x) for name, x in prior.items()})
        return replace(stated, prior=_inverted(prior))


def _inverted(prior: Any) -> Any:
    return replace(prior, rate=1 / prior.rate) if isinstance(prior, Gamma) and prior.rate else prior
