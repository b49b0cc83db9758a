"""The tables of one sample's analysis."""

from dataclasses import replace
from math import isnan

from cbcore import text
from cbcore.inference.analysis import Analysis
from cbcore.inference.extremes import extreme_places
from cbcore.inference.fitted import Fitted
from cbcore.inference.odd_units import tally_rows
from cbcore.inference.rivals import NAMES
from cbcore.inference.verdict import ALPHA
from cbcore.intake.dataset import Dataset
from cbcore.report.shown import captions
from cbcore.report.shown.sheet import Cell, Rounded, Sheet, chance, number, p_value, percent_span, share, span, whole

_SYMBOLS = {"p": "p", "rho": "ρ", "psi": "ψ", "theta": "θ"}
MOST_EXTREMES = 200


def estimates(analysis: Fitted) -> Sheet:
    if analysis.within:
        return _estimates_within(analysis)
    fit, errors, overall = analysis.fit, analysis.standard_errors, analysis.proportion
    parameters = (
        (captions.p_name(analysis), fit.p, analysis.p_interval, errors.p),
        ("All-or-nothing share, ρ", fit.rho, analysis.rho_interval, errors.rho),
    )
    rows: list[tuple[Cell, ...]] = [
        ("Overall proportion", share(overall.estimate, overall.interval), span(overall.interval), "")
    ]
    rows += [(name, share(value, ends), span(ends), share(error)) for name, value, ends, error in parameters]
    columns = ("Quantity", "Estimate", f"{text.level(analysis.level)} interval", "Standard error")
    sheet = Sheet("Estimates", columns, rows)
    return replace(sheet, saved=replace(sheet, rows=[rows[0], ("Chance of success, p", *rows[1][1:]), rows[2]]))


def _estimates_within(analysis: Fitted) -> Sheet:
    overall, rho = analysis.proportion, analysis.rho_interval
    rows: list[tuple[Cell, ...]] = [
        ("Overall proportion", share(overall.estimate, overall.interval), span(overall.interval)),
        ("All-or-nothing share, ρ", share(analysis.rho, rho), span(rho)),
    ]
    rows += [(f"p of {name}", share(p), "") for name, p in zip(analysis.groups, analysis.group_p.tolist(), strict=True)]
    return Sheet(
        "Estimates within the design", ("Quantity", "Estimate", f"{text.level(analysis.level)} interval"), rows
    )


def proportion(analysis: Fitted) -> Sheet:
    overall, trial = analysis.proportion, analysis.words.trial
    columns = ("Method", f"{text.level(analysis.level)} interval", "Design effect", f"Independent {text.plural(trial)}")
    rows: list[tuple[Cell, ...]] = [
        (
            "Allowing for clustering",
            percent_span(overall.interval),
            number(overall.design_effect),
            whole(overall.effective_trials),
        ),
        (
            "Assuming independence",
            percent_span(overall.binomial_interval),
            number(1),
            whole(analysis.sample.trials),
        ),
    ]
    sheet = Sheet("Overall proportion", columns, rows)
    saved = replace(sheet, columns=(*columns[:3], "Independent trials")) if trial == text.Words.trial else None
    return replace(sheet, saved=saved)


def tests(analysis: Fitted) -> Sheet:
    ratio, dispersion, fit = analysis.rho_test, analysis.dispersion, analysis.goodness_of_fit
    unit = analysis.words.unit

    def finding(p: float, found: str, least: float = 0) -> tuple[Cell, Cell]:
        """A simulated P value cannot go below `least`, so there it is only a bound."""
        weak = " (weak evidence)" if p > ALPHA / 5 else ""
        answer = "Cannot be tested" if isnan(p) else found + weak if p < ALPHA else "No clear sign"
        return answer, Rounded(p, f"≤ {p:g}") if 0.001 <= p <= least else p_value(p)

    model, units = analysis.all_or_nothing, text.plural(unit)
    # Where groups are pooled, their differences would give the same signs.
    yes = "Yes, or the groups differ" if analysis.pooling else "Yes"
    as_one = finding(max(model.p_value, ratio.p_value), yes)[0], p_value(model.p_value)
    smooth, ends = finding(model.smooth_test.p_value, yes), finding(ratio.p_value, yes)
    varies = finding(dispersion.p_value, str(dispersion.direction).capitalize(), 2 / (dispersion.replications + 1))
    departs = finding(fit.p_value, "Yes", 1 / (fit.replications + 1))
    rows: list[tuple[Cell, ...]] = [
        (
            f"Are some {units} all-or-nothing, beyond any smooth variation?",
            *as_one,
            "Likelihood ratio",
            number(model.test.statistic),
        ),
        (
            f"Apart from those, do {units} vary smoothly?",
            *smooth,
            "Likelihood ratio",
            number(model.smooth_test.statistic),
        ),
        ("Does CB fit better than the plain binomial?", *ends, "Likelihood ratio", number(ratio.statistic)),
        (f"Do {units} vary more or less than chance?", *varies, "Variance ratio", number(dispersion.ratio)),
        ("Do the counts depart from CB?", *departs, "Deviance", number(fit.statistic)),
    ]
    return Sheet("Tests", ("Question", "Answer", "P value", "Statistic", "Value"), rows)


