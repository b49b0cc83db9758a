"""What a reading leaves behind, from which each column's role and the doubts are worked out on demand."""

from dataclasses import dataclass

from cbcore.intake.counts.derived import Beside
from cbcore.intake.designs.columns import Columns
from cbcore.model.arrays import Ints
from cbcore.spec.spec import Spec


@dataclass(frozen=True)
class Asked:
    headings: tuple[str, ...]  # the file's own columns
    given: Spec  # by the owner, or by the tags of a table as read
    filters: tuple[str, ...] = ()  # the columns by which rows were kept
    unused: frozenset[str] = frozenset()  # the settings that were to be left empty


@dataclass(frozen=True, eq=False)
class Evidence:
    asked: Asked
    units: Columns  # at the units analysed, with the columns that are the same throughout each
    beside: Beside
    keys: tuple[str, ...]  # the columns that told units apart, when rows were added up or followed over dates
    steady: frozenset[str]  # the columns that still have one cell a count, when rows were added up
    series_rows: Ints | None = None  # the table's row for each unit and date, or -1
    date_order: str | None = None  # how the dates were ordered, unless they are numbers
