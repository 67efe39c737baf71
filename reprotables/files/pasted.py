"""A bare list of times, as pasted from a paper, a script or a console."""

import re
from itertools import pairwise

import numpy as np

from reprotables.errors import InputError
from reprotables.files.cells import Row, StoredNumber, bad_row, quoted
from reprotables.files.columns import Column
from reprotables.files.numerals import MISSING, DecimalMark, is_number, with_point
from reprotables.files.source import MAX_ROWS, check_row_count

_NUMERALS = bytes(chr(code) in "0123456789.eE+-" for code in range(256))
_LABEL = re.compile(r"[^\W\d][^:=<]*(?::|=|<-)")  # "Data:", "x <-"
_CONSOLE_INDEX = re.compile(r"\[\d+\](?= +\d)")  # R starts each line with "[13]"
_ORNAMENT = re.compile(r'\b(?:c|(?:np\.)?array)\(|[()\[\]{}"$]|\\\\|\band\b|\s#\s.*')
_SEPARATOR = re.compile(r"[\s;&|，]+|,(?![0-9])|(?<![0-9]),")  # any but a comma between digits
_GAP = re.compile(r"[0-9] *([,;]) *\1[ ,;]*[0-9]")
_LIKE_A_VALUE = re.compile(r"[-+−.<>~]?\d|#|-?inf(?:inity)?$", re.IGNORECASE)
_CAPTION = re.compile(
    r"(?:n *=|(?:table|example|sample|scheme|data|data ?set|group|test) ) *\d+[.:]?", re.IGNORECASE
)


def listed_times(rows: list[Row], decimal: DecimalMark | None, titled: bool) -> Column:
    """One cell for each time. Unless a header came first (`titled`), titles may lead the list."""
    _refuse_too_many(rows)
    title = None
    if not titled:
        start = next((place for place, row in enumerate(rows) if not _is_title(row)), len(rows))
        if start == len(rows):
            raise InputError(
                f"found no times: row {rows[0].number} is {quoted(' '.join(rows[0].cells))}. "
                "Give a list of numbers, or a table with a column named 'time'"
            )
        title, rows = rows[start - 1] if start else None, rows[start:]
    lines = [Row(row.number, _pieces(row, first=row is rows[0])) for row in rows]
    _refuse_spaced_thousands(lines)
    if _commas_separate(rows, lines, decimal):
        lines = [Row(number, _split_at_commas(cells)) for number, cells in lines]
    lines = [line for line in lines if line.cells]
    if not lines:
        raise InputError("found no times")
    check_row_count(sum(len(line.cells) for line in lines))
    _refuse_table(lines, title)
    cells = [cell for line in lines for cell in line.cells]
    if cells[-1].endswith(".") and len(cells[-1]) > 1:
        cells[-1] = cells[-1][:-1]  # the sentence's full stop
    return Column("time", cells, [line.number for line in lines for _ in line.cells])


