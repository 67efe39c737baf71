"""The folder of results: what a run writes there, and how it is opened again."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from filelock import FileLock, Timeout

from reprotables.audit.audit import Audit, diff_text
from reprotables.audit.printed_recipes import printed_values
from reprotables.audit.verdicts import possible_part
from reprotables.errors import InputError, unknown
from reprotables.files.atomic import remove_unfinished, write_files
from reprotables.files.numerals import DecimalMark
from reprotables.files.paths import content_digest, path_from
from reprotables.printed.loading import load_paper
from reprotables.report import ownership
from reprotables.report.formats import render
from reprotables.report.sheet import medians_sheet, needs_medians, sheet
from reprotables.results.store import Results, load_results, read_run
from reprotables.results.value import AS_RUN, STATED
from reprotables.running.runner import ShareOut
from reprotables.running.schedule import Options, select_cells
from reprotables.study.loader import bundled_names, composed, find_study, is_bundled, load_study
from reprotables.study.paper import Paper
from reprotables.study.sources import changed_sources
from reprotables.study.study import Study

CHECKPOINTS = ".checkpoints"


@contextmanager
def claimed(out: Path, study: Study, waiting: Callable[[], None]) -> Iterator[Path]:
    """The study's checkpoint folder, held against other runs until the block ends."""
    lock = _lock(out, study.name, "run")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        waiting()
        lock.acquire()
    try:
        yield out / CHECKPOINTS / study.name
    finally:
        lock.release()


@contextmanager
def writing(out: Path, name: str) -> Iterator[None]:
    """Held while a study's files are replaced, so that diff.csv belongs to the results beside it.

    A run takes it only at its end, so `diff` does not wait for a simulation.
    """
    with _lock(out, name, "files"):
        remove_unfinished(out / name)
        yield


def _lock(out: Path, name: str, purpose: str) -> FileLock:
    keep_from_git(out / CHECKPOINTS)
    return FileLock(out / CHECKPOINTS / f"{name}.{purpose}.lock")


