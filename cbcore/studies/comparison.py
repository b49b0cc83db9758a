"""Do the groups differ? An F test on the units' proportions, which stays honest under clustering."""

from dataclasses import dataclass, field, replace
from math import nan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cbcore import text
from cbcore.errors import DataError
from cbcore.inference.analysis import DEFAULT_LEVEL, Analysis
from cbcore.inference.proportion import Proportion, overall_proportion
from cbcore.jsonable import jsonable
from cbcore.model.arrays import Bools, Floats, Ints, probability
from cbcore.model.sample import Sample, checked_rows, tally
from cbcore.studies.anova import NoTestError, anova
from cbcore.studies.labels import encode
from cbcore.studies.pairwise import Pair, pairwise

MAX_GROUPS = 500
_UNEVEN = 2


@dataclass(frozen=True, eq=False)
class Group:
    name: str
    analysis: Analysis = field(repr=False)  # of the group's own units
    plots: int  # its independent replicates: units, or blocks where units were pooled
    proportion: Proportion  # with an interval from those replicates
    mean: float = nan  # what the test compares: the mean of their proportions, adjusted for blocks
    letters: str = ""

    @property
    def units(self) -> int:
        return self.analysis.sample.units


@dataclass(frozen=True, eq=False)
class Comparison:
    """Where no test is possible, `p_value` is nan, `pairs` is empty and `conclusion` gives the reason."""

    groups: list[Group]
    level: float
    blocks: int  # 0 without blocks
    conclusion: str
    notes: list[str]
    f: float = nan
    df: tuple[int, int] | None = None
    p_value: float = nan
    pairs: list[Pair] = field(default_factory=list, repr=False)

    def to_dict(self) -> dict[str, Any]:
        own = ("name", "plots", "proportion", "mean", "letters")
        groups = [jsonable({key: getattr(g, key) for key in own}) | g.analysis.estimates() for g in self.groups]
        overall = ("p_value", "f", "df", "level", "blocks", "conclusion", "notes", "pairs")
        return jsonable({key: getattr(self, key) for key in overall}) | {"groups": groups}


def compare(
    y: ArrayLike,
    n: ArrayLike,
    groups: ArrayLike,
    blocks: ArrayLike | None = None,
    *,
    weights: ArrayLike | None = None,
    level: float = DEFAULT_LEVEL,
) -> Comparison:
    """Compare the groups' proportions. `groups` has a label, or a row of labels, for each count."""
    probability(level, "The level", ends=False)
    names, units, used = _grouped(y, n, groups, weights)

    plots, block, notes = units, np.zeros(units.group.size, dtype=np.int64), []
    if blocks is not None:
        plots, block = _pooled(units, np.unique(encode(blocks, "block", used.size)[0][used], return_inverse=True)[1])
        notes = _block_notes(units, plots, len(names), int(block.max()) + 1)
    found = [
        Group(
            name,
            Analysis(own, level),
            replicates.units,
            overall_proportion(replicates, level),
        )
        for name, own, replicates in zip(names, units.tallies(), plots.by_group(), strict=True)
    ]
    notes += _group_notes(found)
    block_count = 0 if blocks is None else int(block.max()) + 1
    try:
        result = anova(plots.y / plots.n, plots.w, plots.group, block)
    except NoTestError as reason:
        return Comparison(found, level, block_count, f"No test is possible. {reason}", notes)

    pairs, letters = pairwise(result, names, level)
    if letters is None:
        notes.append("There are too many distinct sets of groups for letters: use the table of pairs.")
    found = [
        replace(one, mean=mean, letters=letter)
        for one, mean, letter in zip(found, result.means.tolist(), letters or [""] * len(names), strict=True)
    ]
    test = f"F({result.df[0]}, {result.df[1]}) = {text.number(result.f)}, {text.p_value(result.p_value)}"
    conclusion = _conclusion(found, pairs, test, result.p_value < 1 - level)
    return Comparison(found, level, block_count, conclusion, notes, result.f, result.df, result.p_value, pairs)


def group_samples(y: ArrayLike, n: ArrayLike, groups: ArrayLike, weights: ArrayLike | None = None) -> list[Sample]:
    """Each group's tally, without the cost of comparing them."""
    return _grouped(y, n, groups, weights)[1].tallies()


