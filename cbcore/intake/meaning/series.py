"""What a series of columns stands for, such as 'Rep 1' to 'Rep 4'."""

import re
from collections.abc import Iterable

from cbcore.intake.meaning import dates
from cbcore.intake.meaning.column_names import Kind, is_block, is_time, kind_of, words_of

_REPLICATE = re.compile(r"r ?_?\d+|[ivx]{1,4}", re.IGNORECASE)
_ENDS_IN_REPLICATE = re.compile(r"(.*?[^\W_])(?:[-_. ]+(?:r|rep)[-_. ]*|[-_. ]+|(?<=\D))(\d{1,2})", re.IGNORECASE)
_COUNTED = (Kind.OUTCOME, Kind.FAILURES, Kind.COUNT)


def is_replicate(name: str) -> bool:
    return kind_of(name) is Kind.BLOCK or bool(_REPLICATE.fullmatch(name))


def what_they_are(names: tuple[str, ...], all_names: Iterable[str]) -> str:
    """A name for the column that will hold these names once they are stacked."""
    if all(map(is_replicate, names)):
        return "block" if all(map(is_block, names)) else "replicate"
    stems = {dates.family(name) for name in names}
    words = words_of(stems.pop() or "") if len(stems) == 1 else []
    stem = " ".join(word for word in words if kind_of(word) not in _COUNTED)
    if kind_of(stem) in (Kind.UNIT, Kind.POSITION):
        return stem
    if stem == "r" or kind_of(stem) is Kind.BLOCK:
        return "block" if is_block(stem) else "replicate"
    if stem == "q":
        return "quadrat"
    counted_off = "".join(names).lower() in ("abcdefghij"[: len(names)], "123456789"[: len(names)])
    has_treatments = any(kind_of(name) is Kind.TREATMENT for name in all_names if name not in names)
    return "replicate" if counted_off and has_treatments else "treatment"


def may_be_samples(names: tuple[str, ...]) -> bool:
    """Whether they count off from 1 under one word that is no time, as S1 to S4 do."""
    stems = {dates.family(name) for name in names}
    counted_off = [list(map(int, _numbers(name))) for name in names] == [[at + 1] for at in range(len(names))]
    return counted_off and len(stems) == 1 and not is_time(stems.pop() or "")


def in_headings(names: tuple[str, ...], all_names: Iterable[str]) -> dict[str, list[str]]:
    """What the headings say of each column, by the name of the new column that will hold it.

    Oil1, Oil2, Soap1 and Soap2 say two things: they count off the replicates of two treatments.
    """
    matches = [match for match in map(_ENDS_IN_REPLICATE.fullmatch, names) if match]
    numbers: dict[str, list[int]] = {}
    for match in matches:
        numbers.setdefault(match[1], []).append(int(match[2]))
    count_off = all(len(own) > 1 and sorted(own) == list(range(1, len(own) + 1)) for own in numbers.values())
    if len(matches) == len(names) and len(numbers) > 1 and count_off:
        return {"treatment": [match[1] for match in matches], "replicate": [match[2] for match in matches]}
    return {what_they_are(names, all_names): list(names)}


def matching_sets(names: tuple[str, ...], others: Iterable[str]) -> list[tuple[str, ...]]:
    """Each set of other columns whose names differ as these do: WetEggs and DryEggs for WetHatch and DryHatch."""
    shared = set.intersection(*(set(_tokens(name)) for name in names))
    marks = {frozenset(_tokens(name)) - shared: at for at, name in enumerate(names)}
    marking = frozenset().union(*marks)
    sets: dict[frozenset[str], dict[int, str]] = {}
    for other in others:
        tokens = frozenset(_tokens(other))
        if tokens & marking in marks and tokens - marking:
            sets.setdefault(tokens - marking, {})[marks[tokens & marking]] = other
    return [tuple(own[at] for at in range(len(names))) for own in sets.values() if len(own) == len(names) > 1]


def _tokens(name: str) -> list[str]:
    return [*words_of(name), *_numbers(name)]


def _numbers(name: str) -> list[str]:
    return re.findall(r"\d{1,9}", name)
