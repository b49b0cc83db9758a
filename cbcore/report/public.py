"""A study from a file and flags, for the command and for `cbcore.study`."""

import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cbcore import text
from cbcore.errors import DataError
from cbcore.inference.analysis import DEFAULT_LEVEL, DEFAULT_SEED
from cbcore.intake.dataset import Dataset
from cbcore.intake.reader import read, under_flag_names
from cbcore.report.formats import html, terminal, workbook
from cbcore.report.formats.r_script import r_script
from cbcore.report.shown.parts import Picture, flattened
from cbcore.report.shown.sheet import Sheet
from cbcore.report.shown.topics import COMPARISON, DOSE_RESPONSE, Settings
from cbcore.report.study import Study

# Any of these shows that the owner has the groups in mind.
_COMPARING = ("group", "block", "site", "replicate", "plot", "stack", "main_plot", "control", "good", "pairs")
_OF_CURVES = ("ed", "link", "scale", "runs")
_FORMATS: dict[str, Callable[[Study], str | bytes]] = {
    ".html": html.report,
    ".xlsx": workbook.to_xlsx,
    ".zip": workbook.to_zip,
    ".json": Study.to_json,
    ".txt": terminal.plain_text,
    ".r": r_script,
}


@dataclass(frozen=True, eq=False, repr=False)
class FileStudy(Study):
    """What `cbcore.study` gives."""

    path: Path | None = None  # of the data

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

    def save(self, path: str | os.PathLike[str], ending: str | None = None) -> None:
        """The path's ending chooses what is saved, unless `ending` does."""
        path = Path(path)
        render = _FORMATS.get((ending or path.suffix).lower())
        if render is None:
            raise DataError(f"A study is saved as {text.listed(_FORMATS, last='or')}, not as {text.quoted(path.name)}.")
        if self.path and path.exists() and self.path.exists() and path.samefile(self.path):
            raise DataError(f"Saving {text.quoted(path.name)} would overwrite the data. Give it another name.")
        content = render(self)
        try:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        except OSError as error:
            error.filename = error.filename or str(path)  # a full disk names no file
            raise

    def __repr__(self) -> str:
        return f"<Study of {self.name}: {self.dataset.design.description}. {self.answer}>"

    def _repr_html_(self) -> str:
        return html.notebook_view(self)


def study(source: str | os.PathLike[str] | bytes | Any, **flags: Any) -> FileStudy:
    """Read a table, and run the analyses that its design calls for, as the app and `cbcore fit` do.

    Parameters
    ----------
    source : path, bytes or DataFrame
        A CSV, text or spreadsheet file, its bytes, or a pandas DataFrame.
    **flags
        Those of `read`, with `level` and `seed` as in `analyse`, and `ed`, `link`, `scale` and `runs` as in
        `dose_response`.

    Returns
    -------
    FileStudy
        A notebook shows its answer and its leading table.

        answer : the leading sentences.
        methods : a paragraph for a paper, naming what was done.
        tables() : a pandas DataFrame for each table, by title.
        charts() : a Plotly figure for each chart, by title.
        to_dict() : the whole result, as `cbcore fit --json` prints it.
        save(path) : by the path's ending, the report (.html), the workbook (.xlsx), CSV files (.zip), a script for
            R (.R), the JSON (.json) or plain text (.txt).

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
    flags = under_flag_names(flags)
    dataset = read(source, **{name: flags[name] for name in flags.keys() - {"level", "seed", *_OF_CURVES}})
    path = Path(source).absolute() if isinstance(source, str | os.PathLike) else None
    return study_of(path.name if path else "Data", dataset, flags, path)


def study_of(name: str, dataset: Dataset, flags: Mapping[str, Any], path: Path | None) -> FileStudy:
    """What a flag asks for must succeed. Beside a dose, the groups may be meant for the curves alone."""
    given = {flag for flag, value in flags.items() if value is not None and np.size(value) and not _is_blank(value)}
    design = dataset.design
    if "block" in given and flags.get("guess") is not False and not design.factors:
        raise DataError("--block is for comparing groups: add --group COL.")
    if not design.doses and (stray := given & {*_OF_CURVES}):
        raise DataError(f"--{min(stray)} is for a response to dose: add --dose COL.")
    settings = Settings(
        flags.get("level", DEFAULT_LEVEL),
        flags.get("seed", DEFAULT_SEED),
        tuple(np.ravel(flags["ed"]).tolist()) if "ed" in given else (),
        flags.get("link") or "logit",
        flags.get("scale"),
        flags.get("runs"),
        compares=bool(given & {*_COMPARING}) or dataset.has_plain_groups or dataset.roles.lead == "means",
    )
    found = FileStudy(name.encode(errors="replace").decode(), dataset, settings, path=path)
    found.analysis  # noqa: B018 (checks the level and the seed)
    if "group" in given and not design.doses:
        found.result(COMPARISON)
    if given & {"dose", *_OF_CURVES}:
        found.result(DOSE_RESPONSE)
    return found


def _is_blank(value: Any) -> bool:
    return isinstance(value, str) and not value
