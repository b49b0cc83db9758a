"""A refusal that the user can settle by choosing."""

from collections.abc import Iterable

from cbcore.errors import DataError


class Question(DataError):
    """More than one reading is plausible. `setting` names what would settle it, and `choices` its likely values."""

    def __init__(self, message: str, setting: str, choices: Iterable[str | int] = ()) -> None:
        super().__init__(message)
        self.setting = setting
        self.choices = tuple(choices)
