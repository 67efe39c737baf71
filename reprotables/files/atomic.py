"""Writes that never leave half a file."""

import errno
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from reprotables.interrupts import uninterrupted


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Replace the files together: if any cannot be written, all keep their old contents."""
    staged = {path: path.with_name(f".{path.name}.{os.getpid()}.part") for path in contents}
    try:
        for path, content in contents.items():
            try:
                _stage(path, staged[path], content)
            except OSError as error:  # a failed write names no file, or else the hidden one
                raise OSError(error.errno, error.strerror, str(path)) from error
        with uninterrupted():
            for path, part in staged.items():
                part.replace(path)
    finally:
        for part in staged.values():
            with suppress(OSError):
                part.unlink()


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
        part.unlink(missing_ok=True)
