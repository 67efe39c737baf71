"""Gives each number of a pasted table its cell, row by row in the study's order.

A row must hold exactly the numbers that its place in the table has. What stands before them is
its labels, which may be blank or in the paper's own words, but may not be another row's.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, takewhile
from pathlib import Path

from reprotables.errors import InputError
from reprotables.files.cells import SourceRow, quoted
from reprotables.files.numerals import DecimalMark
from reprotables.files.source import naming
from reprotables.printed.headings import Headings
from reprotables.printed.markup import plain, read_lines
from reprotables.printed.numbers import (
    MISSING,
    Bracketed,
    decimal_mark,
    numbers_in,
    tightened,
    words_of,
)
from reprotables.results.cells import Cell
from reprotables.study.layout import Layout, lay_out
from reprotables.study.study import Study
from reprotables.study.tables import Table

Placed = dict[Cell, tuple[str, int]]
"""Each cell's number as printed, and its line."""
_CAPTION = re.compile(r"\W*(?:continu|tab(?:le|\.) *\(?\w{0,2}\d|notes?\b|page\b)", re.IGNORECASE)
_PART = re.compile(r"\(part (\d+) of \d+\)$")
_SHOWN_BELOW = re.compile(r"[# ]*(?:Share of |Removals at each (?:failure|time)$)")
_SHOWN_BESIDE = re.compile(r" (?:mark|MCSE)$|^(?:Replications|True values|Removals made)$")
_PROSE = 7
"""A line with this many words before its numbers is a sentence."""


class _Misfit(InputError):
    def __init__(self, line: int, problem: str) -> None:
        super().__init__(f"line {line}: {problem}")
        self.line = line


@dataclass(frozen=True)
class _Line:
    number: int
    fields: list[str]
    values: list[list[str]]
    """The numbers in each of the last fields, as far back as they hold nothing else."""

    @property
    def labels(self) -> list[str]:
        return self.fields[: len(self.fields) - len(self.values)]

    @property
    def numbers(self) -> list[str]:
        return [number for field in self.values for number in field]


def read_pasted(study: Study, table: Table, path: Path, decimal: DecimalMark | None) -> Placed:
    """The table may be as the paper prints it, or with the columns that the study adds."""
    shapes = dict.fromkeys(
        [tuple(c for c in table.cells if not table.added(c)), tuple(table.cells)]
    )
    with naming(path):
        rows = _own_table(read_lines(path))
        mark = decimal or decimal_mark(field for row in rows for field in row.cells)
        misfits = []
        for cells in filter(None, shapes):
            layout = lay_out(study, table, cells)
            lines = _joined_parts(_unstacked([_line(row, mark) for row in rows], layout), layout)
            try:
                return _place(lines, Headings(study, table, layout))
            except _Misfit as misfit:
                misfits.append(misfit)
        raise max(misfits, key=lambda misfit: misfit.line)


def _own_table(rows: list[SourceRow]) -> list[SourceRow]:
    """Without what `show` adds: the tables under it, and the further columns of CSV."""
    rows = list(takewhile(lambda row: not _SHOWN_BELOW.match(row.cells[0]), rows))
    extra = {i for row in rows[:1] for i, x in enumerate(row.cells) if _SHOWN_BESIDE.search(x)}
    return [SourceRow(n, [x for i, x in enumerate(cells) if i not in extra]) for n, cells in rows]


def _line(row: SourceRow, mark: DecimalMark) -> _Line:
    fields, values = list(map(tightened, row.cells)), list[list[str]]()
    if len(fields) > 1:
        fields = [re.sub(r"^[-–] (?=[.\d])", "-", field) for field in fields]
    pieces = words_of(fields[0]) if len(fields) == 1 else fields
    while pieces and (found := numbers_in(pieces[-1], mark)) is not None:
        values.insert(0, found)
        pieces = pieces[:-1]
    if len(fields) == 1:
        words = words_of(fields[0])
        fields = [" ".join(pieces), *words[len(pieces) :]]
    return _Line(row.number, fields, values)


