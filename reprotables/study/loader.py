"""Finds and loads a study file, bundled or a user's own, in one and the same way."""

import re
import unicodedata
from pathlib import Path

from reprotables.errors import InputError, unknown
from reprotables.lifetimes import as_family
from reprotables.lifetimes.family import Family
from reprotables.study.names import check_ids, without_accents
from reprotables.study.sources import STUDY_FILE, source_digests
from reprotables.study.study import Study
from reprotables.study.user_code import BUNDLED, describe_error, execute

_RESERVED = {
    "all": "the word for every bundled study",
    "outputs": "the folder of results",
    "trial": "the folder of partial results",
}


def bundled_names() -> list[str]:
    return sorted(path.parent.name for path in BUNDLED.glob(f"*/{STUDY_FILE}"))


def is_bundled(study: Study) -> bool:
    return study.path is not None and study.path.parent.parent == BUNDLED


def find_study(name: str | Path) -> Path | None:
    """The file of a study given as a folder, a file or a bundled name."""
    given = Path(name)
    candidates = [
        given / STUDY_FILE,
        given.parent / f"{given.name}.py",
        BUNDLED / given / STUDY_FILE,
    ]
    if given.suffix == ".py":
        candidates.insert(0, given)
    return next((path.resolve() for path in candidates if path.is_file()), None)


def load_study(name: str | Path) -> Study:
    """Run the file of a study, and return the `STUDY` that it defines.

    Args:
        name: The name of a bundled paper, a folder with a study.py, or a Python file.

    Returns:
        The `Study`. Unless it names itself, it takes the name of that folder or file.

    Raises:
        InputError: If there is no such study, or its file has a mistake.
    """
    if (path := find_study(name)) is None:
        if Path(name).is_dir() and str(name) not in bundled_names():
            raise InputError(f"the folder {name} has no {STUDY_FILE}")
        nearby = [found.parent.name for found in Path().glob(f"*/{STUDY_FILE}")]
        raise unknown("study", str(name), [*bundled_names(), *nearby])
    module, read = execute(path)
    study = getattr(module, "STUDY", None)
    if not isinstance(study, Study):
        raise InputError(f"{path} must define STUDY = Study(...)")
    if study.name == Study.name:
        stem = path.parent.name if path.name == STUDY_FILE else path.stem
        study.name = "-".join(stem.split())
    study.path, study.name = path, composed(study.name)
    if not is_bundled(study):
        try:
            check_ids("study", [study.name])
        except InputError as error:
            raise InputError(f"{path}: {error}. Rename it, or give Study a name=") from None
    study.sources = source_digests(path, read)
    return study


def composed(name: str) -> str:
    """macOS spells é as e and an accent. A name is part of the seed, so it has one spelling."""
    return unicodedata.normalize("NFC", name) if isinstance(name, str) else name


def check_own_name(name: str) -> None:
    """A new study's name must serve as a folder, and mean nothing else on a command line."""
    if not re.fullmatch(r"\w([\w.+-]*\w)?", without_accents(name)) or name.endswith(".py"):
        raise InputError(f"name a study with letters, digits, _ and -, as my-study, not {name!r}")
    if name.lower() in bundled_names():
        raise InputError(f"{name} is a bundled study: choose another name")
    if name.lower() in _RESERVED:
        raise InputError(f"{name} is {_RESERVED[name.lower()]}: choose another name")


def load_family(name: str) -> Family:
    """A family by its own name, as `FILE.py:NAME`, or as that of a study."""
    file, _, member = name.rpartition(":")
    if not file.endswith(".py"):
        try:
            return as_family(name)
        except InputError:
            if not (name.endswith(".py") or find_study(name)):
                raise
        file, member = name, ""
    if (path := find_study(file)) is None:
        raise InputError(f"there is no file {file}")
    defined = vars(execute(path)[0])
    families = {
        key: value
        for key, value in defined.items()
        if isinstance(value, Family)
        or (isinstance(value, type) and issubclass(value, Family) and value.parameters)
    }
    if not member and isinstance(study := defined.get("STUDY"), Study):
        return study.law
    if not member and len(families) != 1:
        raise InputError(f"name a family of {file}, as {file}:{next(iter(families), 'NAME')}")
    if member and member not in defined:
        raise unknown(f"family in {file}:", member, families)
    try:
        return as_family(defined[member or next(iter(families))])
    except Exception as error:
        raise InputError(describe_error(error, path)) from error
