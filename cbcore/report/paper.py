"""What of a study goes into a paper: its answer and cautions, tables whose captions stand alone, and its methods."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from cbcore import text
from cbcore.report.shown import analysis_sheets, anova_sheets, captions, comparison_sheets, curve_sheets, references
from cbcore.report.shown.parts import Finding, Note, Section, Text, flattened, joined
from cbcore.report.shown.results_table import results_table
from cbcore.report.shown.sheet import Sheet
from cbcore.report.shown.subjects import subject, subjects, trial
from cbcore.report.shown.topics import COMPARISON, DOSE_RESPONSE, PROGRESS
from cbcore.report.study import Study
from cbcore.studies.comparison.anova_table import anova_table
from cbcore.studies.comparison.outcome import Compared

_MOST_ACROSS = 5  # responses in one table, on an upright page


def said(study: Study) -> list[str]:
    """The answer, and the tests that it rests on."""
    opening = [part for part in study.opening() if isinstance(part, Finding | Text)]
    leading = (part for part in opening if isinstance(part, Text) or part.leads)
    return [line for part in leading for line in (part.lines if isinstance(part, Finding) else [part.text])]


def cautions(study: Study) -> list[str]:
    """Every one in the sections that the paper draws on. CB's are among them only if it gives the answer."""
    left_out = {"plan", "methods", "bayes"} | ({"model"} if study.leading else set())
    sections = [part for part in study.sections() if not (isinstance(part, Section) and part.key in left_out)]
    found, answer = [f"Doubt about the reading: {doubt}" for doubt in study.open_doubts], said(study)
    for part, within in flattened(sections):
        is_warning = isinstance(part, Finding) and (part.warns or not part.leads)
        if isinstance(part, Note | Finding) and (is_warning or isinstance(part, Note)):
            is_new = not any(part.text in earlier for earlier in (*answer, *found))
            if is_new and left_out.isdisjoint(section.key for section in within):
                found.append(joined(*(f"{section.prefix}:" for section in within if section.prefix), part.text))
    return found


def tables(study: Study) -> Iterator[Sheet]:
    """Each has its whole caption for a title."""
    study = study.in_one_order()
    responses = list(study.responses.values())
    lettered = [one for one in responses if one.leading is COMPARISON or (responses[1:] and not one.leading)]
    for first in range(0, len(lettered), _MOST_ACROSS):
        some = lettered[first : first + _MOST_ACROSS]
        sheet = results_table({one.response: one.compared for one in some})
        yield _captioned(sheet, f"Means of {subjects([one.dataset for one in some])}.", some[0])
    if not study.leading:
        yield _estimates(study)
    for one in responses:
        results = dict(one.results())
        if one.leading is COMPARISON:
            yield from (sheet for sheet in _of_comparison(one, one.compared) if sheet.rows)
        if DOSE_RESPONSE in results:
            yield from _of_doses(one)
        if PROGRESS in results and (times := _times(one)):
            plot = one.dataset.design.plot_words.plot
            about = f"Progress over time of {subject(one.dataset)}: means of one figure for each {plot}."
            geometric = "Means of times are geometric." if len(times) > 1 else ""
            yield _captioned(results_table(times), joined(about, geometric), one)


def _captioned(sheet: Sheet, opening: str, study: Study, *closing: str) -> Sheet:
    letters = captions.LETTERS if sheet.has_letters else ""
    return replace(sheet, title=joined(opening, trial(study.dataset), sheet.foot, letters, *closing), foot="")


def _estimates(study: Study) -> Sheet:
    analysis = study.analysis.leading
    level = text.level(analysis.level)
    about = f"Estimates for {subject(study.dataset)}, by the correlated binomial (CB), with {level} intervals."
    return _captioned(analysis_sheets.estimates(analysis), about, study, captions.INTERVALS)


def _of_comparison(study: Study, compared: Compared) -> Iterator[Sheet]:
    what, risk = subject(study.dataset), text.level(1 - compared.plots.level)
    anova = anova_sheets.anova(compared, anova_table(compared.plots, compared.outcome))
    yield _captioned(anova, f"Analysis of variance of {what}.", study, f"Each F test is judged at {risk}.")
    for sheet in comparison_sheets.families(compared, by_site=True):
        yield _captioned(sheet, f"Means of {what} at each {compared.plots.design.site_noun}.", study, captions.SITES)
    if compared.plots.design.good is None:  # an efficacy would rest on a guess
        compared = replace(compared, outcome=replace(compared.outcome, good=None))  # type: ignore[type-var]
    against = f"Differences from the control in {what}, at {risk}."
    yield _captioned(comparison_sheets.versus_control(compared), against, study, captions.control(compared))


def _of_doses(study: Study) -> Iterator[Sheet]:
    result, what = study.result(DOSE_RESPONSE), subject(study.dataset)
    kind = "probit" if result.curves[0].link == "probit" else "logistic"
    yield _captioned(curve_sheets.assay(result), f"Effective doses for {what}, from {kind} curves.", study)
    if (ceilings := curve_sheets.ceilings(result)).rows:
        yield _captioned(ceilings, f"Where the {kind} curves of {what} level off.", study)


def _times(study: Study) -> Mapping[str, Compared]:
    progress = study.result(PROGRESS)
    if len(progress.design.group) > 1 and not study.compares:
        return {}
    found = (progress.compared(key) for key in progress.figures)
    return {text.capitalised(one.plots.measure.name): one for one in found if not one.plots.is_empty}


def _unshown(study: Study) -> set[str]:
    """The analyses of which the paper has no result, so that their methods are left out."""
    drawn = study.spec.figure_of
    has_model, has_means = not study.leading or drawn == "counts", study.leading is COMPARISON or drawn == "means"
    return {key for key, is_shown in {"model": has_model, COMPARISON.key: has_means}.items() if not is_shown}


def methods(study: Study) -> list[str]:
    return study.methods_paragraphs(without=_unshown(study))


def cited(study: Study) -> list[str]:
    unshown = _unshown(study)
    works = set(() if "model" in unshown else references.OF_MODEL)
    for one in study.responses.values():
        results = dict(one.results())
        if COMPARISON in results and (one.is_measured or COMPARISON.key not in unshown):
            works.update(references.of_comparison(results[COMPARISON]))
        works.update(references.of_doses(results[DOSE_RESPONSE]) if DOSE_RESPONSE in results else ())
    return sorted(works)
