"""What units show on their design. One sample is the design with one group. Each part is computed on first use."""

from abc import ABC, abstractmethod
from dataclasses import replace
from math import nan
from typing import Any

import numpy as np

from cbcore.inference import clustering, goodness, grouped_rivals, intervals
from cbcore.inference.all_or_nothing import AllOrNothing
from cbcore.inference.extremes import ExtremeUnits, extreme_rows
from cbcore.inference.frequencies import Frequencies, expected_under, expected_under_cb, observed_in
from cbcore.inference.proportion import Proportion, intraclass_correlation
from cbcore.inference.rivals import BOTH_CAUSES, ModelFit, design_models, fit_models
from cbcore.inference.verdict import ALPHA, Pooling, Verdict, better_model, verdict
from cbcore.jsonable import jsonable
from cbcore.lazy import lazy
from cbcore.model.arrays import Floats, Interval
from cbcore.model.fitting import Fit
from cbcore.model.grouped import Grouped
from cbcore.model.grouped_fit import GroupedFit, fit_grouped
from cbcore.model.sample import Sample
from cbcore.text import Words, counted, share


class Fitted(ABC):
    """CB with logit p = group + block and one rho. `sample` and `proportion` are of all the units."""

    sample: Sample
    level: float
    seed: int
    words: Words
    grouped: Grouped
    groups: tuple[str, ...]  # their names; none for one sample
    within: str | None  # "treatments and blocks"
    proportion: Proportion
    classes: Frequencies  # the pooled counts, whose classes the charts share

    def __repr__(self) -> str:
        p = f"within {self.within}" if self.within else f"p = {share(self.fit.p)}"
        return f"<{type(self).__name__} of {counted(self.sample.units, self.words.unit)}: {p}, ρ = {share(self.rho)}>"

    @property
    @abstractmethod
    def pooling(self) -> Pooling | None:
        """The groups that this fit takes no account of."""

    @lazy
    def _cb(self) -> GroupedFit:
        return fit_grouped(self.grouped)

    @lazy
    def fit(self) -> Fit:
        return self._cb

    @property
    def rho(self) -> float:
        return self.fit.rho

    @property
    def loglik(self) -> float:
        return self.fit.loglik

    @property
    def log_odds(self) -> Floats:
        return self._cb.log_odds

    @lazy
    def row_p(self) -> Floats:
        return self.grouped.p(self.log_odds)

    @lazy
    def group_p(self) -> Floats:
        """Each group's p, averaged over its units."""
        return self.grouped.group_means(self.row_p)

    @lazy
    def p_interval(self) -> Interval:
        """Within a design there is no one p, so it has none, nor are there standard errors."""
        if not self.grouped.is_pooled:
            return nan, nan
        return intervals.p_interval(self.sample.kernel, self.fit, intervals.allowed_drop(self.level))

    @lazy
    def standard_errors(self) -> intervals.StandardErrors:
        if not self.grouped.is_pooled:
            return intervals.StandardErrors(nan, nan)
        return intervals.standard_errors(self.sample.kernel, self.fit)

    @lazy
    def rho_interval(self) -> Interval:
        return intervals.grouped_rho_interval(self.grouped, self._cb, intervals.allowed_drop(self.level))

    @lazy
    def _binomial(self) -> grouped_rivals.Rival:
        return grouped_rivals.binomial(self.grouped)

    @lazy
    def models(self) -> dict[str, ModelFit]:
        if self.grouped.is_pooled:
            return fit_models(self.sample, self.fit)
        return design_models(self.grouped, self._binomial, self._cb)

    @lazy
    def rho_test(self) -> clustering.RatioTest:
        return clustering.ratio_test(self.fit, self._binomial.loglik)

    @lazy
    def all_or_nothing(self) -> AllOrNothing:
        """CB whose other units may vary smoothly too. It stays out of `models` and their Akaike weights."""
        return AllOrNothing(self.grouped, self._cb, self.models["beta_binomial"], self.rho_test, self.level)

    @property
    def some_act_as_one(self) -> bool:
        """Whether that is shown: beyond chance and beyond smooth variation, in a fit that pools no groups."""
        return not self.pooling and self.rho_test.p_value < ALPHA and self.all_or_nothing.p_value < ALPHA

    @lazy
    def better_model(self) -> str | None:
        """What to draw beside CB where it misfits."""
        return better_model(self) if self.verdict.warns and not self.pooling else None

    def _to_simulate(self, log_odds: Floats) -> tuple[Grouped, Floats]:
        """The tally and a fit to it, in an order that does not depend on that of the data's rows."""
        return self.grouped, log_odds

    @lazy
    def dispersion(self) -> clustering.DispersionTest:
        return clustering.grouped_dispersion(*self._to_simulate(self._binomial.log_odds), self.seed)

    @lazy
    def goodness_of_fit(self) -> goodness.GoodnessOfFit:
        grouped, log_odds = self._to_simulate(self._cb.log_odds)
        return goodness.grouped_goodness(grouped, replace(self._cb, log_odds=log_odds), self.seed)

    @lazy
    def correlation(self) -> float:
        """Between two trials of one unit, whether or not CB fits."""
        if self.grouped.is_pooled:
            return intraclass_correlation([self.sample])
        rows = self.grouped.free
        return float(np.clip((self.dispersion.ratio - 1) / (rows.trials / rows.units - 1), 0, 1))

    @lazy
    def verdict(self) -> Verdict:
        return verdict(self)

    @lazy
    def extreme_units(self) -> list[ExtremeUnits]:
        return [units for units, _ in extreme_rows(self.grouped, self.row_p, self.rho, self.groups)]

    def rows_of(self, group: int | None) -> tuple[Any, Sample]:
        """Which of the tally's rows are one group's, or everyone's, and those rows."""
        rows = self.grouped.rows
        if group is None:
            return slice(None), rows
        own = self.grouped.group == group
        return own, Sample(rows.y[own], rows.n[own], rows.w[own])

    def frequencies_of(self, group: int | None, with_rivals: bool = False, beside: str | None = None) -> Frequencies:
        """Under the binomial and CB, and under all the rivals or the one that is named `beside` them."""
        (own, rows), classes = self.rows_of(group), self.classes
        expected = {
            "binomial": expected_under_cb(rows, self.grouped.p(self._binomial.log_odds)[own], 0.0, classes),
            "correlated_binomial": expected_under_cb(rows, self.row_p[own], np.nan_to_num(self.rho), classes),
        }
        for key, model in self._drawable().items() if with_rivals or beside else ():
            if model.distribution and (with_rivals or key == beside):
                p = None if model.row_p is None else model.row_p[own]
                if (units := expected_under(model.distribution, rows, p, classes)) is not None:
                    expected[key] = units
        return Frequencies(classes.tops, observed_in(classes, rows), expected, classes.in_percent)

    def _drawable(self) -> dict[str, ModelFit]:
        """The model with both causes is drawn only where it is none of the others."""
        model = self.all_or_nothing
        if not (self.some_act_as_one and model.rho > 0 and model.theta > 0):
            return self.models
        row_p = None if self.grouped.is_pooled else model.row_p
        return self.models | {BOTH_CAUSES: ModelFit({}, model.loglik, distribution=model.distribution, row_p=row_p)}

    @lazy
    def frequencies(self) -> Frequencies:
        return self.frequencies_of(None)

    @lazy
    def rival_frequencies(self) -> Frequencies:
        return self.frequencies_of(None, with_rivals=True)

    def _checks(self) -> dict[str, Any]:
        """The tests, the models and the verdict, ready for JSON."""
        tests = {name: getattr(self, name) for name in ("rho_test", "dispersion", "goodness_of_fit")}
        models = {key: model.to_dict() for key, model in self.models.items()}
        said = {"verdict": str(self.verdict), "verdict_kind": self.verdict.kind.value}
        return jsonable(tests | {"all_or_nothing": self.all_or_nothing.to_dict(), "models": models} | said)
