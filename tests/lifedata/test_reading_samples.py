"""Life tests as tables and as pasted lists, and the options that complete them."""

import re

import pytest
from engine import ROOT
from fits import read, rows_of
from hypothesis import given, settings
from hypothesis import strategies as st

from reprotables.errors import InputError
from reprotables.lifedata.reader import read_sample

AIRCON = ROOT / "studies/nh-t2phc/data/aircon-scheme-III.csv"
WORDS = ["left", "right", "failures", "suspensions", "x", "c", "n", "*", "[", "]", "NA"]
ONE_CENSORED = [(3, 1, 0), (5, 0, 1), (8, 1, 0)]


@pytest.mark.parametrize(
    "text",
    [
        "time,removed,failed\n5,1,0\n8,0,1\n3,0,1\n9,0,0",
        "time,failures,censored\n3,1,0\n5,0,1\n8,1,0",
        "time,status\n3,1\n5,0\n8,1",
        "time,event\n3,1.0\n5,0.0\n8,1.0",
        "time,failed\n3,1\n5,0\n8,1",
        "time,status\n3,2\n5,1\n8,2",
        "time,event\n3,TRUE\n5,FALSE\n8,TRUE",
        "time,event\n3,T\n5,F\n8,T",
        "Time (h),State\n3,F\n5,S\n8,F",
        "hours,censor\n3,Failed\n5,Right-censored\n8,failed",
        "time,censored\n3,0\n5,1\n8,0",
        "time,censored\n3,F\n5,T\n8,F",
        '"","time","status"\n"1",3,2\n"4",5,1\n"9",8,2',
        '"time" "status"\n"1" 3 2\n"4" 5 1\n"9" 8 2',
        "  time status\n1    3      1\n2    5      0\n3    8      1",
        "# time status\n3 1\n5 0\n8 1",
        "time\n3\n5+\n8",
        "[1] 3  5+\n[3] 8",
    ],
)
def test_codings_of_censoring_agree(text):
    assert rows_of(read(text)) == ONE_CENSORED


def test_counts():
    assert rows_of(read("Quantity,State,Time\n2,F,3\n40,S,5")) == [(3, 2, 0), (5, 0, 40)]
    assert rows_of(read("time,failed\n3,1\n5,2")) == [(3, 1, 0), (5, 2, 0)]
    assert rows_of(read("time,removed\n3,4\n5,0")) == [(3, 1, 4), (5, 1, 0)]


