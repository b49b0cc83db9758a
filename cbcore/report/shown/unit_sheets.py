"""The units that stand out, under their owner's labels."""

from dataclasses import dataclass

import numpy as np

from cbcore import text
from cbcore.inference.each_unit import EachUnit
from cbcore.inference.fitted import Fitted
from cbcore.inference.odd_units import amount_outliers, outliers, tally_rows
from cbcore.intake.dataset import Dataset
from cbcore.model.arrays import Ints
from cbcore.report.shown.sheet import Cell, Rounded, Sheet, chance, whole

_MOST_LISTED = 200
_MOST_NAMED, _MOST_BESIDE_ANSWER = 8, 3


@dataclass(frozen=True)
class OddUnit:
    lines: list[int]
    labels: dict[str, str]
    count: int
    n: int
    expected: float  # the count that the other units lead one to expect


def odd_units(analysis: Fitted, dataset: Dataset, fits_cb: bool = True) -> tuple[list[OddUnit], list[str]]:
    """The furthest out first, and sentences that name the first few."""
    found, trial = outliers(analysis, fits_cb), dataset.trial
    if not found.is_odd.any():
        return [], []
    row = tally_rows(analysis.grouped, trial)
    odd = np.flatnonzero(found.is_odd[row])
    odd = odd[found.p_value[row[odd]].argsort(kind="stable")][:_MOST_LISTED]
    expected = (found.expected[row[odd]] * trial.n[odd]).tolist()
    entries = zip(dataset.unit_lines(odd), dataset.unit_labels(odd), trial.y[odd], trial.n[odd], expected, strict=True)
    units = [OddUnit([line], labels, int(y), int(n), usual) for line, labels, y, n, usual in entries]
    sentences = [
        f"{dataset.table.line_word.capitalize()} {unit.lines[0]}"
        f"{f' ({name})' if unit.labels or dataset.table.is_list else ''} has {unit.count:,} of {unit.n:,}, "
        f"where the rest suggest about {unit.expected:,.0f}."
        for unit, name in zip(units, dataset.unit_names(odd[:_MOST_BESIDE_ANSWER]), strict=False)
    ]
    return units, _with_advice(sentences, len(units))


def odd_amounts(dataset: Dataset) -> list[str]:
    """The same sentences, of a measurement."""
    assert dataset.amounts is not None
    found = amount_outliers(dataset.amounts, dataset.design)
    odd = np.flatnonzero(found.is_odd)
    named = odd[found.p_value[odd].argsort(kind="stable")][:_MOST_BESIDE_ANSWER]
    sentences = [
        f"{dataset.table.line_word.capitalize()} {line} ({name}) has {dataset.amounts[at]:,.6g}, "
        f"where the rest suggest about {text.significant(found.expected[at])}."
        for at, line, name in zip(named, dataset.unit_lines(named), dataset.unit_names(named), strict=True)
    ]
    return _with_advice(sentences, odd.size) if odd.size else []


def _with_advice(sentences: list[str], odd: int) -> list[str]:
    more = ["Others stand out too."] if odd > _MOST_BESIDE_ANSWER else []
    return [*sentences, *more, "Check for a slip: nothing has been left out."]


def standing_out(units: EachUnit, dataset: Dataset) -> Sheet:
    """Those that probably acted as one come first, and then the furthest out."""
    listed = np.flatnonzero(units.acted_as_one | units.is_odd)
    listed = listed[np.lexsort((units.chance[listed], ~units.acted_as_one[listed]))][:_MOST_LISTED]
    trial, words, weights = units.trial, dataset.words, units.trial.design.weights
    rows: list[tuple[Cell, ...]] = []
    for at, name, line in zip(listed.tolist(), dataset.unit_names(listed), dataset.unit_lines(listed), strict=True):
        as_one = bool(units.acted_as_one[at])
        alike = "" if weights is None or weights[at] == 1 else f" ({text.counted(int(weights[at]), words.unit)})"
        rows.append(
            (
                name + alike,
                whole(line),
                f"{trial.y[at]:,} of {trial.n[at]:,}",
                Rounded(float(units.p[at]), text.percent(units.p[at])),
                "Probably acted as one" if as_one else "Far from expected",
                chance(float(units.tau[at])) if as_one else "",
            )
        )
    columns = (words.unit.capitalize(), dataset.table.line_word.capitalize(), "Count", "Expected", "Finding")
    sheet = Sheet(f"{words.units.capitalize()} that stand out", (*columns, "Chance of acting as one"), rows)
    return sheet if units.acted_as_one.any() else sheet.without("Chance of acting as one")


def _where(units: Ints, dataset: Dataset) -> str:
    if dataset.table.is_list:
        return f" ({text.listed(map(str.lower, dataset.unit_names(units[:_MOST_NAMED])), _MOST_NAMED, units.size)})"
    lines, word = dataset.unit_lines(units[:_MOST_NAMED]), dataset.table.line_word
    return f" ({text.plural(word) if lines[1:] else word} {text.listed(map(str, lines), _MOST_NAMED, units.size)})"


def summary(units: EachUnit, dataset: Dataset) -> str:
    words, w = dataset.words, units.trial.design.w
    as_one, odd = np.flatnonzero(units.acted_as_one), int(w @ units.is_odd)
    sentences = []
    if as_one.size:
        sentences.append(
            f"{text.counted(int(w[as_one].sum()), words.unit)} probably acted as one{_where(as_one, dataset)}."
        )
    other = f"other {words.unit}" if as_one.size else words.unit
    if odd:
        where = _where(np.flatnonzero(units.is_odd), dataset)
        sentences.append(
            f"{text.counted(odd, other)} {'is' if odd == 1 else 'are'} far from what is expected{where}. "
            "Check for a slip."
        )
    else:
        sentences.append(f"No {other} is far from what is expected of it.")
    return " ".join([*sentences, "Nothing has been left out for standing out."])
