"""What is shown of the correlated binomial: its verdict, estimates and checks."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import isnan

from cbcore import text
from cbcore.charts import likelihood
from cbcore.charts.counts import frequency_chart, rootogram
from cbcore.charts.look import Chart
from cbcore.charts.posterior import posterior_chart
from cbcore.charts.units import units_chart
from cbcore.inference.analysis import Analysis
from cbcore.inference.each_unit import each_unit
from cbcore.inference.fitted import Fitted
from cbcore.inference.posterior import UNIFORM, Prior
from cbcore.intake.dataset import Dataset
from cbcore.lazy import Kept
from cbcore.lessons.courses import course_of
from cbcore.model.em import DEFAULT_MAX_ITER, DEFAULT_START, DEFAULT_TOLERANCE
from cbcore.report.shown import analysis_sheets as sheets
from cbcore.report.shown import captions, unit_sheets
from cbcore.report.shown.parts import Caption, Finding, Note, Part, Picture, Section, Text, joined


def model(
    whole: Analysis, dataset: Dataset, kept: Kept, slips: list[str] | None = None, pooled: bool = False
) -> Iterator[Part]:
    """Within the design, if there is one and it is not to be `pooled`."""
    analysis = whole if pooled else whole.leading
    yield from verdict(analysis, slips, bool(analysis.within and dataset.design.column_labels))
    # Within a design these would give each group a second figure.
    yield Section("intervals", "Intervals", partial(_intervals, analysis), folded=analysis.within is not None)
    yield Section("fit", "The fit", partial(_fit, analysis, whole))
    yield Section("checks", "Does CB fit?", partial(_checks, analysis, dataset, kept))
    yield Section("rivals", "Other models", partial(_rivals, analysis), folded=True)
    ends = f"All-or-nothing {analysis.words.units}"
    yield Section("ends", ends, partial(_all_or_nothing, analysis, dataset), folded=True)
    prefix = "Pooled" if analysis.within else ""
    yield Section("bayes", "Bayesian view", partial(_bayes, whole, kept, bool(prefix)), folded=True, prefix=prefix)


def verdict(analysis: Fitted, slips: list[str] | None, lacks_columns: bool = False) -> list[Finding]:
    """`slips` is None where another answer takes the place of the overall proportion.

    One slip is enough to upset every check of the model, so any are named first.
    """
    (headline, *checks), warns = analysis.verdict.sentences, analysis.verdict.warns
    checks += [captions.NO_COLUMNS] if lacks_columns else []
    if slips is None:
        stands = [captions.ANSWER_STANDS] if warns and len(analysis.groups) > 1 else []
        return [Finding([*checks, *stands], warns, leads=False)]
    if slips:
        return [Finding([headline, *slips], warns=True), Finding(checks, warns, leads=False)]
    return [Finding([headline, *checks], warns)]


def _intervals(analysis: Fitted) -> Iterator[Part]:
    yield sheets.estimates(analysis)
    yield Caption(captions.INTERVALS)
    yield Note(joined(analysis.standard_errors.note))
    yield sheets.proportion(analysis)
    yield Caption(captions.design_effect(analysis))


def _fit(analysis: Fitted, whole: Analysis) -> Iterator[Part]:
    course, fit = course_of(analysis), whole.fit

    def climb(on_surface: bool) -> Chart:
        (run,) = course.runs([DEFAULT_START], DEFAULT_MAX_ITER, DEFAULT_TOLERANCE)
        grid = course.surface(False, DEFAULT_START)
        if on_surface:
            return likelihood.surface_chart(grid, run)
        return likelihood.convergence_chart(run, grid, course.groups)

    def by_em() -> Iterator[Part]:
        yield Picture("EM's steps", partial(climb, False))
        yield Picture("The likelihood", partial(climb, True))
        yield Caption(captions.held(course.group_name) or captions.SURFACE)
        yield Text(
            f"Correlated binomial{', pooled' if analysis.within else ''}: p = {text.share(fit.p, 7)}, "
            f"ρ = {text.share(fit.rho, 7)}, log-likelihood = {fit.loglik:.5f}"
        )

    yield Picture("Observed and fitted counts", lambda: frequency_chart(analysis, course.fitted_frequencies))
    yield Caption(captions.counts(analysis))
    yield Section("em", "How EM found the estimates", by_em, folded=True)


def _checks(analysis: Fitted, dataset: Dataset, kept: Kept) -> Iterator[Part]:
    yield sheets.tests(analysis)
    yield from map(Note, [joined(captions.tests(analysis)), *sheets.caveats(analysis)])
    title = f"Each {analysis.words.unit} against what is expected"
    yield Section("units", title, partial(_each_unit, analysis, dataset, kept), folded=True)


def _each_unit(analysis: Fitted, dataset: Dataset, kept: Kept) -> Iterator[Part]:
    if units := kept("each unit", analysis.within, lambda: each_unit(analysis, dataset.trial)):
        yield Text(unit_sheets.summary(units, dataset))
        yield Picture(f"Each {analysis.words.unit}", partial(units_chart, units, dataset.unit_names))
        yield Caption(captions.each_unit(units.trial.design.units))
        yield unit_sheets.standing_out(units, dataset)
    yield Picture("The counts against CB", partial(rootogram, analysis))
    yield Caption(captions.ROOTOGRAM)


def _rivals(analysis: Fitted) -> Iterator[Part]:
    yield sheets.models(analysis)
    yield Caption(captions.models(analysis))
    yield Picture("Every model's counts", lambda: frequency_chart(analysis, analysis.rival_frequencies))
    yield Caption(captions.rivals(analysis))


def _all_or_nothing(analysis: Fitted, dataset: Dataset) -> Iterator[Part]:
    words = analysis.words
    if not isnan(analysis.all_or_nothing.rho):
        yield sheets.both_causes(analysis)
        yield Caption(words.put_into(captions.BOTH_CAUSES))
    yield sheets.extreme_units(analysis, dataset)
    yield Caption(words.put_into(captions.extremes(analysis, sheets.MOST_EXTREMES)))


def _bayes(
    whole: Analysis, kept: Kept, has_design: bool, priors: tuple[Prior, Prior] = (UNIFORM, UNIFORM)
) -> Iterator[Part]:
    chosen = whole
    if priors != (UNIFORM, UNIFORM):
        chosen = kept("priors", (priors, whole.level), lambda: replace(whole, p_prior=priors[0], rho_prior=priors[1]))
        means = (text.share(marginal.mean) for marginal in (whole.posterior.p, whole.posterior.rho))
        yield Text("With uniform priors the means would be p = {} and ρ = {}.".format(*means))
    if has_design:
        yield Note(captions.POOLED)
        yield sheets.estimates(whole)
    yield Picture("Posterior of p", partial(posterior_chart, chosen, "p"))
    yield Picture("Posterior of ρ", partial(posterior_chart, chosen, "rho"))
    yield Caption(captions.POSTERIOR)
    yield sheets.posterior(chosen)
