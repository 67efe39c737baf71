"""Dashes, notes and conditions, in studies that are none of the bundled ones."""

import csv
import io
import re
from math import inf, nan

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reprotables as rt
from reprotables.printed.loading import load_paper
from reprotables.report.entries import entry
from reprotables.report.formats import render
from reprotables.report.sheet import caption, medians_sheet, sheet
from reprotables.results.store import Results
from reprotables.results.value import Value

WRITTEN = ["text", "markdown", "latex"]
DESIGNS = [
    rt.Design(
        rt.Progressive(n, 6, removals),
        truth={"shape": shape, "scale": 3},
        case=case,
        n=n,
        when=when,
    )
    for case, shape in (("A", 0.75), ("B", 2.25))
    for n in (10, 20)
    for when, removals in (("early", f"{n - 6}, 0*5"), ("late", f"0*5, {n - 6}"))
]
CELLS = rt.quantities(DESIGNS, ["mle", "mps"], ["shape", "scale"], ["mean", "mse"])
SOUND = Value(1.25, 0.01, 400, 400)


def study_of(designs=DESIGNS, cells=CELLS, datasets=(), **layout):
    return rt.Study(
        family="weibull",
        truth={"shape": 2, "scale": 1},
        designs=designs,
        datasets=datasets,
        estimators=[rt.MaximumLikelihood(), rt.MaximumSpacing()],
        tables=[rt.Table("1", "Estimates", cells, **layout)],
    )


def results_of(study, value=lambda cell: SOUND, evidence=None):
    return Results({cell: value(cell) for cell in study.cells}, {}, evidence or {})


def filled(study, *more, **options):
    return sheet(study, study.tables[0], results_of(study, *more), "stated", **options)


def plain(table, kind):
    return " ".join(re.sub(r"[\\{}$]", "", render([table], kind)).split())


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (Value(2.9e169, 2.9e169, flag="no-estimate"), "–†"),
        (Value(-inf, inf, flag="no-estimate"), "–†"),
        (Value(nan, used=0, flag="no-estimate"), "–†"),
        (Value(83.0, 60.0, flag="heavy-tail"), "–‡"),
        (Value(83.0, 20.0, flag="heavy-tail"), "83.0000‡"),
        (Value(0.0, flag="improper"), "0.0000¶"),
        (Value(3e40, 3e40), "–‡"),
        (Value(inf, inf), "–‡"),
        (Value(0.01, 0.02), "0.0100"),
        (Value(nan, used=0, flag="undefined"), "n/a"),
    ],
)
@pytest.mark.parametrize("with_mcse", [False, True])
def test_a_value_with_no_correct_digit_is_a_dash_with_its_mark(value, text, with_mcse):
    table = study_of().tables[0]
    written = str(entry(table, table.cells[0], value, with_mcse))
    assert (written if "–" in text else written.split()[0]) == text


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.floats(1e7, 1e300), st.floats(0.5, 2), st.sampled_from(["", "no-estimate", "on-bound"]))
def test_only_csv_keeps_such_a_value(size, share, flag):
    wild = Value(size, share * size, 300, 400, flag=flag)
    table = filled(study_of(joined="mean (mse)"), lambda c: wild if c.method == "mps" else SOUND)
    for kind in WRITTEN:
        assert not re.search(r"e\+|times", render([table], kind).replace("5 times", ""))
        assert "A dash stands for" in plain(table, kind)
    assert f"{size:.2e}" in render([table], "csv")


@pytest.mark.parametrize("kind", WRITTEN)
def test_a_table_gives_its_true_values_replications_and_removals(kind):
    text = plain(filled(study_of()), kind)
    assert "400 replications" in text and "m = 6" in text
    assert "scale = 3; shape = 0.75 for Case A; shape = 2.25 for Case B" in text
    assert re.search(r"20\W+\(14, 0\*5\)\W+\(0\*5, 14\)", text) and text.count("(14, 0*5)") == 1
    assert "0*5 stands for 0 repeated 5 times" in text and "case=A" not in text


def test_in_csv_each_row_gives_them():
    *_, last = csv.DictReader(io.StringIO(render([filled(study_of(removals_in_rows=True))], "csv")))
    assert (last["Replications"], last["Removals made"]) == ("400", "0*5, 14")
    assert last["True values"] == "shape = 2.25 and scale = 3"


def test_removals_go_in_the_rows_if_asked_and_nowhere_if_the_rows_have_them():
    inline = filled(
        study_of(
            removals_in_rows=True,
            rows=["case", "n", "when"],
            columns=["method", "target", "measure"],
        )
    )
    assert "late (0*5, 14)" in plain(inline, "text") and not inline.removals
    plans = [rt.Design(rt.Progressive(10, 6, "4, 0*5"))]
    named = filled(study_of(plans, rt.quantities(plans, "mle", "shape", "mean")))
    assert not named.removals and "life tests" not in plain(named, "text")


