"""The tables of dose-response and progress curves."""

from dataclasses import replace
from math import isnan, nan

from cbcore import text
from cbcore.model.arrays import Interval
from cbcore.report.shown.parts import joined
from cbcore.report.shown.sheet import Cell, Lettered, Rounded, Sheet, number, p_value, percent, percent_span
from cbcore.studies.dose_response import DoseResponse
from cbcore.studies.dose_response.curve import Curve
from cbcore.studies.progress import Progress


def _amount(value: float) -> Rounded:
    return Rounded(value, text.significant(value))


def _amounts(interval: Interval) -> Rounded:
    return Rounded(interval, text.significant_span(interval))


def _unneeded(result: DoseResponse) -> list[str]:
    return [] if len(result.curves) > 1 else ["Group"]


def effective_doses(result: DoseResponse) -> Sheet:
    logs = result.logs
    rows: list[tuple[Cell, ...]] = [
        (
            curve.name,
            f"ED{ed.percent:g}",
            _amount(ed.dose),
            _amounts(ed.interval),
            "Extrapolated" if ed.extrapolated else ed.reason or "",
            number(logs.of(ed.dose) if logs else nan, 3),
        )
        for curve in result.curves
        if curve.half_way > 0
        for ed in map(curve.ed, result.percents)
    ]
    interval = f"{text.level(result.level)} interval"
    columns = ("Group", "Level", f"Dose, {result.unit}".strip(", "), interval, "Note", "As a log")
    unused = ([] if any(row[4] for row in rows) else ["Note"]) + ([] if logs else ["As a log"])
    return Sheet("Effective doses", columns, rows).without(*_unneeded(result), *unused)


def ceilings(result: DoseResponse) -> Sheet:
    rows: list[tuple[Cell, ...]] = [
        (curve.name, percent(curve.levels_off_at), percent_span(curve.levels_off_within), _amount(curve.half_way))
        for curve in result.curves
        if curve.levels_off
    ]
    half_way = f"Half way there, {result.unit}".strip(", ")
    columns = ("Group", "Levels off at", f"{text.level(result.level)} interval", half_way)
    return Sheet("Ceilings", columns, rows).without(*_unneeded(result))


def dose_curves(result: DoseResponse) -> Sheet:
    rows: list[tuple[Cell, ...]] = [
        (
            curve.name,
            p_value(curve.trend_p_value),
            _amount(curve.slope),
            _amounts(curve.slope_interval),
            percent(curve.natural),
            number(curve.dispersion, 1),
            p_value(curve.shape_p_value),
        )
        for curve in result.curves
    ]
    interval = f"{text.level(result.level)} interval"
    columns = ("Group", "Trend, P", "Slope", interval, "Natural response", "Dispersion", "Departure from shape, P")
    return Sheet("Curves", columns, rows).without(*_unneeded(result))


def ratios(result: DoseResponse) -> Sheet:
    rows: list[tuple[Cell, ...]] = [
        (one.first, one.second, _amount(one.ratio), _amounts(one.interval), "Yes" if one.differs else "No")
        for one in result.ratios
    ]
    return Sheet("Ratios of ED50", ("Group", "Over", "Ratio", f"{text.level(result.level)} interval", "Differ"), rows)


def ed90_ratios(result: DoseResponse) -> Sheet:
    rows: list[tuple[Cell, ...]] = [
        (one.first, one.second, _amount(one.ed90_ratio), _amounts(one.ed90_interval))
        for one in result.ratios
        if not isnan(one.ed90_ratio)
    ]
    return Sheet("Ratios of ED90", ("Group", "Over", "Ratio", f"{text.level(result.level)} interval"), rows)


def dose_tables(result: DoseResponse) -> list[Sheet]:
    curves = replace(dose_curves(result), foot=_parallel(result))
    sheets = effective_doses(result), ceilings(result), ratios(result), ed90_ratios(result), curves
    return [sheet for sheet in sheets if sheet.rows]


def progress_means(progress: Progress) -> Sheet:
    rows: list[tuple[Cell, ...]] = [
        (name or "All", date, percent(mean, (low, high)), percent_span((low, high)))
        for name, curve in progress.curves.items()
        for date, (mean, low, high) in zip(progress.design.dates, curve.T.tolist(), strict=True)
    ]
    return Sheet("Progress", ("Group", "Date", "Mean", f"{text.level(progress.level)} interval"), rows)


def assay(result: DoseResponse) -> Sheet:
    """For a paper: a row for each curve, and one under it for its intervals. A ratio is over the lowest ED50."""

    def figure(value: float, interval: Interval, mark: str = "") -> tuple[Cell, Cell]:
        span = "" if isnan(value) or isnan(interval[0]) else f"({text.significant_span(interval)})"
        return Lettered(value, text.significant(value), mark), Rounded(interval, span)

    def effective(curve: Curve, share: float) -> tuple[Cell, Cell]:
        dose = curve.ed(share)
        if share == 50 and curve.reason and curve.ed50_between:
            return text.capitalised(result.lies(curve)), ""
        return figure(dose.dose, dose.interval, "†" * dose.extrapolated)

    lowest = result.ratios[0].second if result.ratios else None
    over = {one.first: figure(one.ratio, one.interval) for one in result.ratios if one.second == lowest}
    rows: list[tuple[Cell, ...]] = []
    for curve in result.curves:
        rows += zip(
            (curve.name, ""),
            *(effective(curve, share) for share in result.percents),
            figure(curve.slope, curve.slope_interval),
            over.get(curve.name, (number(1, 0) if curve.name == lowest else text.NOT_AVAILABLE, "")),
            (number(curve.dispersion, 1), ""),
            (p_value(curve.shape_p_value), ""),
            strict=True,
        )
    doses = (f"ED{share:g}, {result.unit}".strip(", ") for share in result.percents)
    columns = (text.capitalised(result.by) or "Group", *doses, "Slope", "ED50 ratio", "Dispersion", "Lack of fit, P")
    extrapolated = any(curve.ed(share).extrapolated for curve in result.curves for share in result.percents)
    foot = joined(
        f"In brackets are {text.level(result.level)} intervals.",
        f"A slope is in {'probits' if result.curves[0].link == 'probit' else 'log-odds'} for each "
        f"{'unit' if result.curves[0].data.scale.step else 'natural log'} of dose.",
        lowest and f"A ratio is over the ED50 of {text.quoted(lowest)}.",
        "† Extrapolated beyond the doses tried." * extrapolated,
        _parallel(result),
    )
    sheet = Sheet("Effective doses", columns, rows)
    unused = ([] if result.curves[1:] else [columns[0]]) + ([] if lowest else ["ED50 ratio"])
    return replace(sheet.without(*unused), foot=foot)


def _parallel(result: DoseResponse) -> str:
    p = result.slopes_p_value
    return "" if isnan(p) else f"Test that the curves are parallel: {text.p_value(p)}."
