"""Find the treatments, sites and blocks, by their names and by their pattern."""

import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import combinations
from math import prod

import numpy as np

from cbcore import numerals
from cbcore.design.controls import guess_control, is_control_label
from cbcore.design.doses import LEAST_DOSES, NO_LEVEL, Logs, read_doses
from cbcore.design.factor import Factor
from cbcore.errors import DataError
from cbcore.intake.designs.columns import Columns
from cbcore.intake.meaning.column_names import (
    Kind,
    is_block,
    is_condition,
    is_control,
    is_dose,
    is_main_plot,
    is_plot,
    is_qualified,
    is_repeated,
    is_strength,
    is_subplot,
    is_temperature,
    kind_of,
    words_of,
)
from cbcore.intake.tables.labels import levels as levels_of
from cbcore.model.arrays import Bools
from cbcore.spec.spec import Spec
from cbcore.text import has_word

NAMING = (Kind.TREATMENT, None)  # the kinds of column that may name or number the treatments
_MOST_LABELS = 50
_MOST_NUMBERS = 20
_MOST_FACTORS = 4
_MOST_CANDIDATES = 16  # each is held against every other
_UNIT_OF_DOSE = re.compile(r"\d ?(pp[mb]|[mµμu]m(ol)?|k?gy|([kmµμu]?g|m?l) ?(a\.?[ie]\.? ?)?/ ?\w+)$", re.IGNORECASE)
_MOSTLY_EVEN = 0.8  # of the levels; a control may have more plots, and some plots are lost


def candidate_blocks(columns: Columns) -> list[str]:
    """Replicates are numbered within each treatment whether or not they are blocks, so they do not count."""
    return [name for name in columns.of_kind(Kind.BLOCK) if is_block(name)]


def holding_blocks(columns: Columns, groups: tuple[str, ...], block: str) -> str | None:
    """The replicates of a lattice: each has every group once, spread over several blocks."""
    for name in columns.of_kind(Kind.BLOCK):
        if name == block or name in groups or columns.has_gaps(name):
            continue
        is_complete = columns.count(*groups, name) >= 0.9 * columns.count(*groups) * columns.count(name)
        is_divided = columns.count(name, block) >= 2 * columns.count(name)
        if is_complete and is_divided and columns.determine([*groups, name], block):
            return name
    return None


def latin_square(columns: Columns, groups: tuple[str, ...], names: list[str]) -> tuple[str, str] | None:
    """Two columns that place every plot, with no group twice in a row or a column, and most groups in each of one."""
    if not groups or not 2 < columns.count(*groups) <= columns.size / 2:
        return None
    lines = [name for name in names if name not in groups and columns.count(name) <= columns.count(*groups)]
    lines = [name for name in lines[:_MOST_CANDIDATES] if columns.count(*groups, name) == columns.size]
    for row, column in combinations([name for name in lines if not columns.has_gaps(name)], 2):
        if columns.count(row, column) == columns.size >= _MOSTLY_EVEN * columns.count(row) * columns.count(column):
            return row, column
    return None


def candidate_sites(columns: Columns) -> list[str]:
    years = [name for name in columns.of_kind(None) if columns.profiles[name].is_year and _repeats(columns, name)]
    return columns.in_order([*columns.of_kind(Kind.CONTEXT), *years])


def candidate_factors(columns: Columns, roles: Spec) -> list[str]:
    """The columns that look like treatments, in the file's order."""
    taken = {name for role, name in roles.columns if role not in ("group", "unit")} | set(candidate_sites(columns))
    taken |= {*columns.computed, *roles.identifiers, *filter(is_repeated, columns.profiles)}
    found = list(filter(None, [roles.dose, roles.main_plot]))
    found += [name for name in columns.of_kind(Kind.TREATMENT) if name not in taken]
    found += [name for name in dose_columns(columns, columns.of_kind(None, Kind.PROPORTION)) if name not in taken]
    found += [name for name in columns.of_kind(Kind.UNIT) if name not in taken and _names_treatments(columns, name)]
    found = list(dict.fromkeys(found))[:_MOST_CANDIDATES]
    for name in columns.of_kind(None, Kind.OTHER, Kind.PROPORTION, Kind.POSITION, Kind.TRIALS):
        if len(found) == _MOST_CANDIDATES:
            break
        if name in taken or name in found or not _repeats(columns, name):
            continue
        if _has_pattern(columns, name, found) and not _is_circumstance(columns, name, found):
            found.append(name)
    return columns.in_order(found)


