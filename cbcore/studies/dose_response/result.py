"""A response to dose, and what it says in words."""

from dataclasses import dataclass
from itertools import islice
from math import isnan
from typing import Any

from cbcore import text
from cbcore.design.doses import Logs
from cbcore.jsonable import jsonable
from cbcore.model.arrays import Interval
from cbcore.studies.dose_response.bracket import in_words
from cbcore.studies.dose_response.curve import Curve, responses
from cbcore.studies.dose_response.ratios import Ratio, slopes_p_value

_MOST_NAMED = 4
_VARIANCES = {
    "runs": "the intervals allow for the variation between runs.",
    "binomial": "with one {unit} a dose and no clear departure from the curve, the intervals use the binomial "
    "variance, and are too narrow if its {trials} are not independent.",
    "departure": "with one {unit} a dose, the intervals are widened by the points' scatter about the curve (Finney's "
    "heterogeneity factor), and do not use the binomial variance.",
}


@dataclass(frozen=True, eq=False, repr=False)
class DoseResponse:
    curves: list[Curve]
    ratios: list[Ratio]
    dose: str  # the column's name
    unit: str
    by: str  # the factors that the curves are of
    level: float
    percents: tuple[float, ...]
    words: text.Words
    logs: Logs | None = None  # if the column held them
    standards: tuple[str, ...] = ()  # positive controls, which are part of no curve

    def __repr__(self) -> str:
        return f"<DoseResponse with {text.counted(len(self.curves), 'curve')}. {self.sentences[0]}>"

    def amount(self, dose: float) -> str:
        return f"{text.significant(dose)} {self.unit}".strip()

    def lies(self, curve: Curve) -> str:
        assert curve.ed50_between is not None
        return in_words(curve.ed50_between, curve.data, self.unit)

    @property
    def slopes_p_value(self) -> float:
        """Of the test that the curves are parallel."""
        return slopes_p_value(self.curves)

    @property
    def answer(self) -> list[str]:
        """The first of the sentences."""
        return _one_curve(self, self.curves[0]) if len(self.curves) == 1 else _several(self)

    @property
    def sentences(self) -> list[str]:
        return _sentences(self)

    @property
    def notes(self) -> list[str]:
        return _notes(self)

    def to_dict(self) -> dict[str, Any]:
        own = {"dose": self.dose, "unit": self.unit, "level": self.level, "conclusion": " ".join(self.sentences)}
        return own | {
            "curves": [curve.to_dict(self.percents) for curve in self.curves],
            "ratios": jsonable(self.ratios),
            "slopes_p_value": jsonable(self.slopes_p_value),
            "notes": self.notes,
        }


def _sentences(result: DoseResponse) -> list[str]:
    (first, *others), found = result.curves, result.answer
    if not others and first.trend_p_value < 1 - result.level:
        way = "as the dose goes below 0" if (first.data.scale.step or 1) < 0 else "with dose"
        found.append(f"The response {'falls' if first.falls else 'rises'} {way} ({text.p_value(first.trend_p_value)}).")
    return found + (_ceilings(result) + _misshapen(result) if others else []) + _logs(result)


def _interval(result: DoseResponse, interval: Interval) -> str:
    return f"{text.level(result.level)} interval {text.significant_span(interval)}"


def _one_curve(result: DoseResponse, curve: Curve) -> list[str]:
    levels_off = [_ceiling(result, curve)] if curve.levels_off and curve.half_way > 0 else []
    if curve.reason:
        is_placed = curve.ed50_between and not curve.levels_off
        lies = [f"{text.capitalised(_bracket(result, curve))}."] if is_placed else []
        return [*lies, curve.reason, *levels_off]
    half = curve.ed(50)
    beyond = ", extrapolated beyond the doses tried" if half.extrapolated else ""
    ed50 = f"The ED50 is {result.amount(half.dose)} ({_interval(result, half.interval)}){beyond}."
    return [ed50, *levels_off, *_misshapen(result)]


def _bracket(result: DoseResponse, curve: Curve) -> str:
    """Unless some dose clearly passed half, there may be no ED50 at all."""
    assert curve.ed50_between is not None
    return f"{'any' if curve.ed50_between[1] is None else 'the'} ED50 lies {result.lies(curve)}"


def _ceiling(result: DoseResponse, curve: Curve) -> str:
    span = text.percent_span(curve.levels_off_within)
    return (
        f"It levels off at {text.percent(curve.levels_off_at)} ({span}), and "
        f"is half way there at {result.amount(curve.half_way)}."
    )


def _several(result: DoseResponse) -> list[str]:
    """A group that the strongest dose does not reach comes first."""
    unreached = [curve for curve in result.curves if curve.is_unreached]
    known = sorted(
        (one for one in result.curves if not one.reason and one not in unreached), key=lambda one: abs(one.ed50)
    )
    lacking = [curve for curve in result.curves if curve not in (*unreached, *known)]
    said = _unreached(result, unreached), _ed50s(result, known), _slopes(result, known), _lacking(result, lacking)
    return text.at_most(3, said)


def _slopes(result: DoseResponse, known: list[Curve]) -> str | None:
    """Unless the curves are parallel, a ratio of ED50s holds only at the ED50."""
    if len(known) < 2 or not result.slopes_p_value < 1 - result.level:
        return None
    differ = f"The slopes differ ({text.p_value(result.slopes_p_value)})"
    ratio = _ratio_of(result, known)
    if ratio is None or isnan(ratio.ed90_ratio):
        return f"{differ}, so the groups compare otherwise at other doses."
    beyond = ", which is extrapolated" if any(curve.ed(90).extrapolated for curve in known) else ""
    at_ed90 = f"{text.significant(ratio.ed90_ratio)} ({text.significant_span(ratio.ed90_interval)})"
    return f"{differ}, so the ratio depends on the dose: at the ED90 it is {at_ed90}{beyond}."


