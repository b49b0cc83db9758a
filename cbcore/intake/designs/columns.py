"""The columns that could describe a design, seen at one row a unit."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from cbcore.design.factor import Factor, count_of, crossed, first_rows, renumbered
from cbcore.intake.guessing.profile import Profile
from cbcore.intake.meaning.column_names import Kind
from cbcore.intake.table import Table
from cbcore.intake.tables.labels import is_rising, label_codes, levels, required_levels, unlabelled
from cbcore.model.arrays import Bools, Ints


@dataclass(frozen=True, eq=False)
class Columns:
    table: Table
    rows: Ints
    profiles: dict[str, Profile]
    computed: frozenset[str] = frozenset()  # from the counts, and so never a factor
    _codes: dict[str, Ints] = field(default_factory=dict)
    _counts: dict[tuple[str, ...], int] = field(default_factory=dict)
    _kinds: dict[tuple[Kind | None, ...], list[str]] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return self.rows.size

    def of_kind(self, *kinds: Kind | None) -> list[str]:
        """Those that vary, in the file's order."""
        if kinds not in self._kinds:
            alike = (name for name, column in self.profiles.items() if column.kind in kinds)
            self._kinds[kinds] = [name for name in alike if self.count(name) > 1]
        return list(self._kinds[kinds])

    def in_order(self, names: Iterable[str]) -> list[str]:
        chosen = set(names)
        return [name for name in self.profiles if name in chosen]

    def codes(self, name: str) -> Ints:
        if name not in self._codes:
            own_label_each = is_rising(self.table, name)
            found = np.arange(self.size) if own_label_each else renumbered(label_codes(self.table, name)[self.rows])
            self._codes[name] = found
        return self._codes[name]

    def key(self, *names: str) -> Ints:
        return crossed(map(self.codes, names), self.size)

    def count(self, *names: str) -> int:
        """How many combinations of their labels there are."""
        if names not in self._counts:
            self._counts[names] = count_of(self.key(*names))
        return self._counts[names]

    def determine(self, names: Iterable[str], *others: str) -> bool:
        """Whether units alike in these columns are always alike in the others."""
        names = tuple(names)
        return self.count(*names) == self.count(*names, *others)

    def gaps(self, name: str) -> Bools:
        codes, labels = levels(self.table, name)
        return unlabelled(labels)[codes[self.rows]]

    def has_gaps(self, name: str) -> bool:
        return bool(self.gaps(name).any())

    def factor(self, name: str) -> Factor:
        return Factor.of(name, *required_levels(self.table, name, self.rows))

    def gathered(self, unit: Ints) -> "Columns":
        """At the first row of each unit, keeping the columns that are the same on all its rows."""
        first = first_rows(unit)
        steady = {n: p for n, p in self.profiles.items() if (self.codes(n) == self.codes(n)[first][unit]).all()}
        return Columns(self.table, self.rows[first], steady, self.computed)

    def take(self, units: Bools) -> "Columns":
        return Columns(self.table, self.rows[units], self.profiles, self.computed)
