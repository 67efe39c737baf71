"""Which files in a folder of results a run wrote. Every other file is the user's, and is kept."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import count, product
from pathlib import Path

from reprotables.errors import InputError
from reprotables.files.paths import content_digest, file_digest
from reprotables.report.figures.defaults import figures_of
from reprotables.results.store import load_results, read_run
from reprotables.study.study import Study

_DATA = ("results.csv", "evidence.csv", "run.json")
_DIFF_HEADER = b"table,design,method,target,measure,printed,stated,"
EARLIER_TABLES = "earlier-tables"
Files = Mapping[Path, str | bytes]
Places = dict[Path, Path]


def manifest(folder: Path, files: Files) -> dict[str, str]:
    """What run.json records of the tables and figures."""
    return {path.relative_to(folder).as_posix(): content_digest(x) for path, x in files.items()}


def changes(folder: Path, study: Study, files: Files) -> tuple[list[Path], Places, Places]:
    """The files that `files` leave outdated, then new places: for any in their way, and for
    the tables of format 1, any of which may have been edited.
    """
    ours = _written_earlier(folder, study)
    in_the_way = [
        path
        for path, content in files.items()
        if path not in ours and file_digest(path) not in ("", content_digest(content))
    ]
    kept = {path: _spare_name(path) for path in in_the_way}
    return sorted(ours - set(files)), kept, _unrecorded(folder, ours, files)


def _unrecorded(folder: Path, ours: set[Path], files: Files) -> Places:
    earlier = [path for path in ours if path.parent == folder / "tables"]
    if not earlier or "files" in read_run(folder):
        return {}
    going = (p for p in earlier if p not in files or file_digest(p) != content_digest(files[p]))
    places = {path: folder / EARLIER_TABLES / path.name for path in going}
    return {path: _spare_name(place) if place.exists() else place for path, place in places.items()}


def _written_earlier(folder: Path, study: Study) -> set[Path]:
    """Tables and figures count only while they are as the run left them."""
    try:
        run = read_run(folder)
    except InputError:
        return set()
    found = {folder / name for name in _DATA}
    if (diff := folder / "diff.csv").is_file() and diff.read_bytes().startswith(_DIFF_HEADER):
        found.add(diff)
    present = [*folder.glob("tables/*"), *folder.glob("figures/*")]
    names = {path.relative_to(folder).as_posix(): path for path in present if path.is_file()}
    if "files" in run:
        return found | {p for name, p in names.items() if run["files"].get(name) == file_digest(p)}
    return found | {names[name] for name in _format_1_names(folder, study) if name in names}


def _format_1_names(folder: Path, study: Study) -> list[str]:
    """That format recorded no files, so they are known by the ids of its tables and figures."""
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
