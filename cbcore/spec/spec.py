"""Which column plays which part."""

import contextlib
from dataclasses import dataclass, replace
from typing import Any

from cbcore.errors import DataError
from cbcore.intake.table import Table
from cbcore.spec.roles import ROLES, Holds
from cbcore.text import listed, quoted

_IN_USE = [role for role in ROLES if role.holds is not Holds.NOTHING and not role.is_treatment]
# The settings that one column fills, and those that several may, each with its noun.
COLUMN_ROLES = {role.setting: role.noun for role in _IN_USE if not role.many}
LIST_ROLES = {role.setting: role.noun for role in _IN_USE if role.many}
# Lists of columns that are no part of the counts or the design.
OTHER_LISTS = tuple(role.setting for role in ROLES if role.holds is Holds.NOTHING)
LISTS = (*LIST_ROLES, *OTHER_LISTS)
VALUE_ROLES = ("count", "trials", "failures", "frequency")
# A column with one of these can have no other. The rest may be shared: a unit can be its own group or block.
_NUMBER_ROLES = [role.noun if role.many else role.setting for role in ROLES if role.holds is Holds.NUMBERS]
SOLE_ROLES = (*_NUMBER_ROLES, "time")
OVER_TIME = {"total": "totals so far", "new": "new since the last date"}
EACH_LAST = "each-last"
LEADS = ("curve", "means")
MOST_LISTED = 3  # columns; more are given by their first and last


@dataclass(frozen=True)
class Spec:
    """A field for each setting and option of `role_table`."""

    count: str | None = None
    trials: str | None = None
    failures: str | None = None
    frequency: str | None = None
    unit: str | None = None  # rows that share it are added up
    groups: tuple[str, ...] = ()
    block: str | None = None
    ignored: tuple[str, ...] = ()  # never to be guessed for a role
    n: int | None = None  # the trials of every unit, where no column gives them
    decimal: str | None = None  # settles numbers like 1.200
    sites: tuple[str, ...] = ()  # or years: blocks lie within them
    plots: tuple[str, ...] = ()  # units that share these, and their group and block, are subsamples
    time: str | None = None  # the column of dates
    dates: tuple[str, ...] = ()  # columns of counts, one for each date
    stack: tuple[str, ...] = ()  # columns of counts, one for each replicate or treatment
    over_time: str | None = None  # a key of OVER_TIME
    at: str | None = None  # the date to analyse, or EACH_LAST
    percent: bool | None = None  # whether the counts are percentages of n
    main_plot: str | None = None  # one of the groups
    dose: str | None = None  # joins the groups
    control: str | None = None  # a label
    good: str | None = None  # "higher" or "lower"
    pairs: str | None = None  # how they are compared
    date_order: str | None = None  # one of DATE_ORDERS
    add_count: tuple[str, ...] = ()  # such as severity classes
    add_failures: tuple[str, ...] = ()  # further outcomes that belong in n
    stack_trials: tuple[str, ...] = ()  # the n of each column of `stack` or `dates`
    stack_failures: tuple[str, ...] = ()  # or its failures
    replicate: str | None = None  # blocks lie within it, as in a lattice
    identifiers: tuple[str, ...] = ()  # only tell units apart
    split: tuple[str, ...] = ()  # codes, whose parts become columns
    lead: str | None = None  # with a dose: one of LEADS

    @property
    def columns(self) -> list[tuple[str, str]]:
        """Each (role, column) that is set."""
        single = [(role, getattr(self, role)) for role in COLUMN_ROLES if getattr(self, role) is not None]
        several = [(one, name) for role, one in LIST_ROLES.items() for name in getattr(self, role)]
        return single + several + ([("group", self.dose)] if self.dose and self.dose not in self.groups else [])

    @property
    def values(self) -> dict[str, str]:
        """The columns whose numbers enter the fit, by role."""
        return {role: name for role, name in self.columns if role in VALUE_ROLES}

    @property
    def value_columns(self) -> tuple[str, ...]:
        return (*self.values.values(), *self.add_count, *self.add_failures)

    @property
    def has_failures(self) -> bool:
        return bool(self.failures or self.add_failures)

    @property
    def count_name(self) -> str:
        return " + ".join((str(self.count), *self.add_count))

    @property
    def set_aside(self) -> frozenset[str]:
        """The columns that play no part: those ignored, and codes whose parts stand in for them."""
        return frozenset((*self.ignored, *self.split)) - {*self.labels, *self.identifiers}

    @property
    def wide(self) -> tuple[str, ...]:
        return self.dates or self.stack

    @property
    def labels(self) -> list[str]:
        """The columns of units, dates and the design."""
        return [name for role, name in self.columns if role not in _NUMBER_ROLES]

    def as_given(self) -> "Spec":
        """Without the columns that stacking made for the counts, n and dates: it makes them again."""
        return replace(
            self,
            count=None if self.wide else self.count,
            trials=None if self.stack_trials else self.trials,
            failures=None if self.stack_failures else self.failures,
            time=None if self.dates else self.time,
        )

    def found_in(self, table: Table) -> "Spec":
        """With each column under the table's own spelling. A name not found is left, since stacking may add it."""

        def find(name: str) -> str:
            with contextlib.suppress(DataError):
                return table.find(name)
            return name

        def find_all(item: str, role: str) -> list[str]:
            is_added = role in OTHER_LISTS and self.stack and find(item) not in table.columns and ".." not in item
            return [item] if is_added else table.find_range(item)

        found: dict[str, Any] = {role: find(name) for role, name in self.columns if role in COLUMN_ROLES}
        found |= {"main_plot": self.main_plot and find(self.main_plot), "dose": self.dose and find(self.dose)}
        for role in ("groups", "sites", "plots"):
            found[role] = tuple(dict.fromkeys(map(find, getattr(self, role))))
        for role in (role for role in LISTS if role not in found):
            found[role] = tuple(dict.fromkeys(name for item in getattr(self, role) for name in find_all(item, role)))
        return replace(self, **found)

    def check_distinct(self) -> None:
        seen: dict[str, str] = {}
        for role, name in self.columns:
            if name in seen and (role in SOLE_ROLES or seen[name] in SOLE_ROLES):
                raise DataError(f"Column {quoted(name)} is chosen as both {seen[name]} and {role}. Give it one role.")
            seen[name] = role

    def describe(self) -> str:
        """Where the numbers come from. The design has a sentence of its own."""
        sources = {role: quoted(name) for role, name in self.columns if role in (*VALUE_ROLES, "unit", "time")}
        if self.wide:
            sources.pop("time" if self.dates else "", None)
            sources = {"count": ""} | sources | {"count": span_of(self.wide)}
        for role, own in (("trials", self.stack_trials), ("failures", self.stack_failures)):
            if own:
                sources[role] = span_of(own)
        for role, added in (("count", self.add_count), ("failures", self.add_failures)):
            if added:
                sources[role] = " + ".join(filter(None, (sources.get(role), *map(quoted, added))))
        ways = list(filter(None, ["percentages" if self.percent else None, OVER_TIME.get(str(self.over_time))]))
        if ways and "count" in sources:
            sources["count"] += f" ({', '.join(ways)})"
        leads = {role: f"{COLUMN_ROLES[role]} from" for role in sources} | {"trials": "out of"}
        parts = [f"{leads[role]} {source}" for role, source in sources.items()]
        return ", ".join(parts + ([f"n = {self.n:,}"] if self.n else []))


def span_of(names: tuple[str, ...]) -> str:
    return listed(map(quoted, names)) if len(names) <= MOST_LISTED else f"{quoted(names[0])} to {quoted(names[-1])}"
