"""Which column holds the counts."""

from cbcore.intake.guessing.candidates import Candidates, ask
from cbcore.intake.guessing.profile import Profile
from cbcore.intake.meaning.column_names import Kind, words_of
from cbcore.text import quoted


def guess_count(pool: Candidates) -> None:
    if pool.roles.count is not None:
        return
    found = _by_name(pool) or _by_values(pool)
    if len(found) == 1 and pool.table.has_header and not found[0].name.startswith("column "):
        # Names that differ only in a number, as week1 and week2 do, stand or fall together.
        stem = words_of(found[0].name)
        found = [c for c in pool.free() if c is found[0] or (c.is_value and words_of(c.name) == stem)]
    if len(found) != 1:
        ask("the counts", "count", found or [c for c in pool.free() if c.is_value], _advice(pool, found))
    pool.assign("count", found[0].name)


def _advice(pool: Candidates, found: list[Profile]) -> str:
    if not pool.table.has_header:
        return "If every number is a count, put them all on one line."
    if not found and (shares := pool.numeric(Kind.PROPORTION)):
        return f"If {quoted(shares[0].name)} holds proportions or percentages, whole counts are needed instead."
    if len(pool.table) <= 3 and len(pool.columns) > 6:
        return "If the table runs sideways, turn it so that each unit has a row."
    if len(found or pool.numeric(Kind.TREATMENT, Kind.BLOCK)) > 1:
        return "Only one is analysed: if each is a treatment or replicate, stack them into one column first."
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
    found = pool.unnamed() + [column for column in pool.free(Kind.FAILURES) if column.is_value]
    if not found:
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
        plausible = steady or (count is found[0] and len(pool.table) > 5 and not pool.roles.n)
        if plausible and trials.covers(count) and pool.roles.n in (None, trials.numbers[0]):
            pool.assign("trials", trials.name)
            return [count]
    return found
