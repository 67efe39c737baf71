"""A paper's bottom line: which printed columns to trust, which to replace, and which have no value.

A column is one table's method, target and measure, over its designs.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby
from math import isfinite
from statistics import median
from typing import NamedTuple

from reprotables.audit import claims
from reprotables.audit.audit import Audit
from reprotables.audit.verdicts import REPRODUCED, Comparison
from reprotables.errors import listed
from reprotables.flags import (
    HEAVY_TAIL,
    IMPROPER,
    NO_ESTIMATE,
    NOT_FINITE,
    ON_BOUND,
    SEARCH_FAILED,
    SLOW_MIXING,
    UNDEFINED,
)
from reprotables.report.cautions import has_usable_median, share_range
from reprotables.report.entries import flag_shown
from reprotables.report.scorecard import gap_text
from reprotables.report.sheet import is_numbered, short_name
from reprotables.report.trust import NEARLY_ALL
from reprotables.results.cells import MODEL, TOTAL
from reprotables.study.labels import label
from reprotables.study.study import Study

TRUST, REPLACE, NO_VALUE = "Trust as printed", "Use the regenerated values", "No value to use"
_REASONS = {
    NO_ESTIMATE: "The data give no estimate",
    HEAVY_TAIL: "A few extreme samples dominate the average",
    ON_BOUND: "The estimate rests on a bound that had to be supplied",
    IMPROPER: "The posterior is improper",
    SEARCH_FAILED: "Our search for the estimate often failed",
    SLOW_MIXING: "The chains mix too slowly to trust",
    NOT_FINITE: "The value is not finite",
    UNDEFINED: "The measure is not defined",
}
_OUTCOMES = {
    claims.HOLDS: ("holds", "hold"),
    claims.MIXED: ("holds only in part", "hold only in part"),
    claims.FAILS: ("fails", "fail"),
    claims.UNKNOWN: ("cannot be assessed", "cannot be assessed"),
}


class Takeaway(NamedTuple):
    lead: str
    text: str

    def __str__(self) -> str:
        return f"{self.lead} {self.text}"


class _Column(NamedTuple):
    table: str
    method: str
    target: str
    measure: str


_Columns = Mapping[_Column, Sequence[Comparison]]


def bottom_line(audit: Audit) -> list[Takeaway]:
    """Empty where no printed number has been compared with the stated method."""
    columns = defaultdict(list)
    for cell, found in audit.comparisons.items():
        if found.stated:
            columns[_Column(cell.table, *cell[2:])].append(found)
    if not columns:
        return []
    kinds: dict[str, dict[_Column, list[Comparison]]] = {TRUST: {}, REPLACE: {}, NO_VALUE: {}}
    for column, cells in columns.items():
        kinds[_kind(cells)][column] = cells
    trusted, replaced, lacking = kinds.values()
    points = [_trusted(audit.study, trusted, columns)]
    if replaced:
        points.append(_replaced(audit.study, replaced, columns))
    if marked := [found for found in audit.comparisons.values() if _flag(found)]:
        sentences = _without_value(audit.study, lacking, columns)
        points.append(_counted(NO_VALUE, marked, " ".join(sentences)))
    if audit.claims:
        points.append(Takeaway("Conclusions.", _conclusions(audit)))
    if not audit.results.run["full"]:
        points.insert(0, Takeaway("Provisional.", "These results are not from the full run."))
    return points


def _counted(lead: str, cells: Sequence[Comparison], text: str) -> Takeaway:
    count = f"({len(cells)} {'number' if len(cells) == 1 else 'numbers'})"
    return Takeaway(f"{lead} {count}{'.' if lead == NO_VALUE else ':'}", text)


def _flag(found: Comparison) -> str:
    return flag_shown(found.stated.ours) if found.stated else ""


def _sound(columns: _Columns) -> list[Comparison]:
    return [found for cells in columns.values() for found in cells if not _flag(found)]


def _kind(cells: Sequence[Comparison]) -> str:
    sound = [found for found in cells if not _flag(found)]
    if 2 * len(sound) < len(cells):
        return NO_VALUE
    reproduced = sum(found.verdict == REPRODUCED for found in sound)
    return TRUST if reproduced >= NEARLY_ALL * len(sound) else REPLACE


def _trusted(study: Study, chosen: _Columns, every: _Columns) -> Takeaway:
    if not chosen:
        return Takeaway(f"{TRUST}:", "no whole column.")
    sound = _sound(chosen)
    good = [found for found in sound if found.verdict == REPRODUCED]
    text = f"{_named(study, chosen, every)}."
    if misses := len(sound) - len(good):
        text += f" The rerun does not give {misses} more in those columns."
    return _counted(TRUST, good, text)


def _replaced(study: Study, chosen: _Columns, every: _Columns) -> Takeaway:
    sound, text = _sound(chosen), f"{_named(study, chosen, every)}."
    if gaps := [abs(x.gap) for x in sound if x.cell.measure != "cp" and isfinite(x.gap)]:
        text += f" The printed numbers there are typically {gap_text(median(gaps), '', '')} off."
    return _counted(REPLACE, sound, text)


def _without_value(study: Study, chosen: _Columns, every: _Columns) -> Iterator[str]:
    """Each method of a table is given the one reason that most of its cells have."""
    flags: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for column, cells in chosen.items():
        flags[column[:2]].update(filter(None, map(_flag, cells)))
    whole, scattered = defaultdict(list), defaultdict(list)
    for column, cells in every.items():
        if column in chosen:
            whole[flags[column[:2]].most_common(1)[0][0]].append(column)
        else:
            for found in filter(_flag, cells):
                scattered[_flag(found)].append(found)
    for flag in whole | scattered:
        places = [_named(study, whole[flag], every)] if whole[flag] else []
        if cells := scattered[flag]:
            tables = _tables(study, {found.cell.table for found in cells})
            places.append(f"{len(cells)} marked {'cells' if cells[1:] else 'cell'} in {tables}")
            if all(x.stated and has_usable_median(x.cell, x.stated.ours) for x in cells):
                places[-1] += ", where the medians can be used"
        yield f"{_reason(flag, every)}: {'; '.join(places)}."
    if rest := len(_sound(chosen)):
        count = f"{rest} unmarked {'cells' if rest > 1 else 'cell'}"
        yield f"In {count} of those columns, use the regenerated value."


def _reason(flag: str, columns: _Columns) -> str:
    values = (found.stated.ours for cells in columns.values() for found in cells if found.stated)
    shares = [1 - x.used / x.replications for x in values if x.flag == flag and x.replications > 1]
    if flag == NO_ESTIMATE and shares:
        return f"There is no estimate in {share_range(shares)} of samples"
    return _REASONS[flag]


def _conclusions(audit: Audit) -> str:
    counts = Counter(claim.rerun.answer for claim in audit.claims)
    parts = [
        f"{counts[answer]} {one if counts[answer] == 1 else many}"
        for answer, (one, many) in _OUTCOMES.items()
        if counts[answer]
    ]
    return f"Of the {len(audit.claims)} retested, {listed(parts)}."


def _named(study: Study, chosen: Collection[_Column], every: Collection[_Column]) -> str:
    """As in "ML in Tables 1 to 3; Table 5". Tables of which the same is said are named together."""
    tables = defaultdict(list)
    for table in dict.fromkeys(column.table for column in chosen):
        own, whole = ([c for c in columns if c.table == table] for columns in (chosen, every))
        rest = [column for column in whole if column not in own]
        (part, details), (exception, fewer) = (_part(study, x, whole) for x in (own, rest))
        if not rest:
            tables["", ""].append(table)
        elif fewer < details:
            tables["", f" apart from {exception}"].append(table)
        else:
            tables[f"{part} in ", ""].append(table)
    return "; ".join(
        before + _tables(study, ids, is_whole=not before) + after
        for (before, after), ids in tables.items()
    )


def _part(study: Study, chosen: Sequence[_Column], whole: Sequence[_Column]) -> tuple[str, int]:
    """Some of one table's columns in words, and how many qualifications those words need."""
    methods = defaultdict(list)
    for method in dict.fromkeys(column.method for column in chosen):
        own, its = ([c for c in columns if c.method == method] for columns in (chosen, whole))
        methods[tuple(_qualifiers(study, own, its))].append(label(study, method))
    every_method = {label(study, column.method) for column in whole}
    phrases = []
    for qualifiers, names in methods.items():
        if not qualifiers:
            phrases += names
        elif set(names) == every_method:
            phrases += qualifiers
        else:
            phrases.append(f"{listed(names)} ({', '.join(qualifiers)})")
    return listed(phrases) if phrases else "", sum(map(len, methods))


