"""Runs a study: blocks of replications, then the blocks that need those, then the summaries."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing
from itertools import groupby
from pathlib import Path
from typing import Any, TypeVar

from reprotables.errors import InputError
from reprotables.estimators.estimator import Estimates, joined
from reprotables.results.store import Results
from reprotables.results.value import AS_RUN, STATED, Value
from reprotables.running.checkpoints import Checkpoints
from reprotables.running.fingerprint import engine_digest
from reprotables.running.progress import Progress
from reprotables.running.record import describe_run
from reprotables.running.schedule import Options, schedules_of, select_cells
from reprotables.running.tasks import (
    Call,
    Run,
    Task,
    estimate,
    on_worker,
    packed,
    summarise,
    with_study,
)
from reprotables.running.values import compute_values, finished
from reprotables.running.workers import Pool
from reprotables.study.study import Study

T = TypeVar("T")
ShareOut = Callable[[Callable[..., Any], Sequence[Any]], list[Any]]
"""`Runner.share_out`, with its pool."""
_ATTEMPTS = 3
"""How many workers may die in a row with no block finished in between."""
_SUMMARIES = 0.03
"""About how long the summaries take, beside the blocks."""


class Runner:
    def __init__(self, study: Study, options: Options, folder: Path, fresh: bool = False) -> None:
        """Checkpoints go in `folder`, which no other run may use meanwhile."""
        self.study, self.options, self.schedules = study, options, schedules_of(study, options)
        self.payload = packed(Run(study, options, self.schedules))
        self.checkpoints = Checkpoints(folder, study, options.seed, self.schedules)
        if fresh:
            self.checkpoints.discard()
        self._deaths = 0

    def run(self, pool: Pool, progress: bool = False) -> Results:
        return self._collect(self.each_case(compute_values, pool, progress))

    def each_case(self, summary: Callable[..., T], pool: Pool, progress: bool) -> dict[str, T]:
        """`summary` is given the study, the options, and a case's schedule and estimates."""
        return self._despite_deaths(lambda: self._compute(summary, pool, progress), progress)

    def share_out(self, pool: Pool, job: Callable[..., T], each: Sequence[Any]) -> list[T]:
        """`job(study, options, item)` for each item, in any order."""
        calls = [self._call(with_study, job, item) for item in each]
        return self._despite_deaths(lambda: list(pool(calls)), progress=False)

    def _despite_deaths(self, work: Callable[[], T], progress: bool) -> T:
        while True:
            try:
                return work()
            except BrokenExecutor:
                self._deaths += 1
            if self._deaths >= _ATTEMPTS:
                raise InputError(
                    f"a worker died {_ATTEMPTS} times in a row, perhaps for lack of memory. "
                    "Finished blocks are kept: run the command again, with fewer --jobs"
                )
            if progress:
                print("A worker died; going on from the finished blocks.", file=sys.stderr)

    def _compute(self, summary: Callable[..., T], pool: Pool, progress: bool) -> dict[str, T]:
        rounds = [self._missing(waits=False), self._missing(waits=True)]
        tasks = [task for each in rounds for task in each]
        if progress:
            self._say_what_is_reused(tasks)
        blocks = sum(map(self._cost, tasks))
        closing_work = _SUMMARIES * blocks or 1.0
        computed = {}
        with Progress(self.study.name, blocks + closing_work, progress) as bar:
            for each in filter(None, rounds):
                with closing(pool(self._block_calls(each))) as done:
                    for task, found in done:
                        for name, estimates in found.items():
                            self.checkpoints.save(task.label, task.block, name, estimates)
                        self._deaths = 0
                        bar.advance(self._cost(task))
            with closing(pool(self._summary_calls(summary))) as done:
                for label, values in done:
                    computed[label] = values
                    bar.advance(closing_work / len(self.schedules))
        return computed

    def _say_what_is_reused(self, tasks: Sequence[Task]) -> None:
        total = sum(
            len(schedule.blocks) * len(schedule.estimators) for schedule in self.schedules.values()
        )
        if kept := total - sum(len(task.names) for task in tasks):
            print(f"{self.study.name}: reusing {kept} of {total} blocks.", file=sys.stderr)

    def _missing(self, waits: bool) -> list[Task]:
        """The blocks without a checkpoint, longest first."""
        tasks = []
        for label, schedule in self.schedules.items():
            names = [name for name, e in schedule.estimators.items() if bool(e.needs) == waits]
            for block in schedule.blocks:
                if left := [n for n in names if self.checkpoints.load(label, block, n) is None]:
                    tasks.append(Task(label, block, tuple(left)))
        return sorted(tasks, key=self._cost, reverse=True)

    def _cost(self, task: Task) -> float:
        """A rough measure of time, for the order of the tasks and for the time remaining."""
        schedule, total = self.schedules[task.label], 0.0
        case = schedule.case
        rows = case.plan.rows if case.plan else case.dataset.sample.rows if case.dataset else 0
        for estimator in (schedule.estimators[name] for name in task.names):
            cost = (30.0 + rows) * (schedule.size_of(task.block) if case.plan else 1)
            cost *= estimator.effort / 10
            cost += 25_000 * estimator.random  # its steps cost time however few the samples
            # An elicited prior is tried again with each of its moments moved.
            total += cost * (1 + 2 * len(case.family.parameters) if estimator.needs else 1)
        return total

    def _call(self, job: Callable[..., Any], *given: Any) -> Call:
        return on_worker, (self.payload, engine_digest(), job, given)

    # Calls are made as workers come free, so only a few designs are in memory at once.

    def _block_calls(self, tasks: Iterable[Task]) -> Iterator[Call]:
        for (label, names), alike in groupby(tasks, key=lambda task: (task.label, task.names)):
            estimators = self.schedules[label].estimators
            needed = {estimators[name].needs for name in names}
            sources = [name for name, e in estimators.items() if needed & set(e.methods)]
            earlier = self.estimates(label, sources)
            for task in alike:
                yield self._call(estimate, task, earlier)

    def _summary_calls(self, summary: Callable[..., Any]) -> Iterator[Call]:
        for label, schedule in self.schedules.items():
            yield self._call(
                summarise, summary, label, self.estimates(label, list(schedule.estimators))
            )

    def estimates(self, label: str, names: Sequence[str]) -> Estimates:
        """What the named estimators gave in every replication of a design."""
        found: Estimates = {}
        for name in names:
            blocks = [self.checkpoints.load(label, b, name) for b in self.schedules[label].blocks]
            if None in blocks:
                raise InputError("a checkpoint was changed during the run: run the command again")
            found |= joined([block for block in blocks if block is not None])
        return found

    def _collect(self, computed: dict[str, Results]) -> Results:
        results = Results(run=describe_run(self.study, self.options))
        for cell in select_cells(self.study, self.options):
            if cell.quantity in self.study.constants:
                if self.options.protocol != AS_RUN:
                    value = Value(float(self.study.constants[cell.quantity]))
                    results.stated[cell] = finished(self.study, cell, value)
                continue
            found = computed[cell.design]
            for rows, values in ((results.stated, found.stated), (results.as_run, found.as_run)):
                if cell in values:
                    rows[cell] = values[cell]
        for finding in self.study.findings if self.options.protocol != STATED else ():
            moved = finding.rearranged(self.study.cells, results.stated)
            results.as_run |= {cell: x for cell, x in moved.items() if cell not in results.as_run}
        for label in self.schedules:
            results.evidence |= computed[label].evidence
        return results
