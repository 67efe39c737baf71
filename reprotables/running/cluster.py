"""Runs calls on a Dask cluster, and reports its failures in a line."""

import asyncio
import logging
import time
import warnings
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from distributed import Client, Future, KilledWorker, Security, rpc

from reprotables.errors import InputError
from reprotables.running.tasks import Call, among_threads

CONNECT_SECONDS = 5
WORKER_SECONDS = 60
"""How long a cluster may be without any worker."""
SILENT_SECONDS = 60
"""How long a scheduler may leave a question unanswered."""
_RESUME = "Finished blocks are kept: run the command again"


@contextmanager
def connected(address: str) -> Iterator[Client]:
    level = logging.root.manager.disable
    logging.disable()  # Dask would log with tracebacks what is reported here in a line
    try:
        client = _connect(address)
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close(timeout=CONNECT_SECONDS)
    finally:
        logging.disable(level)


def _connect(address: str) -> Client:
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler needs an address, such as tcp://HOST:8786")
    try:
        # A client's own timeout does not cover a port that accepts and then says nothing.
        asyncio.run(asyncio.wait_for(_greet(address), CONNECT_SECONDS))
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise InputError(
            f"no Dask scheduler answered at {address} within {CONNECT_SECONDS} seconds"
        ) from None
    except Exception as error:  # a bad address, or an answer that is not Dask's
        raise InputError(
            f"cannot use {address!r} as a Dask scheduler ({error}): give one as tcp://HOST:8786"
        ) from None


async def _greet(address: str) -> None:
    async with rpc(address, connection_args=Security().get_connection_args("client")) as other:
        if (kind := (await other.identity())["type"]) != "Scheduler":
            raise ValueError(f"it is a {kind.lower()}")


def on_cluster(client: Client, calls: Iterable[Call]) -> Generator[Any, None, None]:
    """The results in any order, with two calls in hand for each thread that the cluster has."""
    waiting, running, done = iter(calls), set[Future](), SimpleQueue[Future]()
    address, staffed = client.scheduler.address, time.monotonic()
    lost = InputError(f"the Dask scheduler at {address} stopped answering. {_RESUME}")
    try:
        while True:
            try:
                threads = sum(client.nthreads(callback_timeout=SILENT_SECONDS).values())
            except Exception:  # a closed client fails in several ways
                raise lost from None
            staffed = time.monotonic() if threads else staffed
            if not threads and time.monotonic() - staffed > WORKER_SECONDS:
                raise InputError(
                    f"the Dask scheduler at {address} has had no workers for {WORKER_SECONDS} "
                    f"seconds. {_RESUME}"
                )
            for call in islice(waiting, max(0, 2 * max(threads, 1) - len(running))):
                with warnings.catch_warnings(action="ignore"):  # that a study is large
                    running.add(future := client.submit(partial(among_threads, *call), pure=False))
                future.add_done_callback(done.put)
            if not running:
                return
            try:
                running.remove(future := done.get(timeout=1))
            except Empty:
                continue
            yield _result(future, lost)
    finally:
        for future in running:
            future.release()


def _result(future: Future, lost: InputError) -> Any:
    try:
        return future.result(timeout=SILENT_SECONDS)
    except (InputError, MemoryError):
        raise
    except (CancelledError, OSError):
        raise lost from None
    except KilledWorker:
        raise InputError(
            f"workers died on a block, perhaps for lack of memory. {_RESUME}"
        ) from None
    except Exception as error:
        raise InputError(
            f"the cluster could not run a block ({error}). The scheduler and every worker need "
            "this version of reprotables"
        ) from None
