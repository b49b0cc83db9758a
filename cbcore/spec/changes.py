"""The one way to change a `Spec`: what a new choice frees, and what it makes void."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cbcore.spec.roles import ROLE, ROLES, Holds
from cbcore.spec.spec import LISTS, OPTIONS, OTHER_LISTS, Spec

LAYOUT = ("sheet", "shape", "header_line")
OF_DATES = ("over_time", "at", "date_order")
_OF_WIDE = ("stack_trials", "stack_failures")
_OF_COLUMNS = {role.setting for role in ROLES}
_WITHIN_GROUPS = ("dose", "main_plot")  # which of the treatments is one
_OF_COUNTS = {"count", "dates", "stack", "split", "unit", "time"}  # which change what there is to design
# A dose is guessed again from the groups, since naming it would make its curve lead.
_OF_DESIGN = {role.setting for role in ROLES if role.holds is Holds.DESIGN} - {"dose"}
# What a choice was about, and so is void once that is changed or given up.
_DEPENDENT = {
    "sheet": ("shape", "header_line"),
    "count": ("percent", "good", "y_titles", *OF_DATES),
    "dates": ("good", *OF_DATES),
    "stack": ("good", *OF_DATES),
    "time": OF_DATES,
    "groups": ("control", "first"),
    "dose": ("lead",),
    "figure_of": ("x_title", "y_titles"),
    "responses": ("y_titles",),
    "measures": ("y_titles",),
    "shown_response": ("shown_group",),
}
# What cannot stand beside a choice.
_EXCLUDED = {
    "shape": ("header_line",),
    "header_line": ("shape",),
    "count": ("dates", "stack", *_OF_WIDE),
    "dates": ("count", "add_count", "stack", "time"),
    "stack": ("count", "add_count", "dates"),
    "time": ("dates",),
    "trials": ("n", *_OF_WIDE),
    "failures": ("n",),
    "add_failures": ("n",),
    "stack_trials": ("n", "trials"),
    "stack_failures": ("n", "trials", "failures"),
}


def changed(spec: Spec, settings: Mapping[str, Any], current: Spec | None = None) -> Spec:
    """`current` is the spec as it was last read, with its guesses. A choice that agrees with that voids nothing.

    A column has one role, so it loses its others. A role or a control that is emptied is not guessed again.
    """
    current = current or spec
    new = {name: value for name, value in settings.items() if value != getattr(current, name)}
    if new.keys() & {*LAYOUT}:
        # Other columns need other choices.
        spec = replace(spec.with_reading(Spec()), **{name: getattr(spec, name) for name in LAYOUT})
        spec = replace(spec, checked=False, accepted=frozenset())
    chosen = replace(Spec(), **settings)
    moved = {
        column
        for name in new.keys() & _OF_COLUMNS - {*_WITHIN_GROUPS}
        for column in {*chosen.named_in(name)} - {*current.named_in(name)}
    }
    left = {*current.groups} - {*chosen.groups} if "groups" in new else set()
    void = {other for name in new for other in _DEPENDENT.get(name, ())}
    void |= {other for name, value in new.items() if value for other in _EXCLUDED.get(name, ())}
    void |= {name for name in _WITHIN_GROUPS if getattr(spec, name) in left}
    void |= {"transform"} if new.get("pairs") == "scaled" else set()
    void |= {"pairs"} if new.get("transform") == "arcsine" and spec.pairs == "scaled" else set()
    void |= {*OF_DATES} if current.time in moved else set()
    guessable = settings.keys() & {*_OF_COLUMNS, "control"}
    unused = (spec.unused - guessable) | {name for name in guessable if not settings[name]}
    defaults = {name: OPTIONS[name].default for name in void}
    spec = replace(without_columns(replace(spec, unused=unused), moved), **defaults | dict(settings))
    dropped = {column for name in new.keys() & {"count", "responses", "measures"} for column in current.named_in(name)}
    return _without_responses(spec, dropped | moved)


def _without_responses(spec: Spec, changed_role: set[str]) -> Spec:
    """A column that stops being a response loses its own n and direction. One given to the design is no longer an n."""
    gone = changed_role - {*spec.responses, *spec.measures, spec.count}
    out_of = {name: n for name, n in spec.out_of.items() if name not in gone and n not in gone & {*spec.labels}}
    return replace(spec, out_of=out_of, good_for={name: way for name, way in spec.good_for.items() if name not in gone})


def without_columns(spec: Spec, names: set[str]) -> Spec:
    changes: dict[str, Any] = {}
    for setting in _OF_COLUMNS:
        kept = tuple(name for name in spec.named_in(setting) if name not in names)
        changes[setting] = kept if setting in LISTS else next(iter(kept), None)
    return replace(spec, **changes)


def settings_of(role: str | None) -> tuple[str, ...]:
    """A column whose role is still open has none."""
    return ROLE[role].settings if role else ()


def settings_for(spec: Spec, shown: Mapping[str, str | None], name: str, role: str) -> dict[str, Any]:
    """The settings that give one column a role. `shown` is each column's role as the owner sees it.

    The rest of the design stays as it is shown, or else a change to one column would set off new guesses.
    """
    after = {**shown, name: role}
    touched = {*settings_of(shown.get(name)), *settings_of(role)}
    if role == "count" and not {"response", "measure"}.isdisjoint(shown.values()):  # the old one stays a response
        after |= {other: "response" for other, own in shown.items() if own == "count" and other != name}
        touched.add("responses")
    # A further count would lead, were the leading one left to a guess.
    kept = {"count", "dates"} if role == "response" else set()
    settings: dict[str, Any] = {}
    for setting in touched | kept | (set() if touched & _OF_COUNTS else _OF_DESIGN):
        # A column that is only guessed to be unused, or a label, stays open to doubts and to other guesses.
        among = {name: role} if setting in OTHER_LISTS else after
        holders = {other for other, own in among.items() if setting in settings_of(own)}
        holders |= {*spec.named_in(setting)} - {name}
        names = tuple(other for other in after if other in holders)
        if setting in LISTS and (names or setting in touched):
            settings[setting] = names
        elif names or setting in touched:
            settings[setting] = name if name in names else next(iter(names), None)
    return settings
