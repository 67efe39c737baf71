"""Names become file names and spreadsheet cells, so they are plain and distinct."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import product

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


def check_file_names(kind: str, names: Iterable[str], endings: Sequence[str] = ("",)) -> None:
    """No two may give one file, with any of the `endings`, on any system."""
    owners: dict[str, str] = {}
    for name, ending in product(names, endings):
        other = owners.setdefault(unicodedata.normalize("NFC", name + ending).casefold(), name)
        if other != name:
            raise InputError(
                f"the {kind} {other!r} and the {kind} {name!r} would share their files, at least "
                "on macOS and Windows, where capitals make no difference: rename one"
            )
