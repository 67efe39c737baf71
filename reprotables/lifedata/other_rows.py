"""Rows that are no units: comments, and a spreadsheet's totals."""

import re
from collections import Counter
from collections.abc import Sequence

from reprotables.files.cells import SourceRow, bad_row, name_key, quoted
from reprotables.files.numerals import is_number

_SUMMARY = re.compile(r"(grand|sub)?totals?|sum|mean|average|avg|median|sd|std?(dev)?|variance")


def refuse_totals(rows: Sequence[SourceRow]) -> None:
    labels = [next(filter(None, row.cells), "") for row in rows]
    for label, count in Counter(x for x in labels if x[:1].isalpha()).items():
        # A group may be called "Average", and then has several rows.
        if _SUMMARY.fullmatch(key := name_key(label)) and (count == 1 or key == "subtotal"):
            problem = f"{quoted(label)} marks a summary of other rows, and no unit: remove the row"
            raise bad_row(rows[labels.index(label)].number, problem)


def commented_rows(header: SourceRow, skipped: Sequence[SourceRow]) -> list[str]:
    """A warning if some comments are shaped like data."""
    numbers = [
        number
        for number, cells in skipped
        if number > header.number
        and len(cells) == len(header.cells)
        and any(is_number(cell.strip("# ")) for cell in cells)
    ]
    if not numbers:
        return []
    return [f"Warning: left out {len(numbers)} rows that begin with #, from row {numbers[0]} on."]


def refuse_censoring_comments(comments: Sequence[SourceRow], rows: Sequence[SourceRow]) -> None:
    first = next((row.number for row in rows if re.search(r"\d", row.cells[0])), 0)
    for number, (text,) in comments:
        if number >= first and re.search(r"\b(cens|susp|withdr|run ?out|alive)", text.casefold()):
            raise bad_row(
                number,
                f"the comment {quoted(text.strip())} speaks of censoring, but comments are not "
                "read. Write a censored time as 40+, and then remove the comment",
            )
