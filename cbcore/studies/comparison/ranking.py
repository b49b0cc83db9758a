"""The order in which groups are shown. Results themselves keep the order of the data."""

import re
from collections.abc import Sequence

import numpy as np

from cbcore.design.controls import is_control_label
from cbcore.design.design import Design
from cbcore.design.doses import NO_LEVEL
from cbcore.design.factor import first_rows
from cbcore.studies.comparison.factorial import tested_factors
from cbcore.studies.comparison.outcome import Mean
from cbcore.text import folded

_STEPS = re.compile(r"[-+−<>]?[\d.,]+.{0,12}|(very )?(low|medium|mid|middle|moderate|high|early|late|half|full|double)")


def is_ordered(levels: Sequence[str]) -> bool:
    """Amounts, or words such as low and high. A control may stand among them."""
    steps = [level for level in levels if level != NO_LEVEL and not is_control_label(level)]
    return len(steps) > 1 and all(_STEPS.fullmatch(folded(level)) for level in steps)


def has_order(design: Design) -> bool:
    return design.doses is not None or any(is_ordered(factor.levels) for factor in design.treatments)


def ranked(means: Sequence[Mean]) -> list[int]:
    """The places of the means, from the highest down."""
    return sorted(range(len(means)), key=lambda at: -round(means[at].mean, 9))


def shown_order(design: Design, means: Sequence[Mean]) -> list[int]:
    """The places of the groups: in any order that was chosen, or else by rank, unless they have one of their own."""
    if not design.order:
        return list(range(len(means))) if has_order(design) else ranked(means)
    first = first_rows(design.group.codes)
    places = (np.argsort(in_order(design, one.name, one.levels))[one.codes[first]] for one in tested_factors(design))
    return np.lexsort(list(places)[::-1]).tolist()


def in_order(design: Design, factor: str, levels: Sequence[str]) -> list[int]:
    """The places of some of a factor's levels, in any order that was chosen."""
    chosen = {level: at for at, level in enumerate(design.order.get(factor, ()))}
    return sorted(range(len(levels)), key=lambda at: chosen.get(levels[at], len(chosen)))


def chosen_order(design: Design, means: Sequence[Mean] | None, first: Sequence[str]) -> dict[str, tuple[str, ...]]:
    """Each factor's levels: those named `first`, and then the rest as in the file, or by the rank of the `means`."""
    order = {}
    for factor in tested_factors(design):
        levels = list(factor.levels)
        if means:
            codes = factor.codes[first_rows(design.group.codes)]
            averages = np.bincount(codes, [one.mean for one in means]) / np.bincount(codes)
            levels = [levels[at] for at in np.argsort(-averages.round(9), kind="stable")]
        by_label = {label: level for level in levels for label in (design.short_names.get(level), level)}
        order[factor.name] = tuple(dict.fromkeys([*(by_label[one] for one in first if one in by_label), *levels]))
    return order


def labels_to_order(design: Design) -> list[str]:
    levels = (level for factor in tested_factors(design) for level in factor.levels)
    return list(dict.fromkeys(design.short_names.get(level, level) for level in levels))
