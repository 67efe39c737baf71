"""A paper's conclusions, as comparisons between quantities."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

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
    """With `distance_from`, values are compared by their distance from it (coverage from 95)."""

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
        level = rest.pop(dimension)
        key = tuple(item for item in rest.items() if item[0] not in ignoring)
        groups.setdefault(key, {})[level] = quantity
    return groups.values()


def least(among: Iterable[Quantity], **winner: object) -> list[Ordering]:
    """`least(mses, scheme="I")`: scheme I is below the other schemes, all else being equal."""
    ((dimension, level),) = winner.items()
    return [
        Ordering((group.pop(str(level)),), tuple(group.values()))
        for group in _groups(among, dimension)
        if str(level) in group and len(group) > 1
    ]


def greatest(among: Iterable[Quantity], **winner: object) -> list[Ordering]:
    return [Ordering(found.larger, found.smaller) for found in least(among, **winner)]


def falls(among: Iterable[Quantity], along: str, ignoring: Sequence[str] = ()) -> list[Ordering]:
    """Each step up in the setting `along` lowers the value. Settings that follow it are ignored."""
    return [
        Ordering((group[after],), (group[before],))
        for group in _groups(among, along, ignoring)
        for before, after in pairwise(sorted(group, key=float))
    ]


def rises(among: Iterable[Quantity], along: str, ignoring: Sequence[str] = ()) -> list[Ordering]:
    return [Ordering(found.larger, found.smaller) for found in falls(among, along, ignoring)]
