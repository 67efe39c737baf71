"""The bundled papers' report, used as a referee would: on a laptop, on a phone and on paper."""

import re
import shutil
import subprocess
from collections import Counter

import pytest
from browsing import LAPTOP, PHONE, words
from engine import ROOT
from small_runs import cli

from reprotables.audit.distance import BANDS
from reprotables.report.output import open_audit

EW, IER, EME = "ew-pt2c", "ier-gpt2c", "eme-pt2c"
BOX = "element => element.getBoundingClientRect().toJSON()"
IS_UNCOVERED = """element => {
    const box = element.getBoundingClientRect();
    return [box.top + 2, box.bottom - 2].every((y) =>
        element.contains(document.elementFromPoint(box.left + box.width / 2, y)));
}"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bundled")
    for name in (EW, IER, EME):
        shutil.copytree(
            ROOT / "outputs" / name, folder / name, ignore=lambda *_: ["figures", "index.html"]
        )
    cli("report", "--out", folder)
    return folder


@pytest.fixture
def study(visit):
    def opened(name, device=LAPTOP, table=None):
        page = visit(f"{name}/index.html", **device)
        if table:
            page.locator(f"#table-{table}").evaluate("table => table.scrollIntoView()")
        return page

    return opened


def choose(page, table, view):
    page.locator(f"#table-{table} .switch").get_by_text(view).click()


def printed_text(page, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not on PATH")
    usual = dict.fromkeys(("top", "right", "bottom", "left"), "1cm")
    page.pdf(path=tmp_path / "page.pdf", format="A4", margin=usual)
    command = ["pdftotext", "-raw", tmp_path / "page.pdf", "-"]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout


@pytest.mark.parametrize("name", [EW, IER])
def test_marks_move_with_their_numbers_and_do_not_widen_the_page(study, name):
    page = study(name)
    page.locator("#table-1 summary", has_text="Medians").click()
    frame = page.locator("#table-1 details[open] .scroll").first
    strays = frame.evaluate(
        """frame => {
            frame.scrollTo(400, 200);
            return [...frame.querySelectorAll("sup")].map((mark) => {
                const own = mark.getBoundingClientRect();
                const cell = mark.closest("td").getBoundingClientRect();
                const isBeside = own.left < cell.left || own.left > cell.right;
                return isBeside || Math.abs(own.top - cell.top) > cell.height;
            });
        }"""
    )
    assert strays and not any(strays)
    assert page.evaluate("document.documentElement.scrollWidth") <= 1366


@pytest.mark.parametrize("device", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_a_finding_leads_to_its_cells_in_the_printed_view(study, out, device):
    page = study(IER, device)
    page.locator("#finding-F7 .measured a").click()
    finding = next(x for x in open_audit(out, IER).findings if x.finding.id == "F7")
    marked = page.locator("[data-marked]")
    assert marked.all_inner_texts() == [found.printed.text for found in finding.comparisons]
    assert all(cell.evaluate(IS_UNCOVERED) for cell in marked.all())
    assert marked.first.evaluate("cell => getComputedStyle(cell).boxShadow") != "none"
    rows = page.locator("#table-1 .tall tbody tr:visible")
    assert rows.count() == marked.count()
    page.get_by_role("button", name="Show all rows").click()
    assert rows.count() == 144 and marked.first.evaluate(IS_UNCOVERED)
    page.get_by_role("button", name="Clear").click()
    assert marked.count() == 0


def test_a_panel_names_every_finding_that_claims_its_cell(study, out):
    page, audit = study(EW, table="1"), open_audit(out, EW)
    page.locator("#table-1 td[data-cell]").first.hover()
    cell = audit.study.cells[0]
    claiming = {x.finding.id for x in audit.findings if audit.comparisons[cell] in x.comparisons}
    assert len(claiming) > len(audit.comparisons[cell].findings)
    assert set(page.locator("#detail a").all_inner_texts()) == claiming


@pytest.mark.parametrize(("link", "protocol"), [(0, "stated"), (1, "printed")])
def test_a_conclusion_leads_to_the_cells_that_it_compares(study, link, protocol):
    page = study(IER)
    links = page.locator("#conclusions .row", has_text="The MSE of ML falls").locator("a")
    assert links.count() == 2
    links.nth(link).click()
    assert page.locator("#table-1").get_attribute("data-view") == protocol
    columns = page.locator("[data-marked]").evaluate_all("cells => cells.map((x) => x.cellIndex)")
    assert Counter(columns) == {6: 144}
    assert page.locator("[data-marked]").first.evaluate(IS_UNCOVERED)


def test_a_value_to_use_wears_no_verdict_and_its_panel_says_to_use_it(study):
    page = study(EW, table="5")
    cell = page.locator("#table-5 td.inconsistent").first
    symbol = "cell => getComputedStyle(cell, '::after').content"
    assert cell.evaluate(symbol) == '""'
    cell.click()
    assert f"Use this: {cell.inner_text()}. It replaces the printed" in words(
        page.locator("#detail")
    )
    choose(page, "5", "Printed")
    assert cell.evaluate(symbol) == '"✕"'


def test_where_there_is_no_value_the_panel_says_why(study):
    page = study(EW, table="4")
    (cell := page.locator("#table-4 td[data-cell]").first).click()
    text = words(page.locator("#detail"))
    assert re.search(
        r"there is none, because the likelihood has no maximum in \d+% of samples", text
    )
    assert cell.inner_text() == "–†" and not re.search(r"e\+\d\d\d|∞|Use this", text)


@pytest.mark.parametrize(("device", "name"), [(LAPTOP, IER), (PHONE, EW)], ids=["laptop", "phone"])
def test_every_click_or_tap_opens_a_panel_that_leaves_its_cell_in_sight(study, device, name):
    page = study(name, device, table="1")
    panel, size = page.locator("#detail"), device["viewport"]
    for row in page.locator("#table-1 .tall tbody tr").all()[:15]:
        cell = row.locator("td").first
        cell.evaluate("cell => cell.scrollIntoView({block: 'nearest'})")
        box = cell.evaluate(BOX)
        press = page.touchscreen.tap if device is PHONE else page.mouse.click
        press(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        assert panel.is_visible() and cell.get_attribute("aria-describedby") == "detail"
        assert cell.evaluate(IS_UNCOVERED)
        box = panel.evaluate(BOX)
        assert (
            min(
                box["top"],
                box["left"],
                size["height"] - box["bottom"],
                size["width"] - box["right"],
            )
            >= 0
        )


def test_the_keyboard_reaches_the_panels_links_and_comes_back(study):
    page = study(EW)
    page.locator("#table-1 input:checked").focus()
    for key in ("Tab", "ArrowDown", "Tab"):
        page.keyboard.press(key)
    assert page.locator("#detail a:focus").count() == 1
    page.keyboard.press("Escape")
    assert page.locator("#detail").is_hidden() and page.locator("#table-1 td:focus").count() == 1
    for key in ("Enter", "Tab", "Enter"):
        page.keyboard.press(key)
    page.locator("#findings article:target").wait_for()


def test_back_restores_the_view_and_the_marks(study):
    page = study(IER)
    choose(page, "2", "As-run")
    page.get_by_role("link", name="All studies").click()
    page.go_back()
    assert page.locator("#table-2").get_attribute("data-view") == "as-run"
    assert page.locator("#table-2 input:checked").input_value() == "as-run"

    page.locator("#finding-F7 .measured a").click()
    page.locator("[data-marked]").first.click()
    page.locator("#detail a", has_text="F5").click()
    page.locator("#finding-F5 .measured a").first.click()
    for marks in (4, 4, 0):
        page.go_back()
        page.wait_for_function(f"document.querySelectorAll('[data-marked]').length == {marks}")
    assert page.locator("#table-1").get_attribute("data-view") == "stated"


@pytest.mark.parametrize(("name", "view"), [(EW, "Printed"), (EME, "Stated")])
def test_on_a4_every_number_is_printed_whole(study, tmp_path, name, view):
    page = study(name)
    for label in page.locator(".switch").get_by_text(view).all():
        label.click()
    number = re.compile(r"\d+\.\d+")
    shown = " ".join(page.locator("article > .tall tbody").all_inner_texts())
    assert not Counter(number.findall(shown)) - Counter(
        number.findall(printed_text(page, tmp_path))
    )


def test_the_scorecard_keeps_its_headings_on_a4(visit, tmp_path):
    text = " ".join(printed_text(visit("index.html"), tmp_path).split())
    heading = text[text.index("How far") : text.index("1080")]
    assert all(band in heading for band in BANDS)


def test_the_scorecard_keeps_its_headings_on_a_phone(visit):
    page = visit("index.html", **PHONE)
    for band in BANDS:
        box = page.locator("#distances thead").get_by_text(band).evaluate(BOX)
        assert box["width"] > 25 and box["right"] <= 375


@pytest.mark.parametrize("device", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_row_labels_stay_while_the_numbers_scroll(study, device):
    page = study(EW, device, table="1")
    frame = page.locator("#table-1 .tall").first
    assert frame.evaluate("frame => { frame.scrollLeft = 5000; return frame.scrollLeft }") > 100
    row = frame.locator("tbody tr").first
    assert all(
        each.evaluate(IS_UNCOVERED) for each in [*row.locator("th").all(), row.locator("td").last]
    )


def test_the_front_page_names_the_papers_and_reconciles_its_counts(visit, out):
    page = visit("index.html")
    assert open_audit(out, EW).study.title in words(page.locator("#distances"))
    within = page.locator("#distances tfoot td").nth(1).inner_text()
    reproduced = page.locator("#verdicts tfoot td").nth(1).inner_text()
    assert f"Of the {within} numbers within error, {reproduced} count as" in words(
        page.locator("main")
    )
    for card in page.locator(".card").all():
        assert "Trust as printed" in words(card) and "Use the regenerated values" in words(card)


def test_mixed_and_mcse_are_explained(study):
    page = study(IER)
    assert "Mixed Some comparisons clearly support it" in words(page.locator("#conclusions"))
    assert "MCSE is the Monte Carlo standard error" in words(page.locator("#tables"))


def test_the_counts_of_a_conclusion_add_up(study):
    text = words(study(IER).locator("#conclusions"))
    counts = re.findall(r"of (\d+) comparisons, clearly true in (\d+)\D+(\d+)\D+(\d+)", text)
    assert counts and all(int(total) == sum(map(int, parts)) for total, *parts in counts)


def test_a_table_without_a_number_is_headed_by_its_title(study):
    assert words(study(EME).locator("#table-nif h3")).startswith("Bayes under the prior")


def test_a_finding_about_unprinted_cells_leads_to_them(study):
    page = study(EME)
    assert "none of its cells" not in words(page.locator("#finding-F7"))
    page.locator("#finding-F7 .measured a").click()
    assert page.locator("#table-nif [data-marked]").count() == 54 * 5
