"""Mistakes that lie in the estimation itself, so that an estimator has to be run again."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.estimators.estimator import Batch, Estimates, Estimator
from reprotables.measures.of_data import summarise_dataset
from reprotables.measures.of_design import measure_design
from reprotables.mistakes.mistake import Mistake, estimator_of
from reprotables.results.cells import Cell
from reprotables.results.value import Values
from reprotables.sizes import settle
from reprotables.study.designs import Case
from reprotables.study.findings import Rerun


class Alteration(Mistake):
    """Subclass it to change the estimator, its samples, or both."""

    def applies(self, case: Case, estimator: Estimator, method: str) -> bool:
        raise NotImplementedError

    def estimator(self, stated: Estimator) -> Estimator:
        return stated

    def sample(self, batch: Batch, rng: np.random.Generator) -> Sample:
        return batch.sample

    def variants(self, case: Case, cell: Cell) -> Iterable[str]:
        stated = estimator_of(case, cell.method)
        return [""] if stated and self.applies(case, stated, cell.method) else []

    def methods(self, case: Case, cell: Cell, variant: str) -> set[str]:
        return set()

    def estimators(self, case: Case, cell: Cell) -> list[Estimator]:
        stated = estimator_of(case, cell.method)
        return [_Altered(self, self.estimator(stated))] if stated else []

    def values(self, rerun: Rerun, cells: Sequence[Cell], variant: str) -> Values:
        case, prefix = rerun.case, f"{self.name}:"
        run = list({e.methods: e for cell in cells for e in self.estimators(case, cell)}.values())
        if data := case.dataset:
            methods = [method for estimator in run for method in estimator.methods]
            found = summarise_dataset(
                case.family, data.sample, data.p_value, methods, rerun.estimates
            )
        else:
            truths = list(zip(case.targets, rerun.truth.values(), strict=True))
            wanted = [m for m in rerun.measures if m.name in {cell.measure for cell in cells}]
            measured = measure_design(case.family, truths, run, rerun.estimates, wanted)[0]
            found = {key: measurement.as_value() for key, measurement in measured.items()}
        return {(m.removeprefix(prefix), t, measure): x for (m, t, measure), x in found.items()}


@dataclass(frozen=True)
class _Altered(Estimator):
    """Its methods are named after the mistake, so that they stand beside the stated ones."""

    mistake: Alteration
    inner: Estimator

    def __post_init__(self) -> None:
        settle(self, random=self.inner.random, effort=self.inner.effort)

    def _named(self, methods: Iterable[str]) -> tuple[str, ...]:
        return tuple(f"{self.mistake.name}:{method}" for method in methods)

    @property
    def point_methods(self) -> tuple[str, ...]:
        return self._named(self.inner.point_methods)

    @property
    def interval_methods(self) -> tuple[str, ...]:
        return self._named(self.inner.interval_methods)

    @property
    def needs(self) -> str | None:
        return self.inner.needs

    def estimate(self, batch: Batch, rng: np.random.Generator) -> Estimates:
        found = self.inner.estimate(replace(batch, sample=self.mistake.sample(batch, rng)), rng)
        return {(f"{self.mistake.name}:{m}", t, field): x for (m, t, field), x in found.items()}
