"""Bounds that the stated posterior obeys on any data.

Let J bound the Fisher information in the marginal posterior of ln θ. Then no interval with 95% of
the mass has a ratio of limits below exp(3.85 / √J), and the variance of θ is at least mean² / J.
The bounds concern the exact posterior, which is what a converged chain gives.

For a unit write z = ln(β x^λ), t = e^z, w = -ln(1 - exp(-t)), r = t / (e^t - 1), k = r (t + r - 1).
"""

from collections.abc import Iterator
from functools import cache
from math import cos, exp, log1p, sqrt, tan

import numpy as np
from scipy.optimize import brentq

from reprotables import Breach
from reprotables.toolkit import Array, Cell, Paper

ALPHA_RATE, LINEX = 1.7, 0.25
Z = np.concatenate([-np.geomspace(1e8, 30, 300), np.linspace(-30, 6, 721)])
ALPHAS = np.geomspace(1e-7, 1e5, 600)


def least_length(level: float = 0.95) -> float:
    """In units of 1/√J. The extreme density is a squared cosine inside, and exponential outside."""
    angle = brentq(lambda x: cos(x) ** 2 / (1 + x * tan(x)) - (1 - level), 0, 1.57)
    return float(4 * angle * sqrt(angle * tan(angle) / (1 + angle * tan(angle))))


def unit_terms(z: Array) -> tuple[Array, Array, Array, Array]:
    """t, w, r and k."""
    t = np.exp(np.maximum(z, -40))
    r = t / np.expm1(t)
    return t, np.log1p(1 / np.expm1(t)) - np.minimum(z + 40, 0), r, r * (t + (r - 1))


@cache
def _curvatures() -> tuple[Array, Array, Array]:
    """By α: the most that a failure and a withdrawal add to β's information, and the priors' part.

    The information is at most the mean curvature along a direction that moves ln β by 1 and ln α by
    g. Multiples c and f of the two scores are added, which have mean zero. Any g, f and c >= 1 give
    a valid bound; these make it small.
    """
    (t, w, r, k), alpha = unit_terms(Z[:, None]), ALPHAS
    g, c, f, s = 0.6, 2.5, 0.4 * (1 + alpha), np.clip(alpha * w, 1e-140, None)
    p = 1 / np.expm1(np.minimum(s, 700))
    slope, bend = alpha * (g * w - r), alpha * (g * g * w - 2 * g * r + k)
    failure = t - k + bend + c * (1 - t + (alpha - 1) * r) + f * (1 - s)
    withdrawal = p * (1 + p) * slope**2 - p * (bend + c * alpha * r) + f * p * s
    prior = c + (ALPHA_RATE * g * g + 0.4) * alpha + f * (1 - ALPHA_RATE * alpha)
    return failure.max(axis=0), withdrawal[Z < 5].max(axis=0), prior


def most_information(target: str, n: int, m: int) -> float:
    """J, for any times and any removals."""
    if target == "alpha":  # given all else it is Gamma(n + 1), and mixing cannot add information
        return n + 1
    if target == "beta":
        failure, withdrawal, prior = _curvatures()
        return float(np.ceil(10 * np.max(m * failure + (n - m) * withdrawal + prior)) / 10)
    # Stretch λ, and every z about its mode. A test checks the inequality behind these constants.
    size = 1.3 * n + 5
    return (n + 2 + 2.2 * size + 0.02 * size**2) / 0.98


def least_ratio(information: float) -> float:
    return exp(least_length() / sqrt(information))


def highest_linex(mean: float, information: float) -> float:
    """Tilting by exp(-hθ) only raises the prior's rate, so the variance keeps its bound."""
    return information / LINEX * log1p(LINEX * mean / information)


def _information(paper: Paper, cell: Cell) -> float:
    settings = paper.cases[cell.design].settings
    return most_information(cell.target, int(settings["n"]), int(settings["m"]))


def intervals_are_wide_enough(paper: Paper) -> Iterator[Breach]:
    """The bound is linear in the limits, so their means obey it."""
    for cell in paper.by_place("hpd", "lower").values():
        if paper.cases[cell.design].plan and (upper := paper.beside(cell, measure="upper")):
            least = least_ratio(_information(paper, cell))
            if upper.high < least * paper.printed[cell].low:
                cells = [cell._replace(measure=name) for name in ("lower", "upper", "ail")]
                yield Breach(
                    cells, f"on any data the upper limit is {least:.2f} times the lower, or more"
                )


def linex_is_far_enough(paper: Paper) -> Iterator[Breach]:
    """The bound is concave in the mean, so the averages obey it."""
    for cell in paper.by_place("bayes-linex", "mean").values():
        if (mean := paper.beside(cell, method="bayes-se")) and mean.high > 0:
            highest = highest_linex(mean.high, _information(paper, cell))
            if paper.printed[cell].low > highest:
                reason = f"on any data a mean of {mean.text} has LINEX below {highest:.5g}"
                yield Breach([cell, cell._replace(method="bayes-se")], reason)
