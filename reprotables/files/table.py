"""The one place where a file becomes rows of text: find the header, then the delimiter from it."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from reprotables.errors import InputError
from reprotables.files.cells import SourceRow, bad_row, is_comment, name_key
from reprotables.files.source import read_bytes, text_lines
from reprotables.files.workbook import is_workbook, workbook_rows

DELIMITERS = ("\t", ";", ",", "|")
MAX_TITLE_ROWS = 100
_MAX_HEADER_LENGTH = 20_000
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
_JOINING_WORDS = {"to", "of", "in", "at", "for", "the", "between"}
_ONLY_NUMBERS = re.compile(r"[\W\deE]*")

IsColumn = Callable[[str], float]
"""Whether the reader knows a column, given its `name_key`. A header needs a total of 1."""


@dataclass(frozen=True)
class SourceTable:
    """What follows the header or, where there is none, the whole file; without empty rows."""

    header: SourceRow | None
    rows: list[SourceRow]
    delimiter: str | None
    """None for a workbook, and for text whose lines are left whole, one cell each."""
    comments: Sequence[SourceRow] = ()
    """Of text whose lines are left whole: what follows each #."""
    skipped: Sequence[SourceRow] = ()
    """Of a table with columns: its titles, and the rows that begin with #."""


def read_table(source: str | Path, is_column: IsColumn, sheet: str | None = None) -> SourceTable:
    content = read_bytes(source)
    if is_workbook(content):
        table = _sheet_table(workbook_rows(content, sheet), is_column)
    elif sheet is not None:
        raise InputError("--sheet applies only to an .xlsx workbook, and this file is text")
    else:
        table = _text_table(text_lines(content), is_column)
    if not table.rows:
        raise InputError("there are no rows below the header" if table.header else "it is empty")
    return table


def _known(cells: list[str], is_column: IsColumn) -> int:
    if any(map(_holds_only_numbers, cells)):
        return 0  # data, such as "12,T"
    weights = [is_column(name_key(cell)) for cell in cells]
    return sum(map(bool, weights)) if sum(weights) >= 1 else 0


def _holds_only_numbers(text: str) -> bool:
    return bool(_ONLY_NUMBERS.fullmatch(text) and re.search(r"\d", text))


def _sheet_table(rows: list[SourceRow], is_column: IsColumn) -> SourceTable:
    every, rows = rows, [row for row in rows if not is_comment(next(filter(None, row.cells)))]
    most, start = 0, None
    for place, row in enumerate(rows[:MAX_TITLE_ROWS]):
        if _holds_only_numbers(" ".join(row.cells)):
            break
        if (known := _known(row.cells, is_column)) > most:
            most, start = known, place
    if start is None:
        return SourceTable(None, rows, None)
    # If every row begins with #, that is how the units are numbered.
    body = rows[start + 1 :] or [row for row in every if row.number > rows[start].number]
    used = {row.number for row in (rows[start], *body)}
    return SourceTable(rows[start], body, None, (), [x for x in every if x.number not in used])


def _text_table(lines: list[str], is_column: IsColumn) -> SourceTable:
    delimiters: tuple[str, ...] = DELIMITERS
    if declared := _DECLARED_DELIMITER.fullmatch(lines[0]):
        delimiters, lines[0] = (declared[1],), ""
    header, delimiter = _find_header(lines, delimiters, is_column)
    start = header.number if header else 0
    if header and delimiter:
        rows = list(_delimited_rows(lines, start, delimiter))
        skipped = [
            SourceRow(number, line.split(delimiter))
            for number, line in enumerate(lines, 1)
            if number < start or (rows and number > start and is_comment(line))
        ]
        rows = rows or list(_delimited_rows(lines, start, delimiter, comments=False))
        if _has_unlabelled_row_names(header, rows, delimiter, lines):
            header = SourceRow(header.number, ["", *header.cells])
        return SourceTable(header, rows, delimiter, (), skipped)
    remarks = [SourceRow(n, [x.partition("#")[2]]) for n, x in enumerate(lines, 1) if "#" in x]
    return SourceTable(header, list(_whole_lines(lines, start)), None, remarks)


