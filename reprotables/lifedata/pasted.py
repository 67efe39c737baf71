"""A bare list of times, as pasted from a paper, a script or a console."""

import re
from collections import Counter
from itertools import accumulate

import numpy as np

from reprotables.errors import InputError
from reprotables.files.cells import SourceRow, StoredNumber, bad_row, name_key, quoted
from reprotables.files.columns import SourceColumn
from reprotables.files.numerals import MISSING, DecimalMark, is_number, with_point
from reprotables.files.source import MAX_ROWS, check_row_count
from reprotables.lifedata.doubts import SUMMARY
from reprotables.lifedata.looks import like_a_table
from reprotables.lifedata.names import AT_RISK

_NUMERALS = bytes(chr(code) in "0123456789.eE+-" for code in range(256))
_LABEL = re.compile(r"[^\W\d][^:=<]*(?::|=|<-)")  # "Data:", "x <-"
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_CONSOLE_INDEX = re.compile(r"\[(\d{1,9})\](?= +\d)")  # R starts each line with "[13]"
_ORNAMENT = re.compile(r'\b(?:c|(?:np\.)?array)\(|[()\[\]{}"$]|\\\\|\band\b|\s#\s.*')
_SEPARATOR = re.compile(r"[\s;&|，]+|,(?![0-9])|(?<![0-9]),")  # any but a comma between digits
_GAP = re.compile(r"[0-9] *([,;]) *\1[ ,;]*[0-9]")
_LIKE_A_VALUE = re.compile(r"[-+−.<>~]?\d|#|-?inf(?:inity)?$", re.IGNORECASE)
_CAPTION = re.compile(
    r"(?:n *=|(?:table|example|sample|scheme|data|data ?set|group|test) ) *\d+[.:]?", re.IGNORECASE
)


def listed_times(
    rows: list[SourceRow], decimal: DecimalMark | None, titled: bool, notes: list[str]
) -> SourceColumn:
    """One cell for each time. Unless a header came first (`titled`), titles may lead the list."""
    _refuse_too_many(rows)
    if not titled:
        start = next((place for place, row in enumerate(rows) if not _is_title(row)), len(rows))
        if start == len(rows):
            raise InputError(
                f"found no times: row {rows[0].number} is {quoted(' '.join(rows[0].cells))}. "
                "Give a list of numbers, or a table and its --time-column"
            )
        titles, rows = rows[:start], rows[start:]
        if titles and not _CAPTION.fullmatch(" ".join(titles[-1].cells).strip(' "')):
            _refuse_header(titles[-1], rows)
        notes.append("The file is a list of times, with no columns.")
        notes += [f"Row {x.number} is a title: {quoted(' '.join(x.cells))}." for x in titles[-3:]]
    if decimal is None:
        refuse_unheaded_status(rows)
    rows = _without_prefixes(rows)
    _refuse_brackets(rows)
    lines = [SourceRow(row.number, _pieces(row)) for row in rows]
    _refuse_spaced_thousands(lines)
    if _commas_separate(rows, lines, decimal):
        lines = [SourceRow(number, _split_at_commas(cells)) for number, cells in lines]
    lines = [line for line in lines if line.cells]
    if not lines:
        raise InputError("found no times")
    check_row_count(sum(len(line.cells) for line in lines))
    _refuse_numbering(lines)
    _refuse_table(lines)
    cells = [cell for line in lines for cell in line.cells]
    if 0 < len(signed := [cell for cell in cells if re.match(r"\+[\d.]", cell)]) < len(cells):
        raise InputError(
            f"only some times have a sign, as {quoted(signed[0])} has. If that marks a censored "
            f"time, write it as {signed[0][1:40]}+; if not, remove it"
        )
    if cells[-1].endswith(".") and len(cells[-1]) > 1:
        cells[-1] = cells[-1][:-1]  # the sentence's full stop
    return SourceColumn("time", cells, [line.number for line in lines for _ in line.cells])


