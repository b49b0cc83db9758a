"""Numbers as people write them: with either decimal mark, and with or without thousands."""

import re
import unicodedata

_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,3})?")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([., '’_])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_WRAPPED = re.compile(r"""=?"(.*)"|'(.*?)'?|(\d+)L""")
LONGEST = 60


def number(text: str, decimal: str = ".") -> float | None:
    """The number that a cell spells. `decimal` only settles forms like 1.200, which can be read either way."""
    if len(text) > LONGEST:
        return None
    if not text.isascii():
        # NFKC turns wide digits and hard spaces into plain ones, but would also turn a footnote's 4² into 42.
        if any(char.isnumeric() and not char.isdecimal() for char in text):
            return None
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("\u200b", "")
    if wrapped := _WRAPPED.fullmatch(text):
        text = wrapped[wrapped.lastindex or 0]
    grouped = _GROUPED.fullmatch(text)
    if grouped and doubtful_mark(text) != decimal:
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    return float(text.replace(",", ".")) if _PLAIN.fullmatch(text) else None


def doubtful_mark(text: str) -> str | None:
    """The point or comma of a number like 1.200, where it may mark decimals or thousands."""
    match = _EITHER.fullmatch(text.strip("'\"="))
    return match[1] if match else None


def decimal_mark(text: str) -> str | None:
    """The decimal mark of a number that leaves no doubt about it."""
    marks = re.findall("[.,]", text)
    if not marks or doubtful_mark(text) or number(text) is None:
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]
