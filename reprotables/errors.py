"""The one error that bad input raises, and help in wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The `ValueError` raised for anything that the user can mend. Its message names the cause.

    The command line prints the message and exits with 2.

    Example:
        >>> try:
        ...     rt.Sample.of([1.5, -2])
        ... except rt.InputError as error:
        ...     print(error)
        time number 2 is -2: times must be positive
    """


def unknown(kind: str, name: str, valid: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest ones that do."""
    choices = list(dict.fromkeys(valid))
    by_lower = {choice.lower(): choice for choice in choices}
    near = [by_lower[match] for match in get_close_matches(name.lower(), by_lower, n=3)]
    near = near or [choice for choice in choices if name and name.lower() in choice.lower()][:3]
    message = f"unknown {kind} {name!r}."
    if near:
        message += f" Did you mean {' or '.join(map(repr, near))}?"
    if choices and (len(choices) <= 16 or not near):
        message += f" Choose from: {', '.join(choices[:16])}{', ...' if len(choices) > 16 else ''}"
    return InputError(message)


def listed(names: list[str]) -> str:
    *others, last = dict.fromkeys(names)
    return f"{', '.join(others)} and {last}" if others else last
