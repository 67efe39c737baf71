"""Runs on a real Dask scheduler and workers, all started here and listening on loopback only."""

import json
import os
import re
import signal
import socket
from contextlib import ExitStack, contextmanager

import psutil
import pytest
from small_runs import BLOCKS, Tiny, cli, python, started, wait_for
from threadpoolctl import threadpool_info

from reprotables.errors import InputError
from reprotables.running import tasks
from reprotables.running.workers import worker_pool

pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and process groups")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def tiny(tmp_path):
    return Tiny(tmp_path)


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    tiny = Tiny(tmp_path_factory.mktemp("local"))
    tiny.run()
    return tiny.results()


@contextmanager
def cluster(folder, *threads):
    """The address, the scheduler, and a worker for each count of threads."""
    folder.mkdir()
    card = folder / "scheduler.json"
    with ExitStack() as stack:

        def dask(log, *arguments):
            # One lost worker is then enough for the scheduler to give a block up.
            env = {"DASK_TEMPORARY_DIRECTORY": str(folder)}
            if len(threads) == 1:
                env["DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES"] = "0"
            command = ("-m", "dask", *arguments, *LOOPBACK, "--scheduler-file", card)
            return stack.enter_context(python(folder / log, *command, **env))

        scheduler = dask("scheduler.log", "scheduler", "--port", 0)
        workers = [
            dask(f"worker-{index}.log", "worker", "--nthreads", count, "--no-nanny")
            for index, count in enumerate(threads)
        ]
        wait_for(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        wait_for(lambda: all("Registered to" in worker.said() for worker in workers))
        for process in (scheduler, *workers):
            sockets = psutil.Process(process.pid).net_connections()
            assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}
        yield json.loads(card.read_text())["address"], scheduler, workers


def test_a_cluster_gives_the_same_results_through_ctrl_c_and_a_killed_worker(tiny, expected):
    with cluster(tiny.root / "cluster", 2, 2) as (address, _, workers):
        ids = {worker.pid for worker in workers}
        assert tiny.run("--scheduler", address, jobs=None) == BLOCKS
        assert set(tiny.calls()) <= ids
        assert tiny.results() == expected

        with worker_pool(scheduler=address) as pool:  # tasks that have ended lifted no limit
            for libraries in pool([(threadpool_info, ())] * 4):
                assert {each["num_threads"] for each in libraries} <= {1}

        def held_run():
            for old in (*tiny.checkpoints(), *tiny.folder.glob("held-*")):
                old.unlink()
            (tiny.out / "tiny" / "results.csv").unlink()
            tiny.hold()
            return started(tiny, "--scheduler", address, jobs=None)

        with held_run() as run:
            tiny.wait_until_held(1)
            os.killpg(run.pid, signal.SIGINT)
            assert run.end() == 130
        assert run.said().strip() == "Interrupted. The same command goes on from here."
        tiny.release()
        tiny.run("--scheduler", address, jobs=None)
        assert "reusing" in tiny.last.stderr
        assert tiny.results() == expected

        with held_run() as run:
            victim = tiny.wait_until_held(1)[0]
            assert victim in ids
            os.kill(victim, signal.SIGKILL)
            tiny.release()
            assert run.end() == 0, run.said()
        assert "Traceback" not in run.said()
        assert tiny.results() == expected

        tiny.edit("parts.py", "os._exit(1)", "1 / 0")
        (tiny.folder / "crash").touch()
        failed = cli(*tiny.command("--scheduler", address, jobs=None), code=2)
        assert "parts.py, line" in failed.stderr


def test_a_failing_cluster_ends_the_run_with_a_message(tiny, expected, monkeypatch):
    with cluster(tiny.root / "cluster", 1) as (address, _, (worker,)):
        command = tiny.command("--scheduler", address, jobs=None)
        cli(*command)
        assert tiny.calls() == [worker.pid] * BLOCKS  # even a single thread is the cluster's

        with worker_pool(scheduler=address) as pool, pytest.raises(InputError, match="version"):
            list(pool([(tasks.on_worker, (b"", "another engine", print, ()))]))

        mistaken = re.search(r"Start worker at: +(tcp://127.0.0.1:\d+)", worker.said())[1]
        failed = cli(*tiny.command("--scheduler", mistaken, jobs=None), code=2)
        assert "it is a worker" in failed.stderr

        (tiny.folder / "crash").touch()
        assert "perhaps for lack of memory" in cli(*command, "--fresh", code=2).stderr

        monkeypatch.setattr("reprotables.running.cluster.WORKER_SECONDS", 0)
        assert "has had no workers" in cli(*command, code=2).stderr
    assert tiny.results() == expected


def test_a_scheduler_that_dies_mid_run(tiny, expected):
    tiny.hold()
    with (
        cluster(tiny.root / "cluster", 1) as (address, scheduler, _),
        started(tiny, "--scheduler", address, jobs=None) as run,
    ):
        tiny.wait_until_held(1)
        scheduler.kill()
        assert run.end() == 2
    (message,) = run.said().splitlines()
    assert f"scheduler at {address} stopped answering" in message
    tiny.release()
    assert (tiny.run(), tiny.results()) == (BLOCKS - 3, expected)


@pytest.mark.parametrize("listening", [False, True], ids=["closed", "silent"])
def test_a_scheduler_that_does_not_answer(tiny, monkeypatch, listening):
    monkeypatch.setattr("reprotables.running.cluster.CONNECT_SECONDS", 1)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))  # held, so that nothing else can take the port
        if listening:
            own.listen()
        address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
        failed = cli(*tiny.command("--scheduler", address, jobs=None), code=2)
    assert failed.stderr == f"Error: no Dask scheduler answered at {address} within 1 seconds\n"
    assert not tiny.out.exists()


@pytest.mark.parametrize("address", ["", "nonsense://127.0.0.1:port", "tcp://127.0.0.1:port"])
def test_an_address_that_is_none(tiny, address):
    assert "HOST:8786" in cli(*tiny.command("--scheduler", address, jobs=None), code=2).stderr
