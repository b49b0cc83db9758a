"""The table as read, with a row a unit and date, and the tags by which it reopens with no guessing.

A tag follows a column's name, as in `variety [treatment]` or `day [date; at=14]`.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import quote, unquote

import numpy as np

from cbcore.design.factor import count_of, crossed
from cbcore.design.trial import Series, Trial
from cbcore.errors import DataError
from cbcore.intake.column_roles import LABEL, UNUSED, column_roles
from cbcore.intake.evidence import Evidence
from cbcore.intake.files.frames import TAGS_KEY
from cbcore.intake.meaning.column_names import words_of
from cbcore.intake.table import Table, distinct, strings, unique_name
from cbcore.model.arrays import Ints
from cbcore.spec.roles import ROLES
from cbcore.spec.spec import COLUMN_ROLES, EVERY_ROLE, LIST_ROLES, LISTS, OTHER_LISTS, TAGGED, Spec
from cbcore.text import unguarded

_TAGS = {role.tag: role.setting for role in ROLES if role.tag}
# An option is written as name=value. Counts are saved as totals so far, so `over_time` needs no word.
_WORD = rf"(?:{'|'.join(_TAGS)}|(?:{'|'.join(TAGGED)}|out_of)=[^;\]]*)"
_HEADING = re.compile(rf"(.+) \[({_WORD}(?:; {_WORD})*)\]")
# After the tag of a further response, these are its own.
_OF_RESPONSES = {"out_of": "out_of", "good": "good_for"}
_NOT_OF_UNITS = {"date", "count", "n", "frequency", UNUSED}
_WHOLE_NUMBER = re.compile(r"0|-?[1-9]\d{0,17}")


def tidy_frame(roles: Spec, counts: Series | Trial, rows: Ints | None = None, evidence: Evidence | None = None) -> Any:
    """`rows` are the units' rows in the table. The tags are kept in the frame's `attrs`, so its names are plain."""
    import pandas as pd

    design = counts.design
    if isinstance(counts, Series):
        unit, date = np.nonzero(counts.scored)
        y, n = counts.y[unit, date].astype(np.int64), counts.n[unit, date].astype(np.int64)
    else:
        unit, y, n = np.arange(design.size), counts.y, counts.n
    own = _own_columns(roles, counts, rows, evidence) if evidence and rows is not None else {}

    ground = (*design.sites, *filter(None, [design.replicates, design.block_labels, design.column_labels]))
    columns = {factor.name: factor.labels()[unit] for factor in (*ground, *design.treatments, *design.plot_labels)}
    tags = {name: [tag for tag, role in _TAGS.items() if name in roles.named_in(role)] for name in columns}

    def add(name: str, values: Any, tag: str) -> str:
        name = unique_name(name, {*columns, *own})
        columns[name], tags[name] = values, [tag]
        return name

    # The first column is named for the unit. It holds the owner's labels if there are any, and else counts them off.
    noun = design.words.unit
    labels = [name for name in own if noun in words_of(name) and own[name].is_steady]
    values = (own.pop(noun) if noun in labels else own[labels[0]]).cells if labels else unit + 1
    columns = {add(noun, values, LABEL): values} | columns
    if isinstance(counts, Series):
        add(str(roles.time), np.array(design.dates, dtype=object)[date], "date")
    add("count" if roles.percent else roles.count_name, y, "count")
    add(roles.trials or "n", n, "n")
    if design.weights is not None:
        add(str(roles.frequency), design.weights, "frequency")
    for name in list(own):
        column = own.pop(name)
        add(name, column.cells, column.tag)
    if isinstance(counts, Series):
        keys = [pd.factorize(columns[name])[0] for name in columns if not {*tags[name]} & _NOT_OF_UNITS]
        if count_of(crossed(keys, unit.size)) < count_of(unit):
            add(f"{noun} number", unit + 1, LABEL)

    settings = {key: getattr(roles, key) for key in TAGGED} | {"at": design.date if roles.at else None}
    settings |= {"main_plot": design.main_plot, "control": design.control, "good": design.good}
    settings |= {"date_order": evidence.date_order if evidence else None}
    tags[next(iter(columns))] += setting_tags(settings)

    return tagged(pd.DataFrame(columns), tags)


def setting_tags(settings: Mapping[str, str | None]) -> list[str]:
    return [f"{key}={quote(value, safe=' /:')}" for key, value in settings.items() if value]


def tagged(frame: Any, tags: Mapping[str, list[str]]) -> Any:
    frame.attrs[TAGS_KEY] = {name: f"{name} [{'; '.join(tags[name])}]" for name in frame.columns}
    return frame


def tags_of(frame: Any) -> dict[str, list[str]]:
    """Of each column of a `tidy_frame`, with its role first."""
    return {name: heading[len(name) + 2 : -1].split("; ") for name, heading in frame.attrs[TAGS_KEY].items()}


@dataclass(frozen=True, eq=False)
class _Carried:
    cells: Any
    tag: str
    is_steady: bool  # over a unit's dates


def _own_columns(roles: Spec, counts: Series | Trial, rows: Ints, evidence: Evidence) -> dict[str, _Carried]:
    """The owner's other columns as typed, with a cell for each row of the frame."""
    table, design = evidence.units.table, counts.design
    written: set[str | None] = {factor.name for factor in (*design.sites, *design.treatments, *design.plot_labels)}
    written |= {roles.block, roles.row, roles.column, roles.replicate, roles.time, roles.trials, roles.frequency}
    written |= set() if roles.add_count or roles.percent else {str(roles.count)}
    names = tuple(name for name in table.columns if name in evidence.steady and name not in written)
    unit, unit_rows = np.arange(rows.size), rows
    if isinstance(counts, Series) and (grid := evidence.series_rows) is not None:
        unit, date = np.nonzero(counts.scored)
        rows, unit_rows = grid[unit, date], grid.max(axis=1)

    carried = {}
    for column in column_roles(names, roles, evidence):
        is_label = column.role in (LABEL, "unit")
        cells = table.columns[column.name] if is_label else table.unfilled.get(column.name, table.columns[column.name])
        codes, texts = distinct(cells)
        of_unit = codes[unit_rows[unit]]
        is_steady = bool(((codes[rows] == of_unit) | (rows < 0)).all())
        # A count that was filled in for a date has no row of its own.
        codes = of_unit if is_steady else np.where(rows < 0, len(texts), codes[rows])
        carried[column.name] = _Carried(
            _typed([*texts, ""], codes), LABEL if is_label and is_steady else UNUSED, is_steady
        )
    return carried