def keep_from_git(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    if not (marker := folder / ".gitignore").is_file() or not marker.stat().st_size:
        marker.write_text("*\n")


def check_own_folder(out: Path, study: Study) -> None:
    for name in stored_names(out):
        if name != study.name and name.casefold() == study.name.casefold():
            raise InputError(
                f"the results of {study.name} and those in {out / name} would share a folder on "
                "macOS and Windows, where capitals make no difference: rename one, or give --out"
            )


def replaced(out: Path, study: Study, options: Options) -> str:
    """What a run would replace and not make again, in words; empty if nothing is lost."""
    folder = out / study.name
    if study.name not in stored_names(out):
        return ""
    try:
        run = read_run(folder)
    except InputError:
        return f"the results in {folder}, which this version cannot read"
    source = (folder.resolve() / run["study_file"]).resolve() if "study_file" in run else None
    if source != (None if is_bundled(study) else study.path):
        return f"the results in {folder}, which came from {source or 'the bundled study'}"
    if run["full"] and not options.is_full(study):
        return (
            f"the full results in {folder} ({run['replications']} replications, seed "
            f"{run['seed']}) with a partial or non-default run"
        )
    return ""


def mismatch(study: Study, results: Results) -> str:
    """A warning if the study has changed since its results were computed."""
    declared, stored = set(study.cells), {*results.stated, *results.as_run}
    run = results.run
    whole = not (run["tables"] or run["designs"]) and run["protocol"] != AS_RUN
    gone, added = len(stored - declared), len(declared - stored) if whole else 0
    counts = [f"{added} cells have no result"] * bool(added)
    counts += [f"{gone} results are for cells that it no longer has"] * bool(gone)
    if edited := changed_sources(study.path, run.get("sources", {})) if study.path else []:
        more = f" and {len(edited) - 3} more files" * (len(edited) > 3)
        counts.insert(0, f"{', '.join(edited[:3])}{more} changed after the run")
    if not counts:
        return ""
    return f"Warning: the results of {study.name} are stale: {'; '.join(counts)}. Run it again."


def table_files(study: Study, results: Results, folder: Path) -> dict[Path, str]:
    files = {}
    for table in study.tables:
        sheets = {
            "": sheet(study, table, results, STATED),
            "-as-run": sheet(study, table, results, AS_RUN),
            "-medians": needs_medians(table, results) and medians_sheet(study, table, results),
        }
        for suffix, filled in sheets.items():
            if filled:
                for kind, ending in (("markdown", "md"), ("latex", "tex")):
                    files[folder / f"table-{table.id}{suffix}.{ending}"] = render([filled], kind)
    return files


def store(
    out: Path,
    study: Study,
    options: Options,
    results: Results,
    paper: Paper,
    warn: Callable[[str], None] = print,
    share_out: ShareOut | None = None,
) -> Audit:
    """Write everything under out/<study>. If one file cannot be written, none is replaced."""
    from reprotables.report.figures import figure_files  # it imports matplotlib, which is slow

    folder = out / study.name
    if options.protocol != STATED:
        rerun = printed_values(study, possible_part(paper)) | results.as_run
        cells = select_cells(study, options)
        results = replace(results, as_run={cell: rerun[cell] for cell in cells if cell in rerun})
    if study.path and not is_bundled(study):
        results.run["study_file"] = path_from(folder.resolve(), study.path)
    # Judge the numbers as they are stored, so that `diff` later says exactly the same.
    audit = Audit(study, results.as_stored(), paper)
    files: dict[Path, str | bytes] = {**table_files(study, audit.results, folder / "tables")}
    files |= figure_files(study, options, audit.results, folder / "figures", share_out)
    if paper.printed:
        files[folder / ownership.DIFF] = diff_text(list(audit.comparisons.values()))
    files |= results.files(folder)
    del files[record := folder / "run.json"]  # it holds the digests of all the others
    results.run["files"] = ownership.manifest(folder, files)
    files[record] = results.files(folder)[record]
    with writing(out, study.name):
        outdated, kept, earlier = ownership.changes(folder, study, files, _last_diff(out, study))
        copies = {spare: path.read_bytes() for path, spare in (kept | earlier).items()}
        write_files({**copies, **dict.fromkeys(outdated), **files})
    _tell_of(kept, warn)
    if earlier:
        place = folder / ownership.EARLIER_TABLES
        warn(f"The tables of release 1.0.0 are kept in {place}, in case you edited one.")
    return audit


def compare(out: Path, study: Study, paper: Paper, warn: Callable[[str], None] = print) -> Audit:
    """Judge the stored results against `paper`, and write diff.csv."""
    with writing(out, study.name):
        audit = Audit(study, load_results(out / study.name), paper)
        if paper.printed:
            text = diff_text(list(audit.comparisons.values()))
            files = {out / study.name / ownership.DIFF: text}
            ours = ownership.data_files(out / study.name, _last_diff(out, study))
            kept = ownership.in_the_way(files, ours)
            copies = {spare: path.read_bytes() for path, spare in kept.items()}
            write_files({**copies, **files, _diff_record(out, study): content_digest(text)})
            _tell_of(kept, warn)
    return audit


def _tell_of(kept: ownership.Places, warn: Callable[[str], None]) -> None:
    for path, spare in kept.items():
        warn(f"Warning: {path} was not as a run left it, so it is kept as {spare.name}.")


def _diff_record(out: Path, study: Study) -> Path:
    """It lies apart from run.json, since `diff` changes no stored result."""
    return out / CHECKPOINTS / f"{study.name}.diff.digest"


def _last_diff(out: Path, study: Study) -> str:
    record = _diff_record(out, study)
    return record.read_text("ascii", "replace") if record.is_file() else ""


def stored_names(out: Path) -> list[str]:
    return sorted(composed(path.parent.name) for path in out.glob("*/run.json"))


def study_of(out: Path, name: str) -> Study:
    """A study by path or name. The results under `out` know the file that they came from."""
    name = composed(name) if composed(name) in stored_names(out) else name
    if name in stored_names(out) and (file := read_run(out / name).get("study_file")):
        if (path := (out / name).resolve() / file).is_file():
            return load_study(path)
        if not find_study(name):
            raise InputError(
                f"the results in {out / name} came from {os.path.normpath(path)}, which is gone: "
                "give the study's path in place of its name"
            )
    if not find_study(name) and not Path(name).is_dir():
        raise unknown("study", name, [*bundled_names(), *stored_names(out)])
    return load_study(name)


def open_audit(
    out: Path, name: str, published: Path | None = None, decimal: DecimalMark | None = None
) -> Audit:
    study = study_of(out, name)
    return Audit(study, load_results(out / study.name), load_paper(study, published, decimal))
