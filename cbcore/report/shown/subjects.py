"""Phrases by which a caption stands alone: what was counted, out of what, and in which trial."""

from collections.abc import Sequence

from cbcore import text
from cbcore.design.design import Design
from cbcore.intake.dataset import Dataset
from cbcore.intake.meaning.column_names import kind_of


def subject(dataset: Dataset) -> str:
    roles, words = dataset.roles, dataset.words
    if dataset.amounts is not None:
        return roles.count_name
    has_heading = dataset.table.has_header and len(dataset.table.columns) > 1 and not roles.wide
    if words.outcome and words.trial != text.Words.trial:
        counted = f"{words.trials} that {words.outcome}"
    else:
        counted = text.quoted(roles.count_name) if has_heading or kind_of(roles.count_name) else "the count"
    sizes = {int(dataset.n.min()), int(dataset.n.max())}
    if len(sizes) == 1:
        whole = words.of_trials(f"{sizes.pop():,}")
    else:
        whole = text.quoted(roles.trials) if roles.trials else f"{min(sizes):,} to {max(sizes):,}"
    return f"{counted} (out of {whole} in each {words.unit})"


def subjects(datasets: Sequence[Dataset]) -> str:
    """Any that is of another date than the first says so."""
    first = datasets[0].design
    return text.listed((subject(one) + other_date(one.design, first) for one in datasets), len(datasets))


def other_date(design: Design, leading: Design) -> str:
    return f" ({design.date_phrase})" if design.date and design.date != leading.date else ""


def trial(dataset: Dataset) -> str:
    return f"Design: {dataset.design.description}."
