"""The same data in the encodings, layouts and workbooks that people save."""

import datetime

import pytest
from openpyxl import Workbook

from reprotables.errors import InputError
from reprotables.files import source, workbook
from reprotables.lifedata.reader import read_sample

CLEAN = "time,removed\n0.5,2\n12.25,0\n"
CELLS = [["time", "removed"], [0.5, 2], [12.25, 0]]


def assert_clean(sample):
    assert sample.times[:, 0].tolist() == [0.5, 12.25]
    assert sample.removed[:, 0].tolist() == [2, 0]


@pytest.fixture
def saved(tmp_path):
    def save(content=None, **sheets):
        path = tmp_path / "life.data"
        if content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            return path
        book = Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(path)
        return path

    return save


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(saved, encoding, line_end):
    text = f"Durée de vie à 20 °C\n{CLEAN}".replace("\n", line_end)
    assert_clean(read_sample(saved(text.encode(encoding))))
    with pytest.raises(InputError, match="row 5"):
        read_sample(saved(f"{text}oops,0".encode(encoding)))


@pytest.mark.parametrize(
    "text",
    [
        "time;removed\n0,5;2\n12,25;0",
        "sep=;\ntime;removed\n0,5;2\n12,25;0",
        'time,removed\n"0,5",2\n"12,25",0',
        ' TIME , "Removed" \n 0.5 , "2" \n12.25,0',
        "Time to failure, lamps,,\n,,,\n,time,,removed,\n,0.5,,2,\n,,,,\n,12.25,,0,\n,,,,",
        '# a "remark\nremoved\ttime\n2\t0.5\n# another,"one\n0\t12.25',
        "time   removed\n 0.5         2\n12.25        0\n\x1a",
    ],
)
def test_layouts(saved, text):
    assert_clean(read_sample(saved(text)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"time,removed\n", "no rows below the header"),
        (bytes(range(256)), "binary"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), r"old \.xls"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b'time,removed\n"1,0\n2,0', "row 2: a quotation mark"),
        (b"Dear reader", "found no times"),
    ],
)
def test_unreadable_files(saved, content, cause):
    with pytest.raises(InputError, match=rf"life\.data: .*{cause}"):
        read_sample(saved(content))


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: no such file"):
        read_sample(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        read_sample(tmp_path)


def test_limits(saved, monkeypatch):
    monkeypatch.setattr(source, "MAX_ROWS", 5)
    assert read_sample(saved("time\n" + "1\n" * 5)).rows == 5
    for too_long in ("time\n" + "1\n" * 6, "1 " * 6):
        with pytest.raises(InputError, match="limit of 5 rows"):
            read_sample(saved(too_long))
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 100)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_sample(saved(Data=CELLS))
    monkeypatch.setattr(source, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="larger than the limit"):
        read_sample(saved(CLEAN))


def test_workbook_with_a_title_a_margin_and_a_sheet_of_notes(saved):
    rows = [["Lamps"], [], *([None, *row] for row in CELLS)]
    assert_clean(read_sample(saved(Notes=[["Read me"]], Data=rows)))


def test_decimal_option_applies_only_to_text_cells(saved):
    sample = read_sample(saved(Data=[[1.234], ["2,500"]]), decimal=",")
    assert sample.times[:, 0].tolist() == [1.234, 2.5]


def test_several_sheets_need_a_choice(saved):
    path = saved(First=[[1], [2]], Second=CELLS)
    assert_clean(read_sample(path, sheet="second"))
    with pytest.raises(InputError, match=r"'First', 'Second'.*--sheet"):
        read_sample(path)
    with pytest.raises(InputError, match="Did you mean 'Second'"):
        read_sample(path, sheet="Secnd")


@pytest.mark.parametrize("cell", ["=A2*2", "#DIV/0!", datetime.date(2024, 5, 1), True])
def test_workbook_cells_that_are_not_times(saved, cell):
    with pytest.raises(InputError, match="row 3"):
        read_sample(saved(Data=[["time"], [1], [cell], [2]]))
