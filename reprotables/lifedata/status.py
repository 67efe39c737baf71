"""Columns that say whether each unit failed, in the codings of survival software."""

import re
from collections.abc import Sequence
from shlex import quote

from reprotables.errors import unknown
from reprotables.files.cells import bad_row, quoted
from reprotables.files.columns import SourceColumn
from reprotables.files.numerals import MISSING

FAILURE, CENSORED, EARLIER, BETWEEN = "a failure", "censored", "left-censored", "interval-censored"
_FAILED = {"fail", "failed", "failure", "event", "d", "dead", "death", "died", "observed"}
_FAILED |= {"uncensored", "exact", "broken"}
_CENSORED = {"s", "susp", "suspended", "suspension", "c", "cens", "censor", "censored", "rc"}
_CENSORED |= {"right censored", "alive", "survived", "running", "removed", "withdrawn", "runout"}
_CENSORED |= {"unfailed", "uf", "nf", "not failed", "no failure", "right cens"}
_WORDS = dict.fromkeys(_FAILED, FAILURE) | dict.fromkeys(_CENSORED, CENSORED)
_WORDS |= {"left censored": EARLIER, "lc": EARLIER}
_SURPYVAL = {"0": FAILURE, "1": CENSORED, "-1": EARLIER, "2": BETWEEN}
_R_NAMES = ("status", "event", "fustat")
_YES = {"1", "true", "t", "yes", "y", "wahr", "vrai"}
_NO = {"0", "false", "no", "n", "falsch", "faux"}
STATUS_WORDS = re.compile(
    r"cens|susp|surviv|withdr|alive|\brunning|run ?out|\bstill\b|unfailed|not? fail|not broke"
    r"|\bremoved|\blost to|\bstopped|\bintact|^(ok|pass|passed|true|false|yes|no|[*+])$"
)
"""Text that suggests a unit which did not fail."""
FAILURE_WORDS = re.compile(r"f$|fail|broke|dead\b|died\b|death\b")
_LEGEND = re.compile(r"(\d) *[=:] *([^\W\d][^\d,;/()\[\]]*)")


def is_flag(column: SourceColumn) -> bool:
    """Whether the column holds words, or nothing but 0 and 1, rather than counts."""
    codes = {code_of(cell) for cell in set(column.cells)}
    return codes <= {"0", "1"} or bool(codes & ({*_WORDS, *_YES, *_NO, "f"} - {"0", "1"}))


def meanings(column: SourceColumn, sense: str, failure_codes: Sequence[str]) -> dict[str, str]:
    """What each of its cells means. `sense` is the column's role by name, or "surpyval"."""
    first_rows = dict(zip(reversed(column.cells), reversed(column.rows), strict=True))
    codes = {cell: code_of(cell) for cell in sorted(first_rows, key=first_rows.__getitem__)}
    present, name = set(codes.values()), quoted(column.name)
    for given in failure_codes:
        if code_of(given) not in present:
            raise unknown(f"--failure-code for the column {name}:", given, codes)
    # F is FALSE beside T, and a failure beside S or by itself.
    known = dict(_WORDS) if present & {"t", "true"} else _WORDS | {"f": FAILURE}
    if failure_codes:
        failures = set(map(code_of, failure_codes))
        known = {code: FAILURE if code in failures else CENSORED for code in present}
    elif legend := _legend(column.name, present):
        known |= legend
    elif sense == "surpyval":
        known |= _SURPYVAL
    elif column.key in _R_NAMES and "2" in present and present <= {"1", "2"} | MISSING:
        known = {"1": CENSORED, "2": FAILURE}  # under a name such as "death", 2 may be a count
    elif sense != "censor":
        yes, no = (FAILURE, CENSORED) if sense == "status" else (CENSORED, FAILURE)
        known = dict.fromkeys(_YES, yes) | dict.fromkeys(_NO | {"f"}, no) | known
    for cell, code in codes.items():
        if code in MISSING and not (
            failure_codes and code in ("none", "-", "") and _is_mark(codes)
        ):
            raise bad_row(first_rows[cell], f"the value in the column {name} is missing")
        if code not in known:
            cause = "programs differ" if code in _YES | _NO else "its codes are not the usual ones"
            raise bad_row(
                first_rows[cell],
                f"cannot tell whether {quoted(cell)} in the column {name} is a failure, as "
                f"{cause}. If it is, give --failure-code {quote(cell)}; if not, give the code that "
                "is. Any other is then censored. Counts go in columns named 'failed' and 'removed'",
            )
    return {cell: known[code] for cell, code in codes.items()}


def _legend(header: str, present: set[str]) -> dict[str, str]:
    """The codes as a header such as "status (0 = failed)" explains them."""
    said = ((code, _WORDS.get(code_of(words))) for code, words in _LEGEND.findall(header))
    legend = {code: meaning for code, meaning in said if meaning}
    if len(legend) == 1 and len(others := present - legend.keys() - MISSING) == 1:
        legend[others.pop()] = CENSORED if FAILURE in legend.values() else FAILURE
    return legend


def _is_mark(codes: dict[str, str]) -> bool:
    """In a column of words, such as failure modes, a blank is a value: nothing happened."""
    return not any(code.lstrip("-").isdecimal() for code in codes.values())


def describe(column: SourceColumn, found: dict[str, str], stated: bool) -> str:
    groups: dict[str, list[str]] = {}
    for cell, meaning in found.items():
        groups.setdefault(meaning, []).append(cell or "a blank")
    senses = ", and ".join(f"{' or '.join(cells[:6])} is {kind}" for kind, cells in groups.items())
    doubtful = not stated and any(code_of(cell) not in _WORDS for cell in found)
    advice = " If that is wrong, give --failure-code." * doubtful
    return f"In the column {quoted(column.name)}, {senses}.{advice}"


def code_of(cell: str) -> str:
    return re.sub(r"(?<=\d)[.,]0{1,2}$", "", re.sub(r"(?<=\w)[-_]", " ", cell.strip().casefold()))
