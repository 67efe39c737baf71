"""Finds and loads a study file, bundled or a user's own, in one and the same way."""

import hashlib
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from reprotables.errors import InputError, unknown
from reprotables.lifetimes import as_family
from reprotables.lifetimes.family import Family
from reprotables.study.study import Study
from reprotables.study.validation import check_ids

STUDY_FILE = "study.py"
_RESERVED = {
    "all": "the word for every bundled study",
    "outputs": "the folder of results",
    "trial": "the folder of partial results",
}
_PACKAGE = Path(__file__).resolve().parents[1]
BUNDLED = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent / "studies"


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
    """The `STUDY` of a bundled paper, of a folder with a study.py, or of a Python file."""
    if (path := find_study(name)) is None:
        if Path(name).is_dir() and str(name) not in bundled_names():
            raise InputError(f"the folder {name} has no {STUDY_FILE}")
        nearby = [found.parent.name for found in Path().glob(f"*/{STUDY_FILE}")]
        raise unknown("study", str(name), [*bundled_names(), *nearby])
    module, sources = _execute(path)
    study = getattr(module, "STUDY", None)
    if not isinstance(study, Study):
        raise InputError(f"{path} must define STUDY = Study(...)")
    if study.name == Study.name:
        stem = path.parent.name if path.name == STUDY_FILE else path.stem
        study.name = "-".join(stem.split())
    study.path = path
    if not is_bundled(study):
        try:
            check_ids("study", [study.name])
        except InputError as error:
            raise InputError(f"{path}: {error}. Rename it, or give Study a name=") from None
    study.source_digest = hashlib.sha256(b"\0".join(p.read_bytes() for p in sources)).hexdigest()
    return study


def check_own_name(name: str) -> None:
    """A new study's name must serve as a folder, and mean nothing else on a command line."""
    if not re.fullmatch(r"\w([\w.+-]*\w)?", name) or name.endswith(".py"):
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
    defined = vars(_execute(path)[0])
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


@contextmanager
def locating_errors() -> Iterator[None]:
    """Report an error that came from the user's own code with its file and line."""
    try:
        yield
    except Exception as error:
        if not (frames := _own_frames(error)):
            raise
        raise InputError(describe_error(error, Path(frames[-1].filename))) from error


def _execute(path: Path) -> tuple[ModuleType, list[Path]]:
    """Run the file, and list the user's files that it imported.

    Those modules are then forgotten. Two studies may so have a `recipes.py` each, and
    cloudpickle sends their code to workers whole, where it would send only a module's name.
    """
    module, before = ModuleType("_reprotables_study"), set(sys.modules)
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    sys.path.insert(0, str(path.parent))
    # A cached module is trusted by size and second, which a quick edit can leave the same.
    cached, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        exec(compile(path.read_bytes(), str(path), "exec"), module.__dict__)
    except (Exception, SystemExit) as error:
        raise InputError(describe_error(error, path)) from error
    finally:
        sys.dont_write_bytecode = cached
        sys.path.remove(str(path.parent))
        files = {
            name: getattr(sys.modules[name], "__file__", None) for name in set(sys.modules) - before
        }
        own = {name: Path(file) for name, file in files.items() if file and _is_users(Path(file))}
        for name in {module.__name__, *own}:
            del sys.modules[name]
    return module, sorted({path, *own.values()})


def _is_users(file: Path) -> bool:
    file = file.resolve()
    if file.is_relative_to(BUNDLED):
        return True
    libraries = (_PACKAGE, Path(traceback.__file__).resolve().parent)
    installed = {"site-packages", "dist-packages"} & set(file.parts)
    return file.suffix == ".py" and not installed and not any(map(file.is_relative_to, libraries))


def describe_error(error: BaseException, path: Path) -> str:
    """The cause, at the last line of the user's own code that led to it."""
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    if isinstance(error, SyntaxError):
        return f"{error.filename or path}, line {error.lineno}: SyntaxError: {error.msg}"
    own = _own_frames(error)
    return f"{own[-1].filename}, line {own[-1].lineno}: {cause}" if own else f"{path}: {cause}"


def _own_frames(error: BaseException) -> list[traceback.FrameSummary]:
    frames = traceback.extract_tb(error.__traceback__)
    if error.__cause__:
        frames += traceback.extract_tb(error.__cause__.__traceback__)
    return [frame for frame in frames if _is_users(Path(frame.filename))]
