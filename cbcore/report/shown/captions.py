"""How to read a chart or table, worded once for the pages and the report."""

from math import isnan

from cbcore.charts.comparison import MOST_GROUPS, has_lines
from cbcore.charts.curves import MOST_CURVES
from cbcore.inference.each_unit import MOST_DRAWN
from cbcore.inference.fitted import Fitted
from cbcore.inference.verdict import ALPHA, Kind, better_model
from cbcore.report.shown.anova_sheets import against_letters, is_arcsine, letters_test, small_and_capitals
from cbcore.studies.comparison.factorial import tested_factors
from cbcore.studies.comparison.outcome import Compared
from cbcore.text import Words, percent, quoted, share_within, span

ANSWER_STANDS = "The groups' means and their comparison do not rest on the correlated binomial."
NO_COLUMNS = (
    "CB was fitted within the rows but not the columns, so differences between columns count as variation here."
)
DO_NOT_QUOTE = "Do not quote it here."
EM = "EM is expectation-maximisation."
COUNTS = "Bars are the data. The lines are what each model expects; CB is the correlated binomial."
ROOTOGRAM = (
    "Each bar hangs from CB's curve. If CB fits, the bars end near the zero line; a bar that passes it is a count "
    "seen more often than CB expects."
)
MODELS = "Lower AIC is better, and a gap under 2 means little. The Akaike weight shares the support between the models."
SURFACE = "Stronger colour is more likely. Every (p, ρ) inside the joint 95% region is compatible with the data."
EXTREMES = (
    "Only an empty or a full unit can have acted as one. τ is the chance that it did if CB holds, and so if no unit "
    "varies smoothly."
)
BOTH_CAUSES = (
    "Here the units that do not act as one may vary smoothly, as in the beta-binomial. It is CB where θ is 0, and the "
    "beta-binomial where ρ is 0."
)
LETTERS = "Means that share a letter do not clearly differ. That does not show that they are the same."
COMBINATIONS = "These letters compare every combination with every other, whatever the factors do."
SITES = "Each site is analysed by itself, so its letters hold only within it."
INTERVALS = "The intervals for CB's parameters come from the profile likelihood, and assume that CB holds."
POSTERIOR = "The shaded part is the credible interval. Like p and ρ themselves, it assumes that CB holds."
GROUP_FITS = "These intervals assume that CB holds in each group. Quote the proportions, whose intervals do not."
POOLED = "This fit takes no account of the design, so differences between groups or blocks pass for clustering in it."
DOSE = "A dotted line marks the ED50, a dashed one any ceiling, and a band the curve's interval."
DOSE_CURVES = (
    "An effective dose affects that share of those which the control leaves unaffected. The slope is in log-odds, or "
    "probits, for each natural log of dose, or each unit of it on a linear scale. Dispersion is how many times the "
    "binomial variance the intervals allow for. A departure from shape draws a warning if its P is small for the "
    "number of curves tested."
)
PROGRESS = "Thin lines are the replicates. Thick lines are the groups' means, with their intervals at each date."
FIGURES = {
    "area": "The area under each curve from the first date to the last, which grows with both speed and amount.",
    "mean_time": "The average date on which each was first counted. Lower is faster.",
    "half_time": "When a replicate reached half of its final count, interpolated between dates. Lower is faster.",
    "speed_index": "Maguire's index: each new count divided by its time, added up. Higher is faster.",
}


def counts(analysis: Fitted) -> str:
    return f"{COUNTS} With ρ = 0 the two models are one, and so are their lines." if analysis.rho == 0 else COUNTS


def models(analysis: Fitted) -> str:
    is_open = analysis.verdict.kind is Kind.INCONCLUSIVE and better_model(analysis) is None
    return f"These data do not tell the models apart. {MODELS}" if is_open else MODELS


def rivals(analysis: Fitted) -> str:
    said = f"CB is the correlated binomial. In the beta-binomial, each {analysis.words.unit} has a chance of its own."
    even = " The multiplicative binomial can also make counts more even than chance (θ above 1), as competition does."
    return said + (even if "multiplicative" in analysis.models else "")


def extremes(analysis: Fitted, most: int) -> str:
    if not analysis.extreme_units:
        return analysis.fit.note or "No unit is empty or full."
    return EXTREMES + (f" The likeliest {most} are listed." if len(analysis.extreme_units) > most else "")


def p_name(analysis: Fitted) -> str:
    return "Chance, p" if analysis.words.trial == Words.trial else f"Chance for one {analysis.words.trial}, p"


def p_meaning(analysis: Fitted) -> str:
    """Why CB's p is not the overall proportion, where the two visibly differ."""
    overall = percent(analysis.proportion.estimate)
    if analysis.verdict.warns:
        return f"From CB. {DO_NOT_QUOTE}"
    if analysis.within or percent(analysis.fit.p) == overall:
        return "From the correlated binomial (CB)."
    return f"Not {overall}: all-or-nothing {analysis.words.units} count only once."


