"""The LINEX loss is written with either sign of its constant."""

from dataclasses import replace
from typing import Any

from reprotables.doors import is_own
from reprotables.estimators.estimator import Estimator
from reprotables.mistakes.altered import Alteration
from reprotables.posterior.balanced import Balanced
from reprotables.posterior.losses import Linex, Loss
from reprotables.study.designs import Case


class LinexSign(Alteration):
    name = "linex-sign"
    title = "The LINEX constant has the other sign"
    text = "The numbers fit the stated posterior under the LINEX loss with its constant negated."

    def applies(self, case: Case, estimator: Estimator, method: str) -> bool:
        losses = () if is_own(estimator, Estimator) else getattr(estimator, "losses", ())
        pairs = zip(estimator.point_methods, losses, strict=False)
        return any(name == method and _negated(loss) != loss for name, loss in pairs)

    def estimator(self, stated: Any) -> Estimator:
        return replace(stated, losses=list(map(_negated, stated.losses)))


def _negated(loss: Loss) -> Loss:
    if isinstance(loss, Balanced):
        return replace(loss, loss=_negated(loss.loss))
    return replace(loss, constant=-loss.constant) if isinstance(loss, Linex) else loss
