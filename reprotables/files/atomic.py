"""Writes that never leave half a file."""

import errno
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from reprotables.interrupts import uninterrupted

_TEMPORARY = re.compile(r"\..+\.\d+(\.old)?\.part")


def write_files(contents: Mapping[Path, str | bytes | None]) -> None:
    """Replace the files together, or delete those given None. If any fails, none changes."""
    staged = {path: path.with_name(f".{path.name}.{os.getpid()}.part") for path in contents}
    backups = {path: part.with_suffix(".old.part") for path, part in staged.items()}
    try:
        for path, content in contents.items():
            with _naming(path):
                if content is not None:
                    _stage(path, staged[path], content)
                if len(contents) > 1 and path.exists():
                    _back_up(path, backups[path])
        with uninterrupted():
            _swap(
                {path: None if contents[path] is None else staged[path] for path in staged}, backups
            )
    finally:
        for part in (*staged.values(), *backups.values()):
            with suppress(OSError):
                part.unlink()


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:  # a failed write names no file, or else the hidden one
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


def _back_up(path: Path, backup: Path) -> None:
    try:
        backup.hardlink_to(path)
    except OSError:  # not every file system has links
        shutil.copy2(path, backup)


def _swap(parts: Mapping[Path, Path | None], backups: Mapping[Path, Path]) -> None:
    swapped = []
    try:
        for path, part in parts.items():
            with _naming(path):
                if part:
                    part.replace(path)
                else:
                    path.unlink(missing_ok=True)
            swapped.append(path)
    except OSError:
        for path in swapped:
            with suppress(OSError):
                if backups[path].exists():
                    backups[path].replace(path)
                else:
                    path.unlink()
        raise


def _stage(path: Path, part: Path, content: str | bytes) -> None:
    if path.is_dir():  # found now, or the renaming would stop halfway
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
    path.parent.mkdir(parents=True, exist_ok=True)
    with part.open("wb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())  # some file systems admit to being full only now


def remove_unfinished(folder: Path) -> None:
    """Delete what killed writers left. The caller must hold the folder against live ones."""
    for part in folder.rglob(".*.part"):
        if _TEMPORARY.fullmatch(part.name):
            part.unlink(missing_ok=True)
