"""The responses after the leading one. Each is read by itself, under the design that the leading one settled."""

from dataclasses import replace

import numpy as np

from cbcore import limits
from cbcore.design.direction import good_of
from cbcore.design.factor import first_rows
from cbcore.errors import DataError
from cbcore.intake.counts.amounts import read_amounts
from cbcore.intake.counts.units import as_units
from cbcore.intake.counts.validation import Counts, validate
from cbcore.intake.dataset import Dataset, Response
from cbcore.intake.designs.assembly import assemble
from cbcore.intake.designs.visits import carried
from cbcore.intake.guessing.profile import profiles
from cbcore.intake.meaning.column_names import Kind, says_percent
from cbcore.intake.question import Question
from cbcore.intake.table import Table, strings, unique_name
from cbcore.intake.tidy_responses import frame_of_responses
from cbcore.model.arrays import Bools, Floats, Ints
from cbcore.spec.spec import EACH_LAST, EVERY_ROLE, VALUE_ROLES, Spec
from cbcore.text import counted, listed, quoted

_MOST_LINES = 10
_OF_COUNTS = {*VALUE_ROLES, "add_count", "add_failures", "stack_trials", "percent", "good", "control"}
_OF_COUNTS |= {"responses", "measures", "out_of"}


def for_leading_count(table: Table, roles: Spec) -> Spec:
    """With its own n and direction where a lone count has them. The other counts keep the common n."""
    names = (str(roles.count), *roles.responses, *roles.measures)
    limits.check_responses(len(names))
    if stray := [name for name in roles.good_for if name not in names]:
        raise DataError(f"{quoted(stray[0])} is given a direction, but is not a response.")
    if names[1:] and (roles.frequency or roles.stack):
        layout = "A frequency table" if roles.frequency else "A table with its counts in stacked columns"
        raise DataError(f"{layout} has one response. For several, give each unit a row and each response a column.")
    for name in roles.further_columns:
        table.find(name)
    good_for, out_of = dict(roles.good_for), dict(roles.out_of)
    roles = replace(roles, good=good_for.pop(names[0], roles.good), good_for=good_for)
    if (own := out_of.pop(names[0], None)) is None:
        return roles
    others = [name for name in roles.responses if name not in out_of]
    if others and roles.trials is None:
        raise DataError(f"{quoted(others[0])} needs a column of n, since the leading count has its own. Name one.")
    out_of |= dict.fromkeys(others, str(roles.trials))
    return replace(roles, trials=own, n=None, failures=None, add_failures=(), out_of=out_of)


def with_responses(leading: Dataset, counts: Counts) -> Dataset:
    """`counts` are the leading count's rows."""
    roles = leading.roles
    if not (roles.responses or roles.measures):
        return leading
    assert counts.is_data is not None
    table = replace(counts.table, set_aside=~counts.is_data, left_out=(), notes=())
    reader = _Reader(leading, table)
    responses = [reader.count(name, counts.own_n) for name in roles.responses]
    responses += map(reader.measurement, roles.measures)
    notes = dict.fromkeys(note for one in responses for note in one.notes if note not in leading.notes)
    used = np.unique(np.concatenate([counts.rows, *(one.rows for one in responses)]))
    return replace(
        leading,
        responses=tuple(responses),
        notes=(*leading.notes, *notes),
        frame_of_responses=lambda whole: frame_of_responses(whole, *reader.units(used)),
    )


