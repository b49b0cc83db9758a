"""The other columns of numbers beside the counts, and which of them are only worked out from the counts."""

from dataclasses import dataclass

import numpy as np

from cbcore.intake.counts.validation import Counts
from cbcore.intake.guessing.profile import Profile, profiled_rows, profiles
from cbcore.intake.meaning.column_names import DESIGN_KINDS, Kind, is_time
from cbcore.lazy import lazy
from cbcore.model.arrays import Bools, Floats, Ints
from cbcore.spec.spec import Spec

_NEARLY_ALL = 0.8  # of the rows: the rest may be slips
_FINEST_DIGIT = 3
_MOST_PROPORTIONS = 5  # each is tried against every other column
_LEAST_VALUES = 3  # two different numbers may be codes, and may match the counts by chance


@dataclass(frozen=True, eq=False)
class Beside:
    """The first rows that were used: their counts, and the numbers in each column that is not part of those."""

    rows: Ints
    y: Floats
    n: Floats  # nan where it is not known yet
    columns: dict[str, Profile]
    numbers: dict[str, Floats]

    @classmethod
    def of(cls, counts: Counts, roles: Spec) -> "Beside":
        seen = profiled_rows(counts.table)
        early = np.flatnonzero(counts.rows <= seen[-1])
        rows, ours, theirs = np.intersect1d(counts.rows[early], seen, return_indices=True)
        n = np.full(rows.size, np.nan) if counts.n is None else counts.n[early[ours]].astype(float)
        own = set(roles.value_columns)
        columns = {name: c for name, c in profiles(counts.table).items() if c.is_numeric and name not in own}
        numbers = {name: column.amounts[theirs] for name, column in columns.items()}
        return cls(rows, counts.y[early[ours]].astype(float), n, columns, numbers)

    @lazy
    def computed(self) -> frozenset[str]:
        of_the_count = (name for name, (_, role) in self.other_fractions.items() if role == "trials")
        return frozenset(filter(self._is_computed, self.columns)).union(of_the_count)

    @lazy
    def proportions(self) -> list[str]:
        """The first few columns that look like proportions, by name or by their decimals."""

        def may_be(name: str) -> bool:
            column, values = self.columns[name], self.numbers[name]
            if column.kind in DESIGN_KINDS or column.levels < _LEAST_VALUES or (np.abs(values - 50) > 50).any():
                return False
            return column.kind is Kind.PROPORTION or column.has_percent_signs or not column.is_whole

        by_name = sorted(filter(may_be, self.columns), key=lambda name: self.columns[name].kind is not Kind.PROPORTION)
        return by_name[:_MOST_PROPORTIONS]

    @lazy
    def other_fractions(self) -> dict[str, tuple[str, str]]:
        """For a proportion that is not y over n: the column that would make it so, and the role that it would have."""
        found = {}
        whole = [name for name, column in self.columns.items() if column.is_whole]
        for name in self.proportions:
            if self.nearly_all(name, self.shows(name, self.y, self.n)):
                continue
            for other in whole:
                values = self.numbers[other]
                ways = {"trials": (self.y, values), "count": (values, self.n), "add_count": (self.y + values, self.n)}
                roles = [role for role, (y, n) in ways.items() if self.nearly_all(name, self.shows(name, y, n))]
                if roles and other != name:
                    found[name] = other, roles[0]
                    break
        return found

    def _is_computed(self, name: str) -> bool:
        values, kind = self.numbers[name], self.columns[name].kind
        if is_time(name) and (self.n == 1).all():  # the day on which a seed germinated is blank or 0 if it did not
            return not np.intersect1d(*(np.nan_to_num(values[self.y == outcome]) for outcome in (0, 1))).size
        # A treatment coded 0 and 1 may kill none and all.
        is_named = kind in (Kind.PROPORTION, Kind.FAILURES)
        may_be_chance = self.columns[name].levels < _LEAST_VALUES and not is_named
        if kind in DESIGN_KINDS or may_be_chance:
            return False
        if any(self.nearly_all(name, values == other) for other in (self.y, self.n - self.y)):
            return True
        if self.nearly_all(name, self.shows(name, self.y, self.n)):
            return True
        # A treatment's proportion, written on each of its rows.
        level = np.unique(values, return_inverse=True)[1]
        y, n = (np.bincount(level, part).astype(float)[level] for part in (self.y, self.n))
        return self.nearly_all(name, self.shows(name, y, n))

    def nearly_all(self, name: str, rows: Bools) -> bool:
        written = ~np.isnan(self.numbers[name])
        return bool(written.any() and rows[written].mean() >= _NEARLY_ALL)

    def shows(self, name: str, y: Floats, n: Floats) -> Bools:
        """The rows on which a column is y over n, or the rest, as a share, a percentage, an angle or the odds."""
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.array([y / n, 1 - y / n])
            angles, odds = np.arcsin(np.sqrt(shares)), shares / shares[::-1]
        # Each cell may be rounded or cut short in its own way, but no more coarsely than these.
        ways = (shares, 0.051), (100 * shares, 1), (odds, 0.051), (angles, 0.01), (np.degrees(angles), 0.1)
        last_digit, values = 10.0 ** -self._places(name), self.numbers[name]
        close = np.vstack([np.abs(values - way) < np.minimum(last_digit, coarsest) for way, coarsest in ways])
        return close[close.sum(axis=1).argmax()]

    def _places(self, name: str) -> Ints:
        scaled = self.numbers[name] * 10.0 ** np.arange(_FINEST_DIGIT)[:, None]
        return (np.abs(scaled - scaled.round()) > 1e-6).sum(0)
