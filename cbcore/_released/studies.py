"""Retired names of `cbcore.studies`."""

from cbcore import text
from cbcore.model.arrays import Floats, Ints
from cbcore.studies.comparison.means import Means
from cbcore.studies.comparison.outcome import Measure


def differences(self: Means, first: Ints, second: Ints) -> tuple[Floats, Floats, Floats]:
    """The size, standard error and degrees of freedom of some `contrasts`."""
    found = self.contrasts(first, second)
    return found.size, found.error, found.df


def show(self: Measure, value: float, places: int = 0) -> str:
    return text.percent(value, places) if self.is_share else text.number(value, places + 1)