def _unstacked(lines: list[_Line], layout: Layout) -> list[_Line]:
    """Where columns come in pairs, the second of each may stand in brackets on the line below."""
    if not layout.depth > 1 or {span for _, span in layout.header(layout.depth - 2)} != {2}:
        return lines
    found, pairs = lines[:1], len(layout.columns) // 2
    for line in lines[1:]:
        above, below = [list(field) for field in found[-1].values], line.numbers
        firsts = [field for field in above if field][-pairs:]
        kinds = [[type(x) for x in field] for field in firsts], [type(x) for x in below]
        if any(line.labels) or kinds != ([[str]] * pairs, [Bracketed] * pairs):
            found.append(line)
            continue
        for field, second in zip(firsts, below, strict=True):
            field.append(second)
        found[-1] = replace(found[-1], values=above)
    return found


def _joined_parts(lines: list[_Line], layout: Layout) -> list[_Line]:
    """LaTeX that is too wide for a page is written in parts, each with all the rows."""
    parts: list[list[_Line]] = [[]]
    for line in lines:
        if (part := _PART.search(" ".join(line.fields).strip())) and part[1] != "1":
            parts.append([])
        parts[-1].append(line)
    bodies = [[line for line in part if line.numbers] for part in parts]
    if len(parts) == 1 or {len(body) for body in bodies} != {len(layout.rows)}:
        return lines
    joined = bodies[0]
    for body in bodies[1:]:
        for index, (line, more) in enumerate(zip(joined, body, strict=True)):
            fields = more.fields[len(layout.stub) :]
            values = more.values[-len(fields) :]
            joined[index] = replace(line, fields=line.fields + fields, values=line.values + values)
    return joined


def _place(lines: Sequence[_Line], headings: Headings) -> Placed:
    layout, placed = headings.layout, Placed()
    body = list(_body(lines, headings))
    unprinted = _blank_columns(body, headings)
    for index, line in enumerate(body):
        if index == len(layout.rows):
            raise _Misfit(line.number, f"the table has {index} rows, and this is one more")
        if _is_unfilled(line, layout, index):
            continue
        cells = [c for i, c in enumerate(layout.rows[index].cells) if c and i not in unprinted]
        numbers = _numbers_of(line, index, len(cells), headings)
        row = {cell: x for cell, x in zip(cells, numbers, strict=True) if x != MISSING}
        kinds = {(cell.measure, type(x)) for cell, x in row.items()}
        if headings.table.joined and len(kinds) > len(dict(kinds)):
            raise _Misfit(line.number, "the brackets do not fall on the same measure throughout")
        if [] in line.values and any(_is_finer(other, line, len(cells)) for other in body):
            raise _Misfit(line.number, "a field is empty, and another holds a number too many")
        placed |= {cell: (str(x), line.number) for cell, x in row.items()}
    if body and len(body) < len(layout.rows):
        raise _Misfit(
            body[-1].number,
            f"the table ends after {len(body)} of its {len(layout.rows)} rows. Expected next: "
            f"{headings.row_name(len(body))}",
        )
    # A template that has no row labels is nothing but its headings.
    typed = any(re.search(r"[.,]\d", x) for line in lines for x in line.fields[1:])
    if lines and not body and (layout.stub or typed):
        raise _Misfit(lines[-1].number, "no line up to here ends in a row of numbers")
    return placed


def _is_finer(other: _Line, line: _Line, count: int) -> bool:
    """Whether another row spreads as many numbers over more of its fields."""

    def fields(row: _Line) -> int:
        totals = list(accumulate(len(field) for field in reversed(row.values) if field))
        return totals.index(count) + 1 if count in totals else 0

    return 0 < fields(line) < fields(other)


def _body(lines: Sequence[_Line], headings: Headings) -> Iterator[_Line]:
    """The lines that are rows of the table. Headings and panels are checked on the way."""
    layout, count, heads = headings.layout, 0, []
    fewest = min(len(list(filter(None, row.cells))) for row in layout.rows)
    for line in lines:
        text, numbers = " ".join(line.fields).strip(), line.numbers
        decimals = sum(bool(re.search(r"\d\.\d", field)) for field in line.fields)
        is_prose = len(re.findall(r"[^\W\d]{2,}", " ".join(line.labels))) >= _PROSE
        is_prose = is_prose and not headings.is_heading(line.labels)
        is_heading = bool(numbers) and headings.is_numeric_heading(numbers)
        if count < len(layout.rows) and _is_unfilled(line, layout, count):
            is_row = True
        elif _CAPTION.match(text) or is_prose or line.fields in heads:
            continue
        elif not numbers or is_heading or (not count and _are_constants(line, fewest)):
            is_row = _is_garbled(line, fewest)
        else:  # before the first row a heading may end in a number; later a page's may stand alone
            is_row = 2 * len(numbers) >= fewest + (fewest > 1) or bool(count and decimals)
            is_row = is_row or _is_garbled(line, fewest)
        if is_row:
            count += 1
            yield line
        elif count < len(layout.rows) and not is_heading and headings.names_a_panel(line.fields):
            _check_labels(line, count, line.fields, headings)
        elif count < len(layout.rows):
            heads.append(line.fields)
            if order := headings.misordered(line.fields, numbers):
                problem = f"the columns are in another order than the study's, which is {order}"
                raise _Misfit(line.number, problem)
            if measure := headings.other_measure(line.fields):
                raise _Misfit(
                    line.number,
                    f"a column is headed {quoted(measure)}, where the study's table has another "
                    "measure. Declare the paper's measure, or give the paper's heading in `labels`",
                )


