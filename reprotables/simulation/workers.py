"""Runs tasks in this process, on local cores, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import joblib

from reprotables.errors import InputError

Call = tuple[Callable[..., Any], tuple[Any, ...]]
Pool = Callable[[Iterable[Call]], Iterator[Any]]
"""Makes the calls and yields their results, in any order."""
CONNECT_SECONDS = 5
WORKER_SECONDS = 30


def _follow(parent: int) -> None:
    """In a local worker: leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def worker_pool(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Pool]:
    with ExitStack() as stack:
        if scheduler:
            client = stack.enter_context(_connect(scheduler))
            stack.enter_context(
                joblib.parallel_config("dask", client=client, wait_for_workers_timeout=0)
            )
            settings: dict[str, Any] = {"n_jobs": -1}
        else:
            settings = {"n_jobs": jobs or -1, "initializer": _follow, "initargs": (os.getpid(),)}

        def pool(calls: Iterable[Call]) -> Iterator[Any]:
            parallel = joblib.Parallel(
                return_as="generator_unordered", batch_size=1, max_nbytes=None, **settings
            )
            yield from parallel(joblib.delayed(function)(*given) for function, given in calls)

        yield pool


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install reprotables[cluster]") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        client.close()
        raise InputError(f"the Dask scheduler at {address} has no workers") from None
    return client