def models(analysis: Fitted) -> Sheet:
    rows: list[tuple[Cell, ...]] = []
    for key, model in analysis.models.items():
        values = ["a p for each group"] if analysis.within else []
        values += [f"{_SYMBOLS[name]} = {_parameter(name, value)}" for name, value in model.parameters.items()]
        scores = number(model.loglik), number(model.aic, 1), number(model.bic, 1)
        weight = number(model.weight)
        rows.append((NAMES[key].capitalize(), "Left out" if model.left_out else ", ".join(values), *scores, weight))
    saved = Sheet("Models", ("Model", "Estimates", "Log-likelihood", "AIC", "BIC", "Akaike weight"), rows)
    # What tells the models apart comes first, since a phone has room for little more.
    columns, *shown = (tuple(row[at] for at in (0, 5, 3, 4, 2, 1)) for row in (saved.columns, *rows))
    return Sheet(saved.title, tuple(map(str, columns)), shown, saved)


def both_causes(analysis: Fitted) -> Sheet:
    model = analysis.all_or_nothing
    rows: list[tuple[Cell, ...]] = [
        ("Share that act as one, ρ", share(model.rho, model.rho_interval), span(model.rho_interval)),
        ("Correlation within the others, θ", share(model.theta), ""),
        ("Log-likelihood", number(model.loglik), ""),
        ("AIC", number(model.aic, 1), ""),
    ]
    return Sheet("CB with smooth variation", ("Quantity", "Estimate", f"{text.level(analysis.level)} interval"), rows)


def _parameter(name: str, value: float) -> str:
    if name != "theta" or isnan(value):
        return text.share(value)
    return "very large" if value > 1000 else text.number(value, 3 if abs(value - 1) > 0.01 else 5)


def caveats(analysis: Fitted) -> list[str]:
    """What was left out of the tests and the models, and why."""
    notes = [
        f"The {NAMES[key]} is left out. {model.left_out}" for key, model in analysis.models.items() if model.left_out
    ]
    if reason := analysis.all_or_nothing.left_out:
        notes.append(f"The test for all-or-nothing {analysis.words.units} is left out. {reason}")
    tested = {test.units for test in (analysis.dispersion, analysis.goodness_of_fit)} - {0, analysis.sample.units}
    if tested:
        cause = "so large a design" if analysis.within else "so many different n"
        notes.append(f"With {cause}, the simulated tests used {min(tested):,} units chosen at random.")
    if ends := analysis.sample.units - analysis.grouped.free.units:
        units = text.counted(ends, analysis.words.unit)
        notes.append(f"In groups or blocks at 0% or 100% ({units}), p is exactly 0 or 1, which says nothing about ρ.")
    return notes


def extreme_units(analysis: Fitted, dataset: Dataset) -> Sheet:
    found = zip(analysis.extreme_units, extreme_places(analysis.grouped).tolist(), strict=False)
    likeliest, row = (
        sorted(found, key=lambda one: -one[0].tau)[:MOST_EXTREMES],
        tally_rows(analysis.grouped, dataset.trial),
    )
    rows: list[tuple[Cell, ...]] = [
        (
            f"{units.count:,} of {units.n:,}" + (f" in {units.group}" if units.group else ""),
            whole(units.units),
            chance(units.tau),
            dataset.lines_of(row == place),
        )
        for units, place in likeliest
    ]
    columns = (
        "Count",
        f"{analysis.words.units.capitalize()}",
        "Chance of acting as one, τ",
        f"On {dataset.table.line_word}s",
    )
    width = 4 if any(row[3] for row in rows) else 3
    return Sheet("All-or-nothing units", columns[:width], [row[:width] for row in rows])


def posterior(analysis: Analysis) -> Sheet:
    marginals = (
        ("p", analysis.fit.p, analysis.posterior.p),
        (text.SYMBOLS["rho"], analysis.fit.rho, analysis.posterior.rho),
    )
    rows: list[tuple[Cell, ...]] = [
        (
            name,
            f"Beta({m.prior[0]:g}, {m.prior[1]:g})",
            share(m.mean, m.interval),
            span(m.interval),
            share(best, m.interval),
        )
        for name, best, m in marginals
    ]
    columns = (
        "Parameter",
        "Prior",
        "Posterior mean",
        f"{text.level(analysis.level)} credible interval",
        "Maximum likelihood",
    )
    return Sheet("Posterior", columns, rows)


def left_out(dataset: Dataset) -> Sheet:
    rows: list[tuple[Cell, ...]] = [
        (whole(line), text.capitalised(part.reason), content)
        for part in dataset.left_out
        for line, content in zip(part.lines.tolist(), part.texts, strict=False)
    ]
    return Sheet("Rows left out", (dataset.table.line_word.capitalize(), "Reason", "Content"), rows)
