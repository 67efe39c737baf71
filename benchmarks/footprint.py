"""Time and peak memory of a run, each measured in a process of its own."""

import json
import multiprocessing
import os
import subprocess
import sys
from dataclasses import dataclass
from math import nan
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter


@dataclass(frozen=True)
class Footprint:
    seconds: float
    parent_mb: float
    worker_mb: float
    """Of the largest worker, which with one job is the parent itself."""


def of_study(name: str, options: list[str]) -> Footprint:
    """The whole command, from its first import to its last file."""
    with TemporaryDirectory() as folder:
        return _measured("command", "run", name, "--fresh", "--quiet", "--out", folder, *options)


def of_design(name: str, design: str, replications: int) -> Footprint:
    """The simulation alone, on one core."""
    return _measured("design", name, design, str(replications))


def _measured(*arguments: str) -> Footprint:
    printed = subprocess.check_output([sys.executable, __file__, *arguments], text=True)
    return Footprint(*json.loads(printed.splitlines()[-1]))


def _peak_mb(pid: int | None) -> float:
    """Linux's high-water mark. Unlike getrusage it leaves out what was inherited at the fork."""
    status = Path(f"/proc/{pid}/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM")), nan)


def _measure(kind: str, *arguments: str) -> None:
    if kind == "command":
        start = perf_counter()
        from reprotables.cli import main

        main(arguments, standalone_mode=False)
    else:
        import pandas  # noqa: F401 (before the clock starts)

        from reprotables import load_study, run

        study = load_study(arguments[0])
        start = perf_counter()
        run(study, designs=arguments[1], replications=int(arguments[2]), jobs=1)
    seconds, parent = perf_counter() - start, _peak_mb(os.getpid())
    workers = [_peak_mb(child.pid) for child in multiprocessing.active_children()]
    print(json.dumps([seconds, parent, max(workers, default=parent)]))


if __name__ == "__main__":
    _measure(*sys.argv[1:])
