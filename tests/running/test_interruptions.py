"""Real processes are stopped mid-run. The same command must then go on to the same bytes."""

import errno
import os
import signal
import threading

import psutil
import pytest
from small_runs import BLOCKS, Tiny, cli, has_ended, python, snapshot, started, wait_for

from reprotables.files import atomic
from reprotables.report import output

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and process groups")


@pytest.fixture
def tiny(tmp_path):
    return Tiny(tmp_path)


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    tiny = Tiny(tmp_path_factory.mktemp("undisturbed"))
    assert tiny.run() == BLOCKS
    return tiny.results()


def assert_resumes(tiny, expected):
    finished = len(tiny.checkpoints())
    assert finished > 0
    assert tiny.run() == BLOCKS - finished
    assert f"reusing {finished} of {BLOCKS} blocks" in tiny.last.stderr
    assert tiny.results() == expected
    assert not list(tiny.out.rglob("*.part"))


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c(tiny, expected, jobs):
    tiny.hold()
    with started(tiny, jobs=jobs) as run:
        tiny.wait_until_held(jobs)
        children = run.children()
        os.killpg(run.pid, signal.SIGINT)
        assert run.end() == 130
        wait_for(lambda: all(map(has_ended, children)))
    assert run.said().strip() == "Interrupted. The same command goes on from here."
    assert not (tiny.out / "tiny").exists()
    tiny.release()
    assert_resumes(tiny, expected)


def test_ctrl_c_while_workers_are_starting(tiny):
    def importing(child):
        try:
            named = "LokyProcess" in " ".join(child.cmdline())
            return named and any("numpy" in each.path for each in child.memory_maps())
        except psutil.Error:
            return False

    tiny.hold()
    with started(tiny, "--fresh") as run:
        wait_for(lambda: any(map(importing, run.children())))
        children = run.children()
        os.killpg(run.pid, signal.SIGINT)
        assert run.end() == 130
        wait_for(lambda: all(map(has_ended, children)))
    assert run.said().strip() == "Interrupted. The same command without --fresh goes on from here."


def test_kill_9_leaves_no_worker_and_no_lock(tiny, expected):
    tiny.hold()
    with started(tiny) as run:
        workers = tiny.wait_until_held(2)
        children = run.children()
        assert set(workers) <= {child.pid for child in children}
        run.kill()
        wait_for(lambda: all(map(has_ended, children)))
    tiny.release()
    assert_resumes(tiny, expected)
    assert "waiting" not in tiny.last.stderr


def test_a_worker_notices_a_dead_parent_that_getppid_still_names(tmp_path):
    script = (
        "import os, subprocess, sys, time; from reprotables.running.workers import _follow\n"
        "parent = subprocess.Popen([sys.executable, '-c', 'input()'], stdin=subprocess.PIPE)\n"
        "os.getppid = lambda: parent.pid\n"
        "_follow(parent.pid); time.sleep(0.6); print('alive', flush=True); parent.kill()\n"
        "time.sleep(60)"
    )
    with python(tmp_path / "log", "-c", script) as worker:
        assert (worker.end(), worker.said()) == (1, "alive\n")


def test_a_killed_worker_is_replaced(tiny, expected):
    tiny.hold()
    with started(tiny) as run:
        os.kill(tiny.wait_until_held(2)[0], signal.SIGKILL)
        wait_for(lambda: "A worker died" in run.said())
        tiny.release()
        assert run.end() == 0
    assert "Traceback" not in run.said()
    assert len(tiny.calls()) == BLOCKS
    assert tiny.results() == expected


def test_workers_that_keep_dying_end_the_run(tiny):
    (tiny.folder / "crash").touch()
    with started(tiny) as run:
        assert run.end() == 2
    assert "a worker died 3 times in a row" in run.said()
    assert "Traceback" not in run.said()


def test_an_error_in_a_block_names_the_users_line(tiny):
    tiny.edit("parts.py", "os._exit(1)", "1 / 0")
    (tiny.folder / "crash").touch()
    message = cli(*tiny.command(), code=2).stderr
    assert message.startswith(f"Error: {tiny.folder / 'parts.py'}, line ")
    assert message.endswith("ZeroDivisionError: division by zero\n")


def test_a_study_that_cannot_be_pickled(tiny):
    tiny.edit("parts.py", '("rate",)', '("rate",)\n    lock = __import__("threading").Lock()')
    assert "cannot be sent to workers" in cli(*tiny.command(), code=2).stderr


