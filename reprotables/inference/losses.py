"""Loss functions. Under LINEX with constant c the estimate is -ln E[exp(-c g)] / c."""

from dataclasses import dataclass
from math import isfinite

from reprotables.sizes import number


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
        wanted = "a finite number other than 0 (0 is squared error)"
        number("the LINEX constant", self.constant, wanted, lambda x: isfinite(x) and x != 0)


Loss = SquaredError | Linex
