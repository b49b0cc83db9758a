"""Do the groups differ? Tests on the plots' proportions, which stay honest under clustering."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from math import nan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cbcore import text
from cbcore.design.design import Design
from cbcore.design.direction import good_of
from cbcore.design.factor import count_of
from cbcore.design.trial import Trial, trial_from, with_choices, with_rows_and_columns
from cbcore.errors import DataError
from cbcore.inference.analysis import DEFAULT_LEVEL, Analysis
from cbcore.inference.proportion import Proportion, overall_proportion
from cbcore.jsonable import jsonable
from cbcore.lazy import lazy
from cbcore.model.arrays import Interval, probability
from cbcore.studies.comparison.anova_table import AnovaTable, Source, anova_table
from cbcore.studies.comparison.classical import CLASSICAL, DEFAULT
from cbcore.studies.comparison.conclusion import in_words
from cbcore.studies.comparison.control import VersusControl
from cbcore.studies.comparison.factorial import MAX_FACTORS, Term, tested_factors
from cbcore.studies.comparison.outcome import Family, Mean, Outcome, Plots, compare_plots
from cbcore.studies.comparison.pairwise import Pair

MAX_GROUPS = 500
_UNEVEN = 2


@dataclass(frozen=True, eq=False, repr=False)
class Group:
    name: str
    analysis: Analysis  # of the group's own units
    plots: int  # its independent replicates
    proportion: Proportion  # successes over trials, with an interval from the group's own plots
    mean: float = nan  # what the letters compare
    letters: str = ""
    interval: Interval = (nan, nan)  # of the mean, drawing on the whole trial

    def __repr__(self) -> str:
        mean = f"{text.percent_within(self.mean, self.interval)} ({text.percent_span(self.interval)})"
        return f"<Group {text.quoted(self.name)}: {mean} {self.letters}".rstrip() + ">"

    @property
    def units(self) -> int:
        return self.analysis.sample.units


@dataclass(frozen=True, eq=False, repr=False)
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
    pairs: list[Pair] = field(default_factory=list)
    _: KW_ONLY
    outcome: Outcome
    plots: Plots
    sentences: list[str]  # of the conclusion
    answer: Sequence[str] = ()  # its first few

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.groups)} groups. {self.sentences[0]}>"

    @property
    def top(self) -> list[str]:
        """The highest group, and those that do not clearly differ from it."""
        return self.outcome.groups.level_with("higher")

    @property
    def bottom(self) -> list[str]:
        return self.outcome.groups.level_with("lower")

    @property
    def terms(self) -> list[Term]:
        return self.outcome.terms

    @property
    def families(self) -> list[Family]:
        """A factorial's sets of means, each with its own letters."""
        return self.outcome.families

    @property
    def versus_control(self) -> list[VersusControl]:
        return self.outcome.versus_control

    @lazy
    def _table(self) -> AnovaTable:
        return anova_table(self.plots, self.outcome)

    @property
    def anova(self) -> list[Source]:
        return self._table.sources

    @property
    def cv(self) -> float:
        return self._table.cv

    @property
    def standard_error(self) -> float:
        return self._table.standard_error

    @property
    def critical_difference(self) -> float:
        return self._table.critical_difference

    def to_dict(self, pairs: bool = True) -> dict[str, Any]:
        own = ("name", "plots", "proportion", "mean", "interval", "letters")
        groups = [jsonable({key: getattr(g, key) for key in own}) | g.analysis.estimates() for g in self.groups]
        overall = ("level", "blocks", "conclusion", "notes")
        found = self.outcome.to_dict(pairs) | self._table.to_dict()
        return found | jsonable({key: getattr(self, key) for key in overall}) | {"groups": groups}


