"""What becomes of an owner's choices when one column is given another role."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cbcore.intake.column_roles import named_in
from cbcore.spec.roles import ROLE, ROLES, Holds
from cbcore.spec.spec import LISTS, OTHER_LISTS, Spec

OF_DATES = ("over_time", "at", "date_order")
OF_GROUPS = ("main_plot", "control", "dose")
_OF_WIDE = ("stack_trials", "stack_failures")
# The choices that a new choice of each role makes void.
OUTDATES = {
    "count": ("dates", "stack", "percent", *_OF_WIDE, *OF_DATES),
    "dates": ("count", "add_count", "stack", "time", *OF_DATES),
    "stack": ("count", "add_count", "dates", *OF_DATES),
    "time": ("dates", *OF_DATES),
    "groups": OF_GROUPS,
    "block": ("main_plot",),
    "trials": ("n", *_OF_WIDE),
    "failures": ("n",),
    "add_failures": ("n",),
    "stack_trials": ("n", "trials"),
    "stack_failures": ("n", "trials", "failures"),
}
_OF_COUNTS = {"count", "dates", "stack", "split", "unit", "time"}  # which change what there is to design
# A dose is guessed again from the groups, since naming it would make its curve lead.
_OF_DESIGN = {role.setting for role in ROLES if role.holds is Holds.DESIGN} - {"dose"}


def settings_of(role: str | None) -> tuple[str, ...]:
    """A column whose role is still open has none."""
    return ROLE[role].settings if role else ()


def with_role(
    given: Spec, unused: frozenset[str], shown: Mapping[str, str | None], name: str, role: str
) -> tuple[Spec, frozenset[str]]:
    """`shown` is each column's role as the owner sees it. The rest of the design stays as it is shown."""
    lost, gained = set(settings_of(shown.get(name))) - set(settings_of(role)), settings_of(role)
    if not {*lost, *gained} & _OF_COUNTS:
        given = _with_design_as_shown(given, shown)
    given = without_columns(given, {name})
    changes: dict[str, Any] = {}
    for setting in (*lost, *gained):
        sharing = {other for other, own in shown.items() if setting in settings_of(own) and other != name}
        # A column that is only guessed to be unused, or a label, stays open to doubts and to other guesses.
        sharing = set(named_in(given, setting)).union(() if setting in OTHER_LISTS else sharing)
        if setting in LISTS:
            changes[setting] = tuple(
                other for other in shown if other in sharing or (other == name and setting in gained)
            )
        else:
            changes[setting] = name if setting in gained else None
    void = {other for setting in gained for other in OUTDATES.get(setting, ())} - {"dose", "main_plot"}
    void |= {other for setting in lost for other in OUTDATES.get(setting, ()) if other in (*OF_DATES, "control")}
    given = replace(given, **({other: getattr(Spec(), other) for other in void} | changes))
    emptied = {setting for setting in lost if not changes[setting]}
    return given, (unused - set(gained)) | emptied


def _with_design_as_shown(given: Spec, shown: Mapping[str, str | None]) -> Spec:
    """Otherwise a change to one column would set off new guesses about the others."""
    guessed: dict[str, Any] = {}
    for setting in _OF_DESIGN:
        names = tuple(name for name, role in shown.items() if setting in settings_of(role))
        if names and not getattr(given, setting):
            guessed[setting] = names if setting in LISTS else names[0]
    return replace(given, **guessed)


def without_columns(roles: Spec, names: set[str]) -> Spec:
    changes: dict[str, Any] = {}
    for setting in {role.setting for role in ROLES}:
        kept = tuple(name for name in named_in(roles, setting) if name not in names)
        changes[setting] = kept if setting in LISTS else next(iter(kept), None)
    return replace(roles, **changes)
