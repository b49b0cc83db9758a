"""A column of text to numbers, and the reason why a cell is not a valid count."""

import re
from dataclasses import dataclass, replace

import numpy as np

from cbcore import numerals
from cbcore.intake.meaning import cell_text
from cbcore.intake.meaning.column_names import Kind, kind_of
from cbcore.intake.table import Table, as_numbers, distinct
from cbcore.model.arrays import Bools, Floats

_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[-/.][^\W\d]{3}.*|[^\W\d]{3}-\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}")


@dataclass(frozen=True, eq=False)
class Values:
    """A column's numbers, nan where a cell is missing or unreadable."""

    numbers: Floats
    missing: Bools
    out_of: Floats | None  # the 6 of "4/6"
    answers: bool  # whether any cell says yes or no
    doubtful: str | None  # a number like 1.200, if there is one
    decimals: frozenset[str]  # decimal marks that the other numbers leave no doubt about
    success: str | None = None  # the word that was counted, such as "alive"


def read_values(table: Table, name: str, decimal: str, is_count: bool) -> Values:
    column, digits = table.columns[name], table.digits(name)
    missing = np.zeros(len(table), dtype=bool)
    if digits.all():
        return Values(as_numbers(column), missing, None, False, None, frozenset())

    numbers = np.full(len(table), np.nan)
    numbers[digits] = as_numbers(column.filter(digits))
    rest = ~digits
    codes, texts = distinct(column.filter(rest))
    if table.set_aside is not None:
        # What the owner left out says nothing about how the column is written.
        in_use = np.bincount(codes, table.in_use[rest], len(texts)) > 0
        texts = [text if is_used else "" for text, is_used in zip(texts, in_use, strict=True)]
    parts = [(cell_text.fraction_parts(text) if is_count else None) or (text, "") for text in texts]
    read = np.array([numerals.number(top, decimal) for top, _ in parts], dtype=float)
    answers = np.array([cell_text.answer(text) if is_count else None for text in texts], dtype=float)
    said = ~np.isnan(answers)
    states = np.array([text.lower() in (*cell_text.STATES, *cell_text.STATES.values()) for text in texts])
    if kind_of(name) is Kind.FAILURES:
        answers[states] = 1 - answers[states]
    success = next((text for text, chosen in zip(texts, states & (answers == 1), strict=True) if chosen), None)
    # Among counts, a stray "n" or "t" is a slip and not an answer.
    has_answers = bool(said.any()) and not (numbers[table.in_use] > 1).any()
    has_answers = has_answers and 2 * said[codes].sum() > (digits & table.in_use).sum()
    numbers[rest] = (np.where(said, answers, read) if has_answers else read)[codes]
    missing[rest] = np.array([cell_text.is_missing(text) for text in texts])[codes]

    out_of = None
    if any(bottom for _, bottom in parts):
        out_of = np.full(len(table), np.nan)
        out_of[rest] = np.array([numerals.number(bottom, decimal) for _, bottom in parts], dtype=float)[codes]
    marked = [part for pair in parts for part in pair if "." in part or "," in part]
    doubtful = next((part for part in marked if numerals.doubtful_mark(part)), None)
    decimals = frozenset(filter(None, map(numerals.decimal_mark, marked[:10_000])))
    return Values(numbers, missing, out_of, has_answers, doubtful, decimals, success if has_answers else None)


def fault(text: str, value: float, column: Floats) -> str:
    """Why a cell is not a whole number of 0 or more, and what to do."""
    whole = "and whole counts are needed. Give the counts themselves, or give n and say that these are percentages."
    if text.endswith("%"):
        return f"is a percentage, {whole}"
    if _DATE.fullmatch(text):
        return "looks like a date: spreadsheets turn 4/6 into one. Put the count and n in two columns."
    if text.lower() in ("x", "+", "✓"):
        return "is a mark, not a number. With a row a plant, write 1 or 0 on every row."
    if np.isnan(value):
        return "is not a number. Correct it, or write NA if it is missing."
    if value < 0:
        return "is negative. If it is a missing-value code, replace it with NA or an empty cell."
    if np.isinf(value):
        return "is too large. Correct it."
    if np.nanmax(column) <= 1:
        return f"is not a whole number. These look like proportions, {whole}"
    return (
        "is not a whole number. Counts are never rounded: correct it, or give counts in place of means or percentages."
    )


def summed(parts: list[Values]) -> Values:
    """Missing wherever a part is."""
    if len(parts) == 1:
        return parts[0]
    with np.errstate(invalid="ignore", over="ignore"):
        numbers = np.sum([part.numbers for part in parts], axis=0)
    return replace(parts[0], numbers=numbers, missing=np.any([part.missing for part in parts], axis=0))
