"""Runs tasks in this process, on local cores, or on a Dask cluster."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from importlib.util import find_spec
from multiprocessing import resource_tracker
from typing import Any

import joblib
import psutil
from joblib.externals.loky import process_executor

from reprotables.errors import InputError
from reprotables.interrupts import uninterrupted
from reprotables.running.tasks import Call

Pool = Callable[[Iterable[Call]], Generator[Any, None, None]]
"""Makes the calls and yields their results, in any order. Closing it cancels the rest."""


@contextmanager
def worker_pool(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Pool]:
    if scheduler is None:
        yield partial(_on_cores, jobs or -1)
        return
    if not find_spec("distributed"):
        raise InputError("--scheduler needs Dask: install reprotables[cluster]")
    from reprotables.running.cluster import connected, on_cluster

    with connected(scheduler) as client:
        yield partial(on_cluster, client)


def _on_cores(jobs: int, calls: Iterable[Call]) -> Generator[Any, None, None]:
    if jobs != 1 and os.name == "posix":
        resource_tracker.ensure_running()  # started later, it would unblock Ctrl-C
    parallel = joblib.Parallel(
        jobs,
        return_as="generator_unordered",
        batch_size=1,
        max_nbytes=None,
        initializer=_follow,
        initargs=(os.getpid(),),
    )
    with ExitStack() as stack:
        # A worker that got Ctrl-C while it was still starting would print a traceback.
        with uninterrupted():
            results = parallel(joblib.delayed(function)(*given) for function, given in calls)
            stack.callback(_cancel, results)
        for result in results:  # noqa: UP028 (`yield from` would close it, with a warning)
            yield result


def _cancel(results: Generator[Any, None, None]) -> None:
    with warnings.catch_warnings(action="ignore"):  # that tasks were cancelled is no news
        results.close()


def _follow(parent: int) -> None:
    """In a local worker: leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The buffer of draws is kept between tasks. joblib would take it for a leak, and warn.
    process_executor._MAX_MEMORY_LEAK_SIZE = 2_000_000_000

    def watch() -> None:
        # On Windows getppid() goes on naming a parent that has died.
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
