"""The likelihood of a Weibull baseline in few logarithms and few calls, for the sake of chains.

With t = b x^shape and u = 1 - exp(-t), the baseline has q = -ln u. The product of the u would
underflow, but that of the t / u does not. With P its logarithm, over m failures,

    sum of q = P - m ln b - shape (sum of ln x)
    sum of ln|dq/dx| = P - (sum of t) + m ln|shape| + a constant

so only the rows at which units were censored need a logarithm of their own. A small q loses digits
in this form: check it against the general likelihood before use.
"""

import numpy as np
from numpy.typing import ArrayLike

from reprotables.censoring.sample import Sample
from reprotables.lifetimes.family import Exponentiated
from reprotables.likelihood.objective import Objective
from reprotables.numerics.arrays import Array, expm1, pieces

LARGEST_LOG_POWER = 7.0
"""The power multiplies the rounding in the sum of q. Far beyond this, that would trap a chain."""
_FACTORS = 24
"""Each is at most 1 + t, so this many overflow only where the power is beyond single precision."""
_TINY = np.float32(1e-18)
"""It keeps t above 0, where t / u is 1 anyway."""
_MOST_CENSORED_ROWS = 12
"""The work grows as their square."""


class ProductLikelihood:
    """At one point for each sample, in single precision, into arrays that the caller holds.

    A state's rows are C, -A and each -q, in the terms of `ExponentiatedObjective`. A height leaves
    out a constant, and `slopes` times the free coordinates.
    """

    def __init__(self, family: Exponentiated, sample: Sample) -> None:
        linear, curved = sample.unobserved[:, 0], sample.removed[:, 0]
        if family.powers_survival:
            linear, curved = curved, linear
        order = np.lexsort([curved, linear + curved > 0])  # rows with a failure alone come first
        linear, curved, rows = linear[order], curved[order], sample.rows
        plain = int(np.sum(linear + curved == 0))
        groups = pieces(plain, _FACTORS)
        # Rows: each t / u, their product in each group of plain rows, the sum of -t, and ln b.
        work = np.empty((rows + len(groups) + 2, len(sample)), np.float32)
        self.ratios, self.terms = work[:rows], work[plain:]
        self.groups = [(work[:plain][group], work[rows + i]) for i, group in enumerate(groups)]

        # The state is linear in each ln u = ln b + shape ln x - ln(t / u), and so in the terms.
        picked = np.flatnonzero(curved)[:, None] == np.arange(rows)
        of_log_u = np.vstack([0 * linear, 1 + linear, picked])
        in_c = np.eye(len(of_log_u), 1)
        of_logs = (in_c - of_log_u)[:, [*range(plain, rows), *[0] * len(groups)]]
        self.of_terms = _single(np.c_[of_logs, in_c, of_log_u.sum(axis=1)])
        log_x, self.powers = np.log(sample.times[order]), None
        if not isinstance(family.weibull_shape, str):
            log_x *= family.weibull_shape
            self.top = _single(log_x.max(axis=0))
            self.powers = _single(np.exp(log_x - self.top) + _TINY)
            self.total_power = self.powers.sum(axis=0)
        self.log_x, self.of_shape = _single(log_x), _single(of_log_u @ log_x)

        self.slopes = _single([rows, 0, rows][: len(family.parameters)])
        self.ones, self.weights = _single([1] * rows), _single([1, *curved[curved > 0]])
        # The last row with one censored unit stands for all of those, by another product.
        self.folded = max(1, int(np.sum(curved == 1)))
        self.weights[1 : self.folded] = 0
        self.state_rows, self.scaled = len(of_log_u), np.empty_like(self.of_shape[1:])

    def __call__(self, free: Array) -> Array:
        """Heights with their slopes, at points (parameters, points, samples)."""
        heights, state = np.empty(free.shape[1:], np.float32), np.empty_like(self.of_shape)
        for point, height in zip(free.swapaxes(0, 1), heights, strict=True):
            self.given(point[1], np.exp(point[2:]), state)
            self.at(state, np.exp(point[0]), height)
        return np.asarray(heights + np.tensordot(self.slopes, free, 1))

    def given(self, log_rate: Array, shape: Array, state: Array) -> None:
        """`shape` has one row, or none where the family fixes it."""
        minus_t, terms = self.ratios, self.terms
        if self.powers is None:
            np.multiply(self.log_x, shape, minus_t)
            minus_t += log_rate
            np.subtract(-_TINY, np.exp(minus_t, minus_t), minus_t)
            np.dot(self.ones, minus_t, terms[-2])
            offset = self.of_shape * shape
        else:
            minus_rate, offset = -_TINY - np.exp(log_rate + self.top), self.of_shape
            np.multiply(self.powers, minus_rate, minus_t)
            np.multiply(self.total_power, minus_rate, terms[-2])
        minus_t /= expm1(minus_t)
        for factors, product in self.groups:
            np.multiply.reduce(factors, out=product)
        np.log(logs := terms[:-2], logs)
        terms[-1] = log_rate
        np.dot(self.of_terms, terms, state)
        state += offset

    def at(self, state: Array, power: Array, height: Array) -> None:
        scaled, folded = np.multiply(state[1:], power, self.scaled), self.folded
        expm1(curved := scaled[1:], curved)
        if folded > 1:
            scaled[folded] = np.multiply.reduce(curved[:folded])
        np.log(np.abs(logs := scaled[folded:], logs), logs)
        np.dot(self.weights, scaled, height)
        height += state[0]


def product_likelihood(target: Objective) -> ProductLikelihood | None:
    """None unless the baseline is Weibull, each row has one failure, and all share their counts."""
    family, sample = target.family, target.sample
    if not isinstance(family, Exponentiated) or family.weibull_shape is None:
        return None
    censored = sample.removed + sample.unobserved
    few = censored.shape[1] == 1 and np.count_nonzero(censored) <= _MOST_CENSORED_ROWS
    is_plain = target.kind == "likelihood" and sample.within is None and (sample.failed == 1).all()
    return ProductLikelihood(family, sample) if few and is_plain else None


def _single(values: ArrayLike) -> Array:
    return np.ascontiguousarray(values, np.float32)
