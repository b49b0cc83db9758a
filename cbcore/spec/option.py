"""What a row of `Spec` says about its option, and how a caller's value becomes the option's own."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, get_args, get_origin

from cbcore.errors import DataError
from cbcore.model.arrays import MAX_TOTAL, MAX_TRIALS, probability, whole_number
from cbcore.text import listed, quoted

NARROWEST, WIDEST = 50, 250  # mm, of a figure for print


class Stage(Enum):
    READING = auto()  # a change reads the data again
    ANALYSIS = auto()
    VIEW = auto()  # changes only what a page shows


@dataclass(frozen=True)
class Option:
    flag: str | None = None  # on the command line, and as a keyword
    label: str = ""  # on the screen
    help: str = ""
    stage: Stage = Stage.READING
    choices: Mapping[str, str] = field(default_factory=dict)  # each with its label
    metavar: str | None = None
    parse: Callable[[Any], Any] | None = None  # checks one value, and gives it its type
    topic: str | None = None  # the key of the one that it is for
    is_tagged: bool = False  # the table as read carries it
    # These three are the field's own.
    name: str = ""
    type: Any = None
    default: Any = None

    @property
    def is_list(self) -> bool:
        return get_origin(self.type) is tuple

    @property
    def item_type(self) -> Any:
        return (get_args(self.type) or (self.type,))[0]

    def value_of(self, given: Any) -> Any:
        """From a keyword or a flag. A list may be given as its one item."""
        return tuple(map(self._item, as_list(given))) if self.is_list else self._item(given)

    def _item(self, given: Any) -> Any:
        if self.choices and given not in list(self.choices):
            choices = listed(map(quoted, self.choices), len(self.choices), last="or")
            raise DataError(f"The choice for {self.flag or self.name} is {choices}, not {quoted(str(given))}.")
        return (self.parse or self.item_type)(given)


def option(default: Any, flag: str | None = None, label: str = "", *, choices: Iterable[str] = (), **more: Any) -> Any:
    """A field of `Spec`. Choices that come without labels are their own, with a capital."""
    labels = choices if isinstance(choices, Mapping) else {choice: choice.capitalize() for choice in choices}
    row = {"option": Option(flag, label, choices=labels, **more)}
    if isinstance(default, dict):
        return field(default_factory=dict, hash=False, metadata=row)
    return field(default=default, metadata=row)


def as_list(given: Any) -> list[Any]:
    if hasattr(given, "tolist"):
        given = given.tolist()
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def trials(given: Any) -> int:
    return whole_number(given, "number of trials n =", 1, MAX_TRIALS)


def seed(given: Any) -> int:
    return whole_number(given, "seed", 0, MAX_TOTAL)


def level(given: Any) -> float:
    return probability(given, "The level", ends=False)


def percentage(given: Any) -> float:
    if not 0 < given < 100:
        raise DataError(f"An effective dose is for a percentage strictly between 0 and 100, not {given}.")
    return float(given)


def figure_width(given: Any) -> float:
    if not NARROWEST <= given <= WIDEST:
        raise DataError(f"A figure is from {NARROWEST} to {WIDEST} mm wide, not {given}.")
    return float(given)


def sheet(given: Any) -> str | int:
    """In Python, also its number from 0."""
    return given.__index__() if hasattr(given, "__index__") else str(given)


def line(given: Any) -> int:
    if not str(given).isdecimal():
        raise DataError(f"A line is given by its number, not as {quoted(str(given))}.")
    return whole_number(int(given), "line", 0, MAX_TOTAL)


def directions(given: Any) -> dict[str, str]:
    """From COL=higher or COL=lower, a list of those, or a mapping."""
    pairs = given.items() if isinstance(given, Mapping) else (str(item).rpartition("=")[::2] for item in as_list(given))
    found = {str(name): way for name, way in pairs}
    if any(not name or way not in ("higher", "lower") for name, way in found.items()):
        raise DataError(f"A response's direction is written COL=higher or COL=lower, not {quoted(str(given))}.")
    return found


def row_filter(given: Any) -> dict[str, tuple[str, ...]]:
    """From COL=VALUE, a list of those, or a mapping to one value or several."""
    if isinstance(given, Mapping):
        return {str(name): () if own is None else tuple(map(str, as_list(own))) for name, own in given.items()}
    found: dict[str, tuple[str, ...]] = {}
    for item in map(str, as_list(given)):
        column, sign, label = item.partition("=")
        if not sign:
            raise DataError(f"Rows to keep are written COL=VALUE, not {quoted(item)}.")
        found[column] = (*found.get(column, ()), label)
    return found