def _ratio_of(result: DoseResponse, curves: list[Curve]) -> Ratio | None:
    """If they are two."""
    return next((one for one in result.ratios if {one.first, one.second} == {curve.name for curve in curves}), None)


def _lacking(result: DoseResponse, curves: list[Curve]) -> str | None:
    bracketed = [curve for curve in curves if curve.ed50_between and len(curves) <= _MOST_NAMED]
    rest = [curve for curve in curves if curve not in bracketed]
    each = [f"for {_names([curve])} {_bracket(result, curve)}" for curve in bracketed]
    flat: dict[str, list[Curve]] = {}
    for curve in rest:
        if curve.trend_p_value >= 1 - result.level:
            flat.setdefault(responses(curve), []).append(curve)
    for response, alike in islice(flat.items(), _MOST_NAMED):
        each.append(f"for {_names(alike)} the response is {response}")
        rest = [curve for curve in rest if curve not in alike]
    each += [f"for {_names(rest)} these doses give no ED50"] if rest else []
    said = "; ".join(each)
    return f"{said[0].upper()}{said[1:]}." if said else None


def _unreached(result: DoseResponse, curves: list[Curve]) -> str | None:
    if not curves or len(curves) > _MOST_NAMED:
        return f"The strongest dose tried affects under half of {_names(curves)}." if curves else None
    each = (
        f"{text.percent(max(curve.most_affected, 0))} of {_names([curve])} at {result.amount(curve.data.tried[-1])}"
        for curve in curves
    )
    net = ", net of the untreated" if any(not curve.data.dose.all() and curve.data.natural for curve in curves) else ""
    return f"The strongest dose tried falls short of half: it affects {text.listed(each)}{net}."


def _ed50s(result: DoseResponse, known: list[Curve]) -> str | None:
    if not known:
        return None
    each = [_ed50_of(result, curve, names_level=curve is known[0]) for curve in known]
    if len(known) > _MOST_NAMED:
        return f"The ED50 runs from {each[0]} to {each[-1]}."
    ratio = _ratio_of(result, known)
    if ratio is None:
        return f"The ED50 is {text.listed(each)}."
    doubt = "" if ratio.differs else ", which is no clear difference"
    times = f"a ratio of {text.significant(ratio.ratio)} ({text.significant_span(ratio.interval)})"
    return f"The ED50 is {text.listed(each)}, {times}{doubt}."


def _ed50_of(result: DoseResponse, curve: Curve, names_level: bool) -> str:
    half = curve.ed(50)
    span = _interval(result, half.interval) if names_level else text.significant_span(half.interval)
    return f"{result.amount(half.dose)} for {_names([curve])} ({'extrapolated; ' if half.extrapolated else ''}{span})"


def _ceilings(result: DoseResponse) -> list[str]:
    each = [f"{text.percent(one.levels_off_at)} for {_names([one])}" for one in result.curves if one.levels_off]
    return [f"The response levels off at {text.listed(each, _MOST_NAMED)}."] if each else []


def _names(curves: list[Curve]) -> str:
    return text.listed([text.quoted(curve.name) for curve in curves], _MOST_NAMED)


def _misshapen(result: DoseResponse) -> list[str]:
    known = [curve for curve in result.curves if not curve.reason]
    poor = [curve for curve in known if curve.shape_p_value < (1 - result.level) / len(known)]
    which = f" of {_names(poor)}" if len(result.curves) > 1 and poor else ""
    return [f"The points{which} depart from the curve's shape, so treat its doses with caution."] if poor else []


def _logs(result: DoseResponse) -> list[str]:
    logs = result.logs
    if logs is None:
        return []
    said = f"These are doses, worked back from the {logs.kind} logs in {text.quoted(result.dose)}"
    return [f"{said}." if logs.is_stated else f"{said}; that base is a guess, which a heading with ln or log2 changes."]


def _notes(result: DoseResponse) -> list[str]:
    curves, found = result.curves, []
    if len(curves) > 1:
        for curve in (curve for curve in curves if curve.reason):
            lies = f" Any ED50 lies {result.lies(curve)}." if curve.ed50_between else ""
            found.append(f"{text.quoted(curve.name)}: {curve.reason}{lies}")
    if result.standards:
        names = text.listed(map(text.quoted, result.standards), 4)
        found.append(f"Taken for a positive control, and so as no part of the natural response: {names}.")
    if possible := [curve for curve in curves if curve.has_ceiling and not curve.levels_off]:
        which = f" of {_names(possible)}" if len(curves) > 1 else ""
        found.append(f"The figures{which} allow for a ceiling, which these data leave possible but do not show.")
    fitted = [curve for curve in curves if curve.variance]
    for variance, template in _VARIANCES.items():
        if own := [curve for curve in fitted if curve.variance == variance]:
            meaning = template.format(unit=result.words.plot, trials=result.words.trials)
            found.append(meaning.capitalize() if own == fitted else f"For {_names(own)}, {meaning}")
    if any(curve.runs > 1 for curve in fitted) and (once := [curve for curve in fitted if curve.runs == 1]):
        found.append(f"For {_names(once)} there is one run, so the intervals speak for that run alone.")
    if floored := [curve for curve in fitted if curve.natural > 0 and curve.data.dose.all()]:
        which = f" of {_names(floored)}" if len(curves) > 1 else ""
        found.append(f"With no control, the natural response{which} is estimated from the lowest doses.")
    return found
