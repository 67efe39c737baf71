"""`reprotables report`: its files, and its pages in a real browser."""

import re
import shutil
from urllib.parse import unquote

import pytest
from browsing import words
from click.testing import CliRunner

from reprotables.cli import main
from reprotables.files.atomic import write_files
from reprotables.printed.loading import load_paper
from reprotables.report import output
from reprotables.report.trust import trust
from reprotables.results.cells import Cell
from reprotables.results.store import Results
from reprotables.results.value import Value
from reprotables.running.record import describe_run
from reprotables.running.schedule import Options
from reprotables.study.loader import load_study

HOSTILE = '</script><script>alert(1)</script><img src="x"> & a_b 5% {{ 7 * 7 }}'
STUDY = f"""
from reprotables import *
from reprotables.results.cells import Where
from reprotables.study.findings import Finding

TEXT = {HOSTILE!r}
DESIGNS = [Design(Complete(n), n=n) for n in (10, 20, 30)]
ERRORS = quantities(DESIGNS, "mle", "shape", "mse")
POINTS = quantities(DESIGNS, "mle", "shape", ["mean", "mse"])
BOUNDS = quantities(DESIGNS, "cramer-rao", "shape", "variance")
STUDY = Study(
    title=TEXT, citation=TEXT, labels={{"wald": TEXT}}, choices=[TEXT],
    family="weibull", truth={{"shape": 2, "scale": 1}}, designs=DESIGNS,
    tables=[
        Table("1", TEXT, POINTS + BOUNDS, decimals=3, note=TEXT),
        Table("2", "Coverage", quantities(DESIGNS, "wald", "shape", "cp"), decimals=1),
        Listing("3", "Data", [TEXT], [[TEXT]]),
    ],
    figures=[Curves("1", TEXT, [{{"shape": 2, "scale": 1}}], until=3)],
    claims=[Claim("The MSE falls with n", falls(ERRORS, along="n"))],
)
if __file__.endswith("paper.py"):
    STUDY.findings = [
        Finding("F1", TEXT, TEXT, Where(measure="cp"), recipe=dict, fitted={{"cut": "0.25"}})
    ]
"""
# By n: the printed and the stated mean, MSE and coverage. At n = 30 the MSE is below bias².
NUMBERS = {
    10: [("2.30", 2.301), ("0.60", 0.602), ("99.0", 90.0)],
    20: [("2.15", 2.152), ("0.20", 0.201), ("99.0", 92.0)],
    30: [("2.50", 2.100), ("0.01", 0.120), ("99.0", 93.0)],
}
COLUMNS = [("1", "mle", "mean"), ("1", "mle", "mse"), ("2", "wald", "cp")]


def store(root, name, printed, options):
    path = root / name / f"{name}.py"
    write_files({path: STUDY})
    study, lines = load_study(path), ["table,design,method,target,measure,printed"]
    results = Results({}, {}, {}, describe_run(study, options))
    for n, numbers in NUMBERS.items():
        for (table, method, measure), (text, value) in zip(COLUMNS, numbers, strict=True):
            cell = Cell(table, f"n={n}", method, "shape", measure)
            results.stated[cell] = Value(value, 0.003, 996, 1000, paper_mcse=0.004, allowance=0)
            lines.append(f"{cell},{text}")
        results.stated[Cell("1", f"n={n}", "cramer-rao", "shape", "variance")] = Value(2.43 / n)
        if printed:
            results.as_run[cell] = Value(
                98.9, 0.3, 1000, 1000, 0, allowance=0, finding="F1", basis="fitted"
            )
    if printed:
        write_files({path.with_name("published.csv"): "\n".join(lines)})
    output.store(root / "out", study, options, results, load_paper(study))


def report(out, *names):
    return CliRunner().invoke(main, ["report", *names, "--out", str(out)])


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """A report on `paper`, and on `own`, a non-default run with no printed numbers."""
    root = tmp_path_factory.mktemp("report")
    store(root, "paper", True, Options())
    store(root, "own", False, Options(seed=7))
    done = report(root / "out")
    assert done.exit_code == 0, done.output
    assert done.stdout == f"{root / 'out' / 'index.html'}\n"
    return root / "out"


@pytest.fixture
def copy(out, tmp_path):
    return shutil.copytree(out.parent, tmp_path / "copy") / "out"


def test_the_scorecard_counts_verdicts_and_bases_and_leads_to_the_study(visit):
    page = visit("index.html")
    assert words(page.locator("#distances tbody")) == f"{HOSTILE} paper 9 4 0 4 1 0"
    assert words(page.locator("#verdicts tbody")) == f"{HOSTILE} paper 9 4 3 1 0 1"
    assert words(page.locator("#bases tbody")) == f"{HOSTILE} paper 3 0 0 0 3 0"
    page.locator("#distances").get_by_role("link").click()
    assert page.locator("h1").inner_text() == HOSTILE
    assert page.title() == f"paper: {HOSTILE}"


def test_switching_views_changes_the_numbers_of_one_table(visit):
    page = visit("paper/index.html")
    table = page.locator("#table-2")
    cell = table.locator("td[data-cell]").first
    assert cell.inner_text() == "90.0"
    for view, text in [("Printed", "99.0"), ("As-run", "98.9")]:
        table.locator(".switch").get_by_text(view).click()
        assert cell.inner_text() == text
    assert "recipes of F1" in table.inner_text()
    assert page.locator("#table-1 td[data-cell]").first.inner_text() == "2.301"
    assert cell.evaluate("cell => getComputedStyle(cell, '::after').content") == '"◆"'


