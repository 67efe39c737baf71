"""What runs on a worker, which may be a thread among others on another machine."""

import io
import marshal
import sys
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pickle import PicklingError
from types import CodeType
from typing import Any

import cloudpickle
import numpy as np
from threadpoolctl import ThreadpoolController

from reprotables.errors import InputError
from reprotables.estimators.estimator import Estimates
from reprotables.running.blocks import block_estimates
from reprotables.running.fingerprint import engine_digest
from reprotables.running.schedule import Options, Schedule
from reprotables.study.study import Study
from reprotables.study.user_code import describe_error

Call = tuple[Callable[..., Any], tuple[Any, ...]]
_lock, _own = threading.Lock(), threading.local()
_CACHED = type(lru_cache(len))


@dataclass(frozen=True)
class Task:
    """One block of one design, for the named estimators."""

    label: str
    block: int
    names: tuple[str, ...]


@dataclass(frozen=True)
class Run:
    study: Study
    options: Options
    schedules: dict[str, Schedule]


class _Pickler(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        # Its own table is a ChainMap, which is slow to ask for each of a study's many cells.
        self.dispatch_table = dict(cloudpickle.Pickler.dispatch_table)
        super().__init__(file)

    def reducer_override(self, thing: object) -> Any:
        if isinstance(thing, tuple):
            return NotImplemented
        if isinstance(thing, CodeType):  # cloudpickle drops the file name, which errors cite
            return marshal.loads, (marshal.dumps(thing),)
        if isinstance(thing, _CACHED) and thing.__module__ not in sys.modules:
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        if isinstance(thing, cached_property):  # it holds a lock
            return cached_property, (thing.func,), {"attrname": thing.attrname}
        return super().reducer_override(thing)


def _cached(function: Callable[..., Any], settings: dict[str, Any]) -> Any:
    return lru_cache(**settings)(function)


def packed(run: Run) -> bytes:
    """The run with the user's code and data in it, for workers that do not have their files."""
    buffer = io.BytesIO()
    try:
        _Pickler(buffer).dump(run)
    except (TypeError, PicklingError) as error:
        raise InputError(f"{run.study.name} cannot be sent to workers: {error}") from error
    return buffer.getvalue()


def estimate(run: Run, task: Task, earlier: Estimates) -> tuple[Task, dict[str, Estimates]]:
    schedule = run.schedules[task.label]
    return task, block_estimates(
        run.study, run.options.seed, schedule, task.block, task.names, earlier
    )


def summarise(
    run: Run, summary: Callable[..., Any], label: str, estimates: Estimates
) -> tuple[str, Any]:
    return label, summary(run.study, run.options, run.schedules[label], estimates)


def with_study(run: Run, job: Callable[..., Any], *given: Any) -> Any:
    return job(run.study, run.options, *given)


def on_worker(payload: bytes, engine: str, job: Callable[..., Any], given: tuple[Any, ...]) -> Any:
    if engine != engine_digest():
        raise InputError(
            "a worker has another version of reprotables, Python, NumPy or SciPy: install the "
            "same ones there, and restart it"
        )
    run = _unpacked(payload)
    try:
        with one_blas_thread():
            return job(run, *given)
    except (InputError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        if run.study.path is None and isinstance(error, Exception):
            raise
        raise InputError(describe_error(error, run.study.path or run.study.name)) from error


def _unpacked(payload: bytes) -> Run:
    """Each thread gets its own copy, since a user's objects may keep state."""
    if getattr(_own, "payload", None) != payload:
        # Freeing one large array teaches glibc to keep such memory, which spares page faults.
        np.empty(30_000_000, dtype=np.uint8)
        with _lock:
            try:
                _own.run, _own.payload = cloudpickle.loads(payload), payload
            except ImportError as error:
                raise InputError(f"a worker lacks what the study imports: {error}") from None
    run: Run = _own.run
    return run


def one_blas_thread() -> AbstractContextManager[Any]:
    """Keeps sums in one order. The limit holds from the call, and leaving the context lifts it."""
    with _lock:
        limit: AbstractContextManager[Any] = _libraries(len(sys.modules)).limit(limits=1)
    return limit


def among_threads(function: Callable[..., Any], given: tuple[Any, ...]) -> Any:
    """Make a call where other threads compute too: one that ends must not lift their limit."""
    one_blas_thread()
    return function(*given)


@lru_cache(maxsize=1)
def _libraries(modules: int) -> ThreadpoolController:
    """The search is slow, so it is repeated only after an import, which may load another BLAS."""
    return ThreadpoolController()
