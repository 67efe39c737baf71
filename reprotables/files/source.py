"""From a path or standard input to bytes, and from bytes to lines of text."""

import codecs
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from reprotables.errors import InputError

MAX_BYTES = 64 * 2**20
MAX_ROWS = 2_000_000

_MARKS = {  # UTF-32 first: its little-endian mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook: save it as .xlsx or CSV",
    b"%PDF-": "a PDF: paste its numbers into a text file",
    b"{\\rtf": "rich text: save it as plain text",
    b"\x1f\x8b": "compressed: unpack it first",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1256", "cp932", "gbk", "cp949"]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")


@contextmanager
def naming(source: str | Path) -> Iterator[None]:
    """Put the file's name in front of any complaint about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{'standard input' if source == '-' else source}: {error}") from None


def read_bytes(source: str | Path) -> bytes:
    try:
        if source == "-":
            content = sys.stdin.buffer.read(MAX_BYTES + 1)
        elif Path(source).is_dir():
            raise InputError("this is a folder, not a file")
        else:
            with Path(source).open("rb") as file:
                content = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror or error}") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_BYTES // 2**20} MB")
    for signature, advice in _FOREIGN.items():
        if content.startswith(signature):
            raise InputError(f"the file is {advice}")
    return content


def check_row_count(rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"the file has more than the limit of {MAX_ROWS:,} rows or times")


def text_lines(content: bytes) -> list[str]:
    """The lines as an editor would number them, whatever the encoding and the line ends."""
    text = _decode(content).rstrip("\x1a")  # the end-of-file mark of DOS
    if _CONTROL.search(text):
        raise InputError("the file is binary, not text: save it as CSV or .xlsx")
    for line_end in ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029"):
        text = text.replace(line_end, "\n")
    check_row_count(text.count("\n") - 1)
    return _INVISIBLE.sub("", text).split("\n")


def _decode(content: bytes) -> str:
    if encoding := _wide_encoding(content):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            raise InputError("the file is binary, or damaged text: save it as UTF-8") from None
    content = content.removeprefix(codecs.BOM_UTF8)
    text = content.decode(errors="replace")
    # Text in a code page is almost never valid UTF-8, so a few bad bytes are only strays.
    bad = text.count("\ufffd")
    if not bad or len(text) - len(text.encode("ascii", errors="ignore")) > 3 * bad:
        return text
    return content.decode(_code_page(content), errors="replace")


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows itself by the zero byte beside each digit.
    start = content[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(content: bytes) -> str:
    """Code pages agree on digits and column names, so a wrong choice can only garble a remark."""
    from charset_normalizer import from_bytes

    # Accents among plain letters fit many code pages; the Western one is by far the commonest.
    words = re.findall(rb"[\x80-\xff][\x40-\xff]*", content[: 2**20])
    if not any(re.search(rb"[\x80-\xff]{3}", word) for word in words):
        return "cp1252"
    best = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
