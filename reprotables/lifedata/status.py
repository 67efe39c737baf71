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
    r"|\bremoved|\blost to|\bstopped|\bintact|no break|unbroken|did ?n.t (break|fail)"
    r"|^(ok|pass|passed|true|false|yes|no|[*+]|in service|in use|working|operating|dnf|terminated"
    r"|end of (test|study))$"
)
"""Text that suggests a unit which did not fail."""
FAILURE_WORDS = re.compile(r"f$|fail|broke|dead\b|died\b|death\b")
_CODE = re.compile(r"(?<![\w.])(\d)(?!\w|\.\d)")
_FILLERS = {"if", "for", "is", "means", "when", "and", "a", "still", "status", "code", "codes"}
_DEFINES = re.compile(r"[=:–-]|\b(if|for|is|means|when)\b|[(\[]\d \w+[)\]]")
LEFT_CENSORING = re.compile(r"left[\W_]*cens|cens\w*[\W_]*left", re.IGNORECASE)


def is_flag(column: SourceColumn) -> bool:
    """Whether the column holds words, or nothing but 0 and 1, rather than counts."""
    codes = {code_of(cell) for cell in set(column.cells)}
    words = codes & ({*_WORDS, *_YES, *_NO, "f"} - {"0", "1"})
    return codes <= {"0", "1"} or bool(words) or codes <= legend(column, "status").keys()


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
    for left, right in (("l", "r"), ("left", "right")):
        known |= {left: EARLIER, right: CENSORED} if {left, right} <= present else {}
    known |= _SURPYVAL if sense == "surpyval" else {}
    if failure_codes:
        sides = {code: x for code, x in known.items() if x in (EARLIER, BETWEEN)}
        known = dict.fromkeys(present, CENSORED) | sides
        known |= dict.fromkeys(map(code_of, failure_codes), FAILURE)
    elif (said := legend(column, sense)) or sense == "surpyval":
        known |= said
    elif column.key in _R_NAMES and "2" in present and present <= {"1", "2"} | MISSING:
        known = {"1": CENSORED, "2": FAILURE}  # under a name such as "death", 2 may be a count
    elif sense != "censor":
        answers = _answers(sense)
        known = answers | {"f": answers["false"]} | known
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
    name = column.key if _CODE.search(column.name) else column.name  # a legend says more
    censored = EARLIER if LEFT_CENSORING.search(name) else CENSORED
    return {cell: censored if known[x] == CENSORED else known[x] for cell, x in codes.items()}


def _answers(sense: str) -> dict[str, str]:
    """What yes and no mean in a column of this sense."""
    yes, no = (FAILURE, CENSORED) if sense == "status" else (CENSORED, FAILURE)
    return dict.fromkeys(_YES, yes) | dict.fromkeys(_NO, no)


def legend(column: SourceColumn, sense: str) -> dict[str, str]:
    """The codes as a header such as "status (0 = failed)" explains them, or a line above it."""
    present = {code_of(cell) for cell in set(column.cells)} - MISSING
    for text in (column.name, *column.remarks):
        pieces = _CODE.split(re.split(r"[(\[]", text, maxsplit=1)[-1])
        codes, phrases = pieces[1::2], pieces[::2]
        phrases = phrases[1:] if re.search(r"[^\W\d]", phrases[-1]) else phrases[:-1]
        said = {code: _meaning(x, sense) for code, x in zip(codes, phrases, strict=True)}
        found = {code: meaning for code, meaning in said.items() if meaning}
        if text != column.name and not (len({*found.values()}) > 1 and found.keys() >= present):
            continue  # a title such as "Test 1: failures"
        if len(found) == 1 and not _DEFINES.search(text):
            continue  # "type 1 failure"
        if len(found) == 1 and len(others := present - found.keys()) == 1:
            found[others.pop()] = CENSORED if FAILURE in found.values() else FAILURE
        if found:
            return found
    return {}


def _meaning(phrase: str, sense: str) -> str | None:
    """None unless every word is understood: "no longer working" is not "no"."""
    words = [word for word in re.findall(r"[^\W\d_]+", phrase.casefold()) if word not in _FILLERS]
    if len(words) == 2 and words[0] in ("no", "not", "non"):
        return {FAILURE: CENSORED, CENSORED: FAILURE}.get(_WORDS.get(words[1], ""))
    return (_WORDS | _answers(sense)).get(" ".join(words))


def speaks_for_itself(column: SourceColumn) -> bool:
    """Whether it holds nothing but the usual words for failed and for censored units."""
    codes, known = set(map(code_of, set(column.cells))), _WORDS | {"f": FAILURE}
    return set(map(known.get, codes)) == {FAILURE, CENSORED} and "d" not in codes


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
