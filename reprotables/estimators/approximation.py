"""What the approximations to a posterior expectation share."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

from reprotables.estimators.estimator import Batch, Estimates, Estimator
from reprotables.lifetimes.family import Family
from reprotables.likelihood.objective import Kind, check_kind, unsuited
from reprotables.posterior.factors import Priors, priors_for
from reprotables.posterior.losses import Expectations, Loss, SquaredError, method_names
from reprotables.targets.target import Target


@dataclass(frozen=True)
class Approximation(Estimator):
    """Its methods are `NAME-se`, or `NAME-TAG-se`, and so on for each loss."""

    prior: Priors
    losses: Sequence[Loss] = (SquaredError(),)
    _: KW_ONLY
    objective: Kind = "likelihood"
    tag: str = ""
    name: ClassVar[str]

    @property
    def point_methods(self) -> tuple[str, ...]:
        return method_names(self.name, self.tag, self.losses)

    def check(self, family: Family) -> None:
        check_kind(self.objective)
        priors_for(family, self.prior)

    def cannot_use(self, batch: Batch) -> str:
        return unsuited(self.objective, batch.sample)

    def under_each_loss(self, target: Target, posterior: Expectations) -> Estimates:
        pairs = zip(self.point_methods, self.losses, strict=True)
        return {
            (method, target.name, "estimate"): loss.estimate(posterior) for method, loss in pairs
        }
