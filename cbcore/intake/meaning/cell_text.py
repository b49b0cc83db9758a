"""What the text of one cell means."""

import re

from cbcore.numerals import LONGEST, number
from cbcore.text import folded

# These say that a count is unknown. A blank or a dash may only mean that there was nothing to write.
LOST = (
    "missing",
    "lost",
    "perdida",
    "perdido",
    "perdu",
    "perdue",
    "verloren",
    "faltante",
    "manquant",
    "fehlt",
    "fehlend",
)
_MISSING = {
    *("", ".", "..", "...", "-", "--", "–", "—", "?", "*", "na", "n/a", "n.a.", "#n/a", "#n/d", "#nv", "<na>"),
    *("nan", "np.nan", "null", "nd", "n.d.", "n/d", "s/d", "k.a."),
    *LOST,
}
_YES = {"yes", "y", "true", "t", "sim", "s", "si", "oui", "ja", "j", "wahr", "vrai", "verdadeiro", "verdadero"}
_NO = {"no", "n", "false", "f", "nao", "non", "nein", "falsch", "faux", "falso"}
# Words for the two outcomes. The first counts as the success, unless the column is named for the second.
STATES = {"present": "absent", "diseased": "healthy", "alive": "dead", "germinated": "ungerminated"}
_ANSWERS = dict.fromkeys({*_YES, *STATES}, 1.0) | dict.fromkeys({*_NO, *STATES.values()}, 0.0)

_FRACTION = re.compile(r"(.+?)(?: ?[/⁄] ?| (?:out of|of|de|sur|von) )(.+)")
FIRST_YEAR, LAST_YEAR = 1900, 2100
BELOW_YEARS = 1000  # a number that cannot be a year written in full
LEAST_FOR_PATTERN = 6  # rows; fewer may rise, repeat or stay below a neighbour by chance


def is_missing(text: str) -> bool:
    return text.casefold() in _MISSING


def answer(text: str) -> float | None:
    """1 for yes, 0 for no."""
    return _ANSWERS.get(folded(text[:LONGEST]))


def fraction_parts(text: str) -> tuple[str, str] | None:
    """The two numbers of '4/6'."""
    match = _FRACTION.fullmatch(text.lstrip("'")) if len(text) <= LONGEST else None
    return (match[1], match[2]) if match and number(match[1]) is not None and number(match[2]) is not None else None


def is_numeric(text: str) -> bool:
    """A number, a percentage or a fraction: valid as a count or not, it is data and not a name."""
    return number(text.removesuffix("%").rstrip()) is not None or fraction_parts(text) is not None


def is_value(text: str) -> bool:
    return is_numeric(text) or answer(text) is not None


def is_word(text: str) -> bool:
    """Text that is neither a value, nor a missing one, nor a mistyped number such as 4o or l2."""
    letters, digits = sum(map(str.isalpha, text[:LONGEST])), sum(map(str.isdigit, text[:LONGEST]))
    mistyped = digits > 0 and letters <= 2 and (not text[0].isalpha() or text[0] in "lIoO")
    return not (mistyped or is_missing(text) or is_numeric(text))


def opens_remark(text: str) -> bool:
    starts = r"#|\*.|(notes?|notas?|obs\w*|sources?|fonte|fuente|quelle|remarques?|anmerkung\w*|hinweis)\b"
    return bool(re.match(starts, text, re.IGNORECASE)) or (is_word(text) and (":" in text or "=" in text))


def is_prose(text: str) -> bool:
    """A remark, as opposed to a label or a value."""
    words = sum(any(map(str.isalpha, word)) for word in text[:300].split())
    return opens_remark(text) or (is_word(text) and words >= 2)
