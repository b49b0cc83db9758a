"""Guess which columns hold the counts, n and frequencies, and ask where two readings are plausible."""

import re
from dataclasses import dataclass

import numpy as np

from cbcore.intake.guessing.candidates import Candidates
from cbcore.intake.guessing.count_column import guess_count
from cbcore.intake.guessing.profile import Profile
from cbcore.intake.meaning.column_names import (
    DESIGN_KINDS,
    Kind,
    is_alive,
    is_dead,
    is_grid_line,
    is_qualified,
    kind_of,
    says_percent,
    words_of,
)
from cbcore.intake.question import Answer, Question
from cbcore.intake.table import Table
from cbcore.model.arrays import MAX_TRIALS, Floats
from cbcore.spec.spec import Spec
from cbcore.text import listed, quoted

_EACH_PLANT = Answer("Each plant is a unit of its own", {"n": 1})
_STATED_N = re.compile(r"(?:out of|\bof|\bde|\bsur|\bvon|/|\bn ?=) ?([1-9]\d{0,5})\b", re.IGNORECASE)
_FILLERS = {"of", "de", "per", "num", "nb"}
_LARGE_N = 200
_BEYOND_CHANCE = 3  # counts above 1 to be expected, which leaves a chance of 5% that there is none
_SLIPS = 0.1  # of the rows, which may have a count above their n by mistake


@dataclass(frozen=True)
class Guess:
    """The roles as far as they are clear, and the first thing that is not."""

    roles: Spec
    question: Question | None


def guess_roles(table: Table, given: Spec, unused: frozenset[str] = frozenset()) -> Guess:
    """Fill in the roles that the user has neither `given` nor declared `unused`."""
    pool, question = Candidates(table, given, unused), None
    for step in (guess_count, _percent, _frequency, _unit, _trials):
        try:
            step(pool)
        except Question as open_point:
            if open_point.setting not in pool.unused:
                question = open_point.with_traceback(None)
                break
    return Guess(pool.roles, question)


def _percent(pool: Candidates) -> None:
    counts = pool.counts
    if pool.roles.percent is None and (counts.has_percent_signs or _are_shares(pool)):
        pool.assign("percent", True)
    elif pool.roles.percent is None and says_percent(counts.name) and pool.roles.n != 100:
        answers = [Answer("Percentages of n", {"percent": True}), Answer("Counts", {"percent": False})]
        raise Question(
            f"Does {quoted(counts.name)} hold percentages, or counts?", "percent", (), answers, columns=[counts.name]
        )
    elif pool.roles.percent is None and (size := _whole_of_percentages(pool)):
        answers = [
            Answer(f"Percentages of {quoted(size)}", {"percent": True, "trials": size}),
            Answer("Counts", {"percent": False}),
        ]
        message = (
            f"Does {quoted(counts.name)} hold percentages of {quoted(size)}? Most are too large to be counts of it."
        )
        raise Question(message, "percent", (), answers, columns=[counts.name, size])


def _whole_of_percentages(pool: Candidates) -> str | None:
    """A column that would be n, but that most counts are above, and of which every one is a possible percentage."""
    roles, values = pool.roles, pool.counts.values
    if roles.n or roles.has_failures or (values > 100).any():
        return None
    sizes = [pool.columns[roles.trials]] if roles.trials else pool.numeric(Kind.TRIALS, Kind.THINGS)
    for size in () if any(column.covers(pool.counts) for column in sizes) else sizes:
        exact = values * size.values / 100
        is_possible = not (np.abs(exact - exact.round()) > size.values / 200).any()  # as rounded to a whole percent
        if is_possible and (values > size.values).mean() > 0.5:
            return size.name
    return None


def _are_shares(pool: Candidates) -> bool:
    """Under a heading such as 'count' they may be slips, and of a larger n percentages under 1."""
    if pool.counts.is_whole or pool.counts.kind is Kind.COUNT or not pool.table.has_header:
        return False
    numbers, named = pool.counts.numbers, pool.columns.get(str(pool.roles.trials))
    sizes = [pool.roles.n or 0, *(c.numbers.max(initial=0) for c in ([named] if named else pool.numeric(Kind.TRIALS)))]
    n = max(sizes)  # 0 if it is yet to be asked for
    return 0 <= numbers.min() <= numbers.max() <= 1 and n != 1 and n < _LARGE_N


def _tallied_outcomes(pool: Candidates) -> None:
    """Yes and no, each on one row with how many plants gave it."""
    named = pool.numeric(Kind.FREQUENCY)
    if len(named) == 1 and not is_qualified(named[0].name):
        return pool.assign("frequency", named[0].name)
    kinds = (Kind.FREQUENCY, Kind.COUNT, Kind.THINGS, Kind.TRIALS, Kind.UNITS, None)
    numbers = [c for c in pool.numeric(*kinds) if c.is_whole and c.levels > 1 and not (c.is_numbering or c.is_year)]
    labels = [
        c.cells for c in pool.columns.values() if c not in numbers and c is not pool.counts and c.levels < len(c.cells)
    ]
    keys = list(zip(*labels, strict=True)) or [()] * len(pool.counts.cells)
    outcomes = set(zip(keys, pool.counts.cells, strict=True))
    if numbers and pool.counts.levels == 2 and len(outcomes) == len(keys) >= 1.5 * len(set(keys)):
        message = f"Is {quoted(numbers[0].name)} the number of plants that had each row's outcome?"
        raise Question(message, "frequency", [column.name for column in numbers], columns=[numbers[0].name])


