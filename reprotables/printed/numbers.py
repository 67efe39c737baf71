"""The numbers in a field of a printed table, with their digits as printed."""

import re
from collections.abc import Iterable

from reprotables.files.numerals import DecimalMark, with_point

MISSING = ""
"""Stands for a dash, or for anything else that holds a cell's place and is no number."""
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_POWER = re.compile(
    r"(?<=\d) ?(?:[×x*·] ?10 ?(?:\^ ?\(?(?P<raised>[-−–+]? ?\d+)\)?|(?P<small>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
    r"|(?P<flat>[-−–+]\d+|(?<=0)\d{1,2}))|[eE] ?(?P<letter>[-−–+] ?\d+|(?<=\d[eE])\d+))(?![.\d])"
)
_MARK = re.compile(r"(?<=[\d)\]af∞])(?:[*†‡§¶‖%ᵃᵇᶜᵈ⁰¹²³⁴⁵⁶⁷⁸⁹]+|\^\d|(?<=\d)[a-d])(?![\w.(])")
_NO_NUMBER = re.compile(r"[-–—−‐]+|n/?a|nan|[-−]?(?:inf|∞)|[<>≤≥][\d.,]+|\.{2,}|…", re.IGNORECASE)
_DIGITS = re.compile(r"[-+]?[\d.,]*\d(?:e[-+]\d{2,3})?")


def tightened(text: str) -> str:
    """With no space inside a number or a setting: "− 1.2 × 10⁻³" is -1.2e-03, "n = 5" is n=5."""

    def exponent(match: re.Match[str]) -> str:
        digits = next(filter(None, match.groups())).translate(_SUPERSCRIPTS)
        return f"e{int(re.sub('[−–]', '-', digits).replace(' ', '')[:6]):+03d}"

    text = re.sub(r"(?:− ?|(?<![\d)])[–‐‑])(?=[.\d])", "-", _POWER.sub(exponent, text))
    return re.sub(r" ?= ?", "=", re.sub(r"([<>≤≥]) (?=[.\d])", r"\1", text))


def words_of(line: str) -> list[str]:
    """Split at spaces, but not inside brackets."""
    return re.findall(r"(?:[^\s(\[]|\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]|[(\[])+", line)


def decimal_mark(fields: Iterable[str]) -> DecimalMark:
    """A comma, if the table has digits around commas and hardly any around points."""
    text = " ".join(re.sub(r"\S*=\S*", "", field) for field in fields)
    commas, points = (len(re.findall(rf"\d[{mark}]\d", text)) for mark in ",.")
    return "," if commas > 4 * points and re.search(r"\b0,\d|\d,\d{4}", text) else "."


def numbers_in(field: str, mark: DecimalMark) -> list[str] | None:
    """Each with a decimal point, or MISSING. None if the field holds anything else."""
    bare = re.sub(r"[()\[\];]|, ", " ", _MARK.sub("", field) + " ")
    if mark == "." and re.search(r"[(\[].*,|\..*,|^0,", field):  # else a comma groups thousands
        bare = bare.replace(",", " ")
    found = []
    for piece in bare.split():
        if _NO_NUMBER.fullmatch(piece):
            found.append(MISSING)
        elif _DIGITS.fullmatch(piece) and (text := with_point(piece, mark)):
            found.append(text.removeprefix("+"))
        else:
            return None
    return found
