"""Seeded samples of one law under one plan, and an estimator's answers on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

import reprotables as rt
from reprotables.estimators.check import estimates_of
from reprotables.estimators.estimator import DIAGNOSTIC, SLIDE, Batch
from reprotables.flags import SLOW_MIXING
from reprotables.lifetimes.family import law_of
from reprotables.likelihood.information import cramer_rao
from reprotables.numerics.arrays import Array
from reprotables.targets import as_targets

from battery.listed import ESTIMATORS, PLANS, TARGETS, Subject

Key = tuple[str, str, str]
COPIES = 12
"""A random estimator gets each sample this many times, which measures its own error."""
_ERRORS = 6.0
"""How many of those errors two answers may differ by. The battery makes very many comparisons."""


@dataclass(frozen=True)
class Answers:
    """By method, target and field: a value for each sample, and its Monte Carlo error."""

    values: dict[Key, Array]
    errors: dict[Key, Array]
    flags: dict[Key, Array]

    def __getitem__(self, which: slice) -> "Answers":
        return Answers(*({k: x[which] for k, x in part.items()} for part in vars(self).values()))


@dataclass(frozen=True)
class Trial:
    subject: Subject
    plan_name: str
    samples: int
    target_names: Sequence[str] = tuple(TARGETS)
    estimator_names: Sequence[str] = tuple(ESTIMATORS)
    seed: int = 0

    def __str__(self) -> str:
        return f"{self.subject.family.name}, {self.plan_name}"

    @cached_property
    def plan(self) -> rt.Plan:
        return PLANS[self.plan_name](self.subject.time_at)

    @cached_property
    def sample(self) -> rt.Sample:
        law = law_of(self.subject.family, self.subject.truth)
        with np.errstate(all="ignore"):
            return self.plan.draw(law, self.samples, np.random.default_rng(self.seed))

    @cached_property
    def targets(self) -> tuple[rt.Target, ...]:
        family = self.subject.family
        functions = [TARGETS[name](self.subject.time_at) for name in self.target_names]
        return as_targets(family, [*family.parameters, *functions])

    @cached_property
    def truths(self) -> dict[str, float]:
        return {
            t.name: float(t.value(self.subject.family, self.subject.truth)) for t in self.targets
        }

    @cached_property
    def yardsticks(self) -> dict[str, float]:
        """Each target's standard error at the truth, in which differences are judged."""
        bounds = cramer_rao(self.subject.family, self.subject.truth, rt.Complete(40), self.targets)
        return {name: variance**0.5 for name, (variance, _) in bounds.items()}

    def with_subject(self, subject: Subject) -> Self:
        return replace(self, subject=subject)

    def batch(self, sample: rt.Sample | None = None) -> Batch:
        """Without the truth, as real data come."""
        sample = self.sample if sample is None else sample
        return Batch(self.subject.family, sample, self.targets, plan=self.plan)

    def estimators(self) -> Iterator[tuple[str, rt.Estimator]]:
        for name in self.estimator_names:
            estimator = ESTIMATORS[name](self.subject.priors)
            if not estimator.cannot_use(self.batch()):
                yield name, estimator

    def answers(
        self, estimator: rt.Estimator, sample: rt.Sample | None = None, copies: int = 0
    ) -> Answers:
        sample = self.sample if sample is None else sample
        copies = copies or (COPIES if estimator.random else 1)
        batch = self.batch(sample[np.tile(np.arange(len(sample)), copies)])
        found = Answers({}, {}, {})
        for key, runs in estimates_of(estimator, batch, np.random.default_rng(self.seed)).items():
            runs = np.sort(runs.reshape(copies, -1).astype(float), axis=0)
            # The median and the quartiles, since a run can be wild or missing.
            low, middle, high = runs[[copies // 4, copies // 2, (3 * copies) // 4]]
            if key[1] == DIAGNOSTIC:
                found.flags[key] = middle
            elif key[2] != SLIDE:
                found.values[key] = middle
                with np.errstate(invalid="ignore"):
                    spread = np.where(high == low, 0, high - low)
                # Where chance decides whether there is a value, nothing can be compared.
                is_mixed = np.isnan(runs).any(axis=0) & ~np.isnan(runs).all(axis=0)
                found.errors[key] = np.where(is_mixed, np.inf, spread) / copies**0.5
        return found

    def differences(self, first: Answers, second: Answers, tolerance: float) -> Iterator[str]:
        """Where two answers are further apart than `tolerance` standard errors, in words.

        An estimate far from the truth is poorly determined, so its distance counts as error too.
        """
        for key in first.values.keys() & second.values.keys():
            one, other, (method, target, field) = first.values[key], second.values[key], key
            with np.errstate(all="ignore"):
                distance = np.abs(one - (0 if field == "se" else self.truths[target]))
                if method.startswith("log-wald"):  # exp(z se) magnifies the error of se by z se
                    distance *= 1 + np.abs(np.nan_to_num(np.log(one / self.truths[target])))
                allowed = tolerance * (self.yardsticks[target] + distance)
                allowed += _ERRORS * np.hypot(first.errors[key], second.errors[key])
                alike = (np.abs(one - other) <= allowed) & np.isfinite(one)
            alike |= np.isinf(first.errors[key]) | np.isinf(second.errors[key])
            alike |= (one == other) | (np.isnan(one) & np.isnan(other))
            for answers in (first, second):  # such a chain is flagged, and proves nothing
                alike |= answers.flags.get((method, DIAGNOSTIC, SLOW_MIXING), 0) > 0
            for index in np.flatnonzero(~alike):
                pair = f"{one[index]:.6g} against {other[index]:.6g}"
                yield f"sample {index}: {method} {field} of {target} is {pair}"
