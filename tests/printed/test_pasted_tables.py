"""Tables pasted in a paper's layout give the cells of the long form, or are refused by line."""

import re

import pytest
from engine import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook
from small_runs import cli

import reprotables as rt
from reprotables.printed.loading import load_paper
from reprotables.report.formats import render
from reprotables.report.output import open_audit
from reprotables.report.sheet import sheet

SOURCE = """
import reprotables as rt

DESIGNS = [rt.Design(rt.TypeII(n, m), n=n, m=m) for n, m in [(30, 20), (30, 25), (50, 40)]]
CELLS = rt.quantities(DESIGNS, ["mle", "mps"], ["alpha", "beta"], ["bias", "mse"])
STUDY = rt.Study(
    family="exponentiated-exponential",
    truth={"alpha": 1.5, "beta": 2.0},
    designs=DESIGNS,
    estimators=[rt.MaximumLikelihood(), rt.MaximumSpacing()],
    replications=20,
    tables=[rt.Table("1", "", CELLS)],
)
"""
ROWS = [
    ["30", "20", "α", "0.250", "0.410", "-0.081", "0.220"],
    ["", "", "β", "0.212", "0.52", "-0.117", "0.3100"],
    ["", "25", "α", "0.180", "1.2e-03", "-0.070", "0.190"],
    ["", "", "β", "0.130", "0.290", "-0.095", "0.214"],
    ["50", "40", "α", "0.104", "0.150", "-0.052", "0.101"],
    ["", "", "β", "0.085", "0.161", "-0.066", "0.130"],
]
NUMBERS = [number for row in ROWS for number in row[3:]]
PDF = """Table 1: Bias and MSE for α = 1.5 and β = 2.0
MLE MPS
n m Bias MSE Bias MSE
30 20 α 0.250 (0.410) − 0.081 (0.220*)
β 0.212 (0.52) −0.117 (0.3100†)
25 α 0.180a (1.2 × 10⁻³) –0.070 (0.190)
17
Table 1 (continued)
MLE MPS
n m Bias MSE Bias MSE
β 0.130 (0.290) −0.095 (0.214)
n = 50 m = 40 α 0.104 (0.150) −0.052 (0.101)
β 0.085 (0.161) −0.066 (0.130)
Note: the smallest MSE is starred, and the number of replications is 1000
"""
LATEX = r"""\begin{table}[ht]\caption{Bias and MSE, $\alpha = 1.5$}
\begin{tabular}{@{}ccc|rr@{}} \toprule
 & & & \multicolumn{2}{c}{MLE} & \multicolumn{2}{c}{MPS} \\ \cmidrule(lr){4-5}
$n$ & $m$ & & Bias & MSE & Bias & MSE \\ \midrule
\multirow{4}{*}{30} & \multirow{2}{*}{20} & $\hat{\alpha}$ & 0.250 & 0.410 % a remark, 1.0
   & $-0.081$ & \textbf{0.220} \\
 & & $\hat\beta$ & \phantom{-}0.212 & 0.52$^{a}$ & $-$0.117 & $\mathbf{0.3100}^{\dagger}$ \\[2pt]
\cline{2-7} & 25 & $\alpha$ & 0.180\tnote{1} & $1.2\times 10^{-3}$ & -0.070 & {\bf 0.190} \\
 & & $\beta$ & 0.130 & 0.290 & -0.095 & \cellcolor{gray!20}0.214 \\ \hline
50 & 40 & $\alpha$ & 0.104 & 0.150 & -0.052 & 0.101 \\ & & $\beta$ & 0.085 & 0.161 & -0.066 & 0.130
\end{tabular}\end{table}
"""


def joined(rows, delimiter=" "):
    return "\n".join(delimiter.join(row) for row in rows)


def changed(row, column, *new):
    rows = [list(each) for each in ROWS]
    rows[row][column : column + 1] = new
    return rows


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    (path := tmp_path_factory.mktemp("pasted") / "study.py").write_text(SOURCE)
    return rt.load_study(path)


def read(study, text, suffix="txt"):
    (path := study.path.with_name(f"table-1.{suffix}")).write_text(text, encoding="utf-8")
    printed = load_paper(study, path).printed
    order = sorted(study.cells, key=lambda cell: (cell.design, cell.target, cell.method))
    return [printed[cell].text if cell in printed else None for cell in order]


