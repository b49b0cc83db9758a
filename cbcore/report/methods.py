"""A methods paragraph for a paper, naming only what was done."""

from cbcore import text
from cbcore.inference.rivals import NAMES
from cbcore.report.findings import Findings
from cbcore.version import __version__


def methods(findings: Findings) -> str:
    analysis, comparison = findings.analysis.leading, findings.comparison
    level = text.level(analysis.level)
    rivals = [
        NAMES[key] for key, model in analysis.models.items() if key != "correlated_binomial" and not model.left_out
    ]
    sentences = [
        f"The counts ({findings.dataset.design.description}) were analysed with cbcore {__version__}.",
        "Luceño's (1995) correlated binomial was fitted by maximum likelihood, using an accelerated form of the EM "
        f"algorithm of Bennett and Wang, with {level} profile-likelihood intervals.",
    ]
    if analysis.within:
        sentences.append(
            f"The log-odds of p had a fixed effect for each of the {analysis.within}, and all units shared one ρ; "
            "the tests and rival models that follow had the same effects."
        )
    if analysis.sample.units > 1:
        sentences.append(
            f"The overall proportion was given a {level} Wilson interval with a t quantile and an effective sample "
            f"size estimated from the variance between {'plots' if findings.analysis.subsampled else 'units'}."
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
    if comparison and comparison.pairs:
        design = ", with blocks as fixed effects and any subsamples pooled within plots" if comparison.blocks else ""
        sentences.append(
            f"Groups were compared by analysis of variance of the untransformed proportions{design}, followed by "
            f"Tukey–Kramer comparisons at a family-wise level of {text.level(1 - comparison.level)}."
        )
    return " ".join(sentences)
