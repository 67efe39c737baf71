"""How often the verdicts doubt an honest paper, and how often they catch a wrong one.

A paper here is a run of a small Weibull study under one seed, rounded as if printed. It is judged
against a run under another seed.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from tabulate import tabulate

import reprotables as rt
from reprotables.audit.verdicts import REPRODUCED, judge
from reprotables.results.cells import Cell
from reprotables.results.store import Results
from reprotables.running.runner import Runner
from reprotables.running.schedule import Options
from reprotables.running.workers import worker_pool
from reprotables.study.paper import Paper, PrintedNumber

STUDY = rt.Study(
    family="weibull",
    truth={"shape": 1.5, "scale": 2.0},
    designs=[
        rt.Design(rt.Progressive(n, m, removals), n=n, m=m, scheme=scheme)
        for n, m in [(30, 20), (40, 30), (60, 40), (100, 60)]
        for scheme, removals in [("I", f"{n - m}, 0*{m - 1}"), ("II", f"0*{m - 1}, {n - m}")]
    ],
    targets=["shape", "scale", rt.Survival(1.0)],
    estimators=[rt.MaximumLikelihood(), rt.Bayes(rt.Gamma(1, 0.5), rt.Quadrature(12))],
)
Mistake = Callable[[float], float]
MISTAKES: dict[str, tuple[str, Mistake]] = {
    "coverage 2 points low": ("cp", lambda x: x - 2),
    "means 2% high": ("mean", lambda x: 1.02 * x),
    "MSEs 15% high": ("mse", lambda x: 1.15 * x),
    "lengths 3% high": ("ail", lambda x: 1.03 * x),
}


def runs(count: int, jobs: int | None = None) -> Iterator[Results]:
    with TemporaryDirectory() as folder, worker_pool(jobs) as pool:
        for seed in range(100, 100 + count):
            yield Runner(STUDY, Options(seed=seed), Path(folder)).run(pool)


def lost(ours: Results, numbers: dict[Cell, float]) -> dict[Cell, bool]:
    """For each well-defined cell of the paper, whether it is refused credit."""
    printed = {}
    for cell, number in numbers.items():
        decimals = 1 if cell.measure == "cp" else 4
        text = f"{number:.{decimals}f}"
        printed[cell] = PrintedNumber(text, float(text), 10.0**-decimals)
    found = judge(STUDY, ours, Paper(printed, STUDY.cases, 100))
    return {f.cell: f.verdict != REPRODUCED for f in found if not ours.stated[f.cell].flag}


def papers(results: Sequence[Results], designs: int) -> Iterator[tuple[Results, dict[Cell, float]]]:
    """Each run is judged by the one before it, in papers of so many designs."""
    labels = list(STUDY.cases)
    for index, theirs in enumerate(results):
        for first in range(0, len(labels), designs):
            chosen = labels[first : first + designs]
            numbers = {c: value.value for c, value in theirs.stated.items() if c.design in chosen}
            yield results[index - 1], numbers


def false_alarms(results: Sequence[Results], designs: int) -> float:
    """The share of an honest paper's cells that lose their credit."""
    return fmean(x for paper in papers(results, designs) for x in lost(*paper).values())


def power(results: Sequence[Results], designs: int, measure: str, mistake: Mistake) -> float:
    """The share of the cells in a mistaken column that lose their credit."""
    caught: list[bool] = []
    for ours, numbers in papers(results, designs):
        wrong = {cell: mistake(x) for cell, x in numbers.items() if cell.measure == measure}
        caught += lost(ours, wrong).values()
    return fmean(caught)


def main() -> None:
    results = list(runs(int(sys.argv[1]) if sys.argv[1:] else 200))
    sizes = (1, 2, 8)
    rows = [["honest", *(f"{false_alarms(results, size):.2%}" for size in sizes)]]
    for name, mistake in MISTAKES.items():
        rows.append([name, *(f"{power(results, size, *mistake):.0%}" for size in sizes)])
    print(f"Cells that lose their credit, over {len(results)} seeds")
    print(tabulate(rows, ["The paper", *(f"{size} designs" for size in sizes)]))


if __name__ == "__main__":
    main()
