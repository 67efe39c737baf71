"""Other programs' layouts are read, and doubtful files refused with a remedy that works."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from fits import FAILED, RIGHT, TIMES, read, rows_of, table, values
from hypothesis import given, settings
from hypothesis import strategies as st
from small_runs import cli

import reprotables as rt
from reprotables.censoring.notation import parse_scheme


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (table("T,E"), {}),
        (table("x,c,n", "0", "1", "{time},{status},1"), {}),
        (table("event time,censor code,number of events", "F", "C", "{time},{status},1"), {}),
        (table("C1\tC2-T\tC3\nTime\tCensor\tFreq", "F", "C", "{time}\t{status}\t1"), {}),
        (table("ID,time,status,Remarks", row="{serial},{time},{status},seal no. {serial}"), {}),
        (table("time,status", "1", "2"), {"failure_code": 1}),
        (table("time,Mode", "crack", ""), {"status_column": "mode", "failure_code": "crack"}),
        (
            table("wk,dead,count", row="{time},{status},7"),
            {"time_column": "wk", "status_column": "dead"},
        ),
        (table("wk,status,age", row="{time},{status},7"), {"time_column": "wk"}),
        (table("time,status,kV", row="{time},{status},34.0") + "\n5,1,30", {"where": "kV=34"}),
        (table("time,status") + "\n0,0", {}),
        ("failures,suspensions\n12,47\n31,90\n58,", {}),
        (
            "failures,number of failures,right censored,number of right censored\n"
            "12,1,47,1\n31,1,90,1\n58,1,,",
            {},
        ),
        ("Start,End\n12,12\n31,31\n47,*\n58,58\n90,*", {}),
        ("xl,xr,c\n12,12,0\n31,31,0\n47,47,1\n58,58,0\n90,90,1", {}),
        ("12, 31, 47*, 58, 90*", {}),
        (table("time,status (0=failed)", "0", "1"), {}),
        (table("time,Status (1=dead 2=alive)", "1", "2"), {}),
        (table("time,Event (0 = failure; 1 = suspension)", "0", "1"), {}),
        (table("time,censored (0=censored)"), {}),
        (table("    T  E", row="{serial}  {time}  {status}"), {}),
        ("  T  E\n" + "\n".join(f"{i} {t} {f}" for i, (t, f, _) in enumerate(RIGHT)), {}),
        ("Failure times,Suspension times\n12,47\n31,90\n58,", {}),
        (",failures,suspensions\n0,12,47\n1,31,90\n2,58,", {}),
        ("Lot,C\ntime\n12\n31\n47+\n58\n90+", {}),
        ("Product, E\n12\n31\n47+\n58\n90+", {}),
        ("# survival times, two censored\n12\n31 # seal\n47+\n58\n90+", {}),
        ("left,right\n12,12.000000000001\n31,31\n47,\n58,58\n90,", {}),
        ("N\n12\n31\n47+\n58\n90+", {}),
    ],
)
def test_layouts_of_one_life_test_agree(text, options):
    sample = read(text, **options)
    assert np.array(rows_of(sample)) == pytest.approx(np.array(RIGHT), rel=1e-9)
    assert sample.notes


@pytest.mark.parametrize(
    ("text", "pattern"),
    [
        (table("time,suspensions", "0", "1"), r"did not fail, give (.*?)\. "),
        (table("time,withdrawn", "0", "1"), r"did not fail, give (.*?)\. "),
        (table("Number,Hours,Status", row="{serial},{time},{status}"), r"one unit, give (.*?)\. "),
        (table("time,status,n", row="{time},{status},40{serial}7"), r"one unit, give (.*?)\. "),
        (table("time,arrest"), r"failed, give (.*?) VALUE"),
        (table("time,Result", "1", "ok"), r"failed, give (.*?) VALUE"),
        (table("time,Remarks", "1", "still running"), r"failed, give (.*?) VALUE"),
        (table("time,Remarks", "1", "0"), r"failed, give (.*?) VALUE"),
        (table("time,dose,fate", row="{time},1{serial},{status}"), r"failed, give (.*?) VALUE"),
        (table("time,outcome,removed", row="{time},{status},0"), r"failed, give (.*?) VALUE"),
        (table("time,cens"), r"If it is, give (.*?);"),
        (table("time,event,load", row="{time},{status},2.{serial}"), r"columns to use: (.*)"),
    ],
)
def test_the_remedy_of_a_refusal_leads_to_the_right_answer(tmp_path, text, pattern):
    (path := tmp_path / "data.csv").write_text(text)
    command = ("fit", path, "--family", "exponential", "--format", "csv")
    refusal = cli(*command, code=2).stderr
    assert "ignore" not in refusal and "skip" not in refusal
    remedy = shlex.split(re.search(pattern, refusal)[1]) + ["1"] * pattern.endswith("VALUE")
    estimate = cli(*command, *remedy).stdout.splitlines()[1].split(",")[-1]
    assert float(estimate) == pytest.approx(sum(TIMES) / 3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("12, 31, (47), 58, (90)", "brackets in '(47)'"),
        ("[12] 31 47", "brackets in '[12]'"),
        ("(1.5, 2), (2.5, 1)", "brackets in '(1.5, 2)'"),
        ("(1.5 2.5 3.5 4.5) (2 1 1 3)", "brackets"),
        (table("Temp,Gone"), "the header 'Temp,Gone' has no column named 'time'"),
        (table("time"), "a table of 2 columns"),
        (table("").strip(), "a table of 2 columns"),
        ("time n.risk n.event lower 95% CI\n9 11 1 0.75\n13 10 1 0.62", "Kaplan-Meier summary"),
        ("time,n.risk,n.event\n9,11,1\n13,9,1", "Kaplan-Meier summary"),
        (table("", "1", "2", "{serial} {time}.5 {status} 34.5"), "a table of 4 columns"),
        ("\n".join(f"{i * 7 % 11}.5 {i + 80}.1 1.{i} 30.{i}" for i in range(8)), "4 columns"),
        ("1.5 2.5 3.5 4.5 7.5\n2 1 1 3 1", "a table of 5 columns"),
        ("5 10\n10 15\n15 20", "a table of 2 columns"),
        ("start,end,status\n0,5,1\n2,9,0", "truncated"),
        ("x,c,tl\n5,0,1\n9,1,3", "truncated"),
        ("Age,Failures,Suspensions\n0-100,2,10\n100-200,3,15", "no time column among 'Age'"),
        (",Failures,Suspensions\n100,2,10\n200,3,15", "may hold the times"),
        ("Failure times,Suspensions\n10,30\n20,50\n35,60", "could hold times or counts"),
        (table("time,Remarks", "F", "still on"), "says which units failed"),
        (table("time,Notes", "failed", "in service"), "says which units failed"),
        ("time,Result\n1,Fail\n2,Fail - leak\n3,Good\n4,Fail - crack", "which units failed"),
        (table("time,result,R", "broke", "intact", "{time},{status},0"), "which units failed"),
        ("time,time2\n5,6\n10,20\n7,NA", "one end of an interval"),
        ("qty,Last Inspected,State,State End Time\n2,0,F,10\n2,9,S,30", "one end of an interval"),
        ("id,start,stop,event\n1,0,5,0\n1,5,9,1\n2,0,7,1", "truncated"),
        ("time,n,deaths\n10,20,1\n20,19,1\n30,17,1", "Kaplan-Meier summary"),
        ("time,n,failures\n10,100,2\n20,98,5\n30,93,8", "Kaplan-Meier summary"),
        ("1,2,3,4,5,6\n105,230,310,400,500,650", "a table of 6 columns"),
        ("105,230,310,400,500\n1,1,2,1,2\n1,3,1,1,4", "a table of 5 columns"),
        ("# failures\n10\n23\n# suspensions\n40", "row 4: the comment 'suspensions'"),
        ("10\n31 # censored\n40", "row 2: the comment 'censored'"),
        ("left,right\n5,3", "row 2: right is '3'"),
        ("x,c\n5,2\n7,0", "needs columns xl and xr"),
        ("time,status\n0,1\n5,1", "a failure time must be positive"),
    ],
)
def test_what_is_no_list_of_times_is_refused(text, cause):
    with pytest.raises(rt.InputError, match=re.escape(cause)):
        read(text)


def test_a_decimal_comma_does_not_turn_a_header_into_a_title():
    with pytest.raises(rt.InputError, match="--time-column"):
        read(table("Temp,Gone"), decimal=",")


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.integers(0, 10**6), st.integers(4, 12), st.integers(1, 12), st.sampled_from("rcu"))
def test_a_wrapped_list_is_still_a_list(seed, width, height, order):
    times = (50 * np.random.default_rng(seed).weibull(1.5, width * height) + 1).round(2)
    ordered = np.sort(times)
    grid = {"r": ordered, "c": ordered.reshape(width, -1).T, "u": times}[order].reshape(height, -1)
    text = "Lifetimes of the lamps on test, as printed in the paper's own second table\n"
    text += "\n".join(" ".join(f"{time:.2f}" for time in row) for row in grid)
    assert read(text).times[:, 0].tolist() == ordered.tolist()


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (table("time,status", "2", "1"), {}, "2 is a failure, and 1 is censored. If that is wrong"),
        (table("x,c", "0", "1"), {}, "0 is a failure, and 1 is censored"),
        (table("time,status") + "\n0,0", {}, "Dropped 1 censored at time 0"),
        (table("wk,arrest"), {"time_column": "wk"}, "ignored the column 'arrest'. It looks like a"),
        ("Lamps\n1,5 2,5", {"decimal": ","}, "Row 1 is a title: 'Lamps'. A comma in a number"),
    ],
)
def test_the_notes_say_how_a_file_was_read(text, options, words):
    assert words in " ".join(rt.fit(read(text, **options), "exponential").notes)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"failure_code": 7}, "unknown --failure-code for the column 'status': '7'"),
        ({"where": {"status": "x"}}, "unknown value of status in --where 'x'"),
        ({"status_column": "stat"}, "Did you mean 'status'"),
        ({"time_column": "time", "count_column": "time"}, "two purposes"),
    ],
)
def test_a_choice_that_fits_nothing_is_an_error(options, cause):
    with pytest.raises(rt.InputError, match=re.escape(cause)):
        read(table("time,status"), **options)


def test_naming_the_status_keeps_the_counts():
    text = "time,outcome,count\n10,1,5\n20,1,8\n30,0,20"
    sample = read(text, status_column="outcome", failure_code=1)
    assert rows_of(sample) == [(10, 5, 0), (20, 8, 0), (30, 0, 20)]


@pytest.mark.parametrize("name", ["cens_flag", "runout", "running", "ok"])
def test_a_status_named_for_survivors_needs_its_code(name):
    with pytest.raises(rt.InputError, match="--failure-code"):
        read(table(f"time,{name}", "0", "1"), status_column=name)


def test_one_removal_at_every_failure_is_no_status():
    assert rows_of(read("time,withdrawn\n3,1\n5,1")) == [(3, 1, 1), (5, 1, 1)]


def test_an_inspection_table_counts_failures_in_each_interval_and_removals_at_its_end():
    sample = read("start,end,failed,removed\n0,10,2,1\n10,20,5,0\n20,30,4,3")
    same = rt.Sample.of_intervals([0, 10, 20, 10, 30], [10, 20, 30, None, None], [2, 5, 4, 1, 3])
    assert values(sample, "weibull") == values(same, "weibull")


def test_first_failures_of_groups_are_a_progressive_sample_of_units():
    assert rows_of(read("3 5 8", scheme="2, 0, 1", group_size=4)) == [
        (3, 1, 11),
        (5, 1, 3),
        (8, 1, 7),
    ]


@pytest.mark.parametrize(
    ("text", "removals"),
    [
        ("c(9, rep(0, 3))", (9, 0, 0, 0)),
        ("R <- c(rep(0, times = 2), 4L)", (0, 0, 4)),
        ("rep(c(1, 0), 2)", (1, 0, 1, 0)),
        ("c(rep(c(1, 0), each=2), c(5))", (1, 1, 0, 0, 5)),
    ],
)
def test_a_scheme_in_r(text, removals):
    assert parse_scheme(text) == removals


@pytest.mark.parametrize("text", ["c(9, rep(0, m - 1))", "rep(c(1, 0), 99999999999)", "c(1, (2))"])
def test_r_that_is_no_scheme(text):
    with pytest.raises(rt.InputError):
        parse_scheme(text)


def test_a_dataframe_is_read_like_a_file():
    frame = pd.DataFrame({"T": TIMES, "E": np.array(FAILED, bool), "Remarks": [None, *"abcd"]})
    assert rows_of(rt.read_sample(frame)) == RIGHT
    renamed = frame.rename(columns={"T": "wk", "E": "gone"}).astype({"gone": float})
    result = rt.fit(renamed, "exponential", time_column="wk", status_column="gone")
    assert result.estimates.value[0] == pytest.approx(sum(TIMES) / 3)
    counts = pd.DataFrame({"time": [3, 5], "Failures": [2, 3], "Suspensions": [10, 15]})
    assert rows_of(rt.read_sample(counts.set_index("time"))) == [(3, 2, 10), (5, 3, 15)]
    assert rt.read_sample(pd.DataFrame(TIMES)).failures[0] == 5
    ends = pd.DataFrame({"left": [np.nan, 2, 4], "right": [1, 3, np.inf]})
    assert rt.read_sample(ends).units[0] == 3
    with pytest.raises(rt.InputError, match="the DataFrame: row 2: the time is missing"):
        rt.read_sample(pd.DataFrame({"time": pd.array([1, None], "Int64")}))


def test_sample_of_never_loses_a_row():
    assert rows_of(rt.Sample.of(TIMES, failed=FAILED)) == RIGHT
    for counts in ({"failed": FAILED, "removed": [2, 0, 0, 0, 1]}, {"failed": [2, 1, 0, 1, 1]}):
        with pytest.raises(rt.InputError, match="time number 3 has no failed and no removed"):
            rt.Sample.of(TIMES, **counts)
