"""Which column holds the counts."""

from itertools import groupby

import numpy as np

from cbcore.intake.guessing.candidates import (
    LEAST_CLASSES,
    Candidates,
    adds_up,
    are_ordered,
    each_of_them,
    stack_answers,
)
from cbcore.intake.guessing.profile import Profile
from cbcore.intake.meaning.cell_text import LEAST_FOR_PATTERN
from cbcore.intake.meaning.column_names import (
    DESIGN_KINDS,
    Kind,
    is_alive,
    is_control,
    is_dead,
    is_time,
    kind_of,
    says_percent,
    words_of,
)
from cbcore.intake.question import Answer
from cbcore.model.arrays import MAX_TRIALS
from cbcore.text import quoted

_LONGEST_MARK = 3  # letters, as in "yes" or "pos"
_SIDEWAYS_ROWS, _SIDEWAYS_COLUMNS = 3, 7  # at most, and at least


def guess_count(pool: Candidates) -> None:
    if pool.roles.count is not None:
        return
    found = _percentages(pool) or _tallied(pool) or _by_name(pool) or _by_values(pool)
    if len(found) == 1 and found[0].kind is None:
        # A percentage that does not go with the supposed counts may be the only outcome in the file.
        found += [c for c in _shares(pool) if c is not found[0] and not c.rises_with(found[0])]
    if len(found) == 1 and is_alive(found[0].name):
        found += [column for column in pool.numeric(Kind.FAILURES) if is_dead(column.name)]
    if len(found) == 1 and pool.table.has_header and not found[0].name.startswith("column "):
        # Names that differ only in a number, as week1 and week2 do, stand or fall together.
        stem = words_of(found[0].name)
        found = [c for c in pool.free() if c is found[0] or (c.is_value and words_of(c.name) == stem)]
    if len(found) != 1:
        values = [c for c in pool.free() if c.is_value and not (c.kind in DESIGN_KINDS and c.is_numbering)]
        choices = found or [c for c in values if c.may_be_counted or c in _shares(pool)] or values
        whole = _parts_of_n(pool)
        further = (
            [each_of_them(found)]
            if found[1:] and pool.table.has_header and not (whole or _are_opposites(found))
            else []
        )
        pool.ask("the counts", "count", choices, _advice(pool, found), [*whole, *_other_readings(pool, found)], further)
    pool.assign("count", found[0].name)


def _parts_of_n(pool: Candidates) -> list[Answer]:
    """Outcomes that between them account for every seed or plant are each a response."""
    kinds = (Kind.OUTCOME, Kind.FAILURES, Kind.COUNT, Kind.OTHER, None)
    parts = [column for column in pool.numeric(*kinds) if column.is_whole and not column.is_numbering]
    if len(parts) < LEAST_CLASSES or are_ordered(parts) or not pool.table.has_header:
        return []
    if pool.roles.n or pool.roles.trials:
        n = pool.columns[pool.roles.trials].values if pool.roles.trials else np.array([pool.roles.n], dtype=float)
        return [each_of_them(parts)] if adds_up(n, parts) else []
    totals = (column for column in pool.numeric(Kind.TRIALS, Kind.THINGS) if adds_up(column.values, parts))
    if total := next(totals, None):
        return [each_of_them(parts, trials=total.name)]
    sums = np.unique(np.sum([column.values for column in parts], axis=0))
    sums = sums[~np.isnan(sums)]
    return [each_of_them(parts, n=int(sums[0]))] if sums.size == 1 and 1 <= sums[0] <= MAX_TRIALS else []


def _percentages(pool: Candidates) -> list[Profile]:
    if pool.roles.percent:
        return [c for c in pool.numeric() if c.has_percent_signs or says_percent(c.name)] or pool.numeric(
            Kind.PROPORTION
        )
    marked = [column for column in pool.numeric() if column.has_percent_signs and column.kind is not Kind.TREATMENT]
    return [] if pool.roles.percent is False or pool.numeric(Kind.OUTCOME, Kind.COUNT) or pool.unnamed() else marked


def _tallied(pool: Candidates) -> list[Profile]:
    """Rows of 'diseased' and 'healthy', beside a column that only says how many."""
    if not pool.numeric(Kind.COUNT) or pool.numeric(Kind.OUTCOME, Kind.TRIALS) or pool.roles.trials:
        return []
    in_words = [c for c in pool.free() if c.is_answer and all(len(text) > _LONGEST_MARK for text in c.texts)]
    return [c for c in in_words if set(map(kind_of, c.texts)) == {Kind.OUTCOME, Kind.FAILURES}]


def _shares(pool: Candidates) -> list[Profile]:
    return [column for column in pool.numeric(Kind.PROPORTION) if words_of(column.name) != ["rate"]]


def _other_readings(pool: Candidates, found: list[Profile]) -> list[Answer]:
    if shares := [column for column in _shares(pool) if column in found or not found][:3]:
        return [Answer(f"{quoted(c.name)} holds percentages", {"count": c.name, "percent": True}) for c in shares]
    side_by_side = found or [c for c in pool.numeric(Kind.TREATMENT, Kind.BLOCK) if not c.is_numbering]
    says_what = any(column.kind in (Kind.OUTCOME, Kind.FAILURES, Kind.LETTER) for column in side_by_side)
    in_order = [column for column in pool.columns.values() if column in side_by_side]
    return stack_answers(pool, in_order) if len(in_order) > 1 and not says_what else []


