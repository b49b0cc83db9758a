"""The columns that are still free to take a role, while roles are being guessed."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NoReturn

from cbcore.intake.guessing.profile import Profile, profiles
from cbcore.intake.meaning.column_names import Kind, is_time
from cbcore.intake.meaning.series import may_be_samples, what_they_are
from cbcore.intake.question import Answer, Question
from cbcore.intake.roles import Roles, span_of
from cbcore.intake.table import Table, unique_name
from cbcore.text import listed, plural, quoted


class Candidates:
    def __init__(self, table: Table, given: Roles, unused: frozenset[str]) -> None:
        self.table, self.given, self.roles, self.unused = table, given, given, unused - {"count"}
        self.columns = profiles(table)

    @property
    def counts(self) -> Profile:
        return self.columns[str(self.roles.count)]

    def assign(self, role: str, value: Any) -> None:
        if role not in self.unused:
            self.roles = replace(self.roles, **{role: value})

    def free(self, *kinds: Kind | None) -> list[Profile]:
        """Those of the given kinds, where None is a name that says nothing; or all, if no kind is given."""
        taken = {name for _, name in self.roles.columns}.union(self.roles.ignored)
        return [c for c in self.columns.values() if c.name not in taken and (c.kind in kinds or not kinds)]

    def numeric(self, *kinds: Kind | None) -> list[Profile]:
        return [column for column in self.free(*kinds) if column.is_numeric and not column.is_fraction]

    def as_range(self, names: tuple[str, ...]) -> tuple[str, ...]:
        """As A..B, if they are many and side by side."""
        whole = f"{names[0]}..{names[-1]}"
        return (whole,) if len(names) > 3 and self.table.find_range(whole) == list(names) else names

    def unnamed(self) -> list[Profile]:
        """Columns of values whose names say nothing, and that are neither years nor a numbering."""
        columns = [c for c in self.free(None) if c.is_value and not c.is_year and not c.is_numbering]
        lettered = {"a", "b", "c"} <= {name.lower() for name in self.columns}  # so d is no day
        columns = [c for c in columns if not is_time(c.name) or lettered or any(map(str.isdigit, c.name))] or columns
        return [column for column in columns if column.is_whole] or columns


def ask(what: str, setting: str, columns: list[Profile], remark: str = "", answers: Iterable[Answer] = ()) -> NoReturn:
    names = [column.name for column in columns]
    options = f": {listed(map(quoted, names), last='or')}" if names else ""
    raise Question(f"Which column holds {what}{options}? {remark}".strip(), setting, names, answers)


def stack_answers(pool: Candidates, columns: list[Profile]) -> list[Answer]:
    """Numbered columns may be a factor, or may only repeat each row's treatment."""
    names = tuple(column.name for column in columns)
    stack, label = {"stack": pool.as_range(names)}, what_they_are(names, pool.columns)
    if label != "treatment":
        return [Answer(f"{span_of(names)} are {plural(label)}", stack)]
    treatments = Answer(f"{span_of(names)} are treatments", stack)
    if not may_be_samples(names):
        return [treatments]
    repeats = stack | {"ignored": (*pool.given.ignored, unique_name(label, pool.columns))}
    return [treatments, Answer("They are replicates or subsamples", repeats)]
