"""A table measured, and given the page, the type size and the wrapping that it needs."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from math import ceil

from reprotables.report.latex.text import NARROWEST, escape, number, number_width, width
from reprotables.report.sheet import Sheet, padded
from reprotables.study.tables import Listing

SHORT_SIDE, LONG_SIDE = 483.0, 731.0
"""The text block of A4 with margins of 2 cm, in points."""
PADDING = 5.0
WIDEST_LABEL = 20.0
_MOST_LINES = 12


@dataclass(frozen=True)
class Page:
    landscape: bool
    size: str
    em: float
    """The width of a 10-point em at this size. Small Computer Modern is relatively wide."""
    leading: float

    @property
    def width(self) -> float:
        return LONG_SIDE if self.landscape else SHORT_SIDE

    @property
    def height(self) -> float:
        return SHORT_SIDE if self.landscape else LONG_SIDE


_SIZES = [("normalsize", 10.0, 12.0), ("small", 9.25, 11.0), ("footnotesize", 8.5, 9.5)]
PAGES = [
    *(Page(landscape, *size) for landscape in (False, True) for size in _SIZES),
    Page(True, "scriptsize", 8.0, 8.0),
]


@dataclass(frozen=True)
class TabularColumn:
    heads: tuple[str, ...]
    """Plain text, outermost first."""
    cells: list[str]
    """LaTeX, one for each row."""
    widths: list[float]
    align: str = "l"
    limit: float = WIDEST_LABEL
    """The width in ems beyond which text is wrapped."""

    @property
    def wraps(self) -> bool:
        return max(self.widths, default=0) > self.limit

    @property
    def width(self) -> float:
        return min(self.limit, max([0, *self.widths, *map(width, self.heads[-1:])]))


@dataclass(frozen=True)
class Tabular:
    stub: list[TabularColumn]
    """The row labels, which are repeated if the table has to be split."""
    body: list[TabularColumn]
    group_starts: list[int]

    @property
    def columns(self) -> list[TabularColumn]:
        return self.stub + self.body

    def spanners(self, depth: int) -> list[tuple[str, list[TabularColumn]]]:
        groups = groupby(self.body, key=lambda column: column.heads[: depth + 1])
        return [(key[depth], list(group)) for key, group in groups]

    def width(self, page: Page) -> float:
        def natural(columns: list[TabularColumn]) -> float:
            return sum(column.width * page.em + 2 * PADDING for column in columns)

        def excess(text: str, columns: list[TabularColumn]) -> float:
            return max(0, min(width(text), WIDEST_LABEL) * page.em + 2 * PADDING - natural(columns))

        depths = range(len(self.body[0].heads) - 1)
        return natural(self.columns) + sum(excess(*s) for d in depths for s in self.spanners(d))

    def height(self, page: Page) -> float:
        """In points, roughly."""
        needs = ([1 + 1.3 * (w > c.limit) * w / c.limit for w in c.widths] for c in self.columns)
        heads = sum(ceil(width(head) / NARROWEST) for head in self.body[0].heads)
        lines = sum(map(max, zip(*needs, strict=True))) + heads + len(self.group_starts) / 2
        return page.leading * (lines + 2)


def _text_column(
    heads: tuple[str, ...], texts: list[str], limit: float = WIDEST_LABEL
) -> TabularColumn:
    return TabularColumn(heads, list(map(escape, texts)), list(map(width, texts)), "l", limit)


def sheet_grid(table: Sheet) -> Tabular:
    layout = table.layout
    starts = [layout.rows.index(group[0]) for group in layout.groups()]
    # Every group names itself in full, so that a page can begin with any of them.
    labels = [
        [text if n in starts or i >= row.fresh_from else "" for i, text in enumerate(row.headings)]
        for n, row in enumerate(layout.rows)
    ]
    stub = [_text_column((name,), [row[i] for row in labels]) for i, name in enumerate(layout.stub)]
    body = []
    for index, heads in enumerate(layout.columns):
        entries = table.column(index)
        body.append(
            TabularColumn(heads, list(map(number, entries)), [*map(number_width, entries)], "r")
        )
    return Tabular(stub, body, starts)


def listing_grid(table: Listing) -> Tabular:
    header, rows = padded(table)
    lines = [header] * bool(header) + rows or [[""]]
    widths = [max(map(width, column)) for column in zip(*lines, strict=True)]
    room, limit = (SHORT_SIDE - 2 * PADDING * len(widths)) / PAGES[0].em, SHORT_SIDE / 10
    while limit >= NARROWEST + 1 and sum(min(limit, each) for each in widths) > room:
        limit -= 0.5
    # LaTeX breaks pages only between rows, so a very long cell goes on in further rows.
    starts, split = [], list[list[str]]()
    for row in rows:
        pieces = [
            textwrap.wrap(text, ceil(_MOST_LINES * limit * len(text) / width(text)))
            if width(text) > _MOST_LINES * limit
            else [text]
            for text in row
        ]
        starts.append(len(split))
        split += [
            [p[i] if i < len(p) else "" for p in pieces] for i in range(max(map(len, pieces)))
        ]
    body = [
        _text_column(tuple(header[i : i + 1]), [row[i] for row in split], limit)
        for i in range(len(widths))
    ]
    return Tabular([], body, starts if max(widths) > limit else [0])


def fit(grid: Tabular) -> Iterator[tuple[Tabular, Page]]:
    """The largest type that holds the table. One too wide for any is split between columns."""
    page = next((page for page in PAGES if grid.width(page) <= page.width), None)
    if page or len(grid.body) == 1:
        yield grid, page or PAGES[-1]
        return
    groups = grid.spanners(0) if grid.body[0].heads else []
    half = sum(len(columns) for _, columns in groups[: len(groups) // 2]) or len(grid.body) // 2
    for columns in (grid.body[:half], grid.body[half:]):
        yield from fit(replace(grid, body=columns))
