"""Finds and loads a study file, bundled or a user's own, in one and the same way."""

import hashlib
import sys
import traceback
from pathlib import Path
from types import ModuleType

from reprotables.errors import InputError, unknown
from reprotables.study.study import Study
from reprotables.study.validation import check_ids

STUDY_FILE = "study.py"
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
    check_ids("study", [study.name])
    study.path = path
    study.source_digest = hashlib.sha256(b"\0".join(p.read_bytes() for p in sources)).hexdigest()
    return study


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
    frames = traceback.extract_tb(error.__traceback__)
    if error.__cause__:
        frames += traceback.extract_tb(error.__cause__.__traceback__)
    own = [frame for frame in frames if _is_users(Path(frame.filename))]
    return f"{own[-1].filename}, line {own[-1].lineno}: {cause}" if own else f"{path}: {cause}"
