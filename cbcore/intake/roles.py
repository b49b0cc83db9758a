"""Which column plays which part."""

from dataclasses import dataclass, replace
from typing import Any

from cbcore.errors import DataError
from cbcore.intake.table import Table
from cbcore.text import quoted

# The roles that one column fills, and how each is described.
COLUMN_ROLES = {
    "count": "counts",
    "trials": "trials",
    "failures": "failures",
    "frequency": "frequencies",
    "unit": "units",
    "block": "blocks",
}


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

    @property
    def columns(self) -> list[tuple[str, str]]:
        """Each (role, column) that is set."""
        single = [(role, getattr(self, role)) for role in COLUMN_ROLES if getattr(self, role) is not None]
        return single + [("group", name) for name in self.groups]

    @property
    def values(self) -> dict[str, str]:
        """The columns whose numbers enter the fit, by role."""
        return {role: name for role, name in self.columns if role in ("count", "trials", "failures", "frequency")}

    @property
    def labels(self) -> list[str]:
        """The columns of units, blocks and groups."""
        return [name for role, name in self.columns if role not in self.values]

    def found_in(self, table: Table) -> "Roles":
        """With each column under the table's own spelling."""
        single: dict[str, Any] = {role: table.find(name) for role, name in self.columns if role != "group"}
        single["ignored"] = tuple(map(table.find, self.ignored))
        return replace(self, groups=tuple(dict.fromkeys(map(table.find, self.groups))), **single)

    def check_distinct(self) -> None:
        seen: dict[str, str] = {}
        for role, name in self.columns:
            # A unit may be its own group or block, but numbers that enter the fit have one meaning.
            if seen.get(name, "unit") not in ("unit", "block"):
                raise DataError(f"Column {quoted(name)} is chosen as both {seen[name]} and {role}. Give it one role.")
            seen[name] = role

    def describe(self) -> str:
        parts = [
            f"{COLUMN_ROLES[role]} from {quoted(name)}" for role, name in self.columns if role not in ("group", "block")
        ]
        return ", ".join(parts + ([f"n = {self.n:,}"] if self.n else []))
