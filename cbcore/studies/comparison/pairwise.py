"""Comparisons of every pair in a set of means, and the letters that summarise them."""

from dataclasses import dataclass, replace
from string import ascii_letters

import numpy as np

from cbcore.model.arrays import Bools, Floats, Interval, Ints
from cbcore.studies.comparison.means import Means
from cbcore.studies.comparison.ranges import Largest, all_pairs


@dataclass(frozen=True)
class Pair:
    first: str
    second: str
    difference: float  # first less second
    interval: Interval  # holds together with all the others
    p_value: float
    differs: bool


@dataclass(frozen=True, eq=False)
class Differences:
    size: Floats
    margin: Floats
    p_value: Floats
    differs: Bools

    def times(self, factor: Floats | float) -> "Differences":
        return replace(self, size=factor * self.size, margin=factor * self.margin)

    def columns(self, limit: float) -> tuple[list[float], list[Interval], list[float], list[bool]]:
        low, high = ((self.size + sign * self.margin).clip(-limit, limit).tolist() for sign in (-1, 1))
        return self.size.tolist(), list(zip(low, high, strict=True)), self.p_value.tolist(), self.differs.tolist()

    def rows(self, limit: float = np.inf) -> list[tuple[float, Interval, float, bool]]:
        return list(zip(*self.columns(limit), strict=True))


def simultaneous(
    means: Means, first: Ints, second: Ints, largest: Largest, level: float, families: int = 1
) -> Differences:
    """A difference must be clear by the plots' own variance, with t, and by any binomial variance, with z.

    The risk is shared with the other `families`, if there are more.
    """
    found, each_level = means.contrasts(first, second), 1 - (1 - level) / families
    t, z, df = found.t, found.z, found.df
    critical, p_value = np.empty((2, t.size))
    for one in np.unique(df).tolist():
        critical[df == one] = largest.critical(one, each_level)
        p_value[df == one] = largest.tail(t[df == one], one)
    critical_z = 0.0
    if found.trials is not None:
        critical_z = largest.critical(np.inf, each_level)
        binds = z < t  # elsewhere t has the larger P
        p_value[binds] = np.maximum(p_value[binds], largest.tail(z[binds], np.inf))
    margin, p_value = found.margin(critical, critical_z), np.minimum(families * p_value, 1)
    # Plots that do not vary at all leave least squares nothing to test against.
    untested = (found.error == 0) & (found.trials is None)
    margin, p_value = (np.where(untested, np.nan, values) for values in (margin, p_value))
    return Differences(found.size, margin, p_value, (t > critical) & (z > critical_z) & ~untested)


def every_pair(means: Means, sets: Ints, level: float, families: int = 1) -> Differences:
    """Each row of `sets` holds the groups that make one mean."""
    first, second = np.triu_indices(len(sets), 1)
    return simultaneous(means, sets[first], sets[second], all_pairs(len(sets)), level, families)


def named_pairs(
    found: Differences, names: list[str], values: Floats, limit: float
) -> tuple[list[Pair], list[str] | None]:
    """Every pair, and each mean's letters, or None where there are too few letters."""
    first, second = np.triu_indices(len(names), 1)
    named = np.array(names, dtype=object)
    pairs = list(map(Pair, named[first].tolist(), named[second].tolist(), *found.columns(limit)))
    alike = np.eye(len(names), dtype=bool)
    alike[first, second] = alike[second, first] = ~found.differs
    return pairs, letters(alike, values, names)


def letters(alike: Bools, means: Floats, names: list[str] | None = None) -> list[str] | None:
    """The compact letter display: groups share a letter exactly when they are alike. 'a' goes to the highest mean."""
    order = np.lexsort((np.array(names or range(len(means))), -means.round(9)))
    alike = alike[np.ix_(order, order)]
    unshown = alike.copy()
    found = [""] * len(means)
    for letter in ascii_letters:
        if not unshown.any():
            break
        members = np.zeros(len(means), dtype=bool)
        allowed = np.ones(len(means), dtype=bool)
        for group in (*np.argwhere(unshown)[0], *range(len(means))):
            if allowed[group]:
                members[group] = True
                allowed &= alike[group]
        unshown[np.ix_(members, members)] = False
        for group in order[members]:
            found[group] += letter
    return None if unshown.any() else found
