"""What the trial was for, in a sentence or two. Where there is no answer, the overall proportion leads."""

from cbcore.studies.comparison.conclusion import best_and_worst
from cbcore.studies.comparison.outcome import Compared
from cbcore.studies.dose_response import DoseResponse
from cbcore.text import counted


def of_doses(result: DoseResponse) -> list[str]:
    return [] if all(curve.reason for curve in result.curves) else result.sentences[:1]


def of_groups(compared: Compared) -> list[str]:
    outcome, plots, design = compared.outcome, compared.plots, compared.plots.design
    if not outcome.groups.pairs:
        return []
    ends, means = best_and_worst(outcome, plots.measure, design), outcome.groups.means
    if ends is None:
        return [f"The {counted(len(means), design.group_noun)} all came out at {plots.measure.show_mean(means[0])}."]
    sentences = [next(one for one in compared.sentences if one.casefold().endswith(ends.casefold()))]
    if outcome.sites_disagree(1 - plots.level):
        sentences.append(f"The differences change from {design.site_noun} to {design.site_noun}.")
    return sentences
