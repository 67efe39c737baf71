"""The parts of the engine that the bundled recipes and identities are built from.

A simple recipe needs only the public names. These may change from one release to the next.
"""

from collections.abc import Callable
from typing import Any, Self

from reprotables.audit import identities
from reprotables.audit.printed_recipes import from_printed, spread_lengths
from reprotables.censoring.sample import Sample
from reprotables.estimators.estimator import Batch, Estimates
from reprotables.lifetimes.family import law_of
from reprotables.likelihood import goodness
from reprotables.likelihood.maximise import maximise
from reprotables.likelihood.objective import ExponentiatedObjective, Kind, Objective, objective
from reprotables.likelihood.wald import normal_quantile, standard_error
from reprotables.measures.resampling import (
    keyed,
    resampled,
    single_draw,
)
from reprotables.measures.statistic import over_runs
from reprotables.mistakes.one_interval import around_all
from reprotables.numerics import newton, noise
from reprotables.numerics.arrays import Array, overwrite, scratch, shortest_window
from reprotables.posterior.chains import SWEEPS
from reprotables.posterior.draws import summarise_draws
from reprotables.posterior.engine import Request
from reprotables.results.cells import CRAMER_RAO, Cell, settings_of
from reprotables.results.value import Values
from reprotables.study.designs import Case
from reprotables.study.findings import Rerun
from reprotables.study.paper import Paper, PrintedNumber

__all__ = [
    "CRAMER_RAO", "SWEEPS", "Array", "Batch", "Case", "Cell", "Estimates", "ExponentiatedObjective",
    "Kind", "Objective", "Paper", "PrintedNumber", "Request", "Rerun", "Values", "WithExtraTerm",
    "around_all", "from_printed", "goodness", "identities", "keyed", "law_of", "maximise", "newton",
    "noise", "normal_quantile", "objective", "over_runs", "overwrite", "resampled", "scratch",
    "settings_of", "shortest_window", "single_draw", "spread_lengths", "standard_error",
    "summarise_draws",
]  # fmt: skip


class WithExtraTerm(ExponentiatedObjective):
    """A log-likelihood plus `term(times, others)`, which must not involve the power.

    `others` holds the logarithms of the parameters after the first.
    """

    def __init__(
        self, family: Any, sample: Sample, term: Callable[[Array, Array], Array], dtype: Any
    ) -> None:
        super().__init__(family, sample, "likelihood", dtype)
        self.term = term

    def __getitem__(self, which: slice | Array) -> Self:
        return type(self)(self.family, self.sample[which], self.term, self.dtype)

    def given(self, others: Array) -> Array:
        state = super().given(others)
        state[1] += self.term(self.sample.times, others)
        return state
