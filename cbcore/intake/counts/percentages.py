"""Percentages of a known n back to the counts that they came from."""

import re
from dataclasses import dataclass

import numpy as np

from cbcore import numerals
from cbcore.intake.table import Column, distinct
from cbcore.model.arrays import Bools, Floats

_FLOAT_ERROR = 1e-7  # of a count worked out from a percentage


@dataclass(frozen=True, eq=False)
class Converted:
    counts: Floats  # nan where a cell is not a number
    no_count: Bools  # no whole count rounds to the cell
    several: Bools  # more than one does, and none gives it exactly
    from_shares: bool  # 0.92 stood for 92%


def to_counts(column: Column, n: Floats, decimal: str, used: Bools) -> Converted:
    """A spreadsheet stores 92% as 0.92, so numbers up to 1 are tried that way if they fail as percentages."""
    codes, texts = distinct(column)
    bare = [text.removesuffix("%").rstrip() for text in texts]
    numbers = np.array([numerals.number(text, decimal) for text in bare], dtype=float)[codes].clip(-1e18, 1e18)
    last_digit = np.array([10.0 ** -_places(text) for text in bare])[codes]
    result = _converted(numbers, last_digit, n, 100)
    could_be_shares = not any(text.endswith("%") for text in texts) and not (numbers[used] > 1).any()
    if could_be_shares and result.no_count[used].any():
        return _converted(numbers, np.minimum(last_digit, 0.01), n, 1)
    return result


def _places(text: str) -> int:
    digits = re.search(r"[.,](\d+)$", text)
    return min(len(digits[1]), 8) if digits else 0


def _converted(numbers: Floats, last_digit: Floats, n: Floats, whole: int) -> Converted:
    exact = numbers * n / whole
    slack = last_digit / 2 * n / whole + _FLOAT_ERROR
    fitting = np.floor(exact + slack) - np.ceil(exact - slack) + 1
    inexact = np.abs(exact - np.rint(exact)) > _FLOAT_ERROR
    out_of_range = (numbers < 0) | (numbers > whole)
    return Converted(np.rint(exact), (fitting < 1) | out_of_range, (fitting > 1) & inexact, whole == 1)
