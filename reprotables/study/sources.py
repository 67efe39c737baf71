"""The files that a study may rest on: those of its folder, and any other that it read as it loaded.

A change to one of them makes its checkpoints void and its stored results stale.
"""

import os
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path

from reprotables.files.paths import file_digest, path_from

STUDY_FILE = "study.py"
PASTED = "published"
"""The folder of printed tables, on which no result rests."""
_DOCUMENTS = {"", ".md", ".tex", ".aux", ".pdf", ".png", ".svg", ".html", ".log", ".out", ".err"}
_NOT_INPUTS = {"published", "results", "evidence", "diff", "run"}
_OTHER_HOMES = (STUDY_FILE, "run.json", "pyvenv.cfg")
"""A folder with one of these holds another study, results, or a Python environment."""
_MOST_FILES = 1000


def source_digests(path: Path, read: Iterable[Path]) -> dict[str, str]:
    """A study in a file of another name has no folder of its own, so only what it read counts."""
    beside = islice(_inputs(path.parent), _MOST_FILES) if path.name == STUDY_FILE else ()
    return dict(sorted((path_from(path.parent, f), file_digest(f)) for f in {*read, *beside}))


def changed_sources(path: Path, digests: Mapping[str, str]) -> list[str]:
    return [name for name, digest in digests.items() if file_digest(path.parent / name) != digest]


def _inputs(home: Path) -> Iterator[Path]:
    for place, folders, names in os.walk(home):
        folders[:] = sorted(name for name in folders if _is_part(Path(place, name)))
        for file in (
            Path(place, name) for name in sorted(names) if not name.startswith((".", "~"))
        ):
            ours = file.parent == home and file.stem in _NOT_INPUTS and file.suffix != ".py"
            if not ours and file.suffix.lower() not in _DOCUMENTS and file.is_file():
                yield file


def _is_part(folder: Path) -> bool:
    if folder.name.startswith(".") or folder.name in ("__pycache__", PASTED):
        return False
    return not any(os.path.exists(folder / name) for name in _OTHER_HOMES)  # noqa: PTH110 (never raises)
