"""The verdict on each printed number, computed from stored results by one rule for all studies."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from math import inf, nan

from reprotables.audit import bounds, reasons
from reprotables.audit.agreement import Match
from reprotables.audit.columns import doubts
from reprotables.audit.identities import ALWAYS
from reprotables.audit.printed_recipes import printed_values
from reprotables.flags import SEARCH_FAILED, SLOW_MIXING
from reprotables.measures.readings import reading_keys
from reprotables.results.cells import Cell
from reprotables.results.store import Results
from reprotables.results.value import Value
from reprotables.study.findings import breaches_of
from reprotables.study.paper import Breach, Paper, PrintedNumber
from reprotables.study.study import Study

VERDICTS = ("reproduced", "reconstructed", "inconsistent", "unstable", "unexplained")
REPRODUCED, RECONSTRUCTED, INCONSISTENT, UNSTABLE, UNEXPLAINED = VERDICTS
CREDITED = (REPRODUCED, RECONSTRUCTED)
BASES = ("exact", "rerun", "loose", "fitted", "printed")
Breaches = dict[Cell, list[tuple[str, str]]]
"""For each contradicted cell, the reasons, each with the finding that describes it."""


@dataclass(frozen=True)
class Comparison:
    cell: Cell
    printed: PrintedNumber
    stated: Match | None
    as_run: Match | None
    verdict: str
    findings: tuple[str, ...]
    basis: str
    breaches: tuple[str, ...]
    """The identities that the printed number fails, in words."""
    reason: str
    """Those, or else why it has no credit."""

    @property
    def gap(self) -> float:
        return self.stated.gap if self.stated else nan

    @property
    def tolerance(self) -> float:
        """Of the recipe for a reconstructed number, and of the stated method for any other."""
        match = self.as_run if self.verdict == RECONSTRUCTED else self.stated or self.as_run
        return match.tolerance if match else nan


class _Trial:
    """The printed numbers against one set of values."""

    def __init__(
        self, paper: Paper, values: Mapping[Cell, Value], results: Results | None = None
    ) -> None:
        self.matches = {
            cell: Match(
                cell.measure,
                number,
                values[cell],
                paper.coverage_scale,
                _readings(paper, cell, results),
            )
            for cell, number in paper.printed.items()
            if cell in values
        }
        self._sound = {cell: match for cell, match in self.matches.items() if not match.ours.flag}
        self.doubts = doubts(self._sound)

    def credits(self, cell: Cell) -> bool:
        return cell in self._sound and self._sound[cell].agrees and cell not in self.doubts

    def outcome(self, cell: Cell) -> str:
        return reasons.outcome(self.matches[cell], self.doubts.get(cell, ""))


def _readings(paper: Paper, cell: Cell, results: Results | None) -> tuple[float, float]:
    keys = [(cell.design, *key) for key in reading_keys(*cell[2:])]
    if not results or not all(key in results.evidence for key in keys):
        return -inf, inf
    scale = paper.coverage_scale if cell.measure == "cp" else 1
    lowest, highest = (scale * results.evidence[key] for key in keys)
    return lowest, highest


def judge(study: Study, results: Results, paper: Paper) -> list[Comparison]:
    """A comparison for every printed cell that the run covered."""
    cells = [cell for cell in paper.printed if cell in results.stated or cell in results.as_run]
    stated = _Trial(paper, results.stated, results)
    for cell in cells:
        case = study.cases.get(cell.design)
        if case and case.dataset and case.dataset.recovered:
            stated.doubts[cell] = "the data were chosen to match"
    rerun = {cell: value for cell, value in results.as_run.items() if value.basis != "printed"}
    recipes = [_Trial(paper, rerun)]
    if results.run["protocol"] != "stated":  # the printed numbers may have changed since the run
        recipes.append(_Trial(paper, printed_values(study, possible_part(paper))))
    vouched = {cell for cell in cells if any(t.credits(cell) for t in (stated, *recipes))}
    breaches = _find_breaches(study, paper, results, set(cells) - vouched)
    return [_compare(study, paper, cell, stated, recipes, breaches.get(cell, [])) for cell in cells]


def possible_part(paper: Paper) -> Paper:
    """Without the numbers from which nothing follows: out of range, or too large to square."""
    impossible = {cell for breach in bounds.out_of_range(paper) for cell in breach.cells}
    kept = {c: n for c, n in paper.printed.items() if c not in impossible and abs(n.value) < 1e100}
    return replace(paper, printed=kept)


def _find_breaches(
    study: Study, paper: Paper, results: Results, suspects: Collection[Cell]
) -> Breaches:
    found, possible = defaultdict(list), possible_part(paper)
    for breach in (
        *bounds.out_of_range(paper),
        *bounds.below_median_bound(possible, results.stated, study.paper_replications_of),
    ):
        found[breach.cells[0]].append((breach.reason, ""))
    declared = [identity for finding in study.findings for identity in finding.identities]
    for identity in dict.fromkeys([*ALWAYS, *declared]):
        owners = [finding for finding in study.findings if identity in finding.identities]
        for breach in breaches_of(identity, possible):
            for cell in _blamed(breach, suspects):
                owner = next((finding.id for finding in owners if finding.cells(cell)), "")
                found[cell].append((breach.reason, owner))
    return dict(found)


def _blamed(breach: Breach, suspects: Collection[Cell]) -> Iterable[Cell]:
    """A number that a rerun gives is cleared, if another in the breach can take the blame."""
    for group in (breach.cells, breach.given):
        if found := [cell for cell in group if cell in suspects]:
            return found
    return breach.cells


def _compare(
    study: Study,
    paper: Paper,
    cell: Cell,
    stated: _Trial,
    recipes: list[_Trial],
    breaches: list[tuple[str, str]],
) -> Comparison:
    tried = [trial for trial in recipes if cell in trial.matches]
    recipe = next((trial for trial in tried if trial.credits(cell)), tried[0] if tried else None)
    own, as_run = stated.matches.get(cell), recipe.matches[cell] if recipe else None
    findings, basis = [owner for _, owner in breaches], ""
    why = broken = tuple(dict.fromkeys(reason for reason, _ in breaches))
    ill_defined = bool(own and own.ours.flag)
    # A contradicted number can come from a recipe, but not from the stated method.
    if own and stated.credits(cell) and not breaches:
        verdict, basis = REPRODUCED, _basis(study, cell, own)
    elif recipe and as_run and recipe.credits(cell):
        verdict, basis = RECONSTRUCTED, _basis(study, cell, as_run)
        findings.insert(0, as_run.ours.finding)
    elif breaches:
        verdict = INCONSISTENT
    else:
        # A search that fails or a chain that sticks is ours, and says nothing of the method.
        excused = own and own.ours.flag not in ("", SEARCH_FAILED, SLOW_MIXING) and not own.is_gross
        verdict = UNSTABLE if excused else UNEXPLAINED
        if own:
            why += (reasons.instability(own) if ill_defined else stated.outcome(cell),)
        if recipe and as_run:
            why += (f"the recipe of {as_run.ours.finding} {recipe.outcome(cell)}",)
    cited = tuple(dict.fromkeys(filter(None, findings)))
    cited = cited or _describing(study, cell, verdict, ill_defined and not (own and own.is_gross))
    return Comparison(
        cell, paper.printed[cell], own, as_run, verdict, cited, basis, broken, "; ".join(why)
    )


def _basis(study: Study, cell: Cell, match: Match) -> str:
    """The greatest weakness of a match. Every digit of a cell that was not fitted to is none."""
    finding = next((each for each in study.findings if each.id == match.ours.finding), None)
    fitted = finding.is_fitted(cell) if finding else match.ours.basis == "fitted"
    from_print = match.ours.basis == "printed"
    if match.is_exact and not from_print and not (finding and finding.by_construction(cell)):
        return "exact"
    if match.is_loose and not match.is_exact:
        return "loose"
    return "fitted" if fitted else "printed" if from_print else "rerun"


def _describing(study: Study, cell: Cell, verdict: str, ill_defined: bool) -> tuple[str, ...]:
    """The narrowest finding that speaks of a cell which no recipe or identity accounts for."""
    covering = [finding for finding in study.findings if finding.cells(cell)]
    about_instability = [finding for finding in covering if finding.about_instability]
    others = [finding for finding in covering if not finding.about_instability]
    others.sort(key=lambda finding: (bool(finding.identities), study.reach[finding.id]))
    if verdict == REPRODUCED:
        others = [f for f in others if not (f.recipe or f.printed_recipe or f.identities)]
    ranked = about_instability + others if ill_defined else others
    return tuple(finding.id for finding in ranked[:1])
