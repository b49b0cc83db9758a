"""A methods paragraph for a paper, naming only what was done."""

from math import isnan

from cbcore import text
from cbcore.design.design import Design
from cbcore.inference.fitted import Fitted
from cbcore.inference.rivals import NAMES
from cbcore.studies.comparison.outcome import Compared
from cbcore.studies.dose_response import DoseResponse
from cbcore.studies.progress import FIGURES, Progress
from cbcore.version import __version__


def model_methods(analysis: Fitted, design: Design) -> list[str]:
    level = text.level(analysis.level)
    rivals = [
        NAMES[key] for key, model in analysis.models.items() if key != "correlated_binomial" and not model.left_out
    ]
    sentences = [
        f"The counts ({design.description}) were analysed with cbcore {__version__}.",
        "Luceño's (1995) correlated binomial was fitted by maximum likelihood, using an accelerated form of the EM "
        f"algorithm of Bennett and Wang, with {level} profile-likelihood intervals.",
    ]
    if analysis.within:
        sentences.append(
            f"The log-odds of p had a fixed effect for each of the {analysis.within}, and all units shared one ρ; "
            "the tests and rival models that follow had the same effects. The upper limit for ρ was widened to "
            "allow for estimating them."
        )
    if analysis.sample.units > 1:
        sentences.append(
            f"The overall proportion was given the wider of two {level} Wilson intervals: the binomial one, and one "
            f"with a t quantile and an effective sample size from the variance between {design.plot_words.units}. "
            "Outliers were sought, and not removed, by Bonferroni's test of studentized deletion residuals on "
            "Anscombe's arcsine scale."
        )
    if analysis.goodness_of_fit.replications:
        sentences += [
            "Clustering was assessed by a likelihood-ratio test of ρ = 0, referred to an equal mixture of zero and "
            "chi-square on one degree of freedom, and by a two-sided test of Pearson's dispersion statistic against "
            f"{analysis.dispersion.replications:,} simulated binomial samples.",
            f"Goodness of fit was tested by a parametric bootstrap of the deviance with refitting "
            f"({analysis.goodness_of_fit.replications:,} replications, seed {analysis.seed}).",
            f"The model was compared with the {text.listed(rivals)} by AIC.",
        ]
    if not isnan(analysis.all_or_nothing.theta):
        sentences.append(
            "All-or-nothing units were told from smooth variation by letting the other units be beta-binomial, with a "
            "likelihood-ratio test of ρ = 0 in that model, adjusted for the effects estimated."
        )
    return sentences


def progress_methods(progress: Progress) -> list[str]:
    names = text.listed(FIGURES[key] for key in progress.figures)
    sentence = (
        f"Dates were not treated as replicates: a replicate's {names} were worked out from its own counts, and "
        "compared by analysis of variance on the same design, with pairs by the studentized range. Times were "
        "analysed as logs, so their means are geometric, and "
        "weighted by the number counted where that differed between groups."
    )
    return [sentence] if names else []


def dose_methods(result: DoseResponse) -> list[str]:
    curves, level = result.curves, text.level(result.level)
    variances = {
        "replicates": "the variance scaled by Pearson's dispersion",
        "runs": "the wider of the variation between replicates and that between runs",
        "binomial": "the binomial variance where one unit a dose showed no lack of fit",
        "departure": "a heterogeneity factor where one unit a dose showed lack of fit",
    }
    used = [words for key, words in variances.items() if any(curve.variance == key for curve in curves)]
    ceiling = " and a ceiling where the data allowed one" if any(curve.has_ceiling for curve in curves) else ""
    dose = "the dose" if curves[0].data.scale.step else "the log dose"
    sentences = [
        f"{'Probit' if curves[0].link == 'probit' else 'Logistic'} curves in {dose} were fitted by "
        f"binomial maximum likelihood, with a natural response where the data showed one{ceiling}."
    ]
    if used:
        sentences.append(f"Effective doses were given {level} Fieller intervals, with {text.listed(used)}.")
    if any(curve.data.block is not None for curve in curves):
        sentences.append("Field blocks that held every dose were taken out of the dispersion as fixed effects.")
    if any(curve.ed50_between for curve in curves):
        sentences.append("Where no curve placed it, the ED50 was bracketed by the doses clearly under and over 50%.")
    return [*sentences, f"Trend was tested by regression on {dose}."]


def comparison_methods(compared: Compared) -> list[str]:
    outcome, plots = compared.outcome, compared.plots
    design, level = plots.design, text.level(1 - plots.level)
    if outcome.reason:
        return []
    if outcome.method == "exact":
        return [
            "No replicate differed from the others of its group, so groups were compared by an exact permutation test."
        ]
    blocks = ", with blocks as fixed effects" if design.block.any() else ""
    blocks += " within sites or years" if design.site and design.blocks else ""
    squares = " (type II sums of squares)" if len(outcome.terms) > 1 else ""
    sentences = [
        f"Any subsamples were added up, and each {design.words.plot}'s {plots.measure.name} was analysed, "
        f"{'untransformed' if plots.log_offset is None else 'as its log'}, by analysis of variance{blocks}{squares}."
    ]
    if plots.measure.is_share and plots.has_no_residual:
        sentences.append("The replicates left no residual variation, so the binomial variance stood in for it.")
    if design.whole_plot is not None:
        sentences.append(
            f"The trial was a split-plot, with {text.listed(design.main_factors)} tested against the variation between "
            "main plots and the other terms against that within them; comparisons that span both used Satterthwaite's "
            "degrees of freedom."
        )
    if plots.precision is not None:
        sentences.append("Each replicate was weighted by the number that its time rests on.")
    if any(term.on_odds for term in outcome.terms):
        sentences.append(
            "Interactions were tested on the log-odds, by Rao's score statistic over Pearson's dispersion, "
            "referred to F."
        )
    if outcome.method == "scaled":
        sentences.append(
            "Means were estimated by quasi-binomial logistic regression with Williams's weights, which the F tests "
            "shared, and given Wilson intervals on the trial's dispersion. Each pair's quasi-likelihood-ratio "
            f"statistic was referred to the studentized range at a family-wise level of {level}. As cbcore's own "
            "safeguards, a pair also had to be clear by the binomial variance with a normal quantile, and by the "
            "variance v / n + s v², with v = p (1 − p), of replicates that vary alike in log-odds."
        )
    else:
        sentences.append(f"Means were compared by Tukey–Kramer tests at a family-wise level of {level}.")
    if outcome.unadjusted:
        sentences.append("Where a mean over all the blocks could not be estimated, the plain proportion was used.")
    if outcome.families:
        sentences.append(
            "Each factor was compared within the levels of any that it interacted with, sharing the error rate "
            "between them by Bonferroni's method, and over the rest."
        )
    if outcome.across_sites:
        scale = ", on the arcsine scale" if plots.measure.is_share else ""
        sentences.append(
            f"Letters took the {design.site_noun}s as fixed; treatments were also tested against their interaction "
            f"with them{scale}."
        )
    if outcome.versus_control:
        efficacy = ", and Abbott's efficacy was given a Fieller-type interval" if outcome.good else ""
        sentences.append(f"Treatments were compared with the control by Dunnett's method{efficacy}.")
    return sentences
