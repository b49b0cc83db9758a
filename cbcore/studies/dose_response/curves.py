"""Response to dose: a curve for each group, its effective doses, and their ratios."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from math import exp, hypot, isnan, log
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cbcore import text
from cbcore.design.doses import read_doses
from cbcore.design.factor import combined, factors_from
from cbcore.design.trial import Trial, trial_from
from cbcore.errors import DataError
from cbcore.inference.analysis import DEFAULT_LEVEL
from cbcore.jsonable import jsonable
from cbcore.model.arrays import Interval, probability
from cbcore.studies.dose_response.curve import LARGEST_LOG, Curve, fit_curve
from cbcore.studies.dose_response.sigmoid import Dosed

MAX_CURVES = 200
_MOST_PAIRED = 8


@dataclass(frozen=True)
class Ratio:
    """Of two ED50s, the higher over the lower."""

    first: str
    second: str
    ratio: float
    interval: Interval
    differs: bool


@dataclass(frozen=True, eq=False)
class DoseResponse:
    curves: list[Curve]
    ratios: list[Ratio]
    dose: str  # the column's name
    unit: str
    by: str  # the factors that the curves are of
    level: float
    percents: tuple[float, ...]
    words: text.Words = field(repr=False)

    def amount(self, dose: float) -> str:
        return f"{text.significant(dose)} {self.unit}".strip()

    @property
    def sentences(self) -> list[str]:
        known = sorted((curve for curve in self.curves if not curve.reason), key=lambda curve: curve.ed50)
        if len(self.curves) == 1:
            return _one_curve(self, self.curves[0])
        if not known:
            return [f"None of the {len(self.curves)} curves gives an ED50.", "Each comes with its reason."]
        ends = [
            f"{self.amount(curve.ed50)}{' (extrapolated)' * curve.ed(50).extrapolated} for {text.quoted(curve.name)}"
            for curve in dict.fromkeys((known[0], known[-1]))
        ]
        sentences = [f"The ED50 runs from {ends[0]} to {ends[1]}." if len(ends) > 1 else f"The ED50 is {ends[0]}."]
        if widest := max(self.ratios, key=lambda ratio: ratio.ratio, default=None):
            interval = f"{text.level(self.level)} interval {text.significant_span(widest.interval)}"
            doubt = "" if widest.differs else ", which is no clear difference"
            sentences.append(f"That is a ratio of {text.significant(widest.ratio)} ({interval}){doubt}.")
        if lacking := [text.quoted(curve.name) for curve in self.curves if curve.reason]:
            sentences.append(f"There is no ED50 for {text.listed(lacking, 4)}.")
        return sentences + _misshapen(known)

    @property
    def notes(self) -> list[str]:
        several = len(self.curves) > 1
        return [f"{text.quoted(curve.name)}: {curve.reason}" for curve in self.curves if curve.reason and several]

    def to_dict(self) -> dict[str, Any]:
        own = {"dose": self.dose, "unit": self.unit, "level": self.level, "conclusion": " ".join(self.sentences)}
        return own | {
            "curves": [curve.to_dict(self.percents) for curve in self.curves],
            "ratios": jsonable(self.ratios),
        }


def _one_curve(result: DoseResponse, curve: Curve) -> list[str]:
    trend = []
    if curve.trend_p_value < 1 - result.level:
        trend = [f"The response {'falls' if curve.falls else 'rises'} with dose ({text.p_value(curve.trend_p_value)})."]
    if curve.reason:
        return [*trend, curve.reason]
    half = curve.ed(50)
    interval = f"{text.level(result.level)} interval {text.significant_span(half.interval)}"
    beyond = ", extrapolated beyond the doses tried" * half.extrapolated
    return [f"The ED50 is {result.amount(half.dose)} ({interval}){beyond}.", *trend, *_misshapen([curve], named=False)]


def _misshapen(curves: list[Curve], named: bool = True) -> list[str]:
    poor = [text.quoted(curve.name) for curve in curves if curve.shape_p_value < (1 - curve.level) / len(curves)]
    which = f" of {text.listed(poor, 4)}" if named else ""
    return [f"The points{which} depart from the curve's shape, so treat its doses with caution."] if poor else []


def dose_response(
    y: ArrayLike,
    n: ArrayLike,
    dose: Any,
    groups: Any = None,
    *,
    weights: ArrayLike | None = None,
    plots: Any = None,
    level: float = DEFAULT_LEVEL,
    ed: float | Sequence[float] = (),
) -> DoseResponse:
    """A curve for each group. Doses are numbers, or labels such as "10 ppm" and "control".

    Units that share a label in `plots`, and their group and dose, are subsamples. `ed` lists more percentages to
    report beside 50 and 90.
    """
    size = np.size(y)
    amounts, *more = factors_from(dose, "dose", size) or (None,)
    if amounts is None or more:
        raise DataError("Give one dose for each count.")
    others = factors_from(groups, "group", size)
    columns = {factor.name: factor.labels() for factor in others if factor.name != amounts.name}
    trial = trial_from(y, n, weights, columns | {amounts.name: amounts.labels()}, None, plots)
    written = np.asarray(dose).dtype.kind not in "iuf"
    design = replace(trial.design, doses=read_doses(amounts, None if written else "."))
    return trial_dose_response(Trial(trial.y, design), level, np.ravel(ed).tolist())


def trial_dose_response(trial: Trial, level: float = DEFAULT_LEVEL, ed: Sequence[float] = ()) -> DoseResponse:
    probability(level, "The level", ends=False)
    plots, doses = trial.plots, trial.design.doses
    assert doses is not None
    design = plots.design
    dose = doses.of(next(factor for factor in design.treatments if factor.name == doses.name))
    others = [factor for factor in design.treatments if factor.name != doses.name]
    group = combined(others, design.size)
    if len(group) > MAX_CURVES:
        raise DataError(f"There can be {MAX_CURVES} curves, but these data have {len(group):,} groups.")
    if not dose.any():
        raise DataError(f"Every dose in {text.quoted(doses.name)} is 0, so there is no response to dose.")

    # A group that has no dose at all is a control, shared by every curve that lacks its own.
    is_dosed = np.bincount(group.codes, dose) > 0
    curves = []
    for code in np.flatnonzero(is_dosed).tolist():
        rows = group.codes == code
        rows |= ~is_dosed[group.codes] & dose[rows].all()
        data = Dosed(dose[rows], plots.y[rows].astype(float), plots.n[rows].astype(float), design.w[rows])
        curves.append(fit_curve(group.levels[code] or "All", data, level, doses.unit))
    percents = tuple(sorted({50.0, 90.0, *(curves[0].ed(percent).percent for percent in ed)}))
    return DoseResponse(curves, _ratios(curves), doses.name, doses.unit, group.name, level, percents, design.words)


def _ratios(curves: list[Curve]) -> list[Ratio]:
    """Every pair of a few curves, or each against the lowest. The interval joins those of the two log ED50s."""
    known = sorted((curve for curve in curves if not isnan(curve.ed50)), key=lambda curve: curve.ed50)
    pairs = combinations(known, 2) if len(known) <= _MOST_PAIRED else ((known[0], other) for other in known[1:])
    ratios = []
    for lower, higher in pairs:
        (a, a_low, a_high), (b, b_low, b_high) = (map(log, (one.ed50, *one.ed50_interval)) for one in (higher, lower))
        low, high = a - b - hypot(a - a_low, b_high - b), a - b + hypot(a_high - a, b - b_low)
        ends = exp(max(low, -LARGEST_LOG)), exp(min(high, LARGEST_LOG))
        if lower.falls == higher.falls:
            ratios.append(Ratio(higher.name, lower.name, exp(a - b), ends, low > 0))
    return ratios