def test_a_limit_on_file_size_gives_one_line(tiny, expected):
    tiny.run("--replications", 100)
    before = snapshot(tiny.out / "tiny")
    limited = (
        "import resource; from reprotables.cli import main; "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)); main()"
    )
    with python(tiny.root / "log", "-B", "-c", limited, *tiny.command("--quiet", jobs=2)) as run:
        assert run.end() == 2
    (message,) = run.said().splitlines()
    assert f".npz: {os.strerror(errno.EFBIG)}. No stored file is damaged" in message
    assert snapshot(tiny.out / "tiny") == before
    assert_resumes(tiny, expected)


@pytest.mark.parametrize("file", ["-3-50.npz", "results.csv", "run.json", "table-4.tex"])
def test_a_full_disk_leaves_earlier_results_whole(tiny, expected, monkeypatch, file):
    tiny.run("--replications", 100)
    before, stage = snapshot(tiny.out / "tiny"), atomic._stage

    def filling(path, part, content):
        if not path.name.endswith(file):
            return stage(path, part, content)
        stage(path, part, content[:20])
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(atomic, "_stage", filling)
        message = cli(*tiny.command(), code=2).stderr
    assert f"{file}: {os.strerror(errno.ENOSPC)}" in message
    assert snapshot(tiny.out / "tiny") == before
    assert_resumes(tiny, expected)


@pytest.mark.parametrize("file", ["-3-50.npz", "run.json"])
def test_files_left_by_a_kill_while_writing_are_cleaned(tiny, expected, file):
    tiny.run("--replications", 100)
    before = tiny.results()
    dying = (
        "import os; from reprotables.cli import main; from reprotables.files import atomic\n"
        "def stage(path, *rest, stage=atomic._stage):\n"
        "    stage(path, *rest)\n"
        f"    if path.name.endswith({file!r}): os.kill(os.getpid(), 9)\n"
        "atomic._stage = stage; main()"
    )
    with python(tiny.root / "log", "-c", dying, *tiny.command()) as run:
        assert run.end() == -signal.SIGKILL
    assert list(tiny.out.rglob("*.part"))
    assert tiny.results() == before
    assert_resumes(tiny, expected)


def test_ctrl_c_cannot_part_files_that_are_replaced_together(tmp_path, monkeypatch):
    replace = type(tmp_path).replace

    def pressed(part, path):
        signal.raise_signal(signal.SIGINT)
        return replace(part, path)

    monkeypatch.setattr(type(tmp_path), "replace", pressed)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            atomic.write_files({tmp_path / "a": "1", tmp_path / "b": "2"})
    finally:
        signal.signal(signal.SIGINT, handler)
    assert snapshot(tmp_path) == {tmp_path / "a": b"1", tmp_path / "b": b"2"}


def test_a_second_run_into_one_folder_waits_and_reuses(tiny, expected):
    tiny.hold()
    with started(tiny, jobs=1) as first:
        tiny.wait_until_held(1)
        with started(tiny, jobs=1, log="second.log") as second:
            wait_for(lambda: "waiting for it" in second.said())
            tiny.release()
            assert (first.end(), second.end()) == (0, 0)
    assert tiny.calls() == [first.pid] * BLOCKS
    assert tiny.results() == expected


def publish(tiny):
    (tiny.folder / "published.csv").write_text(
        "table,design,method,target,measure,printed\n1,n=10,mle,rate,mean,2.2\n"
    )


def test_diff_does_not_wait_for_a_simulation(tiny):
    publish(tiny)
    tiny.run("--seed", 2)
    for checkpoint in tiny.checkpoints():
        checkpoint.unlink()
    stored = tiny.out / "tiny" / "diff.csv"
    old = stored.read_bytes()
    tiny.hold()
    with started(tiny, jobs=1) as run:
        tiny.wait_until_held(1)
        cli("diff", "--out", tiny.out)
        assert stored.read_bytes() == old
        tiny.release()
        assert run.end() == 0
    assert stored.read_bytes() != old


def test_results_cannot_be_replaced_between_diffs_reading_and_writing(tiny, monkeypatch):
    publish(tiny)
    tiny.run()
    write_files, free = output.write_files, []

    def try_the_lock():
        with pytest.raises(output.Timeout):
            output._lock(tiny.out, "tiny", "files").acquire(timeout=0)
        free.append(False)

    def watched(files):
        other = threading.Thread(target=try_the_lock)
        other.start()
        other.join()
        write_files(files)

    monkeypatch.setattr(output, "write_files", watched)
    cli("diff", "--out", tiny.out)
    tiny.run()
    assert free == [False, False]
