"""Numbers and names as they appear in sentences, so that every output rounds them alike."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from os.path import commonprefix

NOT_AVAILABLE = "–"
# Where p and ρ stand alone side by side, they are too alike to tell apart.
SYMBOLS = {"p": "p", "rho": "ρ (rho)"}
_CELL_START = r'(?:^|[,;\t\r\n])[ "]*+'
_FORMULA_SIGN = r"[=+\-@＝＋－＠]"
_LONGEST_QUOTE, _KEPT_END = 60, 20
_WRITTEN_NUMBER = r"(?<![\w.])\d+(?:,\d{3})*(?:\.\d+)?(?!\.?\d)"  # but not a version, such as 0.3.0
_ROUNDING = 1e-9  # a share this near 0 or 1 differs from it only by the error of arithmetic or of a search
_HALF_UP = 1e-12  # so that 92.5% reads 93%, as in a spreadsheet


@dataclass(frozen=True)
class Words:
    """What the units, trials and successes of a data set are called. Sentences leave out the last two if unknown."""

    unit: str = "unit"
    trial: str = "individual"
    outcome: str = ""
    whole: str = "replicate"  # what the units make up, if they are subsamples

    @property
    def units(self) -> str:
        return plural(self.unit)

    @property
    def trials(self) -> str:
        return plural(self.trial)

    @property
    def plot(self) -> str:
        """What one replicate is called."""
        return self.whole if self.unit == Words.unit else self.unit

    @property
    def plots(self) -> str:
        return plural(self.plot)

    def of_trials(self, amount: str, is_one: bool = False) -> str:
        """As in "50 seeds", or "50" where the file has no noun for them."""
        return amount if self.trial == Words.trial else f"{amount} {self.trial if is_one else self.trials}"

    def tally(self, y: int, n: int) -> str:
        """As in "32 of 80 seeds germinated"."""
        return f"{y:,} of {self.of_trials(f'{n:,}', n == 1)} {self.outcome}".rstrip()

    def put_into(self, sentence: str) -> str:
        """For a sentence of our own about units. It must hold none of a user's text."""
        return re.sub(r"\bunit(s?)\b", lambda found: self.units if found[1] else self.unit, sentence)

    def pooled(self) -> "Words":
        """For sums of units, which the units' name no longer fits."""
        return Words(self.whole, self.trial, self.outcome)


def plural(noun: str) -> str:
    return {"leaf": "leaves", "larva": "larvae", "variety": "varieties", "entry": "entries"}.get(
        noun, noun + ("es" if noun.endswith(("sh", "x")) else "s")
    )


def capitalised(phrase: str) -> str:
    """With its other capitals kept."""
    return phrase[:1].upper() + phrase[1:]


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun if number == 1 else plural(noun)}"


def printable(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)


def folded(text: str) -> str:
    """Lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words_of(name: str) -> list[str]:
    """Folded, and cut where a capital follows a small letter too."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200].replace("°", "o"))
    return re.findall(r"[^\W\d_]+|%", folded(spaced))


def has_word(patterns: str, name: str) -> bool:
    """Whether a whole word of the name matches one of the patterns, which blanks separate."""
    pattern = re.compile("|".join(patterns.split()))
    return any(map(pattern.fullmatch, words_of(name)))


def guarded(label: str) -> str:
    """An apostrophe keeps a label from running as a formula, also where another locale splits it into cells."""
    return re.sub(f"({_CELL_START})(?='*+{_FORMULA_SIGN})", r"\1'", label)


def is_plain_number(label: str) -> bool:
    """No formula, so it needs no apostrophe, which would keep it from being read as a number."""
    return re.fullmatch(r"-?[0-9]+([.,][0-9]+)?([eE][-+]?[0-9]+)?", label) is not None


def unguarded(label: str) -> str:
    return re.sub(f"({_CELL_START})'(?='*+{_FORMULA_SIGN})", r"\1", label)


def quoted(text: str) -> str:
    """A user's text inside a one-line message."""
    if len(text) > _LONGEST_QUOTE:  # long names often differ only at the end
        text = f"{text[: _LONGEST_QUOTE - _KEPT_END]}…{text[-_KEPT_END:]}"
    return f"'{printable(text)}'"


