"""Guess the columns' roles from their names and values, and ask where two readings are plausible."""

import re
from dataclasses import dataclass

import numpy as np

from cbcore.intake.guessing.candidates import Candidates, ask
from cbcore.intake.guessing.count_column import guess_count
from cbcore.intake.guessing.profile import Profile
from cbcore.intake.meaning.column_names import Kind, is_qualified
from cbcore.intake.question import Question
from cbcore.intake.roles import Roles
from cbcore.intake.table import Table
from cbcore.model.arrays import MAX_TRIALS, Floats
from cbcore.text import listed, quoted

_MOST_GROUPS = 50
_STATED_N = re.compile(r"(?:out of|\bof|\bde|\bsur|\bvon|/|\bn ?=) ?([1-9]\d{0,5})\b", re.IGNORECASE)


@dataclass(frozen=True)
class Guess:
    """The roles as far as they are clear, and the first thing that is not."""

    roles: Roles
    question: Question | None


def guess_roles(table: Table, given: Roles, unused: frozenset[str] = frozenset()) -> Guess:
    """Fill in the roles that the user has neither `given` nor declared `unused`."""
    pool, question = Candidates(table, given.found_in(table), unused), None
    for step in (guess_count, _frequency, _unit, _trials):
        try:
            step(pool)
        except Question as open_point:
            if open_point.setting not in pool.unused:
                question = open_point.with_traceback(None)
                break
    _design(pool)
    return Guess(pool.roles, question)


def _frequency(pool: Candidates) -> None:
    if pool.roles.frequency is not None or pool.roles.unit is not None:
        return
    identifiers = [column for column in pool.free(Kind.UNIT, Kind.POSITION) if column.levels > 1]
    named = pool.numeric(Kind.FREQUENCY) + [column for column in pool.numeric(Kind.UNITS) if not column.is_numbering]
    named = [column for column in named if column.is_whole] or named
    if len(named) > 1:
        ask("the frequencies", "frequency", named)
    # Beside plot numbers, or called "irrigation frequency", it is more likely a treatment.
    if named and not identifiers and (pool.counts.is_ladder or not is_qualified(named[0].name)):
        return pool.assign("frequency", named[0].name)
    if not named and not identifiers and not pool.given.count and pool.counts.is_ladder and len(pool.counts.texts) > 2:
        named = [c for c in pool.numeric(None, Kind.TRIALS, Kind.OTHER, Kind.COUNT, Kind.UNITS) if c.levels > 1]
    if named:
        message = f"Is this a frequency table, with {quoted(named[0].name)} the number of units that had each count?"
        raise Question(message, "frequency", [column.name for column in named])


def _unit(pool: Candidates) -> None:
    roles, counts = pool.roles, pool.counts
    if roles.unit or roles.trials or roles.failures or roles.frequency or roles.n == 1:
        return
    if not counts.is_binary or pool.numeric(Kind.TRIALS, Kind.THINGS, Kind.FAILURES):
        return
    surely_plants = counts.is_answer or roles.n is None
    units = [column for column in pool.free(Kind.UNIT) if column.repeats]
    if len(units) == 1 and surely_plants:
        return pool.assign("unit", units[0].name)
    if units and (surely_plants or not pool.given.count):
        ask("the unit (plot, pot) of each row", "unit", units, "The rows look like single plants.")
    others = [column for column in pool.free(Kind.BLOCK, None, Kind.POSITION) if column.repeats and column.levels > 1]
    numbers_plants = any(column.kind is Kind.POSITION for column in others) and not pool.given.count
    if others and (surely_plants or numbers_plants):
        # A unit's rows usually stand together, and a plant's number changes on every row.
        together = [column for column in others if column.runs]
        ask("the unit (plot, pot) of each row", "unit", together or others, "The rows look like single plants.")


def _trials(pool: Candidates) -> None:
    roles, counts = pool.roles, pool.counts
    if roles.trials or roles.failures or counts.is_fraction or counts.is_answer:
        return
    named = [c for c in pool.free(Kind.TRIALS) if c.is_numeric or not c.texts] + pool.numeric(Kind.THINGS)
    if roles.unit and counts.is_binary:
        named = [column for column in named if not column.is_numbering]
    covering = [column for column in pool.unnamed() if column.is_whole and column.covers(counts)]
    # "Total tubers" may be a total of something else.
    named += covering if any(is_qualified(column.name) for column in named) else []
    if len({tuple(column.texts) for column in named}) > 1:
        if roles.n is None:
            ask("the number of trials, n", "trials", named)
    elif named:
        pool.assign("trials", named[0].name)
    elif roles.n is None and not (roles.unit and counts.is_binary):
        _failures(pool)
        if not pool.roles.failures:
            _offer_n(counts, covering)


def _failures(pool: Candidates) -> None:
    """The count and the failures make up n only if there is no third outcome, such as hard seeds."""
    if not (failures := pool.numeric(Kind.FAILURES)) or "failures" in pool.unused:
        return
    outcomes = failures + [c for c in pool.unnamed() + pool.numeric(Kind.OUTCOME) if c.is_numeric and c.is_whole]
    if len(outcomes) == 1 or (len(failures) == 1 and _constant(pool.counts.values + failures[0].values)):
        return pool.assign("failures", failures[0].name)
    if total := _constant(np.sum([column.values for column in (pool.counts, *outcomes)], axis=0)):
        names = listed(quoted(column.name) for column in (pool.counts, *outcomes))
        raise Question(f"{names} add up to {total} in each row. Is that n, the trials in a unit?", "n", [total])
    ask("all the failures", "failures", outcomes, "If they are spread over several, add a column for n.")


def _offer_n(counts: Profile, covering: list[Profile]) -> None:
    if stated := _STATED_N.search(counts.name):
        message = f"The name {quoted(counts.name)} suggests that a unit has {stated[1]} trials. Is that n?"
        raise Question(message, "n", [int(stated[1])])
    if steady := [(column.name, n) for column in covering if (n := _constant(column.values))]:
        message = f"Column {quoted(steady[0][0])} is {steady[0][1]} throughout. Is that n, the trials in a unit?"
        raise Question(message, "n", dict.fromkeys(n for _, n in steady))


def _constant(values: Floats) -> int | None:
    levels = np.unique(values[~np.isnan(values)])
    return int(levels[0]) if levels.size == 1 and 1 <= levels[0] <= MAX_TRIALS else None


def _design(pool: Candidates) -> None:
    """Offer groups and a block. They do not enter the fit, so a doubtful guess needs no question."""

    def varied(columns: list[Profile]) -> list[str]:
        # In the whole table, since a sorted column looks constant in its first rows.
        names = {c.name for c in columns if c.levels > 1 or len(pool.table.columns[c.name].unique()) > 1}
        return [name for name in pool.columns if name in names]

    # Replicates are numbered within each treatment whether or not they are blocks.
    blocks = varied([c for c in pool.free(Kind.BLOCK) if c.name.lower().startswith(("bl", "wieder", "wdh"))])
    if blocks and pool.roles.block is None:
        pool.assign("block", blocks[0])
    if not pool.roles.groups:
        labels = [c for c in pool.free(None) if not c.is_value and c.repeats and 1 < c.levels <= _MOST_GROUPS]
        contexts = pool.free(Kind.CONTEXT) + [c for c in pool.free(None) if c.is_year and c.repeats]
        pool.assign("groups", tuple(varied(pool.free(Kind.TREATMENT) + labels) or varied(contexts))[:2])
