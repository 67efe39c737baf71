"""Running a study from Python, with DataFrames for results."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Literal

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.estimators.bayes import EngineKind
from reprotables.estimators.estimator import DIAGNOSTIC, SHIFTED, SLIDE
from reprotables.numerics.arrays import Array
from reprotables.results.store import RESULT_COLUMNS
from reprotables.running.recovery import recover
from reprotables.running.runner import Runner
from reprotables.running.schedule import DEFAULT_SEED, Options
from reprotables.running.workers import worker_pool
from reprotables.sizes import MAX_JOBS, whole
from reprotables.study.loader import load_study
from reprotables.study.study import Study

if TYPE_CHECKING:
    from pandas import DataFrame


def _loaded(study: Study | str | Path) -> Study:
    return study if isinstance(study, Study) else load_study(study)


def run(
    study: Study | str | Path,
    *,
    seed: int = DEFAULT_SEED,
    replications: int | None = None,
    tables: Sequence[str] | str = (),
    designs: Sequence[str] | str = (),
    protocol: Literal["stated", "as-run", "both"] = "stated",
    posterior: EngineKind | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> "DataFrame":
    """Run a study, and return its results. Nothing is left on disk.

    Printed numbers are not read, so recipes that start from them give no rows.

    Args:
        study: A `Study`, or a name or path that `load_study` takes.
        seed: It seeds every random stream. The results do not depend on `jobs`.
        replications: In place of the study's own number.
        tables: The id of a table to compute, or a list of them. By default, all.
        designs: Only the designs with all these settings, as "n=50;scheme=I", or with any of a list
            of such texts. By default, all.
        protocol: "stated" for the study's estimators, "as-run" for its findings' recipes, or
            "both".
        posterior: "mcmc" or "quadrature", as the engine of every `Bayes` among the study's
            estimators. By default each keeps its own.
        jobs: The number of workers. By default, one for each core. With 1 it runs in this process.
        progress: Whether to show the run's progress.

    Returns:
        A DataFrame with the rows of results.csv: one for each cell and protocol. Its main columns
        are table, design, method, target, measure, protocol, value, mcse (the Monte Carlo standard
        error), used, replications, and flag (why a value is ill-defined).

    Example:
        >>> study = rt.Study(family="exponential", truth={"scale": 2}, designs=[rt.TypeII(20, 8)])
        >>> results = rt.run(study, replications=200, tables="1", jobs=1)
        >>> results[["design", "method", "target", "measure", "used"]]
             design method target measure  used
        0  n=20;m=8    mle  scale    mean   200
        1  n=20;m=8    mle  scale    bias   200
        2  n=20;m=8    mle  scale     mse   200
    """
    from pandas import DataFrame

    options = Options(
        seed=seed,
        replications=replications,
        tables=[tables] if isinstance(tables, str) else tables,
        designs=[designs] if isinstance(designs, str) else designs,
        protocol=protocol,
        posterior=posterior,
    )
    jobs = None if jobs is None else whole("jobs", jobs, 1, MAX_JOBS)
    with TemporaryDirectory() as folder, worker_pool(jobs) as pool:
        results = Runner(_loaded(study), options, Path(folder)).run(pool, progress)
    return DataFrame(list(results.rows()), columns=list(RESULT_COLUMNS))


@dataclass(frozen=True)
class Replication:
    sample: Sample
    data: "DataFrame"
    """The sample as a table: time, failed, removed, unobserved. Inspections: left, right, count."""
    estimates: "DataFrame"
    """method, target, measure, value; NaN where there is no estimate."""
    diagnostics: dict[tuple[str, str], float]
    """By (method, name): the limit law that the sample ran to, a chain's acceptance rate."""


def _columns_of(sample: Sample) -> dict[str, Array]:
    times = sample.times[:, 0]
    failed, removed, ended = (
        x[:, 0].astype(int) for x in (sample.failed, sample.removed, sample.ended)
    )
    if not sample.is_inspected:
        columns = {
            "time": times,
            "failed": failed,
            "removed": removed,
            "unobserved": ended - failed,
        }
        return {name: x[ended + removed > 0] for name, x in columns.items()}
    left = np.c_[sample.starts[:, 0], times, times].ravel()
    right = np.c_[times, times, times + np.inf].ravel()
    count = np.c_[ended - failed, failed, removed].ravel()
    return {"left": left[count > 0], "right": right[count > 0], "count": count[count > 0]}


def replication(
    study: Study | str | Path,
    design: str,
    number: int,
    *,
    seed: int = DEFAULT_SEED,
    replications: int | None = None,
    posterior: EngineKind | None = None,
) -> Replication:
    """Compute one replication of a design again, exactly as a run with these options has it.

    Args:
        study: A `Study`, or a name or path that `load_study` takes.
        design: The label of a simulated design, or enough of its settings to tell it from the
            others, as "n=20".
        number: The replication, counted from 1.
        seed: The seed of the run.
        replications: The run's number of replications, if it is not the study's own.
        posterior: The run's engine, "mcmc" or "quadrature", if it is not the study's own.

    Returns:
        An object with four fields. `sample` is the `Sample`, which `fit` takes, and `data` is the
        same as a DataFrame. `estimates` is a DataFrame of method, target, measure and value, with
        NaN where there is no estimate. `diagnostics` is a dict by (method, name), with such things
        as the limit law that the sample ran to and a chain's acceptance rate.

    Example:
        >>> study = rt.Study(family="exponential", truth={"scale": 2}, designs=[rt.TypeII(5, 3)])
        >>> rt.replication(study, "n=5", 7).data.removed.tolist()
        [0, 0, 2]
    """
    from pandas import DataFrame

    options = Options(seed=seed, replications=replications, posterior=posterior, protocol="stated")
    sample, found = recover(_loaded(study), options, design, number)
    rows = [
        (*key, float(x))
        for key, x in found.items()
        if key[1] != DIAGNOSTIC and key[2] != SLIDE and SHIFTED not in key[2]
    ]
    return Replication(
        sample,
        DataFrame(_columns_of(sample)),
        DataFrame(rows, columns=["method", "target", "measure", "value"]),
        {
            (method, name): float(x)
            for (method, target, name), x in found.items()
            if target == DIAGNOSTIC
        },
    )
