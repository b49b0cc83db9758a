"""The order in which groups are shown. Results themselves keep the order of the data."""

import re
from collections.abc import Sequence

from cbcore.design.controls import is_control_label
from cbcore.design.design import Design
from cbcore.design.doses import NO_LEVEL
from cbcore.studies.comparison.outcome import Mean
from cbcore.text import folded

_STEPS = re.compile(r"[-+−<>]?[\d.,]+.{0,12}|(very )?(low|medium|mid|middle|moderate|high|early|late|half|full|double)")


def is_ordered(levels: Sequence[str]) -> bool:
    """Amounts, or words such as low and high. A control may stand among them."""
    steps = [level for level in levels if level != NO_LEVEL and not is_control_label(level)]
    return len(steps) > 1 and all(_STEPS.fullmatch(folded(level)) for level in steps)


def has_order(design: Design) -> bool:
    return design.doses is not None or any(is_ordered(factor.levels) for factor in design.treatments)


def ranked(means: Sequence[Mean], keep_order: bool) -> list[int]:
    """The places of the means, from the highest down."""
    places = list(range(len(means)))
    return places if keep_order else sorted(places, key=lambda at: -round(means[at].mean, 9))
