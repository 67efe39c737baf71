"""A study's printed numbers, from all their files, matched to its cells."""

from collections.abc import Iterator
from decimal import Decimal
from math import inf, isfinite
from pathlib import Path

from reprotables.errors import InputError, unknown
from reprotables.files.numerals import DecimalMark
from reprotables.printed.long_form import read_published
from reprotables.printed.pasted_table import read_pasted
from reprotables.results.cells import Cell, settings_of
from reprotables.study.paper import Paper, PrintedNumber
from reprotables.study.sources import PASTED
from reprotables.study.study import Study
from reprotables.study.tables import Table

SUFFIXES = (".csv", ".tsv", ".txt", ".md", ".tex", ".xlsx")
_Read = Iterator[tuple[str, Cell, str]]
"""Where each number stands, its cell, and its text."""


def pasted_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("table-*") if path.suffix.lower() in SUFFIXES)


def load_paper(study: Study, path: Path | None = None, decimal: DecimalMark | None = None) -> Paper:
    """The numbers in a file or a folder of tables; by default, those beside the study."""
    if path:
        files = pasted_files(path) if path.is_dir() else [path]
    else:
        files = [study.published] if study.published else []
        files += pasted_files(study.path.with_name(PASTED)) if study.path else []
    tables = {table.id: table for table in study.tables if isinstance(table, Table)}
    known, undeclared = set(study.cells), []
    printed, places = dict[Cell, PrintedNumber](), dict[Cell, str]()
    for file in files:
        id = file.stem.removeprefix("table-")
        if id != file.stem and id not in tables:
            undeclared.append(f"{file}: {unknown('table', id, tables)}")
            continue
        read = (
            _long(study, file, decimal)
            if id == file.stem
            else _pasted(study, tables[id], file, decimal)
        )
        for place, cell, text in read:
            if cell not in known:
                undeclared.append(f"{place}: {_first_unknown(study, cell)}")
                continue
            number = _number(place, text)
            if study.trailing_zeros_dropped and "e" not in text.lower():
                last = 10.0 ** -tables[cell.table].decimals_of(cell.measure)
                number = PrintedNumber(text, number.value, min(number.unit, last))
            if printed.setdefault(cell, number).value != number.value:
                raise InputError(f"{place} has {text} for {cell}, but {places[cell]} has another")
            places[cell] = place
    return Paper(printed, study.cases, study.coverage_scale, undeclared)


def _long(study: Study, file: Path, decimal: DecimalMark | None) -> _Read:
    designs = {frozenset(settings_of(cell.design).items()): cell.design for cell in study.cells}
    for row in read_published(file, decimal):
        design = designs.get(frozenset(settings_of(row.design).items()), row.design)
        cell = Cell(row.table, design, row.method, row.target, row.measure)
        yield f"{file}, row {row.row}", cell, row.text


def _pasted(study: Study, table: Table, file: Path, decimal: DecimalMark | None) -> _Read:
    for cell, (text, line) in read_pasted(study, table, file, decimal).items():
        yield f"{file}, line {line}", cell, text


def _number(place: str, text: str) -> PrintedNumber:
    value, unit = float(text), float(f"1e{Decimal(text).as_tuple().exponent}")
    if not (isfinite(value) and 0 < unit < inf):
        raise InputError(f"{place}: the printed value {text[:40]!r} is out of range")
    return PrintedNumber(text, value, unit)


def _first_unknown(study: Study, cell: Cell) -> InputError:
    candidates = study.cells
    for index, kind in enumerate(Cell._fields):
        if not (alike := [other for other in candidates if other[index] == cell[index]]):
            where = f" in table {cell.table}:" if index else ""
            return unknown(kind + where, cell[index], (other[index] for other in candidates))
        candidates = alike
    raise AssertionError("the cell is known")
