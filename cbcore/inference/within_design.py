"""What the units show once their groups and blocks are allowed for. Each part is computed on first use."""

from dataclasses import dataclass, field
from math import sqrt
from typing import Any

import numpy as np
from scipy.special import expit

from cbcore.design.factor import count_of
from cbcore.design.trial import Trial
from cbcore.inference import beta_binomial, grouped_rivals, grouped_tests, intervals
from cbcore.inference.clustering import DispersionTest, RatioTest, ratio_test
from cbcore.inference.extremes import ExtremeUnits
from cbcore.inference.frequencies import Frequencies, expected_under_cb, observed_in
from cbcore.inference.goodness import GoodnessOfFit
from cbcore.inference.multiplicative import MAX_TERMS
from cbcore.inference.proportion import Proportion
from cbcore.inference.rivals import ModelFit, scored
from cbcore.inference.verdict import Verdict, verdict
from cbcore.jsonable import jsonable
from cbcore.lazy import lazy
from cbcore.model.arrays import Floats, Interval
from cbcore.model.grouped import Grouped
from cbcore.model.grouped_fit import GroupedFit, as_one_chance, climb, corner_starts, fit_grouped, odds_of
from cbcore.model.sample import Sample
from cbcore.text import Words

MAX_DISTINCT = 20_000
MAX_GROUPS = 500
# Of the groups or of the blocks, whichever are fewer.
MAX_CROSSED = 50
# Each effect of a group or block takes up some of the variation, so rho runs low: by up to this many standard errors
# over the root of the number of trials. Found by simulation; see docs/methods.md.
_SHORTFALL = 1.5


def tallied(trial: Trial) -> Grouped | str:
    """The tally within the design, or why there can be no fit within it."""
    design = trial.design
    groups, blocks = len(design.group), count_of(design.block)
    if groups > MAX_GROUPS:
        return f"there are more than {MAX_GROUPS} groups"
    if min(groups, blocks) > MAX_CROSSED:
        return f"there are more than {MAX_CROSSED} groups in more than {MAX_CROSSED} blocks"
    grouped = Grouped.of(trial.y, trial.n, design.w, design.group.codes, design.block)
    if grouped.group.size > MAX_DISTINCT:
        return f"there are more than {MAX_DISTINCT:,} different counts within the groups"
    if not grouped.inside.any():
        return "every group is at 0% or 100%"
    if grouped.degrees_of_freedom < 1:
        return "there is no replication within the groups"
    return (
        grouped
        if grouped.free.n.max() > 1
        else f"the {design.words.units} that vary have one {design.words.trial} each"
    )


