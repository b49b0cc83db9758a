"""The reader, for Python users and the command."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cbcore.intake.command import as_read
from cbcore.intake.dataset import Dataset
from cbcore.intake.examples import example_of
from cbcore.intake.files import frames
from cbcore.intake.flags import advice, remedy, spec_from
from cbcore.intake.question import Question
from cbcore.intake.source import open_source, read_in_stages
from cbcore.intake.table import LineError, Table
from cbcore.limits import MAX_PROJECT_BYTES
from cbcore.spec.flags import READING_FLAGS, given_flags
from cbcore.spec.project import Project, is_project, open_project
from cbcore.spec.spec import Spec


@dataclass(frozen=True, eq=False)
class Loaded:
    """An input with its choices, and what was read."""

    name: str
    content: bytes | str | Table
    spec: Spec
    dataset: Dataset
    shelved: tuple[Spec, ...] = ()

    def to_project(self) -> bytes:
        content = frames.to_bytes(self.content) if isinstance(self.content, Table) else self.content
        return Project(self.name, content, self.spec, as_read(self.dataset), shelved=self.shelved).to_bytes()


def read(source: str | os.PathLike[str] | bytes | Any, **flags: Any) -> Dataset:
    """Read counts and their design from a table, as the app does.

    Parameters
    ----------
    source : path, bytes or DataFrame
        A CSV, text, spreadsheet or project file, its bytes, or a pandas DataFrame.
    **flags
        The flags of `cbcore fit` that say how to read, such as `n=50`, `group=["variety", "dose"]` and
        `over_time="new"`. `sheet` may be a number from 0. What is not given is guessed.

    Returns
    -------
    Dataset
        y, n, weights : arrays for the date analysed. `weights` is None unless the table holds frequencies.
        design : the treatments, blocks, plots and dates, with their `description` in words.
        columns : each column's `name` and `role`, and whether that was `guessed`.
        doubts : at most two, where the data suggest another reading.
        responses : any further counts and measurements, each with its `name`.
        remarks() : sentences on the rows and columns left out, and on the doubts.
        to_frame() : the table as read, with a row for each unit and date.

    Raises
    ------
    DataError
        If a cell is not valid, or a question is open. The message names the keywords that answer it.

    Examples
    --------
    >>> import cbcore
    >>> data = cbcore.read(b"plot;diseased;healthy\\n1;4;2\\n2;0;6\\n3;4;2")
    >>> data.y.tolist(), data.n.tolist()
    ([4, 0, 4], [6, 6, 6])
    """
    with advice_in_python():
        return load(*content_of(source), given_flags(flags, READING_FLAGS)).dataset


def content_of(source: Any) -> tuple[str, bytes | Table]:
    """A name for it, too."""
    if isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as file:
            return Path(source).name.encode(errors="replace").decode(), file.read(MAX_PROJECT_BYTES + 1)
    if isinstance(source, bytes | bytearray):
        return "Data", bytes(source)
    if hasattr(source, "reset_index") and hasattr(source, "columns"):
        return "Data", frames.frame_table(source)
    raise TypeError(f"read() takes a path, bytes or a DataFrame, not {type(source).__name__}.")


def load(name: str, content: bytes | str | Table, flags: Mapping[str, Any]) -> Loaded:
    """A project gives its own name, data and choices, which the flags override."""
    project = open_project(content) if isinstance(content, bytes) and is_project(content, name) else None
    if project:
        name, content = project.name, project.content
    spec = spec_from(flags, project)
    reading = read_in_stages(open_source(content, project.note if project else None), spec)
    dataset, example = reading.result(), example_of(name, content)
    dataset = dataset.worded(example.words) if example else dataset
    return Loaded(name, content, spec.with_reading(reading.given), dataset, project.shelved if project else ())


@contextmanager
def advice_in_python() -> Iterator[None]:
    """Adds the keywords that would answer a question, or leave out a faulty line."""
    try:
        yield
    except Question as question:
        question.args = (f"{question} {advice(question, in_python=True)}",)
        raise
    except LineError as error:
        error.args = (f"{error}{remedy(error, in_python=True)}",)
        raise
