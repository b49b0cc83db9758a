"""A `Spec` from the flags that the command line and the keywords share, and back to a command's words."""

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from cbcore.spec.changes import changed
from cbcore.spec.option import Stage, as_list
from cbcore.spec.spec import EVERY_ROLE, OPTIONS, Spec

BY_FLAG = {row.flag: row for row in OPTIONS.values() if row.flag}
READING_FLAGS = (*(flag for flag, row in BY_FLAG.items() if row.stage is Stage.READING), "guess")
NO_GUESS = EVERY_ROLE - {"control"}
_PLURALS = {"groups": "group", "blocks": "block", "plots": "plot"}


def given_flags(keywords: Mapping[str, Any], known: Iterable[str] = (*BY_FLAG, "guess")) -> dict[str, Any]:
    """Under their flags' names, and without those that say nothing."""
    flags = {_PLURALS.get(name, name): value for name, value in keywords.items()}
    if unknown := set(flags) - set(known):
        raise TypeError(f"There is no keyword {min(unknown)!r}. The keywords are {', '.join(known)}.")
    return {flag: value for flag, value in flags.items() if value is not None and as_list(value)}


def with_flags(spec: Spec, flags: Mapping[str, Any], current: Spec | None = None) -> Spec:
    """Each flag overrides the spec, which `current` gives as it was read."""
    settings = {BY_FLAG[flag].name: BY_FLAG[flag].value_of(value) for flag, value in flags.items() if flag in BY_FLAG}
    if settings.get("control") == "":
        settings["control"] = None
    spec = changed(spec, settings, current)
    return replace(spec, unused=spec.unused | NO_GUESS) if flags.get("guess") is False else spec


def words_of_flags(spec: Spec) -> list[str]:
    """The flags for all that a spec chooses. Corrections to cells have none."""
    words = []
    chosen = spec.chosen() | ({"control": ""} if spec.control is None and "control" in spec.unused else {})
    if spec.out_of and spec.responses:
        chosen["responses"] = ["/".join(filter(None, (name, spec.out_of.get(name)))) for name in spec.responses]
    for row in BY_FLAG.values():
        if row.name in chosen:
            words += flag_words(str(row.flag), chosen[row.name])
    return [*words, "--no-guess"] if spec.unused >= NO_GUESS else words


def flag_words(flag: str, value: Any) -> list[str]:
    option = f"--{flag.replace('_', '-')}"
    if isinstance(value, bool):
        return [option if value else f"--no-{option[2:]}"]
    if isinstance(value, Mapping):
        pairs = (f"{name}={label}" for name, labels in value.items() for label in as_list(labels))
        return [word for pair in pairs for word in flag_words(flag, pair)]
    values = [f"{one:.15g}" if isinstance(one, float) else str(one) for one in as_list(value)]
    # Unless it is joined to its flag, a value that starts with a dash passes for one, and an empty one is lost.
    is_dashed = any(one[:1] in "-" for one in values)
    return [f"{option}={one}" for one in values] if is_dashed else [option, *values]


def for_any_shell(words: Iterable[str]) -> str:
    """Double quotes serve sh, cmd and PowerShell alike, unless they would leave a sign such as $ in force."""

    def written(word: str) -> str:
        if re.fullmatch(r"--[\w-]+=?|[\w./][\w./=-]*", word):
            return word
        return shlex.quote(word) if re.search(r'[$`"\\!]', word) else f'"{word}"'

    return " ".join(map(written, words))