@pytest.mark.parametrize(
    ("text", "suffix"),
    [
        (PDF, "txt"),
        (LATEX, "tex"),
        (joined(ROWS), "txt"),
        (joined(ROWS, "\t"), "tsv"),
        (joined(ROWS, ","), "csv"),
        (joined(ROWS, ";").replace(".", ","), "csv"),
        (joined(ROWS).replace(".", ","), "txt"),
        (joined([row[3:] for row in ROWS]), "txt"),
        (joined([[*row[2:], "", ""] for row in ROWS], ","), "csv"),
        ("|a|b|\n|:--|--:|\n" + joined([["", *r[:6], f"**{r[6]}**", ""] for r in ROWS], "|"), "md"),
        ("|a|b|\n|---|---|\n" + joined([["", *row, ""] for row in ROWS], "|"), "md"),
        (
            "a|b\n---|---\n"
            + joined(
                [[x or "20" for x in r[1:]] for r in ROWS[:2]]
                + [["25", *r[2:]] for r in ROWS[2:4]]
                + [["40", *r[2:]] for r in ROWS[4:]],
                "|",
            ),
            "md",
        ),
        (joined([[*r[:4], "±", *r[4:6], "±", r[6]] for r in ROWS]), "txt"),
        (joined([[*r[:4], f"{r[5]}\n({r[4]})", f"({r[6]})"] for r in ROWS]), "txt"),
        (LATEX.replace("$-0.081$", "--0.081"), "tex"),
        (joined([[*r[:3], f"[{r[3]},{r[4]}]", f"({r[5]}, {r[6]})"] for r in ROWS]), "txt"),
    ],
)
def test_every_form_gives_the_same_digits(study, text, suffix):
    assert read(study, text, suffix) == NUMBERS


@pytest.mark.parametrize(
    "form",
    [
        "0.250{1}", "0.250<sub>1</sub>", r"0.250\textsubscript{1}", r"0.250\cite{12}",
        r"\scalebox{1}{0.250}", r"\fontsize{8}{9}\selectfont 0.250", "$0.250^{(3)}$",
        r"$0.250^{\{1\}}$", "$0.250^{12}$", "0.250$_{1}$",
    ],
)  # fmt: skip
def test_markup_adds_no_digit(study, form):
    assert read(study, LATEX.replace("0.250", form), "tex") == NUMBERS


def test_a_workbook_keeps_the_zeros_of_its_format(study):
    book, path = Workbook(), study.path.with_name("table-1.xlsx")
    for row in ROWS:
        book.active.append([*row[:3], *map(float, row[3:])])
    book.active["D1"].number_format = "0.000"
    book.save(path)
    printed = [number.text for number in load_paper(study, path).printed.values()]
    assert printed[:2] == ["0.250", "0.41"] and [*map(float, printed)] == [*map(float, NUMBERS)]


@pytest.mark.parametrize("dash", ["-", "–", "—", "--", "n/a", "<0.001"])
@pytest.mark.parametrize("delimiter", [" ", "\t"])
def test_a_dash_is_a_cell_that_is_not_printed(study, dash, delimiter):
    found = read(study, joined(changed(1, 3, dash), delimiter))
    assert found == [*NUMBERS[:4], None, *NUMBERS[5:]]


@pytest.mark.parametrize("delimiter", [" ", "\t"])
@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (changed(1, 4), "line 2: expected 4 numbers for n 30, m 20, Target β, and found 3"),
        (changed(1, 4, ""), "line 2: expected 4 numbers"),
        (changed(3, 4, "0.290", "0.3"), "line 4: expected 4 numbers .* found 5"),
        (changed(2, 4, "0. 12"), "line 3: expected 4 numbers"),
        (changed(2, 6, "0.19O"), "line 3: expected 4 numbers .* '0.19O'"),
        (changed(2, 1, "20"), "line 3: '20.*is no label of the row expected here: n 30, m 25"),
        (changed(4, 0, "60"), "line 5: '60.*is no label"),
        (changed(3, 2, "α"), "line 4: 'α' is no label"),
        ([row[:2] + row[3:] for row in changed(2, 4)], "line 3: expected 4 .* found 3"),
        (changed(0, 3, r"\unknown{1}{0.250}"), "line 1: expected 4 numbers"),
        (changed(3, 2, "ˆ\N{MATHEMATICAL ITALIC SMALL ALPHA}"), "line 4: 'α' is no label"),
        ([["n", "m", "MSEs", "Biases", "MSEs", "Biases"], *ROWS], "line 1: the columns are in"),
        ([["MPS Bias", "MPS MSE", "MLE Bias", "MLE MSE"], *ROWS], "line 1: the columns are in"),
        ([["<tr><td>0.25</td></tr>"]], "line 1: no line up to here"),
        (ROWS[:2] + ROWS[4:], "line 3: '50"),
        (ROWS[:5], "line 5: the table ends after 5 of its 6 rows.*Target β"),
        ([*ROWS, ROWS[1]], "line 7: the table has 6 rows"),
        ([["n", "m", "MSE", "Bias", "MSE", "Bias"], *ROWS], "line 1: the columns are in another"),
        ([["MPS", "MLE"], *ROWS], "another order than the study's, which is ML, ML, MPS, MPS"),
    ],
)
def test_a_damaged_table_is_refused_at_its_line(study, rows, message, delimiter):
    with pytest.raises(rt.InputError, match=f"table-1.txt: .*{message}"):
        read(study, joined(rows, delimiter))


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.integers(0, 5), st.integers(3, 6), st.sampled_from([[], ["0.5", "0.7"]]), st.booleans())
def test_a_number_lost_or_gained_never_moves_another(study, row, column, new, without_targets):
    rows = [r[:2] + r[2 + without_targets :] for r in changed(row, column, *new)]
    with pytest.raises(rt.InputError, match=f"line {row + 1}: "):
        read(study, joined(rows))


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.sampled_from([*"0159.,-−e×^()[]{}&|$% \n\tα=*", "\\\\", "10", "0.5 "])))
def test_any_text_is_read_or_refused(study, pieces):
    try:
        assert len(read(study, joined(ROWS[:5]) + "\n" + "".join(pieces))) == 24
    except rt.InputError as error:
        assert "line " in str(error)


