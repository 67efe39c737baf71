"""Tables as LaTeX documents, from which each table can be copied as it stands."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from reprotables.report.latex.fitting import (
    PADDING,
    WIDEST_LABEL,
    Tabular,
    TabularColumn,
    fit,
    listing_grid,
    sheet_grid,
)
from reprotables.report.latex.text import escape, width
from reprotables.report.sheet import Sheet, as_printed, is_numbered, notes_of
from reprotables.study.tables import Listing

_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=2cm]{geometry}
% To use a table in your own paper, copy these packages and the lines from BEGIN to END.
\usepackage{array,booktabs,caption,longtable,pdflscape}
\captionsetup{justification=raggedright,skip=6pt}
\setlength{\LTcapwidth}{\textwidth}
\begin{document}"""
_LONGEST_GROUP = 12
"""A group of at most this many rows is kept on one page."""


def as_latex(tables: Sequence[Sheet | Listing]) -> str:
    lines = [_PREAMBLE]
    for table in tables:
        if is_numbered(table):
            lines.append(rf"\renewcommand{{\thetable}}{{{escape(table.id)}}}")
        for part in as_printed(table):
            lines += ["", "% BEGIN", *_table(part), "% END"]
        lines += ["", r"\clearpage"]
    return "\n".join([*lines, r"\end{document}"]) + "\n"


def _table(table: Sheet | Listing) -> Iterator[str]:
    parts = list(fit(sheet_grid(table) if isinstance(table, Sheet) else listing_grid(table)))
    command = r"\caption" if is_numbered(table) else r"\caption*"
    for index, (grid, page) in enumerate(parts, start=1):
        title = table.title + f" (part {index} of {len(parts)})" * (len(parts) > 1)
        notes = notes_of(table) if index == len(parts) else []
        prose = sum(12 * (1 + 11 * width(text) // page.width) for text in (title, *notes))
        is_long = grid.height(page) + prose > 0.85 * page.height
        setting = rf"\{page.size}\setlength{{\tabcolsep}}{{{PADDING:g}pt}}"
        write = _longtable if is_long else _float
        yield from [r"\begin{landscape}"] * page.landscape
        yield from write(grid, f"{command}{{{escape(title)}}}", setting, _notes(notes))
        yield from [r"\end{landscape}"] * page.landscape


def _float(grid: Tabular, caption: str, setting: str, notes: list[str]) -> list[str]:
    return [
        r"\begin{table}[!ht]",
        r"\centering",
        caption,
        setting,
        rf"\begin{{tabular}}{{{_specification(grid)}}}",
        *_head(grid),
        *_body(grid, keep_groups=False),
        r"\bottomrule",
        r"\end{tabular}\par\medskip",
        *notes,
        r"\end{table}",
    ]


def _longtable(grid: Tabular, caption: str, setting: str, notes: list[str]) -> list[str]:
    widest = [
        max(zip(column.widths, column.cells, strict=True), default=(0, ""))[1]
        for column in grid.columns
    ]
    return [
        rf"\begingroup{setting}",
        rf"\begin{{longtable}}{{{_specification(grid)}}}",
        " & ".join(widest) + r" \kill % sets the widths, so that one run of LaTeX is enough",
        caption + r" \\",
        *_head(grid),
        r"\endfirsthead",
        rf"\multicolumn{{{len(grid.columns)}}}{{l}}{{\emph{{Continued}}}} \\",
        *_head(grid),
        r"\endhead",
        r"\bottomrule",
        r"\endfoot",
        *_body(grid, keep_groups=True),
        r"\end{longtable}",
        *notes,
        r"\endgroup",
    ]


def _notes(notes: Sequence[str]) -> list[str]:
    lines = [rf"{escape(note)}\par" for note in notes]
    return [r"{\footnotesize\raggedright", *lines, "}"] if notes else []


def _specification(grid: Tabular) -> str:
    def kind(column: TabularColumn) -> str:
        wrapped = rf">{{\raggedright\arraybackslash}}p{{{column.limit:g}em}}"
        return wrapped if column.wraps else column.align

    return "".join(map(kind, grid.columns))


def _heading(text: str, limit: float) -> str:
    if width(text) <= limit:
        return escape(text)
    return rf"\parbox[b]{{{limit:g}em}}{{\centering {escape(text)}}}"


def _head(grid: Tabular) -> Iterator[str]:
    yield r"\toprule"
    for depth in range(len(grid.body[0].heads) - 1):
        cells, rules, last = [""] * len(grid.stub), [], len(grid.stub)
        for text, columns in grid.spanners(depth):
            cells.append(rf"\multicolumn{{{len(columns)}}}{{c}}{{{_heading(text, WIDEST_LABEL)}}}")
            rules.append(rf"\cmidrule(lr){{{last + 1}-{last + len(columns)}}}")
            last += len(columns)
        yield " & ".join(cells) + r" \\"
        yield " ".join(rules)
    if grid.body[0].heads:
        yield " & ".join(_heading(c.heads[-1], c.limit) for c in grid.columns) + r" \\"
        yield r"\midrule"


def _body(grid: Tabular, keep_groups: bool) -> Iterator[str]:
    rows = list(zip(*(column.cells for column in grid.columns), strict=True))
    for start, end in pairwise([*grid.group_starts, len(rows)]):
        yield from [r"\addlinespace"] * (start > 0)
        wraps = any(column.wraps for column in grid.columns)
        together = keep_groups and end - start <= _LONGEST_GROUP and not wraps
        for index in range(start, end):
            yield " & ".join(rows[index]) + (r" \\*" if together and index < end - 1 else r" \\")
