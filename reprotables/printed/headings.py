"""Whether a pasted table's labels and headings contradict the study's.

A paper has words of its own, and those are passed over. A word or a number counts only where it is
one of the study's, and belongs to another row or column.
"""

import re
from collections.abc import Container, Iterable, Iterator, Sequence

from reprotables.printed.markup import plain
from reprotables.printed.numbers import tightened
from reprotables.printed.schemes import is_other_scheme, schemes_of
from reprotables.printed.vocabulary import MEASURES, synonyms
from reprotables.results.cells import Cell
from reprotables.study.labels import GREEK, label
from reprotables.study.layout import Layout
from reprotables.study.study import Study
from reprotables.study.tables import Table

_LOOKALIKES = str.maketrans({"Ι": "I", "І": "I", "−": "-", "√": "root "})
_NUMBER = re.compile(r"(?<![\w.])-?\d*\.?\d+(?![\w.])")
_WORD = re.compile(r"[^\W\d]+")
_PLURAL = r"(?:(?<=\w{3})e?s)?"
_ARGUMENT = re.compile(r"(?<=[^\W\d])\([^()]*\)|(?<=[^\W\d]) \([^\W\d]+\)")


def _key(text: str) -> str:
    """The case of a lone letter matters: S and s, H and h."""
    words = re.findall(r"[^\W_]+|(?<= )[-+](?= |$)", tightened(plain(text)).translate(_LOOKALIKES))
    folded = (word.casefold() if len(word) > 1 else word for word in words)
    return " ".join(GREEK.get(word, word) for word in folded)


def _known_in(text: str, known: Iterable[str]) -> list[str | None]:
    """The known phrases in a text, longest first, with None for each other word."""
    phrases = "|".join(map(re.escape, sorted(filter(None, known), key=len, reverse=True)))
    found = re.finditer(rf"(?<!\S)(?:({phrases or '(?!)'}){_PLURAL}(?!\S)|\S+)", _key(text))
    return [match[1] for match in found if match[1] or _WORD.search(match[0])]


def _numbers(text: object) -> set[float]:
    return set(map(float, _NUMBER.findall(str(text).replace("*", " "))))


def _in_order(given: Iterable[object], columns: Iterable[Container[object]]) -> bool:
    """One column may take several different words, as "Bayes" and then "LINEX"."""
    remaining, used = iter(columns), list[object]()
    current: Container[object] = ()
    for each in given:
        if each in used or each not in current:
            current, used = next((column for column in remaining if each in column), ()), []
        if each not in current:
            return False
        used.append(each)
    return True


