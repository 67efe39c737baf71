"""What the checks of a user's own law, plan, estimator, target, loss, prior and measure share."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from inspect import Parameter, signature
from types import UnionType

import numpy as np

from reprotables.errors import InputError, unknown
from reprotables.guards import Watch

ON_ARRAYS = "It is given NumPy arrays: use np.log and np.where, not math.log and if"


def is_own(thing: object, base: type) -> bool:
    """Whether the user built it on the bare base class. Ours need no trial when a study loads."""
    return base is next(c for c in type(thing).__mro__ if c.__module__.startswith("reprotables."))


def check_kinds(given: Iterable[object], kind: type | UnionType, wanted: str) -> None:
    for item in (item for item in given if not isinstance(item, kind)):
        hint = f": write {item.__name__}(...)" if isinstance(item, type) else f": {item!r}"
        raise InputError(f"not {wanted}{hint}")


@contextmanager
def trying(what: str, advice: str = "") -> Iterator[None]:
    """Turn any failure of the user's code into an error that names `what`."""
    try:
        with np.errstate(all="ignore"), Watch(what):
            yield
    except InputError:
        raise
    except NotImplementedError as error:
        raise InputError(str(error)) from error
    except Exception as error:
        cause = f"{what} fails: {type(error).__name__}: {str(error).rstrip('.')}"
        raise InputError(f"{cause}. {advice}" if advice else cause) from error


def asked_for(
    function: Callable[..., object], offered: Collection[str], whose: str, skip: int = 0
) -> tuple[str, ...]:
    """The arguments that a function takes by name, after its first `skip`."""
    with trying(whose):
        arguments = list(signature(function).parameters.values())[skip:]
    for each in arguments:
        if each.name not in offered and each.default is Parameter.empty:
            raise unknown(f"argument of {whose}:", each.name, offered)
    return tuple(each.name for each in arguments if each.name in offered)
