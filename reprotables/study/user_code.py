"""Running a user's file apart from every other, and pointing at its line when it fails."""

import importlib
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

from reprotables.errors import InputError

_PACKAGE = Path(__file__).resolve().parents[1]
BUNDLED = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent / "studies"
_LIBRARIES = (_PACKAGE, Path(traceback.__file__).resolve().parent)
_opened: ContextVar[set[Path] | None] = ContextVar("opened", default=None)


def execute(path: Path) -> tuple[ModuleType, set[Path]]:
    """Run the file, and list the user's files that it imported or read."""
    module = ModuleType("_reprotables_study")
    module.__file__ = str(path)
    with _own_imports(path.parent) as imported, _watching_reads() as read:
        sys.modules[module.__name__] = module
        try:
            exec(compile(path.read_bytes(), str(path), "exec"), module.__dict__)
        except (Exception, SystemExit) as error:
            raise InputError(describe_error(error, path)) from error
        finally:
            del sys.modules[module.__name__]
    return module, {file for file in (path, *imported, *read) if file.is_file()}


@contextmanager
def _own_imports(folder: Path) -> Iterator[set[Path]]:
    """Import from the folder afresh, and then forget the user's modules.

    Two studies may so have a `recipes.py` or a `lib/` each, and cloudpickle sends their code to
    workers whole, where it would send only a module's name.
    """
    offered = {entry.name.removesuffix(".py") for entry in folder.iterdir()}
    namesakes = [name for name in sys.modules if name.partition(".")[0] in offered]
    hidden = {name: sys.modules[name] for name in namesakes if _places(sys.modules[name])}
    for name in hidden:
        del sys.modules[name]
    before, files = set(sys.modules), set[Path]()
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    # A cached module is trusted by size and second, which a quick edit can leave the same.
    cached, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield files
    finally:
        sys.dont_write_bytecode = cached
        own = {
            name: found for name in {*sys.modules} - before if (found := _places(sys.modules[name]))
        }
        sys.path.remove(str(folder))
        for name, places in own.items():
            files.update(places)
            module = sys.modules.pop(name)
            if places[0].is_dir():  # its own kind of path would look for its forgotten parent
                vars(module).update(__path__=[*map(str, places)], __spec__=None, __loader__=None)
        sys.modules.update(hidden)


def _places(module: object) -> list[Path]:
    """Where a module of the user's lies: its file, or its folders if it has no `__init__.py`."""
    names = getattr(module, "__dict__", {})
    if file := names.get("__file__"):
        return [Path(file).resolve()] if _is_users_code(file) else []
    folders = [Path(folder).resolve() for folder in names.get("__path__", ())]
    return folders if any(map(_is_users, folders)) else []


@contextmanager
def _watching_reads() -> Iterator[set[Path]]:
    _listen()
    token = _opened.set(files := set[Path]())
    try:
        yield files
    finally:
        _opened.reset(token)


@cache
def _listen() -> None:
    """Once only, since Python cannot remove such a hook."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or (files := _opened.get()) is None:
            return
        name, mode, _ = arguments
        if not (isinstance(name, str | Path) and isinstance(mode, str) and "r" in mode):
            return
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_code.co_name != "<module>":
            frame = frame.f_back
        # What a library reads as it is imported is its own affair.
        if frame and _is_users_code(frame.f_code.co_filename):
            file = Path(name).resolve()
            if _is_users(file) and file.suffix != ".pyc":
                files.add(file)

    sys.addaudithook(hook)


def _is_users(place: Path) -> bool:
    if place.is_relative_to(BUNDLED):
        return True
    installed = {"site-packages", "dist-packages"} & set(place.parts)
    return not installed and not any(map(place.is_relative_to, _LIBRARIES))


def _is_users_code(file: str) -> bool:
    return file.endswith(".py") and _is_users(Path(file).resolve())


def describe_error(error: BaseException, path: Path | str) -> str:
    """The cause, at the last line of the user's own code that led to it."""
    if isinstance(error, SyntaxError):
        return f"{error.filename or path}, line {error.lineno}: SyntaxError: {error.msg}"
    if isinstance(error, SystemExit):
        cause = (
            f"the study's code called sys.exit({'' if error.code is None else repr(error.code)})"
        )
    else:
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    own = _own_frames(error)
    return f"{own[-1].filename}, line {own[-1].lineno}: {cause}" if own else f"{path}: {cause}"


@contextmanager
def locating_errors() -> Iterator[None]:
    """Report an error that came from the user's own code with its file and line."""
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = _own_frames(error)
        if not frames or (isinstance(error, InputError) and frames[-1].filename in str(error)):
            raise
        raise InputError(describe_error(error, frames[-1].filename)) from error


def _own_frames(error: BaseException) -> list[traceback.FrameSummary]:
    frames = traceback.extract_tb(error.__traceback__)
    if error.__cause__:
        frames += traceback.extract_tb(error.__cause__.__traceback__)
    return [frame for frame in frames if _is_users_code(frame.filename)]