def _names_treatments(columns: Columns, name: str) -> bool:
    """Under 'Main plot' and 'Subplot', textbooks write the treatments, which come again in every block."""
    column, blocks = columns.profiles[name], columns.of_kind(Kind.BLOCK)
    if not blocks or not (is_plot(name) or is_subplot(name)) or column.is_numeric:
        return False
    in_words = all(_words(text) for text in column.texts) and len(set(map(_words, column.texts))) > 1
    in_codes = (is_main_plot(name) or is_subplot(name)) and not columns.of_kind(Kind.TREATMENT)
    in_every_block = columns.count(name, blocks[0]) >= 0.75 * columns.count(name) * columns.count(blocks[0])
    return (in_words or in_codes) and in_every_block


def _words(label: str) -> tuple[str, ...]:
    """Without the letters and numbers of a code."""
    return tuple(word for word in words_of(label) if len(word) > 2)


def names_products(columns: Columns, name: str, dose: str) -> bool:
    """Whether a column names different products, each at a rate of its own, and does not just code the doses."""
    labels = [text for text in columns.profiles[name].texts if not is_control(text) and not is_strength(text)]
    return name != dose and columns.determine([name], dose) and len(set(map(_words, labels)) - {()}) > 1


def marks_control(columns: Columns, name: str, factor: str) -> bool:
    """Whether a column only says which rows are a factor's control, or its dose of 0."""
    if columns.count(name) != 2 or not columns.determine([factor], name):
        return False
    codes, labels = levels_of(columns.table, factor)
    is_control = np.array([is_control_label(label) or numerals.number(label) == 0 for label in labels])
    controls = is_control[codes[columns.rows]] | columns.gaps(factor)
    return bool((controls == columns.codes(name)).all() or (controls != columns.codes(name)).all())


def _is_circumstance(columns: Columns, name: str, factors: list[str]) -> bool:
    """What goes with the block, such as the observer, or befell some plots, such as lodging, is no treatment."""
    replicates = columns.of_kind(Kind.BLOCK)
    ground = replicates + (columns.of_kind(Kind.CONTEXT) if factors or replicates else [])
    if ground and _repeats(columns, *ground) and columns.determine(ground, name):
        return True
    if not factors or not replicates or columns.count(*factors, *ground) < columns.size:
        return False
    sizes = np.bincount(columns.key(*factors, name))
    is_balanced = sizes.size == columns.count(*factors) * columns.count(name) and np.ptp(sizes) <= 1
    is_noted = columns.profiles[name].kind is Kind.OTHER and not columns.profiles[name].is_value
    return not columns.determine(factors, name) and (is_noted or not is_balanced)


def dose_columns(columns: Columns, names: Iterable[str]) -> list[str]:
    """Those with three or more amounts above 0, and a dose's name or unit."""
    found = []
    for name in names:
        has_units = any(_UNIT_OF_DOSE.search(text) for text in columns.profiles[name].texts[:50])
        # A "germination rate" is no dose.
        is_rate_of = "rate" in words_of(name) and any(
            kind_of(word) in (Kind.OUTCOME, Kind.FAILURES) or word == "mortality" for word in words_of(name)
        )
        if (is_dose(name) or has_units) and not is_rate_of and LEAST_DOSES <= columns.count(name) <= _MOST_LABELS:
            with suppress(DataError):
                if len(set(read_doses(with_gaps_as_level(columns, name)).amounts.values()) - {0}) >= LEAST_DOSES:
                    found.append(name)
    # Beside the doses themselves, their logs say nothing more.
    return [name for name in found if not Logs.named(name)] or found


def with_gaps_as_level(columns: Columns, name: str) -> Factor:
    codes, labels = levels_of(columns.table, name)
    return Factor.of(name, np.where(columns.gaps(name), len(labels), codes[columns.rows]), [*labels, NO_LEVEL])


def are_gaps_controls(columns: Columns, dose: str) -> bool:
    """Whether the rows with no dose are untreated: another column says so, or the assay has no other control."""
    if marked_as_controls(columns, columns.gaps(dose), columns.of_kind(*NAMING)):
        return True
    try:
        amounts = read_doses(with_gaps_as_level(columns, dose)).amounts
    except DataError:
        return False
    return all(amount or label == NO_LEVEL for label, amount in amounts.items())


def marked_as_controls(columns: Columns, rows: Bools, names: Iterable[str]) -> bool:
    factors = (columns.factor(name) for name in names if not columns.has_gaps(name))
    return any(all(map(is_control_label, factor.take(rows).levels)) for factor in factors)