def test_designs_of_several_kinds_each_get_only_what_their_rows_lack():
    designs = [
        rt.Design(rt.TypeI(15, 0.3)),
        rt.Design(rt.AdaptiveProgressive(20, 8, "12, 0*7", 1), name="adaptive"),
        rt.Design(rt.Complete(20), name="whole"),
        rt.Design(rt.Progressive(12, 4, "2*4")),
    ]
    table = filled(study_of(designs, rt.quantities(designs, "mle", "shape", "mean")))
    assert table.notes[0].endswith(
        "The life tests have n = 20, m = 8 and T = 1 for name adaptive; n = 20 for name whole."
    )
    assert (table.removals.header, table.removals.rows) == (
        ["name", "Removals"],
        [["adaptive", "(12, 0*7)"]],
    )


def test_a_plan_with_fixed_times_gives_them():
    designs = [rt.Design(rt.ProgressiveInterval(30, [0.5, 1, 2], [2, 3]), name="thrice")]
    study = rt.Study(family="weibull", truth={"shape": 2, "scale": 1}, designs=designs)
    text = plain(filled(study), "text")
    assert "n = 30 and T = (0.5, 1, 2)" in text and re.search(r"each time .* \(2, 3\)", text)


@pytest.mark.parametrize("inline", [False, True])
@pytest.mark.parametrize(
    ("kind", "suffix"), [("text", "txt"), ("markdown", "md"), ("latex", "tex"), ("csv", "csv")]
)
def test_a_table_with_dashes_and_removals_can_be_pasted_back(tmp_path, kind, suffix, inline):
    study, none = study_of(removals_in_rows=inline), Value(inf, inf, 9, 400, flag="no-estimate")
    table = filled(study, lambda cell: none if cell.method == "mle" else SOUND)
    (tmp_path / f"table-1.{suffix}").write_text(render([table], kind), "utf-8")
    assert set(load_paper(study, tmp_path).printed) == {c for c in study.cells if c.method == "mps"}


def lacking(fewest):
    """ML has no estimate of the shape in some samples at n = 10, and in 5% of them at n = 20."""

    def value(cell):
        used = fewest if "n=10" in cell.design else 380
        missing = Value(2.0, 0.1, used, 400, flag="no-estimate", median=1.5, median_mcse=0.05)
        return missing if (cell.method, cell.target) == ("mle", "shape") else SOUND

    return value


def test_a_note_says_what_happens_and_how_often():
    study = study_of()
    assert "† ML for shape: there is no estimate in 5 to 90% of samples" in plain(
        filled(study, lacking(40)), "text"
    )
    limits = {(x, "mle", "", "limit:ridge"): 0.9 if "n=10" in x else 0.05 for x in study.cases}
    text = plain(filled(study, lacking(40), limits), "text")
    assert "the likelihood has no maximum in 5 to 90% of samples" in text
    assert "shape over 40 and scale over 400 samples" in text


def test_a_note_points_to_the_medians_only_where_they_can_be_used():
    study = study_of()
    assert "Use the companion table of medians" in plain(filled(study, lacking(360)), "text")
    assert "medians is a better guide where at least 80%" in plain(
        filled(study, lacking(40)), "text"
    )
    for value in (
        Value(2.0, 0.1, 40, 400, flag="no-estimate", median=1.5, median_mcse=0.05),
        Value(2.0, 0.1, 400, 400, flag="on-bound", median=0.01, median_mcse=0),
        Value(2.0, 0.1, 400, 400, flag="heavy-tail", median=1.5, median_mcse=3),
    ):
        assert "median" not in plain(filled(study, lambda _, value=value: value), "text")


def test_a_value_on_real_data_is_said_to_be_a_mean_of_runs():
    data = [rt.Dataset("sample=1", rt.Sample.of([0.4, 0.9, 0.9, 1.7], [1, 1, 1, 1]))]
    study = study_of([], rt.quantities(data, ["mle", "mps"], "shape", "estimate"), data)
    runs = Value(1.0, 0.01, 100, 100, median=1.0, median_mcse=0.01)
    results = results_of(study, lambda cell: runs if cell.method == "mps" else Value(1.0))
    text = plain(sheet(study, study.tables[0], results, "stated"), "text")
    assert "Each value of MPS is the mean of 100 runs" in text and "(1*4)" in text
    assert "median of 100 runs" in plain(medians_sheet(study, study.tables[0], results), "text")


def test_added_columns_come_after_the_papers_own():
    table = filled(study_of(added=rt.Where(method="mle")))
    assert table.layout.header(0) == [("MPS", 2), ("ML", 2)]
    assert "Added here, and not in the paper: ML." in table.notes


@pytest.mark.parametrize(
    ("id", "numbered"), [("3a", True), ("B", True), ("iv", True), ("extra", False)]
)
def test_only_a_number_is_written_as_one(id, numbered):
    assert caption(rt.Table(id, "Title", CELLS)) == (f"Table {id}. Title" if numbered else "Title")