@dataclass(frozen=True, eq=False)
class WithinDesign:
    """CB with logit p = group + block and one rho. `sample` and `proportion` are of all the units."""

    grouped: Grouped = field(repr=False)
    groups: tuple[str, ...]
    within: str  # "treatments and blocks"
    sample: Sample = field(repr=False)
    proportion: Proportion = field(repr=False)
    classes: Frequencies = field(repr=False)  # the pooled counts, whose classes the charts share
    level: float
    seed: int
    words: Words = field(repr=False)

    @lazy
    def fit(self) -> GroupedFit:
        return fit_grouped(self.grouped)

    @property
    def rho(self) -> float:
        return self.fit.rho

    @property
    def loglik(self) -> float:
        return self.fit.loglik

    @lazy
    def row_p(self) -> Floats:
        return self.grouped.p(self.fit.log_odds)

    @lazy
    def group_p(self) -> Floats:
        """Each group's p, averaged over its units."""
        return self.grouped.group_means(self.row_p)

    @lazy
    def rho_interval(self) -> Interval:
        grouped, fit = self.grouped, self.fit
        starts = np.vstack([fit.log_odds, corner_starts(grouped)[[0, -1]]])

        def profile(rho: float) -> Floats:
            return climb(grouped, starts, np.full(3, odds_of(rho)), tol=1e-6).at.loglik.max()

        peak = fit.loglik - grouped.rows.log_coefficient
        step = sqrt(1 / (1 + grouped.free.units * fit.rho) + 1 / (1 + grouped.free.units * (1 - fit.rho)))
        shortfall = _SHORTFALL * (grouped.terms.rank - 1) / sqrt(grouped.free.trials)
        drop = intervals.allowed_drop(self.level)
        return intervals.profile_interval(profile, fit.rho, peak, drop, step, 1e-6, shortfall)

    @lazy
    def _binomial(self) -> grouped_rivals.Rival:
        return grouped_rivals.binomial(self.grouped)

    @lazy
    def _beta_binomial(self) -> grouped_rivals.Rival:
        return grouped_rivals.beta_binomial(self.grouped, self._binomial, self.fit)

    @lazy
    def models(self) -> dict[str, ModelFit]:
        models = {
            "binomial": ModelFit({}, self._binomial.loglik),
            "correlated_binomial": ModelFit({"rho": self.rho}, self.loglik),
            "beta_binomial": ModelFit({"rho": self._beta_binomial.rho}, self._beta_binomial.loglik),
        }
        return scored(models, self.sample.units, self.grouped.parameters)

    @lazy
    def rho_test(self) -> RatioTest:
        return ratio_test(self.fit, self._binomial.loglik)

    @lazy
    def dispersion(self) -> DispersionTest:
        return grouped_tests.dispersion_test(self.grouped, self._binomial.log_odds, self.seed)

    @lazy
    def goodness_of_fit(self) -> GoodnessOfFit:
        return grouped_tests.goodness_of_fit(self.grouped, self.fit, self.seed)

    @property
    def correlation(self) -> float:
        """Between two trials of one unit, by moments."""
        rows = self.grouped.free
        return float(np.clip((self.dispersion.ratio - 1) / (rows.trials / rows.units - 1), 0, 1))

    @property
    def pooling(self) -> None:
        return None

    @lazy
    def verdict(self) -> Verdict:
        return verdict(self)

    @lazy
    def extreme_units(self) -> list[ExtremeUnits]:
        """In groups at 0% or 100%, every unit is extreme whatever rho is, so those are left out."""
        rows, group = self.grouped.free, self.grouped.group[self.grouped.inside]
        tau = as_one_chance(rows, expit(self.fit.log_odds), self.rho)
        return [
            ExtremeUnits(int(rows.y[at]), int(rows.n[at]), int(rows.w[at]), float(tau[at]), self.groups[group[at]])
            for at in np.flatnonzero(((rows.y == 0) | (rows.y == rows.n)) & (rows.n > 1))
        ]

    def rows_of(self, group: int | None) -> tuple[Any, Sample]:
        """Which of the tally's rows are one group's, or everyone's, and those rows."""
        own, rows = slice(None) if group is None else self.grouped.group == group, self.grouped.rows
        return own, Sample(rows.y[own], rows.n[own], rows.w[own])

    def frequencies_of(self, group: int | None, with_rivals: bool = False) -> Frequencies:
        own, rows = self.rows_of(group)
        binomial_p = self.grouped.p(self._binomial.log_odds)[own]
        expected = {
            "binomial": expected_under_cb(rows, binomial_p, 0.0, self.classes),
            "correlated_binomial": expected_under_cb(rows, self.row_p[own], self.rho, self.classes),
        }
        if with_rivals and rows.n.sum() <= MAX_TERMS:
            rival = self._beta_binomial
            cells = zip(rows.n.tolist(), self.grouped.p(rival.log_odds)[own], self.classes.tops_of(rows.n), strict=True)
            below = [beta_binomial.distribution(n, p, rival.rho).cumsum()[tops] for n, p, tops in cells]
            expected["beta_binomial"] = np.diff(rows.w @ np.array(below), prepend=0)
        return Frequencies(self.classes.tops, observed_in(self.classes, rows), expected, self.classes.in_percent)

    @lazy
    def frequencies(self) -> Frequencies:
        return self.frequencies_of(None)

    @lazy
    def rival_frequencies(self) -> Frequencies:
        return self.frequencies_of(None, with_rivals=True)

    def to_dict(self) -> dict[str, Any]:
        own = ("rho", "rho_interval", "loglik", "rho_test", "dispersion", "goodness_of_fit")
        return jsonable(
            {name: getattr(self, name) for name in own}
            | {
                "converged": self.fit.converged,
                "models": {key: model.to_dict() for key, model in self.models.items()},
                "groups": [{"name": name, "p": p} for name, p in zip(self.groups, self.group_p, strict=True)],
                "verdict": str(self.verdict),
                "verdict_kind": self.verdict.kind.value,
            }
        )
