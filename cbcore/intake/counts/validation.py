"""A table and its roles to rows of counts. Every row is used, left out with a reason, or named in an error."""

from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np

from cbcore import numerals
from cbcore.errors import DataError
from cbcore.intake.counts.numbers import Values, fault, read_values, summed
from cbcore.intake.counts.percentages import to_counts
from cbcore.intake.counts.summary_rows import other_rows
from cbcore.intake.question import Question
from cbcore.intake.table import LeftOut, LineError, Table
from cbcore.intake.tables.labels import with_labels_filled
from cbcore.intake.tables.rows import Filter, account_for, keeping
from cbcore.model.arrays import MAX_TOTAL, MAX_TRIALS, Bools, Floats, Ints, whole_number
from cbcore.spec.spec import Spec
from cbcore.text import listed, quoted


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
    keys: tuple[str, ...] = ()  # the columns that told units apart, where rows were added up
    is_data: Bools | None = None  # of the table's rows: not a total or the like, though its count may be missing
    own_n: Floats | None = None  # of the table's rows, if the table gives it

    @property
    def trials(self) -> Ints:
        assert self.n is not None
        return self.n


def validate(table: Table, roles: Spec, keep: Filter | None = None) -> Counts:
    """`keep` limits the rows to those with the listed values in each of its columns; an empty list keeps all."""
    if roles.count is None:
        raise Question("Which column holds the counts?", "count", table.columns)
    roles.check_distinct()
    if roles.percent and roles.has_failures:
        raise DataError("Percentages need n itself, and not a column of failures. Give n.")
    if roles.n is not None:
        whole_number(roles.n, "number of trials n =", 1, MAX_TRIALS)
    reading = _Reading(keeping(table, keep or {}), roles, roles.decimal or ".")
    doubtful = next((values.doubtful for values in reading.cells.values() if values.doubtful), None)
    return reading.counts() if doubtful is None or roles.decimal else _settle_decimal(reading, doubtful)


def _settle_decimal(first: "_Reading", doubtful: str) -> Counts:
    """Read 1.200 as the other numbers or the file's form say, or else in the only way that gives valid counts."""
    table = first.table
    evident = frozenset().union(*(values.decimals for values in first.cells.values()))
    valid, errors = {}, {}
    for decimal in possible_marks(table, evident):
        try:
            valid[decimal] = (first if decimal == "." else _Reading(table, first.roles, decimal)).counts()
        except DataError as error:
            errors[decimal] = error
    if not valid:
        # A reading that only lacks n, or that fails later in the file, is the likelier one.
        raise max(errors.values(), key=lambda error: error.row if isinstance(error, CellError) else len(table))
    columns = [name for name, values in first.cells.items() if values.doubtful]
    decimal, note = chosen_mark(table, list(valid), doubtful, columns)
    return replace(valid[decimal], notes=(*valid[decimal].notes, note))


def possible_marks(table: Table, evident: frozenset[str]) -> list[str]:
    """The decimal marks that a table may have, given those that some of its numbers leave no doubt about."""
    return list(evident) if len(evident) == 1 else ["."] if table.separator == "," or table.in_sheet else [",", "."]


def chosen_mark(table: Table, marks: list[str], doubtful: str, columns: list[str]) -> tuple[str, str]:
    """The decimal mark of a number like 1.200, and a note that says how that was read."""
    if len(marks) > 1 and not (table.separator == ";" and numerals.doubtful_mark(doubtful) == ","):
        raise Question(
            f"{quoted(doubtful)} can be read in two ways: as {numerals.number(doubtful, '.'):.15g} or as "
            f"{numerals.number(doubtful, ','):.15g}. Is the decimal mark a point or a comma?",
            "decimal",
            ".,",
            columns=columns,
        )
    return marks[0], f"Numbers like {quoted(doubtful)} were read as {numerals.number(doubtful, marks[0]):.15g}."


class CellError(LineError):
    """A cell is not valid. `row` is its row in the table."""

    row: int


