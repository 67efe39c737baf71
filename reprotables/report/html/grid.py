"""A table's cells as a page shows them, and the parts in which a wide one is printed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from reprotables.report.entries import Entry
from reprotables.results.cells import Cell
from reprotables.study.layout import Layout

_CHARACTER, _NUMBER_PADDING, _LABEL_PADDING = 0.66, 2.0, 1.0
"""In ems, for the widest of the usual system fonts and the padding that the style sheet prints."""
_WIDEST_PRINTED = 74.0
"""In ems. At this width an upright A4 page takes type of 7 points."""


@dataclass(frozen=True)
class Spot:
    """One cell on the page."""

    entries: dict[str, Entry]
    """By view."""
    verdict: str = ""
    detail: int | None = None


@dataclass(frozen=True)
class HtmlTable:
    layout: Layout
    spots: dict[Cell, Spot]

    @cached_property
    def ems(self) -> float:
        """Its width on paper, in whichever view. Headings and labels may wrap between words."""
        layout, total = self.layout, 0.0
        for index, name in enumerate(layout.stub):
            texts = [name, *(row.labels[index] for row in layout.rows)]
            if index == len(layout.stub) - 1:  # removals do not wrap
                texts += [row.removals.replace(" ", "_") for row in layout.rows]
            total += _longest_word(texts) + _LABEL_PADDING
        for index, headings in enumerate(layout.columns):
            cells = (row.cells[index] for row in layout.rows)
            spots = (self.spots[cell] for cell in cells if cell in self.spots)
            texts = [entry.text for spot in spots for entry in spot.entries.values()]
            total += _longest_word([*headings, *texts]) + _NUMBER_PADDING
        return round(total, 1)

    def printed_parts(self) -> Iterator["HtmlTable"]:
        """Itself if it fits the page. Otherwise its halves, cut between headings, and so on."""
        layout, count = self.layout, len(self.layout.columns)
        if self.ems <= _WIDEST_PRINTED or count == 1:
            yield self
            return
        spans = [span for _, span in layout.header(0)]
        half = sum(spans[: len(spans) // 2]) or count // 2
        for part in (slice(half), slice(half, None)):
            rows = [replace(row, cells=row.cells[part]) for row in layout.rows]
            narrower = replace(layout, columns=layout.columns[part], rows=rows)
            yield from HtmlTable(narrower, self.spots).printed_parts()


def _longest_word(texts: Iterable[str]) -> float:
    return _CHARACTER * max((len(word) for text in texts for word in text.split()), default=0)
