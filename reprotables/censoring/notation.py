"""Removal schemes as papers write them: `(7, 0*33)` is a 7 and then thirty-three zeros."""

import re
from collections.abc import Iterable
from itertools import groupby, islice
from numbers import Real

from reprotables.errors import InputError

MAX_STAGES = 2_000_000
_TERM = re.compile(r"([0-9]{1,12})(?:[*x×^]\{?([0-9]+)\}?)?")
_VECTOR = re.compile(r"\bc\(([^()]*)\)")
_REP = re.compile(
    r"\brep\(\s*(?P<values>\d+|<[^<>]*>)\s*,\s*(?:(?:times|(?P<each>each))\s*=\s*)?"
    r"(?P<count>\d{1,12})\s*\)"
)


def parse_scheme(scheme: str | Iterable[int]) -> tuple[int, ...]:
    """The removals at each failure, from the notation or from a list of counts."""
    if not isinstance(scheme, str):
        if not isinstance(scheme, Iterable):
            raise InputError(f"a scheme is a list of removals, or text as '(7, 0*33)': {scheme!r}")
        if len(counts := tuple(islice(scheme, MAX_STAGES + 1))) > MAX_STAGES:
            raise InputError(f"the scheme has more than {MAX_STAGES:,} entries")
        for count in counts:
            if not isinstance(count, Real) or count < 0 or count % 1:
                raise InputError(f"a removal must be a whole number, zero or more, not {count!r}")
        return tuple(int(count) for count in counts)
    text = re.sub(r"\s*([*x×^])\s*", r"\1", scheme.strip().replace("∗", "*"))
    text = _without_r_calls(re.sub(r"^[A-Za-z]\w*\s*(?:=|<-)\s*", "", text))
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1]
    removals: list[int] = []
    for term in re.split(r"\s*[,;]\s*|\s+", text.strip()):
        if not (match := _TERM.fullmatch(term)):
            raise InputError(
                f"cannot read {term[:40]!r} in the scheme {scheme[:60]!r}: write whole numbers, "
                "with value*count for a run, as in '(7, 0*33)' or 'c(7, rep(0, 33))'"
            )
        run = match[2] or "1"
        if len(run) > 12 or len(removals) + int(run) > MAX_STAGES:
            raise InputError(f"the scheme {scheme[:60]!r} has more than {MAX_STAGES:,} entries")
        removals += [int(match[1])] * int(run)
    return tuple(removals)


def _without_r_calls(text: str) -> str:
    """R's c() and rep() in this notation, innermost first. Meanwhile a vector stands in <>."""

    def repeated(call: re.Match[str]) -> str:
        values, count = parse_scheme(call["values"].strip("<>")), int(call["count"])
        if len(values) * count > MAX_STAGES:
            raise InputError(f"the scheme has more than {MAX_STAGES:,} entries")
        if call["each"] or len(values) == 1:
            return f"<{','.join(f'{value}*{count}' for value in values)}>"
        return f"<{','.join(map(str, values * count))}>"

    if not (_REP.search(text := re.sub(r"(?<=\d)L\b", "", text)) or _VECTOR.search(text)):
        return text
    earlier = None
    while text != earlier:
        earlier, text = text, _REP.sub(repeated, text)
        text = _VECTOR.sub(lambda call: f"<{re.sub('[<>]', '', call[1])}>", text)
    return re.sub("[<>]", "", text)


def format_scheme(removals: Iterable[int]) -> str:
    runs = ((value, len(list(run))) for value, run in groupby(map(int, removals)))
    return f"({', '.join(f'{value}*{n}' if n > 1 else str(value) for value, n in runs)})"
