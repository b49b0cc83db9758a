"""A table and its roles to a data set. Every row is used, left out with a reason, or named in an error."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NoReturn

import numpy as np
import pyarrow.compute as pc

from cbcore.errors import DataError
from cbcore.intake.counts.numbers import fault, read_values
from cbcore.intake.counts.summary_rows import totals_rows
from cbcore.intake.counts.units import unit_index
from cbcore.intake.dataset import Dataset
from cbcore.intake.meaning import cell_text
from cbcore.intake.meaning.column_names import DESIGN_KINDS, kind_of
from cbcore.intake.question import Question
from cbcore.intake.roles import Roles
from cbcore.intake.table import Table, flags
from cbcore.intake.tables.labels import case_note, filled_down, rows_labelled
from cbcore.model.arrays import MAX_TOTAL, MAX_TRIALS, Bools, Floats, Ints, whole_number
from cbcore.text import listed, quoted

Filter = Mapping[str, Collection[str]]


def validate(table: Table, roles: Roles, keep: Filter | None = None) -> Dataset:
    """`keep` limits the rows to those with the listed values in each of its columns; an empty list keeps all."""
    if roles.count is None:
        raise Question("Which column holds the counts?", "count", table.columns)
    roles.check_distinct()
    if roles.n is not None:
        whole_number(roles.n, "number of trials n =", 1, MAX_TRIALS)
    if roles.unit and roles.frequency:
        raise DataError("A row is either part of a unit or stands for several units. Drop the unit or frequency role.")
    reading = _Reading(table, roles, keep or {}, roles.decimal or ".")
    doubtful = next((values.doubtful for values in reading.values.values() if values.doubtful), None)
    return reading.dataset() if doubtful is None or roles.decimal else _settle_decimal(reading, doubtful)


def _settle_decimal(first: "_Reading", doubtful: str) -> Dataset:
    """Read 1.200 as the other numbers or the file's form say, or else in the only way that gives valid counts."""
    table, mark = first.table, cell_text.doubtful_mark(doubtful)
    evident = frozenset().union(*(values.decimals for values in first.values.values()))
    marks = evident if len(evident) == 1 else {"."} if table.separator == "," or table.in_sheet else {".", ","}
    valid, errors = {}, {}
    for decimal in sorted(marks):
        try:
            valid[decimal] = (first if decimal == "." else _Reading(table, first.roles, first.keep, decimal)).dataset()
        except DataError as error:
            errors[decimal] = error
    if not valid:
        # A reading that only lacks n, or that fails later in the file, is the likelier one.
        raise max(errors.values(), key=lambda error: error.row if isinstance(error, CellError) else len(table))
    if len(valid) > 1 and not (table.separator == ";" and mark == ","):
        raise Question(
            f"{quoted(doubtful)} can be read in two ways: as {cell_text.number(doubtful, '.'):.0f} or as "
            f"{cell_text.number(doubtful, ','):.0f}. Is the decimal mark a point or a comma?",
            "decimal",
            ".,",
        )
    decimal, dataset = min(valid.items())
    note = f"Numbers like {quoted(doubtful)} were read as {cell_text.number(doubtful, decimal):.0f}."
    return replace(dataset, notes=(*dataset.notes, note))


class CellError(DataError):
    """A cell is not valid. `row` is its row in the table."""

    row: int


