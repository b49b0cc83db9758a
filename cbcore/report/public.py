"""A study from a file and flags, for the command and for `cbcore.study`."""

import json
import os
import shutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cbcore import text
from cbcore.errors import DataError
from cbcore.intake.examples import example_of
from cbcore.intake.reader import Loaded, advice_in_python, content_of, load
from cbcore.intake.table import Table
from cbcore.report.files import FORMATS, noted_figure
from cbcore.report.formats import html
from cbcore.report.print_figure import check_figure
from cbcore.report.shown.parts import Picture, flattened
from cbcore.report.shown.sheet import Sheet
from cbcore.report.shown.topics import COMPARISON, DOSE_RESPONSE
from cbcore.report.study import Study
from cbcore.spec.flags import BY_FLAG, given_flags
from cbcore.spec.project import ENDING
from cbcore.spec.spec import Spec
from cbcore.studies.comparison.classical import method_of
from cbcore.studies.comparison.ranking import labels_to_order

_FORMATS: dict[str, Callable[[Any], str | bytes]] = FORMATS | {ENDING: lambda study: study.to_project()}


@dataclass(frozen=True, eq=False, repr=False)
class FileStudy(Study):
    """What `cbcore.study` gives."""

    path: Path | None = None  # of the data
    content: bytes | str | Table = field(default=b"", kw_only=True)
    shelved: tuple[Spec, ...] = field(default=(), kw_only=True)  # a project's choices for its other sheets

    def to_project(self) -> bytes:
        """The data and every choice about them, as the bytes of a project file."""
        return Loaded(self.name, self.content, self.spec, self.dataset, self.shelved).to_project()

    def to_dict(self) -> dict[str, Any]:
        """The whole result, as `cbcore fit --json` prints it."""
        return json.loads(self.to_json())

    def tables(self) -> dict[str, Any]:
        """A pandas DataFrame for each table, by title, unrounded."""
        sheets = (part for part, _ in flattened(self.sections()) if isinstance(part, Sheet))
        return {sheet.title: sheet.to_frame() for sheet in sheets}

    def charts(self) -> dict[str, Any]:
        """A Plotly figure for each chart, by title."""
        return {part.title: part.draw().figure for part, _ in flattened(self.sections()) if isinstance(part, Picture)}

    def figure(self) -> Any:
        """The figure for print, as a Matplotlib `Figure` that pyplot knows nothing of."""
        return noted_figure(self).figure

    def save(self, path: str | os.PathLike[str], ending: str | None = None) -> None:
        """The path's ending chooses what is saved, unless `ending` does."""
        path = Path(path)
        ending = (ending or path.suffix).lower()
        render = _FORMATS.get(ending)
        if render is None:
            endings = text.listed(_FORMATS, len(_FORMATS), last="or")
            raise DataError(f"A study is saved as {endings}, not as {text.quoted(path.name)}.")
        is_source = self.path and path.exists() and self.path.exists() and path.samefile(self.path)
        if is_source and not ending == ENDING == path.suffix.lower():
            raise DataError(f"Saving {text.quoted(path.name)} would overwrite the data. Give it another name.")
        content = render(self)
        _write(path, content.encode() if isinstance(content, str) else content)

    def __repr__(self) -> str:
        return f"<Study of {self.name}: {self.dataset.design.description}. {self.answer}>"

    def _repr_html_(self) -> str:
        return html.notebook_view(self)


def study(source: str | os.PathLike[str] | bytes | Any, **flags: Any) -> FileStudy:
    """Read a table, and run the analyses that its design calls for, as the app and `cbcore fit` do.

    Parameters
    ----------
    source : path, bytes or DataFrame
        A CSV, text, spreadsheet or project file, its bytes, or a pandas DataFrame.
    **flags
        Those of `read`, with `level` and `seed` as in `analyse`, and `ed`, `link`, `scale` and `runs` as in
        `dose_response`; and the figure's, such as `figure_width=170`. They override a project's own choices.

    Returns
    -------
    FileStudy
        A notebook shows its answer and its leading table.

        answer : the leading sentences, or a line for each of several responses.
        methods : a paragraph for a paper, naming what was done.
        tables() : a pandas DataFrame for each table, by title.
        charts() : a Plotly figure for each chart, by title.
        to_dict() : the whole result, as `cbcore fit --json` prints it.
        figure() : the figure for print, as Matplotlib's. A `DataError` says why there is none.
        save(path) : by the path's ending, the report (.html), the Word file (.docx), the figure (.png, .tiff, .pdf or
            .svg), the workbook (.xlsx), CSV files (.zip), a script for R (.R), the JSON (.json), plain text (.txt),
            or a project that reopens to the same results (.cbcore).

    Examples
    --------
    >>> import cbcore
    >>> import pandas as pd
    >>> sheet = pd.DataFrame({"variety": ["old"] * 3 + ["new"] * 3, "dead": [2, 3, 1, 8, 9, 7]})
    >>> cbcore.study(sheet, n=10, group="variety").tables()["Groups"][["Variety", "Mean", "Letters"]]
      Variety  Mean Letters
    0     new   0.8       a
    1     old   0.2       b
    """
    flags = given_flags(flags)
    with advice_in_python():
        loaded = load(*content_of(source), flags)
    return study_of(loaded, flags, Path(source).absolute() if isinstance(source, str | os.PathLike) else None)


def study_of(loaded: Loaded, flags: Mapping[str, Any], path: Path | None) -> FileStudy:
    """What a flag asks for must succeed. Beside a dose, the groups may be meant for the curves alone."""
    design, example = loaded.dataset.design, example_of(loaded.name, loaded.content)
    of_curves = {flag for flag, row in BY_FLAG.items() if row.topic == DOSE_RESPONSE.key} & flags.keys()
    if "block" in flags and flags.get("guess") is not False and not design.factors:
        raise DataError("--block is for comparing groups: add --group COL.")
    if of_curves and not design.doses:
        raise DataError(f"--{min(of_curves)} is for a response to dose: add --dose COL.")
    method_of(loaded.dataset.roles.pairs, loaded.dataset.roles.transform)
    if unknown := [label for label in loaded.spec.first if "first" in flags and label not in labels_to_order(design)]:
        known = text.listed(map(text.quoted, labels_to_order(design)), 20) or "none"
        raise DataError(f"There is no treatment {text.quoted(unknown[0])} to put first. The treatments are {known}.")
    credit = example.credit if example else None
    found = FileStudy(
        loaded.name, loaded.dataset, loaded.spec, credit, path=path, content=loaded.content, shelved=loaded.shelved
    )
    if "group" in flags and not design.doses:
        found.result(COMPARISON)
    if "dose" in flags or of_curves:
        found.result(DOSE_RESPONSE)
    if flags.keys() & {"figure_of", "figure_response"}:
        check_figure(found)
    return found


def _write(path: Path, content: bytes) -> None:
    """An earlier file is replaced only once the new one is whole, so that a full disk loses nothing."""
    target = path.resolve()
    partial = target.with_name(f".cbcore-{os.getpid()}.partial")
    try:
        if path.is_file() and os.access(target, os.W_OK) and os.access(target.parent, os.W_OK):
            try:
                partial.write_bytes(content)
                shutil.copymode(target, partial)
                partial.replace(target)
            finally:
                partial.unlink(missing_ok=True)
        else:
            path.write_bytes(content)
    except OSError as error:
        error.filename = str(path)  # a full disk names no file
        raise
