"""A paper's conclusions, as comparisons between quantities."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

from reprotables.errors import unknown
from reprotables.results.cells import Quantity


@dataclass(frozen=True)
class Ordering:
    """Holds when each of `smaller` is below each of `larger`."""

    smaller: tuple[Quantity, ...]
    larger: tuple[Quantity, ...]

    @property
    def pairs(self) -> list[tuple[Quantity, Quantity]]:
        return list(product(self.smaller, self.larger))


@dataclass(frozen=True)
class Claim:
    """A paper's conclusion, which `reprotables explain` tests on the printed and rerun numbers.

    Args:
        text: The conclusion in words.
        orderings: The comparisons that it makes, from `least`, `greatest`, `falls` or `rises`. Such
            lists can be added together. A table must hold every quantity in them.
        distance_from: If given, values are compared by their distance from it: a coverage from 95,
            or a bias from 0.

    Example:
        >>> errors = rt.quantities(["n=20", "n=40"], ["mle", "mps"], "shape", "mse")
        >>> claim = rt.Claim("The MSE falls with n", rt.falls(errors, along="n"))
    """

    text: str
    orderings: Sequence[Ordering]
    distance_from: float | None = None

    @property
    def pairs(self) -> list[tuple[Quantity, Quantity]]:
        return [pair for ordering in self.orderings for pair in ordering.pairs]


def _groups(
    among: Iterable[Quantity], dimension: str, ignoring: Sequence[str] = ()
) -> Iterable[dict[str, Quantity]]:
    """Quantities that differ in `dimension` alone."""
    groups: dict[tuple[tuple[str, str], ...], dict[str, Quantity]] = {}
    for quantity in among:
        rest = quantity.dimensions()
        if dimension not in rest:
            raise unknown(f"setting of {quantity.design}:", dimension, rest)
        level = rest.pop(dimension)
        key = tuple(item for item in rest.items() if item[0] not in ignoring)
        groups.setdefault(key, {})[level] = quantity
    return groups.values()


def least(among: Iterable[Quantity], **winner: object) -> list[Ordering]:
    """State that one level of a dimension has the least value, all else being equal.

    Args:
        among: The quantities to compare, from `quantities`.
        **winner: One keyword, with the level that is below the others, as `scheme="I"`. It is
            `method`, `target`, `measure` or a setting of the designs.

    Returns:
        The orderings for a `Claim`: one for each group of quantities that differ in that dimension
        alone, and that holds the winner and another.

    Example:
        >>> errors = rt.quantities(["n=20", "n=40"], ["mle", "mps", "lse"], "shape", "mse")
        >>> len(rt.least(errors, method="mps"))
        2
    """
    ((dimension, level),) = winner.items()
    return [
        Ordering((group.pop(str(level)),), tuple(group.values()))
        for group in _groups(among, dimension)
        if str(level) in group and len(group) > 1
    ]


def greatest(among: Iterable[Quantity], **winner: object) -> list[Ordering]:
    """State that one level of a dimension has the greatest value, all else being equal.

    Args:
        among: The quantities to compare, from `quantities`.
        **winner: One keyword, with the level that is above the others, as `method="mle"`.

    Returns:
        The orderings for a `Claim`: those of `least`, reversed.
    """
    return [Ordering(found.larger, found.smaller) for found in least(among, **winner)]


def falls(among: Iterable[Quantity], along: str, ignoring: Sequence[str] = ()) -> list[Ordering]:
    """State that each step up in a setting lowers the value, all else being equal.

    Args:
        among: The quantities to compare, from `quantities`.
        along: A setting of the designs whose levels are numbers, such as "n".
        ignoring: A list of the settings that follow it, and so need not be equal.

    Returns:
        The orderings for a `Claim`: one for each step from a level to the next.

    Example:
        >>> errors = rt.quantities(["n=20;m=10", "n=40;m=20", "n=80;m=40"], "mle", "shape", "mse")
        >>> len(rt.falls(errors, along="n", ignoring=["m"]))
        2
    """
    return [
        Ordering((group[after],), (group[before],))
        for group in _groups(among, along, ignoring)
        for before, after in pairwise(sorted(group, key=float))
    ]


def rises(among: Iterable[Quantity], along: str, ignoring: Sequence[str] = ()) -> list[Ordering]:
    """State that each step up in a setting raises the value, all else being equal.

    Args:
        among: The quantities to compare, from `quantities`.
        along: A setting of the designs whose levels are numbers, such as "n".
        ignoring: A list of the settings that follow it, and so need not be equal.

    Returns:
        The orderings for a `Claim`: those of `falls`, reversed.
    """
    return [Ordering(found.larger, found.smaller) for found in falls(among, along, ignoring)]
