"""Runs a study: blocks of replications, then the blocks that need those, then the summaries."""

import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

from reprotables.errors import InputError
from reprotables.inference.estimator import Estimates, joined
from reprotables.simulation.blocks import block_estimates
from reprotables.simulation.checkpoints import Checkpoints, engine_digest
from reprotables.simulation.results import Results, describe_run
from reprotables.simulation.schedule import AS_RUN, Options, Work, schedule, select_cells
from reprotables.simulation.values import Computed, compute_values, finished
from reprotables.simulation.workers import Call, Pool
from reprotables.study.findings import Value
from reprotables.study.loader import describe_error
from reprotables.study.study import Study

_ATTEMPTS = 3


@dataclass(frozen=True)
class _Task:
    label: str
    block: int
    names: tuple[str, ...]


@dataclass(frozen=True)
class _Run:
    study: Study
    options: Options
    works: dict[str, Work]


@lru_cache(maxsize=1)
def _unpack(payload: bytes, engine: str) -> tuple[_Run, ThreadpoolController]:
    if engine != engine_digest():
        raise InputError("a worker has another version of reprotables: install the same one there")
    # Freeing one large array teaches glibc to keep such memory, which spares page faults later.
    np.empty(30_000_000, dtype=np.uint8)
    return cloudpickle.loads(payload), ThreadpoolController()


def _on_worker(payload: bytes, engine: str, job: Callable[..., Any], *given: Any) -> Any:
    run, threads = _unpack(payload, engine)
    try:
        with threads.limit(limits=1):  # also keeps sums in one order
            return job(run, *given)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        if run.study.path is None:
            raise
        raise InputError(describe_error(error, run.study.path)) from error


def _estimate(run: _Run, task: _Task, earlier: Estimates) -> tuple[_Task, dict[str, Estimates]]:
    work = run.works[task.label]
    return task, block_estimates(run.study, run.options.seed, work, task.block, task.names, earlier)


def _summarise(run: _Run, label: str, estimates: Estimates) -> tuple[str, Computed]:
    return label, compute_values(run.study, run.options, run.works[label], estimates)


class Runner:
    def __init__(self, study: Study, options: Options, folder: Path, fresh: bool = False) -> None:
        """Checkpoints go in `folder`."""
        self.study, self.options, self.works = study, options, schedule(study, options)
        self.checkpoints = Checkpoints(folder, study, options.seed, fresh)
        self.payload = cloudpickle.dumps(_Run(study, options, self.works))

    def run(self, pool: Pool, progress: bool = False) -> Results:
        for attempt in range(1, _ATTEMPTS + 1):
            try:
                return self._collect(self._compute(pool, progress))
            except BrokenExecutor:
                if progress and attempt < _ATTEMPTS:
                    tqdm.write("A worker died; going on from the finished blocks.", sys.stderr)
        raise InputError(
            f"a worker died {_ATTEMPTS} times, perhaps for lack of memory. Finished blocks are "
            "kept: run the command again, with fewer --jobs"
        )

    def _compute(self, pool: Pool, progress: bool) -> dict[str, Computed]:
        rounds = [self._missing(waits=False), self._missing(waits=True)]
        total = sum(self._cost(task) for tasks in rounds for task in tasks)
        with tqdm(
            desc=self.study.name,
            total=1.02 * total or 1,  # the rest is for the summaries
            disable=not progress,
            smoothing=0.02,
            mininterval=0.5 if sys.stderr.isatty() else 20,
            bar_format="{desc} {percentage:3.0f}% |{bar}| {elapsed} elapsed, {remaining} remaining",
        ) as bar:
            for tasks in rounds:
                for task, found in pool(map(self._block_call, tasks)):
                    for name, estimates in found.items():
                        self.checkpoints.save(self.works[task.label], task.block, name, estimates)
                    bar.update(self._cost(task))
            computed = dict(pool(self._summary_calls()))
            bar.n = bar.total
        return computed

    def _missing(self, waits: bool) -> list[_Task]:
        """The blocks without a checkpoint, longest first."""
        tasks = []
        for label, work in self.works.items():
            names = [name for name, e in work.estimators.items() if bool(e.needs) == waits]
            for block in work.blocks:
                if left := [n for n in names if self.checkpoints.load(work, block, n) is None]:
                    tasks.append(_Task(label, block, tuple(left)))
        return sorted(tasks, key=self._cost, reverse=True)

    def _cost(self, task: _Task) -> float:
        work = self.works[task.label]
        rows = work.case.plan.rows if work.case.plan else 200
        return (30 + rows) * work.size_of(task.block) * len(task.names)

    def _call(self, job: Callable[..., Any], *given: Any) -> Call:
        return _on_worker, (self.payload, engine_digest(), job, *given)

    def _block_call(self, task: _Task) -> Call:
        work = self.works[task.label]
        needed = {work.estimators[name].needs for name in task.names}
        earlier = [name for name, e in work.estimators.items() if needed & set(e.methods)]
        return self._call(_estimate, task, self.estimates(work, earlier))

    def _summary_calls(self) -> Iterator[Call]:
        for label, work in self.works.items():
            yield self._call(_summarise, label, self.estimates(work, list(work.estimators)))

    def estimates(self, work: Work, names: Sequence[str]) -> Estimates:
        found: Estimates = {}
        for name in names:
            blocks = [self.checkpoints.load(work, block, name) for block in work.blocks]
            if None in blocks:
                raise InputError("a checkpoint was changed during the run: run the command again")
            found |= joined([block for block in blocks if block is not None])
        return found

    def _collect(self, computed: dict[str, Computed]) -> Results:
        results = Results({}, {}, {}, describe_run(self.study, self.options))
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
        for label in self.works:
            results.evidence |= {(label, *key): x for key, x in computed[label].evidence.items()}
        return results
