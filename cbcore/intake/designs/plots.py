"""Find the units that are subsamples of one plot."""

from dataclasses import replace

import numpy as np

from cbcore.intake.designs.columns import Columns
from cbcore.intake.designs.factors import stands_alone
from cbcore.intake.meaning.column_names import (
    Kind,
    is_grid_line,
    is_main_plot,
    is_plot,
    is_quadrat,
    is_stand,
    is_subplot,
)
from cbcore.spec.spec import Spec


def plot_columns(columns: Columns, roles: Spec, left_out: list[str], ground: list[str]) -> tuple[str, ...]:
    """What makes a plot, beside its group, site and block. Empty where that adds nothing.

    `left_out` are treatments and `ground` sites or blocks that the analysis does not use. They still tell plots apart.
    """
    if roles.groups and roles.has_blocks and not roles.plots:
        return ()
    own = list(roles.plots) or _identifiers(columns, roles)
    if not own and roles.groups and roles.sites and any(map(is_quadrat, columns.of_kind(Kind.UNIT))):
        return roles.sites  # quadrats sample the one strip that a treatment has at a site
    if not own:
        return ()
    if not any(stands_alone(columns, name, list(roles.groups)) for name in own if name not in ground):
        own += left_out
    used = (*roles.groups, *roles.sites, *filter(None, [roles.replicate, roles.block, roles.row, roles.column]))
    names = tuple(name for name in dict.fromkeys(ground + own) if name not in used or name in roles.plots)
    if roles.plots:
        return names
    sizes = np.bincount(columns.key(*used, *names))
    # Two rows of a control under one replicate number are two plots, unless a column calls them one.
    shared = sizes.max() > 1 if any(map(is_plot, own)) else np.median(sizes) > 1
    return names if shared and sizes.size > 1 else ()


def _identifiers(columns: Columns, roles: Spec) -> list[str]:
    """The column that best names a plot, and those that it is numbered within."""
    names = [name for name in columns.of_kind(Kind.UNIT, Kind.BLOCK, Kind.POSITION) if name not in roles.groups]
    ranks = {name: _rank(columns, name) for name in names}
    best = max(names, key=ranks.__getitem__, default=None)
    if best is None or not ranks[best] or columns.count(best) == columns.size:
        return []
    after = list(columns.profiles)[list(columns.profiles).index(best) + 1 :]
    if ranks[best] == 1 and not any(_numbers_samples(columns, name, roles) for name in after):
        return []  # a quadrat or a tree is itself the sample, unless something smaller is numbered within it
    replicates = [name for name in names if columns.profiles[name].kind is Kind.BLOCK]
    if best in replicates and not roles.groups and len(names) == 1:
        return []  # with no treatments and no subsamples named, a block is not a plot
    if stands_alone(columns, best, list(roles.groups)) and not replicates:
        return [best]
    own = [*(name for name in names[: names.index(best)] if name in replicates or is_grid_line(name)), best]
    return own + [name for name in replicates if name not in own and not _within(columns, name, roles, own)]


def _numbers_samples(columns: Columns, name: str, roles: Spec) -> bool:
    column = columns.profiles[name]
    is_label = column.kind in (Kind.UNIT, Kind.POSITION) or (column.kind is None and column.is_numbering)
    return is_label and columns.count(name) > 1 and name not in roles.groups and not is_grid_line(name)


def _rank(columns: Columns, name: str) -> int:
    kind = columns.profiles[name].kind
    if is_stand(name) or kind is Kind.POSITION:
        return int(is_stand(name))
    return 4 if is_plot(name) else 3 if kind is Kind.BLOCK else 2


def _within(columns: Columns, name: str, roles: Spec, plot: list[str]) -> bool:
    """Whether 'rep' numbers the samples in each plot, and not the replicates that the plots are numbered in."""
    plots = columns.count(*roles.groups, *plot)
    in_every_plot = columns.count(*roles.groups, *plot, name) >= 0.9 * plots * columns.count(name)
    return in_every_plot and plots > columns.count(*roles.groups) and not name.lower().startswith("bl")


def with_main_plots(columns: Columns, roles: Spec) -> Spec:
    """A plot that has its own label, one level of one factor, and every level of the others, is a main plot.

    So is a factor whose name calls it a plot.
    """
    named = [name for name in roles.groups if is_main_plot(name) or (is_plot(name) and not is_subplot(name))]
    replicates = () if roles.block else tuple(columns.of_kind(Kind.BLOCK)[:1])
    if named and len(roles.groups) > 1 and (roles.block or replicates):
        return replace(roles, main_plot=named[0], plots=roles.plots or replicates)
    for name in columns.of_kind(Kind.UNIT) if len(roles.groups) > 1 else ():
        fixed = [factor for factor in roles.groups if stands_alone(columns, name, [factor])]
        rest = [factor for factor in roles.groups if factor not in fixed]
        if len(fixed) == 1 and columns.count(name, *rest) >= 0.75 * columns.count(name) * columns.count(*rest):
            return replace(roles, main_plot=fixed[0], plots=roles.plots or (() if roles.block else (name,)))
    return roles
