"""What a series of columns stands for, such as 'Rep 1' to 'Rep 4'."""

import re
from collections.abc import Iterable

from cbcore.intake.meaning import dates
from cbcore.intake.meaning.column_names import Kind, is_block, is_time, kind_of, words_of

_REPLICATE = re.compile(r"r ?_?\d+|[ivx]{1,4}", re.IGNORECASE)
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


def companions(names: tuple[str, ...], others: Iterable[str], kind: Kind) -> list[str]:
    """The columns of one kind that are numbered as these are: 'Total 1' to 'Total 4' for 'Dead 1' to 'Dead 4'."""
    numbered = [(_numbers(name), name) for name in others if name not in names and kind_of(name) is kind]
    found = [name for own in map(_numbers, names) for numbers, name in numbered if own and numbers == own]
    is_series = len(set(found)) == len(found) == len(names) > 1 and len({dates.family(name) for name in found}) == 1
    return found if is_series else []


def _numbers(name: str) -> list[str]:
    return re.findall(r"\d{1,9}", name)
