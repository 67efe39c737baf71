"""From a pasted table in any format to lines of plain fields."""

import csv
import html
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from reprotables.files.cells import SourceRow, StoredNumber, bad_row
from reprotables.files.source import read_bytes, text_lines
from reprotables.files.workbook import is_workbook, workbook_rows
from reprotables.study.labels import GREEK

_SYMBOLS = {
    **GREEK,
    **{"varepsilon": "ε", "varphi": "φ", "times": "×", "cdot": "×", "infty": "∞", "pm": "±"},
    **{"textendash": "–", "textemdash": "—", "textminus": "−", "quad": " ", "qquad": " "},
}
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_OPTION = r"(?:\[[^\[\]]*\])?"
_UNPRINTED = re.compile(
    rf"\\(?:multirow\*?{_OPTION}{_GROUP}{_OPTION}(?:{_GROUP}|\*){_OPTION}"
    rf"|multicolumn{_GROUP}\s*{_GROUP}|parbox{_OPTION}{_GROUP}|rule{_OPTION}{_GROUP}{_GROUP}"
    rf"|begin\{{tabular[x*]\}}{_GROUP}{_GROUP}"
    rf"|begin\{{(?:tabular|longtable|array)\}}{_OPTION}\s*{_GROUP}"
    rf"|(?:[hv]?phantom|tnote|footnote|textsuperscript|label|begin|end|[hv]space\*?|cline|hhline"
    rf"|cite\w*{_OPTION}|(?:scale|raise|rotate)box{_OPTION}|(?:fontsize|resizebox){_GROUP}"
    rf"|noalign|(?:row|cell|text)?color{_OPTION}|cmidrule(?:\(\w*\))?){_GROUP}"
    rf"|(?:footnotemark|addlinespace|(?:top|mid|bottom)rule){_OPTION})"
)
_ROW_END = re.compile(r"\\\\\*?(?:\[-?[\d.]+ *[a-z]{2}\])?|\\tabularnewline|\\kill")
_LINE_OF_ITS_OWN = re.compile(r"\s*\\(?:begin|end|caption|label|centering|setlength|renewcommand)")
_HTML = re.compile(
    r"<sup>\s*[^\d<−-][^<]*</sup>|</?(?:b|i|u|em|strong|sub|span)\b[^<>]*>|\[\^\w+\]"
)
_RANK = re.compile(
    r"(\.\d+[$}]*)(?:\$?[_^]?(?:\\textsubscript)?\{(?:\\?[{(])?\d\d?(?:\\?[})])?\}"
    r"|<sub>\d\d?</sub>)(?![\d.])"
)
"""A rank or a footnote's number, set small after a value."""
_DECORATION = re.compile(
    r"[${}`\u02c6\u0300-\u036f]|\*\*|(?<![\w)])(?<!\d\\)\*(?=[-−\d(\[])|\\(?=\W|_)"
)
_LONGEST_LINE = 20_000


def read_lines(path: Path) -> list[SourceRow]:
    """A line with nothing to part its fields, as text copied from a PDF has, is one field."""
    if is_workbook(content := read_bytes(path)):
        rows = [
            SourceRow(number, [c.shown if isinstance(c, StoredNumber) else c for c in cells])
            for number, cells in workbook_rows(content, None)
        ]
    else:
        lines = text_lines(content)
        for number, line in enumerate(lines, 1):
            if len(line) > _LONGEST_LINE:
                raise bad_row(number, f"it is longer than {_LONGEST_LINE:,} characters")
        if any("&" in line for line in lines) and any(map(_ROW_END.search, lines)):
            rows = list(_latex_rows(lines))
        else:
            rows = _split(lines, path.suffix.lower() == ".csv")
    plain_rows = (SourceRow(number, list(map(plain, cells))) for number, cells in rows)
    return [row for row in plain_rows if any(row.cells) and not _is_rule(row)]