def compare(
    y: ArrayLike,
    n: ArrayLike,
    groups: Any,
    blocks: Any = None,
    *,
    weights: ArrayLike | None = None,
    level: float = DEFAULT_LEVEL,
    plots: Any = None,
    main_plot: Any = None,
    control: Any = None,
    good: str | None = None,
    pairs: str | None = None,
    transform: str | None = None,
    row: Any = None,
    column: Any = None,
) -> Comparison:
    """Compare the proportions of some groups, by quasi-binomial logistic regression or by the classical ANOVA.

    Parameters
    ----------
    y : array_like
        The count in each unit, such as a plot or a tray.
    n : int or array_like
        What each count is out of: one number, or one for each unit.
    groups : array_like, dict or DataFrame
        A label for each count. For a factorial, a column of labels for each factor.
    blocks : array_like, dict or DataFrame, optional
        The blocks, as of a randomised complete block design (RCBD). With several columns, the sites come first.
    weights : array_like, optional
        How many units had each count, if the data are a frequency table.
    level : float
        The level of the intervals, and one minus the risk of the tests.
    plots : array_like, optional
        Units that share one of these labels, and their group and block, are subsamples of one plot.
    main_plot : str, int or array_like, optional
        A split-plot's main-plot factor: its name, its column's index, or its labels.
    control : str, optional
        A group or a factor's level. By default a label such as "control" or "untreated" is taken for it.
    good : {"higher", "lower"}, optional
        Which proportions are better. By default the name of `y` may say so, if it is a pandas Series.
    pairs : {"scaled", "tukey", "lsd", "scott-knott"}, optional
        All but the first are the classical analysis of variance, with Tukey's HSD, Fisher's protected LSD or the
        Scott-Knott test.
    transform : {"none", "arcsine"}, optional
        "arcsine" gives the classical analysis of arcsin √(y / n), in degrees. Means are turned back into proportions.
    row, column : array_like, optional
        Two sets of blocks that cross, as in a Latin square.

    Returns
    -------
    Comparison
        groups : each with its `name`, `mean`, `interval` and `letters`, which form a compact letter display.
        pairs : each with its `first`, `second`, `difference`, `interval`, `p_value`, and whether it `differs`.
        top, bottom : the names of the groups that do not clearly differ from the highest, and from the lowest.
        f, df, p_value : the overall F test. If no test is possible, `p_value` is nan and `conclusion` says why.
        terms : the F test of each main effect and interaction.
        anova : the table's rows, each with its `name`, `df`, `ss`, `ms`, `f` and `p_value`.
        cv, standard_error, critical_difference : on the scale analysed. The last two are nan unless the analysis is
            classical and they are the same for every group.
        families : a factorial's sets of `means`, each with its own letters and `pairs`.
        versus_control : each treatment's `difference` from the control by Dunnett's test, and Abbott's `efficacy`.
        conclusion, notes : the result in words, and any cautions.
        to_dict() : all of these, ready for JSON.

    References
    ----------
    McCullagh and Nelder (1989) for the model, Williams (1982) for the weights, Piepho (2004) for the letters and
    Dunnett (1955) for the control, each as cited in docs/comparing.md, which gives the formulas.

    Examples
    --------
    >>> import cbcore
    >>> trial = cbcore.compare([2, 3, 1, 8, 9, 7], 10, ["old"] * 3 + ["new"] * 3)
    >>> [(group.name, round(group.mean, 2), group.letters) for group in trial.groups]
    [('old', 0.2, 'b'), ('new', 0.8, 'a')]
    >>> round(trial.pairs[0].p_value, 4)
    0.0037
    """
    good = good or good_of(str(getattr(y, "name", "")))
    trial = with_rows_and_columns(trial_from(y, n, weights, groups, blocks, plots), row, column)
    return compare_trial(with_choices(trial, main_plot, control, good), level, pairs, transform)


def check_groups(design: Design) -> None:
    if not 2 <= len(design.group) <= MAX_GROUPS:
        raise DataError(f"A comparison needs from 2 to {MAX_GROUPS} groups, but these data have {len(design.group):,}.")


def compare_trial(
    trial: Trial, level: float = DEFAULT_LEVEL, pairs: str | None = None, transform: str | None = None
) -> Comparison:
    probability(level, "The level", ends=False)
    check_groups(trial.design)
    whole = trial.plots
    design, replicates = whole.design, whole.by_group()
    own = [overall_proportion(rows, level) for rows in replicates]
    alone = [Mean(name, one.estimate, one.interval) for name, one in zip(design.group.levels, own, strict=True)]
    plots = Plots.of_counts(whole, level, pairs, transform)
    outcome = compare_plots(plots, alone)
    groups = [
        Group(
            one.name,
            Analysis(units, level, words=trial.design.words),
            rows.units,
            alone,
            one.mean,
            one.letters,
            one.interval,
        )
        for one, units, rows, alone in zip(outcome.groups.means, trial.group_tallies(), replicates, own, strict=True)
    ]
    notes = [*_pooling_notes(trial.design, design), *design_notes(design)]
    notes += [*_group_notes(groups, outcome, plots), *letter_notes(outcome, plots)]
    answer, sentences = in_words(outcome, plots)
    overall = outcome.f, outcome.df, outcome.p_value, outcome.groups.pairs
    return Comparison(
        groups,
        level,
        design.blocks,
        " ".join(sentences),
        notes,
        *overall,
        outcome=outcome,
        plots=plots,
        sentences=sentences,
        answer=answer,
    )


