"""When single precision, which is about twice as fast, gives the same answers as double."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

import numpy as np

from reprotables.lifetimes.family import Family
from reprotables.numerics.arrays import Array
from reprotables.targets.target import Target


class Moments(Protocol):
    mean: Array
    sd: Array


Found = TypeVar("Found", bound=Moments)


class Points:
    """Draws or nodes in free coordinates, at which targets are evaluated."""

    def __init__(self, family: Family, free: Sequence[Array] | Array) -> None:
        self.family, self.free = family, free
        self.parameters = family.from_free(free)

    def summarised(self, target: Target, summarise: Callable[[Array], Found]) -> Found:
        """`summarise` of the target's values, in double precision if single cannot resolve them."""
        found = summarise(target.value(self.family, self.parameters))
        fits = (found.sd > 1e-15) & (found.sd < 1e15) & (found.sd > 1e-3 * np.abs(found.mean))
        if self.free[0].dtype == np.float32 and not fits.all():
            exact = self.family.from_free([np.asarray(x, float) for x in self.free])
            return summarise(target.value(self.family, exact))
        return found