def _is_rule(row: SourceRow) -> bool:
    if len(row.cells) > 1 and set(row.cells) == {"---"}:
        return True
    return all(re.fullmatch(r"[-=_:+ ─]*", cell) for cell in row.cells) and any(
        re.search(r"[-=_─]{4}|:-|-:", cell) for cell in row.cells
    )


def _split(lines: list[str], is_csv: bool) -> list[SourceRow]:
    delimiter = "\t" if any("\t" in line.strip() for line in lines) else ""
    if is_csv and not delimiter:
        outside = [re.sub(r'"[^"]*"|\[[^\]]*\]|\([^)]*\)', "", line) for line in lines]
        commas, semicolons = (sum(mark in line for line in outside) for mark in ",;")
        delimiter = ";" if 2 * semicolons > commas else ","
    if not delimiter:
        return [SourceRow(number, _at_pipes(line)) for number, line in enumerate(lines, 1)]
    rows, last = [], 0
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            rows.append(SourceRow(last + 1, cells))
            last = reader.line_num
    except csv.Error as error:
        raise bad_row(last + 1, f"a quotation mark is unmatched ({error})") from None
    return rows


def _at_pipes(line: str) -> list[str]:
    if not re.search(r"^\s*\||\s\|\s|[-:\d]\|[-:.\d]", line):  # |Bias| is a heading
        return [line]
    return re.split(r"(?<!\\)\|", re.sub(r"^\s*\||(?<!\\)\|\s*$", "", line))


def _latex_rows(lines: list[str]) -> Iterator[SourceRow]:
    """A row may run over several lines, and is numbered by the first that holds any of it."""
    text, first = "", 0
    for number, line in enumerate([*lines, r"\end{}"], 1):
        line = re.sub(r"(?<!\\)%.*", "", line)
        if _LINE_OF_ITS_OWN.match(line) and "&" not in line:
            yield SourceRow(first, re.split(r"(?<!\\)&", text))
            yield SourceRow(number, [_ROW_END.sub("", line) if "caption" in line else ""])
            text = ""
            continue
        ends = [*_ROW_END.findall(line), None]
        for piece, end in zip(_ROW_END.split(line), ends, strict=True):
            first, text = first if plain(text) else number, f"{text} {piece}"
            if end and end != r"\kill":
                yield SourceRow(first, re.split(r"(?<!\\)&", text))
            text = "" if end else text


def plain(text: str) -> str:
    """Without LaTeX, HTML or Markdown."""
    text = _RANK.sub(r"\1", html.unescape(text)).replace("<sub>", " ")
    text = _HTML.sub("", text).replace("<sup>", "^").replace("</sup>", "")
    text = _UNPRINTED.sub("", re.sub(r"<br */?>", " ", text))
    text = re.sub(r"\^\s*(?:\{[^{}\d]*\}|\\[A-Za-z]+|\\\||[A-Za-z*])", "", text)  # footnote marks
    text = re.sub(r"\\[,!]|\\\(|\\\)", "", re.sub(r"\\[;: ]|~", " ", text))
    text = re.sub(r"\\([A-Za-z]+)(?:\*| (?=[\d.]))?", lambda name: _SYMBOLS.get(name[1], ""), text)
    text = re.sub(r"(?<=\d)\$*[{}][{}$]*(?=[\d.])", " ", text)  # so that no digits are joined
    text = re.sub("[\U0001d400-\U0001d7ff]", _upright, text)
    text = re.sub(r"(?<![\w).-])--(?=[$]?[.\d])", "−", text)
    text = _DECORATION.sub("", text)
    return " ".join(text.replace("_", " ").split())


def _upright(letter: re.Match[str]) -> str:
    """Formulae copied from a PDF have letters of their own. NFKC would also make ϑ a θ."""
    code = unicodedata.decomposition(letter[0]).rpartition(" ")[2]
    return chr(int(code, 16)) if code else letter[0]
