"""What the trial was for, in a sentence or two."""

from cbcore.studies.comparison import Comparison
from cbcore.studies.comparison.conclusion import best_and_worst
from cbcore.studies.dose_response import DoseResponse
from cbcore.studies.progress import FigureComparison
from cbcore.text import counted


def answer_of(study: object) -> list[str]:
    """Empty if the study has none, and then the overall proportion leads."""
    if isinstance(study, DoseResponse) and not all(curve.reason for curve in study.curves):
        return study.sentences[:1]
    return _of_groups(study) if isinstance(study, Comparison | FigureComparison) and study.outcome.groups.pairs else []


def _of_groups(comparison: Comparison | FigureComparison) -> list[str]:
    design = comparison.plots.design
    ends = best_and_worst(comparison.outcome, comparison.plots.measure, design)
    if ends is None:
        means = comparison.outcome.groups.means
        shared = comparison.plots.measure.show_mean(means[0])
        return [f"The {counted(len(means), design.group_noun)} all came out at {shared}."]
    sentences = [ends]
    if comparison.outcome.sites_disagree(1 - comparison.plots.level):
        sentences.append(f"The differences change from {design.site_noun} to {design.site_noun}.")
    return sentences
