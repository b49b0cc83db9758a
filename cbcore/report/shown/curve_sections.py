"""What is shown of a response to dose, and of progress over time."""

from collections.abc import Iterator
from functools import partial

from cbcore.charts.curves import dose_chart, progress_chart
from cbcore.report.shown import captions, comparison_sections, curve_sheets
from cbcore.report.shown.parts import Caption, Note, Part, Picture, Section, answered
from cbcore.studies.dose_response import DoseResponse
from cbcore.studies.progress import FIGURES, Progress

_NO_FIGURE = "Nothing was scored at both the first and the last of two or more dates, so there is no figure."


def doses(result: DoseResponse) -> Iterator[Part]:
    yield from answered(result.answer, result.sentences, warns=all(curve.reason for curve in result.curves))
    yield Picture("Response to dose", partial(dose_chart, result))
    yield Caption(captions.dose(len(result.curves)))
    yield from map(Note, result.notes)
    yield Section(
        "doses", "Effective doses", lambda: [*curve_sheets.dose_tables(result), Caption(captions.DOSE_CURVES)]
    )


def progress(result: Progress, compares: bool = True, figure: str | None = None) -> Iterator[Part]:
    """Every figure in a section of its own, or else one `figure` laid open."""
    yield Picture("Progress over time", partial(progress_chart, result))
    yield Caption(captions.progress(len(result.design.group)))
    yield Section("curves", "The curves as a table", lambda: [curve_sheets.progress_means(result)], folded=True)
    if not result.figures:
        yield Note(_NO_FIGURE)
    elif figure:
        yield from _figure(result, figure)
    elif compares:
        for key in result.figures:
            name = FIGURES[key].capitalize()
            yield Section(key, name, partial(_figure, result, key, folded=True), prefix=name)


def _figure(result: Progress, key: str, folded: bool = False) -> Iterator[Part]:
    compared = result.compared(key)
    yield from answered(compared.answer, compared.sentences)
    yield Caption(captions.FIGURES[key])
    tables = partial(comparison_sections.tables, compared)
    yield from [Section("tables", "Its chart and tables", tables, folded=True)] if folded else tables()
