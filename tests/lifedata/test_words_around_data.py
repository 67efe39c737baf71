"""Legends, totals, numbering and remarks are understood or refused, and never misread."""

import pandas as pd
import pytest
from fits import FAILED, RIGHT, TIMES, read, rows_of, said, table
from openpyxl import Workbook

import reprotables as rt


@pytest.mark.parametrize(
    "text",
    [
        table("time,status (censored=1)", "0", "1"),
        table("time,status (dead=1 alive=2)", "1", "2"),
        table("time,status (1 if censored)", "0", "1"),
        table("time,status (1 = not censored)"),
        table("time,status (0 - failure)", "0", "1"),
        table("time,status (0/1)"),
        table("time,event (1=no longer working)"),
        table("time,event (1 = implant removed)"),
        table("time,status (1=relapse 0=remission)"),
        table("time,event (1=yes 2=no)", "1", "2"),
        table("time,Failed (1=yes 2=no)", "1", "2"),
        table("time,censored (0=yes)"),
        table("# status: 0 = failed, 1 = censored\ntime,status", "0", "1"),
        table("Test 1: failures of seals\ntime,censored", "0", "1"),
        table("unit,time,status", row="#{serial}a,{time},{status}"),
        table("kind,time", "F", "C", "{status},{time}"),
        table("time,status,x", row="{time},{status},treated"),
    ],
)
def test_it_is_read_rightly(text):
    assert rows_of(read(text)) == RIGHT


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("unit,hours\na,12\nb,31\nTotal,43", {}, "row 4: 'Total' marks a summary"),
        ("time,failures (cumulative)\n12,1\n31,3", {}, "a running total or a share"),
        ("time,failed (%)\n12,10\n31,30", {}, "a running total or a share"),
        (table("time,Failure mode", "m{serial}", "", "{time},{status}"), {}, "which units failed"),
        (table("time,Remarks", "", "in service"), {}, "'' is a blank"),
        (table("age,kind", "F", "S"), {"time_column": "age"}, "give --status-column kind"),
        (table("time,status,left censored", row="{time},{status},0"), {}, "column of its own"),
        ("time,suspensions\n12,1000\n31,1000\n47,1000", {}, "times or counts"),
        ("1. 12.5\n2. 31.1\n3. 47.2", {}, "the number of its first entry"),
        ("1 12 17 24\n4 42 51 60\n7 95", {}, "the number of its first entry"),
        ("Lab A  Lab B\n1.5  2.5\n2.1  1.4\n3.3  3.9", {}, "no column named 'time'"),
        ("12, 31, +47", {}, r"write it as 47\+"),
        ("Censored: 12 31 47", {}, "censored times"),
    ],
)
def test_it_is_refused(text, options, message):
    with pytest.raises(rt.InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,left censored\n12,1\n31,0", {}),
        ("time,censored (left)\n12,1\n31,0", {"failure_code": 0}),
        ("time,status\n12,L\n31,F\n47,R", {"failure_code": "F"}),
        ("x,c\n12,-1\n31,0\n47,1", {"failure_code": 0}),
    ],
)
def test_left_censoring_never_becomes_right_censoring(text, options):
    sample = read(text, **options)
    assert (sample.times[0, 0], sample.unobserved[0, 0], sample.failures[0]) == (12, 1, 1)


def test_counts_and_remarks_that_only_resemble_a_status():
    assert read("time,events (type 1 failure)\n12,1\n31,2").failures == 3
    assert read("time,removed,Remarks\n12,0,\n31,2,two withdrawn").units == 4
    assert read("time,Remarks\n12,operating hot\n31,did not log\n47,").failures == 3


def test_a_row_behind_a_hash_is_left_out_aloud():
    sample = read("time,status\n12,1\n#31,1\n# checked\n47,0")
    assert sample.units == 2 and said(sample, "left out 1 rows that begin with #, from row 3")


def test_a_mark_that_only_a_cells_format_shows(tmp_path):
    book = Workbook()
    book.active.append(["time"])
    for row, (time, failed) in enumerate(zip(TIMES, FAILED, strict=True), start=2):
        book.active.cell(row, 1, time).number_format = "0.0E+00" if failed else '0"+"'
    book.save(tmp_path / "life.xlsx")
    assert rows_of(rt.read_sample(tmp_path / "life.xlsx")) == RIGHT


def test_from_python():
    frame = pd.DataFrame({"T": TIMES, "E": FAILED})
    assert rows_of(rt.read_sample(frame.set_index("E"))) == RIGHT
    assert said(rt.fit(TIMES, "weibull"), "Every time listed is a failure")
    for arguments, message in [
        ((TIMES, frame.E == 1), "give a status as failed="),
        ((pd.to_timedelta(frame["T"], "h"),), "divide durations by a unit"),
        ((frame.to_numpy(),), "must be one list"),
    ]:
        with pytest.raises(rt.InputError, match=message):
            rt.Sample.of(*arguments)
