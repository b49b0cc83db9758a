"""What the trial was for, in a sentence or two."""

from cbcore.studies.comparison import Comparison
from cbcore.studies.comparison.conclusion import best_and_worst
from cbcore.studies.dose_response import DoseResponse


def answer_of(study: object) -> list[str]:
    """Empty if the study has none, and then the overall proportion leads."""
    if isinstance(study, DoseResponse) and not all(curve.reason for curve in study.curves):
        return study.sentences[:1]
    return _of_groups(study) if isinstance(study, Comparison) and study.pairs else []


def _of_groups(comparison: Comparison) -> list[str]:
    design = comparison.plots.design
    ends = best_and_worst(comparison.outcome, comparison.plots.measure, design)
    if ends is None:
        return comparison.sentences[:1]
    sentences = [ends]
    if comparison.outcome.sites_disagree(1 - comparison.level):
        sentences.append(f"The differences change from {design.site_noun} to {design.site_noun}.")
    return sentences
