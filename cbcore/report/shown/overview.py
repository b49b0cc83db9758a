"""What leads when there are several responses: a line for each, their cautions, and one table."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from cbcore import text
from cbcore.inference.proportion import overall_proportion
from cbcore.intake.dataset import Dataset
from cbcore.report.shown import captions
from cbcore.report.shown.parts import Caption, Finding, Note, Part
from cbcore.report.shown.results_table import results_table
from cbcore.report.shown.subjects import other_date
from cbcore.studies.comparison.measurements import FigureComparison, measured_plots
from cbcore.studies.comparison.outcome import Compared, Family, Mean, Outcome, Plots, own_means


@dataclass(frozen=True)
class Summary:
    """Of one response."""

    line: str
    compared: Compared
    warnings: Sequence[str]
    notes: Sequence[str]


def every_response(responses: Mapping[str, Summary]) -> Iterator[Part]:
    designs = [one.compared.plots.design for one in responses.values()]
    names = [name + other_date(design, designs[0]) for name, design in zip(responses, designs, strict=True)]
    yield Finding([one.line for one in responses.values()], about=names)
    for name, one in responses.items():
        if one.warnings:
            yield Finding([" ".join(one.warnings)], warns=True, leads=False, about=[name])
    about = defaultdict(list)
    for name, one in responses.items():
        for note in one.notes:
            about[note].append(name)
    yield from (Note(note if len(of) == len(responses) else f"{text.listed(of)}: {note}") for note, of in about.items())
    table = results_table({name: one.compared for name, one in responses.items()})
    yield table
    if table.has_letters:
        yield Caption(captions.LETTERS)


def overall(dataset: Dataset, level: float) -> FigureComparison:
    """The one mean of a response whose groups are not compared."""
    if dataset.amounts is None:
        whole = dataset.trial.plots
        plots, share = Plots.of_counts(whole, level, None, None), overall_proportion(whole.rows(), level)
        mean, span = Mean("All", share.estimate, share.interval), text.percent_span(share.interval)
    else:
        plots = measured_plots(str(dataset.roles.count), dataset.amounts, dataset.design, level)
        (mean,) = own_means(plots.pooled())
        span = " to ".join(text.number(end, plots.measure.places(mean)) for end in mean.interval)
    within = "" if text.NOT_AVAILABLE in span else f" ({text.level(level)} interval {span})"
    outcome = Outcome(Family("", "", [mean]), reason="There is one group.")
    return FigureComparison(plots.pooled(), outcome, [f"The mean is {plots.measure.show_mean(mean)}{within}."], [])