@dataclass(frozen=True, eq=False)
class _Rows:
    y: Ints
    n: Ints
    w: Floats
    group: Ints

    def by_group(self) -> list[Sample]:
        """Each group's rows, not tallied."""
        parts = np.split(np.argsort(self.group, kind="stable"), np.bincount(self.group).cumsum()[:-1])
        return [Sample(self.y[rows], self.n[rows], self.w[rows]) for rows in parts]

    def tallies(self) -> list[Sample]:
        return [tally(rows.y, rows.n, rows.w) for rows in self.by_group()]


def _grouped(
    y: ArrayLike, n: ArrayLike, groups: ArrayLike, weights: ArrayLike | None
) -> tuple[list[str], _Rows, Bools]:
    """The groups' names, the rows that stand for any unit, and which rows those are."""
    counts, trials, frequencies = checked_rows(y, n, weights)
    w = np.ones(counts.size) if frequencies is None else frequencies.astype(float)
    used = w > 0
    group, names = encode(groups, "group", counts.size)
    present, group = np.unique(group[used], return_inverse=True)
    if not 2 <= present.size <= MAX_GROUPS:
        raise DataError(f"A comparison needs from 2 to {MAX_GROUPS} groups, but these data have {present.size:,}.")
    y, n = (np.broadcast_to(values, w.shape)[used].astype(np.int64) for values in (counts, trials))
    return [names[i] for i in present], _Rows(y, n, w[used], group), used


def _pooled(units: _Rows, block: Ints) -> tuple[_Rows, Ints]:
    """One plot for each group in each block, and its block."""
    blocks = int(block.max()) + 1
    cells, index = np.unique(units.group * blocks + block, return_inverse=True)
    y, n = (np.bincount(index, units.w * values).astype(np.int64) for values in (units.y, units.n))
    return _Rows(y, n, np.ones(cells.size), cells // blocks), cells % blocks


def _block_notes(units: _Rows, plots: _Rows, groups: int, blocks: int) -> list[str]:
    notes = []
    if units.w.sum() > plots.w.size:
        notes.append(
            f"Units of one group in one block are subsamples of one plot, so {units.w.sum():,.0f} units were pooled "
            f"into {plots.w.size:,} plots for the test and the proportions' intervals. The CB fits use the units."
        )
    if missing := groups * blocks - plots.w.size:
        notes.append(
            f"The layout lacks {text.counted(missing, 'plot')}, so the means compared are adjusted for blocks."
        )
    return notes


def _group_notes(groups: list[Group]) -> list[str]:
    notes = []
    if single := [text.quoted(group.name) for group in groups if group.plots == 1]:
        notes.append(f"One plot gives no interval of its own: {text.listed(single, 5)}.")
    if flat := [text.quoted(group.name) for group in groups if group.proportion.estimate in (0, 1)]:
        notes.append(
            f"Every trial came out the same in {text.listed(flat, 5)}, so ρ cannot be estimated there. The test "
            "assumes that groups vary alike: treat narrow differences between the other groups with caution."
        )
    sizes = [group.analysis.sample.trials / group.plots for group in groups]
    if max(sizes) > _UNEVEN * min(sizes):
        notes.append("Some groups have much larger plots than others, which can make the test too eager.")
    return notes


def _conclusion(groups: list[Group], pairs: list[Pair], test: str, significant: bool) -> str:
    differing = sum(pair.differs for pair in pairs)
    if not significant:
        hint = f", although Tukey's method separates {text.counted(differing, 'pair')}" if differing else ""
        return f"There is no clear evidence that the {len(groups)} groups differ ({test}){hint}."
    low, high = (extreme(groups, key=lambda group: group.mean) for extreme in (min, max))
    places = 0 if high.mean - low.mean > 0.05 else 2
    ends = [f"{text.quoted(group.name)} ({100 * group.mean:.{places}f}%)" for group in (high, low)]
    if len(groups) == 2:
        return f"The two groups differ ({test}): {ends[0]} has a higher mean than {ends[1]}."
    which = f"{differing:,} of {len(pairs):,} pairs clearly apart" if differing else "no single pair clearly apart"
    return f"The groups differ ({test}): {ends[0]} has the highest mean and {ends[1]} the lowest, with {which}."
