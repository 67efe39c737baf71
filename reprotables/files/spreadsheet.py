"""Text that stays text in a spreadsheet."""

import re


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. Numbers stay numbers."""
    is_number = re.fullmatch(r"-(\d[\d.]*(e[+-]\d+)?|inf)", text)
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@") and not is_number else text
