"""What the text of one cell means."""

import re
import unicodedata

_MISSING = {
    *("", ".", "..", "...", "-", "--", "–", "—", "?", "*", "na", "n/a", "n.a.", "#n/a", "#n/d", "#nv", "<na>"),
    *("nan", "np.nan", "null", "nd", "n.d.", "n/d", "s/d", "k.a.", "missing", "lost", "perdida", "perdido"),
    *("faltante", "manquant", "fehlt", "fehlend"),
}
_YES = {"yes", "y", "true", "t", "sim", "s", "si", "oui", "ja", "j", "wahr", "vrai", "verdadeiro", "verdadero"}
_NO = {"no", "n", "false", "f", "nao", "non", "nein", "falsch", "faux", "falso"}
# Words for the two outcomes. The first counts as the success, unless the column is named for the second.
STATES = {"present": "absent", "diseased": "healthy", "alive": "dead", "germinated": "ungerminated"}
_ANSWERS = dict.fromkeys({*_YES, *STATES}, 1.0) | dict.fromkeys({*_NO, *STATES.values()}, 0.0)

_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,3})?")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([., '’_])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_FRACTION = re.compile(r"(.+?)(?: ?[/⁄] ?| (?:out of|of|de|sur|von) )(.+)")
_WRAPPED = re.compile(r"""=?"(.*)"|'(.*?)'?|(\d+)L""")
_LONGEST = 60


def folded(text: str) -> str:
    """Lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def is_missing(text: str) -> bool:
    return text.casefold() in _MISSING


def answer(text: str) -> float | None:
    """1 for yes, 0 for no."""
    return _ANSWERS.get(folded(text[:_LONGEST]))


def number(text: str, decimal: str = ".") -> float | None:
    """The number that a cell spells. `decimal` only settles forms like 1.200, which can be read either way."""
    if len(text) > _LONGEST:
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


def fraction_parts(text: str) -> tuple[str, str] | None:
    """The two numbers of '4/6'."""
    match = _FRACTION.fullmatch(text.lstrip("'")) if len(text) <= _LONGEST else None
    return (match[1], match[2]) if match and number(match[1]) is not None and number(match[2]) is not None else None


def is_numeric(text: str) -> bool:
    """A number, a percentage or a fraction: valid as a count or not, it is data and not a name."""
    return number(text.removesuffix("%").rstrip()) is not None or fraction_parts(text) is not None


def is_value(text: str) -> bool:
    return is_numeric(text) or answer(text) is not None


def is_word(text: str) -> bool:
    """Text that is neither a value, nor a missing one, nor a mistyped number such as 4o or l2."""
    letters, digits = sum(map(str.isalpha, text[:_LONGEST])), sum(map(str.isdigit, text[:_LONGEST]))
    mistyped = digits > 0 and letters <= 2 and (not text[0].isalpha() or text[0] in "lIoO")
    return not (mistyped or is_missing(text) or is_numeric(text))


def is_prose(text: str) -> bool:
    """A remark, as opposed to a label or a value."""
    starts = r"#|\*.|(notes?|notas?|obs\w*|sources?|fonte|fuente|quelle|remarques?|anmerkung\w*|hinweis)\b"
    words = sum(any(map(str.isalpha, word)) for word in text[:300].split())
    return bool(re.match(starts, text, re.IGNORECASE)) or (is_word(text) and (words >= 2 or ":" in text or "=" in text))