def _qualifiers(study: Study, chosen: Sequence[_Column], whole: Sequence[_Column]) -> Iterator[str]:
    """As in "α and β", "MSE" or "MSE of α". There is none for the whole of a method."""
    if len(chosen) == len(whole):
        return
    targets = defaultdict(list)
    for target in dict.fromkeys(column.target for column in chosen):
        own, its = (
            [c.measure for c in columns if c.target == target] for columns in (chosen, whole)
        )
        is_whole = len(own) == len(its) and target not in (TOTAL, MODEL)
        targets[() if is_whole else tuple(own)].append(target)
    for measures, names in targets.items():
        of = listed([label(study, name) for name in names])
        if not measures:
            yield of
            continue
        headings = listed([label(study, measure) for measure in measures])
        is_everywhere = all(column in chosen for column in whole if column.measure in measures)
        yield headings if is_everywhere else f"{headings} of {of}"


def _tables(study: Study, ids: Collection[str], is_whole: bool = False) -> str:
    """As in "Tables 1, 3 to 5 and the text"."""
    tables = [table for table in study.tables if table.id in ids]
    numbers = [table.id for table in tables if is_numbered(table)]

    def run_of(entry: tuple[int, str]) -> int | str:
        index, id = entry
        return int(id) - index if re.fullmatch(r"[0-9]{1,9}", id) else id

    names = []
    for _, run in groupby(enumerate(numbers), run_of):
        members = [id for _, id in run]
        names += [f"{members[0]} to {members[-1]}"] if len(members) > 2 else members
    if names:
        names[0] = f"{'Tables' if len(numbers) > 1 else 'Table'} {names[0]}"
    for table in (table for table in tables if not is_numbered(table)):
        names.append(
            "the numbers in the text" if is_whole and table.id == "text" else short_name(table)
        )
    return listed(names)
