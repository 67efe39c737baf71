"""Loss functions. Under LINEX with constant c the estimate is -ln E[exp(-c g)] / c."""

from dataclasses import dataclass

import numpy as np

from reprotables.errors import InputError


@dataclass(frozen=True)
class SquaredError:
    """The estimate is the posterior mean."""

    name: str = "se"
    constant = 0.0


@dataclass(frozen=True)
class Linex:
    """A positive `constant` makes overestimates the costlier."""

    constant: float
    name: str = "linex"

    def __post_init__(self) -> None:
        if self.constant == 0 or not np.isfinite(self.constant):
            raise InputError("the LINEX constant must be finite and not 0 (0 is squared error)")


Loss = SquaredError | Linex
