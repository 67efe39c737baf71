"""Paths and digests of files, as they are recorded beside results."""

import hashlib
import os
from pathlib import Path

_LARGEST = 256 * 2**20


def path_from(folder: Path, file: Path) -> str:
    """Relative where it can be. On Windows no such path leads to another drive."""
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:
        return file.as_posix()


def content_digest(content: str | bytes) -> str:
    """The same whichever line ends git or an editor gave the file."""
    data = content.encode() if isinstance(content, str) else content
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()[:16]


def file_digest(path: Path) -> str:
    """Empty if it cannot be read. A very large file counts by its size and time."""
    try:
        if not path.is_file():
            return ""
        if (status := path.stat()).st_size > _LARGEST:
            return content_digest(f"{status.st_size} {status.st_mtime_ns}")
        return content_digest(path.read_bytes())
    except (OSError, ValueError):
        return ""
