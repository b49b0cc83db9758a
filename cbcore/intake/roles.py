"""Which column plays which part."""

import contextlib
from dataclasses import dataclass, replace
from typing import Any

from cbcore.errors import DataError
from cbcore.intake.table import Table
from cbcore.text import listed, quoted

# The roles that one column fills, and how each is described.
COLUMN_ROLES = {
    "count": "counts",
    "trials": "trials",
    "failures": "failures",
    "frequency": "frequencies",
    "unit": "units",
    "block": "blocks",
    "time": "dates",
}
# The roles that several columns may fill, and what one of those is.
LIST_ROLES = {"groups": "group", "sites": "site", "plots": "plot", "dates": "date", "stack": "stacked"}
VALUE_ROLES = ("count", "trials", "failures", "frequency")
# A column with one of these can have no other. The rest may be shared: a unit can be its own group or block.
SOLE_ROLES = (*VALUE_ROLES, "time", "date", "stacked")
OVER_TIME = {"total": "totals so far", "new": "new since the last date"}
EACH_LAST = "each-last"


@dataclass(frozen=True)
class Roles:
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
    def wide(self) -> tuple[str, ...]:
        return self.dates or self.stack

    @property
    def labels(self) -> list[str]:
        """The columns of units, dates and the design."""
        return [name for role, name in self.columns if role not in (*VALUE_ROLES, "date", "stacked")]

    def found_in(self, table: Table) -> "Roles":
        """With each column under the table's own spelling. A name not found is left, since stacking may add it."""

        def find(name: str) -> str:
            with contextlib.suppress(DataError):
                return table.find(name)
            return name

        def find_all(item: str, role: str) -> list[str]:
            is_added = role == "ignored" and self.stack and find(item) not in table.columns and ".." not in item
            return [item] if is_added else table.find_range(item)

        found: dict[str, Any] = {role: find(name) for role, name in self.columns if role in COLUMN_ROLES}
        found |= {"main_plot": self.main_plot and find(self.main_plot), "dose": self.dose and find(self.dose)}
        for role in ("groups", "sites", "plots"):
            found[role] = tuple(dict.fromkeys(map(find, getattr(self, role))))
        for role in ("dates", "stack", "ignored"):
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
        sources = {role: quoted(name) for role, name in self.columns if role in COLUMN_ROLES and role != "block"}
        if self.wide:
            sources.pop("time" if self.dates else "", None)
            sources = {"count": ""} | sources | {"count": span_of(self.wide)}
        ways = ["percentages"] * bool(self.percent) + ([OVER_TIME[self.over_time]] if self.over_time else [])
        if ways and "count" in sources:
            sources["count"] += f" ({', '.join(ways)})"
        parts = [f"{COLUMN_ROLES[role]} from {source}" for role, source in sources.items()]
        return ", ".join(parts + ([f"n = {self.n:,}"] if self.n else []))


def span_of(names: tuple[str, ...]) -> str:
    return listed(map(quoted, names)) if len(names) <= 3 else f"{quoted(names[0])} to {quoted(names[-1])}"
