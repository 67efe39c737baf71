"""Which as-run cells depend on a fitted constant: halve it, double it, and see what moves.

A cell depends on the constant if it moves by more than its tolerance. Every such cell must be
among its finding's `fitted_cells`.
"""

import sys
from collections import Counter
from pathlib import Path

import reprotables as rt
from reprotables.report.output import open_audit
from reprotables.results.cells import Cell

OUTPUTS = Path(__file__).parents[1] / "outputs"
CONSTANTS = {"ier-gpt2c": "PROPOSAL_SD", "eme-pt2c": "STEP", "nh-t2phc": "LARGEST"}


def dependent_cells(
    name: str, designs: tuple[str, ...] = (), jobs: int | None = None
) -> dict[Cell, str]:
    """Each cell that moves, with its finding."""
    comparisons, found = open_audit(OUTPUTS, name).comparisons, {}
    for factor in (0.5, 2):
        study = rt.load_study(name)
        modules = (getattr(finding.recipe, "__globals__", {}) for finding in study.findings)
        next(names for names in modules if CONSTANTS[name] in names)[CONSTANTS[name]] *= factor
        for row in rt.run(study, protocol="as-run", designs=designs, jobs=jobs).itertuples(
            index=False
        ):
            cell = Cell(*row[:5])
            match = comparisons[cell].as_run if cell in comparisons else None
            if match and match.ours.finding == row.finding and match.ours.basis != "printed":
                change = abs(row.value - match.ours.value)
                gap = change if cell.measure == "cp" else change / abs(match.ours.value or 1)
                if gap > match.tolerance:
                    found[cell] = row.finding
    return found


def main() -> None:
    for name in sys.argv[1:] or CONSTANTS:
        findings = {finding.id: finding for finding in rt.load_study(name).findings}
        moved = dependent_cells(name)
        print(f"{name}: cells that depend on {CONSTANTS[name]}: {dict(Counter(moved.values()))}")
        for cell, id in moved.items():
            if not findings[id].is_fitted(cell):
                print(f"  {id} does not declare {cell}")


if __name__ == "__main__":
    main()