def shortened(labels: Sequence[str], most: int) -> list[str]:
    """Each cut to about `most` letters. Those that would then read alike keep the part in which they differ."""

    def cut(label: str, length: int) -> str:
        return label if len(label) <= length else label[: length - 1] + "…"

    alike = defaultdict(set)
    for label in labels:
        alike[cut(label, most)].add(label)
    found: dict[str, str] = {}
    for short, twins in alike.items():
        shared, head = commonprefix(list(twins)), most // 2  # noqa: RUF071
        # From the start of the word in which they part, if that is near.
        start = max(shared.rfind(" ") + 1, len(shared) - head // 2, head)
        own = {label: f"{label[:head]}…{cut(label[start:], most - head)}" for label in twins}
        found |= own if len(twins) > 1 else dict.fromkeys(twins, short)
    times = Counter(found.values())
    return [found[label] if times[found[label]] == 1 else label for label in labels]


def with_decimal_commas(sentence: str, kept: Iterable[str] = ()) -> str:
    """Thousands are then set off by a space. What is quoted stays as it is, and so does each label that is `kept`."""
    labels = sorted((one for one in kept if re.search(r"\d[.,]\d", one) and not is_plain_number(one)), key=len)
    patterns = [*map(re.escape, reversed(labels)), r"(?<!\w)'[^']*'(?!\w)", f"(?P<number>{_WRITTEN_NUMBER})"]
    swapped = str.maketrans({",": "\u00a0", ".": ","})
    return re.sub("|".join(patterns), lambda one: one[0].translate(swapped) if one["number"] else one[0], sentence)


def listed(items: Iterable[str], most: int = 8, total: int | None = None, last: str = "and") -> str:
    """'a, b and c', or 'a, b and 5 more' where `total` or the list exceeds `most`."""
    items = list(items)
    if (rest := (total or len(items)) - most) > 0:
        items = [*items[:most], f"{rest:,} more"]
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def at_most(number: int, sentences: Iterable[str | None]) -> list[str]:
    """Any beyond that number become clauses of the last."""
    found = list(filter(None, sentences))
    while len(found) > number:
        last = found.pop()
        found[-1] = f"{found[-1].removesuffix('.')}; {last[0].lower()}{last[1:]}"
    return found


def share(value: float, places: int = 3) -> str:
    """A number from 0 to 1, with more places only where it would otherwise round to 0 or 1."""
    if math.isnan(value):
        return NOT_AVAILABLE
    value = _snapped(value)
    return f"{value:.0f}" if value in (0, 1) else f"{value:.{_places(value, places)}f}"


def percent(value: float, places: int = 0) -> str:
    if math.isnan(value):
        return NOT_AVAILABLE
    value = _snapped(value)
    return f"{100 * value + _HALF_UP:.{0 if value in (0, 1) else _places(value, places + 2) - 2}f}%"


def tenths(value: float) -> str:
    """A share as a percentage with exactly one decimal and no sign, so that a column of them lines up."""
    return NOT_AVAILABLE if math.isnan(value) else f"{100 * value + _HALF_UP:.1f}"


def chance(value: float) -> str:
    """A probability, for which more than one decimal of a percentage would be spurious."""
    return "< 0.1%" if 0 < value < 0.001 else "> 99.9%" if 0.999 < value < 1 else percent(value, 1)


def span(interval: tuple[float, float], places: int = 3) -> str:
    low, high = interval
    places = _telling_apart(low, high, places)
    return NOT_AVAILABLE if math.isnan(low) else f"{share(low, places)} to {share(high, places)}"


def percent_span(interval: tuple[float, float]) -> str:
    low, high = interval
    places = _telling_apart(low, high, 2) - 2
    return NOT_AVAILABLE if math.isnan(low) else f"{percent(low, places)} to {percent(high, places)}"


def percent_within(value: float, interval: tuple[float, float]) -> str:
    """An estimate, to as many places as its interval shows."""
    return percent(value, _telling_apart(*interval, 2) - 2)


def share_within(value: float, interval: tuple[float, float], places: int = 3) -> str:
    return share(value, _telling_apart(*interval, places))


def number(value: float, places: int = 2) -> str:
    if not math.isfinite(value):
        return NOT_AVAILABLE
    return f"{round(value * (1 + _HALF_UP / 100), places) + 0.0:,.{places}f}".replace("-", "−")


def places_for(step: float) -> int:
    """The decimals that show a change of this size."""
    return min(max(math.ceil(-math.log10(step)), 0), 6) if 0 < step < math.inf else 2


def significant(value: float) -> str:
    """To three figures, for amounts of any size."""
    if not math.isfinite(value):
        return NOT_AVAILABLE
    rounded = float(f"{value:.3g}")
    return (f"{rounded:,.0f}" if 1000 <= abs(rounded) < 1e9 else f"{rounded:g}").replace("-", "−")


def significant_span(interval: tuple[float, float]) -> str:
    low, high = interval
    if high == math.inf:
        return f"{significant(low)} or more" if low and low > -math.inf else "without ends"
    if low == -math.inf:
        return f"{significant(high)} or less"
    return NOT_AVAILABLE if math.isnan(low) else f"{significant(low)} to {significant(high)}"


def p_value(value: float) -> str:
    """With a capital P, since p is a parameter here."""
    if math.isnan(value):
        return NOT_AVAILABLE
    return "P < 0.001" if value < 0.001 else f"P = {value:.{3 if value < 0.1 else 2}f}"


def level(value: float) -> str:
    return f"{100 * value:g}%"


def _snapped(value: float) -> float:
    return 0.0 if abs(value) < _ROUNDING else 1.0 if abs(1 - value) < _ROUNDING else value


def _places(value: float, places: int) -> int:
    gap = min(value, 1 - value)
    return max(places, min(12, math.ceil(-math.log10(gap)) + 1)) if 0 < gap < 10**-places else places


def _telling_apart(low: float, high: float, places: int) -> int:
    """Enough places to show an interval's width, and that neither end is 0 or 1."""
    low, high = _snapped(low), _snapped(high)
    if not high - low > _ROUNDING:
        return places
    near_end = any(0 < gap < 10**-places for gap in (low, 1 - high))
    return max(places + near_end, min(10, math.ceil(-math.log10((high - low) / 2))))