class _Reading:
    def __init__(self, table: Table, roles: Spec, decimal: str) -> None:
        self.table, self.roles = table, roles
        # The columns that add up to each role's numbers.
        self.names = {role: [name] for role, name in roles.values.items()}
        self.names["count"] += roles.add_count
        if roles.add_failures:
            self.names["failures"] = [*self.names.get("failures", []), *roles.add_failures]
        self.cells = {name: read_values(table, name, decimal, name == roles.count) for name in roles.value_columns}
        if roles.n and roles.trials:
            # The n that was given stands wherever the column has none.
            trials = self.cells[roles.trials]
            numbers = np.where(trials.missing, roles.n, trials.numbers)
            self.cells[roles.trials] = replace(trials, numbers=numbers, missing=np.zeros(len(table), dtype=bool))
        self.values = self._summed()
        self.active = table.in_use
        self.left_out, self.decimal = table.left_out, decimal
        self.notes: tuple[str, ...] = ()

    def _summed(self) -> dict[str, Values]:
        return {role: summed([self.cells[name] for name in names]) for role, names in self.names.items()}

    @property
    def y(self) -> Floats:
        return self.values["count"].numbers

    def counts(self) -> Counts:
        n = self._trials()
        self._set_aside_other_rows(n)
        is_data = self.active.copy()
        if self.roles.percent:
            self._convert_percentages(n)
        self._check_cells(n)
        self._check_gaps(n)
        if self.roles.dates:
            missing = self.values["count"].missing
            self._leave_out("missing count", self._at_every_date(missing))
            self.active &= ~missing  # only a date is missing, not the file's row
        for role, values in self.values.items():
            self._leave_out(f"missing {'n' if role == 'trials' else role}", values.missing)
        if n is not None:
            # With the failures given once for all the dates, no one date's count makes up n.
            is_partial = self.roles.dates and "trials" not in self.values
            self._leave_out("n = 0", self._at_every_date((n == 0) | ~self.active) if is_partial else n == 0)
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
            notes += (f"{quoted(success)} is the outcome that was counted.",)
        answers = self.values["count"].answers
        return Counts(self.table, rows, y, trials, weights, answers, self.left_out, notes, is_data=is_data, own_n=n)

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

    def _at_every_date(self, cells: Bools) -> Bools:
        dates = len(self.roles.dates)
        return cells.reshape(-1, dates).all(axis=1).repeat(dates)

    def _leave_out(self, reason: str, rows: Bools) -> None:
        gone, self.active = self.active & rows, self.active & ~rows
        left_out, notes = account_for(self.table, reason, gone, self.active)
        self.left_out, self.notes = self.left_out + left_out, self.notes + notes

    def _set_aside_other_rows(self, n: Floats | None) -> None:
        if not self.table.origin and not self.table.stated:
            values = {*self.cells, *self.roles.further_columns}
            for reason, rows in other_rows(self.table, self.names["count"][0], values, self.y, n):
                self._leave_out(reason, rows)
            labels = [*self.roles.labels, *self.roles.identifiers]
            self.table = with_labels_filled(self.table, labels, values | self.roles.set_aside)

    def _refuse(self, bad: Bools, names: list[str], explain: str) -> NoReturn:
        row = int(bad.argmax())
        written_in = " + ".join(quoted(self.table.written_at(name, row)[0]) for name in names)
        column = f" in column{'s' if names[1:] else ''} {written_in}" if len(self.table.columns) > 1 else ""
        cells = " + ".join(quoted(self.table.cell(name, row)) for name in names)
        others = f" The same goes for {bad.sum() - 1:,} more." if bad.sum() > 1 else ""
        error = CellError(f"{self.table.place(row)}: {cells}{column} {explain}{others}", self.table.lines_to_drop(bad))
        error.row = self.table.written_at(names[0], row)[1]
        raise error

    def _check_cells(self, n: Floats | None) -> None:
        for name, values in self.cells.items():
            numbers = values.numbers
            valid = (numbers >= 0) & (numbers <= MAX_TOTAL) & (numbers == np.floor(numbers))
            if (bad := self.active & ~values.missing & ~valid).any():
                row = int(bad.argmax())
                value = np.inf if numbers[row] > MAX_TOTAL else numbers[row]
                self._refuse(bad, [name], fault(self.table.cell(name, row), value, numbers[self.active]))
        counted, names = self.active & ~self.values["count"].missing, self.names["count"]
        limit = self.roles.n if n is None else n
        if n is not None:
            self._check_trials(n, counted)
        if (bad := counted & (self.y > (MAX_TRIALS if limit is None else limit))).any():
            if limit is None:
                self._refuse(bad, names, f"is above the limit of {MAX_TRIALS:,} in a unit.")
            size = self.roles.n if n is None else int(n[bad.argmax()])
            hint = (
                " If these are percentages, say so."
                if np.nanmax(self.y[counted]) <= 100 and 2 * bad.sum() > counted.sum() > 2
                else ""
            )
            self._refuse(
                bad, names, f"is above n = {size}. Correct the count or n, or write NA if it is missing.{hint}"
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
        checks[f"puts n above the limit of {MAX_TRIALS:,} in a unit."] = n > MAX_TRIALS
        if self.roles.n is not None:
            differs = (n != self.roles.n) & (n > 0)
            checks[f"disagrees with the n = {self.roles.n} that was given. Drop that n, or ignore this column."] = (
                differs
            )
        for explain, failed in checks.items():
            if (bad := counted & failed).any():
                self._refuse(bad, self.names[source], explain)

    def _check_gaps(self, n: Floats | None) -> None:
        """Empty cells that stand for something else must not be taken as missing."""
        missing = self.values["count"].missing
        if self.roles.unit and (self.active & missing).any() and (self.y[self.active & ~missing] == 1).all():
            explain = "is empty, and every other row is 1. Write 0 for a failure."
            self._refuse(self.active & missing, self.names["count"], explain)
        if n is None or "trials" not in self.values:
            return
        counted, lacking = self.active & ~missing, self.values["trials"].missing
        if 2 * (counted & lacking).sum() > counted.sum():
            message = (
                f"Column {quoted(self.names['trials'][0])} is empty on most rows. Give n, or fill it in on every row."
            )
            raise Question(
                message, "n", np.unique(n[counted & ~lacking]).astype(int).tolist()[:1], columns=self.names["trials"]
            )

    def _convert_percentages(self, n: Floats | None) -> None:
        if n is None and self.roles.n is None:
            raise Question("What are these percentages of? Give n, or name the column that holds it.", "n")
        size = np.full(len(self.table), float(self.roles.n or 0)) if n is None else n
        used, from_shares = self.active & (size > 0), False
        for name in self.names["count"]:
            found = to_counts(self.table.columns[name], size, self.decimal, used)
            for bad, cause in ((found.no_count, "no whole count"), (found.several, "more than one count")):
                if (bad := bad & used).any():
                    explain = f"is the percentage of {cause} out of n = {size[bad.argmax()]:.0f}."
                    self._refuse(bad, [name], f"{explain} Check it and n, or give the counts themselves.")
            self.cells[name] = replace(self.cells[name], numbers=np.where(size > 0, found.counts, 0.0))
            from_shares = from_shares or found.from_shares
        self.values = self._summed()
        if from_shares:
            self.notes += ("The percentages are stored as shares, so 0.5 was read as 50%.",)
