"""The settings of a reading under the names that the command line and `cbcore.read` share."""

import shlex
from collections.abc import Iterable
from typing import Any

from cbcore.errors import DataError
from cbcore.intake.meaning.column_names import is_block
from cbcore.intake.meaning.dates import DATE_ORDERS
from cbcore.intake.question import Question
from cbcore.intake.roles import Roles
from cbcore.intake.source import Request
from cbcore.text import listed, quoted

_SINGLE: tuple[str, ...] = ("count", "trials", "failures", "frequency", "unit", "time", "over_time", "at", "decimal")
_SINGLE += ("main_plot", "dose", "control", "good", "pairs", "date_order")
_SEVERAL = {"group": "groups", "plot": "plots", "dates": "dates", "stack": "stack", "ignore": "ignored"}
FLAGS = (*_SINGLE, *_SEVERAL, "block", "n", "percent", "sheet", "shape")
_FLAG_OF = {setting: flag for flag, setting in _SEVERAL.items()}
# For each kind of question, the flags that could answer it and what they take.
_COULD_ANSWER: dict[str, dict[str, Any]] = {
    "count": {"count": "COL", "dates": "A..B", "stack": "A..B", "percent": True, "shape": "list"},
    "n": {"n": "N", "trials": "COL", "failures": "COL"},
    "trials": {"trials": "COL", "n": "N", "failures": "COL", "ignore": "COL"},
    "failures": {"failures": "COL", "trials": "COL", "n": "N", "ignore": "COL"},
    "frequency": {"frequency": "COL", "trials": "COL", "ignore": "COL"},
    "unit": {"unit": "COL", "n": "N", "trials": "COL"},
    "sheet": {"sheet": "NAME"},
    "at": {"at": "DATE"},
}


def request_from(flags: dict[str, Any]) -> Request:
    """With groups named, only the blocks and sites that are named too are used, apart from a named block's site."""
    settings = {name: None if flags.get(name) is None else str(flags[name]) for name in _SINGLE}
    lists = {setting: _names(flags.get(flag)) for flag, setting in _SEVERAL.items()}
    if settings["date_order"] not in (None, *DATE_ORDERS):
        raise DataError(f"The order of dates is {listed(map(quoted, DATE_ORDERS), 9, last='or')}.")
    ground = sorted(_names(flags.get("block")), key=is_block)
    sites, block = ground[:-1], ground[-1] if ground else None
    given: dict[str, Any] = settings | lists | {"sites": tuple(sites), "block": block}
    unused = frozenset(["block", "sites"] if lists["groups"] and block is None else [])
    roles = Roles(**given, n=flags.get("n"), percent=flags.get("percent"))
    return Request(roles, unused, flags.get("sheet"), flags.get("shape") or "auto")


def _names(value: Any) -> tuple[str, ...]:
    if value is None:
        return ()
    return tuple(map(str, value)) if isinstance(value, Iterable) and not isinstance(value, str) else (str(value),)


def advice(question: Question, in_python: bool = False) -> str:
    """Name each flag that could answer the question."""
    written = _keyword if in_python else _flag
    whole = [{_FLAG_OF.get(name, name): value for name, value in one.settings.items()} for one in question.answers]
    offered = {flag for settings in whole for flag in settings} - {question.setting}
    others = _COULD_ANSWER.get(question.setting, {})
    ways = whole + [{flag: takes} for flag, takes in others.items() if flag not in offered]
    if question.setting == "decimal":
        ways = [{"decimal": mark} for mark in question.choices]
    phrases = [(", " if in_python else " ").join(written(*item) for item in way.items()) for way in ways]
    return f"Use {' or '.join(dict.fromkeys(phrases))}."


def _flag(name: str, value: Any) -> str:
    flag = name.replace("_", "-")
    if isinstance(value, bool):
        return f"--{flag}" if value else f"--no-{flag}"
    words = value if isinstance(value, tuple) else (value,)
    return f"--{flag} {shlex.join(str(word) for word in words)}"


def _keyword(name: str, value: Any) -> str:
    placeholder = value in ("COL", "N", "NAME", "DATE", "A..B")
    return f"{name}={'…' if placeholder else repr(list(value) if isinstance(value, tuple) else value)}"
