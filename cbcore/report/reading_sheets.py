"""Tables that show how a file was read."""

from collections.abc import Iterator

import numpy as np

from cbcore import text
from cbcore.design.factor import first_rows
from cbcore.intake.dataset import Dataset
from cbcore.intake.table import unique_name
from cbcore.report.analysis_sheets import left_out
from cbcore.report.parts import Note, Part, Text, joined
from cbcore.report.sheet import Cell, Sheet

# Each role's name and meaning, in the order in which they are offered.
ROLE_WORDS = {
    "unused": ("Not used", "Plays no part. It is carried along in the table as read."),
    "count": ("Count", "How many germinated, died or were diseased."),
    "trials": ("Out of (n)", "How many were sown or examined."),
    "treatment": ("Treatment", "Something that you set out to compare. Several make a factorial."),
    "block": ("Block", "A part of the field, a bench or a batch that holds each treatment."),
    "plot": ("Plot", "What a treatment was applied to. Its rows are subsamples, and together one replicate."),
    "date": ("Date scored", "The same units were counted again on each."),
    "label": ("Label only", "Names a dish or a plot, or tells which rows are the same unit."),
    "dose": ("Dose", "A treatment that is an amount, for a curve and its ED50."),
    "main_plot": ("On main plots", "A treatment that went on whole strips, which were split for the others."),
    "site": ("Site or year", "Where or when the trial was repeated. Blocks lie within it."),
    "compared_site": ("Site compared", "A site or year with its own blocks, which is compared as a treatment is."),
    "replicate": ("Rep of blocks", "A replicate that is divided into blocks, as in a lattice."),
    "failures": ("The rest", "Those that did not. With the count, they make up n."),
    "added_count": ("Add to count", "Such as a further severity class."),
    "added_failures": ("Add to rest", "A further outcome that belongs in n, such as hard seeds."),
    "frequency": ("Frequency", "How many plants or units the row stands for."),
    "unit": ("Sum rows by", "With a row a plant: the pot or dish that it was in."),
    "date_count": ("Dated count", "One of several columns of counts, each headed by its date."),
    "stacked_count": (
        "Stacked count",
        "One of several columns of counts, each headed by a treatment, a replicate, or both.",
    ),
    "stacked_trials": ("Stacked n", "With several columns of counts, the n of each, in the same order."),
    "stacked_failures": ("Stacked rest", "With several columns of counts, the rest of each, in the same order."),
    "split": ("Code to split", "Such as T1_C2. Each part becomes a column."),
}
_MOST_GROUPS, _MOST_BLOCKS = 12, 12


def reading(dataset: Dataset, credit: str | None) -> Iterator[Part]:
    counted = dataset.words.tally(dataset.sample.successes, dataset.sample.trials)
    yield Text(joined(f"{counted}; {dataset.roles.describe()}.", credit and f"Source: {credit}."))
    yield columns(dataset)
    yield from map(Note, [*dataset.reading_notes(), joined(dataset.unused_note)])
    yield left_out(dataset) if dataset.left_out else Text("No rows were left out.")


def roles() -> Sheet:
    return Sheet("What the roles mean", ("Role", "Meaning"), list(ROLE_WORDS.values()))


def columns(dataset: Dataset) -> Sheet:
    rows: list[tuple[Cell, ...]] = [
        (column.name, ROLE_WORDS[column.role][0], "Guessed" if column.guessed else "Given")
        for column in dataset.columns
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
