"""Any text as LaTeX that pdflatex sets in its default fonts, and how wide it comes out."""

import re
import unicodedata
from functools import cache

from reprotables.report.entries import Entry

NARROWEST = 10.0
"""The least width of wrapped text, in ems. A word that is wider may be broken anywhere."""
_GREEK_NAMES = (
    "alpha beta gamma delta varepsilon epsilon zeta eta theta vartheta iota kappa lambda mu mu nu "
    "xi pi rho sigma varsigma tau upsilon varphi phi chi psi omega "
    "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_GREEK = "αβγδεϵζηθϑικλμµνξπρσςτυφϕχψωΓΔΘΛΞΠΣΥΦΨΩ"
_MATH = {
    **{char: f"\\{name}" for char, name in zip(_GREEK, _GREEK_NAMES.split(), strict=True)},
    **{char: f"^{digit}" for digit, char in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{char: f"_{digit}" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    "<": "<", ">": ">", "|": "|", "−": "-", "⁻": "^-", "′": "'", "°": r"^\circ",
    "\\": r"\backslash", "~": r"\sim", "∼": r"\sim", "$": r"\mathdollar", "£": r"\mathsterling",
    "≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "±": r"\pm", "×": r"\times",
    "·": r"\cdot", "÷": r"\div", "∞": r"\infty", "√": r"\surd", "→": r"\to", "∈": r"\in",
    "∝": r"\propto", "∂": r"\partial", "∑": r"\Sigma", "∏": r"\Pi", "ℓ": r"\ell",
    "†": r"\dagger", "‡": r"\ddagger", "§": r"\mathsection", "¶": r"\mathparagraph",
    "‖": r"\|", "∗": r"\ast", "◊": r"\diamond",
}  # fmt: skip
_TEXT = {
    **{char: f"${name}$" for char, name in _MATH.items()},
    **{char: f"\\{char}" for char in "&%#_{}"},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    "^": r"\^{}", "`": r"\`{}", '"': r'\texttt{"}', "–": "{--}", "—": "{---}", "…": r"\ldots{}",
    "‘": "{`}", "’": "{'}", "“": "{``}", "”": "{''}", "ß": r"{\ss}", "æ": r"{\ae}", "Æ": r"{\AE}",
    "œ": r"{\oe}", "Œ": r"{\OE}", "ø": r"{\o}", "Ø": r"{\O}", "ł": r"{\l}", "Ł": r"{\L}",
    "ı": r"{\i}",
}  # fmt: skip
_ACCENTS = {
    "\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u",
    "\u0307": ".", "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0327": "c",
}  # fmt: skip
_MATH_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar"}
_CHARACTER = re.compile(r".[\u0300-\u036f]*")
_WIDTHS = {
    char: ems
    for ems, chars in {
        0.28: ".,:;'![]il|", 0.34: " -fj", 0.40: "()Irst", 0.45: "cez", 0.5: "0123456789*/ago{}$",
        0.56: "bdhknpquvxyJS", 0.69: "EFLPZαβγδθϑλ", 0.84: "m%", 1.17: "MW—…ÆŒ∞→",
    }.items()
    for char in chars
}  # fmt: skip


@cache
def _character(cluster: str) -> str:
    """A letter with its accents. One that the fonts lack is named by its code point."""
    if cluster in _TEXT:
        return _TEXT[cluster]
    if " " <= cluster <= "~" and len(cluster) == 1:
        return cluster
    base, *accents = list(unicodedata.normalize("NFD", cluster))
    if base.isascii() and base.isalpha() and all(accent in _ACCENTS for accent in accents):
        for accent in accents:
            base = f"\\{_ACCENTS[accent]}{{{base}}}"
        return base
    if base in _GREEK and len(accents) == 1 and accents[0] in _MATH_ACCENTS:
        return f"$\\{_MATH_ACCENTS[accents[0]]}{{{_MATH[base]}}}$"
    return "".join(f"(U+{ord(char):04X})" for char in cluster)


def _word(word: str) -> str:
    between = r"\allowbreak{}" if width(word) > NARROWEST else ""
    pieces = list(map(_character, _CHARACTER.findall(word)))
    # Two hyphens or two apostrophes would be joined into another character.
    return between.join(
        piece + "{}" * (piece in "-'" and piece == following)
        for piece, following in zip(pieces, [*pieces[1:], ""], strict=True)
    )


def escape(text: str) -> str:
    text = re.sub(r"(?<![^\s(\[=,])-(?=\.?\d)", "−", text)
    escaped = " ".join(map(_word, text.split()))
    # After \\ or a rule, a leading [, ( or * would be read as part of that command.
    return "{}" + escaped if escaped.startswith(("[", "*", "(")) else escaped


def number(entry: Entry) -> str:
    """A table's entry, with its mark hung outside the column so that the digits line up."""
    if entry.parts:  # the braces keep a leading [ from the line break before it
        return "{}" + entry.pattern.format(*(_digits(x.text) + _mark(x) for x in entry.parts))
    mark = _mark(entry)
    if entry.mcse:
        return f"{_digits(entry.text)}{mark} ({_digits(entry.mcse)})"
    return _digits(entry.text) + (f"\\rlap{{{mark}}}" if mark else "")


def _mark(entry: Entry) -> str:
    return f"$^{_MATH[entry.mark]}$" if entry.mark else ""


def _digits(text: str) -> str:
    if scientific := re.fullmatch(r"(-?[\d.]+)e([+-]\d+)", text):
        return f"${scientific[1]}{{\\times}}10^{{{int(scientific[2])}}}$"
    return escape(text.replace("-inf", "−∞").replace("inf", "∞"))


def width(text: str) -> float:
    """In ems of 10-point Computer Modern, erring on the wide side."""
    total = 0.0
    for cluster in _CHARACTER.findall(" ".join(text.split())):
        if _character(cluster).startswith("(U+"):
            total += 5.5 * len(cluster)
        else:
            total += _WIDTHS.get(cluster[0], 0.79)
    return total


def number_width(entry: Entry) -> float:
    text = str(entry) if entry.mcse else entry.text
    return width(text.replace("-", "−")) + 0.5 * text.count("e")
