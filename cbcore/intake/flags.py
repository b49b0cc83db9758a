"""The settings of a reading under the names that the command line and `cbcore.read` share."""

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from cbcore.errors import DataError
from cbcore.intake.meaning.column_names import Kind, is_block, kind_of
from cbcore.intake.meaning.dates import DATE_ORDERS
from cbcore.intake.question import Question
from cbcore.intake.source import Request
from cbcore.intake.table import LineError
from cbcore.intake.tidy import EVERY_ROLE
from cbcore.spec.roles import ANALYSIS_OPTIONS, FLAGGED, READING_OPTIONS
from cbcore.spec.spec import LEADS, Spec
from cbcore.text import listed, quoted

_OPTIONS = (*READING_OPTIONS, *ANALYSIS_OPTIONS)
FLAGS = (*FLAGGED, *_OPTIONS, "n", "percent", "sheet", "shape", "header_line", "drop_lines", "keep", "guess")
FLAG_OF = {role.setting: flag for flag, role in FLAGGED.items()}
_MOST_LINES = 5
# For each kind of question, the flags that could answer it and what they take.
_COULD_ANSWER: dict[str, dict[str, Any]] = {
    "count": {"count": "COL", "dates": "A..B", "stack": "A..B", "percent": True, "shape": "list"},
    "add_count": {"count": "COL"},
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
    settings: dict[str, Any] = {name: _text(flags.get(name)) for name in _OPTIONS}
    for flag, role in FLAGGED.items():
        if flag != "block":  # which may be given with the sites that hold the blocks
            settings[role.setting] = _names(flags.get(flag)) if role.many else _text(flags.get(flag))
    if settings["date_order"] not in (None, *DATE_ORDERS):
        raise DataError(f"The order of dates is {listed(map(quoted, DATE_ORDERS), 9, last='or')}.")
    if settings["lead"] not in (None, *LEADS):
        raise DataError(f"What leads is {listed(map(quoted, LEADS), last='or')}.")
    roles = Spec(**settings, n=flags.get("n"), percent=flags.get("percent"))
    roles = _with_ground(roles, _names(flags.get("block")))
    unused = {"block", "sites"} if roles.groups and roles.block is None else set()
    if flags.get("guess") is False:
        unused |= EVERY_ROLE - {"control"}
    if roles.control == "":
        roles, unused = replace(roles, control=None), unused | {"control"}
    header_line = flags.get("header_line")
    return Request(
        roles,
        frozenset(unused),
        flags.get("sheet"),
        flags.get("shape") or "auto",
        keep=_filter(flags.get("keep")),
        header_line=None if header_line is None else _line(header_line),
        drop_lines=tuple(map(_line, _names(flags.get("drop_lines")))),
    )


def _with_ground(roles: Spec, names: tuple[str, ...]) -> Spec:
    """Of several columns of blocks the last holds them. The others are sites, unless they are called replicates."""
    if not names:
        return roles
    *outer, block = sorted(names, key=is_block)
    replicate = roles.replicate or next((name for name in outer if kind_of(name) is Kind.BLOCK), None)
    sites = (*roles.sites, *(name for name in outer if name != replicate))
    return replace(roles, sites=sites, replicate=replicate, block=block)


def _text(value: Any) -> str | None:
    return None if value is None else str(value)


def _line(value: Any) -> int:
    if not str(value).isdecimal():
        raise DataError(f"A line is given by its number, not as {quoted(str(value))}.")
    return int(value)


def _filter(keep: Any) -> dict[str, tuple[str, ...]]:
    """From COL=VALUE, a list of those, or a mapping to one value or several."""
    if isinstance(keep, Mapping):
        return {str(column): _names(labels) for column, labels in keep.items()}
    found: dict[str, tuple[str, ...]] = {}
    for item in _names(keep):
        column, sign, label = item.partition("=")
        if not sign:
            raise DataError(f"Rows to keep are written COL=VALUE, not {quoted(item)}.")
        found[column] = (*found.get(column, ()), label)
    return found


def _names(value: Any) -> tuple[str, ...]:
    if value is None:
        return ()
    return tuple(map(str, value)) if isinstance(value, Iterable) and not isinstance(value, str) else (str(value),)


def advice(question: Question, in_python: bool = False) -> str:
    """Name each flag that could answer the question."""
    written = _keyword if in_python else _flag
    whole = [
        {FLAG_OF.get(name, name): value for name, value in one.settings.items() if value != ()}
        for one in question.answers
    ]
    offered = {flag for settings in whole for flag in settings} - {question.setting}
    others = _COULD_ANSWER.get(question.setting, {})
    ways = whole + [{flag: takes} for flag, takes in others.items() if flag not in offered]
    if question.setting == "decimal":
        ways = [{"decimal": mark} for mark in question.choices]
    phrases = [(", " if in_python else " ").join(written(*item) for item in way.items()) for way in ways]
    return f"Use {' or '.join(dict.fromkeys(phrases))}."


def remedy(error: LineError, in_python: bool = False) -> str:
    """How to leave out the lines that an error is about, if they are few."""
    if not 0 < len(error.lines) <= _MOST_LINES:
        return ""
    flag = (_keyword if in_python else _flag)("drop_lines", error.lines)
    return f" To leave {'it' if len(error.lines) == 1 else 'them'} out, add {flag}."


def _flag(name: str, value: Any) -> str:
    flag = name.replace("_", "-")
    if isinstance(value, bool):
        return f"--{flag}" if value else f"--no-{flag}"
    words = value if isinstance(value, tuple) else (value,)
    return f"--{flag} {for_any_shell(map(str, words))}"


def for_any_shell(words: Iterable[str]) -> str:
    """Double quotes serve sh, cmd and PowerShell alike, unless they would leave a sign such as $ in force."""

    def written(word: str) -> str:
        if re.fullmatch(r"--[\w-]+=?|[\w./][\w./=-]*", word):
            return word
        return shlex.quote(word) if re.search(r'[$`"\\!]', word) else f'"{word}"'

    return " ".join(map(written, words))


def _keyword(name: str, value: Any) -> str:
    placeholder = value in ("COL", "N", "NAME", "DATE", "A..B")
    return f"{name}={'…' if placeholder else repr(list(value) if isinstance(value, tuple) else value)}"