def _frequency(pool: Candidates) -> None:
    if pool.roles.frequency is not None or pool.roles.percent:
        return
    has_labels = any(c.repeats for c in pool.free()) or pool.roles.unit or pool.counts.is_answer
    if pool.counts.is_binary and has_labels and not pool.roles.trials:
        _tallied_outcomes(pool)
    if pool.roles.frequency is not None or pool.roles.unit is not None:
        return
    identifiers = [column for column in pool.free(Kind.UNIT, Kind.POSITION) if column.levels > 1]
    named = pool.numeric(Kind.FREQUENCY) + [column for column in pool.numeric(Kind.UNITS) if not column.is_numbering]
    named = [column for column in named if column.is_whole] or named
    if len(named) > 1:
        pool.ask("the frequencies", "frequency", named)
    # Beside plot numbers, or called "irrigation frequency", it is more likely a treatment.
    if named and not identifiers and (pool.counts.is_ladder or not is_qualified(named[0].name)):
        return pool.assign("frequency", named[0].name)
    if not named and not identifiers and not pool.given.count and pool.counts.is_ladder and len(pool.counts.texts) > 2:
        named = [c for c in pool.numeric(None, Kind.TRIALS, Kind.OTHER, Kind.COUNT, Kind.UNITS) if c.levels > 1]
    if named:
        message = f"Is this a frequency table, with {quoted(named[0].name)} the number of units that had each count?"
        raise Question(message, "frequency", [column.name for column in named], columns=[named[0].name])


def _unit(pool: Candidates) -> None:
    roles, counts = pool.roles, pool.counts
    if roles.unit or roles.trials or roles.has_failures or roles.add_count or roles.percent or roles.n == 1:
        return
    sizes = [c for c in pool.numeric(Kind.TRIALS, Kind.THINGS) if c.covers(counts) or _is_plain(c)]
    sizes += [c for c in pool.numeric(Kind.FAILURES) if not c.is_binary]
    if not counts.is_binary or sizes:
        return
    surely_plants = counts.is_answer or roles.n is None
    if roles.frequency and not surely_plants:
        return
    units = [column for column in pool.free(Kind.UNIT) if column.repeats]
    on_grid = [c for c in pool.free(Kind.POSITION, Kind.LETTER) if is_grid_line(c.name) and c.repeats]
    if units and on_grid and surely_plants and _one_row_each(*units, *on_grid):
        remark = "The rows look like single plants on a grid."
        pool.ask("the unit (plot, pot) of each row", "unit", units + on_grid, remark, [_EACH_PLANT])
    replicates = [column for column in pool.free(Kind.BLOCK) if column.levels > 1]
    if len(units) == 1 and surely_plants and replicates and _repeats_treatment(pool, units[0]):
        remark = f"The rows look like single plants, and {quoted(units[0].name)} only repeats the treatment."
        pool.ask("the unit (plot, pot) of each row", "unit", replicates + units, remark, [_EACH_PLANT])
    if len(units) == 1 and surely_plants:
        return pool.assign("unit", units[0].name)
    if units and (surely_plants or not pool.given.count):
        pool.ask("the unit (plot, pot) of each row", "unit", units, "The rows look like single plants.")
    others = [column for column in pool.free(Kind.BLOCK, None, Kind.POSITION) if column.repeats and column.levels > 1]
    others = [column for column in others if column.kind or column.is_numbered]
    if roles.frequency:
        others = others or [column for column in pool.free(None, Kind.TREATMENT, Kind.CONTEXT) if column.repeats]
    numbers_plants = any(column.kind is Kind.POSITION for column in others) and not pool.given.count
    if others and (surely_plants or numbers_plants):
        # A unit's rows usually stand together, and a plant's number changes on every row.
        together = [column for column in others if column.runs]
        pool.ask(
            "the unit (plot, pot) of each row",
            "unit",
            together or others,
            "The rows look like single plants.",
            [_EACH_PLANT],
        )
    # Were n as much as 2, this many ones would come with some twos.
    is_sure = counts.is_answer or counts.numbers.sum() ** 2 > 4 * counts.numbers.size * _BEYOND_CHANCE
    if is_sure and roles.n is None and len(pool.columns) > 1:
        pool.assign("n", 1)


def _repeats_treatment(pool: Candidates, unit: Profile) -> bool:
    """Adding up its rows would leave no replicates, unless another column cuts it into several units."""
    labels = [column for column in pool.columns.values() if column.kind in (Kind.TREATMENT, None)]
    matches = (len(set(zip(unit.cells, one.cells, strict=True))) == unit.levels == one.levels for one in labels)
    design = [column for column in pool.columns.values() if column.kind in DESIGN_KINDS]
    return any(matches) and _one_row_each(*design)


