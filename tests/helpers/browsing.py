"""What the tests of the report's pages share, beside the fixtures in tests/report/conftest.py."""

LAPTOP = {"viewport": {"width": 1366, "height": 650}}
PHONE = {"viewport": {"width": 375, "height": 700}, "has_touch": True}


def words(locator):
    return " ".join(locator.inner_text().split())
