"""An exact test on the plots, for groups that differ while no plot differs from the others in its group."""

from collections import Counter
from math import exp, lgamma, log

import numpy as np

from cbcore.model.arrays import Floats, Ints
from cbcore.studies.comparison.anova import NoTestError
from cbcore.studies.comparison.pairwise import Differences

_MOST_STATES = 100_000


def separated_values(values: Floats, group: Ints) -> Floats | None:
    """Each group's one value, if the groups are completely separated."""
    own = np.zeros(group.max() + 1)
    own[group] = values
    return own if (own[group] == values).all() and np.ptp(own) > 0 else None


def exact_p_value(values: Floats, sizes: Ints) -> float:
    """The chance that dealing the plots out to the groups at random would leave each group with one value.

    Blocks are passed over: any differences between them would only make such a result rarer.
    """
    totals = np.bincount(np.unique(values, return_inverse=True)[1], sizes).astype(np.int64).tolist()
    ways = Counter({tuple(sorted(totals)): 1})  # by the plots of each value that are left to deal
    for size in sorted(sizes.tolist(), reverse=True):
        before, ways = ways, Counter()
        for left, count in before.items():
            for at in (at for at, plots in enumerate(left) if plots >= size):
                ways[tuple(sorted((*left[:at], left[at] - size, *left[at + 1 :])))] += count
        if len(ways) > _MOST_STATES:
            raise NoTestError("The replicates do not vary within their groups, and are too many for an exact test.")
    orders = sum(lgamma(plots + 1) for plots in totals) - lgamma(sum(totals) + 1)
    return min(1.0, exp(log(sum(ways.values())) + orders))


def exact_differences(
    values: Floats, sizes: Ints, first: Ints, second: Ints, overall: float, level: float
) -> Differences:
    """A pair differs if its own exact test says so, and that of all the groups does too."""
    kinds = list(zip(sizes[first].tolist(), sizes[second].tolist(), strict=True))
    own = {kind: exact_p_value(np.arange(2.0), np.array(kind)) for kind in set(kinds)}
    size = values[first] - values[second]
    p_value = np.where(size == 0, 1.0, np.maximum(overall, [own[kind] for kind in kinds]))
    return Differences(size, np.full(size.size, np.nan), p_value, p_value < 1 - level)