def _repeats(columns: Columns, *names: str) -> bool:
    return 2 * columns.count(*names) <= columns.size


def _has_pattern(columns: Columns, name: str, others: list[str]) -> bool:
    column, levels = columns.profiles[name], columns.count(name)
    if column.kind is Kind.POSITION and not is_qualified(name):
        numbered = column.is_numeric or all(re.search(r"\d|^.$", text) for text in column.texts)
        if numbered:
            return False
    if not column.is_value and (column.kind is None or is_temperature(name)):
        return levels <= _MOST_LABELS
    if column.kind is None and set(column.numbers) == set(range(1, levels + 1)) and not is_condition(name):
        return False  # 1, 2, 3... is more often a replicate or a sample
    if levels > _MOST_NUMBERS or not is_even(columns, name) or columns.has_gaps(name):
        return False
    in_all = columns.count(*others, name) >= 0.75 * columns.count(*others) * levels
    return in_all or columns.determine(others, name)


def evident(columns: Columns, names: list[str]) -> list[str]:
    """Those whose heading or labels say that they are treatments. Numbers in a pattern do not.

    Bare letters, and the labels of families, do so only if nothing else does.
    """
    sure, likely = [], []
    for name in names:
        column = columns.profiles[name]
        in_words = any(_words(label) or label[0].isdigit() for label in set(column.texts))
        if column.kind in (Kind.TREATMENT, Kind.UNIT) or is_condition(name) or dose_columns(columns, [name]):
            sure.append(name)
        elif has_word("colony family", name):
            likely.append(name)
        elif not (column.is_numbered or column.is_numeric):
            (sure if in_words else likely).append(name)
    return sure or likely


def aliases(columns: Columns, name: str, among: Iterable[str]) -> list[str]:
    """The columns that match it one to one, with itself. The one with most labels in words comes first."""
    levels = columns.count(name)
    same = [one for one in among if one != name and columns.count(one) == levels == columns.count(name, one)]
    found = [name, *(one for one in same if not columns.has_gaps(one))]
    return sorted(found, key=lambda one: -sum(map(bool, map(_words, set(columns.profiles[one].texts)))))


def is_even(columns: Columns, name: str) -> bool:
    """Levels are handed out evenly. Measurements are not."""
    sizes = np.bincount(columns.codes(name))
    usual = np.median(sizes)
    return bool(usual >= 2 and ((sizes >= max(2, usual / 2)) & (sizes <= 2 * usual)).mean() >= _MOSTLY_EVEN)


def simplest(columns: Columns, names: list[str]) -> list[str]:
    """The same groups from fewer columns. A code for each combination gives way only to a complete factorial."""
    groups = columns.count(*names)
    for name in names:
        rest = [other for other in names if other != name and not columns.has_gaps(other)]
        if len(names) > 1 and columns.count(name) == groups and not columns.has_gaps(name):
            complete = len(rest) > 1 and columns.count(*rest) == groups == prod(map(columns.count, rest))
            return rest if complete else [name]
    kept = [name for name in names if not columns.has_gaps(name)]
    for name in reversed(kept[:]):
        if any(columns.determine([other], name) for other in kept if other != name):
            kept.remove(name)
    return kept[:_MOST_FACTORS]


def stands_alone(columns: Columns, name: str, treatments: list[str]) -> bool:
    """Whether each label belongs to one treatment, as P1 to P12 do, and does not start again in each."""
    return 1 < columns.count(*treatments) < columns.count(name) and columns.determine([name], *treatments)


def treatment(columns: Columns, name: str, groups: tuple[str, ...], dose: str | None = None) -> Factor:
    """Every unit needs a label, except that an untreated control has no depth or dose."""
    if not columns.has_gaps(name):
        return columns.factor(name)
    if name == dose:
        are_controls = are_gaps_controls(columns, name)
    else:
        are_controls = marked_as_controls(columns, columns.gaps(name), groups)
    return with_gaps_as_level(columns, name) if are_controls else columns.factor(name)


def control_by_alias(columns: Columns, roles: Spec) -> str | None:
    """The control may be known under another column for the same treatments, such as their names or their numbers."""
    for factor in roles.groups:
        for name in columns.of_kind(Kind.TREATMENT, None):
            if name != factor and columns.determine([factor], name) and not columns.has_gaps(name):
                alias = columns.factor(name)
                if (label := roles.control or guess_control([alias])) in alias.levels:
                    own = with_gaps_as_level(columns, factor).take(alias.codes == alias.levels.index(label))
                    return own.levels[0] if len(own) == 1 else None
    return None
