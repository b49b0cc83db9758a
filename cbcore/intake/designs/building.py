"""From the columns and their roles to a `Design`."""

from dataclasses import replace

from cbcore.design.controls import guess_control
from cbcore.design.design import Design
from cbcore.design.direction import good_of
from cbcore.design.doses import read_doses
from cbcore.intake.designs.columns import Columns
from cbcore.intake.designs.factors import control_by_alias, treatment
from cbcore.intake.designs.guess import guess_design
from cbcore.intake.designs.nouns import own_words, replicate_noun, unit_noun
from cbcore.intake.meaning.column_names import Kind
from cbcore.intake.roles import Roles
from cbcore.model.arrays import Ints
from cbcore.text import Words


def design_of(
    columns: Columns, roles: Roles, unused: frozenset[str], n: Ints, weights: Ints | None
) -> tuple[Roles, Design]:
    roles = guess_design(columns, roles, unused)
    design = Design(
        n,
        weights,
        treatments=tuple(treatment(columns, name, roles.groups) for name in roles.groups),
        sites=tuple(map(columns.factor, roles.sites)),
        block_labels=columns.factor(roles.block) if roles.block else None,
        plot_labels=tuple(map(columns.factor, roles.plots)),
        replicates=columns.factor(roles.replicate) if roles.replicate else None,
    )
    guessed = None if "control" in unused else guess_control(design.treatments) or control_by_alias(columns, roles)
    good = roles.good or good_of(roles.count_name)
    design = replace(design, main_plot=roles.main_plot, control=roles.control or guessed, good=good).checked()
    if roles.dose:
        design = replace(design, doses=read_doses(design.treatments[roles.groups.index(roles.dose)], roles.decimal))
    return roles, replace(design, words=_words(columns, roles, design))


def _words(columns: Columns, roles: Roles, design: Design) -> Words:
    names = [name for name, column in columns.profiles.items() if column.kind in (Kind.UNIT, Kind.POSITION)]
    names = [name for name in reversed(names) if name not in roles.groups]
    of_plots = [] if design.plot is None else [name for name in names if name in roles.plots]
    of_units = [name for name in names if name not in of_plots]
    words = own_words(roles.count_name, roles.trials, filter(None, (roles.unit, *of_units)), Words.unit)
    replicate = unit_noun(of_plots) or replicate_noun(words, in_blocks=bool(roles.block))
    if design.plot is not None:
        return replace(words, whole=replicate if replicate != words.unit else Words.whole)
    return replace(words, unit=replicate) if words.unit == Words.unit and (roles.groups or roles.block) else words
