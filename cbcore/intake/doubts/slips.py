"""Two columns that name the same treatments, but for a slip of the pen in one of them."""

from dataclasses import dataclass

import numpy as np

from cbcore.design.factor import first_rows
from cbcore.intake.designs.columns import Columns


@dataclass(frozen=True)
class Slip:
    unit: int  # the first that has it
    wrong: str  # the column that it is in
    sound: str


def find_slip(columns: Columns, first: str, second: str) -> Slip | None:
    """Most labels of the two columns match one to one, and by the sound one no treatment has more units than usual.

    Two products at one rate are no slip, since that rate has twice the units.
    """
    pairs, fewest = columns.count(first, second), min(columns.count(first), columns.count(second))
    if not fewest < pairs < 2 * fewest:
        return None
    pair = columns.key(first, second)
    sizes, units = np.bincount(pair), first_rows(pair)
    for sound, wrong in ((second, first), (first, second)):
        labels = columns.codes(sound)
        is_even = np.bincount(labels).max() <= sizes.max()
        if is_even and columns.count(sound) < pairs and not columns.has_gaps(sound):
            is_shared = np.bincount(labels[units])[labels[units]] > 1
            return Slip(int(units[is_shared][sizes[is_shared].argmin()]), wrong, sound)
    return None
