"""A study's printed numbers, matched to its cells."""

from pathlib import Path

from reprotables.errors import InputError, unknown
from reprotables.files.numerals import DecimalMark
from reprotables.files.published import read_published
from reprotables.results.cells import Cell
from reprotables.study.paper import Paper, PrintedNumber
from reprotables.study.study import Study
from reprotables.study.tables import Table


def load_paper(study: Study, path: Path | None = None, decimal: DecimalMark | None = None) -> Paper:
    """The numbers in `path`, by default the study's own; none if it has no such file."""
    path = path or study.published
    known, printed = set(study.cells), {}
    tables = {table.id: table for table in study.tables if isinstance(table, Table)}
    for row in read_published(path, decimal) if path else ():
        cell = Cell(row.table, row.design, row.method, row.target, row.measure)
        if cell not in known:
            raise InputError(f"{path}, row {row.row}: {_first_unknown(study, cell)}")
        unit = row.unit
        if study.trailing_zeros_dropped and "e" not in row.text.lower():
            unit = min(unit, 10.0 ** -tables[cell.table].decimals_of(cell.measure))
        printed[cell] = PrintedNumber(row.text, row.value, unit)
    return Paper(printed, study.cases, study.coverage_scale)


def _first_unknown(study: Study, cell: Cell) -> InputError:
    candidates = study.cells
    for index, kind in enumerate(Cell._fields):
        if not (alike := [other for other in candidates if other[index] == cell[index]]):
            where = f" in table {cell.table}:" if index else ""
            return unknown(kind + where, cell[index], (other[index] for other in candidates))
        candidates = alike
    raise AssertionError("the cell is known")
