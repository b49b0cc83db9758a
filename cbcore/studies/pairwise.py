"""Tukey-Kramer comparisons of every pair, and the letters that summarise them."""

import warnings
from dataclasses import dataclass
from string import ascii_letters

import numpy as np
from scipy.special import stdtr

from cbcore.model.arrays import Bools, Floats, Interval
from cbcore.studies.anova import Anova

# Each tail probability is a double integral, so past this many they are interpolated.
_MOST_INTEGRALS = 40


@dataclass(frozen=True)
class Pair:
    first: str
    second: str
    difference: float  # first less second
    interval: Interval  # holds together with all the others
    p_value: float
    differs: bool


def pairwise(result: Anova, names: list[str], level: float) -> tuple[list[Pair], list[str] | None]:
    """Every pair, and each group's letters, or None where there are too few letters."""
    first, second = np.triu_indices(len(names), 1)
    variances = np.diag(result.covariance)
    difference = result.means[first] - result.means[second]
    scale = np.sqrt((variances[first] + variances[second]) / 2 - result.covariance[first, second])
    critical, p_values = _studentized_range(np.abs(difference) / scale, len(names), result.df[1], level)
    margin = critical * scale
    differs = np.abs(difference) > margin
    intervals = zip((difference - margin).tolist(), (difference + margin).tolist(), strict=True)
    columns = first.tolist(), second.tolist(), difference.tolist(), intervals, p_values.tolist(), differs.tolist()
    pairs = [Pair(names[i], names[j], *rest) for i, j, *rest in zip(*columns, strict=True)]
    alike = np.eye(len(names), dtype=bool)
    alike[first, second] = alike[second, first] = ~differs
    return pairs, letters(alike, result.means)


def _studentized_range(q: Floats, groups: int, df: int, level: float) -> tuple[float, Floats]:
    from scipy.interpolate import PchipInterpolator
    from scipy.stats import studentized_range  # slow to import, and needed only here

    with warnings.catch_warnings():
        # The integrator warns in the far tail, where the bounds below take over.
        warnings.simplefilter("ignore")
        critical = float(studentized_range.ppf(level, groups, df))
        if q.size <= _MOST_INTEGRALS:
            tail = studentized_range.sf(q, groups, df)
        else:
            nodes = critical * np.r_[np.linspace(0, 1.5, 31), np.geomspace(1.6, 100, 12)]
            logs = np.log(np.maximum(studentized_range.sf(nodes, groups, df), 1e-300))
            tail = np.exp(PchipInterpolator(nodes, logs)(np.minimum(q, nodes[-1])))
    one_pair = 2 * stdtr(df, -q / np.sqrt(2))
    return critical, np.clip(tail, one_pair, np.minimum(1, one_pair * q.size))


def letters(alike: Bools, means: Floats) -> list[str] | None:
    """Two groups share a letter exactly when they are alike. 'a' goes to the highest mean."""
    order = np.argsort(-means, kind="stable")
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
