"""The tables of a comparison, a simulation and an explored distribution."""

from cbcore import text
from cbcore.inference.rivals import NAMES
from cbcore.lessons.explore import Distribution
from cbcore.lessons.paper import TABLE, Study
from cbcore.model.arrays import Interval
from cbcore.report.sheet import Cell, Figure, Sheet, chance, number, p_value, percent, percent_span, share, span, whole
from cbcore.studies.comparison import Comparison


def groups(comparison: Comparison) -> Sheet:
    interval_name = f"{text.level(comparison.level)} interval"
    columns = ("Group", "Units", "Proportion", interval_name, "Letters", "Mean compared")
    rows: list[tuple[Cell, ...]] = []
    for group in comparison.groups:
        estimate, interval = group.proportion.estimate, group.proportion.interval
        overall = percent(estimate, interval), percent_span(interval)
        mean = Figure(group.mean, f"{text.number(100 * group.mean, 1)}%")
        rows.append((group.name, whole(group.units), *overall, group.letters, mean))
    width = 6 if comparison.pairs else 4
    return Sheet("Groups", columns[:width], [row[:width] for row in rows])


def group_fits(comparison: Comparison) -> Sheet:
    level = text.level(comparison.level)
    rows: list[tuple[Cell, ...]] = []
    for group in comparison.groups:
        fit, p, rho = group.analysis.fit, group.analysis.p_interval, group.analysis.rho_interval
        rows.append((group.name, share(fit.p, p), span(p), share(fit.rho, rho), span(rho)))
    return Sheet(
        "CB fit by group",
        ("Group", "p", f"{level} interval for p", text.SYMBOLS["rho"], f"{level} interval for ρ"),
        rows,
    )


def pairs(comparison: Comparison) -> Sheet:
    def points(interval: Interval) -> Figure:
        low, high = (100 * end for end in interval)
        return Figure((low, high), f"{text.number(low, 1)} to {text.number(high, 1)}")

    columns = (
        "Group",
        "Against",
        "Difference, % points",
        f"Simultaneous {text.level(comparison.level)} interval",
        "P value",
        "Differ",
    )
    rows: list[tuple[Cell, ...]] = [
        (
            pair.first,
            pair.second,
            number(100 * pair.difference, 1),
            points(pair.interval),
            p_value(pair.p_value),
            "Yes" if pair.differs else "No",
        )
        for pair in comparison.pairs
    ]
    return Sheet("Pairs", columns, rows)


def simulation(study: Study, parameter: str) -> Sheet:
    columns = (
        "Scenario (n, p, ρ)",
        "Samples",
        "Bias",
        "± bias",
        "RMSE",
        "± RMSE",
        "2.5% to 97.5%",
        "Coverage, %",
        "± coverage",
    )
    rows: list[tuple[Cell, ...]] = []
    for outcome in study.outcomes:
        s = getattr(outcome, parameter)
        errors = (number(value, 4) for value in (s.bias, s.bias_error, s.rmse, s.rmse_error))
        coverage = number(100 * s.coverage, 1), number(100 * s.coverage_error, 1)
        rows.append((str(outcome.scenario), whole(s.used), *errors, span(s.middle), *coverage))
    return Sheet(f"Estimates of {parameter}", columns, rows)


def beside_paper(study: Study) -> Sheet:
    rows: list[tuple[Cell, ...]] = []
    for index, symbol in enumerate(text.SYMBOLS.values()):
        for outcome in study.in_paper:
            ours, printed = (outcome.p, outcome.rho)[index], TABLE[outcome.scenario][index]
            errors = (number(value, 4) for value in (printed.bias, ours.bias, printed.rmse, ours.rmse))
            rows.append((str(outcome.scenario), symbol, *errors, span(printed.middle), span(ours.middle)))
    measures = (f"{measure}, {source}" for measure in ("Bias", "RMSE", "Middle 95%") for source in ("paper", "here"))
    return Sheet("Beside the paper", ("Scenario (n, p, ρ)", "Of", *measures), rows)


def chances(distributions: dict[str, Distribution], at_least: int) -> Sheet:
    rows: list[tuple[Cell, ...]] = []
    for key, d in distributions.items():
        shares = map(chance, (d.exactly(0), d.exactly(-1), d.at_least(at_least)))
        rows.append((NAMES[key].capitalize(), number(d.mean), number(d.variance), *shares))
    return Sheet("Chances", ("Model", "Mean", "Variance", "Total failure", "Full plot", f"At least {at_least}"), rows)
