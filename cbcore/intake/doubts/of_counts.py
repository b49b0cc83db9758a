"""Do the other columns of numbers agree with the count and n that were taken?"""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from cbcore.errors import DataError
from cbcore.intake.counts.validation import validate
from cbcore.intake.doubts.doubt import Doubt
from cbcore.intake.evidence import Evidence
from cbcore.intake.guessing.profile import profiles
from cbcore.intake.meaning.column_names import Kind, is_qualified, is_rating
from cbcore.intake.question import Answer
from cbcore.model.arrays import Ints
from cbcore.spec.spec import Spec
from cbcore.text import quoted

_IN_WORDS = {"trials": "n", "count": "the count", "add_count": "added to the count"}
_MAY_BE_N = (Kind.OUTCOME, Kind.THINGS, Kind.TRIALS)
_MOST_OUTCOMES = 6
_BEYOND_CHANCE = 3  # different counts: a control at 0% and a treatment at 100% add up to n too


def count_doubts(evidence: Evidence, roles: Spec, y: Ints, n: Ints) -> Iterator[Doubt]:
    """The first that has no remedy to try, or whose remedy gives valid counts."""
    table = evidence.units.table
    yield from _rating(roles)
    if table.origin or not evidence.beside.rows.size:
        return  # beside a wide sheet's counts, a column speaks of the whole row
    if outcomes := _row_an_outcome(evidence, y, n):
        yield outcomes
        return
    taken = {*roles.labels, *roles.identifiers, *roles.set_aside} - {*roles.value_columns}
    for doubt in (*_proportions(evidence, roles), *_frequencies(evidence, roles), *_rival_n(evidence, roles)):
        if taken.isdisjoint(doubt.columns):
            with suppress(DataError):
                validate(table, replace(roles, **doubt.remedies[0].settings))
                yield doubt
                return


def own_n_doubts(leading: Evidence, roles: Spec, further: Mapping[str, Evidence]) -> Iterator[Doubt]:
    """One of several counts may be out of another, unless they are shares of one whole."""
    beside = leading.beside
    others = [beside.numbers[name] for name in further if name in beside.numbers]
    if not others or not (np.abs(beside.y + np.sum(others, axis=0) - beside.n) > 0).any():
        return
    for name, evidence in {str(roles.count): leading, **further}.items():
        rivals = (doubt.columns[0] for doubt in _rival_n(evidence, replace(roles, count=name)))
        rival = next((other for other in rivals if other in (roles.count, *further)), None)
        if rival and name not in roles.out_of:
            own_n = Answer(f"It is out of {quoted(rival)}", {"out_of": {**roles.out_of, name: rival}})
            message = (
                f"Is {quoted(name)} out of {quoted(rival)}? It was taken to be out of {quoted(str(roles.trials))}."
            )
            yield Doubt((name, rival), message, (own_n,))


def _rating(roles: Spec) -> Iterator[Doubt]:
    """With an n that was typed. Beside a column of n, 'score 3' is how many had that score."""
    if roles.n and roles.n > 1 and not (roles.percent or roles.add_count) and is_rating(str(roles.count)):
        message = (
            f"Is {quoted(str(roles.count))} a rating on a scale? It was taken for a count out of {roles.n:,}, "
            "and the results hold only for counts."
        )
        yield Doubt((str(roles.count),), message)


def _row_an_outcome(evidence: Evidence, y: Ints, n: Ints) -> Doubt | None:
    """Each unit has a row for each outcome, such as dead and alive, so that the counts of those rows add up to n."""
    outcomes, rest = divmod(int(n.sum()), max(int(y.sum()), 1))
    if rest or not 1 < outcomes <= _MOST_OUTCOMES or y.size % outcomes:
        return None
    columns = evidence.units
    for name, column in columns.profiles.items():
        if column.levels <= outcomes == columns.count(name) and np.ptp(np.bincount(columns.codes(name))) == 0:
            rows = columns.codes(name).argsort(kind="stable").reshape(outcomes, -1)
            if (y[rows].sum(0) == n[rows]).all() and np.unique(y[rows[0]]).size >= _BEYOND_CHANCE:
                labels = [columns.table.cell(name, row) for row in columns.rows[rows[:, 0]].tolist()]
                filters = {label: {**evidence.asked.given.keep, name: (label,)} for label in labels}
                remedies = (Answer(f"Count those with {quoted(one)}", {"keep": filters[one]}) for one in labels)
                message = (
                    f"Does {quoted(name)} say which outcome a row counts? Its rows add up to n, but each was taken "
                    "for a unit. Keep only the rows of one outcome."
                )
                return Doubt((name,), message, tuple(remedies))
    return None


def _rival_n(evidence: Evidence, roles: Spec) -> Iterator[Doubt]:
    """Another count lies between the count and a guessed n, as the emerged do between the diseased and the sown."""
    beside = evidence.beside
    if roles.trials is None or evidence.asked.given.trials or evidence.asked.given.n or roles.percent:
        return
    for name, column in beside.columns.items():
        values = beside.numbers[name]
        is_other_count = column.kind in _MAY_BE_N and column.is_whole and name not in beside.computed
        is_between = not ((values < beside.y) | (values > beside.n)).any() and (values < beside.n).any()
        is_other_date = re.findall(r"\d+", name) != re.findall(r"\d+", str(roles.count))
        if is_other_count and is_between and not is_other_date:
            count, n = quoted(str(roles.count)), quoted(roles.trials)
            message = f"Is {count} out of {quoted(name)}? It was taken to be out of {n}."
            yield Doubt((name, roles.trials), message, (Answer(f"{quoted(name)} is n", {"trials": name}),))


def _proportions(evidence: Evidence, roles: Spec) -> Iterator[Doubt]:
    """A column of proportions that agrees with another count, or another n, than the one guessed."""
    beside, given = evidence.beside, evidence.asked.given
    if roles.over_time == "new" or np.isnan(beside.n).any():
        return  # it may be a proportion of the total so far
    for name, (other, role) in beside.other_fractions.items():
        if not ((given.trials or given.n or given.has_failures) if role == "trials" else given.count):
            settings: dict[str, Any] = {role: (other,) if role == "add_count" else other}
            settings |= {"failures": None} if role == "trials" else {}
            remedy = Answer(f"{quoted(other)} is {_IN_WORDS[role]}", settings)
            message = f"Is {quoted(other)} {_IN_WORDS[role]}? {quoted(name)} agrees only with that reading."
            yield Doubt((name, *filter(None, (roles.count, roles.trials)), other), message, (remedy,))


def _frequencies(evidence: Evidence, roles: Spec) -> Iterator[Doubt]:
    """Rows were taken as one plant or unit each, beside a column that may say how many they stand for."""
    if roles.frequency:
        return
    columns, kinds = profiles(evidence.units.table), [Kind.FREQUENCY]
    if columns[str(roles.count)].is_binary and not (roles.trials or roles.has_failures):
        kinds += [Kind.COUNT, Kind.THINGS, Kind.TRIALS, Kind.UNITS]
    for name, column in columns.items():
        if column.kind in kinds and column.may_be_counted and column.levels > 1 and not is_qualified(name):
            message = f"Is {quoted(name)} a frequency, which says how many a row stands for? Each was counted once."
            yield Doubt((name,), message, (Answer(f"{quoted(name)} is the frequency", {"frequency": name}),))
