"""Which files in a folder of results a run wrote. Every other file is the user's, and is kept."""

import csv
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import count, product
from pathlib import Path

from reprotables.audit.audit import DIFF_COLUMNS
from reprotables.errors import InputError
from reprotables.files.paths import content_digest, file_digest
from reprotables.results.store import EVIDENCE_COLUMNS, RESULT_COLUMNS, load_results, read_run
from reprotables.study.study import Study

DIFF = "diff.csv"
_COLUMNS = {"results.csv": RESULT_COLUMNS, "evidence.csv": EVIDENCE_COLUMNS, DIFF: DIFF_COLUMNS}
_ADDED_IN_FORMAT_2 = 3
"""The columns that results.csv and diff.csv each gained."""
EARLIER_TABLES = "earlier-tables"
Files = Mapping[Path, str | bytes]
Places = dict[Path, Path]


def manifest(folder: Path, files: Files) -> dict[str, str]:
    """What run.json records of the other files."""
    return {path.relative_to(folder).as_posix(): content_digest(x) for path, x in files.items()}


def changes(
    folder: Path, study: Study, files: Files, last_diff: str
) -> tuple[list[Path], Places, Places]:
    """The files that `files` leave outdated, then new places: for any in their way, and for
    the tables of format 1, any of which may have been edited.
    """
    ours = data_files(folder, last_diff) | _tables_and_figures(folder, study)
    return sorted(ours - set(files)), in_the_way(files, ours), _unrecorded(folder, ours, files)


def in_the_way(files: Files, ours: set[Path]) -> Places:
    """A new place for each file of the user's that `files` would replace."""
    return {
        path: _spare_name(path)
        for path, content in files.items()
        if path not in ours and file_digest(path) not in ("", content_digest(content))
    }


def data_files(folder: Path, last_diff: str) -> set[Path]:
    """Those that are as they were written. `last_diff` is the digest of what `diff` last wrote."""
    try:
        recorded = read_run(folder).get("files", {})
    except InputError:
        return set()
    found = {folder / "run.json"}
    for name, columns in _COLUMNS.items():
        digests = {recorded.get(name), last_diff if name == DIFF else ""} - {None, ""}
        if file_digest(folder / name) in digests if digests else _has_form(folder / name, columns):
            found.add(folder / name)
    return found


def _has_form(path: Path, columns: Sequence[str]) -> bool:
    """For a file from a release that kept no digest of it."""
    try:
        with path.open(encoding="utf-8", newline="") as file:
            header, *rows = csv.reader(file)
    except (OSError, ValueError, csv.Error):
        return False
    is_ours = tuple(header) in (columns, columns[:-_ADDED_IN_FORMAT_2])
    return is_ours and all(len(row) == len(header) for row in rows)


def _unrecorded(folder: Path, ours: set[Path], files: Files) -> Places:
    earlier = [path for path in ours if path.parent == folder / "tables"]
    if not earlier or "files" in read_run(folder):
        return {}
    going = (p for p in earlier if p not in files or file_digest(p) != content_digest(files[p]))
    places = {path: folder / EARLIER_TABLES / path.name for path in going}
    return {path: _spare_name(place) if place.exists() else place for path, place in places.items()}


def _tables_and_figures(folder: Path, study: Study) -> set[Path]:
    """They count only while they are as the run left them."""
    try:
        run = read_run(folder)
    except InputError:
        return set()
    present = [*folder.glob("tables/*"), *folder.glob("figures/*")]
    names = {path.relative_to(folder).as_posix(): path for path in present if path.is_file()}
    if "files" in run:
        return {p for name, p in names.items() if run["files"].get(name) == file_digest(p)}
    return {names[name] for name in _format_1_names(folder, study) if name in names}


def _format_1_names(folder: Path, study: Study) -> list[str]:
    """That format recorded no files, so they are known by the ids of its tables and figures."""
    from reprotables.report.figures.defaults import figures_of  # it imports matplotlib, slowly

    ids = {table.id for table in study.tables}
    with suppress(InputError):
        results = load_results(folder)
        ids |= {cell.table for cell in (*results.stated, *results.as_run)}
    tables = product(ids, ("", "-as-run"), ("md", "tex"))
    return [
        *(f"tables/table-{id}{suffix}.{ending}" for id, suffix, ending in tables),
        *(f"figures/figure-{figure.id}.png" for figure in figures_of(study)),
    ]


def _spare_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}.kept-{number}") for number in count(1))
    return next(name for name in names if not name.exists())
