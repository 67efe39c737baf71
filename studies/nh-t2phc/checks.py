"""Tests of this paper's printed numbers against each other."""

from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from reprotables import Breach, Value
from reprotables.toolkit import Array, Cell, Paper, identities, normal_quantile

from walk import LINEX


def linex_is_below_mean(paper: Paper) -> Iterator[Breach]:
    """The other targets fix the constant's sign, so the LINEX cell takes the blame."""
    for breach in identities.linex_side("bayes-se", "bayes-linex", LINEX)(paper):
        if paper.cases[breach.cells[0].design].plan:
            yield Breach(breach.cells[:1], breach.reason, breach.cells[1:])


def linex_has_smaller_square(paper: Paper) -> Iterator[Breach]:
    """LINEX lies between 0 and the posterior mean, so its mean square cannot be the larger."""
    for cell in paper.by_place("bayes-linex", "mse").values():
        keys = product(("bayes-linex", "bayes-se"), ("mse", "mean"))
        cells = [cell._replace(method=method, measure=measure) for method, measure in keys]
        if all(each in paper.printed for each in cells):
            (mse, mean, plain_mse, plain), truth = (
                map(paper.printed.__getitem__, cells),
                paper.truth(cell),
            )
            own, other = mse.low + 2 * truth * mean.low, plain_mse.high + 2 * truth * plain.high
            if own > other and mean.low <= plain.high:
                squares = f"{own - truth**2:.5g} under LINEX, and only {other - truth**2:.5g}"
                yield Breach(cells, f"the mean square is {squares} under squared error")


def implied_counts(paper: Paper, length: Cell) -> Array:
    """The numbers of estimates with which the rule of F3 gives a printed length."""
    table_1 = {"table": "1a", "method": "mle"}
    mean, mse = (paper.beside(length, **table_1, measure=name) for name in ("mean", "mse"))
    if not mean or not mse:
        return np.empty(0)
    counts, own = np.arange(100, 1001), paper.printed[length]
    means, errors = np.array([[mean.low], [mean.high]]), np.array([[[mse.low]], [[mse.high]]])
    with np.errstate(all="ignore"):
        variance = (errors - (means - paper.truth(length)) ** 2) * counts / (counts - 1)
        half = normal_quantile(0.95) * np.sqrt(variance)
        lengths = (half + np.minimum(means, half)).reshape(4, -1)
    return counts[(lengths.min(axis=0) <= own.high) & (lengths.max(axis=0) >= own.low)]


def count_separate_trims(paper: Paper, _: Mapping[Cell, Value]) -> str:
    pairs = [
        [implied_counts(paper, each) for each in (cell, other)]
        for (_, target), cell in paper.by_place("wald", "ail").items()
        if target == "alpha" and (other := cell._replace(target="lambda")) in paper.printed
    ]
    apart = sum(bool(a.size and b.size and not np.intersect1d(a, b).size) for a, b in pairs)
    return f"In {apart} of {len(pairs)} designs no one count of estimates suits both α and λ."


def count_unequal_lengths(paper: Paper, _: Mapping[Cell, Value]) -> str:
    pairs = [
        (paper.printed[cell], other)
        for cell in paper.by_place("hpd-se", "ail").values()
        if (other := paper.beside(cell, method="hpd-linex"))
    ]
    unequal = sum(abs(a.value - b.value) > a.unit for a, b in pairs)
    return f"The two HPD lengths differ in {unequal} of {len(pairs)} pairs."
