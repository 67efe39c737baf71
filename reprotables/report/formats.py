"""Tables as terminal text, Markdown and CSV."""

import csv
import io
import re
import textwrap
from collections.abc import Sequence
from itertools import accumulate

from tabulate import tabulate

from reprotables.files.spreadsheet import spreadsheet_text
from reprotables.report.latex import as_latex
from reprotables.report.sheet import Sheet, as_printed, caption, notes_of, padded
from reprotables.study.layout import Row
from reprotables.study.tables import Listing

WIDTH = 100
_GAP = "  "


def _grid(table: Sheet | Listing, repeat: bool) -> tuple[list[str], list[list[str]], list[str]]:
    """The header in one line, the rows and each column's alignment."""
    if isinstance(table, Listing):
        header, rows = padded(table)
        return header, rows, ["left"] * max(map(len, [header, *rows]))
    layout = table.layout
    rows = [
        [
            *(row.labels if repeat else _fresh(row)),
            *(str(table.entries[cell]) if cell in table.entries else "" for cell in row.cells),
        ]
        for row in layout.rows
    ]
    header = [*layout.stub, *map(" ".join, layout.columns)]
    return header, rows, ["left"] * len(layout.stub) + ["right"] * len(layout.columns)


def _fresh(row: Row) -> list[str]:
    return [text if index >= row.fresh_from else "" for index, text in enumerate(row.headings)]


def _sheet_text(table: Sheet) -> str:
    """Each heading stands once over its columns. Marks and errors hang beside the digits."""
    layout, stub = table.layout, len(table.layout.stub)
    lines = [[*layout.stub, *(column[-1] for column in layout.columns)], *_grid(table, False)[1]]
    for index in range(len(layout.columns)):
        entries = table.column(index)
        marks = max(len(entry.mark) for entry in entries)
        errors = [f" ({entry.mcse})" * bool(entry.mcse) for entry in entries]
        tail = max(map(len, errors))
        lines[0][stub + index] += " " * (marks + tail)
        for line, entry, error in zip(lines[1:], entries, errors, strict=True):
            line[stub + index] = entry.text + entry.mark.ljust(marks) + error.ljust(tail)
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]

    def room(first: int, span: int) -> int:
        return sum(widths[first : first + span]) + len(_GAP) * (span - 1)

    def spanners(depth: int) -> list[tuple[str, int, int]]:
        texts, spans = zip(*layout.header(depth), strict=True)
        return list(zip(texts, accumulate(spans, initial=stub), spans, strict=False))

    for depth in reversed(range(layout.depth - 1)):
        for text, first, span in spanners(depth):
            widths[first] += max(0, len(text) - room(first, span))
    indent, head = [" " * width for width in widths[:stub]], []
    for depth in range(layout.depth - 1):
        head.append(indent + [text.center(room(*place)) for text, *place in spanners(depth)])
        head.append(indent + ["-" * room(*place) for _, *place in spanners(depth)])
    names, *body = (
        [(text.ljust if i < stub else text.rjust)(widths[i]) for i, text in enumerate(line)]
        for line in lines
    )
    rule = ["-" * width for width in widths]
    return "\n".join(_GAP.join(line).rstrip() for line in [*head, names, rule, *body])


def _listing_text(table: Listing) -> str:
    header, rows, align = _grid(table, repeat=False)
    rows = [[textwrap.fill(text, 56) for text in row] for row in rows]
    return str(tabulate(rows, header, colalign=align if rows else None, disable_numparse=True))


def _wrapped(note: str) -> str:
    """No line ends in a number or splits an equation, so none can pass for a row of the table."""
    glued = re.sub(r"(?<=[\d%=])([),;]*) | (?==)", lambda gap: f"{gap[1] or ''}\xa0", note)
    return textwrap.fill(glued, WIDTH, subsequent_indent="  ", break_on_hyphens=False).replace(
        "\xa0", " "
    )


def as_text(table: Sheet | Listing) -> str:
    parts = []
    for part in as_printed(table):
        notes = (_wrapped(note) for note in notes_of(part))
        body = _sheet_text(part) if isinstance(part, Sheet) else _listing_text(part)
        parts += [caption(part), body, "\n".join(notes)]
    return "\n\n".join(filter(None, parts)) + "\n"


def escape_markdown(text: str) -> str:
    escaped = re.sub(r"([\\`*_\[\]|$~#])", r"\\\1", " ".join(text.split()))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def markdown_paragraph(text: str) -> str:
    """Text that will not start a list or a rule either."""
    return re.sub(r"^(\d+(?=[.)](?: |$))|(?=[-+]))", r"\1\\", escape_markdown(text))


def as_markdown(table: Sheet | Listing) -> str:
    parts = []
    for index, part in enumerate(as_printed(table)):
        header, rows, align = _grid(part, repeat=False)
        header, *rows = [
            list(map(escape_markdown, row)) for row in (header or [""] * len(align), *rows)
        ]
        parts += [
            f"{'####' if index else '###'} {escape_markdown(caption(part))}",
            tabulate(rows, header, "pipe", colalign=align if rows else None, disable_numparse=True),
            *map(markdown_paragraph, notes_of(part)),
        ]
    return "\n\n".join(parts) + "\n"


def as_csv(table: Sheet | Listing) -> str:
    """One rectangle. Numbers stay numbers: marks, errors and conditions get their own columns."""
    header, rows, _ = _grid(table, repeat=True)
    lines = [header] * bool(header) + rows
    if isinstance(table, Sheet):
        for index in reversed(range(len(table.layout.columns))):
            entries = [entry.withheld or entry for entry in table.column(index)]
            extras = {"mark": [e.mark for e in entries], "MCSE": [e.mcse for e in entries]}
            extras = {name: texts for name, texts in extras.items() if any(texts)}
            at = len(table.layout.stub) + index
            header[at + 1 : at + 1] = [f"{header[at]} {name}" for name in extras]
            for row, entry, *more in zip(rows, entries, *extras.values(), strict=True):
                row[at : at + 1] = [entry.text, *more]
        for name, texts in table.conditions.items():
            for line, text in zip(lines, [name, *texts], strict=True):
                line.append(text)
    buffer, width = io.StringIO(), max(map(len, lines), default=0)
    csv.writer(buffer, lineterminator="\n").writerows(
        [*map(spreadsheet_text, line), *[""] * (width - len(line))] for line in lines
    )
    return buffer.getvalue()


def render(tables: Sequence[Sheet | Listing], kind: str) -> str:
    """The tables in one of the formats text, markdown, latex and csv."""
    if kind == "latex":
        return as_latex(tables)
    return "\n".join(map({"text": as_text, "markdown": as_markdown, "csv": as_csv}[kind], tables))