def _whole_lines(lines: list[str], start: int) -> Iterator[SourceRow]:
    for number, line in enumerate(islice(lines, start, None), start + 1):
        text = line.strip()
        # A lone "" is how pandas writes a missing value in a single column.
        if (text.strip(',;"\t ') or text == '""') and not is_comment(text):
            yield SourceRow(number, [text])


def _find_header(
    lines: list[str], delimiters: tuple[str, ...], is_column: IsColumn
) -> tuple[SourceRow | None, str | None]:
    """The line and delimiter that give the most known names. The data have no say, since their
    own commas and semicolons (`0,5`, `n=50;m=20`) often outnumber the delimiters."""
    top = list(islice(_whole_lines(lines, 0), MAX_TITLE_ROWS))
    most, found = 0, None
    for place, (number, (text,)) in enumerate(top):
        if _holds_only_numbers(text):
            break
        below = top[min(place + 1, len(top) - 1)].cells[0]
        for cells, delimiter in _readings(lines[number - 1], delimiters):
            known = _known(cells, is_column)
            if delimiter == " " and known < len(cells) and not _lines_up(cells, below, known):
                continue  # a title that happens to contain a word such as "time"
            if known > most:
                most, found = known, (SourceRow(number, cells), delimiter)
    if found is None and top and (above := top[0].number - 1):
        # NumPy and gnuplot write the header as a comment.
        for cells, delimiter in _readings(lines[above - 1].lstrip("# "), delimiters):
            if 1 < len(cells) == _known(cells, is_column):
                return SourceRow(above, cells), delimiter
    return found or (None, None)


def _lines_up(names: list[str], below: str, known: int) -> bool:
    if _JOINING_WORDS & {name.casefold() for name in names}:
        return False
    spare = len(below.split()) - len(names)
    return bool(re.search(r"\d", below)) and (spare == 0 or (spare == 1 and known > 1))


def _readings(line: str, delimiters: tuple[str, ...]) -> Iterator[tuple[list[str], str | None]]:
    if len(line) > _MAX_HEADER_LENGTH:
        return
    present = [delimiter for delimiter in delimiters if delimiter in line]
    if not present:
        yield [line.strip().strip('"')], None
    for delimiter in present or ([" "] if " " in line.strip() else []):
        try:
            yield next(_delimited_rows([line], 0, delimiter)).cells, delimiter
        except (InputError, StopIteration):
            continue


def _delimited_rows(
    lines: list[str], start: int, delimiter: str, comments: bool = True
) -> Iterator[SourceRow]:
    first_line = 0  # of the row being read: a quoted cell may run over several lines
    padded_quote = re.compile(f'" +(?={re.escape(delimiter)}|$)')

    def uncommented() -> Iterator[str]:
        nonlocal first_line
        for number, line in enumerate(islice(lines, start, None), start + 1):
            if first_line or not (comments and is_comment(line)):
                first_line = first_line or number
                if delimiter == " ":
                    line = " ".join(line.split())
                yield (padded_quote.sub('"', line) if '" ' in line else line) + "\n"

    reader = csv.reader(uncommented(), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for raw in reader:
            if any(cells := [cell.strip() for cell in raw]):
                yield SourceRow(first_line, cells)
            first_line = 0
    except csv.Error as error:
        problem = f"a quotation mark is unmatched, or a cell is too long ({error})"
        raise bad_row(first_line, problem) from None


def _has_unlabelled_row_names(
    header: SourceRow, rows: list[SourceRow], delimiter: str, lines: list[str]
) -> bool:
    """R's write.table gives the row names no place in the header."""
    if not rows or any(len(cells) != len(header.cells) + 1 or not cells[-1] for _, cells in rows):
        return False
    if lines[rows[0].number - 1].startswith('"') and not lines[rows[0].number - 1].endswith('"'):
        return True
    # Between commas, a spare cell is more likely half of a number with a decimal comma.
    first = int(rows[0].cells[0] != "0")  # pandas counts from 0
    return delimiter != "," and all(row.cells[0] == str(n) for n, row in enumerate(rows, first))
