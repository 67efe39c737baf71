"""The connection to a Dask cluster, and joblib's back end made to report its failures."""

import asyncio
import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client, KilledWorker, Security, rpc
from joblib._dask import DaskDistributedBackend
from joblib.parallel import SequentialBackend

from reprotables.errors import InputError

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


class Cluster(DaskDistributedBackend):
    """Left as it is, the back end waits for ever on a task that the cluster has given up."""

    def __init__(self, client: Client) -> None:
        super().__init__(client=client)
        self.address = client.scheduler.address
        self.unfinished: dict[Future[Any], Callable[[Any], None]] = {}

    def get_nested_backend(self) -> tuple[SequentialBackend, None]:
        return SequentialBackend(nesting_level=1), None  # a worker needs no client of its own

    def effective_n_jobs(self, n_jobs: int) -> int:
        return max(2, self._threads())  # given one, joblib would compute here instead

    def submit(self, func: Any, callback: Callable[[Any], None]) -> Future[Any]:
        future: Future[Any] = super().submit(func, callback)
        self.unfinished[future] = callback
        future.add_done_callback(self._finished)
        return future

    def _finished(self, future: Future[Any]) -> None:
        callback = self.unfinished.pop(future)
        if isinstance(error := future.exception(), KilledWorker):
            callback(InputError(f"workers died on a block, perhaps for lack of memory. {_RESUME}"))
        elif error:
            callback(
                InputError(
                    f"the cluster could not run a block ({error}). The scheduler and every worker "
                    "need this version of reprotables"
                )
            )

    def retrieve_result_callback(self, out: Any) -> Any:
        if isinstance(out, CancelledError):
            raise self._lost()
        return super().retrieve_result_callback(out)

    @contextmanager
    def retrieval_context(self) -> Iterator[None]:
        stop = threading.Event()
        threading.Thread(target=self._watch, args=(stop,), daemon=True).start()
        try:
            yield
        finally:
            stop.set()

    def _watch(self, stop: threading.Event) -> None:
        staffed = time.monotonic()
        try:
            while not stop.wait(1):
                if self._threads():
                    staffed = time.monotonic()
                elif time.monotonic() - staffed > WORKER_SECONDS:
                    raise InputError(
                        f"the Dask scheduler at {self.address} has had no workers for "
                        f"{WORKER_SECONDS} seconds. {_RESUME}"
                    )
        except InputError as error:
            while not stop.wait(0.1):
                for callback in list(self.unfinished.values()):
                    callback(error)

    def _threads(self) -> int:
        try:
            threads = self.client.sync(
                self.client.scheduler.ncores, callback_timeout=SILENT_SECONDS
            )
        except Exception:  # a closed client fails in several ways
            raise self._lost() from None
        return sum(threads.values())

    def _lost(self) -> InputError:
        return InputError(f"the Dask scheduler at {self.address} stopped answering. {_RESUME}")
