"""Digests that are the same in every process, and change with whatever an estimate depends on.

A repr rounds and abbreviates, and a pickle differs from one process to the next. So objects are
walked. A user's functions count with the globals that they read, which is how a number taken
from the environment enters.
"""

import copyreg
import hashlib
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np
import scipy

_AFTER_ESTIMATES = ("audit", "bundled", "cli", "diagnosis", "fitting", "printed", "report")
_PLAIN = (type(None), bool, int, float, complex, str, bytes)


@cache
def engine_digest() -> str:
    """Of the engine's code and of the versions of what it computes with."""
    package = Path(__file__).parents[1]
    files = [
        f for f in package.rglob("*.py") if f.relative_to(package).parts[0] not in _AFTER_ESTIMATES
    ]
    code = [file.read_text("utf-8") for file in sorted(files)]
    return digest(code, sys.version_info[:2], np.__version__, scipy.__version__)


def digest(*things: object) -> str:
    total = hashlib.sha256()
    seen: dict[int, tuple[int, object]] = {}  # holds each object, so that no id is used twice
    waiting: list[Any] = [things]
    while waiting:
        thing = waiting.pop()
        if type(thing) in _PLAIN:
            text = repr(thing)
        elif id(thing) in seen:
            text = f"#{seen[id(thing)][0]}"
        else:
            if not isinstance(thing, tuple):  # equal tuples are shared or not by chance
                seen[id(thing)] = len(seen), thing
            parts = _parts(thing)
            waiting += parts
            text = f"{type(thing).__qualname__}/{len(parts)}"
        total.update(text.encode(errors="backslashreplace") + b"\0")
    return total.hexdigest()[:24]


def _parts(thing: Any) -> list[Any]:
    if type(thing) in (list, tuple):
        return list(thing)
    if type(thing) in (dict, MappingProxyType):
        return [part for pair in thing.items() for part in pair]
    if isinstance(thing, set | frozenset):
        return sorted(map(digest, thing))
    if isinstance(thing, np.ndarray | np.generic) and not thing.dtype.hasobject:
        return [thing.dtype.str, thing.shape, hashlib.sha256(thing.tobytes()).digest()]
    if isinstance(thing, np.random.RandomState):  # each scipy law holds the unseeded global one
        return []
    if isinstance(thing, ModuleType | type | FunctionType | CodeType):
        return _definition(thing)
    if isinstance(thing, property):
        return [thing.fget]
    if isinstance(thing, cached_property):
        return [thing.func]
    if wrapped := getattr(thing, "__wrapped__", None):  # static and class methods, caches
        return [wrapped]
    try:
        reducer = copyreg.dispatch_table.get(type(thing))
        recipe = reducer(thing) if reducer else thing.__reduce_ex__(4)
    except Exception:  # what cannot be pickled cannot reach a worker either
        return []
    if isinstance(recipe, str):
        return [recipe]
    return [list(part) if isinstance(part, Iterator) else part for part in recipe]


def _definition(thing: ModuleType | type | FunctionType | CodeType) -> list[Any]:
    """A library's definitions count by name. The loader leaves a study's own unimportable."""
    if isinstance(thing, CodeType):
        return [thing.co_code, thing.co_consts, thing.co_names]
    if isinstance(thing, ModuleType):
        return [thing.__name__, None if thing.__name__ in sys.modules else _members(vars(thing))]
    name = f"{thing.__module__}.{thing.__qualname__}"
    installed = thing.__module__ in sys.modules and thing.__module__ != "__main__"
    if isinstance(thing, type):
        return [name] if installed else [name, thing.__bases__, _members(vars(thing))]
    held = []
    for cell in thing.__closure__ or ():
        with suppress(ValueError):  # not yet assigned
            held.append(cell.cell_contents)
    if installed:
        return [name, held if "<locals>" in name else None]
    read = {key: thing.__globals__[key] for key in _names(thing.__code__) & set(thing.__globals__)}
    defaults = [thing.__defaults__, thing.__kwdefaults__]
    return [thing.__code__, defaults, held, _members(read), _members(vars(thing))]


def _members(namespace: Mapping[str, Any]) -> dict[str, Any]:
    """Without the interpreter's own entries, such as a file's path."""
    return {
        name: namespace[name]
        for name in sorted(namespace)
        if not name.startswith("__") or isinstance(namespace[name], FunctionType)
    }


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)