def _refuse_too_many(rows: list[SourceRow]) -> None:
    """Counted roughly, before the slow work. A comma inside a time can make it count twice."""
    text = " ".join(cell for row in rows for cell in row.cells).encode(errors="replace")
    is_numeral = np.frombuffer(text.translate(_NUMERALS), dtype=bool)
    runs = int(np.count_nonzero(is_numeral[1:] > is_numeral[:-1]))
    check_row_count(runs - min(text.count(b","), runs // 2) - MAX_ROWS // 4)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\s,;]+", _ORNAMENT.sub(" ", text))


def _is_time(word: str) -> bool:
    return is_number(word.rstrip("+*."))


def _is_title(row: SourceRow) -> bool:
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


def _without_prefixes(rows: list[SourceRow]) -> list[SourceRow]:
    """Without the first row's label, R's index of the next entry, and remarks after a #."""
    found, entries = list[SourceRow](), 0
    for number, cells in rows:
        head = cells[0]
        if (index := _CONSOLE_INDEX.match(head)) and int(index[1]) == entries + 1:
            head = head[index.end() :]
            entries += len(head.split())
        elif not found and (label := _LABEL.match(head)):
            if re.fullmatch(r"(right)?(censored|suspen[a-z]+)(times)?", name_key(label[0])):
                raise bad_row(number, "the list is of censored times: write each as 6+")
            head = head[label.end() :]
        found.append(
            SourceRow(number, [head.partition(" # ")[0] if "#" in head else head, *cells[1:]])
        )
    return found


def _refuse_brackets(rows: list[SourceRow]) -> None:
    """Brackets may hold the whole list, or each time. Around some times they mean something."""
    text = "\n".join(" ".join(row.cells) for row in rows)
    groups = [group for group in _BRACKETED.finditer(text) if re.search(r"\d", group[1])]
    if not groups:
        return
    bare = re.search(r"\d", _BRACKETED.sub(" ", text))
    singles = all(len(re.findall(r"[\d.]+(?:[eE][+-]?\d+)?", group[1])) == 1 for group in groups)
    if bare or not (singles or len(groups) == 1):
        remedy = (
            "If they mark censored times, write those as 6+; if they mean nothing, remove them"
            if singles
            else "Put each group on a row of its own, under a header such as 'time,removed', "
            "'time,status' or 'left,right'; if all are failure times, remove the brackets"
        )
        row = rows[min(text.count("\n", 0, groups[0].start()), len(rows) - 1)]
        raise bad_row(
            row.number, f"the brackets in {quoted(groups[0][0])} set some numbers apart. {remedy}"
        )


def refuse_unheaded_status(rows: list[SourceRow]) -> None:
    """105,1 above 230,0 is far likelier a time with a status than a decimal comma."""
    if len(rows) > 2 and all(re.fullmatch(r"[\d.]+, ?[012]", " ".join(row.cells)) for row in rows):
        raise bad_row(
            rows[0].number,
            "this looks like a table of 2 columns with no header for both: add one, such as "
            "'time,status' or 'time,removed'",
        )


def _pieces(row: SourceRow) -> list[str]:
    pieces: list[str] = []
    for cell in row.cells:
        if isinstance(cell, StoredNumber) or cell.replace(".", "").isdigit():
            pieces.append(cell)
            continue
        if _GAP.search(cell):
            raise bad_row(row.number, "a time is missing between two separators")
        text = re.sub(r"(?<=[)\]}])\.$", "", cell).replace('","', " ")
        pieces += filter(None, _SEPARATOR.split(_ORNAMENT.sub(" ", text)))
    return pieces


def _split_at_commas(cells: list[str]) -> list[str]:
    return [part for cell in cells for part in (cell.split(",") if "," in cell else [cell])]


def _commas_separate(
    rows: list[SourceRow], lines: list[SourceRow], decimal: DecimalMark | None
) -> bool:
    """Whether a comma between digits parts two times, rather than being inside one."""
    joined = [(n, cell.rstrip("+*.")) for n, cells in lines for cell in cells if "," in cell]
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


def _refuse_spaced_thousands(lines: list[SourceRow]) -> None:
    spaced = next((line for line in lines if len(line.cells) > 1), None)
    if spaced is None or len(lines) == 1 or isinstance(spaced.cells[0], StoredNumber):
        return
    if all(len(cells) <= 2 and is_number(" ".join(cells)) for _, cells in lines):
        raise bad_row(
            spaced.number,
            f"{quoted(' '.join(spaced.cells))} could be one time or two: remove the space, "
            "or put the list on one line",
        )


def _refuse_header(title: SourceRow, rows: list[SourceRow]) -> None:
    """A title is a header if it splits as the rows below it do."""
    text, below = (
        ",".join(filter(None, title.cells)),
        [",".join(filter(None, x.cells)) for x in rows[:50]],
    )
    if any(name_key(word) in AT_RISK for word in re.split(r"[\s,;|]", text)):
        raise bad_row(title.number, f"the header {quoted(text)} {SUMMARY}")
    wide = re.split(r"\s{2,}", text)  # names of several words, set in columns
    for delimiter in (",", ";", "\t", "|", None):
        fields, widths = (
            wide if delimiter is None and len(wide) > 1 else text.split(delimiter),
            {len(line.replace("&", "").split(delimiter)) for line in below},
        )
        is_prose = delimiter == "," and ", " in text and not any(", " in line for line in below)
        fits = max(widths) == len(fields) and (len(widths) == 1 or len(title.cells) > 1)
        fits = fits and not is_prose and (delimiter is not None or len(fields) < len(rows))
        if len(fields) > 1 and fits:
            raise bad_row(
                title.number,
                f"the header {quoted(text)} has no column named 'time': name it "
                "with --time-column, and any status with --status-column. If the line is a title, "
                "begin it with #",
            )


def _refuse_numbering(lines: list[SourceRow]) -> None:
    places = accumulate((len(line.cells) - 1 for line in lines), initial=1)
    pairs = zip(lines, places, strict=False)
    if len(lines) > 2 and all(x.cells[1:] and x.cells[0].rstrip(".:") == str(n) for x, n in pairs):
        raise bad_row(
            lines[0].number,
            "each line begins with the number of its first entry, as in a table with no header. "
            "Remove those numbers. If they are times too, put all the times on one line",
        )


def _refuse_table(lines: list[SourceRow]) -> None:
    """Columns of counts or codes must not be taken for more times."""
    width, alike = Counter(len(line.cells) for line in lines).most_common(1)[0]
    rows = [
        [cell.rstrip("+*") for cell in line.cells] for line in lines if len(line.cells) == width
    ]
    if width > 1 and alike > max(1, len(lines) / 2) and like_a_table(rows, alike < len(lines)):
        raise bad_row(
            lines[0].number,
            f"this looks like a table of {width} columns with no header that can be read. Give it "
            "one row for each time, under a header such as 'time,status' or 'time,removed'. If "
            "every number is a failure time, put them all on one line",
        )