def _are_opposites(found: list[Profile]) -> bool:
    return len(found) == 2 and any(is_dead(c.name) for c in found) and any(is_alive(c.name) for c in found)


def _advice(pool: Candidates, found: list[Profile]) -> str:
    if not pool.table.has_header:
        return "If every number is a count, put them all on one line."
    if not found and (shares := pool.numeric(Kind.PROPORTION)):
        return f"If {quoted(shares[0].name)} holds proportions or percentages, they can be turned into counts of n."
    if len(pool.table) <= _SIDEWAYS_ROWS and len(pool.columns) >= _SIDEWAYS_COLUMNS:
        return "If the table runs sideways, turn it so that each unit has a row."
    if _are_opposites(found):
        return "The other is then part of n."
    if len(found or pool.numeric(Kind.TREATMENT, Kind.BLOCK)) > 1:
        return "Each may also be a response, a treatment or a replicate."
    return "None has the name or the look of counts."


def _by_name(pool: Candidates) -> list[Profile]:
    if fractions := [c for c in pool.free() if c.is_fraction and c.kind not in (Kind.OTHER, Kind.CONTEXT)]:
        return fractions + pool.numeric(Kind.OUTCOME, Kind.COUNT)
    named = pool.free(Kind.OUTCOME, Kind.COUNT)
    found = [column for column in named if column.is_value]
    # "Number" is as often the plots' numbers as a count.
    if sure := [c for c in found if c.kind is Kind.OUTCOME or not c.is_numbering or c.name.lower() == "count"]:
        return sure
    if weak := found + [column for column in pool.free(Kind.LETTER) if column.is_value]:
        n = next((column for column in pool.numeric(Kind.TRIALS) if column.name.lower() == "n"), None)
        if n and len(weak) == 1 and weak[0].name.lower() in ("y", "r") and n.covers(weak[0]):
            return weak
        return weak + [column for column in pool.unnamed() if column.is_whole]
    # A column of counts that holds no number is better refused for that than passed over.
    return [c for c in named if c.kind is Kind.COUNT or not c.texts or not pool.unnamed()]


def _by_values(pool: Candidates) -> list[Profile]:
    if len(pool.columns) == 1:
        under_title = [c for c in pool.free(Kind.CONTEXT, Kind.TREATMENT) if len(c.name.split()) > 2]
        return pool.free(None, Kind.THINGS, Kind.FAILURES) + under_title
    if pool.roles.frequency or pool.numeric(Kind.FREQUENCY, Kind.UNITS):
        ladders = [column for column in pool.numeric(None, Kind.THINGS) if column.is_ladder]
        if ladders and not any(column.is_ladder for column in pool.numeric(Kind.UNITS)):
            return ladders
    failures = [column for column in pool.free(Kind.FAILURES) if column.is_value]
    is_sorted = {c: c.repeats and 1 < c.levels == len(list(groupby(c.texts))) for c in pool.unnamed()}  # as codes are
    found = [c for c in is_sorted if not (failures and (is_time(c.name) or is_sorted[c]))] + failures
    if found:
        sizes = pool.numeric(Kind.THINGS, Kind.TRIALS)
        found += [
            c for c in pool.numeric(Kind.THINGS) if c.levels > 1 and any(n is not c and n.covers(c) for n in sizes)
        ]
        found = [column for column in found if column.levels > 1] or found if pool.table.has_header else found
        # Counts may stand under a treatment's name, and "control" is no name for a column of treatments.
        found += [column for column in pool.numeric(Kind.TREATMENT) if is_control(column.name) and not column.is_binary]
    else:
        has_n = pool.roles.n or pool.roles.trials or pool.numeric(Kind.TRIALS)
        # "Plants" is the count only if it varies and nothing else could be.
        rivals = [column for column in pool.numeric(Kind.OTHER, Kind.PROPORTION) if column.is_whole]
        return [column for column in pool.numeric(Kind.THINGS) if has_n and column.levels > 1 and not rivals]
    found += [column for column in pool.numeric(Kind.OTHER) if any(map(str.isdigit, column.name))]  # "Day 7"
    # An unnamed 0, 1, 2... within n, beside one other column, may be a frequency table's counts.
    ladders = [c for c in pool.numeric(None) if c.is_ladder and c.numbers.max() <= (pool.roles.n or 0)]
    if ladders and len(pool.columns) == 2:
        return list(dict.fromkeys(ladders + found))
    return found if pool.table.has_header else _count_beside_trials(pool, found)


def _count_beside_trials(pool: Candidates, found: list[Profile]) -> list[Profile]:
    """Of two headerless columns, one that is never below the other is n, given enough rows to rule out chance."""
    first_row = [column.texts[:1] for column in pool.columns.values()]
    if len(found) != 2 or pool.roles.trials or first_row == [[str(i)] for i in range(len(first_row))]:
        return found
    for count, trials in (found, found[::-1]):
        steady = trials.levels == 1 and len(pool.table) > 2
        plausible = steady or (count is found[0] and len(pool.table) >= LEAST_FOR_PATTERN and not pool.roles.n)
        if plausible and trials.covers(count) and pool.roles.n in (None, trials.numbers[0]):
            pool.assign("trials", trials.name)
            return [count]
    return found
