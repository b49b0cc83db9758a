"""The doses that a factor's labels stand for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from math import e, log

import numpy as np

from cbcore import numerals
from cbcore.design.controls import is_control_label
from cbcore.design.factor import Factor
from cbcore.errors import DataError
from cbcore.model.arrays import Floats
from cbcore.text import folded, quoted

LEAST_DOSES = 3  # other than 0: two fix a curve, and the third checks it
NO_LEVEL = "–"  # an untreated control's level of a factor that does not apply to it
DASHES = (NO_LEVEL, "-")
_DOSE = re.compile(r"(?P<number>[+\-−]?[\d.,][\d.,\s]*?(?:[eE][+-]?\d+)?)\s*(?P<unit>(?:[^\W\d]|%)[^=<>]{0,24})?")
_BRACKETED = re.compile(r"[(\[]([^)\]]{1,25})[)\]]")
_LOG = re.compile(r"(?<![a-z])(log|lg|ln|l(?=dose|conc))[ _.]?(10|2|e(?![a-z]))?(?=[^a-z]|dos|[ck]on[cz]|rate|$)")
_BASES = {"10": 10.0, "2": 2.0, "e": e}
_LARGEST_DOSE = 1e100


@dataclass(frozen=True)
class Logs:
    """A column that holds log(dose + added)."""

    base: float
    is_stated: bool  # or else the base is a guess
    added: float

    @classmethod
    def named(cls, heading: str) -> "Logs | None":
        match = _LOG.search(folded(heading))
        if match is None:
            return None
        stated = match[2] or {"ln": "e", "lg": "10"}.get(match[1])
        return cls(_BASES[stated or "10"], stated is not None, 1.0 if re.search(r"\+ ?1\b", heading) else 0.0)

    @property
    def kind(self) -> str:
        return "natural" if self.base == e else f"base-{self.base:g}"

    def dose(self, value: float) -> float | None:
        return self.base**value - self.added if abs(value) < log(_LARGEST_DOSE, self.base) else None

    def of(self, dose: float) -> float:
        return log(dose + self.added, self.base)


@dataclass(frozen=True, eq=False)
class Doses:
    name: str  # the factor's
    amounts: Mapping[str, float]  # by label
    unit: str
    logs: Logs | None = None  # if the labels are logs; the amounts never are

    def of(self, factor: Factor) -> Floats:
        return np.array([self.amounts[level] for level in factor.levels])[factor.codes]


def read_doses(factor: Factor, decimal: str | None = None) -> Doses:
    """Labels such as "0,5", "10 ppm" and "control". The unit is theirs, or the one in brackets in the name."""
    parts, logs = {}, Logs.named(factor.name)
    for label in factor.levels:
        if match := _DOSE.fullmatch(label.strip()):
            parts[label] = match["number"].strip(), (match["unit"] or "").strip()
        elif label in DASHES or is_control_label(label):
            parts[label] = "", ""
        else:
            raise DataError(f"The dose {quoted(label)} in {quoted(factor.name)} is not a number, nor a control.")
    mark = _decimal_mark([number for number, _ in parts.values() if number], decimal)
    amounts: dict[str, float] = {}
    units: dict[str, str] = {}
    for label, (number, unit) in parts.items():
        amount = numerals.number(number, mark) if number else 0.0
        if logs and number and amount is not None:
            amount = logs.dose(amount)
        if amount is None or not abs(amount) < _LARGEST_DOSE or (logs and amount < 0):
            raise DataError(f"The dose {quoted(label)} in {quoted(factor.name)} is not an amount.")
        amounts[label] = amount
        if unit and amount:
            units.setdefault(unit.replace(" ", "").lower(), unit)
    if len(units) > 1:
        raise DataError(
            f"The doses in {quoted(factor.name)} mix units: {' and '.join(map(quoted, units.values()))}. Use one."
        )
    named = _BRACKETED.search(factor.name)
    # In "log(dose)" the brackets hold no unit.
    in_name = named[1] if named and not (logs and _LOG.fullmatch(folded(factor.name[: named.start()]).strip())) else ""
    return Doses(factor.name, amounts, next(iter(units.values()), in_name), logs)


def _decimal_mark(numbers: list[str], given: str | None) -> str:
    """1,000 may be one or a thousand. The other doses often tell. If not, 1.125 is a decimal and 1,000 a thousand."""
    evident = set(filter(None, map(numerals.decimal_mark, numbers)))
    if given or len(evident) == 1:
        return given or evident.pop()
    doubtful = [number for number in numbers if numerals.doubtful_mark(number)]
    if not doubtful or all("." in number and not number.endswith("00") for number in doubtful):
        return "."
    # Beside whole hundreds, and written only from 1,000 up, the mark is for thousands.
    plain = [numerals.number(number) or 0 for number in numbers if number not in doubtful]
    if max(plain, default=0) >= 100:
        return "," if "." in doubtful[0] else "."
    if any(plain) or "," in doubtful[0]:
        raise DataError(f"The dose {quoted(doubtful[0])} can be read in two ways. Say which mark is the decimal one.")
    return "."
