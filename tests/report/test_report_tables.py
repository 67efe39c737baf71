"""Layout, number formatting and notes, in text, Markdown and CSV."""

import csv
import io
from math import inf, nan

import pytest

from reprotables import Complete, Design, Listing, Study, Table, quantities
from reprotables.report.entries import entry, format_number
from reprotables.report.formats import render
from reprotables.report.shares import percent
from reprotables.report.sheet import medians_sheet, sheet
from reprotables.results.cells import Cell
from reprotables.results.store import Results
from reprotables.results.value import Value
from reprotables.running.record import describe_run
from reprotables.running.schedule import Options
from reprotables.study.layout import lay_out

DESIGNS = [Design(Complete(n), n=n) for n in (10, 20, 30)]
CELLS = quantities(DESIGNS, "mle", ["shape", "scale"], ["mean", "mse"])
CELLS += quantities(DESIGNS, "wald", ["shape", "scale"], "cp")
TABLE = Table("1", "Estimates", CELLS, decimals={"": 3, "cp": 1}, note="A note.")


def study_of(*tables, **settings):
    truth = {"shape": 2, "scale": 1}
    return Study(family="weibull", truth=truth, designs=DESIGNS, tables=tables, **settings)


def results_of(study, stated=None, as_run=None, evidence=None):
    """Each cell holds its own number in the table's order, unless it is given."""
    counted = {cell: Value(float(i), 0.01, 1000, 1000) for i, cell in enumerate(study.cells, 1)}
    run = describe_run(study, Options())
    return Results(counted | (stated or {}), as_run or {}, evidence or {}, run)


def cell(n, method="mle", target="shape", measure="mean"):
    return Cell("1", f"n={n}", method, target, measure)


@pytest.fixture(scope="module")
def failing():
    """At n = 10 and 20 some samples give no estimate."""
    study = study_of(TABLE)
    stated = {
        cell(10): Value(-2.5, 0.5, 875, 1000, flag="no-estimate", median=99.0),
        cell(20): Value(5.0, 0.1, 997, 1000),
    }
    evidence = {("n=10", "mle", "", "limit:ridge"): 0.1, ("n=30", "mle", "", "limit:ridge"): 0.0}
    return sheet(study, TABLE, results_of(study, stated, evidence=evidence), "stated")


@pytest.mark.parametrize(
    ("value", "decimals", "digits", "text"),
    [
        (1.23456, 3, 12, "1.235"),
        (13.33561, 5, 6, "13.3356"),
        (-0.0004, 3, 12, "0.000"),
        (3e-9, 3, 12, "3.00e-09"),
        (-2.5e7, 3, 12, "-2.50e+07"),
        (12345.6, 4, 3, "12346"),
        (nan, 3, 12, "n/a"),
        (-inf, 3, 12, "-inf"),
    ],
)
def test_numbers_keep_the_papers_decimals(value, decimals, digits, text):
    assert format_number(value, decimals, digits) == text


def test_a_bias_lost_in_its_noise_is_rounded_but_a_tiny_mse_is_not():
    assert entry(TABLE, cell(10, measure="bias"), Value(4e-6, 1e-3)).text == "0.000"
    assert entry(TABLE, cell(10, measure="mse"), Value(4e-6, 1e-7)).text == "4.00e-06"


@pytest.mark.parametrize(
    ("share", "text"), [(0, "0"), (1e-4, "<0.1"), (0.125, "12.5"), (0.9999, ">99.9"), (1, "100")]
)
def test_only_none_reads_0_and_only_all_reads_100(share, text):
    assert percent(share) == text


def test_cells_are_placed_by_their_dimensions():
    layout = lay_out(study_of(TABLE), TABLE, TABLE.cells)
    assert layout.stub == ["n", "Target"]
    assert layout.header(0) == [("ML", 2), ("Wald", 1)]
    assert [row.fresh_from for row in layout.rows] == [0, 1, 0, 1, 0, 1]
    assert [len(group) for group in layout.groups()] == [2, 2, 2]
    assert layout.rows[3].cells == [
        cell(20, target="scale"),
        cell(20, target="scale", measure="mse"),
        cell(20, "wald", "scale", "cp"),
    ]


