"""Do the groups differ? An F test on the units' proportions, which stays honest under clustering."""

from dataclasses import dataclass, field, replace
from math import nan
from typing import Any

from numpy.typing import ArrayLike

from cbcore import text
from cbcore.design.design import Design
from cbcore.design.factor import count_of
from cbcore.design.trial import Trial, trial_from
from cbcore.errors import DataError
from cbcore.inference.analysis import DEFAULT_LEVEL, Analysis
from cbcore.inference.proportion import Proportion, overall_proportion
from cbcore.jsonable import jsonable
from cbcore.model.arrays import probability
from cbcore.studies.anova import NoTestError, anova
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
    plots: ArrayLike | None = None,
) -> Comparison:
    """Compare the groups' proportions. `groups` has a label, or a row of labels, for each count."""
    return compare_trial(trial_from(y, n, weights, groups, blocks, plots), level)


def compare_trial(trial: Trial, level: float = DEFAULT_LEVEL) -> Comparison:
    probability(level, "The level", ends=False)
    names, plots = list(trial.design.group.levels), trial.plots
    if not 2 <= len(names) <= MAX_GROUPS:
        raise DataError(f"A comparison needs from 2 to {MAX_GROUPS} groups, but these data have {len(names):,}.")
    layout = plots.design
    found = [
        Group(name, Analysis(own, level, words=layout.words), replicates.units, overall_proportion(replicates, level))
        for name, own, replicates in zip(names, trial.group_tallies(), plots.by_group(), strict=True)
    ]
    notes = _layout_notes(trial.design, layout)
    notes += _group_notes(found)
    block_count = layout.blocks
    try:
        result = anova(plots.y / plots.n, layout.w, layout.group.codes, layout.block)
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


def _layout_notes(units: Design, plots: Design) -> list[str]:
    notes = []
    if units.plot is not None:
        notes.append(
            f"Subsamples of one plot are not replicates, so {units.units:,} units were pooled "
            f"into {plots.size:,} plots for the test and the proportions' intervals. The CB fits use the units."
        )
    if plots.blocks and (missing := len(plots.group) * count_of(plots.block) - plots.size) > 0:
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
