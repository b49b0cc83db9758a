"""Are the counts spread over several columns, one for each date, replicate or treatment?"""

import re
from dataclasses import replace

import numpy as np

from cbcore.intake.guessing.candidates import (
    LEAST_CLASSES,
    MOSTLY_ADDS_UP,
    Candidates,
    adds_up,
    are_ordered,
    each_of_them,
    stack_answers,
)
from cbcore.intake.guessing.profile import Profile
from cbcore.intake.meaning import calendar_dates, dates
from cbcore.intake.meaning.column_names import (
    Kind,
    is_control,
    is_plain_time,
    is_repeated,
    is_summary_label,
    is_time,
    kind_of,
    words_of,
)
from cbcore.intake.meaning.series import in_headings, is_replicate, matching_sets
from cbcore.intake.question import Answer, Question
from cbcore.intake.table import Table
from cbcore.spec.spec import MOST_LISTED, Spec, span_of
from cbcore.text import listed, quoted

_COUNTS = (Kind.OUTCOME, Kind.COUNT, Kind.LETTER)
_LEAST_DAILY = 5  # columns; 1 to 4 are as likely to be replicates


def guess_wide(table: Table, given: Spec, unused: frozenset[str]) -> Spec:
    """The roles with `dates` or `stack` filled in, and the columns that only sum those up ignored."""
    if given.count or not (table.has_header or given.wide):
        return given
    pool = Candidates(table, given, unused)
    if not given.wide:
        _replicates(pool)
    if not pool.roles.wide:
        _classes(pool)
    if not pool.roles.wide and not given.time and "dates" not in unused:
        _dates(pool)
    if not pool.roles.wide:
        return given
    _own_sizes(pool)
    summaries = _summaries(pool, [pool.columns[name] for name in pool.roles.wide])
    sizes = [pool.columns[name] for name in pool.roles.stack_trials]
    totals = [column.name for column in pool.numeric(Kind.TRIALS) if sizes and adds_up(column.values, sizes)]
    roles = replace(pool.roles, ignored=tuple(dict.fromkeys((*given.ignored, *summaries, *totals))))
    if roles.dates and not roles.over_time and "new" in summaries.values():
        roles = replace(roles, over_time="new")
    return roles


def _own_sizes(pool: Candidates) -> None:
    """Each column of counts may have its own n, or its own failures, in a column that is named as it is."""
    roles = pool.roles
    if (
        roles.stack_trials
        or roles.stack_failures
        or roles.add_failures
        or {roles.trials, roles.failures} & {*pool.columns}
    ):
        return
    by_kind: dict[Kind | None, tuple[str, ...]] = {}
    for names in matching_sets(roles.wide, [column.name for column in pool.numeric()]):
        if len(kinds := {pool.columns[name].kind for name in names}) == 1:
            by_kind.setdefault(kinds.pop(), names)
    unnamed = by_kind.get(Kind.THINGS) or by_kind.get(None)
    if Kind.TRIALS in by_kind:
        pool.assign("stack_trials", by_kind[Kind.TRIALS])
    elif roles.n is None and roles.stack and Kind.FAILURES in by_kind:
        pool.assign("stack_failures", by_kind[Kind.FAILURES])
    elif roles.n is None and unnamed and _are_sizes(pool, [pool.columns[name] for name in unnamed]):
        pool.assign("stack_trials", unnamed)


def _are_sizes(pool: Candidates, columns: list[Profile]) -> bool:
    """They cover their counts, and any column that is called n only adds them up."""
    cover = all(c.is_whole and c.covers(pool.columns[name]) for c, name in zip(columns, pool.roles.wide, strict=True))
    return cover and all(adds_up(column.values, columns) for column in pool.numeric(Kind.TRIALS))


def _holds_counts(column: Profile) -> bool:
    return not column.texts or (column.is_value and not column.is_year)


def _replicates(pool: Candidates) -> None:
    named = [c for c in pool.free() if is_replicate(c.name) and c.texts and _holds_counts(c)]
    # "Block" beside "rep" are two labels. "Rep 1" beside "Rep 2" differ only in their numbers.
    stems = {re.sub(r"\b[ivx]+$|[\d_.]+|(?<= )[a-h]$", "", column.name.lower()).strip() for column in named}
    if len(named) > 1 and len(stems) == 1 and not _rivals(pool, named):
        pool.assign("stack", tuple(column.name for column in named))


def _classes(pool: Candidates) -> None:
    """Columns that add up to the only n, and do not say what was counted, are outcomes, or classes of severity."""
    totals = pool.numeric(Kind.TRIALS, Kind.THINGS)
    parts = [c for c in pool.numeric(None, Kind.FAILURES, Kind.OTHER) if c.is_whole and not c.is_numbering]
    parts = [c for c in parts if not is_time(c.name) and not calendar_dates.is_date(c.name)]
    if len(totals) != 1 or len(parts) < LEAST_CLASSES or pool.given.n or pool.numeric(Kind.OUTCOME):
        return
    if not adds_up(totals[0].values, parts):
        return
    names, total = tuple(column.name for column in parts), totals[0].name
    each, fact = each_of_them(parts, trials=total), f"{span_of(names)} add up to {quoted(total)}."
    stacking = stack_answers(pool, parts) if totals[0].levels > 1 else []
    summed = [
        Answer(span_of(names[at:]), {"count": names[at], "add_count": names[at + 1 :], "trials": total})
        for at in range(1, len(names))
    ]
    if are_ordered(parts):
        message = f"{fact} Which of these count as affected?"
        raise Question(message, "add_count", (), [*summed, *stacking], columns=names, further=[each])
    message = f"Which column holds the counts? {fact}"
    raise Question(message, "count", names, [each], columns=names, further=[summed[0], *stacking])


