"""Whether the removal scheme that labels a pasted row contradicts the row's plan."""

import re
from collections.abc import Iterable

from reprotables.censoring.notation import parse_scheme
from reprotables.errors import InputError
from reprotables.results.cells import Cell
from reprotables.study.study import Study

Schemes = set[tuple[int, ...]]


def schemes_of(study: Study, cells: Iterable[Cell | None]) -> Schemes:
    cases = (study.cases.get(cell.design) for cell in cells if cell)
    written = {str(case.plan.label.get("scheme", "")) for case in cases if case and case.plan}
    return set(filter(None, map(_removals, written)))


def is_other_scheme(word: str, own: Schemes, of_rows: Iterable[Schemes]) -> bool:
    """A short list of numbers may as well be (n, m, k), and is left to the other checks."""
    if not (own and re.fullmatch(r"\(.*\)", word)):
        return False
    first, *last = map(_removals, re.split(r", ?(?:\.\.\.|…) ?,", word[1:-1], maxsplit=1))
    if last:
        return not any(
            x[: len(first)] == first and x[len(x) - len(last[0]) :] == last[0] for x in own
        )
    if first in own or (len(first) < 4 and "*" not in word):
        return False
    return len(first) in map(len, own) or any(first in schemes for schemes in of_rows)


def _removals(text: str) -> tuple[int, ...]:
    try:
        return parse_scheme(text)
    except InputError:
        return ()
