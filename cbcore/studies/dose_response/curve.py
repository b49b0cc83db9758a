"""One group's response to dose: its effective doses, or the reason why it has none."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import exp, nan
from typing import Any

import numpy as np
from scipy.special import expit

from cbcore import text
from cbcore.errors import DataError
from cbcore.jsonable import jsonable
from cbcore.model.arrays import Floats, Interval
from cbcore.studies.dose_response.sigmoid import Dosed, Sigmoid, fit_sigmoid

LARGEST_LOG = 200.0
_NONE = (nan, nan)


@dataclass(frozen=True)
class EffectiveDose:
    percent: float
    dose: float = nan
    interval: Interval = _NONE
    extrapolated: bool = False  # it lies outside the doses tried


@dataclass(frozen=True, eq=False)
class Curve:
    """Where the data cannot give an effective dose, the figures are nan and `reason` says why."""

    name: str
    data: Dosed = field(repr=False)  # mirrored, if the response falls
    falls: bool
    trend_p_value: float
    level: float
    sigmoid: Sigmoid | None = field(default=None, repr=False)
    reason: str | None = None

    def ed(self, percent: float) -> EffectiveDose:
        """The dose at which this percentage respond, of those that would not have responded anyway."""
        if not 0 < percent < 100:
            raise DataError(f"An effective dose is for a percentage strictly between 0 and 100, not {percent}.")
        if self.reason or self.sigmoid is None:
            return EffectiveDose(percent)
        estimate, ends = self.sigmoid.log_dose(percent / 100, self.level)
        dose, low, high = (exp(min(max(value, -LARGEST_LOG), LARGEST_LOG)) for value in (estimate, *ends))
        tried = self.data.dose[self.data.treated]
        return EffectiveDose(percent, dose, (low, high), not tried.min() <= dose <= tried.max())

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
        """Of the log-odds on the natural log of the dose; negative if the response falls."""
        return nan if self.sigmoid is None else -self.sigmoid.slope if self.falls else self.sigmoid.slope

    @property
    def slope_interval(self) -> Interval:
        low, high = self.sigmoid.slope_interval(self.level) if self.sigmoid else _NONE
        return (-high, -low) if self.falls else (low, high)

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
        keys += " shape_p_value dispersion reason"
        own = {key: getattr(self, key) for key in keys.split()}
        return jsonable(own | {"extrapolated": self.ed(50).extrapolated, "doses": list(map(self.ed, percents))})


def fit_curve(name: str, data: Dosed, level: float, unit: str) -> Curve:
    trend, p_value = data.trend()
    data = replace(data, y=data.n - data.y) if trend < 0 else data
    curve, tried = Curve(name, data, trend < 0, p_value, level), np.unique(data.dose[data.treated])
    flat = "There is no clear response to dose, so there is no ED50."
    if tried.size < 3:
        return replace(
            curve,
            reason=f"A curve needs three doses above 0, but there {'is' if tried.size == 1 else 'are'} {tried.size}.",
        )
    if trend == 0:
        return replace(curve, reason=flat)
    sigmoid = fit_sigmoid(data)
    if sigmoid.partial_doses(tried) < 2:
        return replace(curve, reason=_too_abrupt(curve, sigmoid, tried, unit) or flat)
    if sigmoid.slope_interval(level)[0] > 0:
        return replace(curve, sigmoid=sigmoid)
    if not p_value < 1 - level:
        return replace(curve, reason=flat)
    reason = (
        "The slope is too uncertain for the ED50's interval to have ends. More doses or replicates would give them."
    )
    return replace(curve, sigmoid=sigmoid if sigmoid.slope > 0 else None, reason=reason)


def _too_abrupt(curve: Curve, sigmoid: Sigmoid, tried: Floats, unit: str) -> str | None:
    """With fewer than two partial responses, any steeper curve fits better, and none can be trusted."""
    reached = expit(sigmoid.log_odds(tried))
    none, full = tried[reached < 0.001], tried[reached > 0.999]
    if not full.size:
        clear = curve.trend_p_value < 1 - curve.level and sigmoid.slope > 0
        return (
            "Only the highest dose has an effect, which is too little for a curve. Try higher doses." if clear else None
        )
    if sigmoid.slope < 0 and none.size:
        return None
    low = text.significant(float(none.max())) if none.size else "0"
    between = f"between {low} and {text.significant(float(full.min()))} {unit}".strip()
    end = "0%" if curve.falls else "100%"
    return f"The response jumps to {end} {between}. The ED50 lies there; doses in between would place it."
