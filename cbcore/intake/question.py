"""A refusal that the user can settle by choosing."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cbcore.errors import DataError


@dataclass(frozen=True)
class Answer:
    """A whole reading to choose, as the settings that bring it about."""

    label: str
    settings: Mapping[str, Any]


class Question(DataError):
    """More than one reading is plausible.

    `setting` names what would settle it, and `choices` its likely values. `answers` are readings that take other
    settings, or need words of their own. `preview` is any small table that shows what is at stake.
    `further` are unlikelier readings, which come after the choices.
    `columns` are those that it is about, and `others` any more that could serve as a choice. `brief` is for a
    screen that shows the choices.
    """

    def __init__(
        self,
        message: str,
        setting: str,
        choices: Iterable[str | int] = (),
        answers: Iterable[Answer] = (),
        preview: Sequence[Sequence[str]] = (),
        *,
        columns: Iterable[str] = (),
        others: Iterable[str] = (),
        brief: str | None = None,
        further: Iterable[Answer] = (),
    ) -> None:
        super().__init__(message)
        self.setting = setting
        self.choices = tuple(choices)
        self.answers = tuple(answers)
        self.further = tuple(further)
        self.preview = preview
        self.columns = tuple(columns)
        self.others = tuple(others)
        self.brief = brief or message
