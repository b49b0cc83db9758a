"""Fill in the parts of the design that the user has not given."""

from dataclasses import replace

import numpy as np

from cbcore.design.doses import LEAST_DOSES
from cbcore.design.factor import first_rows
from cbcore.intake.designs.columns import Columns
from cbcore.intake.designs.factors import (
    aliases,
    are_gaps_controls,
    candidate_blocks,
    candidate_factors,
    candidate_sites,
    dose_columns,
    evident,
    holding_blocks,
    latin_square,
    marks_control,
    names_products,
    simplest,
    stands_alone,
)
from cbcore.intake.designs.plots import plot_columns, with_main_plots
from cbcore.intake.meaning.column_names import Kind, is_condition, is_dose, is_grid_line, says_dose
from cbcore.spec.spec import Spec


def guess_design(columns: Columns, roles: Spec, unused: frozenset[str]) -> Spec:
    """These guesses need no question: the owner sees them, and any doubt about them."""
    factors = candidate_factors(columns, roles)
    sites = [name for name in candidate_sites(columns) if name not in (roles.block, *roles.plots)]
    blocks = [name for name in candidate_blocks(columns) if name not in (*roles.groups, *roles.plots, *roles.sites)]
    blocks = [name for name in blocks if name != roles.replicate]
    whole = {name for name in (*sites, *blocks) if not columns.has_gaps(name)}

    if not roles.groups and "groups" not in unused:
        free_sites = [name for name in sites if name not in roles.sites]
        likely = columns.in_order({*evident(columns, factors), *filter(None, (roles.dose, roles.main_plot))})
        groups = _replicated(columns, _groups(columns, likely, roles, unused)) or simplest(columns, free_sites)
        roles = replace(roles, groups=tuple(_by_its_names(columns, name, roles) for name in groups))
    if roles.dose is None and "dose" not in unused:
        doses = [name for name in dose_columns(columns, roles.groups) if _makes_a_series(columns, name, roles.groups)]
        roles = replace(roles, dose=doses[0] if len(doses) == 1 else None)
        if roles.dose and not says_dose(roles.dose):
            roles = replace(roles, lead=roles.lead or "means")
    if roles.dose and roles.dose not in roles.groups:
        roles = replace(roles, groups=(*roles.groups, roles.dose))
    if not roles.has_blocks and unused.isdisjoint(("row", "column")):
        named = [name for name in columns.of_kind(Kind.POSITION) if is_grid_line(name)]
        if square := latin_square(columns, roles.groups, columns.in_order([*named, *blocks])):
            roles = replace(roles, row=square[0], column=square[1])
    if not roles.has_blocks and "block" not in unused:
        roles = replace(roles, block=next((name for name in blocks if name in whole), None))
    if roles.block and roles.groups and not roles.replicate and "replicate" not in unused:
        free = holding_blocks(columns, (*roles.groups, *roles.sites, *sites), roles.block)
        roles = replace(roles, replicate=None if free in roles.plots else free)
    if not roles.plots and not roles.has_blocks and "plots" not in unused:
        # Fields or farms that each have one treatment are its replicates.
        nested = [name for name in sites if name in whole and stands_alone(columns, name, list(roles.groups))]
        roles = replace(roles, plots=tuple(name for name in nested if name not in roles.sites))
        sites = [name for name in sites if name not in roles.plots]
    if not roles.sites and "sites" not in unused:
        roles = replace(roles, sites=tuple(name for name in sites if name in whole and _is_site(columns, name, roles)))

    def left_out(names: list[str], *covering: str | None) -> list[str]:
        used = [*roles.groups, *filter(None, covering)]
        apart = (name for name in names if name not in used and not columns.determine(used, name))
        return [name for name in apart if not columns.has_gaps(name)]

    if "plots" not in unused:
        ground = [*left_out(sites, *roles.sites), *left_out(blocks, roles.block, roles.row, roles.column, *roles.sites)]
        roles = replace(roles, plots=plot_columns(columns, roles, left_out(factors), ground))
    if roles.main_plot is None and "main_plot" not in unused:
        roles = with_main_plots(columns, roles)
    return roles


def _groups(columns: Columns, factors: list[str], roles: Spec, unused: frozenset[str]) -> list[str]:
    """A dose is kept, in place of any column that only codes it together with the other factors."""
    guessed = [] if "dose" in unused else dose_columns(columns, factors)
    guessed = [name for name in guessed if not columns.has_gaps(name) or are_gaps_controls(columns, name)]
    dose = roles.dose or (guessed[0] if len(guessed) == 1 else None)
    if dose is None:
        return simplest(columns, factors)
    if roles.dose is None and any(names_products(columns, name, dose) for name in factors):
        return simplest(columns, [name for name in factors if name != dose])
    rest = [name for name in factors if name != dose and not columns.determine([name], dose)]
    rest = [name for name in rest if not marks_control(columns, name, dose)]
    kept = simplest(columns, rest)
    if roles.dose is None and columns.count(*kept, dose) < columns.count(*simplest(columns, factors)):
        return simplest(columns, factors)
    return [name for name in factors if name in (*kept, dose)]


def _replicated(columns: Columns, groups: list[str]) -> list[str]:
    """Labels under a heading that says nothing may name the replicates, if as a treatment they would leave none."""
    unnamed = [name for name in groups if columns.profiles[name].kind is None and not is_condition(name)]
    if not unnamed or columns.count(*groups) < columns.size or dose_columns(columns, groups):
        return groups
    replicate = max(unnamed, key=columns.count)
    return [name for name in groups if name != replicate]


def _by_its_names(columns: Columns, factor: str, roles: Spec) -> str:
    """A treatment's number gives way to its name. An amount does not."""
    if factor in (roles.dose, roles.main_plot) or is_dose(factor) or is_condition(factor):
        return factor
    free = set(columns.of_kind(Kind.TREATMENT, None)) - {*roles.labels, *roles.identifiers, *columns.computed}
    return aliases(columns, factor, columns.in_order(free))[0]


def _makes_a_series(columns: Columns, dose: str, groups: tuple[str, ...]) -> bool:
    """Products at a rate or two of their own do not."""
    others = columns.key(*(name for name in groups if name != dose))
    return bool(np.bincount(others[first_rows(columns.key(*groups))]).max() >= LEAST_DOSES)


def _is_site(columns: Columns, name: str, roles: Spec) -> bool:
    if name in roles.groups:
        return roles.has_blocks  # block 1 of one year is still not block 1 of the next
    return bool(roles.groups or roles.block) and not columns.determine(roles.groups, name)