def test_text_has_spanning_heads_hanging_marks_and_shares_by_design(failing):
    assert render([failing], "text").splitlines() == [
        "Table 1. Estimates",
        "",
        "                   ML        Wald",
        "            ---------------  ----",
        "n   Target    Mean      MSE    CP",
        "--  ------  -------  ------  ----",
        "10  shape   -2.500†   2.000  13.0",
        "    scale    3.000    4.000  14.0",
        "20  shape    5.000    6.000  15.0",
        "    scale    7.000    8.000  16.0",
        "30  shape    9.000   10.000  17.0",
        "    scale   11.000   12.000  18.0",
        "",
        "A note.",
        "Each design has 1000 replications. True values: shape = 2 and scale = 1. The intervals "
        "are at the",
        "  95% level.",
        "† ML for shape: there is no estimate in 12% of samples, and averages are taken over the "
        "rest.",
        "ML is not averaged over the same samples for each target. They differ most for n = 10: "
        "shape over",
        "  875 and scale over 1000 samples.",
        "",
        "Share of samples (%) in which estimation fails, by design",
        "",
        "               ML",
        "    ------------------------",
        "n   No estimate  Ridge limit",
        "--  -----------  -----------",
        "10         12.5         10.0",
        "20          0.3            0",
        "",
        "The share is 0 in every design that is not listed.",
    ]


def test_markdown_carries_the_shares_and_csv_keeps_its_numbers_plain(failing):
    lines = render([failing], "markdown").splitlines()
    rows = [[text.strip() for text in line.split("|")[1:-1]] for line in lines]
    assert ["n", "ML No estimate", "ML Ridge limit"] in rows
    assert ["10", "12.5", "10.0"] in rows
    rows = list(csv.reader(io.StringIO(render([failing], "csv"))))
    assert rows[0][:5] == ["n", "Target", "ML Mean", "ML Mean mark", "ML MSE"]
    assert [row[:5] for row in rows[1:3]] == [
        ["10", "shape", "-2.500", "†", "2.000"],
        ["10", "scale", "3.000", "", "4.000"],
    ]
    assert len(rows) == 1 + len(failing.layout.rows)


@pytest.fixture(scope="module")
def heavy():
    study = study_of(TABLE)
    stated = {
        c: Value(
            10.0 * i, 0.25, 1000, 1000, median=nan if c.measure == "cp" else i, median_mcse=0.01
        )
        for i, c in enumerate(study.cells, 1)
    }
    stated[cell(10)] = Value(5e10, 4e10, 1000, 1000, flag="heavy-tail", median=1, median_mcse=0.01)
    return study, TABLE, results_of(study, stated)


def csv_rows(filled):
    return list(csv.reader(io.StringIO(render([filled], "csv"))))


def test_a_cell_shows_the_measure_of_its_heading_and_medians_have_whole_columns(heavy):
    assert csv_rows(sheet(*heavy, "stated"))[1][:5] == ["10", "shape", "5.00e+10", "‡", "20.000"]
    header, *rows = csv_rows(medians_sheet(*heavy))
    assert header[:5] == ["n", "Target", "ML Median", "ML Median mark", "ML Median sq. error"]
    assert [row[2] for row in rows] == ["1.000", "3.000", "5.000", "7.000", "9.000", "11.000"]


@pytest.mark.parametrize("kind", ["text", "markdown", "latex"])
def test_errors_stand_in_brackets_when_asked_for(heavy, kind):
    text = " ".join(render([sheet(*heavy, "stated", mcse=True)], kind).split())
    assert "20.000 (0.25)" in text and "Monte Carlo standard error" in text
    assert "(0.25)" not in render([sheet(*heavy, "stated")], kind)


