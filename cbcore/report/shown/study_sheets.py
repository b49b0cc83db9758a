"""The tables of a simulation and an explored distribution."""

from cbcore import text
from cbcore.inference.rivals import NAMES
from cbcore.lessons.explore import Distribution
from cbcore.lessons.paper import TABLE, Study
from cbcore.report.shown.sheet import Cell, Sheet, chance, number, span, whole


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