def _pooling_notes(units: Design, plots: Design) -> list[str]:
    if units.plot is None:
        return []
    return [
        f"Subsamples of one {plots.words.plot} are not independent, so {units.units:,} {units.words.units} were pooled "
        f"into {plots.size:,} {plots.words.plots} for the comparison. The CB fits use the {units.words.units}."
    ]


def design_notes(plots: Design) -> list[str]:
    notes, words = [], plots.words
    blocks = "blocks" if plots.column is None else "rows and columns"
    if plots.blocks and np.bincount(plots.block).max() < len(plots.group):
        notes.append(f"No {plots.block_noun} holds every group, so the means are adjusted for {blocks}.")
    elif plots.blocks and (missing := len(plots.group) * count_of(plots.block) - plots.size) > 0:
        notes.append(f"The layout lacks {text.counted(missing, words.plot)}, so the means are adjusted for {blocks}.")
    varied = [text.quoted(factor.name) for factor in plots.treatments if len(factor) > 1]
    if len(varied) > MAX_FACTORS:
        notes.append(f"With more than {MAX_FACTORS} factors, their combinations are compared as one list.")
    elif len(varied) > len(tested_factors(plots)):
        notes.append(f"Few combinations of {text.listed(varied)} were tried, so they are compared as one list.")
    elif len(varied) > 1 and plots.blocks and plots.whole_plot is None:
        notes.append(
            f"If one factor was applied to several {words.plots} at once, this is a split-plot. Name that factor as "
            "the main-plot one, or its effect will look surer than it is."
        )
    return notes


def _group_notes(groups: list[Group], outcome: Outcome, plots: Plots) -> list[str]:
    notes, words = [], plots.design.words
    if single := [text.quoted(group.name) for group in groups if group.plots == 1]:
        notes.append(f"One {words.plot} gives no interval of its own: {text.listed(single, 5)}.")
    if plain := [f"{text.quoted(g.name)} ({text.percent(g.mean, 1)})" for g in groups if g.name in outcome.unadjusted]:
        notes.append(
            f"The mean over all the blocks or sites cannot be estimated for {text.listed(plain, 5)}, so the plain "
            "proportion stands in. A difference counts only as far as blocks or sites could not explain it."
        )
    flat = [text.quoted(group.name) for group in groups if group.proportion.estimate in (0, 1)]
    if flat:
        effect = dict.fromkeys(
            CLASSICAL, " That makes the classical error too small: treat narrow differences with caution."
        )
        effect[DEFAULT] = f" Such {words.plots} are taken to vary as the others do, and no less than by chance."
        notes.append(
            f"Every count is 0, or every one is full, in {text.listed(flat, 5)}.{effect.get(outcome.method, '')}"
        )
    sizes = [group.analysis.sample.trials / group.plots for group in groups]
    is_classical = outcome.method in CLASSICAL
    if is_classical and max(sizes) > _UNEVEN * min(sizes):
        notes.append(
            f"Some groups have much larger {words.plots} than others, which can make the overall test too eager."
        )
    if not outcome.reason and plots.has_no_residual:
        notes.append(
            f"The {words.plots} do not vary beyond their groups and blocks, so the tests take their {words.trials} "
            f"as independent. If a whole {words.plot} can succeed or fail as one, they are too sure."
        )
    if is_classical and any(group.mean in (0, 1) and 0 < group.proportion.estimate < 1 for group in groups):
        notes.append("Adjusting for blocks took a mean beyond 0% or 100%. It is shown at that limit.")
    return notes


def letter_notes(outcome: Outcome, plots: Plots) -> list[str]:
    notes, groups = [], outcome.groups.means
    if outcome.method == "lsd" and len(groups) > 2:
        notes.append(
            f"The LSD's {text.level(1 - plots.level)} risk is for each pair, so among many some may differ by chance."
        )
    if outcome.method == "scott-knott" and len(groups) > 2:
        notes.append("Scott-Knott gives each mean one letter, so it may part groups that do not truly differ.")
    if outcome.groups.pairs and not groups[0].letters:
        notes.append("There are too many distinct sets of groups for letters: use the table of pairs.")
    return notes
