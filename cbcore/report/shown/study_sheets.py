"""The tables of the teaching pages."""

from cbcore import text
from cbcore.inference.rivals import NAMES
from cbcore.lessons.em_lesson import MOST_TERMS, Working, sums_of_tau
from cbcore.lessons.explore import Distribution
from cbcore.lessons.paper import BAYESIAN, TABLE, Study
from cbcore.model.em import EMFit
from cbcore.model.fitting import Fit
from cbcore.model.sample import Sample
from cbcore.report.shown.sheet import Cell, LazyRows, Row, Sheet, chance, number, span, whole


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


def em_steps(run: EMFit, units: int, group: str | None) -> Sheet:
    sums = sums_of_tau(run, units)

    def row(step: int) -> Row:
        p, rho, loglik = run.path[step].item()
        return whole(step), number(p, 7), number(rho, 7), number(sums[step], 6), number(loglik, 5)

    columns = ("Step", f"p of {group}" if group else "p", text.SYMBOLS["rho"], "Στ", "Log-likelihood")
    foot = f"Step 0 is the start. Στ comes from the step before, and ρ is Στ over the {units:,} units."
    return Sheet("EM's steps", columns, LazyRows(range(len(run.path)), row), foot=foot)


def sum_of_tau(working: Working) -> Sheet:
    """Every unit is in one of its rows."""
    listed, rest = ([term.units for term in some] for some in (working.terms[:MOST_TERMS], working.terms[MOST_TERMS:]))
    parts = [
        (f"{one.count:,} of {one.n:,}{f' in {one.group}' if one.group else ''}", one.units, one.units * one.tau)
        for one in listed
    ]
    parts.append(("Other empty or full", sum(one.units for one in rest), sum(one.units * one.tau for one in rest)))
    parts.append(("Of one trial, whose τ is ρ", working.single_trials, working.single_trials * working.rho))
    parts.append(("Between 0 and n, whose τ is 0", working.sums.units - sum(part[1] for part in parts), 0.0))
    parts.append(("All", working.sums.units, float(working.sums.as_one)))
    rows: list[Row] = [(name, whole(units), number(total, 3)) for name, units, total in parts if units]
    return Sheet("Adding up τ", ("Count", "Units", "Their τ, added up"), rows, summary_rows=1)


def beside_bayes(soybean: Sample, fit: Fit) -> Sheet:
    """The paper's own comparison, worked out afresh."""
    estimates = {"EM": (fit.p, fit.rho), "Bayesian, as quoted from Diniz et al. (2010)": BAYESIAN}
    rows: list[Row] = [
        (name, number(p, 4), number(rho, 4), number(float(soybean.loglik(p, rho)), 5))
        for name, (p, rho) in estimates.items()
    ]
    foot = "EM's is the higher, as a maximum must be. The Bayesian estimates are posterior means, and do not aim at it."
    return Sheet("The paper's comparison", ("Estimates", "p", text.SYMBOLS["rho"], "Log-likelihood"), rows, foot=foot)