def rho_meaning(analysis: Fitted) -> str:
    """What CB's rho may be taken for, given the verdict."""
    units, verdict = analysis.words.units, analysis.verdict
    if analysis.pooling and verdict.kind not in (Kind.INCONCLUSIVE, Kind.TOO_EVEN) and not isnan(analysis.rho):
        return f"It takes in the differences between the groups. {DO_NOT_QUOTE}"
    is_unconfirmed = verdict.kind is Kind.CB_FITS and not analysis.some_act_as_one
    if (verdict.warns and analysis.rho > 0) or is_unconfirmed:
        model = analysis.all_or_nothing
        if not isnan(model.rho):
            share = f"{share_within(model.rho, model.rho_interval)} ({span(model.rho_interval)})"
            return f"Allowing for smooth variation between {units} too, it is {share}."
    if analysis.rho == 0:
        return f"No more {units} are empty or full than chance gives."
    if analysis.rho == 1:
        return f"Every {analysis.words.unit} is empty or full."
    if analysis.fit.note:
        return analysis.words.put_into(analysis.fit.note)
    return f"The share of {units} that act as one. {DO_NOT_QUOTE if verdict.warns else ''}".rstrip()


def tests(analysis: Fitted) -> str | None:
    """For a warning that the table's last row does not bear out."""
    if analysis.verdict.warns and analysis.goodness_of_fit.p_value >= ALPHA:
        return "The last test is a blunt one. The warning rests on the other tests, and on how the other models fit."
    return None


def design_effect(analysis: Fitted) -> str:
    meaning = f"The design effect is how many {analysis.words.trials} are worth one independent {analysis.words.trial}."
    if analysis.within or analysis.pooling:
        return f"{meaning} Here it takes in the differences between groups and blocks, so do not plan a trial with it."
    return meaning


def each_unit(units: int) -> str:
    some = " Of so many, only some are drawn, with those that are furthest out." if units > MOST_DRAWN else ""
    return f"The usual range allows for any smooth variation that was found. Each point shows its labels.{some}"


def held(group: str | None) -> str | None:
    if group is None:
        return None
    return f"The p is that of {quoted(group)}. The other groups, and any blocks, are held at their estimates."


def letters(compared: Compared) -> str | None:
    outcome = compared.outcome
    if not outcome.groups.pairs:
        return None
    found = [f"{letters_test(compared)} {LETTERS}"]
    if not has_lines(compared):
        return found[0]
    found.append(grid_letters(compared))
    if any(term.on_odds for term in outcome.terms):
        found.append("Interactions are judged on the odds, so lines that converge near 0% or 100% need not mean one.")
    return " ".join(found)


def grid_letters(compared: Compared) -> str:
    """How to read the letters where a factorial's combinations are drawn."""
    design = compared.plots.design
    if len(tested_factors(design)) > 2:
        return "The letters drawn compare every combination; those in tables hold only within their own set."
    if any(family.within for family in compared.outcome.families):
        return small_and_capitals(design)
    return "The letters in brackets are those of each factor's means."


def pairs(compared: Compared) -> str:
    if compared.outcome.method == "scott-knott":
        return "Scott-Knott sorts the means into clusters, so a pair has no P value or interval of its own."
    each = "Each P value and interval is for its own pair, which differs only if the F test of its set is clear too."
    said = each if compared.outcome.method == "lsd" else "The intervals hold for all the pairs of one set at once."
    return said + (" On the arcsine scale a difference has no interval in points." if is_arcsine(compared) else "")


def drawn(compared: Compared) -> str | None:
    if len(compared.outcome.groups.means) <= MOST_GROUPS:
        return None
    return f"The chart has the {MOST_GROUPS // 2} highest and the {MOST_GROUPS // 2} lowest."


def progress(groups: int) -> str:
    return PROGRESS + _some_curves(groups)


def dose(curves: int) -> str:
    return DOSE + _some_curves(curves)


def _some_curves(curves: int) -> str:
    return f" Of the {curves} curves, {MOST_CURVES} are drawn, from lowest to highest." if curves > MOST_CURVES else ""


def control(compared: Compared) -> str:
    outcome, found = compared.outcome, ["By Dunnett's test, whose risk and intervals cover all the treatments at once."]
    found += filter(None, [against_letters(compared)])
    if outcome.good:
        bad = "failures" if outcome.good == "higher" else "affected proportion"
        found.append(
            f"Abbott's efficacy is the share of the control's {bad} that a treatment removes; its interval is for "
            "that treatment alone."
        )
    if outcome.good and compared.plots.design.good is None:
        found.append("It holds only if higher is better, so none is shown for a treatment that is lower.")
    return " ".join(found)