def _is_plain(column: Profile) -> bool:
    return len(words_of(column.name)) == 1


def _one_row_each(*columns: Profile) -> bool:
    return len(set(zip(*(column.cells for column in columns), strict=True))) == len(columns[0].cells)


def _trials(pool: Candidates) -> None:
    roles, counts = pool.roles, pool.counts
    if roles.trials or roles.failures or counts.is_fraction or counts.is_answer:
        return
    if roles.add_failures:
        return _failures(pool)
    named = [c for c in pool.free(Kind.TRIALS) if c.is_numeric or not c.texts]
    # "Leaves" may be something else that was counted.
    named += [c for c in pool.numeric(Kind.THINGS) if (c.values < counts.values).mean() <= _SLIPS or _is_plain(c)]
    if roles.unit and counts.is_binary:
        named = [column for column in named if not column.is_numbering]
    if roles.n:  # the owner's word outweighs a heading such as "total sugars"
        named = [column for column in named if not is_qualified(column.name)]
    covering = [column for column in pool.unnamed() if column.is_whole and column.covers(counts)]
    # "Total tubers" may be a total of something else.
    named += covering if any(is_qualified(column.name) for column in named) else []
    named = _named_alike(counts, named)
    if len({tuple(column.texts) for column in named}) > 1:
        if roles.n is None:
            pool.ask("the number of trials, n", "trials", named)
    elif named:
        pool.assign("trials", named[0].name)
    elif roles.n is None and not (roles.unit and counts.is_binary):
        _failures(pool)
        if not pool.roles.failures:
            _offer_n(counts, covering)


def _named_alike(counts: Profile, columns: list[Profile]) -> list[Profile]:
    """Those that share most of the count's own words and numbers, as 'total_3d' does with 'dead_3d'."""

    def own_words(name: str) -> set[str]:
        return {*re.findall(r"\d+", name), *(word for word in words_of(name) if kind_of(word) is None)} - _FILLERS

    shared = [len(own_words(column.name) & own_words(counts.name)) for column in columns]
    return [column for column, words in zip(columns, shared, strict=True) if words == max(shared)]


def _failures(pool: Candidates) -> None:
    """The count and the failures make up n only if there is no third outcome, such as hard seeds."""
    failures = [column for column in pool.numeric(Kind.FAILURES) if column.is_whole]
    if is_dead(pool.counts.name) and (alive := [c for c in pool.numeric(Kind.OUTCOME) if is_alive(c.name)]):
        _check_survivors(pool, _named_alike(pool.counts, alive)[0])
        failures = alive + failures
    if not failures or "failures" in pool.unused or pool.roles.percent:
        return
    others = [c for c in pool.unnamed() + pool.numeric(Kind.OUTCOME) if c.is_numeric and c.is_whole]
    outcomes = _named_alike(pool.counts, list(dict.fromkeys(failures + others)))
    failures = [column for column in failures if column in outcomes] or outcomes
    known = [pool.counts, *(pool.columns[name] for name in (*pool.roles.add_count, *pool.roles.add_failures))]
    if len(outcomes) == 1 or (len(failures) == 1 and _constant(_sum([*known, *failures]))):
        return pool.assign("failures", failures[0].name)
    names = tuple(column.name for column in outcomes)
    if total := _constant(_sum([*known, *outcomes])):
        parts = listed(quoted(column.name) for column in (*known, *outcomes))
        message = f"{parts} add up to {total} in each row. Is that n, what each count is out of?"
        raise Question(message, "n", [total], columns=names)
    together = {"failures": names[0], "add_failures": (*pool.roles.add_failures, *names[1:])}
    pool.ask("all the failures", "failures", outcomes, answers=[Answer("All of them together", together)])


def _sum(columns: list[Profile]) -> Floats:
    return np.sum([column.values for column in columns], axis=0)


def _check_survivors(pool: Candidates, alive: Profile) -> None:
    """Some people write the number alive at the start."""
    if alive.covers(pool.counts) and not _constant(alive.values + pool.counts.values):
        answers = [
            Answer("Those left alive", {"failures": alive.name}),
            Answer("All, at the start", {"trials": alive.name}),
        ]
        message = f"Is {quoted(alive.name)} the number left alive, or the number alive at the start?"
        raise Question(message, "failures", (), answers, columns=[alive.name])


def _offer_n(counts: Profile, covering: list[Profile]) -> None:
    if stated := _STATED_N.search(counts.name):
        message = f"The name {quoted(counts.name)} suggests that each count is out of {stated[1]}. Is that n?"
        raise Question(message, "n", [int(stated[1])], columns=[counts.name])
    if steady := [(column.name, n) for column in covering if (n := _constant(column.values))]:
        message = f"Column {quoted(steady[0][0])} is {steady[0][1]} throughout. Is that n, what each count is out of?"
        raise Question(message, "n", dict.fromkeys(n for _, n in steady), columns=[steady[0][0]])


def _constant(values: Floats) -> int | None:
    levels = np.unique(values[~np.isnan(values)])
    return int(levels[0]) if levels.size == 1 and 1 <= levels[0] <= MAX_TRIALS else None
