"""Flags for a reading: the spec that they give, and those that would answer a question."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cbcore.intake.meaning.column_names import Kind, is_block, kind_of
from cbcore.intake.question import Question
from cbcore.intake.table import LineError
from cbcore.spec.flags import flag_words, for_any_shell, with_flags
from cbcore.spec.option import as_list
from cbcore.spec.project import Project
from cbcore.spec.spec import OPTIONS, Spec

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


def spec_from(flags: Mapping[str, Any], project: Project | None = None) -> Spec:
    """With groups named, only the blocks and sites that are named too are used, apart from a named block's site.

    A project keeps its own.
    """
    flags = {**flags, **_blocks_and_sites(flags)}
    if project:
        return with_flags(project.opening_spec, flags, project.as_read)
    spec = with_flags(Spec(), flags)
    if not spec.groups:
        return spec
    return replace(spec, unused=spec.unused | {"row", "column"} | (set() if spec.block else {"block", "sites"}))


def _blocks_and_sites(flags: Mapping[str, Any]) -> dict[str, Any]:
    """Of several columns of blocks the last holds them. The others are sites, unless they are called replicates."""
    if "block" not in flags:
        return {}
    *outer, block = sorted(map(str, as_list(flags["block"])), key=is_block)
    replicate = flags.get("replicate") or next((name for name in outer if kind_of(name) is Kind.BLOCK), None)
    sites = [*as_list(flags.get("site", ())), *(name for name in outer if name != replicate)]
    return {flag: value for flag, value in (("block", block), ("replicate", replicate), ("site", sites)) if value}


def advice(question: Question, in_python: bool = False) -> str:
    """Name each flag that could answer the question."""
    written = _keyword if in_python else _flag
    whole, further = (
        [{OPTIONS[name].flag or name: value for name, value in one.settings.items() if value != ()} for one in answers]
        for answers in (question.answers, question.further)
    )
    offered = {flag for settings in whole for flag in settings} - {question.setting}
    others = _COULD_ANSWER.get(question.setting, {})
    ways = whole + [{flag: takes} for flag, takes in others.items() if flag not in offered] + further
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
    return for_any_shell(flag_words(name, value))


def _keyword(name: str, value: Any) -> str:
    placeholder = value in ("COL", "N", "NAME", "DATE", "A..B")
    return f"{name}={'…' if placeholder else repr(list(value) if isinstance(value, tuple) else value)}"
