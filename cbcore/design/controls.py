"""Find the control among a design's groups."""

import re
from collections.abc import Sequence

import numpy as np

from cbcore.design.factor import Factor, crossed, first_rows
from cbcore.model.arrays import Ints
from cbcore.text import folded, has_word, words_of

CONTROL_WORDS = "control controle ctrl untreated nontreated check testemunha testigo temoin kontrolle unbehandelt"
_WHOLE_LABELS = {"nil", "none", "ck", "utc", "non treated", "not treated"}
_UNTREATED = "untreated nontreated unbehandelt"
_PLAIN_WORDS = {*CONTROL_WORDS.split(), "non", "not", "treated", "nil", "water", "blank", "absolute", "absoluta"}


def is_control_label(label: str) -> bool:
    words = re.findall(r"[^\W\d_]+", folded(label[:80]))
    # A positive control is a standard treatment, and not the untreated one.
    is_standard = any(word.startswith(("pos", "standard")) for word in words)
    return " ".join(words) in _WHOLE_LABELS or (not is_standard and not set(CONTROL_WORDS.split()).isdisjoint(words))


def is_qualified_control(label: str) -> bool:
    """As 'Chemical control' and 'Negative control' are, either of which may have been treated or left uninfected."""
    words = {word for word in words_of(label) if len(word) > 2}
    is_tagged = has_word(CONTROL_WORDS, " ".join(re.findall(r"\((\w+)\)", label)))  # as in "Alba (check)"
    is_plain = is_tagged or words <= _PLAIN_WORDS or has_word(_UNTREATED, label)
    return has_word(CONTROL_WORDS, label) and not is_plain


def possible_controls(treatments: Sequence[Factor]) -> list[tuple[Factor, str]]:
    return [
        (factor, level)
        for factor in treatments
        if len(factor) > 1
        for level in factor.levels[:1000]
        if is_control_label(level) or is_qualified_control(level)
    ]


def guess_control(treatments: Sequence[Factor]) -> str | None:
    """Several labels will do if they mark the same rows, as a product 'untreated' and its timing 'none' do."""
    marked = [
        (level, factor.codes == factor.levels.index(level))
        for factor, level in possible_controls(treatments)
        if not is_qualified_control(level)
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
