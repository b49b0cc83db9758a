"""Each kind of file that a study can become, by its ending."""

import warnings
from collections.abc import Callable
from functools import partial

from cbcore.report.formats import html, terminal, workbook
from cbcore.report.formats.r_script import r_script
from cbcore.report.print_figure import ENDINGS, PrintFigure, print_figure
from cbcore.report.study import Study


class FigureNote(UserWarning):
    """The figure was drawn, but something in it needs its owner's eye."""


def noted_figure(study: Study) -> PrintFigure:
    drawn = print_figure(study)
    for note in drawn.notes:
        warnings.warn(note, FigureNote, stacklevel=3)
    return drawn


def _word(study: Study) -> bytes:
    from cbcore.report.formats.word import to_docx  # which loads python-docx

    return to_docx(study)


def _figure(ending: str, study: Study) -> bytes:
    return noted_figure(study).to_bytes(ending)


FORMATS: dict[str, Callable[[Study], str | bytes]] = {
    ".html": html.report,
    ".docx": _word,
    ".xlsx": workbook.to_xlsx,
    ".zip": lambda study: workbook.to_zip(study, study.spec.decimal_comma),
    ".json": Study.to_json,
    ".txt": terminal.plain_text,
    ".r": r_script,
    **{ending: partial(_figure, ending) for ending in ENDINGS},
}