class Headings:
    def __init__(self, study: Study, table: Table, layout: Layout) -> None:
        self.study, self.table, self.layout = study, table, layout
        firsts = [next(filter(None, row.cells)) for row in layout.rows]
        self._words = [self._words_of(cell, table.row_dimensions) for cell in firsts]
        self._known = set[str]().union(*self._words)
        self._stub = {_key(x) for x in (*table.row_dimensions, *layout.stub)} - self._known
        self._numbers = [self._numbers_of(cell) for cell in firsts]
        self._own = set(map(_key, study.labels.values()))
        self._columns = range(len(layout.columns))
        self._schemes = [schemes_of(study, row.cells) for row in layout.rows]

    def _words_of(self, cell: Cell, dimensions: Sequence[str]) -> set[str]:
        levels = [cell.quantity.dimensions().get(name, "") for name in dimensions]
        texts = (text for level in levels for text in (level, label(self.study, level)))
        return {_key(text) for text in texts if _WORD.search(text)}

    def _numbers_of(self, cell: Cell) -> set[float]:
        """Those that a paper may print beside a row: its settings, sizes and removals."""
        facts: list[object] = list(cell.quantity.dimensions().values())
        if (case := self.study.cases.get(cell.design)) and case.plan:
            facts += case.plan.label.values()
        elif case and case.dataset:
            facts += [case.dataset.sample.units[0], case.dataset.sample.failures[0]]
        return set[float]().union(*map(_numbers, facts))

    def row_name(self, index: int) -> str:
        pairs = zip(self.layout.stub, self.layout.rows[index].labels, strict=True)
        return ", ".join(f"{name} {level}" for name, level in pairs if level) or "the only row"

    def is_label(self, index: int, number: str) -> bool:
        return bool(number) and float(number) in self._numbers[index]

    def may_lack(self, index: int, number: str, labels: Sequence[str]) -> bool:
        """Whether a row's first number might be a label of it that is nowhere else on the line."""
        row = self.layout.rows[index]
        fresh = [float(x) for x in row.labels[row.fresh_from :] if _NUMBER.fullmatch(x)]
        is_one = bool(number) and (number in row.labels or float(number) in fresh)
        return is_one and float(number) not in _numbers(" ".join(labels))

    def contradiction(self, index: int, fields: Sequence[str]) -> str:
        """The first of these labels that belongs to another row; empty if none does."""
        for field in fields:
            if stray := next(self._strays(index, field), None):
                return stray
        return ""

    def _strays(self, index: int, field: str) -> Iterator[str]:
        bare = _ARGUMENT.sub("", field)
        words = _known_in(bare, self._known | self._stub)
        for before, word, after in zip(["", *words], words, [*words[1:], ""], strict=False):
            # "MLE" inside "Bayes based on MLE" is part of a phrase that is the paper's own.
            if word in self._known - self._words[index] and None not in (before, after):
                yield field
        cell = next(filter(None, self.layout.rows[index].cells))
        case, settings = self.study.cases.get(cell.design), cell.quantity.dimensions()
        for word in re.findall(r"(?:[^\s(]|\((?:[^()]|\([^()]*\))*\))+", bare):
            name, _, value = word.rpartition("=")
            if is_other_scheme(value, self._schemes[index], self._schemes):
                yield word
            if re.fullmatch(r"[-\d.,;()\[\] %]+", value) and (not name or name in settings):
                allowed = _numbers(settings[name]) if name else self._numbers[index]
                for text in _NUMBER.findall(value):
                    places = len(text.partition(".")[2])
                    truths = (
                        round(x, places or 9) for x in (case.true_values if case else {}).values()
                    )
                    if float(text) not in allowed and (name or float(text) not in truths):
                        yield word

    def names_a_panel(self, fields: Sequence[str]) -> bool:
        """Whether a line without numbers holds row labels alone, as "Scheme II" does."""
        words = _known_in(" ".join(fields), self._known | self._stub)
        return 0 < len(words) <= 4 and None not in words and words[0] in self._stub

    def is_heading(self, fields: Sequence[str]) -> bool:
        """Whether nearly all the words are the study's, which those of a sentence are not."""
        columns = (self._column_words(i, x) for i in self._columns for x in self.table.columns)
        known = self._stub.union(*columns)
        words = [word for field in fields for word in _known_in(field, known)]
        return 3 * words.count(None) <= len(words)

    def is_numeric_heading(self, numbers: Sequence[str]) -> bool:
        return any(self._are_levels(numbers, name) for name in self.table.columns)

    def _are_levels(self, numbers: Sequence[str], dimension: str) -> bool:
        levels = set[float]().union(*self._levels(dimension))
        return all(number and float(number) in levels for number in numbers)

    def _levels(self, dimension: str) -> list[set[float]]:
        cells = (self._column_cell(index) for index in self._columns)
        levels = (cell.quantity.dimensions().get(dimension, "") for cell in cells)
        return [{float(level)} if _NUMBER.fullmatch(level) else set() for level in levels]

    def misordered(self, fields: Sequence[str], numbers: Sequence[str]) -> str:
        """The study's order of columns, if a line of headings has them in another."""
        for depth, name in enumerate(self.table.columns):
            order = ", ".join(column[depth] for column in self.layout.columns)
            named = re.findall(rf"(?<!\w){re.escape(name)}=(\d*\.?\d+)", " ".join(fields))
            given = named or (numbers if self._are_levels(numbers, name) else [])
            if len(given) > 1 and not _in_order(map(float, given), self._levels(name)):
                return order
            expected = [self._column_words(index, name) for index in self._columns]
            known = set[str]().union(*expected)
            everything = known | self._stub | {_key(x) for c in self.layout.columns for x in c}
            words = [word for field in fields for word in _known_in(field, everything)]
            if 2 * words.count(None) > len(words):
                continue
            said = [word for word in words if word in known]
            distinct = list(dict.fromkeys(map(frozenset, expected)))
            # A line that names each level once, as "MSE (Bias)" does, speaks for all the groups.
            names_all = None not in words and all(x & {*said} for x in distinct)
            is_once = names_all and len(said) == len(distinct)
            if not _in_order(said, distinct if is_once else expected):
                return order
        return ""

    def other_measure(self, fields: Sequence[str]) -> str:
        """On a line that heads each column with a measure, the first that is not the column's."""
        if "measure" not in self.table.columns:
            return ""
        own = [self._column_words(index, "measure") for index in self._columns]
        spelt = {_key(word): word for words in MEASURES.values() for word in words}
        known = self._stub.union(spelt, *own)
        words = [word for field in fields for word in _known_in(field, known)]
        said = [word for word in words if word not in self._stub]
        if None in said or len(said) != len(own):
            return ""
        for index, word in enumerate(said):
            if word and self._column_cell(index).measure in MEASURES and word not in own[index]:
                return spelt.get(word, word)
        return ""

    def _column_cell(self, index: int) -> Cell:
        return next(filter(None, (row.cells[index] for row in self.layout.rows)))

    def _column_words(self, index: int, dimension: str) -> set[str]:
        cell = self._column_cell(index)
        heading = _key(self.layout.columns[index][list(self.table.columns).index(dimension)])
        if heading.startswith("total"):
            return {heading}
        others = synonyms(dimension, cell.quantity.dimensions().get(dimension, ""))
        return {heading, *self._words_of(cell, [dimension]), *(set(map(_key, others)) - self._own)}