def _refuse_too_many(rows: list[Row]) -> None:
    """Counted roughly, before the slow work. A comma inside a time can make it count twice."""
    text = " ".join(cell for row in rows for cell in row.cells).encode(errors="replace")
    is_numeral = np.frombuffer(text.translate(_NUMERALS), dtype=bool)
    runs = int(np.count_nonzero(is_numeral[1:] > is_numeral[:-1]))
    check_row_count(runs - min(text.count(b","), runs // 2) - MAX_ROWS // 4)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\s,;]+", _ORNAMENT.sub(" ", text))


def _is_time(word: str) -> bool:
    return is_number(word.rstrip("+."))


def _is_title(row: Row) -> bool:
    """Words rather than numbers. When in doubt it is data, which is refused and not dropped."""
    text = " ".join(row.cells).strip(' "')
    if _CAPTION.fullmatch(text):
        return True
    label = _LABEL.match(text)
    words = _words(text[label.end() :] if label else text)
    if label and len(words) == 1 and _is_time(words[0]):
        raise bad_row(
            row.number,
            f"{quoted(text)} could be a title or the first time: begin the line with # if it is "
            "a title, or remove the label",
        )
    if not label and (not words or _LIKE_A_VALUE.match(words[0]) or words[0].casefold() in MISSING):
        return False
    return not words or 2 * sum(map(_is_time, words)) < len(words)


def _pieces(row: Row, first: bool) -> list[str]:
    pieces: list[str] = []
    for cell in row.cells:
        if isinstance(cell, StoredNumber) or cell.replace(".", "").isdigit():
            pieces.append(cell)
            continue
        if prefix := _CONSOLE_INDEX.match(cell) or (first and _LABEL.match(cell)):
            cell = cell[prefix.end() :]
        if _GAP.search(cell):
            raise bad_row(row.number, "a time is missing between two separators")
        text = re.sub(r"(?<=[)\]}])\.$", "", cell).replace('","', " ")
        pieces += filter(None, _SEPARATOR.split(_ORNAMENT.sub(" ", text)))
    return pieces


def _split_at_commas(cells: list[str]) -> list[str]:
    return [part for cell in cells for part in (cell.split(",") if "," in cell else [cell])]


def _commas_separate(rows: list[Row], lines: list[Row], decimal: DecimalMark | None) -> bool:
    """Whether a comma between digits parts two times, rather than being inside one."""
    joined = [(n, cell.rstrip("+.")) for n, cells in lines for cell in cells if "," in cell]
    if not joined or decimal == ",":
        return False
    numbers = [(row, cell) for row, cell in joined if is_number(cell)]
    if len(numbers) < len(joined):
        # One odd piece among numbers with decimal commas is a typing error, and proves nothing.
        return 2 * len(numbers) <= len(joined) or decimal == "."
    if len(lines) == len(lines[0].cells) == 1 and (decimal or joined[0][1].count(",") > 1):
        return True
    could_group = all(with_point(cell, ".") for _, cell in joined)
    for row, cell in joined:
        if could_group and cell.count(",") > 1:
            raise bad_row(
                row,
                f"{quoted(cell)} could be one time or several: put a space after each comma "
                "between times, and remove those between thousands",
            )
    if decimal == ".":
        return not could_group
    # No time is 0, and nobody parts a list with both semicolons and commas.
    if any(cell.startswith("0,") for _, cell in joined) or any(";" in r.cells[0] for r in rows):
        return False
    row, cell = joined[0]
    with_a_point = with_point(cell, ".") if could_group else " and ".join(cell.split(","))
    readings = [f"--decimal . to read it as {with_a_point}"]
    if with_a_comma := with_point(cell, ","):
        readings.append(f"--decimal , to read it as {with_a_comma}")
    raise bad_row(
        row,
        f"{quoted(cell)} is ambiguous: give {', or '.join(readings)}; "
        "or put a space after each comma between times, or add a header if these are columns",
    )


def _refuse_spaced_thousands(lines: list[Row]) -> None:
    spaced = next((line for line in lines if len(line.cells) > 1), None)
    if spaced is None or len(lines) == 1 or isinstance(spaced.cells[0], StoredNumber):
        return
    if all(len(cells) <= 2 and is_number(" ".join(cells)) for _, cells in lines):
        raise bad_row(
            spaced.number,
            f"{quoted(' '.join(spaced.cells))} could be one time or two: remove the space, "
            "or put the list on one line",
        )


def _refuse_table(lines: list[Row], title: Row | None) -> None:
    """Columns of counts or codes must not be taken for more times."""
    width = len(lines[0].cells)
    if width == 1 or any(len(line.cells) != width for line in lines):
        return
    if title:
        text = ",".join(filter(None, title.cells))
        if width == len(re.split(r"[,;\t|]", text)) or width == len(text.split()) < len(lines):
            raise bad_row(
                title.number,
                f"the header {quoted(text)} has no column named 'time': rename the column of "
                "times, or begin the line with # if it is a title",
            )
    columns = list(zip(*(line.cells for line in lines), strict=True))
    if len(lines) == 1 or width > 3 or not any(all(map(str.isalnum, c)) for c in columns):
        return
    # Papers sort their lists along the rows; a table's cells are almost never in that order.
    if not _ascending([cell for line in lines for cell in line.cells]):
        raise bad_row(
            lines[0].number,
            f"this looks like a table of {width} columns with no header: add one, such as "
            "'time,removed' or 'time,status', or put the list on one line if all are times",
        )


def _ascending(cells: list[str]) -> bool:
    texts = [with_point(cell, ".") or with_point(cell, ",") for cell in cells]
    values = [float(text) for text in texts if text]
    return len(values) == len(cells) and all(a <= b for a, b in pairwise(values))
