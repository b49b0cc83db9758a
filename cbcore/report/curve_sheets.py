"""The tables of dose-response and progress curves."""

from cbcore import text
from cbcore.model.arrays import Interval
from cbcore.report.sheet import Cell, Figure, Sheet, number, p_value, percent, percent_span
from cbcore.studies.dose_response import DoseResponse
from cbcore.studies.progress import Progress


def _amount(value: float) -> Figure:
    return Figure(value, text.significant(value))


def _amounts(interval: Interval) -> Figure:
    return Figure(interval, text.significant_span(interval))


def _unneeded(result: DoseResponse) -> list[str]:
    return [] if len(result.curves) > 1 else ["Group"]


def effective_doses(result: DoseResponse) -> Sheet:
    rows: list[tuple[Cell, ...]] = [
        (curve.name, f"ED{ed.percent:g}", _amount(ed.dose), _amounts(ed.interval), "Extrapolated" * ed.extrapolated)
        for curve in result.curves
        if not curve.reason
        for ed in map(curve.ed, result.percents)
    ]
    columns = ("Group", "Level", f"Dose, {result.unit}".strip(", "), f"{text.level(result.level)} interval", "Note")
    sheet = Sheet("Effective doses", columns, rows)
    return sheet.without(*_unneeded(result), *["Note"] * (not any(row[-1] for row in rows)))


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


def dose_tables(result: DoseResponse) -> list[Sheet]:
    return [sheet for sheet in (effective_doses(result), ratios(result), dose_curves(result)) if sheet.rows]


def progress_means(progress: Progress) -> Sheet:
    rows: list[tuple[Cell, ...]] = [
        (name or "All", date, percent(mean, (low, high)), percent_span((low, high)))
        for name, curve in progress.curves.items()
        for date, (mean, low, high) in zip(progress.design.dates, curve.T.tolist(), strict=True)
    ]
    return Sheet("Progress", ("Group", "Date", "Mean", f"{text.level(progress.level)} interval"), rows)
