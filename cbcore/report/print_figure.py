"""A study's figure for print: which one, with what caption, and as which file."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from cbcore import text
from cbcore.charts.printed.panels import Panel, counts_panel, dose_panel, means_panel, progress_panel
from cbcore.errors import DataError
from cbcore.lessons.courses import course_of
from cbcore.report.shown import captions
from cbcore.report.shown.anova_sheets import letters_tests
from cbcore.report.shown.parts import joined
from cbcore.report.shown.subjects import subject, subjects, trial
from cbcore.report.shown.topics import COMPARISON, DOSE_RESPONSE, PROGRESS
from cbcore.report.study import Study
from cbcore.spec.spec import OPTIONS

ENDINGS = (".png", ".tiff", ".tif", ".pdf", ".svg")
ONE_COLUMN, TWO_COLUMNS = 85.0, 170.0  # mm
_MOST_IN_ONE_COLUMN = 12  # means
_TOPICS = {"means": COMPARISON, "doses": DOSE_RESPONSE, "progress": PROGRESS}


@dataclass(frozen=True, eq=False)
class PrintFigure:
    figure: Any  # Matplotlib's
    width: float  # mm
    colour: bool
    caption: str
    notes: list[str]
    panels: Mapping[str, Panel]  # by response, with their own titles and not the owner's

    def to_bytes(self, ending: str, dpi: int | None = None) -> bytes:
        from cbcore.charts.printed import files

        if ending in (".pdf", ".svg"):
            return (files.as_pdf if ending == ".pdf" else files.as_svg)(self.figure)
        return files.as_image(self.figure, "PNG" if ending == ".png" else "TIFF", self.colour, dpi or files.DPI)


def kinds_of(study: Study) -> list[str]:
    """The figures that its data allow. The first goes with its answer."""
    by_topic = {topic: kind for kind, topic in _TOPICS.items()}
    kinds = [by_topic[topic] for topic, _ in study.results()]
    return [*kinds, "counts"] if study.leading else ["counts", *kinds]


def print_figure(study: Study, widest: float | None = None) -> PrintFigure:
    """A `DataError` says why there is none."""
    from cbcore.charts.printed.drawing import Style, drawn

    study = study.in_one_order()
    spec, kinds = study.spec, kinds_of(study)
    kind = spec.figure_of if spec.figure_of in kinds else kinds[0]
    responses = drawn_responses(study, kind)
    responses = [one for one in responses if one.response == spec.figure_response] or responses
    own = [_panel(one, kind, is_named=bool(study.dataset.responses)) for one in responses]
    y_titles = [y_title_of(study, one.response, is_alone=not own[1:]) for one in responses]
    panels = [
        replace(panel, x_title=spec.x_title or panel.x_title, y_title=y_title or panel.y_title)
        for panel, y_title in zip(own, y_titles, strict=True)
    ]
    means = sum(len(series.x) for series in own[0].series) if kind == "means" else 0
    width = spec.figure_width or (TWO_COLUMNS if own[1:] or means > _MOST_IN_ONE_COLUMN else ONE_COLUMN)
    width = min(width, widest or width)
    figure, notes = drawn(panels, Style(width, spec.bars, spec.colour, spec.decimal_comma))
    return PrintFigure(
        figure,
        width,
        spec.colour,
        _caption(responses, kind),
        notes,
        {one.response: panel for one, panel in zip(responses, own, strict=True)},
    )


def y_title_of(study: Study, response: str, is_alone: bool) -> str:
    """The owner's titles are in the order of the responses. A lone one is for a lone panel, whichever that is."""
    titles = study.spec.y_titles
    if is_alone and len(titles) == 1:
        return titles[0]
    return dict(zip(study.responses, titles, strict=False)).get(response, "")


def check_figure(study: Study) -> None:
    """What a flag asks for must exist. A project's stale choice only gives way to the default."""
    spec = study.spec
    if spec.figure_of and spec.figure_of not in kinds_of(study):
        label = OPTIONS["figure_of"].choices[spec.figure_of].lower()
        raise DataError(f"These data have no figure of {label}. They allow {text.listed(kinds_of(study), last='or')}.")
    if spec.figure_response and spec.figure_response not in study.responses:
        known = text.listed(map(text.quoted, study.responses), 30)
        raise DataError(f"There is no response {text.quoted(spec.figure_response)} to draw. There are {known}.")


def drawn_responses(study: Study, kind: str) -> list[Study]:
    """CB is fitted to the leading count alone."""
    if kind == "counts":
        return [study]
    return [one for one in study.responses.values() if _TOPICS[kind] in dict(one.results())]


def _panel(study: Study, kind: str, is_named: bool) -> Panel:
    if kind == "counts":
        analysis = study.analysis.leading
        return counts_panel(analysis, course_of(analysis).fitted_frequencies)
    build: Any = {"means": means_panel, "doses": dose_panel, "progress": progress_panel}[kind]
    return build(study.result(_TOPICS[kind]), study.response if is_named else None)


def _caption(responses: list[Study], kind: str) -> str:
    first = responses[0]
    what, design, level = (
        subjects([one.dataset for one in responses]),
        trial(first.dataset),
        text.level(first.spec.level),
    )
    plot = first.dataset.design.plot_words.plot
    if kind == "counts":
        expected = "Bars are the numbers observed, and lines those that each model expects."
        return joined(f"Distribution of {subject(first.dataset)}.", design, expected)
    if kind == "doses":
        marks = f"Each point is a {plot}, and a dotted line marks an ED50."
        return joined(f"Fitted response to dose of {what}.", design, marks)
    if kind == "progress":
        return joined(f"Progress over time of {what}: means with {level} intervals.", design)
    lettered = [one.compared for one in responses if one.compared.outcome.groups.pairs]
    tests = letters_tests({one.response: one.compared for one in responses})
    grids = dict.fromkeys(captions.grid_letters(one) for one in lettered if one.outcome.families)
    return joined(
        f"Means of {what}, with {level} intervals.", design, *tests, *grids, captions.LETTERS if lettered else ""
    )
