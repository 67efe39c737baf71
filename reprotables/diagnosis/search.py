"""Tries every known mistake on every column that the stated method does not give."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple

from reprotables.audit.agreement import Match
from reprotables.audit.audit import Audit
from reprotables.audit.strength import Strength, strength
from reprotables.audit.verdicts import REPRODUCED
from reprotables.diagnosis.evidence import RIVALS, weigh
from reprotables.mistakes import CATALOGUE, known_mistake
from reprotables.mistakes.percent_scale import PercentScale
from reprotables.results.cells import Cell, Where
from reprotables.results.value import Value
from reprotables.study.study import Study

Simulate = Callable[[Study], Mapping[str, Mapping[str, Mapping[Cell, Value]]]]
"""Runs a study's findings, and gives their values by design and by finding."""
_SCREENED = 3
"""A mistake is first tried on this many designs of a column, and dropped if most of them miss."""


class Attempt(NamedTuple):
    mistake: str
    variant: str
    column: Cell
    """With no design."""


@dataclass(frozen=True)
class Diagnosis:
    attempt: Attempt
    strength: Strength
    cells: int
    rivals: tuple[str, ...]
    """Other mistakes that fit this column as well."""


@dataclass(frozen=True)
class Search:
    diagnoses: list[Diagnosis]
    columns: list[Cell]
    """Those that were tried."""


def search(audit: Audit, simulate: Simulate) -> Search:
    stated: dict[Cell, dict[Cell, Match]] = {}
    for cell, found in audit.comparisons.items():
        if found.stated and cell.design in audit.study.cases:
            stated.setdefault(cell._replace(design=""), {})[cell] = found.stated
    possible = {column: _attempts(audit.study, list(cells)) for column, cells in stated.items()}
    columns = [
        column
        for column, cells in stated.items()
        if any(audit.comparisons[cell].verdict != REPRODUCED for cell in cells)
    ]
    few = {a: _spread_over(list(stated[column])) for column in columns for a in possible[column]}
    promising = {
        attempt: list(stated[attempt.column])
        for attempt, matches in _matches(audit, few, simulate).items()
        if 2 * sum(match.agrees for match in matches.values()) > len(few[attempt])
    }
    matches, tries = _matches(audit, promising, simulate), sum(map(len, possible.values()))
    weights = {attempt: weigh(stated[attempt.column], x) for attempt, x in matches.items()}

    def has_its_lengths(attempt: Attempt) -> bool:
        """Nearly any interval covers about 95%, so a coverage must not fit by itself."""
        lengths = attempt._replace(column=attempt.column._replace(measure="ail"))
        needed = attempt.column.measure == "cp" and lengths in few
        return not needed or (lengths in weights and weights[lengths].holds)

    diagnoses = []
    for column in columns:
        mistakes = len({attempt.mistake for attempt in possible[column]})
        fitting = {
            each: weights[each].over_unknown
            for each in possible[column]
            if each in weights and weights[each].convinces(tries, mistakes)
            if each.mistake == PercentScale.name or has_its_lengths(each)
        }
        named = _best_of_each(fitting)
        for attempt in named:
            rivals = tuple(other.mistake for other in named if other != attempt)
            diagnoses.append(
                Diagnosis(attempt, strength(matches[attempt]), len(stated[column]), rivals)
            )
    return Search(diagnoses, columns)


def _attempts(study: Study, cells: Sequence[Cell]) -> list[Attempt]:
    attempts = (
        Attempt(name, variant, cell._replace(design=""))
        for name, mistake in CATALOGUE.items()
        for cell in cells
        for variant in mistake.variants(study.cases[cell.design], cell)
    )
    return list(dict.fromkeys(attempts))


def _spread_over(cells: list[Cell]) -> list[Cell]:
    """The ends of its thirds, since the smallest samples are the least stable."""
    places = (len(cells) * (step + 1) // _SCREENED - 1 for step in range(_SCREENED))
    return list(dict.fromkeys(cells[max(place, 0)] for place in places))


def _best_of_each(fitting: Mapping[Attempt, float]) -> list[Attempt]:
    """The best mistake, and any that is nearly as good, each in its first form that nearly is."""
    best, named = max(fitting.values(), default=0), dict[str, Attempt]()
    for name in dict.fromkeys(attempt.mistake for attempt in fitting):
        forms = {attempt: x for attempt, x in fitting.items() if attempt.mistake == name}
        if (top := max(forms.values())) > best - RIVALS:
            named[name] = next(attempt for attempt, x in forms.items() if x > top - 1)
    return list(named.values())


def _matches(
    audit: Audit, wanted: Mapping[Attempt, Sequence[Cell]], simulate: Simulate
) -> dict[Attempt, dict[Cell, Match]]:
    """Each attempt is made a finding of a copy of the study, and run as any finding is."""
    by_form: dict[tuple[str, str], set[Cell]] = {}
    for attempt, cells in wanted.items():
        by_form.setdefault(attempt[:2], set()).update(cells)
    findings = {
        form: known_mistake(" ".join(form), form[0], Where(cells.__contains__), form[1])
        for form, cells in by_form.items()
    }
    trial = copy(audit.study)
    trial.findings = list(findings.values())
    by_design, matches, columns = simulate(trial) if findings else {}, {}, defaultdict(list)
    for cell in trial.cells:
        columns[cell._replace(design="")].append(cell)
    for attempt, cells in wanted.items():
        finding = findings[attempt[:2]]
        whole = replace(finding, cells=Where())
        values = whole.rearranged(columns[attempt.column], audit.results.stated)
        for cell in cells:
            values |= by_design.get(cell.design, {}).get(finding.id, {})
        matches[attempt] = {
            cell: Match(cell.measure, audit.paper.printed[cell], values[cell], trial.coverage_scale)
            for cell in cells
            if cell in values
        }
    return matches
