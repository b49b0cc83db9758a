"""From the columns and their roles to a `Design`."""

from dataclasses import replace

from cbcore.design.controls import guess_control
from cbcore.design.design import Design
from cbcore.design.direction import good_of
from cbcore.design.doses import read_doses
from cbcore.intake.designs.columns import Columns
from cbcore.intake.designs.factors import aliases, control_by_alias, treatment
from cbcore.intake.designs.guess import guess_design
from cbcore.intake.designs.nouns import own_words, replicate_noun, unit_noun
from cbcore.intake.meaning.column_names import Kind
from cbcore.model.arrays import Ints
from cbcore.spec.spec import Spec
from cbcore.text import Words


def design_of(
    columns: Columns, roles: Spec, unused: frozenset[str], n: Ints, weights: Ints | None
) -> tuple[Spec, Design]:
    roles = guess_design(columns, roles, unused)
    # Beside rows and columns, blocks are the replicates that hold them. Beside only one of the two, they cross it.
    crossed = list(filter(None, (roles.row, roles.column)))
    replicate = roles.replicate or (roles.block if len(crossed) == 2 else None)
    blocks = crossed if len(crossed) == 2 else [*filter(None, [roles.block]), *crossed]
    design = Design(
        n,
        weights,
        treatments=tuple(treatment(columns, name, roles.groups, roles.dose) for name in _one_each(columns, roles)),
        sites=tuple(map(columns.factor, roles.sites)),
        block_labels=columns.factor(blocks[0]) if blocks else None,
        plot_labels=tuple(map(columns.factor, roles.plots)),
        replicates=columns.factor(replicate) if replicate else None,
        column_labels=columns.factor(blocks[1]) if blocks[1:] else None,
    )
    control = roles.control or (None if "control" in unused else guess_control(design.treatments))
    if not any(control in factor.levels for factor in design.treatments) and (control or "control" not in unused):
        control = control_by_alias(columns, replace(roles, groups=design.factors)) or control
    good = roles.good or good_of(roles.count_name)
    design = replace(design, main_plot=roles.main_plot, control=control, good=good).checked()
    if roles.dose:
        design = replace(design, doses=read_doses(design.treatments[design.factors.index(roles.dose)], roles.decimal))
    return roles, replace(design, words=_words(columns, roles, design))


def _one_each(columns: Columns, roles: Spec) -> list[str]:
    """Columns that match one to one are one factor, under its names. A dose or a main plot's factor always stays."""
    known = [name for name in roles.groups if name in columns.profiles and columns.count(name) > 1]
    repeats: set[str] = set()
    for name in known:
        if name not in repeats:
            repeats.update(aliases(columns, name, known)[1:])
    return [name for name in roles.groups if name not in repeats or name in (roles.dose, roles.main_plot)]


def _words(columns: Columns, roles: Spec, design: Design) -> Words:
    names = [name for name, column in columns.profiles.items() if column.kind in (Kind.UNIT, Kind.POSITION)]
    names = [name for name in reversed(names) if name not in roles.groups]
    of_plots = [] if design.plot is None else [name for name in names if name in roles.plots]
    of_units = [name for name in names if name not in of_plots]
    words = own_words(roles.count_name, roles.trials, filter(None, (roles.unit, *of_units)), Words.unit)
    replicate = unit_noun(of_plots) or replicate_noun(words, in_blocks=roles.has_blocks)
    if design.plot is not None:
        return replace(words, whole=replicate if replicate != words.unit else Words.whole)
    return replace(words, unit=replicate) if words.unit == Words.unit and (roles.groups or roles.has_blocks) else words
