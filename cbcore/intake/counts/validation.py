"""A table and its roles to rows of counts. Every row is used, left out with a reason, or named in an error."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np

from cbcore import numerals
from cbcore.errors import DataError
from cbcore.intake.counts.numbers import fault, read_values
from cbcore.intake.counts.percentages import to_counts
from cbcore.intake.counts.summary_rows import other_rows
from cbcore.intake.question import Question
from cbcore.intake.roles import Roles
from cbcore.intake.table import LeftOut, Table
from cbcore.intake.tables.labels import rows_labelled, with_labels_filled
from cbcore.model.arrays import MAX_TOTAL, MAX_TRIALS, Bools, Floats, Ints, whole_number
from cbcore.text import listed, quoted

Filter = Mapping[str, Collection[str]]


@dataclass(frozen=True, eq=False)
class Counts:
    """The valid rows of a table."""

    table: Table
    rows: Ints
    y: Ints
    n: Ints | None  # None until it is known whether a row is a unit or one plant
    weights: Ints | None
    answers: bool  # the counts were written as yes and no
    left_out: tuple[LeftOut, ...]
    notes: tuple[str, ...]

    @property
    def trials(self) -> Ints:
        assert self.n is not None
        return self.n


def validate(table: Table, roles: Roles, keep: Filter | None = None) -> Counts:
    """`keep` limits the rows to those with the listed values in each of its columns; an empty list keeps all."""
    if roles.count is None:
        raise Question("Which column holds the counts?", "count", table.columns)
    roles.check_distinct()
    if roles.percent and roles.failures:
        raise DataError("Percentages need n itself, and not a column of failures. Give n.")
    if roles.n is not None:
        whole_number(roles.n, "number of trials n =", 1, MAX_TRIALS)
    reading = _Reading(table, roles, keep or {}, roles.decimal or ".")
    doubtful = next((values.doubtful for values in reading.values.values() if values.doubtful), None)
    return reading.counts() if doubtful is None or roles.decimal else _settle_decimal(reading, doubtful)


def _settle_decimal(first: "_Reading", doubtful: str) -> Counts:
    """Read 1.200 as the other numbers or the file's form say, or else in the only way that gives valid counts."""
    table, mark = first.table, numerals.doubtful_mark(doubtful)
    evident = frozenset().union(*(values.decimals for values in first.values.values()))
    marks = evident if len(evident) == 1 else {"."} if table.separator == "," or table.in_sheet else {".", ","}
    valid, errors = {}, {}
    for decimal in sorted(marks):
        try:
            valid[decimal] = (first if decimal == "." else _Reading(table, first.roles, first.keep, decimal)).counts()
        except DataError as error:
            errors[decimal] = error
    if not valid:
        # A reading that only lacks n, or that fails later in the file, is the likelier one.
        raise max(errors.values(), key=lambda error: error.row if isinstance(error, CellError) else len(table))
    if len(valid) > 1 and not (table.separator == ";" and mark == ","):
        raise Question(
            f"{quoted(doubtful)} can be read in two ways: as {numerals.number(doubtful, '.'):.15g} or as "
            f"{numerals.number(doubtful, ','):.15g}. Is the decimal mark a point or a comma?",
            "decimal",
            ".,",
        )
    decimal, counts = min(valid.items())
    note = f"Numbers like {quoted(doubtful)} were read as {numerals.number(doubtful, decimal):.15g}."
    return replace(counts, notes=(*counts.notes, note))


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
        self.left_out, self.decimal = table.left_out, decimal
        self.notes: tuple[str, ...] = ()

    def counts(self) -> Counts:
        n = self._trials()
        self._set_aside_other_rows(n)
        if self.roles.percent:
            self._convert_percentages(n)
        self._check_cells(n)
        self._check_gaps(n)
        if self.roles.dates:
            missing = self.values["count"].missing
            self._leave_out(
                "missing count", missing.reshape(-1, len(self.roles.dates)).all(1).repeat(len(self.roles.dates))
            )
            self.active &= ~missing  # only a date is missing, not the file's row
        for role, values in self.values.items():
            self._leave_out(f"missing {'n' if role == 'trials' else role}", values.missing)
        if n is not None:
            self._leave_out("n = 0", n == 0)
        rows = np.flatnonzero(self.active)
        weights = self._whole(self.values["frequency"].numbers, rows) if self.roles.frequency else None
        if not rows.size or (weights is not None and not weights.any()):
            reasons = (
                listed(part.reason for part in self.left_out[len(self.table.left_out) :])
                or "missing count or frequency 0"
            )
            raise DataError(f"There are no data rows left: every row was left out ({reasons}).")

        y, trials = self._whole(self.y, rows), None if n is None else self._whole(n, rows)
        notes = self.table.notes + self.notes
        if success := self.values["count"].success:
            notes += (f"{quoted(success)} was counted as the success.",)
        return Counts(self.table, rows, y, trials, weights, self.values["count"].answers, self.left_out, notes)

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
        values = set(self.names.values())
        if not self.table.origin and not self.table.stated:
            for reason, rows in other_rows(self.table, self.names["count"], values, self.y, n):
                self._leave_out(reason, rows)
            labels = [*self.roles.labels, *self.keep]
            self.table = with_labels_filled(self.table, labels, values | set(self.roles.ignored) - set(labels))
        for column, wanted in self.keep.items():
            if wanted:
                self._leave_out(f"filter on {quoted(column)}", ~rows_labelled(self.table, column, wanted))

    def _refuse(self, bad: Bools, role: str, explain: str) -> NoReturn:
        row, name = int(bad.argmax()), self.names[role]
        written_in, written_row = self.table.written_at(name, row)
        column = f" in column {quoted(written_in)}" if len(self.table.columns) > 1 else ""
        others = f" The same goes for {bad.sum() - 1:,} more." if bad.sum() > 1 else ""
        error = CellError(f"{self.table.place(row)}: {quoted(self.table.cell(name, row))}{column} {explain}{others}")
        error.row = written_row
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
            hint = (
                " If these are percentages, say so."
                if np.nanmax(self.y[counted]) <= 100 and 2 * bad.sum() > counted.sum() > 2
                else ""
            )
            self._refuse(
                bad, "count", f"is above n = {size}. Correct the count or n, or write NA if it is missing.{hint}"
            )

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

    def _convert_percentages(self, n: Floats | None) -> None:
        if n is None and self.roles.n is None:
            raise Question("What are these percentages of? Give n, or name the column that holds it.", "n")
        size = np.full(len(self.table), float(self.roles.n or 0)) if n is None else n
        values, used = self.values["count"], self.active & (size > 0)
        found = to_counts(self.table.columns[self.names["count"]], size, self.decimal, used)
        for bad, cause in ((found.no_count, "no whole count"), (found.several, "more than one count")):
            if (bad := bad & used).any():
                remedy = "Check it and n, or give the counts themselves."
                self._refuse(
                    bad, "count", f"is the percentage of {cause} out of n = {size[bad.argmax()]:.0f}. {remedy}"
                )
        self.y = np.where(size > 0, found.counts, 0.0)
        self.values["count"] = replace(values, numbers=self.y)
        if found.from_shares:
            self.notes += ("The percentages are stored as shares, so 0.5 was read as 50%.",)
