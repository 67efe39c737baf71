"""A real browser, for the pages in the folder that a module's fixture `out` gives."""

import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        yield driver.chromium.launch(executable_path=chromium, args=quiet)


@pytest.fixture
def visit(browser, out):
    """Opens a page, which must raise no error or dialog and ask for nothing outside the report."""
    problems, contexts = [], []

    def check(request):
        if not request.url.startswith((out.as_uri(), "data:")):
            problems.append(request.url)

    def opened(file, **device):
        contexts.append(browser.new_context(offline=True, **device))
        page = contexts[-1].new_page()
        for event in ("console", "pageerror", "requestfailed"):
            page.on(event, lambda problem: problems.append(str(problem)))
        page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        page.on("request", check)
        page.goto((out / file).as_uri())
        return page

    yield opened
    for context in contexts:
        context.close()
    assert problems == []
