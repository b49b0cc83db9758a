"""What the trial was for, in a sentence or two."""

from cbcore import text
from cbcore.inference.verdict import Verdict
from cbcore.studies.comparison import Comparison
from cbcore.studies.dose_response import DoseResponse

# Means this close need a decimal to tell them apart.
_CLOSE = 0.05


def answer_of(study: object) -> list[str]:
    """Empty if the study has none, and then the overall proportion leads."""
    if isinstance(study, DoseResponse) and not all(curve.reason for curve in study.curves):
        return study.sentences[:1]
    return _best_and_worst(study) if isinstance(study, Comparison) and study.pairs else []


def with_answer(verdict: Verdict, answer: list[str]) -> list[str]:
    """The verdict opens with the overall proportion, which an answer replaces."""
    return [*answer, *verdict.sentences[1:]] if answer else list(verdict.sentences)


def _best_and_worst(comparison: Comparison) -> list[str]:
    design, groups = comparison.plots.design, comparison.groups
    low, high = comparison.outcome.groups.ends
    if round(high.mean - low.mean, 9) == 0:
        return comparison.sentences[:1]
    places = 1 if high.mean - low.mean < _CLOSE else 0
    outcome = "" if design.words.outcome == text.Words().outcome else f" {design.words.outcome}"
    ends = (
        f"{text.quoted(high.name)} came out highest ({text.percent(high.mean, places)}{outcome}) "
        f"and {text.quoted(low.name)} lowest ({text.percent(low.mean, places)})"
    )
    if len(groups) > 2:
        ends = f"Of {text.counted(len(groups), design.group_noun)}, {ends}"
    names = high.name, low.name
    is_clear = any(pair.differs for pair in comparison.pairs if pair.first in names and pair.second in names)
    finding = "a clear difference" if is_clear else "but that gap is not a clear difference"
    sentences = [f"{ends}, {finding}."]
    if comparison.outcome.sites_disagree(1 - comparison.level):
        sentences.append(f"The differences change from {design.site_noun} to {design.site_noun}.")
    return sentences