def _dates(pool: Candidates) -> None:
    families: dict[str, list[Profile]] = {}
    for column in pool.free():
        family = dates.family(column.name)
        if family is not None and _holds_counts(column) and _may_head_counts(column, family):
            families.setdefault(family, []).append(column)
    families = {family: columns for family, columns in families.items() if sum(bool(c.texts) for c in columns) > 1}
    if not families:
        return
    family, columns = max(families.items(), key=lambda item: len(item[1]))
    rivals = _rivals(pool, columns)
    says_dates = family == dates.CALENDAR or is_plain_time(family)
    # Without one of these signs, the columns may be days of storage.
    rises = not (np.diff(_in_order(columns), axis=0) < 0).any()
    follows_units = pool.free(Kind.UNIT) or rises or family == dates.CALENDAR or _are_daily(columns)
    if says_dates and follows_units and len(families) == 1 and len(columns) > 2 and not rivals:
        return pool.assign("dates", tuple(column.name for column in columns))
    raise _question(pool, list(families.values()), rivals)


def _are_daily(columns: list[Profile]) -> bool:
    read = dates.read_dates([column.name for column in columns])
    return read.unit == "day" and len(columns) >= _LEAST_DAILY and np.median(np.diff(np.sort(read.times))) == 1


def _may_head_counts(column: Profile, family: str) -> bool:
    if column.name.startswith("column ") or is_repeated(column.name):
        return False  # names that were made up for blank or repeated ones
    measures = column.kind is Kind.OTHER and not is_time(family)
    return not measures and column.kind not in (Kind.TRIALS, Kind.FREQUENCY)


def _rivals(pool: Candidates, columns: list[Profile]) -> list[Profile]:
    """Other columns that could be the counts, or one more of these."""
    summaries = _summaries(pool, columns)
    named = [c for c in pool.free(*_COUNTS) if c.is_value and not c.is_numbering]
    beside = [c for c in _with_neighbours(pool, columns) if c.kind is not Kind.FAILURES]
    return [c for c in dict.fromkeys(named + beside) if c not in columns and c.name not in summaries]


def _with_neighbours(pool: Candidates, columns: list[Profile]) -> list[Profile]:
    """With any column of counts among them or just before them, such as an early count that has no date."""
    order, free = list(pool.columns.values()), pool.free()
    first, last = order.index(columns[0]), order.index(columns[-1])
    near = order[max(first - 1, 0) : last + 1]
    return [c for c in near if c in columns or (c in free and c.kind in _COUNTS and c.is_value and not c.is_numbering)]


def _in_order(columns: list[Profile]) -> np.ndarray:
    times = dates.read_dates([column.name for column in columns]).times
    return np.array([column.values for column in columns])[times.argsort()]


def _summaries(pool: Candidates, columns: list[Profile]) -> dict[str, str]:
    """Columns that repeat what these hold, and how. A "total" that adds them up is not n."""
    counts = _in_order(columns)
    added, highest = np.nansum(counts, axis=0), np.nan_to_num(counts).max(axis=0)
    found = {}
    for column in pool.numeric():
        is_total = column.kind is Kind.TRIALS and any(map(is_summary_label, words_of(column.name)))
        if column in columns or not (is_total or column.kind in _COUNTS or is_summary_label(column.name)):
            continue
        known = ~np.isnan(column.values)
        if (column.values == highest)[known].all():
            way = "total"
        elif (column.values == added)[known].mean() > MOSTLY_ADDS_UP:
            way = "new"
        else:
            continue
        if not is_total or column.levels > 1:
            found[column.name] = way
    return found


def _question(pool: Candidates, families: list[list[Profile]], rivals: list[Profile]) -> Question:
    answers = []
    for columns in families[:3]:
        for dated in dict.fromkeys(tuple(c.name for c in run) for run in (columns, _with_neighbours(pool, columns))):
            answers.append(Answer(f"{span_of(dated)} are dates", {"dates": pool.as_range(dated)}))
    columns = max(families, key=len)
    names = [column.name for column in rivals + columns]
    message = (
        f"Which column holds the counts: {listed(map(quoted, names), last='or')}? "
        f"Or is each of {span_of(tuple(c.name for c in columns))} a date, or a treatment or replicate?"
    )
    choices = names if len(columns) <= MOST_LISTED else [column.name for column in rivals]
    side_by_side = [c for c in pool.numeric() if c in columns or (is_control(c.name) and not c.is_binary)]
    others = sorted(set(pool.could_serve("count")) - set(names), key=pool.places.__getitem__)
    stacking = stack_answers(pool, side_by_side)
    numbered = [column for column in pool.columns.values() if any(column in family for family in families)]
    if len(families) > 1 and "replicate" in in_headings(tuple(column.name for column in numbered), pool.columns):
        stacking, names = stack_answers(pool, numbered), list(dict.fromkeys([*names, *(c.name for c in numbered)]))
    family = dates.family(columns[0].name) or ""
    # The likelier reading comes first. A bare number or letter may stand for a day.
    may_be_dates = family == dates.CALENDAR or is_time(family) or len(family) <= 1 or kind_of(family) in _COUNTS
    answers = answers + stacking if may_be_dates else stacking + answers
    brief = "Which column holds the counts, or are they spread over several?"
    return Question(message, "count", choices, answers, columns=names, others=others, brief=brief)
