"""Tables that show how a file was read."""

from collections.abc import Collection, Iterator

import numpy as np

from cbcore import text
from cbcore.design.factor import first_rows
from cbcore.intake.dataset import Dataset
from cbcore.intake.doubts.doubt import Doubt
from cbcore.intake.table import unique_name
from cbcore.report.shown.analysis_sheets import left_out
from cbcore.report.shown.parts import Note, Part, Text, joined
from cbcore.report.shown.sheet import Cell, Sheet
from cbcore.spec.roles import MENU, ROLE

_MOST_GROUPS, _MOST_BLOCKS = 12, 12


def reading(dataset: Dataset, credit: str | None, accepted: Collection[Doubt]) -> Iterator[Part]:
    counted = dataset.words.tally(dataset.sample.successes, dataset.sample.trials)
    yield Text(joined(f"{counted}; {dataset.roles.describe()}.", credit and f"Source: {credit}."))
    yield columns(dataset)
    yield from map(Note, [*dataset.reading_notes(), joined(dataset.unused_note)])
    yield from (Note(f"A doubt that the owner saw and accepted: {doubt}") for doubt in accepted)
    yield left_out(dataset) if dataset.left_out else Text("No rows were left out.")


def roles() -> Sheet:
    return Sheet("What the roles mean", ("Role", "Meaning"), [(role.label, role.meaning) for role in MENU])


def columns(dataset: Dataset) -> Sheet:
    rows: list[tuple[Cell, ...]] = [
        (column.name, ROLE[column.role].label, "Guessed" if column.guessed else "Given") for column in dataset.columns
    ]
    return Sheet("What each column was taken for", ("Column", "Role", "Guessed or given"), rows)


def layout(dataset: Dataset) -> Sheet:
    """The plots of each group in each block, where a design that was misread shows gaps, or ones and nothing else."""
    trial = dataset.trial
    design, words = trial.design, dataset.words
    group, ground = design.group, design.ground
    plot = np.arange(design.size) if design.plot is None else design.plot
    # A row of a frequency table is that many plots, unless they are subsamples.
    plots = design.w if design.plot is None else np.isin(np.arange(design.size), first_rows(plot)).astype(float)
    blocks = min(len(ground), _MOST_BLOCKS) if len(ground) > 1 else 0
    more_blocks = ["…"] if len(ground) > _MOST_BLOCKS else []

    rows: list[tuple[Cell, ...]] = []
    for code, name in enumerate(group.levels[:_MOST_GROUPS]):
        own = group.codes == code
        in_blocks = np.bincount(ground.codes[own], plots[own], len(ground))
        y, n = (int(design.w[own] @ values[own]) for values in (trial.y, trial.n))
        cells = [f"{count:,.0f}" if count else "·" for count in in_blocks[:blocks]]
        units = [] if design.plot is None else [f"{design.w[own].sum():,.0f}"]
        rows.append((name or "All", *cells, *more_blocks, f"{in_blocks.sum():,.0f}", *units, f"{y:,} of {n:,}"))
    if (rest := len(group) - _MOST_GROUPS) > 0:
        rows.append((f"and {rest:,} more", *[""] * (len(rows[0]) - 1)))

    replicates = design.plot_words.units
    headings = [
        group.name or "Treatment",
        *(f"{ground.name} {level}" if level.isdecimal() else level for level in ground.levels[:blocks]),
    ]
    headings += [*more_blocks, f"All {replicates}" if blocks else replicates.capitalize()]
    headings += [*([] if design.plot is None else [words.units.capitalize()]), "Counted"]
    unique: list[str] = []
    for heading in headings:
        unique.append(unique_name(heading, unique))
    by = text.listed(filter(None, (*design.factors, ground.name if blocks else None)))
    return Sheet(f"{replicates.capitalize()} by {by}" if by else replicates.capitalize(), tuple(unique), rows)