def _are_constants(line: _Line, fewest: int) -> bool:
    """A few short numbers above the first row, as those of the losses in "c = -1 1"."""
    short = all(re.fullmatch(r"[-+]?\d(\.\d)?", number) for number in line.numbers)
    is_named = len("".join(line.labels)) <= 3 and not any(x.isdigit() for x in line.labels)
    return short and is_named and len(line.numbers) < fewest and "-" in "".join(line.numbers)


def _is_garbled(line: _Line, fewest: int) -> bool:
    """A row whose numbers are broken off by something that is none."""
    decimals = re.findall(r"(?<![=\w.(-])-?\d+[.,]\d{2}", " ".join(line.fields))
    return 2 * len(decimals) > max(fewest, 2) and "=" not in "".join(line.fields[1:])


def _is_unfilled(line: _Line, layout: Layout, index: int) -> bool:
    """A row of the template in which nothing has been typed."""
    labels = [tightened(plain(text)) for text in layout.rows[index].labels]
    fields = [field.removeprefix("'") for field in line.fields]
    return bool(labels) and fields[: len(labels)] == labels and not any(fields[len(labels) :])


def _blank_columns(body: Sequence[_Line], headings: Headings) -> set[int]:
    """Where every row has a field for each column, a column may be left empty as a whole."""
    layout = headings.layout
    if any(len(line.fields) != len(layout.stub) + len(layout.columns) for line in body):
        return set()
    # A paper may have fewer fields of labels than the study, and empty fields after its numbers.
    in_stub = ([x for field in line.values[: -len(layout.columns)] for x in field] for line in body)
    if all(
        any(re.search(r"\.\d", x) and not headings.is_label(index, x) for x in numbers)
        for index, numbers in zip(range(len(layout.rows)), in_stub, strict=False)
    ):
        return set()
    columns = list(zip(*(line.fields for line in body), strict=True))[len(layout.stub) :]
    return {index for index, column in enumerate(columns) if not any(column)}


def _numbers_of(line: _Line, index: int, count: int, headings: Headings) -> list[str]:
    values, labels = list(line.values), line.labels
    # Labels that are numbers run on into the values, and are taken off the front.
    while values and len([x for field in values[1:] for x in field]) >= count:
        if not all(headings.is_label(index, number) for number in values[0]):
            break
        labels, values = line.fields[: len(labels) + 1], values[1:]
    numbers = [number for field in values for number in field]
    found = len(numbers) - bool(numbers and headings.may_lack(index, numbers[0], labels))
    if found == len(numbers) == count:
        _check_labels(line, index, labels, headings)
        return numbers
    problem = f"expected {count} numbers for {headings.row_name(index)}, and found {found}"
    if len(numbers) > count and MISSING in numbers:
        problem += ". A dash with a space after it counts as a cell"
    elif len(numbers) > count:
        problem += f". If {quoted(numbers[0])} is a label, it is not this row's in the study"
    elif re.search(r"\d[.,]", last := (words_of(" ".join(labels)) or [""])[-1]):
        problem += f" after {quoted(last)}, which is not read as a number"
    else:
        problem += ". Write a dash for a cell that the paper leaves empty"
    raise _Misfit(line.number, problem)


def _check_labels(line: _Line, index: int, labels: Sequence[str], headings: Headings) -> None:
    if stray := headings.contradiction(index, labels):
        expected = headings.row_name(index)
        raise _Misfit(
            line.number, f"{quoted(stray)} is no label of the row expected here: {expected}"
        )
