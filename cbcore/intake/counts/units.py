"""Gather rows of single plants into their units."""

import numpy as np

from cbcore.intake.meaning.column_names import DESIGN_KINDS, kind_of
from cbcore.intake.roles import Roles
from cbcore.intake.table import Table
from cbcore.intake.tables.labels import levels, required_levels
from cbcore.model.arrays import Ints


def unit_index(table: Table, roles: Roles, unit: str, rows: Ints) -> tuple[Ints, list[str]]:
    """Number the units of these rows in order of appearance, and name the other columns that tell units apart.

    Plot 1 of block A is not plot 1 of block B. So a unit lies within every column of the design, and within
    any other column that changes only where the unit column does.
    """
    index = own = required_levels(table, unit, rows)[0]
    same_unit = own[1:] == own[:-1]
    values = {*roles.values.values(), unit}
    within = []
    for name in table.columns:
        if name in values:
            continue
        codes, labels = levels(table, name)
        codes = codes[rows]
        if "" in labels and (codes == labels.index("")).any():
            continue
        in_design = name in (*roles.groups, roles.block) or kind_of(name) in DESIGN_KINDS
        steady = 2 * same_unit.sum() >= same_unit.size and (codes[1:] == codes[:-1])[same_unit].all()
        if in_design or steady:
            keys, finer = np.unique(index * len(labels) + codes, return_inverse=True)
            # A column that leaves every row alone numbers the plants.
            if np.unique(index).size < keys.size < rows.size:
                index = finer
                within.append(name)
    _, first, index = np.unique(index, return_index=True, return_inverse=True)
    return first.argsort().argsort()[index], within
