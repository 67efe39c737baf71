"""A tiny study that logs its calls and can be held mid-run, and ways to run it."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from unittest.mock import patch

import psutil
from click.testing import CliRunner

import reprotables
from reprotables.cli import main

CHECKOUT = Path(reprotables.__file__).parents[1]
PATIENCE = 120
"""Seconds after which a wait counts as a hang. Nothing is expected to come near it."""
BLOCKS = 9
"""Two designs of four blocks, and the data set."""

STUDY = """
from pathlib import Path

from reprotables import *

from parts import Logged, Rayleigh

SAMPLE = read_sample(Path(__file__).with_name("times.csv"))
STUDY = Study(
    family=Rayleigh(),
    truth={"rate": 2.0},
    designs=[Complete(10), TypeII(12, 8)],
    datasets=[Dataset("sample=1", SAMPLE)],
    estimators=[Logged()],
    replications=200,
    block_size=50,
    figures=[Fitted("1", "The fit", ["sample=1"], ["mle"])],
)
"""

PARTS = """
import os
import time
from pathlib import Path

import numpy as np

from reprotables import Family, MaximumLikelihood

HERE = Path(__file__).parent
SHIFT = np.loadtxt(HERE / "shift.txt")


class Rayleigh(Family):
    parameters = ("rate",)

    def log_density(self, x, rate):
        return np.log(2 * rate * x) - rate * x**2

    def log_survival(self, x, rate):
        return -rate * x**2


class Logged(MaximumLikelihood):
    def estimate(self, batch, rng):
        if (HERE / "crash").exists():
            os._exit(1)
        while self.held():
            (HERE / f"held-{os.getpid()}").touch()
            time.sleep(0.02)
        with (HERE / "calls").open("a") as log:
            log.write(f"{os.getpid()}\\n")
        found = super().estimate(batch, rng)
        return {key: x + SHIFT + 1e-3 * rng.random(len(x)) for key, x in found.items()}

    def held(self):
        return (HERE / "hold").exists() and len((HERE / "calls").read_text().split()) >= 3
"""


class Tiny:
    def __init__(self, root):
        self.root, self.folder, self.out = root, root / "tiny", root / "out"
        self.folder.mkdir(parents=True)
        times = "time\n0.21\n0.35\n0.48\n0.61\n0.83\n1.2\n"
        files = {"study.py": STUDY, "parts.py": PARTS, "times.csv": times, "shift.txt": "0.0\n"}
        for name, text in {**files, "calls": ""}.items():
            (self.folder / name).write_text(text)

    def edit(self, name, old, new):
        text = (self.folder / name).read_text()
        assert old in text
        (self.folder / name).write_text(text.replace(old, new))

    def command(self, *options, jobs=1):
        return [
            "run",
            self.folder,
            "--out",
            self.out,
            *(("--jobs", jobs) if jobs else ()),
            *options,
        ]

    def run(self, *options, jobs=1):
        """Run in this process, and count the blocks that were computed."""
        before = len(self.calls())
        self.last = cli(*self.command(*options, jobs=jobs))
        return len(self.calls()) - before

    def calls(self):
        """The process behind each call so far."""
        return [int(pid) for pid in (self.folder / "calls").read_text().split()]

    def results(self):
        return (self.out / "tiny" / "results.csv").read_bytes()

    def checkpoints(self):
        return sorted(self.out.glob(".checkpoints/tiny/*/*.npz"))

    def hold(self):
        """From the fourth call on, blocks wait for `release`."""
        (self.folder / "calls").write_text("")
        (self.folder / "hold").touch()

    def release(self):
        (self.folder / "hold").unlink()

    def wait_until_held(self, workers):
        """The workers' ids, once all are held and what they finished is on disk."""

        def held():
            return [int(path.name[5:]) for path in self.folder.glob("held-*")]

        wait_for(lambda: len(held()) >= workers and len(self.checkpoints()) >= len(self.calls()))
        return held()


def cli(*arguments, code=0, figures=False):
    """Run a command in this process. With `code=None` any exit will do, but a crash will not."""
    # Drawing would take most of a small run's time.
    with (
        nullcontext()
        if figures
        else patch("reprotables.report.figures.figure_files", return_value={})
    ):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert code in (None, result.exit_code), result.output
    return result


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def wait_for(event):
    deadline = time.monotonic() + PATIENCE
    while not (found := event()):
        assert time.monotonic() < deadline, "the event never came"
        time.sleep(0.01)
    return found


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Process(subprocess.Popen):
    """Python in a process group of its own, with both its streams in the file `log`."""

    def __init__(self, arguments, log, env):
        self.log = log
        with log.open("wb") as file:
            super().__init__(
                [sys.executable, *map(str, arguments)],
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                cwd=log.parent,
                env={**os.environ, "PYTHONPATH": str(CHECKOUT), **env},
                start_new_session=True,
            )

    def said(self):
        return self.log.read_text()

    def end(self):
        return self.wait(PATIENCE)

    def children(self):
        return psutil.Process(self.pid).children(recursive=True)


@contextmanager
def python(log, *arguments, **env):
    # A test run in the background ignores Ctrl-C, and its children would inherit that.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        process = Process(arguments, log, env)
    finally:
        signal.signal(signal.SIGINT, handler)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError, PermissionError):  # the latter from macOS, if it is gone
            if os.name == "posix":
                os.killpg(process.pid, signal.SIGKILL)
            else:
                process.kill()
        process.wait()


def started(tiny, *options, jobs=2, log="run.log", **env):
    return python(tiny.root / log, "-m", "reprotables", *tiny.command(*options, jobs=jobs), **env)
