"""How many units a trial needs. Only the variance of a unit's proportion enters, so CB need not hold."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import isnan, nan, sqrt

import numpy as np
from scipy.special import stdtrit

from cbcore.design.trial import Trial
from cbcore.errors import DataError
from cbcore.inference.proportion import intraclass_correlation
from cbcore.model import pmf
from cbcore.model.arrays import MAX_TRIALS, probability, whole_number
from cbcore.model.sample import Sample
from cbcore.studies.comparison.classical import DEFAULT, method_of
from cbcore.studies.comparison.plot_models import williams_correlation
from cbcore.studies.power import Treatments, classical_misses, default_misses

MAX_UNITS = 10**9
MAX_TREATMENTS = 500
# The formula is a little hopeful for whole counts, so it is held to this share of the misses allowed.
_RESERVE = 0.9
_MOST_GROUPS = 5000
FEW_UNITS = 10  # fewer measure their own variation poorly
_RARE = 0.05  # an outcome that two decimals would blur
_STARTING_GAP, _NO_ROOM_ABOVE = 0.15, 0.7  # the difference first offered, downwards from a high proportion


@dataclass(frozen=True)
class Margin:
    """Estimate p with an interval that reaches `margin` to either side."""

    margin: float
    level: float = 0.95

    def units(self, n: int, p: float, correlation: float) -> int:
        probability(self.margin, "The margin", ends=False)
        tail = (1 + probability(self.level, "The level", ends=False)) / 2
        variance = _unit_variance(n, p, correlation)
        return _least_units(lambda k: stdtrit(k - 1, tail) * sqrt(variance / k) <= self.margin)


@dataclass(frozen=True)
class Difference:
    """Tell p from `other`. Units are counted per group.

    Given the number of `treatments`, the two are to get different letters by the method `pairs` and the `transform`.
    Without it, the plan is for a two-sided t test of two groups' proportions. `blocks` take a degree of freedom each.
    The classical error also depends on the proportion of the `rest` of the treatments, which is midway unless given.
    """

    other: float
    power: float = 0.8
    level: float = 0.95
    treatments: int | None = None
    pairs: str = DEFAULT
    blocks: bool = True
    transform: str | None = None
    rest: float | None = None

    def units(self, n: int, p: float, correlation: float) -> int:
        probability(self.power, "The power", ends=False)
        probability(self.level, "The level", ends=False)
        method = method_of(self.pairs, self.transform)
        groups = (
            2 if self.treatments is None else whole_number(self.treatments, "number of treatments", 2, MAX_TREATMENTS)
        )
        if self.other == p:
            raise DataError("The two proportions are equal, so there is no difference to detect. Change one of them.")
        rest = (p + self.other) / 2 if self.rest is None else self.rest
        kinds, numbers = [p, self.other, rest], [1, 1, groups - 2]
        shares = np.repeat(kinds, numbers)
        variances = np.repeat([_unit_variance(n, share, correlation) for share in kinds], numbers)
        effective_n = p * (1 - p) / variances[0]
        treatments = Treatments(shares, variances)
        if self.transform == "arcsine":
            treatments = Treatments(np.arcsin(np.sqrt(shares)), np.full(groups, 1 / (4 * effective_n)))

        def enough(k: int) -> bool:
            df = (groups - 1 if self.treatments and self.blocks else groups) * (k - 1)
            if self.treatments and method == DEFAULT:
                return default_misses(shares[:2], effective_n, groups, k, df, self.level) <= _RESERVE * (1 - self.power)
            return classical_misses(treatments, k, df, self.level, method == "lsd") <= 1 - self.power

        return _least_units(enough)


@dataclass(frozen=True)
class Plan:
    n: int
    units: int
    units_if_independent: int
    design_effect: float
    sizes: list[int]  # other choices of n
    units_by_size: list[int]
    independent_by_size: list[int]

    @property
    def trials(self) -> int:
        return self.n * self.units


@dataclass(frozen=True)
class Pilot:
    """Planning figures taken from data at hand, rounded for typing over."""

    n: int
    p: float
    other: float  # a second proportion to start from
    correlation: float
    note: str
    treatments: int = 2
    within_blocks: float | None = None  # the correlation that is left once the pilot's blocks are allowed for


def pilot(sample: Sample, groups: list[Sample]) -> Pilot:
    """Where there are groups, the correlation is taken within them, so that their differences do not inflate it."""
    within = intraclass_correlation(groups) if groups else nan
    correlation = intraclass_correlation([sample]) if isnan(within) else within
    p = min(max(round(sample.proportion, 2 if _RARE < sample.proportion < 1 - _RARE else 4), 0.001), 0.999)
    if isnan(correlation):
        correlation, note = (
            0.1,
            "These data cannot give a correlation, so 0.1 is only a placeholder: type your own.",
        )
    else:
        where = "" if isnan(within) else " within groups"
        note = f"Type over these figures from your data. The correlation is estimated{where} without assuming CB."
    other = p + _STARTING_GAP if p < _NO_ROOM_ABOVE else p - _STARTING_GAP
    return Pilot(sample.typical_n, p, round(other, 2), round(correlation, 3), note)


def pilot_of(trial: Trial) -> Pilot:
    """From the whole plots, since those are what a plan counts."""
    plots = trial.plots
    found = pilot(plots.rows(), plots.by_group() if 1 < len(plots.design.group) <= _MOST_GROUPS else [])
    if plots.design.blocks > 1 and 1 < len(plots.design.group) <= MAX_TREATMENTS:
        within = williams_correlation(plots, plots.design.blocking)
        found = replace(found, within_blocks=None if isnan(within) else round(within, 3))
    return replace(found, n=min(found.n, MAX_TRIALS), treatments=min(max(2, len(plots.design.group)), MAX_TREATMENTS))


def plan(goal: Margin | Difference, n: int, p: float, correlation: float) -> Plan:
    n = whole_number(n, "number of trials n =", 1, MAX_TRIALS)
    spread = np.geomspace(max(1, n // 50), min(MAX_TRIALS, max(50, 5 * n)), 24).round()
    sizes = np.unique(np.r_[spread, n]).astype(int).tolist()
    curves = [[goal.units(size, p, value) for size in sizes] for value in (correlation, 0.0)]
    own = sizes.index(n)
    return Plan(n, curves[0][own], curves[1][own], 1 + (n - 1) * correlation, sizes, curves[0], curves[1])


def _unit_variance(n: int, p: float, correlation: float) -> float:
    p = probability(p, "A proportion", ends=False)
    return pmf.variance(n, p, probability(correlation, "The correlation")) / n**2


def _least_units(enough: Callable[[int], bool]) -> int:
    if not enough(MAX_UNITS):
        raise DataError(f"That would take more than {MAX_UNITS:,} units. Ask for less precision.")
    return bisect_left(range(MAX_UNITS + 1), True, lo=2, key=enough)
