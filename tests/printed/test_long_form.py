"""Printed values keep their digits, and mistakes in the file are named by row."""

import csv
import re

import pytest
from engine import ROOT
from openpyxl import Workbook

from reprotables.errors import InputError
from reprotables.printed.long_form import PrintedRow, read_published

BUNDLED = sorted(ROOT.glob("studies/*/published.csv"))
HEADER = "table,design,method,target,measure,printed,note\n"
KEY = "1,n=50;m=20,mle,beta,mean"


@pytest.fixture
def read(tmp_path):
    def save_and_read(text, encoding="utf-8", **options):
        (tmp_path / "published.csv").write_bytes(text.encode(encoding))
        return read_published(tmp_path / "published.csv", **options)

    return save_and_read


@pytest.mark.parametrize("path", BUNDLED, ids=lambda path: path.parent.name)
def test_bundled_files_read_as_plain_csv_does(path):
    with path.open(newline="", encoding="utf-8") as file:
        expected = list(csv.reader(file))[1:]
    rows = read_published(path)
    found = [[r.table, r.design, r.method, r.target, r.measure, r.text, r.note] for r in rows]
    assert found == expected


@pytest.mark.parametrize(
    ("printed", "value", "unit"),
    [("0.490", 0.49, 1e-3), ("4e-06", 4e-6, 1e-6), ("2", 2, 1), ("1.028e+03", 1028, 1),
     ("−1.50", -1.5, 0.01), ("1200", 1200, 1)],
)  # fmt: skip
def test_unit_of_the_last_digit(read, printed, value, unit):
    (row,) = read(f"{HEADER}{KEY},{printed},")
    assert (row.value, row.unit) == (value, unit)


def test_semicolons_with_decimal_commas(read):
    text = 'Corrigendum\nTable;Design;Method;Target;Measure;Printed\n1;"n=5;m=2";mle;b;mse;0,490'
    assert read(text) == [PrintedRow("1", "n=5;m=2", "mle", "b", "mse", "0.490", 0.49, 1e-3, "", 3)]


@pytest.mark.parametrize(
    ("note", "encoding"),
    [
        ("déjà imprimé", "cp1252"),
        ("значение напечатано в другой строке таблицы", "cp1251"),
        ("この値は表の別の行に印刷されています", "cp932"),
        ("two\n# lines", "utf-8"),
    ],
)
def test_notes_survive(read, note, encoding):
    assert read(f'{HEADER}{KEY},1.5,"{note}"', encoding)[0].note == note


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER}{KEY},1,\n\n{KEY},2,", f"row 4: the key {KEY} is already in row 2"),
        (f"{HEADER}{KEY},0.4*,", "row 2: the printed value is '0.4*'"),
        (f"{HEADER}{KEY},nan,", "row 2: the printed value is missing"),
        (f"{HEADER}{KEY},1e999,", "row 2: the printed value '1e999' is out of range"),
        (f"{HEADER}{KEY},0,490,", "row 2: '0,490' looks like one number"),
        (f'{HEADER}{KEY},"1,028",', "row 2: '1,028' is ambiguous"),
        (f"{HEADER}1,,mle,beta,mean,1,", "row 2: the design is missing"),
        (f"{HEADER}{KEY},1.5,a, b", "row 2: 'b' is in column 8"),
        (f"{HEADER.replace('printed', 'value')}{KEY},1,", "row 1: the header has no 'printed'"),
        (f"{HEADER.replace('note', 'page')}{KEY},1.5,7", "row 1: the column 'page'"),
        (f"{KEY},1,", "row 1: there is no header"),
    ],
)
def test_mistakes(read, text, message):
    with pytest.raises(InputError, match=re.escape(f"published.csv: {message}")):
        read(text)


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (0.49, "0.000", "0.490"),
        (0.49, "General", "0.49"),
        (0.4912, "0.00", "0.4912"),
        (2, "#,##0.0", "2.0"),
        (4e-6, "0.0E+00", "4.0e-06"),
        ("0.490", "@", "0.490"),
    ],
)
def test_workbook_formats_restore_trailing_zeros(tmp_path, value, number_format, text):
    book = Workbook()
    book.active.append(HEADER.strip().split(","))
    book.active.append([1, "n=50;m=20", "mle", "beta", "mean", value])
    book.active["F2"].number_format = number_format
    book.save(tmp_path / "published.xlsx")
    (row,) = read_published(tmp_path / "published.xlsx")
    assert (row.table, row.text) == ("1", text)
