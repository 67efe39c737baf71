"""When single precision, which is about twice as fast, gives the same answers as double."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

import numpy as np

from reprotables.lifetimes import is_built_in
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
        # A user's formulas were tried in single precision at the data, and nowhere else.
        self.is_single = free[0].dtype == np.float32 and is_built_in(family)
        self.parameters = family.from_free(free) if self.is_single else self._in_double()

    def _in_double(self) -> tuple[Array, ...]:
        return self.family.from_free([np.asarray(x, float) for x in self.free])

    def summarised(self, target: Target, summarise: Callable[[Array], Found]) -> Found:
        """`summarise` of the target's values, in double precision if single cannot resolve them."""
        found = summarise(target.value(self.family, self.parameters))
        fits = (found.sd > 1e-15) & (found.sd < 1e15) & (found.sd > 1e-3 * np.abs(found.mean))
        if self.is_single and not fits.all():
            return summarise(target.value(self.family, self._in_double()))
        return found
