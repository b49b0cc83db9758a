"""A factorial's means and letters, laid out as both the screen and the page draw them."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cbcore.design.factor import Factor, combined, first_rows
from cbcore.studies.comparison.factorial import by_interest, extra_group, tested_factors
from cbcore.studies.comparison.outcome import Compared, Mean
from cbcore.studies.comparison.ranking import in_order, is_ordered


@dataclass(frozen=True, eq=False)
class Grid:
    """The factor with the most levels runs `along` the axis, with a `line` for each combination of the rest."""

    along: Factor  # with an entry a group
    line: Factor
    levels: list[str]  # in the order drawn
    lines: dict[str, dict[str, Mean]]
    on_levels: dict[str, str]  # the letters of each factor's own means, where the factors do not interact
    on_lines: dict[str, str]


def grid_of(compared: Compared, shown: Callable[[str], str] = str) -> Grid:
    """`shown` may cut long runs of letters short."""
    design, means = compared.plots.design, compared.outcome.groups.means
    first = first_rows(design.group.codes)
    *rest, along = sorted((factor.take(first) for factor in tested_factors(design)), key=len)
    line = combined(rest, first.size)
    on_levels, on_lines, on_points = _letters(compared, along, line, shown)
    lines: dict[str, dict[str, Mean]] = {line.levels[at]: {} for at in in_order(design, line.name, line.levels)}
    for name, level, mean, letters in zip(line.labels(), along.labels(), means, on_points, strict=True):
        lines[name][level] = replace(mean, letters=letters)
    if design.order or is_ordered(along.levels) or (design.doses and design.doses.name == along.name):
        order = in_order(design, along.name, along.levels)
    else:
        averages = np.bincount(along.codes, [one.mean for one in means]) / np.bincount(along.codes)
        order = np.argsort(-averages, kind="stable").tolist()
    return Grid(along, line, [along.levels[at] for at in order], lines, on_levels, on_lines)


def _letters(
    compared: Compared, along: Factor, line: Factor, shown: Callable[[str], str]
) -> tuple[dict[str, str], dict[str, str], list[str]]:
    """For the levels on the axis, for the lines, and for each group's point, whose capitals are as in the table."""
    design, families = compared.plots.design, compared.outcome.families
    if len(tested_factors(design)) > 2:
        return {}, {}, [shown(one.letters) for one in compared.outcome.groups.means]
    found: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for family in families:
        found[family.factor, family.within] = {one.name: shown(one.letters) for one in family.means}
    if (extra := extra_group(design)) is not None:
        # Its row bears one name in every family, whatever its level is called.
        for family in (family for family in families if not family.within):
            factor = along if family.factor == along.name else line
            found[family.factor, ""].setdefault(factor.labels()[extra], family.means[-1].letters)
    small, capital = (along, line) if by_interest(design)[0].name == along.name else (line, along)
    points = [
        found[small.name, other].get(own, "") + found[capital.name, own].get(other, "").upper()
        for own, other in zip(small.labels(), capital.labels(), strict=True)
    ]
    return found[along.name, ""], found[line.name, ""], points
