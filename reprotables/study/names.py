"""Names become file names and spreadsheet cells, so they are plain and distinct."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from reprotables.errors import InputError

_NAME = re.compile(r"\w[\w.+-]*")


def without_accents(name: str) -> str:
    """Combining marks belong to their letters, though no pattern for a letter matches them."""
    return "".join(char for char in name if not unicodedata.category(char).startswith("M"))


def check_ids(kind: str, names: Sequence[str]) -> None:
    for name, count in Counter(names).items():
        if not isinstance(name, str) or not _NAME.fullmatch(without_accents(name)):
            raise InputError(f"name a {kind} in quotes with letters, digits, _ . + or -: {name!r}")
        if count > 1:
            raise InputError(f"the {kind} {name!r} is declared twice")
