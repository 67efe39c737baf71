"""Tables as terminal text, Markdown and CSV."""

import csv
import io
import re
import textwrap
from collections.abc import Sequence

from tabulate import tabulate

from reprotables.report.latex import as_latex
from reprotables.report.sheet import Sheet, caption
from reprotables.study.tables import Listing

WIDTH = 100


def _grid(
    table: Sheet | Listing, repeat: bool, between: str = " "
) -> tuple[list[str], list[list[str]], list[str]]:
    """The header, the rows and each column's alignment."""
    if isinstance(table, Listing):
        width = max(map(len, [table.header, *table.rows]))
        rows = [[*map(str, row), *[""] * (width - len(row))] for row in table.rows]
        return list(table.header), rows, ["left"] * width
    layout = table.layout
    rows = [
        [
            *(text if repeat or i >= row.fresh_from else "" for i, text in enumerate(row.labels)),
            *(str(table.entries[cell]) if cell in table.entries else "" for cell in row.cells),
        ]
        for row in layout.rows
    ]
    stub = [
        between * (len(layout.columns[0]) - 1) * (between == "\n") + name for name in layout.stub
    ]
    header = [*stub, *(between.join(column) for column in layout.columns)]
    return header, rows, ["left"] * len(stub) + ["right"] * len(layout.columns)


def _notes(table: Sheet | Listing) -> list[str]:
    return table.notes if isinstance(table, Sheet) else [table.note] * bool(table.note)


def as_text(table: Sheet | Listing) -> str:
    header, rows, align = _grid(table, repeat=False, between="\n")
    rows = [[textwrap.fill(text, 56) for text in row] for row in rows]
    body = tabulate(rows, header, "simple", colalign=align, disable_numparse=True)
    footer = [textwrap.fill(note, WIDTH, subsequent_indent="  ") for note in _notes(table)]
    return "\n".join([caption(table), "", body, *([""] if footer else []), *footer]) + "\n"


def escape_markdown(text: str) -> str:
    escaped = re.sub(r"([\\`*_\[\]|$~#])", r"\\\1", " ".join(text.split()))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def as_markdown(table: Sheet | Listing) -> str:
    header, rows, align = _grid(table, repeat=False)
    header, *rows = [
        list(map(escape_markdown, row)) for row in (header or [""] * len(align), *rows)
    ]
    body = tabulate(rows, header, "pipe", colalign=align, disable_numparse=True)
    parts = [f"### {escape_markdown(caption(table))}", body, *map(escape_markdown, _notes(table))]
    return "\n\n".join(parts) + "\n"


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. Numbers stay numbers."""
    is_number = re.fullmatch(r"-(\d[\d.]*(e[+-]\d+)?|inf)[†‡§¶]?", text)
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@") and not is_number else text


def as_csv(table: Sheet | Listing) -> str:
    header, rows, _ = _grid(table, repeat=True)
    buffer = io.StringIO()
    lines = [header, *rows] if header else rows
    csv.writer(buffer, lineterminator="\n").writerows(map(spreadsheet_text, row) for row in lines)
    return buffer.getvalue()


def render(tables: Sequence[Sheet | Listing], kind: str) -> str:
    """The tables in one of the formats text, markdown, latex and csv."""
    if kind == "latex":
        return as_latex(tables)
    return "\n".join(map({"text": as_text, "markdown": as_markdown, "csv": as_csv}[kind], tables))