class _Reading:
    def __init__(self, table: Table, roles: Roles, keep: Filter, decimal: str) -> None:
        self.table, self.roles, self.keep = table, roles, keep
        self.names = roles.values
        self.values = {role: read_values(table, name, decimal, role == "count") for role, name in self.names.items()}
        self.y = self.values["count"].numbers
        if roles.n and (trials := self.values.get("trials")):
            # The n that was given stands wherever the column has none.
            numbers = np.where(trials.missing, roles.n, trials.numbers)
            self.values["trials"] = replace(trials, numbers=numbers, missing=np.zeros(len(table), dtype=bool))
        self.active = np.ones(len(table), dtype=bool)
        self.left_out, self.notes = table.left_out, table.notes

    def dataset(self) -> Dataset:
        n = self._trials()
        self._set_aside_other_rows(n)
        self._check_cells(n)
        self._check_gaps(n)
        for role, values in self.values.items():
            self._leave_out(f"missing {'n' if role == 'trials' else role}", values.missing)
        if n is not None:
            self._leave_out("n = 0", n == 0)
        rows = np.flatnonzero(self.active)
        weights = self._whole(self.values["frequency"].numbers, rows) if self.roles.frequency else None
        if not rows.size or (weights is not None and not weights.any()):
            reasons = listed(part.reason for part in self.left_out[len(self.table.left_out) :]) or "frequency 0"
            raise DataError(f"There are no data rows left: every row was left out ({reasons}).")

        y, trials = self._whole(self.y, rows), None if n is None else self._whole(n, rows)
        if self.roles.unit is not None:
            rows, y, trials = self._add_up(self.roles.unit, rows, y, trials)
        elif trials is None:
            trials = self._common_n(y)
        if weights is not None and weights.astype(float) @ trials > MAX_TOTAL:
            raise DataError(f"The frequencies add up to more than {MAX_TOTAL:.0e} trials. Check that column.")
        self.notes += tuple(filter(None, (case_note(self.table, name) for name in self.roles.labels)))
        return Dataset(self.table, self.roles, rows, y, trials, weights, self.left_out, self.notes)

    def _whole(self, values: Floats, rows: Ints) -> Ints:
        return (values if rows.size == values.size else values[rows]).astype(np.int64)

    def _trials(self) -> Floats | None:
        """Each row's n, if the table gives it."""
        out_of = self.values["count"].out_of
        if "trials" in self.values:
            return self.values["trials"].numbers
        if "failures" in self.values:
            with np.errstate(invalid="ignore", over="ignore"):
                return self.y + self.values["failures"].numbers
        return out_of if out_of is None or self.roles.n is None else np.nan_to_num(out_of, nan=self.roles.n)

    def _leave_out(self, reason: str, rows: Bools) -> None:
        self.left_out += self.table.leaving_out(reason, rows & self.active)
        self.active &= ~rows

    def _set_aside_other_rows(self, n: Floats | None) -> None:
        table, name = self.table, self.names["count"]
        if np.isnan(self.y).any():
            header = pc.equal(pc.utf8_lower(table.columns[name]), name.lower())
            self._leave_out("the header again", flags(header) & np.isnan(self.y))
            comments = flags(pc.match_substring_regex(next(iter(table.columns.values())), r"^#\s"))
            self._leave_out("comment", comments & np.isnan(self.y))
        with np.errstate(invalid="ignore", over="ignore"):
            self._leave_out("totals or means", totals_rows(table, name, set(self.names.values()), self.y, n))
        self._fill_labels_down()
        for column, wanted in self.keep.items():
            if wanted:
                self._leave_out(f"filter on {quoted(column)}", ~rows_labelled(self.table, column, wanted))

    def _fill_labels_down(self) -> None:
        design = [name for name in self.table.columns if self.roles.unit and kind_of(name) in DESIGN_KINDS]
        for name in dict.fromkeys([*self.roles.labels, *design, *self.keep]):
            if name not in self.names.values() and (filled := filled_down(self.table, name)) is not None:
                self.table = replace(self.table, columns={**self.table.columns, name: filled})
                self.notes += (f"Empty cells in column {quoted(name)} were given the label above them.",)

    def _refuse(self, bad: Bools, role: str, explain: str) -> NoReturn:
        row, name = int(bad.argmax()), self.names[role]
        column = f" in column {quoted(name)}" if len(self.table.columns) > 1 else ""
        others = f" The same goes for {bad.sum() - 1:,} more." if bad.sum() > 1 else ""
        error = CellError(f"{self.table.place(row)}: {quoted(self.table.cell(name, row))}{column} {explain}{others}")
        error.row = row
        raise error

    def _check_cells(self, n: Floats | None) -> None:
        for role, values in self.values.items():
            numbers = values.numbers
            valid = (numbers >= 0) & (numbers <= MAX_TOTAL) & (numbers == np.floor(numbers))
            if (bad := self.active & ~values.missing & ~valid).any():
                row = int(bad.argmax())
                value = np.inf if numbers[row] > MAX_TOTAL else numbers[row]
                self._refuse(bad, role, fault(self.table.cell(self.names[role], row), value, numbers[self.active]))
        counted = self.active & ~self.values["count"].missing
        limit = self.roles.n if n is None else n
        if n is not None:
            self._check_trials(n, counted)
        if (bad := counted & (self.y > (MAX_TRIALS if limit is None else limit))).any():
            if limit is None:
                self._refuse(bad, "count", f"is above the limit of {MAX_TRIALS:,} trials in a unit.")
            size = self.roles.n if n is None else int(n[bad.argmax()])
            self._refuse(bad, "count", f"is above n = {size}. Correct the count or n, or write NA if it is missing.")

    def _check_trials(self, n: Floats, counted: Bools) -> None:
        source = next((role for role in ("trials", "failures") if role in self.values), "count")
        out_of = self.values["count"].out_of
        checks = {}
        if source == "count":
            checks["has no whole n, though other rows are written like 4/6. Correct it."] = (n != np.floor(n)) | (n < 0)
        elif out_of is not None:
            checks["disagrees with the n in this row's fraction. Correct one of them."] = np.abs(out_of - n) > 0
        if source == "trials" and "failures" in self.values:
            total = self.y + self.values["failures"].numbers
            checks["is not the count plus the failures. Correct the row, or drop one role."] = np.abs(total - n) > 0
        checks[f"puts n above the limit of {MAX_TRIALS:,} trials in a unit."] = n > MAX_TRIALS
        if self.roles.n is not None:
            differs = (n != self.roles.n) & (n > 0)
            checks[f"disagrees with the n = {self.roles.n} that was given. Drop that n, or ignore this column."] = (
                differs
            )
        for explain, failed in checks.items():
            if (bad := counted & failed).any():
                self._refuse(bad, source, explain)

    def _check_gaps(self, n: Floats | None) -> None:
        """Empty cells that stand for something else must not be taken as missing."""
        missing = self.values["count"].missing
        if self.roles.unit and (self.active & missing).any() and (self.y[self.active & ~missing] == 1).all():
            self._refuse(self.active & missing, "count", "is empty, and every other row is 1. Write 0 for a failure.")
        if n is None or "trials" not in self.values:
            return
        counted, lacking = self.active & ~missing, self.values["trials"].missing
        if 2 * (counted & lacking).sum() > counted.sum():
            message = (
                f"Column {quoted(self.names['trials'])} is empty on most rows. Give n, or fill it in on every row."
            )
            raise Question(message, "n", np.unique(n[counted & ~lacking]).astype(int).tolist()[:1])

    def _common_n(self, y: Ints) -> Ints:
        if self.values["count"].answers and self.roles.n != 1:
            others = [name for name in self.table.columns if name != self.roles.count]
            message = "Yes and no describe single plants. Which column names the unit (plot, pot) of each?"
            raise Question(message, "unit", others) if others else DataError(f"{message} Add one.")
        if self.roles.n is None:
            raise Question(
                "How many trials (plants, seeds) does a unit have? Give n, or name the column that holds it. "
                f"The largest count is {y.max()}, so n is at least that.",
                "n",
                [int(y.max())] if y.any() else [],
            )
        return np.full(y.size, self.roles.n)

    def _add_up(self, unit: str, rows: Ints, y: Ints, n: Ints | None) -> tuple[Ints, Ints, Ints]:
        index, within = unit_index(self.table, self.roles, unit, rows)
        first, size = np.unique(index, return_index=True, return_counts=True)[1:]
        single_plants = n is None and y.max() <= 1 and (size.max() > 1 or self.values["count"].answers)
        if single_plants and self.roles.n not in (None, 1, size.max()):
            raise DataError(
                f"The largest unit has {size.max()} rows, which disagrees with the n = {self.roles.n} that was given. "
                "Leave that out to count the rows."
            )
        trials = size if single_plants else np.bincount(index, self._common_n(y) if n is None else n).astype(np.int64)
        if trials.max() > MAX_TRIALS:
            raise DataError(f"A unit of column {quoted(unit)} has more trials than the limit of {MAX_TRIALS:,}.")
        if size.max() > 1:
            inside = f" within {listed(map(quoted, within))}" if within else ""
            self.notes += (f"{rows.size:,} rows were added up into {size.size:,} units, by {quoted(unit)}{inside}.",)
        if np.median(size) > 2 and size.min() == 1:
            row = int(rows[first[size.argmin()]])
            label = quoted(self.table.cell(unit, row))
            self.notes += (f"{self.table.place(row)} is the only row of unit {label}: check that it is not a slip.",)
        return rows[first], np.bincount(index, y).astype(np.int64), trials
