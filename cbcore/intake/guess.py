"""Guess the columns' roles from their names and values, and ask where two readings are plausible."""

from dataclasses import dataclass, replace
from typing import Any, NoReturn

from cbcore.intake.names import Kind, words_of
from cbcore.intake.profile import Profile, profiles
from cbcore.intake.question import Question
from cbcore.intake.roles import Roles
from cbcore.intake.table import Table
from cbcore.text import listed, quoted

_MOST_GROUPS = 50


@dataclass(frozen=True)
class Guess:
    """The roles as far as they are clear, and the first thing that is not."""

    roles: Roles
    question: Question | None


def guess_roles(table: Table, given: Roles, unused: frozenset[str] = frozenset()) -> Guess:
    """Fill in the roles that the user has neither `given` nor declared `unused`."""
    guesser = _Guesser(table, given.found_in(table), unused)
    question = None
    for step in (guesser.count, guesser.frequency, guesser.unit, guesser.trials):
        try:
            step()
        except Question as open_point:
            if open_point.setting not in guesser.unused:
                question = open_point.with_traceback(None)
                break
    guesser.design()
    return Guess(guesser.roles, question)


class _Guesser:
    def __init__(self, table: Table, given: Roles, unused: frozenset[str]) -> None:
        self.table, self.given, self.roles, self.unused = table, given, given, unused - {"count"}
        self.columns = profiles(table)

    def set(self, **roles: Any) -> None:
        self.roles = replace(self.roles, **{role: value for role, value in roles.items() if role not in self.unused})

    def free(self, *kinds: Kind | None) -> list[Profile]:
        taken = {name for _, name in self.roles.columns}
        return [column for column in self.columns.values() if column.kind in kinds and column.name not in taken]

    def numeric(self, *kinds: Kind | None) -> list[Profile]:
        return [column for column in self.free(*kinds) if column.is_numeric and not column.is_fraction]

    def unnamed(self) -> list[Profile]:
        """Columns of values whose names say nothing, and that are neither years nor a numbering."""
        columns = [c for c in self.free(None) if c.is_value and not c.is_year and not c.is_numbering]
        return [column for column in columns if column.is_whole] or columns

    @property
    def counts(self) -> Profile:
        return self.columns[str(self.roles.count)]

    def ask(self, what: str, setting: str, columns: list[Profile], remark: str = "") -> NoReturn:
        names = [column.name for column in columns]
        options = f": {listed(map(quoted, names), last='or')}" if names else ""
        raise Question(f"Which column holds {what}{options}? {remark}".strip(), setting, names)

    def count(self) -> None:
        if self.roles.count is not None:
            return
        found = self._named_counts() or self._unnamed_counts()
        if len(found) == 1 and self.table.has_header and not found[0].name.startswith("column "):
            # Names that differ only in a number, as week1 and week2 do, stand or fall together.
            stem = words_of(found[0].name)
            found = [c for c in self.free(None, *Kind) if c is found[0] or (c.is_value and words_of(c.name) == stem)]
        if len(found) == 1:
            return self.set(count=found[0].name)
        remark = ""
        if not self.table.has_header:
            remark = "If every number is a count, put them all on one line."
        elif not found and (shares := self.numeric(Kind.PROPORTION)):
            remark = f"{quoted(shares[0].name)} looks like proportions or percentages, and whole counts are needed."
        elif len(self.table) <= 3 and len(self.columns) > 6:
            remark = "If the table runs sideways, turn it so that each unit has a row."
        elif not found:
            remark = "None has the name or the look of counts."
        self.ask("the counts", "count", found or [c for c in self.free(None, *Kind) if c.is_value], remark)

    def _named_counts(self) -> list[Profile]:
        if fractions := [
            c for c in self.free(None, *Kind) if c.is_fraction and c.kind not in (Kind.OTHER, Kind.CONTEXT)
        ]:
            return fractions + self.numeric(Kind.OUTCOME, Kind.COUNT)
        named, letters = self.free(Kind.OUTCOME, Kind.COUNT), [c for c in self.free(Kind.LETTER) if c.is_value]
        found = [column for column in named if column.is_value]
        # "Number" and "i" are as often the plots' numbers as a count.
        sure = [c for c in found if c.kind is Kind.OUTCOME or not c.is_numbering or c.name.lower() == "count"]
        if sure or (letters and not found and not letters[0].is_numbering):
            return sure or letters
        if found or letters:
            return found + letters + self.unnamed()
        # A column of counts that holds no number is better refused for that than passed over.
        return [c for c in named if c.kind is Kind.COUNT or not c.texts or not self.unnamed()]

    def _unnamed_counts(self) -> list[Profile]:
        if len(self.columns) == 1:
            under_title = [c for c in self.free(Kind.CONTEXT, Kind.TREATMENT) if len(c.name.split()) > 2]
            return self.free(None, Kind.THINGS, Kind.FAILURES) + under_title
        if self.roles.frequency or self.numeric(Kind.FREQUENCY, Kind.UNITS):
            ladders = [column for column in self.numeric(None, Kind.THINGS) if column.is_ladder]
            if ladders and not any(column.is_ladder for column in self.numeric(Kind.UNITS)):
                return ladders
        found = self.unnamed() + [column for column in self.free(Kind.FAILURES) if column.is_value]
        has_n = self.roles.n or self.roles.trials or self.numeric(Kind.TRIALS)
        if not found:
            return self.numeric(Kind.THINGS) if has_n else []
        if self.table.has_header and not self._may_be_frequency_table():
            return found
        return self._headerless_counts(found)

    def _may_be_frequency_table(self) -> list[Profile]:
        """An unnamed 0, 1, 2... within n, beside one other column, may be the counts and not the plots' numbers."""
        ladders = [column for column in self.numeric(None) if column.is_ladder and len(self.columns) == 2]
        return [column for column in ladders if column.numbers.max() <= (self.roles.n or 0)]

    def _headerless_counts(self, found: list[Profile]) -> list[Profile]:
        if ladders := self._may_be_frequency_table():
            return list({column.name: column for column in ladders + found}.values())
        first_row = [column.texts[:1] for column in self.columns.values()]
        if len(found) != 2 or self.roles.trials or first_row == [[str(i)] for i in range(len(first_row))]:
            return found
        for count, trials in (found, found[::-1]):
            steady = trials.levels == 1 and len(self.table) > 2
            plausible = steady or (count is found[0] and len(self.table) > 5 and not self.roles.n)
            if plausible and trials.covers(count) and self.roles.n in (None, trials.numbers[0]):
                self.set(trials=trials.name)
                return [count]
        return found

    def frequency(self) -> None:
        if self.roles.frequency is not None or self.roles.unit is not None:
            return
        named = self.numeric(Kind.FREQUENCY) + [c for c in self.numeric(Kind.UNITS) if not c.is_numbering]
        named = [column for column in named if column.is_whole] or named
        if len(named) > 1:
            self.ask("the frequencies", "frequency", named)
        if named:
            return self.set(frequency=named[0].name)
        if self.given.count is None and self.counts.is_ladder and len(self.counts.texts) > 2:
            has_units = any(column.levels > 1 for column in self.free(Kind.UNIT, Kind.POSITION))
            others = [c for c in self.numeric(None, Kind.TRIALS, Kind.OTHER, Kind.COUNT, Kind.UNITS) if c.levels > 1]
            if others and not has_units:
                raise Question(
                    f"The counts run in order, so this may be a frequency table. Does {quoted(others[0].name)} say how "
                    "many units had each count? If not, name the count column yourself to confirm a row a unit.",
                    "frequency",
                    [column.name for column in others],
                )

    def unit(self) -> None:
        roles = self.roles
        if roles.unit or roles.trials or roles.failures or roles.frequency or roles.n == 1:
            return
        if not self.counts.is_binary or self.numeric(Kind.TRIALS, Kind.THINGS, Kind.FAILURES):
            return
        units = [column for column in self.free(Kind.UNIT) if column.repeats]
        if len(units) == 1 and (self.counts.is_answer or roles.n is None):
            return self.set(unit=units[0].name)
        units = units or [column for column in self.free(None, Kind.POSITION) if column.repeats and column.levels > 1]
        if units and (
            self.counts.is_answer or roles.n is None or (units[0].kind is Kind.UNIT and not self.given.count)
        ):
            self.ask("the unit (plot, pot) of each row", "unit", units, "The rows look like single plants.")

    def trials(self) -> None:
        if self.roles.trials or self.roles.failures or self.counts.is_fraction or self.counts.is_answer:
            return
        named = [c for c in self.free(Kind.TRIALS) if c.is_numeric or not c.texts] + self.numeric(Kind.THINGS)
        if self.roles.unit and self.counts.is_binary:
            named = [column for column in named if not column.is_numbering]
        if len({tuple(column.texts) for column in named}) > 1:
            if self.roles.n:
                return
            self.ask("the number of trials, n", "trials", named)
        if named:
            return self.set(trials=named[0].name)
        failures = self.numeric(Kind.FAILURES)
        if self.roles.n is None and len(failures) > 1:
            self.ask("the failures", "failures", failures, "If a unit's trials are the sum of several, add a column n.")
        if self.roles.n is None and failures:
            self.set(failures=failures[0].name)

    def design(self) -> None:
        """Offer groups and a block. They do not enter the fit, so a doubtful guess needs no question."""
        blocks = [column for column in self.free(Kind.BLOCK) if column.levels > 1]
        # Replicates are numbered within each treatment whether or not they are blocks.
        blocks = [column for column in blocks if column.name.lower().startswith(("bl", "wieder", "wdh"))]
        if blocks and self.roles.block is None:
            self.set(block=blocks[0].name)
        if not self.roles.groups:
            labels = [c for c in self.free(None) if not c.is_value and c.repeats and c.levels <= _MOST_GROUPS]
            contexts = self.free(Kind.CONTEXT) + [c for c in self.free(None) if c.is_year and c.repeats]
            for candidates in (self.free(Kind.TREATMENT) + labels, contexts):
                varied = {column.name for column in candidates if self._varies(column)}
                if varied:
                    return self.set(groups=tuple(name for name in self.columns if name in varied)[:2])

    def _varies(self, column: Profile) -> bool:
        """In the whole table, since a sorted column looks constant in its first rows."""
        return column.levels > 1 or len(self.table.columns[column.name].unique()) > 1
