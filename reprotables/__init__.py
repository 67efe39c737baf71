"""Rerun the tables of papers on progressively censored lifetimes, and write studies of your own.

The names in `__all__` are the public API. They load on first use, so that the command line
answers `--help` without importing NumPy. The examples in their docstrings assume
`import reprotables as rt` and `import numpy as np`.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reprotables._api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    # `from reprotables import cli` asks here first, and must not load the API for nothing.
    if name == "__all__" or (name[0] != "_" and not _is_module(name)):
        api = import_module("reprotables._api")
        if name == "__all__" or name in api.__all__:
            globals()[name] = getattr(api, name)  # so that Python finds it without asking again
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__getattr__("__all__"))


def _is_module(name: str) -> bool:
    return name.isidentifier() and find_spec(f"{__name__}.{name}") is not None