class _Reader:
    def __init__(self, leading: Dataset, table: Table) -> None:
        self.leading, self.table = leading, table
        roles, evidence = leading.roles, leading.evidence
        assert evidence is not None
        self.asked = evidence.asked
        labels = tuple(dict.fromkeys((*roles.identifiers, *evidence.keys)))
        of_units = evidence.units.of_kind(Kind.UNIT, Kind.POSITION)  # which give the units their noun
        rest = tuple(name for name in table.columns if name not in (*roles.labels, *labels, *of_units))
        # The design alone, with nothing left to a guess. A response may lack the control, so that comes afterwards.
        design = Spec(**{name: value for name, value in roles.chosen().items() if name not in _OF_COUNTS})
        self.roles = replace(
            design, identifiers=labels, ignored=rest, at=leading.design.date, date_order=evidence.date_order
        )

    def count(self, name: str, common_n: Floats | None) -> Response:
        given, table = self.leading.roles, self.table
        n = given.out_of.get(name) or (None if given.stack_trials else given.trials)
        roles = replace(self.roles, count=name, trials=n, percent=self._is_percent(name))
        roles = replace(roles, n=None if name in given.out_of else given.n)
        if n is None and given.n is None and common_n is not None and not given.dates:
            # The leading count's fractions hold it, or it is that count and its failures.
            roles = replace(roles, trials=unique_name("n", table.columns))
            cells = strings("" if np.isnan(size) else f"{size:.0f}" for size in common_n)
            table = replace(table, columns={**table.columns, str(roles.trials): cells})
        if origin := table.origin:  # beside a column for each date, it was counted once
            table = replace(table, set_aside=~table.in_use | (origin.columns > 0))
            roles = replace(roles, dates=(), time=None, at=None, over_time=None, date_order=None)
            roles = replace(roles, ignored=(*roles.ignored, origin.label))
        try:
            counts = validate(table, roles)
            dataset = self._assembled(counts, roles, given.good_for.get(name) or good_of(name))
        except Question as question:
            if question.setting == "decimal":
                raise
            raise DataError(f"{quoted(name)} cannot be read as the leading count is. {question}") from None
        except DataError as problem:
            problem.args = (str(problem) if quoted(name) in str(problem) else f"For {quoted(name)}: {problem}",)
            raise
        notes = [f"{quoted(name)}: {note}" for note in dataset.notes if note not in self.leading.notes]
        notes += [f"{quoted(name)} was read as percentages."] if roles.percent else []
        return Response(name, dataset, counts.rows, (*notes, *self._lacking(name, table.in_use, counts.rows)))

    def _is_percent(self, name: str) -> bool:
        """By its own heading or cells, unless the owner has said what all the counts are."""
        roles, columns = self.leading.roles, profiles(self.table)
        own, leading = (says_percent(one) or columns[one].has_percent_signs for one in (name, str(roles.count)))
        return roles.percent is not False and (own or bool(roles.percent and not leading))

    def measurement(self, name: str) -> Response:
        amounts, notes = read_amounts(self.table, name, self.roles.decimal)
        rows = np.flatnonzero(~np.isnan(amounts))
        if not rows.size:
            raise DataError(f"Column {quoted(name)} holds no measurement. Fill it in, or do not use it.")
        good = self.leading.roles.good_for.get(name)
        dataset, first = self.units(rows, good)
        means = np.full(len(self.table), np.nan)
        means[rows] = np.bincount(first[rows], amounts[rows])[first[rows]] / np.bincount(first[rows])[first[rows]]
        values = means[dataset.rows]
        if dataset.evidence and (grid := dataset.evidence.series_rows) is not None:
            over_dates = np.where(grid < 0, np.nan, means[grid])
            # If no unit has two values, it was measured once, on whichever date's row that is written.
            is_once = (np.nanmax(over_dates, axis=1) == np.nanmin(over_dates, axis=1)).all()
            if is_once:
                dataset = self.units(rows, good, EACH_LAST)[0].with_design(date=None, date_phrase="")
            if dataset.design.date in (None, EACH_LAST):
                values = carried(over_dates)[:, -1]
        dataset = dataset.with_design(
            dates=(), n=np.zeros_like(dataset.n), words=replace(self.leading.words, outcome="")
        )
        units = replace(dataset, roles=replace(dataset.roles, count=name), series=None, evidence=None, amounts=values)
        return Response(name, units, rows, (*notes, *self._lacking(name, self.table.in_use, rows)), means)

    def units(self, rows: Ints, good: str | None = None, at: str | None = None) -> tuple[Dataset, Ints]:
        """The design of some rows, with nothing counted; and for each row, the first of those that it is added to."""
        counts = Counts(self.table, rows, np.zeros_like(rows), np.ones_like(rows), None, False, (), ())
        roles = replace(self.roles, count=self.leading.roles.count, n=None, at=at or self.roles.at)
        roles = replace(roles, over_time=roles.over_time and "total")
        first, unit = np.arange(len(self.table)), as_units(counts, roles)[1]
        if unit is not None:
            first[rows] = rows[first_rows(unit)][unit]
        return self._assembled(counts, roles, good), first

    def _assembled(self, counts: Counts, roles: Spec, good: str | None) -> Dataset:
        try:
            dataset = assemble(counts, roles, EVERY_ROLE, self.asked)
        except Question as question:
            if question.setting != "at":
                raise
            # It lacks the date analysed, so it goes by its own last.
            dataset = assemble(counts, replace(roles, **question.answers[-1].settings), EVERY_ROLE, self.asked)
        return dataset.with_design(control=self.leading.design.control, good=good)

    def _lacking(self, name: str, wanted: Bools, rows: Ints) -> tuple[str, ...]:
        lines = np.setdiff1d(self.table.lines[wanted], self.table.lines[rows])
        if not lines.size:
            return ()
        word, some = self.table.line_word, listed(map(str, lines[:_MOST_LINES]), _MOST_LINES, lines.size)
        return (f"{quoted(name)} lacks {counted(lines.size, 'row')}: {word}{'s' * (lines.size > 1)} {some}.",)
