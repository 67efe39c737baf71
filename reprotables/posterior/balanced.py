"""The balanced form of any loss."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from reprotables.numerics.arrays import Array
from reprotables.posterior.losses import Expectations, Loss, check_losses
from reprotables.sizes import number, settle


@dataclass(frozen=True)
class Balanced(Loss):
    """`weight` times a loss from the ML estimate, and the rest times that loss from the truth.

    That is the same loss under a posterior with a share `weight` of its mass at the ML estimate.
    For squared error the estimate is weight * MLE + (1 - weight) * posterior mean.

    Args:
        loss: Any `Loss`.
        weight: A number from 0 to 1.
        name: The ending of its methods' names. By default, "balanced-" and that of `loss`.
    """

    loss: Loss
    weight: float
    name: str = ""

    def __post_init__(self) -> None:
        check_losses([self.loss], "Balanced")
        number("the weight of a balanced loss", self.weight, "from 0 to 1", lambda x: 0 <= x <= 1)
        settle(self, name=self.name or f"balanced-{self.loss.name}")

    def estimate(self, posterior: Expectations) -> Array:
        return self.loss.estimate(_Mixed(posterior, self.weight) if self.weight else posterior)


class _Mixed(Expectations):
    def __init__(self, posterior: Expectations, weight: float) -> None:
        self.posterior, self.weight, self.find_mle = posterior, weight, lambda: posterior.mle
        self.mean = weight * self.mle + (1 - weight) * posterior.mean

    def expect(self, function: Callable[[Array], Array]) -> Array:
        return self.weight * function(self.mle) + (1 - self.weight) * self.posterior.expect(
            function
        )

    def exponential_mean(self, c: float) -> Array:
        ends = np.array([self.mle, self.posterior.exponential_mean(c)])
        shares = np.array([[self.weight], [1 - self.weight]])
        return np.asarray(-special.logsumexp(-c * ends, axis=0, b=shares) / c)
