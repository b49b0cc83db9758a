"""The columns that are still free to take a role, while roles are being guessed."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from cbcore.intake.guessing.profile import Profile, profiles
from cbcore.intake.meaning.column_names import Kind, is_time
from cbcore.intake.meaning.series import in_headings, may_be_samples
from cbcore.intake.question import Answer, Question
from cbcore.intake.table import Table, unique_name
from cbcore.intake.tables.codes import is_part_of
from cbcore.model.arrays import Floats
from cbcore.spec.spec import MOST_LISTED, Spec, span_of
from cbcore.text import has_word, listed, plural, quoted

LEAST_CLASSES = 3
MOSTLY_ADDS_UP = 0.8  # of the rows, since sums made by hand have slips
_GRADES = "trace slight mild light low moderate medium severe heavy high leve moderad[ao] sever[ao] grave"


class Candidates:
    def __init__(self, table: Table, given: Spec, unused: frozenset[str]) -> None:
        self.table, self.given, self.roles, self.unused = table, given, given, unused - {"count"}
        self.columns = profiles(table)
        self.parts = {name for code in given.split for name in self.columns if is_part_of(name, code)}
        self.places = {name: at for at, name in enumerate(self.columns)}

    @property
    def counts(self) -> Profile:
        return self.columns[str(self.roles.count)]

    def assign(self, role: str, value: Any) -> None:
        if role not in self.unused:
            self.roles = replace(self.roles, **{role: value})

    def free(self, *kinds: Kind | None) -> list[Profile]:
        """Those of the given kinds, where None is a name that says nothing; or all, if no kind is given."""
        taken = {name for _, name in self.roles.columns}.union(
            self.roles.ignored, self.roles.identifiers, self.roles.split, self.parts
        )
        return [c for c in self.columns.values() if c.name not in taken and (c.kind in kinds or not kinds)]

    def numeric(self, *kinds: Kind | None) -> list[Profile]:
        return [column for column in self.free(*kinds) if column.is_numeric and not column.is_fraction]

    def as_range(self, names: tuple[str, ...]) -> tuple[str, ...]:
        """As A..B, if they are many and side by side."""
        whole = f"{names[0]}..{names[-1]}"
        return (whole,) if len(names) > MOST_LISTED and self.table.find_range(whole) == list(names) else names

    def unnamed(self) -> list[Profile]:
        """Columns of values whose names say nothing, and that are neither years nor a numbering."""
        columns = [c for c in self.free(None) if c.is_value and not c.is_year and not c.is_numbering]
        lettered = {"a", "b", "c"} <= {name.lower() for name in self.columns}  # so d is no day
        columns = [c for c in columns if not is_time(c.name) or lettered or any(map(str.isdigit, c.name))] or columns
        return [column for column in columns if column.is_whole] or columns

    def could_serve(self, setting: str) -> list[str]:
        """Every column that could answer a question about this role, likely or not."""
        if setting == "unit":
            return [column.name for column in self.free() if column.repeats and column.levels > 1]
        numbers = [column for column in self.free() if column.may_be_counted]
        if setting in ("trials", "n"):
            return [column.name for column in numbers if column.covers(self.counts)]
        totals = [column for column in numbers if column.kind is Kind.TRIALS]
        return [c.name for c in numbers if c not in totals or any(n is not c and n.covers(c) for n in totals)]

    def ask(
        self,
        what: str,
        setting: str,
        columns: list[Profile],
        remark: str = "",
        answers: Iterable[Answer] = (),
        further: Iterable[Answer] = (),
    ) -> NoReturn:
        others = set(self.could_serve(setting)) - {column.name for column in columns}
        ask(what, setting, columns, remark, answers, sorted(others, key=self.places.__getitem__), further)


def ask(
    what: str,
    setting: str,
    columns: list[Profile],
    remark: str = "",
    answers: Iterable[Answer] = (),
    others: Sequence[str] = (),
    further: Iterable[Answer] = (),
) -> NoReturn:
    """`columns` are the likely answers, and `others` the possible ones."""
    names = [column.name for column in columns]
    options = f": {listed(map(quoted, names), last='or')}" if names else ""
    more = f"It could also be {listed(map(quoted, others), last='or')}." if others else ""
    message = " ".join(filter(None, (f"Which column holds {what}{options}?", more, remark)))
    brief = f"Which column holds {what}? {'' if names and answers else remark}".strip()
    raise Question(
        message, setting, names, answers, columns=[*names, *others], others=others, brief=brief, further=further
    )


def adds_up(total: Floats, parts: list[Profile]) -> bool:
    return bool((total == np.nansum([part.values for part in parts], axis=0)).mean() > MOSTLY_ADDS_UP)


def each_of_them(columns: list[Profile], **more: Any) -> Answer:
    return Answer("Each of them", {"responses": tuple(column.name for column in columns), **more})


def are_ordered(columns: list[Profile]) -> bool:
    """Whether they are headed as the classes of a scale are."""
    graded = [column for column in columns if re.search(r"\d", column.name) or has_word(_GRADES, column.name)]
    return 2 * len(graded) >= len(columns)


def stack_answers(pool: Candidates, columns: list[Profile]) -> list[Answer]:
    """Numbered columns may be a factor, or may only repeat each row's treatment."""
    names = tuple(column.name for column in columns)
    stack, (label, *more) = {"stack": pool.as_range(names)}, in_headings(names, pool.columns)
    if more:
        return [Answer(f"{span_of(names)} are treatments and their replicates", stack)]
    if label != "treatment":
        return [Answer(f"{span_of(names)} are {plural(label)}", stack)]
    treatments = Answer(f"{span_of(names)} are treatments", stack)
    if not may_be_samples(names):
        return [treatments]
    repeats = stack | {"ignored": (*pool.given.ignored, unique_name(label, pool.columns))}
    return [treatments, Answer("They are replicates or subsamples", repeats)]
