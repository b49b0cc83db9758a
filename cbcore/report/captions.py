"""How to read a chart or table, worded once for the pages and the report."""

from cbcore.studies.outcome import Compared
from cbcore.text import quoted

COUNTS = "Bars are the data. The lines are what each fitted model expects."
ROOTOGRAM = (
    "Each bar hangs from CB's curve. If CB fits, the bars end near the zero line; a bar that passes it is a count "
    "seen more often than CB expects."
)
MODELS = "Lower AIC is better, and a gap under 2 means little. The Akaike weight shares the support between the models."
SURFACE = "Stronger colour is more likely. Every (p, ρ) inside the joint 95% region is compatible with the data."
EXTREMES = "Only an empty or a full unit can have acted as one. τ is the chance that it did, if CB holds."
POSTERIOR = "The shaded part is the credible interval. Like p and ρ themselves, it assumes that CB holds."
GROUP_FITS = "These intervals assume that CB holds in each group. Quote the proportions, whose intervals do not."
DOSE = "Each point is a plot. A dotted line marks the ED50, and a band the curve's interval."
DOSE_CURVES = (
    "An effective dose affects that share of those which the control leaves unaffected. The slope is in log-odds for "
    "each natural log of dose. Dispersion is the variance over the binomial's, and the intervals allow for it."
)
PROGRESS = "Thin lines are the plots. Thick lines are the groups' means, with their intervals at each date."
FIGURES = {
    "area": "The area under each plot's curve from the first date to the last, which grows with both speed and amount.",
    "mean_time": "The average date on which a plot's successes were first counted.",
    "half_time": "When a plot reached half of its own final count, by a straight line between dates.",
}


def held(group: str | None) -> str | None:
    if group is None:
        return None
    return f"The p is that of {quoted(group)}. The other groups, and any blocks, are held at their estimates."


def letters(compared: Compared) -> str | None:
    outcome = compared.outcome
    if not outcome.groups.pairs:
        return None
    if not outcome.families:
        return "Groups that share a letter do not clearly differ."
    within = any(family.within for family in outcome.families)
    scale = (
        " Interactions are judged on the odds, so lines that converge near 0% or 100% need not mean one."
        if compared.plots.scaled
        else ""
    )
    return (
        f"Levels that share a letter do not clearly differ{'; letters hold only within their own set' * within}.{scale}"
    )


def control(compared: Compared) -> str:
    together = "The differences' intervals hold for all the treatments at once."
    if compared.outcome.good is None:
        return together
    bad = "failures" if compared.outcome.good == "higher" else "affected proportion"
    return f"{together} Abbott's efficacy is the share of the control's {bad} that a treatment removes."