def _typed(texts: list[str], codes: Ints) -> Any:
    """Whole numbers, where that changes no cell, and otherwise text."""
    present, codes = np.unique(codes, return_inverse=True)
    cells = [texts[code] for code in present.tolist()]
    are_whole = all(map(_WHOLE_NUMBER.fullmatch, cells))
    return (np.array(list(map(int, cells))) if are_whole else np.array(cells, dtype=object))[codes]


def untagged(table: Table) -> Table:
    """If every column is tagged: the table under its plain names, with the roles that the tags give."""
    matches = [match for name in table.columns if (match := _HEADING.fullmatch(name))]
    if len(matches) < len(table.columns):
        return table
    columns: dict[str, Any] = {}
    roles: dict[str, Any] = {}
    for match in matches:
        name = unique_name(unguarded(match[1]), columns)
        codes, texts = distinct(table.columns[match[0]])
        columns[name] = strings(map(unguarded, texts)).take(codes)
        tags = match[2].split("; ")
        for tag in tags:
            key, _, value = tag.partition("=")
            if key == "out_of" or (key in _OF_RESPONSES and tags[0] in ("response", "measure")):
                roles.setdefault(_OF_RESPONSES[key], {})[name] = unquote(value)
            elif key in TAGGED:
                roles[key] = unquote(value)
            else:
                role = _TAGS[key]
                roles[role] = (*roles.get(role, ()), name) if role in LISTS else name
    if "count" not in roles:
        raise DataError("The columns have tags such as [n], but none has [count]. Put that column back.")
    roles |= {"percent": False} | ({"over_time": "total"} if "time" in roles else {})
    return replace(table, columns=columns, stated=roles)


def with_stated(table: Table, given: Spec, unused: frozenset[str]) -> tuple[Spec, frozenset[str]]:
    """What the user gives comes first, then what the tags state, and nothing is guessed."""
    if not table.stated:
        return given, unused
    taken = {name for _, name in given.columns}.union(given.ignored)
    changes: dict[str, Any] = {}
    for role, value in table.stated.items():
        if role in OTHER_LISTS:
            changes[role] = (*getattr(given, role), *(name for name in value if name not in taken))
            continue
        if role in _OF_RESPONSES.values():
            changes[role] = value | getattr(given, role)
            continue
        if role in LIST_ROLES:
            barred = taken - {given.trials} if role in ("responses", "measures") else given.ignored
            value = tuple(name for name in value if name not in barred)
        clashes = role in COLUMN_ROLES and value in taken and role in ("count", "trials", "frequency", "time")
        if not getattr(given, role) and role not in unused and not clashes:
            changes[role] = value
    if given.groups or "groups" in unused:
        changes = {role: value for role, value in changes.items() if role not in ("main_plot", "control", "dose")}
    if given.pairs == "scaled":
        changes.pop("transform", None)
    if given.transform == "arcsine" and changes.get("pairs") == "scaled":
        del changes["pairs"]
    if given.dose or "dose" not in changes:
        changes.pop("lead", None)
    if "time" not in changes and not given.time:
        changes = {role: value for role, value in changes.items() if role not in ("at", "over_time", "date_order")}
    spec = replace(given, **changes)
    names = (spec.count, *spec.responses, *spec.measures)
    out_of, good_for = ({key: own[key] for key in own if key in names} for own in (spec.out_of, spec.good_for))
    return replace(spec, out_of=out_of, good_for=good_for), EVERY_ROLE