@pytest.mark.parametrize(
    ("text", "decimal", "times"),
    [
        ("1.5, 2.5,\n3.", None, [1.5, 2.5, 3]),
        ("1.5,2.5,3.25.", None, [1.5, 2.5, 3.25]),
        ("(1.5; 2.5; 3).", None, [1.5, 2.5, 3]),
        ("x <- c(1, 2,\n3)", None, [1, 2, 3]),
        ("Data: 1, 2 and 3e2", None, [1, 2, 300]),
        ("1 & 2 & 3 \\\\\n4 & 5 & 6", None, [1, 2, 3, 4, 5, 6]),
        ("Table 3: times of 30 units\nn = 3\n1 2 3  # hours", None, [1, 2, 3]),
        ("Time to failure\n1 2 3\n4 5 6", None, [1, 2, 3, 4, 5, 6]),
        ("1,2,3\n4,5", None, [1, 2, 3, 4, 5]),
        ("0,5 1,25", None, [0.5, 1.25]),
        ("1,5; 2,5", None, [1.5, 2.5]),
        ("time\n1,5\n2,25", None, [1.5, 2.25]),
        ("time;removed\n1.234,5;0\n2.000;0", None, [1234.5, 2000]),
        ("1,5 2,5", ",", [1.5, 2.5]),
        ("1,5 2,6", ".", [1, 2, 5, 6]),
        ("987 1,234", ".", [987, 1234]),
        ("987 1,234", ",", [1.234, 987]),
        ("time;removed\n1.234;0", ".", [1.234]),
        ("time;removed\n1.234;0", ",", [1234]),
    ],
)
def test_lists_and_decimal_marks(text, decimal, times):
    assert rows_of(read(text, decimal=decimal)) == [(value, 1, 0) for value in times]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,5 2,5", "row 1: '1,5' is ambiguous: give --decimal"),
        ("time\n987\n1,234", "row 3: '1,234' is ambiguous"),
        ('time,removed\n2.5,0\n"1,234",0', "row 3: '1,234' is ambiguous"),
        ("time;removed\n1.234;0", "row 2: '1.234' is ambiguous"),
        ("time;removed\n1.5;0\n2,5;0", "row 3: '2,5' and '1.5' in row 2"),
        ("time\n1,5\n2,5\n3,5,6", "row 4: the time is '3,5,6'"),
        ("987\n1 234", "row 2: '1 234' could be one time or two"),
        ("time\n120 150\n170 190", "row 2: '120 150' could be one time or two"),
        ("1.5,1\n2.5,2\n3.5,1", "2 columns with no header"),
        ("load,wear\n1.5,2.5\n3.5,4.5", "no column named 'time'"),
        ("Data: 1.5\n2.5", "row 1: 'Data: 1.5' could be a title"),
        ("abc 1.2\n3 4 5", "row 1: the time is 'abc'"),
        ("NA\n3", "row 1: the time is missing"),
        ("1.5, , 2.5", "row 1: a time is missing"),
        ('time\n1\n""\n2', "row 3: the time is missing"),
        ("time\n1\n#N/A\n2", "row 3: the time is missing"),
        ("time,removed\n\n# note\n,1", "row 4: the time is missing"),
        ("time\n1\n−2", "row 3: time is '−2'"),
        ("1 0", "row 1: time is '0'"),
        ("1\n1e999", "row 2: time is '1e999'"),
        ("1\ninf", "row 2: the time is 'inf'"),
        ("1\n1_000", "row 2: the time is '1_000'"),
        ("time,removed\n1,0.5", "row 2: removed is '0.5'"),
        ("time,removed\n1,5,0", "'column 3', which has no header (row 2: '0')"),
        ("time,status\n1,0\n2,1\n3,2", "row 4: cannot tell whether '2'"),
        ("time,death\n1,1\n2,2", "row 3: cannot tell whether '2'"),
        ("time,cens\n1,0\n2,1", "as programs differ. If it is, give --failure-code 0"),
        ("time,status\n1,1\n2,", "row 3: the value in the column 'status' is missing"),
        ("time,status\n1+,1", "row 2: status is '1', but the +"),
        ("time,status,removed\n1,0,5", "row 2: removed is '5', in a censored row"),
        ("time,status,censored\n1,1,0", "'status' and 'censored'"),
        ("time,failed\n1,3\n2,0", "row 3: failed is '0'"),
        ("time,voltage\n1,34", "name the columns to use: --time-column time"),
        ("load,status\n1,1", "no time column"),
    ],
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(InputError, match=f"^standard input: .*{re.escape(message)}"):
        read(text)


def test_ignored_columns():
    text = "ID,time,Test voltage,status\na,3,34,1\nb,5,34,0\nc,8,34,1"
    assert rows_of(read(text, ignore=["id", "test voltage"])) == ONE_CENSORED


