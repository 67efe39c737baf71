"""LaTeX tables say the right thing, compile, and fit their pages."""

import re
import shutil
import subprocess

import pytest
from engine import ROOT

from reprotables import Complete, Design, Listing, Study, Table, quantities
from reprotables.report import output
from reprotables.report.entries import Entry
from reprotables.report.latex import as_latex
from reprotables.report.latex.text import escape, number
from reprotables.report.sheet import sheet
from reprotables.results.store import Results, load_results
from reprotables.results.value import Value
from reprotables.running.record import describe_run
from reprotables.running.schedule import Options
from reprotables.study.loader import bundled_names

OUTPUTS = ROOT / "outputs"
HOSTILE = r"[x] <script> & a_b 5% $ # \input{x} ^^41 ~ |" + ' "q" !` -- θ̂ é ł Ж 日本 \x00 😀'
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")


def compiled(document, folder):
    """The log of a run that had no error and put nothing outside its box."""
    (folder / "table.tex").write_text(document, "ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "table.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    log = (folder / "table.log").read_text("latin-1")
    assert done.returncode == 0, done.stdout[-1500:]
    assert re.findall(r"Overfull.*|Float too large.*|Missing character.*", log) == []
    return log


def filled(sizes, value=-1234.5678, labels=None, title="Estimates", note="", **layout):
    designs = [Design(Complete(n), n=n) for n in sizes]
    cells = quantities(designs, "mle", ["shape", "scale"], ["mean", "mse"])
    table = Table("1a", title, cells, note=note, **layout)
    truth = {"shape": 2, "scale": 1}
    study = Study(
        family="weibull", truth=truth, designs=designs, tables=[table], labels=labels or {}
    )
    stated = dict.fromkeys(table.cells, Value(value))
    return sheet(study, table, Results(stated, {}, {}, describe_run(study, Options())), "stated")


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("a_b & 5% #1 {x}", r"a\_b \& 5\% \#1 \{x\}"),
        ("<b>", "$<$b$>$"),
        (r"\x", r"$\backslash$x"),
        ("ϑ ≤ -1, Type-2", r"$\vartheta$ $\leq$ $-$1, Type-2"),
        ("[a]", "{}[a]"),
        ("*", "{}*"),
        ("a--b\n\nc", "a-{}-b c"),
        ("Cramér", r"Cram\'{e}r"),
        ("aЖ", "a(U+0416)"),
    ],
)
def test_text_is_escaped(text, latex):
    assert escape(text) == latex


@pytest.mark.parametrize(
    ("entry", "latex"),
    [
        (Entry("-0.25"), "$-$0.25"),
        (Entry("-2.50e-07"), r"$-2.50{\times}10^{-7}$"),
        (Entry("1.5", "†"), r"1.5\rlap{$^\dagger$}"),
        (Entry("inf"), r"$\infty$"),
    ],
)
def test_numbers_have_real_minus_signs_and_hanging_marks(entry, latex):
    assert number(entry) == latex


def test_a_small_table_is_a_plain_float_with_grouped_heads_and_spaced_rows():
    text = as_latex([filled([10, 20], 0.5)])
    assert r"\renewcommand{\thetable}{1a}" in text
    assert (
        "\n".join(
            [
                r"\begin{tabular}{llrr}",
                r"\toprule",
                r" &  & \multicolumn{2}{c}{ML} \\",
                r"\cmidrule(lr){3-4}",
                r"n & Target & Mean & MSE \\",
                r"\midrule",
                r"10 & shape & 0.5000 & 0.5000 \\",
                r" & scale & 0.5000 & 0.5000 \\",
                r"\addlinespace",
                r"20 & shape & 0.5000 & 0.5000 \\",
            ]
        )
        in text
    )


@needs_latex
def test_a_long_table_goes_on_across_pages_under_its_heads(tmp_path):
    text = as_latex([filled(range(10, 70))])
    assert text.count(r"n & Target & Mean & MSE \\") == 2
    assert "(3 pages" in compiled(text, tmp_path)


@needs_latex
def test_wider_tables_get_smaller_type_then_landscape_then_parts(tmp_path):
    tables = [filled(range(10, 10 + count), columns=["n"]) for count in range(3, 32)]
    texts = [as_latex([table]) for table in tables]
    turned = [r"\begin{landscape}" in text for text in texts]
    assert not turned[0] and r"\normalsize" in texts[0]
    assert r"\normalsize" not in texts[turned.index(True) - 1]
    assert "part 1 of" not in texts[turned.index(True)] and "part 1 of" in texts[-1]
    assert texts[-1].count("1234.5678") == 31 * 4
    compiled(as_latex(tables), tmp_path)


@needs_latex
def test_hostile_and_overlong_text_compiles_and_stays_text(tmp_path):
    labels = {"n": "[n]", "mle": HOSTILE, "mse": "W" * 90, "shape": HOSTILE, "scale": "* " * 60}
    tables = [
        filled([10, 20], labels=labels, title=HOSTILE * 3, note=HOSTILE + "m" * 300),
        filled(range(10, 50), labels=labels, title=HOSTILE, rows=["target", "n"]),
        Listing("a_b", HOSTILE, ["*", "[1]"], [["[2]", "0.1234, " * 1500], ["*", "x" * 400]]),
        Listing("2", "Wide", [], [["some words in a cell"] * 30]),
        Listing("3", "Empty", [], []),
    ]
    compiled(as_latex(tables), tmp_path)
    if shutil.which("pdftotext"):
        command = ["pdftotext", "table.pdf", "-"]
        text = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
        assert "[x] <script> & a" in text and "5% $ #" in text and "input{x}" in text


@needs_latex
@pytest.mark.parametrize("name", bundled_names())
def test_every_table_of_every_study_fits_its_page(name, tmp_path):
    if not (OUTPUTS / name / "run.json").is_file():
        pytest.skip(f"there are no stored results in outputs/{name}")
    study, results = output.study_of(OUTPUTS, name), load_results(OUTPUTS / name)
    tables = [
        found
        for table in study.tables
        for protocol in ("stated", "as-run")
        if (found := sheet(study, table, results, protocol))
    ]
    assert {table.id for table in tables} == {table.id for table in study.tables}
    compiled(as_latex(tables), tmp_path)
