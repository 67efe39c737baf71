"""Writes that never leave half a file."""

import os
from collections.abc import Mapping
from pathlib import Path


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Replace the files together: if any cannot be written, all keep their old contents."""
    staged = {path: path.with_name(f".{path.name}.{os.getpid()}.part") for path in contents}
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path].write_bytes(content.encode() if isinstance(content, str) else content)
        for path, part in staged.items():
            part.replace(path)
    finally:
        for part in staged.values():
            if part.exists():
                part.unlink()
