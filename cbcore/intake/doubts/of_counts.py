"""Do the other columns of numbers agree with the count and n that were taken?"""

from collections.abc import Iterator

import numpy as np

from cbcore.intake.counts.derived import Beside
from cbcore.intake.doubts.doubt import Doubt
from cbcore.intake.evidence import Evidence
from cbcore.intake.guessing.profile import profiles
from cbcore.intake.meaning.column_names import Kind, is_qualified, words_of
from cbcore.intake.roles import Roles
from cbcore.text import listed, plural, quoted

_IN_WORDS = {"trials": "n", "count": "the count", "add_count": "added to the count"}
_GOES_WITH = 0.7  # a correlation
_MOSTLY = 0.5  # of the rows; a column that differs from n in fewer is n with a few plants lost


def count_doubts(evidence: Evidence, roles: Roles) -> list[Doubt]:
    table, beside = evidence.units.table, evidence.beside
    if table.origin or not beside.rows.size:
        return []  # beside a wide sheet's counts, a column speaks of the whole row
    taken = _with_a_role(roles)
    free = [name for name in beside.columns if name not in taken]
    doubts = list(_proportions(evidence, roles, free))[:1]
    spare = [name for name in free if name not in beside.computed and not any(name in d.columns for d in doubts)]
    whole = [name for name in spare if beside.columns[name].is_whole and not beside.columns[name].is_numbering]
    return [*doubts, *_frequencies(evidence, roles), *_outcomes(evidence, roles, whole)]


def _with_a_role(roles: Roles) -> set[str]:
    return {*roles.value_columns, *roles.labels, *roles.identifiers, *roles.set_aside}


def _proportions(evidence: Evidence, roles: Roles, free: list[str]) -> Iterator[Doubt]:
    """A column of proportions that is not the count over n."""
    beside, table = evidence.beside, evidence.units.table
    if roles.over_time == "new" or np.isnan(beside.n).any():
        return  # it may be a proportion of the total so far
    fraction = f"{quoted(roles.count_name)} over {quoted(roles.trials) if roles.trials else 'n'}"
    used = tuple(filter(None, (roles.count, roles.trials)))
    for name in beside.proportions:
        if name not in free:
            continue
        agrees = beside.shows(name, beside.y, beside.n)
        if beside.nearly_all(name, agrees):
            if (slips := ~agrees & ~np.isnan(beside.numbers[name])).any():
                lines = table.lines[beside.rows[slips]].tolist()
                where = f"{plural(table.line_word) if lines[1:] else table.line_word} {listed(map(str, lines))}"
                yield Doubt(
                    (name, *used), f"{quoted(name)} is mostly {fraction}, but not on {where}. Check those cells."
                )
        elif name in beside.other_fractions:
            other, role = beside.other_fractions[name]
            found = f"{quoted(name)} is not {fraction}, but agrees if {quoted(other)} is {_IN_WORDS[role]}."
            yield Doubt((name, *used, other), f"{found} If it is, give it that role.")
        elif (
            beside.columns[name].kind is Kind.PROPORTION
            and name not in beside.computed
            and _goes_with_counts(beside, name)
        ):
            found = f"{quoted(name)} goes with the counts, but is not {fraction}."
            yield Doubt((name, *used), f"{found} Check which columns are the count and n.")


def _goes_with_counts(beside: Beside, name: str) -> bool:
    written = ~np.isnan(beside.numbers[name])
    values, shares = beside.numbers[name][written], (beside.y / beside.n)[written]
    return bool(
        values.size and np.ptp(values) and np.ptp(shares) and abs(np.corrcoef(values, shares)[0, 1]) >= _GOES_WITH
    )


def _frequencies(evidence: Evidence, roles: Roles) -> Iterator[Doubt]:
    """Rows were taken as one plant or unit each, beside a column that may say how many they stand for."""
    columns = profiles(evidence.units.table)
    if roles.frequency:
        return
    kinds = [Kind.FREQUENCY]
    if columns[str(roles.count)].is_binary and not (roles.trials or roles.has_failures):
        kinds += [Kind.COUNT, Kind.THINGS, Kind.TRIALS, Kind.UNITS]
    taken = _with_a_role(roles)
    numbers = [c for c in columns.values() if c.kind in kinds and c.is_numeric and c.is_whole and c.name not in taken]
    if names := tuple(c.name for c in numbers if c.levels > 1 and not c.is_numbering and not is_qualified(c.name)):
        found = f"Each row was counted once, whatever its {listed(map(quoted, names), last='or')}."
        yield Doubt(names, f"{found} If that says how many a row stands for, make it the frequency.")


def _outcomes(evidence: Evidence, roles: Roles, whole: list[str]) -> Iterator[Doubt]:
    """Other things that were counted, and may belong in the count or in n."""
    beside = evidence.beside
    if roles.unit:
        return
    y, n, stem = beside.y, beside.n, words_of(str(roles.count))

    def of_kind(*kinds: Kind | None) -> dict[str, np.ndarray]:
        return {name: beside.numbers[name] for name in whole if beside.columns[name].kind in kinds}

    outcomes = of_kind(Kind.OUTCOME, Kind.FAILURES)
    classes = [name for name in whole if words_of(name) == stem and not (y + beside.numbers[name] > n).any()]
    lacking = list(outcomes) if roles.has_failures and not roles.trials else []
    if names := tuple(dict.fromkeys(classes + lacking)):
        found = f"The counts in {listed(map(quoted, names))} were not used."
        yield Doubt(names, f"{found} If they are further classes, add them to the count, or to the failures.")
    sizes = of_kind(Kind.TRIALS, Kind.THINGS)
    rivals = [name for name, size in sizes.items() if not (size < y).any() and (size != n).mean() > _MOSTLY]
    rivals += [name for name, size in of_kind(None).items() if ((y <= size) & (size <= n)).all() and (size < n).any()]
    # Where the owner gave n, only a column that lies between it and the count is a rival.
    if evidence.asked.given.trials or roles.n:
        rivals = [name for name in rivals if not (beside.numbers[name] > n).any()]
    if rivals := [name for name in rivals if name not in names and not np.isnan(n).any()]:
        found = f"{listed(map(quoted, rivals), last='or')} could be n too, since no count is above it."
        yield Doubt((*rivals, *filter(None, [roles.trials])), f"{found} If the counts are out of that, make it n.")