@pytest.mark.parametrize("name", ["ier-gpt2c", "eme-pt2c", "nh-t2phc", "ptl-pt2c", "ew-pt2c"])
@pytest.mark.parametrize(
    ("kind", "suffix"), [("text", "txt"), ("markdown", "md"), ("latex", "tex"), ("csv", "csv")]
)
def test_what_show_prints_can_be_pasted_back(tmp_path, name, kind, suffix):
    audit, expected = open_audit(ROOT / "outputs", name), {}
    for table in (table for table in audit.study.tables if isinstance(table, rt.Table)):
        shown = sheet(audit.study, table, audit.results, "stated")
        (tmp_path / f"table-{table.id}.{suffix}").write_text(render([shown], kind), "utf-8")
        written = {c: x.withheld or x if kind == "csv" else x for c, x in shown.entries.items()}
        expected |= {c: x.text for c, x in written.items() if re.search(r"\d", x.text)}
    assert {c: x.text for c, x in load_paper(audit.study, tmp_path).printed.items()} == expected


def test_two_measures_share_a_cell_where_the_paper_has_them_so():
    out = ("--out", ROOT / "outputs")
    assert re.search(r"Mean \(MSE\)", cli("show", "ew-pt2c", 1, *out).stdout)
    pair = r"\[\d\.\d{4}, \d\.\d{4}\] +\d\.\d{4} \(0\.\d{3}\)"
    assert re.search(pair, cli("show", "ew-pt2c", 5, *out).stdout)
    assert "(" not in cli("show", "ew-pt2c", 5, *out, "--format", "csv").stdout


def test_a_template_is_filled_in_and_never_replaced(tmp_path):
    (tmp_path / "study.py").write_text(SOURCE)
    cli("template", tmp_path)
    path, study = tmp_path / "published/table-1.csv", rt.load_study(tmp_path)
    assert not load_paper(study).printed
    lines = path.read_text("utf-8").splitlines()
    lines[2] = lines[2].replace(",,,,", ",0.212,0.520,,")
    path.write_text("\n".join(lines), "utf-8")
    assert "Kept" in cli("template", tmp_path).stderr
    printed = {cell[1:]: number.text for cell, number in load_paper(study).printed.items()}
    assert printed == {
        ("n=30;m=20", "mle", "beta", "bias"): "0.212",
        ("n=30;m=20", "mle", "beta", "mse"): "0.520",
    }
    assert study.sources == rt.load_study(tmp_path).sources

    long = "table,design,method,target,measure,printed\n1,m=20;n=30,mle,beta,bias,0.213\n"
    (tmp_path / "published.csv").write_text(long)
    with pytest.raises(rt.InputError, match=r"line 3 has 0.212 .*published.csv, row 2 has another"):
        load_paper(study)


def test_undeclared_cells_are_listed_and_the_rest_compared(tmp_path):
    (folder := tmp_path / "mine").mkdir()
    (folder / "study.py").write_text(SOURCE)
    (folder / "published.csv").write_text(
        "table,design,method,target,measure,printed\n"
        "1,m=20; n=30,mle,beta,bias,0.2\n1,n=30;m=20,boot,beta,bias,0.2\n9,n=30,mle,beta,mse,0.2\n"
    )
    cli("run", folder, "--out", tmp_path / "out", "--jobs", 1)
    said = cli("diff", "mine", "--out", tmp_path / "out").stderr
    assert "2 printed, but not declared" in said and "row 3: unknown method" in said
    assert len((tmp_path / "out/mine/diff.csv").read_text().splitlines()) == 2


def test_the_papers_error_follows_its_own_count_of_replications():
    cells = rt.quantities(["n=10"], "mle", "scale", "mean")
    study = rt.Study(
        family="exponential",
        truth={"scale": 1},
        designs=[rt.Complete(10)],
        replications=400,
        paper_replications=100,
        tables=[rt.Table("1", "", cells), rt.Table("2", "", cells, paper_replications=1600)],
    )
    rows = rt.run(study, jobs=1)
    assert list(rows.paper_mcse / rows.mcse) == pytest.approx([2, 0.5])
