"""Paragraphs of methods for a paper, naming only what was done."""

from collections.abc import Mapping
from itertools import accumulate
from math import isnan

from cbcore import text
from cbcore.design.design import Design
from cbcore.inference.fitted import Fitted
from cbcore.inference.rivals import NAMES
from cbcore.report.shown.anova_sheets import TESTS, is_arcsine
from cbcore.studies.comparison.classical import DEFAULT, method_of
from cbcore.studies.comparison.outcome import Compared
from cbcore.studies.dose_response import DoseResponse
from cbcore.studies.progress import FIGURES, Progress
from cbcore.version import __version__

MOST_WORDS = 150
_CBCORE = f"cbcore {__version__}"


def model_methods(analysis: Fitted, design: Design) -> list[str]:
    level = text.level(analysis.level)
    rivals = [
        NAMES[key] for key, model in analysis.models.items() if key != "correlated_binomial" and not model.left_out
    ]
    sentences = [
        f"Luceño's (1995) correlated binomial was fitted to the counts ({design.description}) in {_CBCORE} by maximum "
        f"likelihood, using an accelerated form of the EM algorithm of Bennett and Wang, with {level} "
        "profile-likelihood intervals.",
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
    method = method_of(progress.pairs, progress.transform)
    if method == DEFAULT:
        how = "Areas and speed indices were compared as proportions are, and times by Tukey's test, weighted by the "
        how += "number counted where that differed twofold between groups."
    else:
        how = f"They were compared by analysis of variance and {TESTS[method]}."
    own = f"Dates were not treated as replicates: a replicate's {names} were worked out from its own counts."
    return [own, how, "Times were analysed as logs, so their means are geometric."] if names else []


def dose_methods(result: DoseResponse) -> list[str]:
    curves, level = result.curves, text.level(result.level)
    variances = {
        "replicates": "the variance scaled by Pearson's dispersion",
        "runs": "the wider of the variation between replicates and that between runs",
        "binomial": "the binomial variance where one unit a dose showed no lack of fit",
        "departure": "a heterogeneity factor where one unit a dose showed lack of fit (P < 0.15)",
    }
    used = [words for key, words in variances.items() if any(curve.variance == key for curve in curves)]
    ceiling = " and a ceiling where the data allowed one" if any(curve.has_ceiling for curve in curves) else ""
    dose = "the dose" if curves[0].data.scale.step else "the log dose"
    sentences = [
        f"{'Probit' if curves[0].link == 'probit' else 'Logistic'} curves in {dose} were fitted in {_CBCORE} by "
        f"binomial maximum likelihood, with a natural response where the data showed one{ceiling}."
    ]
    if used:
        sentences.append(
            f"Effective doses were given {level} Fieller intervals (Finney 1971), with {text.listed(used)}."
        )
    if result.ratios:
        sentences.append("Ratios of effective doses did not assume equal slopes, which were compared by Wald's test.")
    if any(curve.data.block is not None for curve in curves):
        sentences.append("Field blocks that held every dose were taken out of the dispersion as fixed effects.")
    if any(curve.ed50_between for curve in curves):
        sentences.append("Where no curve placed it, the ED50 was bracketed by the doses clearly under and over 50%.")
    return [*sentences, f"Trend was tested by regression on {dose}."]


def comparison_methods(compared: Compared) -> list[str]:
    """The weightiest first."""
    outcome, plots = compared.outcome, compared.plots
    design = plots.design
    if outcome.reason:
        return []
    if outcome.method == "exact":
        return [
            f"No replicate differed from the others of its group, so groups were compared in {_CBCORE} by an exact "
            "permutation test."
        ]
    sentences = _default(compared) if outcome.method == DEFAULT else _classical(compared)
    if outcome.versus_control:
        efficacy = ", and efficacy was Abbott's (1925)" if outcome.good else ""
        sentences.append(f"Treatments were compared with the control by Dunnett's (1955) method{efficacy}.")
    if design.whole_plot is not None:
        sentences.append(
            f"In this split-plot, {text.listed(design.main_factors)} was tested against the main-plot error; "
            "comparisons that span both errors used Satterthwaite's degrees of freedom."
        )
    if outcome.families:
        shared = "" if plots.is_classical else ", with Bonferroni's correction"
        sentences.append(f"Each factor was compared within the levels of any that it interacted with{shared}.")
    if outcome.flat:
        sentences.append("Levels wholly at 0% or 100% were left out of the other factors' means and tests.")
    if plots.measure.is_share and plots.has_no_residual:
        sentences.append("The replicates left no residual variation, so the binomial variance stood in for it.")
    if outcome.unadjusted:
        sentences.append("Where lost plots left a mean unsteady or not estimable, the plain proportion was used.")
    if outcome.across_sites:
        scale = ", on the arcsine scale" if plots.measure.is_share else ""
        sentences.append(f"Treatments were also tested against their interaction with {design.site_noun}s{scale}.")
    return sentences


def response_methods(responses: Mapping[str, list[str]]) -> list[str]:
    """What each further response's own sentences add to those before, from the leading one's on."""
    (_, leading), *further = responses.items()
    said, added = " ".join(leading), []
    for name, sentences in further:
        if new := [sentence for sentence in sentences if sentence.removesuffix(".") not in said]:
            said += " ".join(new)
            added += [f"For {text.quoted(name)}, {new[0][0].lower()}{new[0][1:]}", *new[1:]]
    return [
        f"Each of the {len(responses)} responses was analysed by itself, with no allowance for their number.",
        *added,
    ]


def _fixed_effects(design: Design) -> str:
    blocks = [text.plural(design.block_noun)] * bool(design.blocks) + ["columns"] * (design.column is not None)
    effects = text.listed([text.plural(design.site_noun)] * bool(design.site) + blocks)
    return f", with {effects} as fixed effects" if design.block.any() else ""


def _analysed(compared: Compared) -> str:
    plots = compared.plots
    if is_arcsine(compared):
        return f"Each {plots.design.words.plot}'s proportion was transformed to arcsin √(y / n) and analysed"
    scale = "" if plots.log_offset is None else " as its log"
    return f"Each {plots.design.words.plot}'s {plots.measure.name} was analysed{scale}"


def _classical(compared: Compared) -> list[str]:
    plots, method = compared.plots, compared.outcome.method
    weighted = "weighted " if plots.precision is not None else ""
    source = " (Scott and Knott 1974)" if method == "scott-knott" else ""
    back = ", and are shown back-transformed" if is_arcsine(compared) or plots.log_offset is not None else ""
    return [
        f"{_analysed(compared)} in {_CBCORE} by {weighted}analysis of variance with type II sums of squares"
        f"{_fixed_effects(plots.design)} (Steel, Torrie and Dickey 1997).",
        f"Least-squares means were compared by {TESTS[method]}{source} at {text.level(1 - plots.level)}{back}.",
    ]


def _default(compared: Compared) -> list[str]:
    plots, terms = compared.plots, compared.outcome.terms
    interactions = ", and interactions by score tests on the log-odds" if any(term.on_odds for term in terms) else ""
    return [
        f"{_analysed(compared)} in {_CBCORE} by quasi-binomial logistic regression (McCullagh and Nelder 1989) with "
        f"Williams's (1982) weights{_fixed_effects(plots.design)}.",
        *(["Means were estimated by weighted least squares."] if plots.design.column is not None else []),
        f"Main effects were tested by weighted analysis of variance{interactions}.",
        "Each pair's quasi-likelihood-ratio statistic was referred to the studentized range at a family-wise "
        f"{text.level(1 - plots.level)}.",
        "As cbcore's own safeguards, a pair also had to exceed that range under the binomial variance, with infinite "
        "degrees of freedom, and under a constant variance in log-odds, and to exceed Wilson's margin at 0%.",
    ]


def paragraphs(sentences: list[str]) -> list[str]:
    """The first is short enough to paste into a paper. Any further detail follows it."""
    words = accumulate(len(sentence.split()) for sentence in sentences)
    fitting = max(1, sum(total <= MOST_WORDS for total in words))
    return [" ".join(part) for part in (sentences[:fitting], sentences[fitting:]) if part]