def test_in_csv_errors_have_columns_of_their_own(heavy):
    header, first, *_ = csv_rows(sheet(*heavy, "stated", mcse=True))
    assert dict(zip(header, first, strict=True)).items() >= {
        ("ML Mean", "5.00e+10"),
        ("ML Mean MCSE", "4.0e+10"),
        ("ML MSE", "20.000"),
        ("ML MSE MCSE", "0.25"),
    }


@pytest.mark.parametrize(
    ("measure", "value", "mcse", "text"),
    [
        ("mse", 0.00038128, 1.7e-5, "0.000381"),
        ("mse", 0.038128, 1.7e-3, "0.0381"),
        ("estimate", -0.0012345, 0, "-0.00123"),
        ("bias", 0.00512, 0.004, "0.0051"),
        ("bias", 0.00002, 0.004, "0.0000"),
    ],
)
def test_a_small_value_keeps_its_digits_unless_decimals_are_given(measure, value, mcse, text):
    where, found = cell(10, measure=measure), Value(value, mcse)
    assert entry(Table("1", "", CELLS), where, found).text == text
    assert entry(Table("1", "", CELLS, decimals=4), where, found).text == f"{value:.4f}"


def test_slow_chains_are_named_under_their_table():
    study = study_of(TABLE)
    results = results_of(study)
    results.evidence.update(
        {("n=10", "mle", "shape", "ess"): 32, ("n=20", "mle", "shape", "ess"): 900}
    )
    note = sheet(study, TABLE, results, "stated").notes[-1]
    assert "in 1 of the designs" in note and "as low as 32 (n = 10)" in note


def test_a_table_without_failures_has_only_its_own_note_and_its_conditions():
    study = study_of(TABLE)
    filled = sheet(study, TABLE, results_of(study), "stated")
    assert (filled.notes[0], len(filled.notes), filled.shares) == ("A note.", 2, None)


def test_ill_defined_coverage_is_not_called_a_median():
    study = study_of(TABLE)
    stated = {cell(10, "wald", measure="cp"): Value(90, 1, 5, 10, flag="no-estimate")}
    filled = sheet(study, TABLE, results_of(study, stated), "stated")
    assert filled.notes[2].startswith("† Wald for shape: there is no interval in 50% of samples")
    assert "median" not in " ".join(filled.notes)


def test_as_run_table_keeps_the_stated_shape_and_names_its_recipes():
    study = study_of(TABLE)
    as_run = {cell(10): Value(7.0, finding="F10"), cell(20): Value(8.0, finding="F2")}
    filled = sheet(study, TABLE, results_of(study, as_run=as_run), "as-run")
    assert len(filled.layout.rows) == 6
    assert [str(found) for found in filled.entries.values()] == ["7.000", "8.000"]
    assert "recipes of F2, F10" in filled.notes[0]


def test_hostile_text_stays_text_in_markdown():
    listing = Listing("1", "<script> & a_b", ["x|y"], [["[a](b) *c*\n$d$"]], note="- 1. item")
    text = render([listing], "markdown")
    assert r"### Table 1. &lt;script&gt; &amp; a\_b" in text
    assert r"x\|y" in text
    assert r"\[a\](b) \*c\* \$d\$" in text
    assert text.endswith("\\- 1. item\n")


def test_hostile_labels_are_no_formulae_in_csv():
    study = study_of(TABLE, labels={"mle": "=1+1", "shape": '@a,"b"', "scale": "-2+3"})
    filled = sheet(study, TABLE, results_of(study), "stated")
    rows = list(csv.reader(io.StringIO(render([filled], "csv"))))
    assert [rows[0][2], rows[1][1], rows[2][1]] == ["'=1+1 Mean", '\'@a,"b"', "'-2+3"]


@pytest.mark.parametrize("kind", ["text", "markdown", "csv", "latex"])
@pytest.mark.parametrize("rows", [[], [["left"], ["left", "middle", "right"]]])
def test_a_ragged_or_empty_listing_loses_nothing(kind, rows):
    text = render([Listing("1", "Data", ["head"], rows)], kind)
    assert all(word in text for row in [["head"], *rows] for word in row)
