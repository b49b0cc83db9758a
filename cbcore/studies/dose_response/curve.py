"""One group's response to dose: its effective doses (ED50, LD50 or LC50), or the reason why it has none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isinf, nan
from typing import Any

import numpy as np

from cbcore import text
from cbcore.design.doses import LEAST_DOSES
from cbcore.errors import DataError
from cbcore.jsonable import jsonable
from cbcore.model.arrays import Floats, Interval
from cbcore.studies.dose_response.bracket import Between
from cbcore.studies.dose_response.dosed import Dosed
from cbcore.studies.dose_response.scale import LARGEST_LOG
from cbcore.studies.dose_response.sigmoid import Sigmoid, fit_sigmoid

_NONE = (nan, nan)
_HALF = 0.5  # what a curve must pass to have an ED50
_NO_RISE = 0.001  # a dose this near either end of the curve says nothing of its slope


@dataclass(frozen=True)
class EffectiveDose:
    percent: float
    dose: float = nan
    interval: Interval = _NONE
    extrapolated: bool = False  # it lies outside the doses tried
    reason: str | None = None  # why it is never reached


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """Where the data cannot give an ED50, its figures are nan and `reason` says why."""

    name: str
    data: Dosed  # mirrored, if the response falls
    falls: bool
    trend_p_value: float
    level: float
    sigmoid: Sigmoid | None = None
    reason: str | None = None
    link: str = "logit"
    # Where the doses tried do not give an ED50: the two that it lies between. One is None if it lies beyond them all.
    ed50_between: Between | None = None
    most_affected: float = nan  # likewise: the share that the strongest dose affects, net of the untreated

    def __repr__(self) -> str:
        found = self.reason or f"ED50 {text.significant(self.ed50)} ({text.significant_span(self.ed50_interval)})"
        return f"<Curve {text.quoted(self.name)}: {found}>"

    def ed(self, percent: float) -> EffectiveDose:
        """The dose at which this percentage respond, of those that would not have responded anyway."""
        if not 0 < percent < 100:
            raise DataError(f"An effective dose is for a percentage strictly between 0 and 100, not {percent}.")
        sigmoid, share = self.sigmoid, percent / 100
        if sigmoid is None or not sigmoid.rises_clearly(self.level):
            return EffectiveDose(percent)
        if share >= sigmoid.reach:
            return EffectiveDose(percent, reason=self._out_of_reach(percent))
        estimate, (low, high) = sigmoid.log_dose(share, self.level)
        if runs := sigmoid.runs_of_log_dose(share):
            margin = float(runs.margin(self.level))
            low, high = min(low, estimate - margin), max(high, estimate + margin)
        scale, tried = self.data.scale, self.data.tried
        dose = scale.dose(min(max(estimate, -LARGEST_LOG), LARGEST_LOG))
        return EffectiveDose(percent, dose, scale.doses(low, high), not tried.min() <= dose <= tried.max())

    def _out_of_reach(self, percent: float) -> str:
        needed = self.natural + percent / 100 * (1 - self.natural)
        if self.levels_off and self.ceiling_interval[1] < needed:
            top = text.percent(self.levels_off_at)
            return f"The fitted curve levels off at {top}, so it never reaches an ED{percent:g}."
        return f"The curve does not reach an ED{percent:g} at the doses tried, and stronger ones may or may not."

    @property
    def is_unreached(self) -> bool:
        """Whether there is no ED50 among the doses tried, because the strongest falls short of half."""
        return self.most_affected < _HALF

    @property
    def levels_off(self) -> bool:
        """Whether the data show a ceiling. The intervals may also allow for one that is only possible."""
        return self.sigmoid is not None and self.sigmoid.levels_off

    @property
    def has_ceiling(self) -> bool:
        return self.sigmoid is not None and self.sigmoid.ceiling < 1

    @property
    def ceiling(self) -> float:
        """The share that respond at the highest doses, which is 1 unless the data show less. Compare `natural`."""
        return self.sigmoid.ceiling if self.sigmoid else nan

    @property
    def levels_off_at(self) -> float:
        """The ceiling as a share of what was counted."""
        return 1 - self.ceiling if self.falls else self.ceiling

    @property
    def ceiling_interval(self) -> Interval:
        return self.sigmoid.ceiling_interval(self.level) if self.sigmoid and self.has_ceiling else _NONE

    @property
    def levels_off_within(self) -> Interval:
        low, high = self.ceiling_interval
        return (1 - high, 1 - low) if self.falls else (low, high)

    @property
    def half_way(self) -> float:
        """The dose that goes half way from the natural response to the ceiling."""
        sigmoid = self.sigmoid
        if sigmoid is None or not sigmoid.rises_clearly(self.level):
            return nan
        return self.data.scale.dose(sigmoid.centre - sigmoid.intercept / sigmoid.slope)

    @property
    def runs(self) -> int:
        """How many its intervals allow for."""
        return self.sigmoid.runs.labels.size if self.sigmoid and self.sigmoid.runs else 1

    @property
    def variance(self) -> str | None:
        """What the intervals rest on."""
        if self.sigmoid is None:
            return None
        if self.data.is_replicated:
            return "runs" if self.runs > 1 else "replicates"
        return "binomial" if isinf(self.sigmoid.df) else "departure"

    @property
    def ed50(self) -> float:
        return self.ed(50).dose

    @property
    def ed50_interval(self) -> Interval:
        return self.ed(50).interval

    @property
    def ed90(self) -> float:
        return self.ed(90).dose

    @property
    def ed90_interval(self) -> Interval:
        return self.ed(90).interval

    @property
    def slope(self) -> float:
        """Of the log-odds, or probits, on the natural log of the dose, or on a linear scale the dose itself."""
        return self._per_dose * self.sigmoid.slope if self.sigmoid else nan

    @property
    def _per_dose(self) -> float:
        return (-1 if self.falls else 1) / (self.data.scale.step or 1)

    @property
    def slope_interval(self) -> Interval:
        low, high = sorted(
            self._per_dose * end for end in (self.sigmoid.slope_interval(self.level) if self.sigmoid else _NONE)
        )
        return low, high

    @property
    def natural(self) -> float:
        """The share that respond with no dose: successes if the curve rises, failures if it falls."""
        return self.sigmoid.natural if self.sigmoid else nan

    @property
    def dispersion(self) -> float:
        return self.sigmoid.dispersion if self.sigmoid else nan

    @property
    def shape_p_value(self) -> float:
        return self.sigmoid.shape_p_value if self.sigmoid else nan

    def as_counted(self, shares: Floats) -> Floats:
        return 1 - shares if self.falls else shares

    def to_dict(self, percents: Sequence[float]) -> dict[str, Any]:
        keys = "name ed50 ed50_interval ed90 ed90_interval slope slope_interval natural falls trend_p_value"
        keys += " shape_p_value dispersion reason ceiling ceiling_interval half_way link runs variance"
        keys += " levels_off ed50_between"
        own = {key: getattr(self, key) for key in keys.split()}
        return jsonable(
            own
            | {
                "scale": self.data.scale.name,
                "extrapolated": self.ed(50).extrapolated,
                "doses": list(map(self.ed, percents)),
            }
        )


def fit_curve(name: str, data: Dosed, level: float, unit: str, link: str = "logit") -> Curve:
    trend, p_value = data.trend()
    data = replace(data, y=data.n - data.y) if trend < 0 else data
    curve, tried = Curve(name, data, trend < 0, p_value, level, link=link), data.tried
    if tried.size < LEAST_DOSES:
        return replace(
            curve,
            reason=f"A curve needs three doses above 0, but there {'is' if tried.size == 1 else 'are'} {tried.size}.",
        )
    flat = f"The response is {responses(curve)}, so no curve can place an ED50."
    if trend == 0:
        return replace(curve, reason=flat)
    sigmoid = fit_sigmoid(data, link)
    if sigmoid.partial_doses(tried) < 2:
        return replace(curve, reason=_too_abrupt(curve, sigmoid, tried) or flat)
    if sigmoid.rises_clearly(level):
        curve = replace(curve, sigmoid=sigmoid)
        return replace(curve, reason=curve.ed(50).reason) if sigmoid.reach <= _HALF else curve
    if not p_value < 1 - level:
        return replace(curve, reason=flat)
    reason = (
        "The slope is too uncertain for the ED50's interval to have ends. More doses or replicates would give them."
    )
    return replace(curve, sigmoid=sigmoid if sigmoid.slope > 0 else None, reason=reason)


def responses(curve: Curve) -> str:
    """What the doses gave, for a curve with no clear trend. That may be because all of them are too strong."""
    data = curve.data
    shares = curve.as_counted(np.array([data.take(data.dose == dose).share for dose in data.tried]))
    low, high = text.percent(shares.min()), text.percent(shares.max())
    return f"{low} at every dose" if low == high else f"{low} to {high}, with no clear trend over the doses"


def _too_abrupt(curve: Curve, sigmoid: Sigmoid, tried: Floats) -> str | None:
    """With fewer than two partial responses, any steeper curve fits better, and none can be trusted."""
    reached = sigmoid.risen(tried)
    none, full = tried[reached < _NO_RISE], tried[reached > 1 - _NO_RISE]
    if not full.size:
        clear = curve.trend_p_value < 1 - curve.level and sigmoid.slope > 0
        return (
            "Only the highest dose has an effect, which is too little for a curve. Try higher doses." if clear else None
        )
    if sigmoid.slope < 0 and none.size:
        return None
    end = text.percent(1 - sigmoid.ceiling if curve.falls else sigmoid.ceiling)
    return f"The response jumps to {end}, with too few doses on the way for a curve. Doses in between would give one."
