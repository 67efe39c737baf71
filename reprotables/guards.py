"""The boundary at which the engine calls a user's code.

That code is handed read-only views, since the engine goes on to use the same arrays. It may not
draw from NumPy's global generator, which no seed of a run controls. The built-in laws, estimators
and the rest are called directly.
"""

import ctypes
from collections.abc import Callable
from functools import singledispatch, wraps
from inspect import getattr_static, isfunction
from types import TracebackType
from typing import Any, TypeVar

import numpy as np
from numpy.random.mtrand import get_bit_generator

from reprotables.errors import InputError

T = TypeVar("T")
_MT19937_BYTES = 625 * 4


@singledispatch
def read_only(thing: Any) -> Any:
    """The same, with no array in it open to writing. A class that holds arrays registers here."""
    if type(thing) in (list, tuple):
        return type(thing)(map(read_only, thing))
    if type(thing) is dict:
        return {key: read_only(value) for key, value in thing.items()}
    return thing


@read_only.register(np.ndarray)
def _read_only_array(array: Any) -> Any:
    view = array.view()
    view.setflags(write=False)
    return view


def _global_state() -> object:
    generator = get_bit_generator()
    if type(generator) is not np.random.MT19937:
        return repr(generator.state)
    # Asking for `state` would take longer than a step of a chain.
    return ctypes.string_at(generator.ctypes.state_address, _MT19937_BYTES)


class Watch:
    """A context that names `what` if it writes to its input, or uses the global generator."""

    def __init__(self, what: str) -> None:
        self.what = what

    def __enter__(self) -> None:
        self.state = _global_state()

    def __exit__(
        self, kind: type | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        if kind is ValueError and "read-only" in str(error):
            raise InputError(
                f"{self.what} writes to an array that it was given. That array is read-only, "
                "since other results depend on it: write x = x * 2 for x *= 2, or work on x.copy()"
            ) from error
        if kind is None and _global_state() != self.state:
            # Or else code that seeds it would leave it just as it found it, the next time.
            get_bit_generator().random_raw()
            raise InputError(
                f"{self.what} uses NumPy's global random generator, which the seed of a run does "
                "not control. An estimator, a plan or a recipe takes random numbers from its "
                "argument rng, as rng.normal() or rvs(random_state=rng). Other code must not be "
                "random: give it a generator with a fixed seed, as np.random.default_rng(0)"
            )


def call_own(what: str, function: Callable[..., T], /, *given: Any, **named: Any) -> T:
    """Call a user's function. An error says that it is `what`."""
    with Watch(what):
        return function(*map(read_only, given), **read_only(named))


class Extensible:
    """The base of each class that users subclass. Their methods go through `call_own`."""

    def __init_subclass__(cls, **settings: Any) -> None:
        super().__init_subclass__(**settings)
        if _is_ours(cls):
            return
        base = next(each for each in cls.__mro__ if Extensible in each.__bases__)
        what = f"the {base.__name__.lower()} {cls.__name__}"
        for name in (name for name, x in vars(base).items() if isfunction(x) and name[0] != "_"):
            method = getattr_static(cls, name)
            if isinstance(method, staticmethod | classmethod):
                setattr(cls, name, type(method)(_guarded(what, method.__func__)))
            elif isfunction(method) and not _is_ours(method):
                setattr(cls, name, _guarded(what, method))


def _is_ours(thing: Any) -> bool:
    """True of an inherited method that is guarded already, too."""
    module = thing.__globals__.get("__name__") if isfunction(thing) else thing.__module__
    return str(module).startswith("reprotables.")


def _guarded(what: str, function: Callable[..., T]) -> Callable[..., T]:
    @wraps(function)
    def guarded(*given: Any, **named: Any) -> T:
        return call_own(what, function, *given, **named)

    return guarded