def test_hovering_shows_a_cells_detail(visit):
    page = visit("paper/index.html")
    detail = page.locator("#detail")
    assert detail.is_hidden()
    page.locator("#table-2 td[data-cell]").first.hover()
    # z is 9 / (0.005 r + 0.05 / 3), where pooling at 93.24% gives r = 0.837,
    # and 0.1 / (0.3 + 0.05 / 3).
    assert "Printed 99.0 Stated 90 0.003 431.6 As-run 98.9 0.3 0.3" in words(detail)
    assert "Gap: +9.0 points from the stated value Tolerance: 1.0 points" in words(detail)
    for text in ("reconstructed", f"F1 {HOSTILE}", "Basis: fitted", "996 of 1000 replications"):
        assert text in words(detail)
    page.locator("#table-2 h3").hover()
    assert detail.is_hidden()


def test_the_keyboard_reaches_every_detail(visit):
    page = visit("paper/index.html")
    detail = page.locator("#detail")
    page.locator("#table-1 input:checked").focus()
    page.keyboard.press("Tab")
    assert words(detail).startswith("× ML · shape · Mean n = 10 Use this: 2.301. The printed")
    for key in ("ArrowRight", "ArrowDown", "ArrowDown"):
        page.keyboard.press(key)
    assert words(detail).startswith("× ML · shape · MSE n = 30") and "inconsistent" in words(detail)
    assert "Cramér-Rao bound 0.081" in words(detail) and "Fails:" in words(detail)
    page.keyboard.press("Escape")
    assert detail.is_hidden()


def test_on_a_phone_a_tap_shows_the_detail_and_the_page_fits(visit):
    page = visit("paper/index.html", viewport={"width": 375, "height": 700}, has_touch=True)
    page.locator("#table-1 td[data-cell]").first.tap()
    assert "Printed 2.30 Stated 2.301" in words(page.locator("#detail"))
    box = page.locator("#detail").bounding_box()
    assert box["x"] >= 0 and box["x"] + box["width"] <= 375 and box["y"] + box["height"] <= 700
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_the_page_has_findings_claims_and_pictures(visit):
    page = visit("paper/index.html")
    finding = words(page.locator("#finding-F1"))
    for text in ("inferred from the numbers", "cut: 0.25", "recipe matches 3 of 3"):
        assert text in finding
    assert words(page.locator("#conclusions")).count("holds: true in 2 of 2") == 2
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3


def test_a_study_without_printed_numbers_has_no_verdicts(visit):
    page = visit("own/index.html")
    page.locator("td[data-cell]").first.hover()
    text = words(page.locator("body"))
    assert not re.search("printed|reproduced|verdict", text, re.IGNORECASE)
    assert "True coverage against nominal" in text and "Stated 2.301 0.003" in text
    assert "non-default run: 1000 replications, seed 7" in text


def test_advice_follows_the_verdicts(copy):
    def advice():
        return trust(output.open_audit(copy, "paper"), "1")

    assert advice().advice == "Use the rerun by the stated method"
    assert advice().remarks == ["Reproduced: ML in 4 of 6 cells."]
    published = copy.parent / "paper" / "published.csv"
    published.write_text(published.read_text().replace("2.50", "2.10").replace("0.01", "0.12"))
    assert advice().advice == "Use as printed"


def test_every_link_leads_to_a_file_or_a_place(out):
    for page in out.glob("**/index.html"):
        for file, place in re.findall(r'href="(?!data:)([^"#]*)#?([^"]*)"', page.read_text()):
            target = page.parent / unquote(file) if file else page
            assert target.is_file()
            assert not place or f'id="{place}"' in target.read_text()
    links = re.findall(r"\]\(([^)]+)\)", (out / "README.md").read_text())
    assert {"paper/tables/table-2-as-run.md", "own/figures/figure-1.png"} <= set(links)
    assert all((out / unquote(link)).is_file() for link in links)


def test_the_readme_is_the_same_wherever_and_for_whichever_study_it_is_made(out, copy):
    assert report(copy, "own").exit_code == 0
    text = (copy / "README.md").read_text()
    assert text == (out / "README.md").read_text()
    assert "| paper | 9 | 4 | 3 | 1 | 0 | 1 |" in " ".join(text.split())
    assert "<script>" not in text and "&lt;script&gt;" in text


@pytest.mark.parametrize("file", ["README.md", "index.html", "paper/index.html"])
def test_a_file_of_the_users_own_is_never_replaced(copy, file):
    (copy / "own" / "index.html").unlink()
    (copy / file).write_text("mine")
    done = report(copy)
    assert done.exit_code == 2 and "was not written by reprotables" in done.stderr
    assert (copy / file).read_text() == "mine"
    assert not (copy / "own" / "index.html").exists()


def test_missing_results_are_bad_input(out, tmp_path):
    assert "run a study first" in report(tmp_path).stderr
    done = report(out, "papr")
    assert done.exit_code == 2 and "Did you mean 'paper'?" in done.stderr
