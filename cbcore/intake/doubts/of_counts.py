"""Do the other columns of numbers agree with the count and n that were taken?"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from cbcore.errors import DataError
from cbcore.intake.counts.validation import validate
from cbcore.intake.doubts.doubt import Doubt
from cbcore.intake.evidence import Evidence
from cbcore.intake.guessing.profile import profiles
from cbcore.intake.meaning.column_names import Kind, is_qualified
from cbcore.intake.question import Answer
from cbcore.intake.roles import Roles
from cbcore.text import quoted

_IN_WORDS = {"trials": "n", "count": "the count", "add_count": "added to the count"}


def count_doubts(evidence: Evidence, roles: Roles) -> Iterator[Doubt]:
    """The first whose remedy gives valid counts."""
    table = evidence.units.table
    if table.origin or not evidence.beside.rows.size:
        return  # beside a wide sheet's counts, a column speaks of the whole row
    taken = {*roles.labels, *roles.identifiers, *roles.set_aside} - {*roles.value_columns}
    for doubt in (*_proportions(evidence, roles), *_frequencies(evidence, roles)):
        if taken.isdisjoint(doubt.columns):
            with suppress(DataError):
                validate(table, replace(roles, **doubt.remedies[0].settings))
                yield doubt
                return


def _proportions(evidence: Evidence, roles: Roles) -> Iterator[Doubt]:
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


def _frequencies(evidence: Evidence, roles: Roles) -> Iterator[Doubt]:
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
