"""Find the control among a design's groups."""

import re
from collections.abc import Sequence

import numpy as np

from cbcore.design.factor import Factor, crossed, first_rows
from cbcore.model.arrays import Ints
from cbcore.text import folded

CONTROL_WORDS = "control controle ctrl untreated nontreated check testemunha testigo temoin kontrolle unbehandelt"
_WHOLE_LABELS = {"nil", "none", "ck", "utc", "non treated", "not treated"}


def is_control_label(label: str) -> bool:
    words = re.findall(r"[^\W\d_]+", folded(label[:80]))
    # A positive control is a standard treatment, and not the untreated one.
    is_standard = any(word.startswith(("pos", "standard")) for word in words)
    return " ".join(words) in _WHOLE_LABELS or (not is_standard and not set(CONTROL_WORDS.split()).isdisjoint(words))


def guess_control(treatments: Sequence[Factor]) -> str | None:
    """Several labels will do if they mark the same rows, as a product 'untreated' and its timing 'none' do."""
    marked = [
        (level, factor.codes == code)
        for factor in treatments
        if len(factor) > 1
        for code, level in enumerate(factor.levels[:1000])
        if is_control_label(level)
    ]
    agree = all(label == marked[0][0] or np.array_equal(rows, marked[0][1]) for label, rows in marked)
    return marked[0][0] if marked and agree else None


def match_controls(treatments: Sequence[Factor], group: Factor, label: str) -> tuple[Ints, Ints]:
    """The treated groups, and the control of each. Both are empty if no group has the label.

    The label is a group's name or a factor's level. With a control at each level of the other factors, a group is
    compared with the one at its own.
    """
    numbers, first = np.arange(len(group)), first_rows(group.codes)
    is_control, rest = np.array([name == label for name in group.levels]), np.zeros(len(group), dtype=np.int64)
    for factor in treatments:
        if not is_control.any() and label in factor.levels:
            is_control = factor.codes[first] == factor.levels.index(label)
            others = (other.codes for other in treatments if other is not factor and is_control.sum() > 1)
            rest = crossed(others, group.codes.size)[first]
    control = np.full(rest.max() + 1, -1)
    control[rest[is_control]] = numbers[is_control]
    treated = numbers[~is_control & (control[rest] >= 0)]
    return treated, control[rest[treated]]
