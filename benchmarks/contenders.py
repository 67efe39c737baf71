"""One design on one core, by each way of doing the same work on the same samples."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.estimators.bayes import EngineKind
from reprotables.numerics.arrays import Array
from reprotables.running.blocks import block_sample
from reprotables.running.runner import Runner
from reprotables.running.schedule import Options, schedules_of
from reprotables.running.workers import worker_pool
from reprotables.study.loader import load_study

from scipy_loop import analyse

STUDY, DESIGN = "ier-gpt2c", "n=50;m=35;r=10;scheme=I"
DRAWS, BURN_IN = 10_000, 2_000
TARGETS = ("vartheta", "theta", "survival", "hazard")
METHODS = ("mle", "wald", "bayes-se", "bayes-linex-neg", "bayes-linex-pos", "hpd")
REPEATS = 3


class Skipped(Exception):
    """A contender cannot run here, for the reason given."""


@dataclass(frozen=True)
class Timing:
    seconds: float
    """CPU seconds for all the replications, without start-up and imports."""
    means: Array | None = None
    """(methods, targets) over the samples that every contender analyses; lengths for intervals."""


def _options(replications: int, posterior: EngineKind | None = None) -> Options:
    return Options(
        replications=replications, designs=[DESIGN], protocol="stated", posterior=posterior
    )


def first_samples(count: int) -> Sample:
    study, options = load_study(STUDY), _options(count)
    return block_sample(study, options.seed, schedules_of(study, options)[DESIGN], 0)


def engine(posterior: EngineKind, replications: int, shared: int) -> Timing:
    """The whole run: it also draws the samples, writes checkpoints and computes the measures."""
    study, times = load_study(STUDY), []
    for _ in range(REPEATS):
        with TemporaryDirectory() as folder, worker_pool(1) as pool:
            start = process_time()
            runner = Runner(study, _options(replications, posterior), Path(folder))
            runner.run(pool)
            times.append(process_time() - start)
            found = runner.estimates(DESIGN, list(runner.schedules[DESIGN].estimators))

    def mean(method: str, target: str) -> float:
        if (method, target, "estimate") in found:
            return float(found[method, target, "estimate"][:shared].mean())
        lengths = found[method, target, "upper"] - found[method, target, "lower"]
        return float(lengths[:shared].mean())

    return Timing(median(times), np.array([[mean(m, t) for t in TARGETS] for m in METHODS]))


def run_r(script: str, table: Array, *arguments: int) -> list[float]:
    """The numbers that a script beside this file prints, given a table as its first argument."""
    if not shutil.which("Rscript"):
        raise Skipped("R is not installed (Debian: r-cran-maxlik r-cran-coda r-cran-survival)")
    with TemporaryDirectory() as folder:
        np.savetxt(data := Path(folder) / "samples.csv", table, delimiter=",")
        done = subprocess.run(
            ["Rscript", Path(__file__).with_name(script), data, *map(str, arguments)],
            capture_output=True,
            text=True,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        )
    if done.returncode:
        raise Skipped(f"R failed: {' '.join(done.stderr.split())}")
    return list(map(float, done.stdout.split()))


def r_loop(sample: Sample, replications: int) -> Timing:
    table = np.hstack([sample.removed, sample.unobserved, sample.times])
    seconds, *means = run_r("loop.R", table, DRAWS, BURN_IN)
    return Timing(seconds * replications / len(sample), np.reshape(means, (len(METHODS), -1)))


def scipy_loop(sample: Sample, replications: int) -> Timing:
    rng, removed, r = np.random.default_rng(1), sample.removed[:, 0], sample.unobserved[0, 0]
    start = process_time()
    with np.errstate(all="ignore"):
        found = [analyse(x, removed, r, DRAWS, BURN_IN, rng) for x in sample.times.T]
    return Timing((process_time() - start) * replications / len(sample), np.mean(found, axis=0))


def floor(rows: int, replications: int, precision: type[np.floating]) -> Timing:
    """One exp and one log for each observation and sweep, which no chain can do without."""
    values = np.linspace(-3, -0.1, rows * replications, dtype=precision)
    spare, times = np.empty_like(values), []
    for _ in range(REPEATS):
        start = process_time()
        for _sweep in range(DRAWS):
            np.log(np.exp(values, out=spare), out=spare)
        times.append(process_time() - start)
    return Timing(median(times))
