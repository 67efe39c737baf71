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
    """The base class of targets: the functions of the parameters that are estimated.

    A subclass defines a `name` and `value`, and may define `check`. It can then serve any law. For
    a formula in the parameters of one law, `Derived` is shorter.

    Attributes:
        name: What tables call it: not the name of a parameter, "total" or "model".
        range: Its lowest and highest values, which set the scale that `log-wald` works on. Unless a
            subclass knows it, it is found by trying parameters of every size.
        of_law: Whether it depends on the law alone, and so has a value at a limit law too.

    Example:
        >>> class Spread(rt.Target):
        ...     name = "iqr"
        ...
        ...     def value(self, family, parameters):
        ...         return family.quantile(0.75, *parameters) - family.quantile(0.25, *parameters)
        >>> estimates = rt.fit([1, 2, 3], "exponential", targets=Spread()).estimates
        >>> estimates.query("target == 'iqr' and measure == 'estimate'").value.round(3).tolist()
        [2.197]
    """

    name: str
    range = _UNKNOWN
    of_law = False

    def value(self, family: Family, parameters: Sequence[Real]) -> Array:
        """Compute the target. Every subclass defines this.

        Args:
            family: The `Family` that is fitted.
            parameters: Its parameters in order, as numbers or as read-only arrays that broadcast.

        Returns:
            One number for each set of parameters, in their broadcast shape.
        """
        raise NotImplementedError(f"the target {self.name} must define value(family, parameters)")

    def check(self, family: Family) -> None:
        """Raise InputError if it does not suit the `family`. By default it suits any."""

    def for_family(self, family: Family) -> Self:
        """Itself, checked against the `family`, and with its range known."""
        self.check(family)
        if self.range != _UNKNOWN:
            return self
        settle(known := copy(self), range=_range_found(self, family))
        return known

    def unbounded(self, value: Array) -> Array:
        """Map a `value` onto the whole line, in order. A posterior is nearly symmetric there."""
        if self.range == CHANCE:  # a chance that has rounded to 1 keeps a finite score
            value = np.minimum(value, 1 - np.finfo(value.dtype).eps)
        return to_line(value, self.range)

    def bounded(self, score: Array) -> Array:
        """The value that has this `score`: the inverse of `unbounded`."""
        return from_line(score, self.range)

    def score(self, family: Family, free: Array) -> Array:
        """The unbounded value, from the coordinates `free` of the `family`.

        An override can make it hold where a parameter itself overflows.
        """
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
    """A target that is any function of the parameters, of either sign.

    The function is tried on parameters of every size. If it is never negative, `log-wald` works on
    its logarithm, and if it stays between 0 and 1, on its logit.

    Args:
        name: What tables call it: not the name of a parameter, "total" or "model".
        function: It takes the parameters in order, as read-only arrays, and returns a number for
            each set of them.

    Example:
        >>> rate = rt.Derived("rate", lambda scale: 1 / scale)
        >>> estimates = rt.fit([1, 2, 3], "exponential", targets=rate).estimates
        >>> estimates.query("target == 'rate' and measure == 'estimate'").value.round(3).tolist()
        [0.5]
    """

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
