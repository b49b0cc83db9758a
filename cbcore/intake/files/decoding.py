"""Bytes to text, or the reason why they are not a text table."""

import codecs
import re

import numpy as np

from cbcore.errors import DataError

_REMEDY = "Give the counts as a CSV, text or spreadsheet file."
_SIGNATURES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"II*\x00": "a picture",
    b"MM\x00*": "a picture",
    b"RIFF": "a picture or recording",
    b"\x1f\x8b": "a compressed archive",
    b"7z\xbc\xaf": "a compressed archive",
    b"Rar!": "a compressed archive",
    b"{\\rtf": "a word-processor document",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b]")
_MARKUP = re.compile(r"""\s*(<(\?xml|!doctype|html|table|svg)|(\[\s*)?\{\s*["'])""", re.IGNORECASE)
_SNIFF = 1 << 16


def decode(data: bytes) -> tuple[str, tuple[str, ...]]:
    """The text, and a note if its encoding had to be guessed."""
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise DataError(f"This is {kind}, not a table. {_REMEDY}")
    if wide := _wide_encoding(data[:_SNIFF]):
        try:
            return data.decode(wide), ()
        except UnicodeError:
            raise DataError(f"This is not a table: it is damaged {wide.upper()} text, or not text. {_REMEDY}") from None
    data = _without_returns(data)
    try:
        return data.decode(), ()
    except UnicodeError:
        pass
    # Western words have an accent here and there; Cyrillic words are all high bytes.
    page = "1251" if re.search(rb"[\xc0-\xff]{4}", data[:_SNIFF]) else "1252"
    note = f"The file is not UTF-8, so it was read as Windows-{page}. If names look wrong, save it as UTF-8."
    # Bytes that the code page lacks keep their own number, so that different labels stay different.
    letters = "".join(bytes([byte]).decode(f"cp{page}", "ignore") or chr(byte) for byte in range(256))
    return codecs.charmap_decode(data, "strict", letters)[0], (note,)


def plain_lines(text: str) -> str:
    """Text with one kind of line end and no file markers. Refuses what is not a table at a glance."""
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if _CONTROL.search(text, 0, _SNIFF) or "\x00" in text:
        raise DataError(f"This is not a table: it holds bytes that are not text. {_REMEDY}")
    if _MARKUP.match(text, 0, _SNIFF):
        raise DataError(f"This is a web page, XML or JSON, not a table. {_REMEDY}")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise DataError("There are no data: the file or text is empty.")
    return text


def count_lines(data: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


def _without_returns(data: bytes) -> bytes:
    """A short cut for large Windows files: their line ends are far quicker to change as bytes than as text."""
    if b"\r" not in data or data.endswith(b"\r"):
        return data
    codes = np.frombuffer(data, np.uint8)
    return data if ((codes[:-1] == ord("\r")) & (codes[1:] != ord("\n"))).any() else data.translate(None, b"\r")


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
