"""A diagnosis in words with the lines that declare it, or as CSV."""

import json
import textwrap
from collections.abc import Iterator, Sequence
from itertools import count, product
from math import isnan

from tabulate import tabulate

from reprotables.diagnosis.search import Diagnosis, Search
from reprotables.mistakes import CATALOGUE
from reprotables.mistakes.mistake import Mistake
from reprotables.report.formats import WIDTH
from reprotables.results.cells import Cell
from reprotables.results.store import csv_text
from reprotables.study.study import Study

CSV_COLUMNS = ("mistake", "table", "method", "target", "measure", "matched", "cells")
_DIMENSIONS = ("table", "method", "target", "measure")


def diagnosis_csv(found: Search) -> str:
    rows = (
        (each.attempt.mistake, *_place(each.attempt.column), each.strength.matched, each.cells)
        for each in found.diagnoses
    )
    return csv_text(CSV_COLUMNS, rows)


def _place(column: Cell) -> tuple[str, ...]:
    return tuple(getattr(column, name) for name in _DIMENSIONS)


def diagnosis_text(study: Study, found: Search) -> str:
    if not found.columns:
        return f"{study.name}: the stated method gives every column, so there is nothing to try.\n"
    groups: dict[tuple[str, str], list[Diagnosis]] = {}
    for each in found.diagnoses:
        groups.setdefault(each.attempt[:2], []).append(each)
    taken = {finding.id for finding in study.findings}
    ids = (id for number in count(1) if (id := f"F{number}") not in taken)
    fitted = len({each.attempt.column for each in found.diagnoses})
    parts = [
        f"{study.name}: tried {len(CATALOGUE)} known mistakes on the {len(found.columns)} columns "
        f"that are not wholly reproduced. {fitted or 'None'} of them fit one."
    ]
    # Of two rivals, the one that accounts for more columns is the likelier.
    for (name, form), group in sorted(groups.items(), key=lambda x: -len(x[1])):
        parts += _paragraphs(CATALOGUE[name], form, group, next(ids))
    if groups:
        parts.append(
            "A fit is an inference from the numbers, and no verdict has changed. To adopt one, put "
            "its line among the study's findings=[...], and run the study again."
        )
    if fitted < len(found.columns):
        parts.append(
            f"In {'the other' if fitted else 'these'} columns no known mistake fits, or the "
            "numbers cannot tell one from the stated method. Check that the study declares what "
            "the paper does."
        )
    parts = [part if part.startswith(" ") else textwrap.fill(part, WIDTH) for part in parts]
    return "\n\n".join(parts) + "\n"


def _paragraphs(mistake: Mistake, form: str, group: Sequence[Diagnosis], id: str) -> Iterator[str]:
    yield f"{mistake.name}{f' ({form})' * bool(form)}: {mistake.title}. {mistake.text}"
    rows = [
        [
            *_place(each.attempt.column),
            f"{each.strength.matched} of {each.cells} ({each.strength.matched / each.cells:.0%})",
            "unknown" if isnan(each.strength.chance) else f"{each.strength.chance:.0%}",
            ", ".join(each.rivals),
        ]
        for each in group
    ]
    header = [*_DIMENSIONS, "matches", "by chance", "fits as well"]
    width = len(header) - (not any(each.rivals for each in group))
    table = tabulate([row[:width] for row in rows], header[:width], disable_numparse=True)
    yield textwrap.indent(table, "    ")
    cells = _selection([_place(each.attempt.column) for each in group])
    arguments = [_quoted(id), _quoted(mistake.name), cells, *[_quoted(form)] * bool(form)]
    yield f"    rt.known_mistake({', '.join(arguments)}),"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _selection(places: Sequence[tuple[str, ...]]) -> str:
    """Python that selects exactly these columns."""
    levels = [list(dict.fromkeys(each)) for each in zip(*places, strict=True)]
    if set(product(*levels)) != set(places):
        split = next(index for index in (0, 3, 1, 2) if len(levels[index]) > 1)
        return " | ".join(_selection([p for p in places if p[split] == x]) for x in levels[split])
    values = (_quoted(x[0]) if len(x) == 1 else f"({', '.join(map(_quoted, x))})" for x in levels)
    return f"rt.Where({', '.join(map('{}={}'.format, _DIMENSIONS, values))})"
