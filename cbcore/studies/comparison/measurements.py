"""Comparisons of what is not a count: a measurement such as yield, or a figure worked out from a plot's counts."""

from dataclasses import dataclass, replace
from math import inf
from typing import Any

import numpy as np

from cbcore import text
from cbcore.design.design import Design
from cbcore.design.factor import first_rows
from cbcore.model.arrays import Floats
from cbcore.studies.comparison.anova_table import anova_table
from cbcore.studies.comparison.classical import CLASSICAL
from cbcore.studies.comparison.conclusion import in_words
from cbcore.studies.comparison.groups import check_groups, design_notes, letter_notes
from cbcore.studies.comparison.outcome import Measure, Outcome, Plots, compare_plots, own_means


@dataclass(frozen=True, eq=False)
class FigureComparison:
    plots: Plots
    outcome: Outcome
    sentences: list[str]
    notes: list[str]
    leading: int = 1  # how many of the sentences are its answer

    @property
    def answer(self) -> list[str]:
        return self.sentences[: self.leading]

    def to_dict(self, pairs: bool = True) -> dict[str, Any]:
        words: dict[str, Any] = {
            "measure": self.plots.measure.name,
            "conclusion": " ".join(self.sentences),
            "notes": self.notes,
        }
        words |= {"level": self.plots.level}
        return self.outcome.to_dict(pairs) | anova_table(self.plots, self.outcome).to_dict() | words


def measured_plots(name: str, amounts: Floats, design: Design, level: float, pairs: str | None = None) -> Plots:
    """With subsamples averaged, for the classical analysis: by Tukey's test, unless another is named."""
    if (plot := design.plot) is not None:
        amounts = np.bincount(plot, amounts) / np.bincount(plot)
        design = replace(design.take(first_rows(plot)), words=design.plot_words)
    measure = Measure(name, is_share=False, least=-inf)
    return Plots(
        amounts, design, measure, level, pairs=str(pairs) if pairs in CLASSICAL else "tukey", is_classical=True
    )


def compare_measurement(
    name: str, amounts: Floats, design: Design, level: float, pairs: str | None
) -> FigureComparison:
    check_groups(design)
    plots = measured_plots(name, amounts, design, level, pairs)
    outcome = compare_plots(plots, own_means(plots))
    answer, sentences = in_words(outcome, plots)
    notes = design_notes(plots.design) + letter_notes(outcome, plots)
    if design.plot is not None:
        words = plots.design.words
        notes.insert(0, f"Subsamples were averaged, which leaves {text.counted(plots.design.size, words.plot)}.")
    return FigureComparison(plots, outcome, sentences, notes, len(answer))
