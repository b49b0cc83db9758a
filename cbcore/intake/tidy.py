"""The table as read, with a row a unit and date, and the tags by which it reopens with no guessing.

A tag follows a column's name, as in `variety [treatment]` or `day [date; at=14]`.
"""

import re
from dataclasses import replace
from typing import Any
from urllib.parse import quote, unquote

import numpy as np

from cbcore.design.trial import Series, Trial
from cbcore.errors import DataError
from cbcore.intake.roles import COLUMN_ROLES, LIST_ROLES, Roles
from cbcore.intake.table import Table, distinct, strings, unique_name
from cbcore.text import unguarded

# Each tag's role. A plain label has none.
_TAGS = {
    "label": "",
    "treatment": "groups",
    "site": "sites",
    "block": "block",
    "plot": "plots",
    "date": "time",
    "count": "count",
    "n": "trials",
    "frequency": "frequency",
}
_SETTINGS = ("at", "main_plot", "dose", "decimal", "control", "good", "pairs")
_WORD = rf"(?:{'|'.join(_TAGS)}|(?:{'|'.join(_SETTINGS)})=[^;\]]*)"
_TAGGED = re.compile(rf"(.+) \[({_WORD}(?:; {_WORD})*)\]")
TAGS_KEY = "cbcore"
EVERY_ROLE = frozenset({*COLUMN_ROLES, *LIST_ROLES, *_SETTINGS})


def tidy_frame(roles: Roles, counts: Series | Trial) -> Any:
    """The tags are kept in the frame's `attrs`, so that its columns have plain names."""
    import pandas as pd

    design = counts.design
    if isinstance(counts, Series):
        unit, date = np.nonzero(counts.scored)
        y, n = counts.y[unit, date].astype(np.int64), counts.n[unit, date].astype(np.int64)
    else:
        unit, y, n = np.arange(design.size), counts.y, counts.n

    factors = (*design.sites, *filter(None, [design.block_labels]), *design.treatments, *design.plot_labels)
    columns = {factor.name: factor.labels()[unit] for factor in factors}
    tags = {name: [tag for tag, role in _TAGS.items() if role and name in _named(roles, role)] for name in columns}

    def add(name: str, values: Any, *own: str) -> None:
        name = unique_name(name, columns)
        columns[name], tags[name] = values, list(own)

    add(design.words.unit, unit + 1, "label")
    columns = {list(columns)[-1]: unit + 1} | columns
    if isinstance(counts, Series):
        add(str(roles.time), np.array(design.dates, dtype=object)[date], "date")
    add("count" if roles.percent else str(roles.count), y, "count")
    add(roles.trials or "n", n, "n")
    if design.weights is not None:
        add(str(roles.frequency), design.weights, "frequency")
    settings = {key: getattr(roles, key) for key in _SETTINGS} | {"at": design.date if roles.at else None}
    settings |= {"main_plot": design.main_plot, "control": design.control, "good": design.good}
    tags[next(iter(columns))] += [f"{key}={quote(value, safe=' /:')}" for key, value in settings.items() if value]

    frame = pd.DataFrame(columns)
    frame.attrs[TAGS_KEY] = {name: f"{name} [{'; '.join(own)}]" for name, own in tags.items()}
    return frame


def _named(roles: Roles, role: str) -> tuple[str, ...]:
    value = getattr(roles, role)
    return value if role in LIST_ROLES else (value,)


def untagged(table: Table) -> Table:
    """If every column is tagged: the table under its plain names, with the roles that the tags give."""
    matches = [match for name in table.columns if (match := _TAGGED.fullmatch(name))]
    if len(matches) < len(table.columns):
        return table
    columns: dict[str, Any] = {}
    roles: dict[str, Any] = {}
    for match in matches:
        name = unique_name(unguarded(match[1]), columns)
        codes, texts = distinct(table.columns[match[0]])
        columns[name] = strings(map(unguarded, texts)).take(codes)
        for tag in match[2].split("; "):
            key, _, value = tag.partition("=")
            if key in _SETTINGS:
                roles[key] = unquote(value)
            elif role := _TAGS[key]:
                roles[role] = (*roles.get(role, ()), name) if role in LIST_ROLES else name
    if "count" not in roles:
        raise DataError("The columns have tags such as [n], but none has [count]. Put that column back.")
    roles |= {"percent": False} | ({"over_time": "total"} if "time" in roles else {})
    return replace(table, columns=columns, stated=roles)


def with_stated(table: Table, given: Roles, unused: frozenset[str]) -> tuple[Roles, frozenset[str]]:
    """What the user gives comes first, then what the tags state, and nothing is guessed."""
    if not table.stated:
        return given, unused
    taken = {name for _, name in given.columns}.union(given.ignored)
    changes = {}
    for role, value in table.stated.items():
        if role in LIST_ROLES:
            value = tuple(name for name in value if name not in given.ignored)
        clashes = role in COLUMN_ROLES and value in taken and role in ("count", "trials", "frequency", "time")
        if not getattr(given, role) and role not in unused and not clashes:
            changes[role] = value
    if given.groups or "groups" in unused:
        changes = {role: value for role, value in changes.items() if role not in ("main_plot", "control", "dose")}
    if "time" not in changes and not given.time:
        changes = {role: value for role, value in changes.items() if role not in ("at", "over_time")}
    return replace(given, **changes), EVERY_ROLE