@pytest.mark.parametrize(
    ("options", "rows", "units"),
    [
        ({"scheme": "(4, 0*2)"}, [(3, 1, 4), (5, 1, 0), (8, 1, 0)], 7),
        ({"scheme": [0, 0, 1], "unobserved": 2}, [(3, 1, 0), (5, 1, 0), (8, 1, 1)], 6),
        # Type-I.
        ({"units": 10, "stop_time": 9}, [(3, 1, 0), (5, 1, 0), (8, 1, 0), (9, 0, 7)], 10),
        # Type-I progressive hybrid, stopped early.
        ({"scheme": "1*5", "stop_time": 9}, [(3, 1, 1), (5, 1, 1), (8, 1, 1), (9, 0, 4)], 10),
        # Type-II progressive hybrid: one, none and all of the further failures.
        ({"scheme": [1, 3], "stop_time": 9}, [(3, 1, 1), (5, 1, 0), (8, 1, 0), (9, 0, 2)], 6),
        ({"scheme": [1, 0, 3], "stop_time": 9}, [(3, 1, 1), (5, 1, 0), (8, 1, 0), (9, 0, 3)], 7),
        ({"scheme": [1, 1], "stop_time": 9}, [(3, 1, 1), (5, 1, 0), (8, 1, 0)], 4),
        # A larger total makes the scheme a record of the removals that took place.
        (
            {"scheme": [1, 0, 3], "stop_time": 9, "units": 12},
            [(3, 1, 1), (5, 1, 0), (8, 1, 3), (9, 0, 5)],
            12,
        ),
    ],
)
def test_options_complete_a_list(options, rows, units):
    sample = read("8 3 5", **options)
    assert rows_of(sample) == rows
    assert sample.units[0] == units


@pytest.mark.parametrize("options", [{"scheme": "(0*14, 15)"}, {"units": 30}])
def test_aircon_has_twelve_censored_at_the_stop_time(options):
    sample = read_sample(AIRCON, stop_time=50, **options)
    assert rows_of(sample)[-1] == (50, 0, 12)
    assert (sample.failures[0], sample.units[0]) == (18, 30)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("3 5 8", {"scheme": [1, 1]}, "2 entries for 3 failures"),
        ("3 5 8", {"scheme": []}, "the scheme is empty"),
        ("3 5 8", {"scheme": [1], "stop_time": 9}, "allows at most 2"),
        ("3 5 8", {"scheme": [1, 0, 0], "stop_time": 9}, "none is left"),
        ("3 5 8", {"scheme": "1*5", "stop_time": 9, "units": 11}, "scheme is for 10"),
        ("3 5 8", {"stop_time": 9}, "needs --units or --scheme"),
        ("3 5 8", {"units": 9}, "needs --stop-time"),
        ("3 5 8", {"units": 2, "stop_time": 9}, "--units is 2, but 3"),
        ("3\n8\n5", {"units": 9, "stop_time": 6}, "row 2: the time 8 is after"),
        ("3 5 8", {"units": 9, "stop_time": float("nan")}, "positive number"),
        ("3 5 8", {"unobserved": -1}, "--unobserved must be"),
        ("3+ 5+", {"unobserved": 1}, "there is none"),
        ("3 5 8", {"sheet": "Data"}, "only to an .xlsx"),
        ("3 5 8", {"ignore": ["id"]}, "needs a header"),
        ("1.5 2.5", {"decimal": ","}, "not a number with ',' as the decimal mark"),
        ("time,batch\n3,1", {"ignore": ["bach"]}, "Did you mean 'batch'"),
        ("time,removed\n3,0\n5,0", {"scheme": [0, 2]}, "row 3: the file removes 0"),
        ("time,removed\n3,0\n5,2", {"scheme": [0, 2]}, "already gives these removals"),
    ],
)
def test_useless_and_contradictory_options(text, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text, **options)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.lists(st.tuples(st.floats(1e-9, 1e15), st.integers(0, 9)), min_size=1, max_size=8),
    st.sampled_from([(",", "."), ("\t", "."), ("\t", ","), (";", ","), (" ", "."), ("|", ".")]),
)
def test_any_dialect_and_order_gives_the_same_sample(records, dialect):
    delimiter, mark = dialect
    lines = [f"{f'{value:.17e}'.replace('.', mark)}{delimiter}{count}" for value, count in records]
    sample = read("\n".join([f"time{delimiter}removed", *lines]))
    assert rows_of(sample) == [(value, 1, count) for value, count in sorted(records)]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    st.lists(
        st.sampled_from([*'0125.,;+-"#()\n\n\t  e:=', "time", "status", "failed", "F", *WORDS])
    )
)
def test_any_text_gives_a_sample_or_an_input_error(pieces):
    try:
        sample = read("".join(pieces))
    except InputError:
        return
    assert (sample.times > 0).all()
    assert sample.units[0] >= 1
