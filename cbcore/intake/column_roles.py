"""The roles seen from the side of the columns: one for each."""

from dataclasses import dataclass

from cbcore.intake.evidence import Evidence
from cbcore.intake.guessing.profile import profiles
from cbcore.intake.meaning.column_names import Kind, is_dose
from cbcore.spec.roles import OWN_TRIALS, ROLE, ROLES
from cbcore.spec.spec import Spec

UNUSED, LABEL = "unused", "label"


@dataclass(frozen=True)
class ColumnRole:
    name: str
    role: str  # a key of ROLE
    guessed: bool


def by_column(roles: Spec) -> dict[str, str]:
    """The role of each column that `roles` names."""
    found: dict[str, str] = {}
    for role in ROLES:
        for name in roles.named_in(role.setting):
            # A dose joins the groups by itself.
            if role.key == "dose" or not role.is_treatment or name in roles.groups:
                found.setdefault(name, role.key)
    return found | {name: OWN_TRIALS.key for name in roles.out_of.values() if found.get(name, UNUSED) == UNUSED}


def column_roles(names: tuple[str, ...], roles: Spec, evidence: Evidence) -> tuple[ColumnRole, ...]:
    """A column with no other role is a label if it told units apart, or names each of them."""
    units, given, used = evidence.units, by_column(evidence.asked.given), by_column(roles)
    own_labels = [name for name in units.of_kind(Kind.UNIT, Kind.POSITION) if units.count(name) == units.size]
    labels = {*evidence.keys, *own_labels, *evidence.asked.filters}
    return tuple(
        ColumnRole(name, used.get(name) or (LABEL if name in labels else UNUSED), name not in given) for name in names
    )


def are_plainly_named(columns: tuple[ColumnRole, ...], evidence: Evidence) -> bool:
    """Whether every guess rests on a column's name, and none on its values alone."""
    kinds = {name: column.kind for name, column in profiles(evidence.units.table).items()}

    def is_plain(column: ColumnRole) -> bool:
        if not column.guessed or column.name not in kinds:
            return True  # columns are stacked unasked only for their names
        if "groups" in ROLE[column.role].settings:
            return kinds[column.name] in (Kind.TREATMENT, Kind.CONTEXT) or is_dose(column.name)
        return kinds[column.name] is not None

    return all(map(is_plain, columns))
