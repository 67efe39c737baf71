"""The regression gate: have results moved from a baseline, or do they agree worse with the paper?

On another CPU the samples are the same but chains take other paths, so the gate allows for Monte
Carlo error. Its limits are wider than a verdict's because it looks at thousands of cells at once.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import hypot, isnan
from pathlib import Path

from reprotables.audit.audit import DIFF_COLUMNS, Audit
from reprotables.audit.verdicts import CREDITED, LIMIT, REPRODUCED
from reprotables.inference.bayes import Bayes
from reprotables.simulation.results import Results, load_results, read_csv, read_number
from reprotables.simulation.schedule import AS_RUN, STATED, Options, select_cells
from reprotables.study.cells import Cell
from reprotables.study.findings import Value

MOVED = 4.5
"""Standard errors of the difference."""
ROUNDING = 1e-5
"""The relative change that other floating-point hardware can make to a deterministic number."""
GRID_SHIFT = 0.005
"""How far, as a share of its length, other hardware can slide a credible interval from a grid.

The length is flat around the shortest window, so the last bits decide just where that lies.
"""
WORSE = 1.5
"""How far past the limit of a verdict |z| must go for a lost verdict to count on its own."""
LOST_SHARE = 0.03


@dataclass(frozen=True)
class Baseline:
    results: Results
    verdicts: Mapping[Cell, str]


def load_baseline(folder: Path) -> Baseline:
    results, verdicts = load_results(folder), {}
    if (folder / "diff.csv").exists():
        for place, row in read_csv(folder / "diff.csv", DIFF_COLUMNS):
            read_number(place, row["printed"])
            verdicts[Cell(*(row[name] for name in Cell._fields))] = row["verdict"]
    return Baseline(results, verdicts)


def regressions(audit: Audit, baseline: Baseline) -> list[str]:
    return [*_moved(audit, baseline.results), *_worse(audit, baseline.verdicts)]


def _moved(audit: Audit, baseline: Results) -> Iterator[str]:
    run, compared = audit.results.run, 0
    # A partial run answers for the cells that it was asked for.
    asked = set(select_cells(audit.study, Options(tables=run["tables"], designs=run["designs"])))
    partial = run["tables"] or run["designs"]
    for protocol in (STATED, AS_RUN) if run["protocol"] == "both" else (run["protocol"],):
        for cell, old in baseline.of(protocol).items():
            if partial and cell not in asked:
                continue
            compared += 1
            if (new := audit.results.of(protocol).get(cell)) is None:
                yield f"{cell} ({protocol}) is in the baseline but not in the results"
            elif change := _change(old, new, _grid_shift(audit, baseline.of(protocol), cell)):
                yield f"{cell} ({protocol}) moved: {change}"
    if not compared:
        yield "the baseline has none of these cells, so nothing was checked"


def _grid_shift(audit: Audit, values: Mapping[Cell, Value], cell: Cell) -> float:
    case = audit.study.cases.get(cell.design)
    if not (case and case.dataset and cell.measure in ("lower", "upper")):
        return 0.0
    credible = any(isinstance(e, Bayes) and cell.method in e.methods for e in case.estimators)
    lower, upper = (values.get(cell._replace(measure=end)) for end in ("lower", "upper"))
    return GRID_SHIFT * (upper.value - lower.value) if credible and lower and upper else 0.0


def _change(old: Value, new: Value, slack: float) -> str:
    """An ill-defined mean is all noise, so its median-based counterpart is compared instead."""
    if old.flag and new.flag:
        before, after, error = old.robust, new.robust, hypot(old.robust_mcse, new.robust_mcse)
    else:
        before, after, error = old.value, new.value, hypot(old.mcse, new.mcse)
    if before == after or (isnan(before) and isnan(after)):
        return ""
    # An ill-defined cell rests on a surface too flat to locate to many digits.
    rounding = ROUNDING * (100 if old.flag else 1) * abs(before)
    if abs(after - before) <= MOVED * error + rounding + slack + 1e-12:
        return ""
    return f"{before:.6g} became {after:.6g}, with a Monte Carlo error of {error:.2g}"


def _worse(audit: Audit, before: Mapping[Cell, str]) -> Iterator[str]:
    if audit.results.run["protocol"] != "both":
        before = {cell: verdict for cell, verdict in before.items() if verdict == REPRODUCED}
        before = before if audit.results.run["protocol"] == STATED else {}
    common = [found for cell, found in audit.comparisons.items() if cell in before]
    lost = [f for f in common if before[f.cell] in CREDITED and f.verdict not in CREDITED]
    gained = sum(before[f.cell] not in CREDITED and f.verdict in CREDITED for f in common)
    # A cell on the edge of its limit may change sides by chance; many at once may not.
    too_many = len(lost) - gained > max(LOST_SHARE * len(common), 2)
    for found in lost:
        z = found.z_stated if before[found.cell] == REPRODUCED else found.z_as_run
        if too_many or found.breaches or not abs(z) <= LIMIT + WORSE:
            yield (
                f"{found.cell} agrees worse with the paper: it was {before[found.cell]}, "
                f"and is {found.verdict} (z = {z:.1f})"
            )
