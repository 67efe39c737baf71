"""The gate: have results moved from a baseline, or do they agree worse with the paper?"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from reprotables import __version__
from reprotables.audit.agreement import LIMIT
from reprotables.audit.audit import Audit
from reprotables.audit.movement import moved, why_independent
from reprotables.audit.verdicts import CREDITED, REPRODUCED
from reprotables.results.cells import Cell
from reprotables.results.store import Results, load_results, read_csv, read_number
from reprotables.results.value import AS_RUN, STATED
from reprotables.running.schedule import Options, select_cells

WORSE = 1.5
"""How far past its limit |z| must go to overturn a verdict that another release gave."""


@dataclass(frozen=True)
class Baseline:
    results: Results
    verdicts: Mapping[Cell, str]


def load_baseline(folder: Path) -> Baseline:
    results, verdicts = load_results(folder), {}
    if (folder / "diff.csv").exists():
        for place, row in read_csv(folder / "diff.csv", (*Cell._fields, "printed", "verdict")):
            read_number(place, row["printed"])
            verdicts[Cell(*(row[name] for name in Cell._fields))] = row["verdict"]
    return Baseline(results, verdicts)


def regressions(audit: Audit, baseline: Baseline) -> list[str]:
    return [*_moved(audit, baseline.results), *_worse(audit, baseline)]


def _moved(audit: Audit, baseline: Results) -> Iterator[str]:
    run, compared = audit.results.run, 0
    # A partial run answers for the cells that it was asked for.
    asked = set(select_cells(audit.study, Options(tables=run["tables"], designs=run["designs"])))
    partial = run["tables"] or run["designs"]
    same_samples = not why_independent(baseline, audit.results)
    for protocol in (STATED, AS_RUN) if run["protocol"] == "both" else (run["protocol"],):
        old = {c: value for c, value in baseline.of(protocol).items() if not partial or c in asked}
        new, compared = audit.results.of(protocol), compared + len(old)
        for cell in (cell for cell in old if cell not in new):
            yield f"{cell} ({protocol}) is in the baseline but not in the results"
        yield from moved(old, new, protocol, same_samples)
    if not compared:
        yield "the baseline has none of these cells, so nothing was checked"


def _worse(audit: Audit, baseline: Baseline) -> Iterator[str]:
    """The baseline's own results, judged again: no Monte Carlo noise comes between the verdicts."""
    before, again = baseline.verdicts, replace(audit, results=baseline.results).comparisons
    same_rule = baseline.results.run.get("versions", {}).get("reprotables") == __version__
    for found in (again[cell] for cell in audit.comparisons if cell in before and cell in again):
        if before[found.cell] not in CREDITED or found.verdict in CREDITED:
            continue
        was_reproduced = before[found.cell] == REPRODUCED
        match = found.stated if was_reproduced else found.as_run
        misses = not (match and abs(match.z) <= LIMIT + WORSE)
        if same_rule or misses or (was_reproduced and found.breaches):
            yield (
                f"{found.cell} agrees worse with the paper: it was {before[found.cell]}, "
                f"and is {found.verdict} ({found.reason})"
            )
