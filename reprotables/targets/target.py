"""A target is a function of the parameters. Its range sets the scale that intervals work on."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from inspect import isfunction, signature
from math import inf
from typing import Self

import numpy as np

from reprotables.doors import ON_ARRAYS, trying
from reprotables.errors import InputError
from reprotables.guards import Extensible, call_own
from reprotables.lifetimes.family import Family
from reprotables.numerics.arrays import Array, Real
from reprotables.numerics.ranges import CHANCE, POSITIVE, WHOLE_LINE, Range, from_line, to_line
from reprotables.sizes import settle

_UNKNOWN: Range = (inf, -inf)


class Target(Extensible):
    """Subclass it with a `name` and a `value`."""

    name: str
    range = _UNKNOWN
    """Unless a subclass knows it, it is found by trying parameters of every size."""
    of_law = False
    """Whether it depends on the law alone, and so has a value at a limit law too."""

    def value(self, family: Family, parameters: Sequence[Real]) -> Array:
        raise NotImplementedError(f"the target {self.name} must define value(family, parameters)")

    def check(self, family: Family) -> None:
        """Raise InputError if it does not suit the family."""

    def for_family(self, family: Family) -> Self:
        """Itself, checked, and with its range known."""
        self.check(family)
        if self.range != _UNKNOWN:
            return self
        settle(known := copy(self), range=_range_found(self, family))
        return known

    def unbounded(self, value: Array) -> Array:
        """An increasing map onto the whole line, on which a posterior is nearly symmetric."""
        if self.range == CHANCE:  # a chance that has rounded to 1 keeps a finite score
            value = np.minimum(value, 1 - np.finfo(value.dtype).eps)
        return to_line(value, self.range)

    def bounded(self, score: Array) -> Array:
        return from_line(score, self.range)

    def score(self, family: Family, free: Array) -> Array:
        """The unbounded value from free coordinates, which may hold where a parameter overflows."""
        score = self.unbounded(self.value(family, family.from_free(free)))
        return np.where(family.out_of_range(free).any(axis=0), np.nan, score)


@dataclass(frozen=True)
class Parameter(Target):
    name: str
    range: Range = POSITIVE

    def value(self, family: Family, parameters: Sequence[Real]) -> Array:
        return np.asarray(parameters[family.parameters.index(self.name)])

    def score(self, family: Family, free: Array) -> Array:
        return np.asarray(free[family.parameters.index(self.name)])


@dataclass(frozen=True)
class Derived(Target):
    """A `function` of the parameters in order, of either sign."""

    name: str
    function: Callable[..., Real]

    def check(self, family: Family) -> None:
        names = tuple(signature(self.function).parameters) if isfunction(self.function) else ()
        if set(names) == set(family.parameters) and names != tuple(family.parameters):
            raise InputError(
                f"the target {self.name} takes {', '.join(names)}, but is given the parameters "
                f"in the order {', '.join(family.parameters)}"
            )

    def value(self, family: Family, parameters: Sequence[Real]) -> Array:
        # Chains hold single precision, which a user's formula may not survive.
        given = (np.asarray(x, float) for x in parameters)
        return np.asarray(call_own(f"the target {self.name}", self.function, *given), float)


def _range_found(target: Target, family: Family) -> Range:
    rng, shape = np.random.default_rng(0), (len(family.parameters), 50, 80)
    free = rng.normal(size=shape) * rng.choice([0.5, 2.0, 6.0, 40.0], shape)
    is_real = np.array([ends == WHOLE_LINE for ends in family.parameter_ends])
    free = np.where(is_real[:, None, None], np.sinh(free), free)
    takes = f"It takes {', '.join(family.parameters)}. {ON_ARRAYS}"
    with trying(f"the target {target.name}", takes):
        values = np.asarray(target.value(family, family.from_free(free)), float)
    if values.shape != shape[1:] or not np.isfinite(values).any():
        raise InputError(
            f"the target {target.name} must return one number for each set of parameters: use "
            "at least one of them, and do not sum"
        )
    if (values < 0).any():
        return WHOLE_LINE
    return POSITIVE if (values > 1).any() else CHANCE
