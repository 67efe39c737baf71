"""The numbers in a field of a printed table, with their digits as printed."""

import re
from collections.abc import Iterable

from reprotables.files.numerals import DecimalMark, with_point

MISSING = ""
"""Stands for a dash, or for anything else that holds a cell's place and is no number."""
_ALONE = "⟨"
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_POWER = re.compile(
    r"(?<=\d) ?(?:[×x*·] ?10 ?(?:\^ ?(?P<raised>[-−–+]? ?\d+)|\^ ?\((?P<held>[-−–+]? ?\d+)\)"
    r"|(?P<small>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
    r"|(?P<flat>[-−–+]\d+|(?<=0)\d{1,2}))|[eE] ?(?P<letter>[-−–+] ?\d+|(?<=\d[eE])\d+))(?![.\d])"
)
_MARK = re.compile(r"(?<=[\d)\]af∞–])(?:[*∗◊†‡§¶‖%ᵃᵇᶜᵈ⁰¹²³⁴⁵⁶⁷⁸⁹]+|\^\d|(?<=\d)[a-d])(?![\w.(])")
_NO_NUMBER = re.compile(r"[-–—−‐]+|n/?a|nan|[-−]?(?:inf|∞)|[<>≤≥][\d.,]+|\.{2,}|…", re.IGNORECASE)
_DIGITS = re.compile(r"[-+]?[\d.,]*\d(?:e[-+]\d{2,3})?")


class Bracketed(str):
    """A number that stands alone in round brackets."""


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
    commas, points = (len(re.findall(mark, text)) for mark in (r"\d,\d", r"\.\d"))
    return "," if commas > 4 * points and re.search(r"\b0,\d|\d,\d{4}", text) else "."


def numbers_in(field: str, mark: DecimalMark) -> list[str] | None:
    """Each with a decimal point, or MISSING. None if the field holds anything else."""
    if re.search(r", ?(?:\.\.\.|…) ?,", field):  # a scheme, as (10, 0, …, 0)
        return None
    alone = r"\(([^()\s;,]+)\)" if mark == "." else r"\(([^()\s;]+)\)"
    bare = re.sub(alone, rf" {_ALONE}\1 ", _MARK.sub("", field))
    bare = re.sub(r"[()\[\];±]|, ", " ", bare + " ")
    if mark == "." and re.search(r"[(\[].*,|\..*,|^0,", field):  # else a comma groups thousands
        bare = bare.replace(",", " ")
    found = []
    for word in bare.split():
        piece, kind = word.removeprefix(_ALONE), Bracketed if word[0] == _ALONE else str
        if _NO_NUMBER.fullmatch(piece):
            found.append(MISSING)
        elif _DIGITS.fullmatch(piece) and (text := with_point(piece, mark)):
            found.append(kind(text.removeprefix("+")))
        else:
            return None
    return found
