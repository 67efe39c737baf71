"""The benchmarks behind `make bench`."""

import os
import platform
from collections.abc import Callable
from functools import partial

import click
import numpy as np
from tabulate import tabulate
from threadpoolctl import threadpool_limits

from reprotables.running.record import describe_cpu
from reprotables.study.loader import bundled_names

import bootstrap
import contenders
import footprint
from contenders import DESIGN, METHODS, STUDY, TARGETS, Skipped, Timing

REPLICATIONS = 1000
MCMC, R_LOOP, SCIPY_LOOP = "reprotables, MCMC", "R loop", "SciPy loop"
FLOOR = "exp and log alone, float32"


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.option("--compare", is_flag=True, help="One design beside R, SciPy and the floor.")
@click.option("--bootstrap", "resampling", is_flag=True, help="A bootstrap beside R's survreg.")
@click.option("--studies", is_flag=True, help="Each study's wall time and peak memory.")
@click.option("--scaling", is_flag=True, help="One design at 1 and 10 times the replications.")
@click.option("--study", "names", multiple=True, metavar="STUDY", help="[default: all five]")
@click.option("--replications", type=click.IntRange(2), help="[default: 1000, or a study's own]")
@click.option(
    "--subset",
    type=click.IntRange(2, REPLICATIONS),
    default=100,
    show_default=True,
    help="The replications on which the loops are timed.",
)
@click.option("--jobs", type=click.IntRange(1), help="Workers for --studies.  [default: all cores]")
def main(
    compare: bool,
    resampling: bool,
    studies: bool,
    scaling: bool,
    names: tuple[str, ...],
    replications: int | None,
    subset: int,
    jobs: int | None,
) -> None:
    """Run the chosen benchmarks, or all four. Use a machine that is otherwise idle."""
    every, count = not (compare or resampling or studies or scaling), replications or REPLICATIONS
    click.echo(
        f"{describe_cpu()}, {os.cpu_count()} cores; "
        f"Python {platform.python_version()}, NumPy {np.__version__}"
    )
    if compare or every:
        with threadpool_limits(1):
            side_by_side(count, min(subset, count))
    if resampling or every:
        with threadpool_limits(1):
            bootstrap_beside_r(min(subset, bootstrap.REPLICATIONS))
    if studies or every:
        given = {"--replications": replications, "--jobs": jobs}
        options = [f"{name}={value}" for name, value in given.items() if value]
        whole_studies(list(names) or bundled_names(), options)
    if scaling or every:
        tenfold(count)


def side_by_side(replications: int, subset: int) -> None:
    click.echo(f"\n{STUDY}, {DESIGN}: {replications} replications on one core\n")
    sample = contenders.first_samples(subset)
    entrants: dict[str, Callable[[], Timing]] = {
        MCMC: partial(contenders.engine, "mcmc", replications, subset),
        "reprotables, quadrature": partial(contenders.engine, "quadrature", replications, subset),
        R_LOOP: partial(contenders.r_loop, sample, replications),
        SCIPY_LOOP: partial(contenders.scipy_loop, sample, replications),
        FLOOR: partial(contenders.floor, sample.rows, replications, np.float32),
        "exp and log alone, float64": partial(
            contenders.floor, sample.rows, replications, np.float64
        ),
    }
    timings = {}
    for name, entrant in entrants.items():
        try:
            timings[name] = entrant()
        except Skipped as reason:
            click.echo(f"{name} is skipped: {reason}\n")
    loops = [name for name in (R_LOOP, SCIPY_LOOP) if name in timings]
    rows = [
        [
            name,
            timing.seconds,
            *(timings[loop].seconds / timing.seconds for loop in loops),
            timing.seconds / timings[FLOOR].seconds,
        ]
        for name, timing in timings.items()
    ]
    header = ["", "CPU s", *(f"speed / {loop}" for loop in loops), "time / float32 floor"]
    click.echo(tabulate(rows, header, floatfmt=["", ".3f", *[".1f"] * 3]))
    click.echo(
        f"\nThe loops are timed on the first {subset} samples and scaled to {replications}. The "
        f"other times are medians of {contenders.REPEATS} whole runs.\n"
        f"\nMean estimates and interval lengths on those {subset} samples:\n"
    )
    means = [
        [method, name, timing.seconds, *timing.means[index]]
        for index, method in enumerate(METHODS)
        for name, timing in timings.items()
        if timing.means is not None
    ]
    click.echo(tabulate(means, ["", "", "CPU s", *TARGETS], floatfmt=["", "", ".3f", *[".4f"] * 4]))


def bootstrap_beside_r(subset: int) -> None:
    sizes = f"{bootstrap.REPLICATIONS} replications of {bootstrap.RESAMPLES} resamples"
    click.echo(f"\nWeibull, {bootstrap.DESIGN}: {sizes} on one core\n")
    timings = {"reprotables": bootstrap.engine(subset)}
    try:
        timings[R_LOOP] = bootstrap.r_loop(subset)
    except Skipped as reason:
        click.echo(f"{R_LOOP} is skipped: {reason}\n")
    slowest = max(timing.seconds for timing in timings.values())
    rows = [
        [name, x.seconds, slowest / x.seconds, *x.means]
        for name, x in timings.items()
        if x.means is not None
    ]
    click.echo(
        tabulate(rows, ["", "CPU s", "speed", "length, shape", "length, scale"], floatfmt=".3f")
    )
    click.echo(f"\nThe loop is timed on the first {subset} samples, whose mean lengths are shown.")


def whole_studies(names: list[str], options: list[str]) -> None:
    click.echo(f"\n{' '.join(['reprotables run STUDY --fresh', *options])}\n")
    found = [footprint.of_study(name, options) for name in names]
    rows = [[n, f.seconds, f.worker_mb, f.parent_mb] for n, f in zip(names, found, strict=True)]
    header = ["study", "wall s", "peak MB, worker", "peak MB, parent"]
    click.echo(tabulate(rows, header, floatfmt=["", ".1f", ".0f", ".0f"]))
    click.echo(f"In all {sum(each.seconds for each in found):.0f} s.")


def tenfold(replications: int) -> None:
    click.echo(f"\n{STUDY}, {DESIGN}: more replications on one core\n")
    found = {n: footprint.of_design(STUDY, DESIGN, n) for n in (replications, 10 * replications)}
    first = found[replications].seconds
    rows = [[n, each.seconds, each.seconds / first, each.worker_mb] for n, each in found.items()]
    header = ["replications", "wall s", "ratio", "peak MB, worker"]
    click.echo(tabulate(rows, header, floatfmt=["", ".2f", ".1f", ".0f"]))


if __name__ == "__main__":
    main()
