"""R code that repeats a classical analysis: its table, its letters and pairs, and Dunnett's test."""

from collections.abc import Iterator
from itertools import combinations
from math import nan

import numpy as np

from cbcore.design.factor import count_of
from cbcore.report.formats.r_data import RData, comment, data_frame, heading, rounded, string, vector
from cbcore.report.shown.anova_sheets import TESTS
from cbcore.studies.comparison.anova_table import anova_table
from cbcore.studies.comparison.factorial import extra_group, slices, tested_factors
from cbcore.studies.comparison.outcome import Family, Outcome, Plots

_MOST_AGAINST_CONTROL = 30  # R integrates Dunnett's distribution by simulation, which is slow for more

_DUNNETT = "Against the control, by Dunnett's test"
_TYPE_2 = """# Type II sums of squares, as car::Anova gives: each term after all those that do not contain it.
type_2 <- function(labels) {
  left <- function(kept) {
    model <- lm(reformulate(c("1", kept), "response"), plots)
    c(df = df.residual(model), ss = deviance(model))
  }
  parts <- strsplit(labels, ":")
  gains <- lapply(seq_along(labels), function(i) {
    others <- labels[!sapply(parts, function(part) all(parts[[i]] %in% part))]
    left(others) - left(c(others, labels[i]))
  })
  rows <- data.frame(source = c(labels, "error"), do.call(rbind, c(gains, list(left(labels)))))
  rows$ms <- rows$ss / rows$df
  error <- rows[nrow(rows), ]
  rows$F <- c(head(rows$ms, -1) / error$ms, NA)
  rows$P <- pf(rows$F, rows$df, error$df, lower.tail = FALSE)
  rows[rows$df > 0, ]
}"""

_STRATA = """# The strata of aov, as one table.
strata <- function(fit) {
  do.call(rbind, lapply(unname(summary(fit)), function(stratum) {
    table <- stratum[[1]]
    data.frame(source = trimws(rownames(table)), df = table[[1]], ss = table[[2]], ms = table[[3]],
               F = table[[4]], P = table[[5]])
  }))
}"""

_SCOTT_KNOTT = """# Scott and Knott's (1974) clusters of means that are sorted, written out so that it needs no package.
scott_knott <- function(means, variances, df) {
  k <- length(means)
  if (k == 1) return(1)
  deviations <- means - mean(means)
  left <- seq_len(k - 1)
  between <- cumsum(deviations)[left]^2 * (1 / left + 1 / (k - left))
  spread <- (sum(deviations^2) + df * sum(variances) / (2 * k * (k - 1))) / (k + df)
  if (pchisq(pi * max(between) / (2 * (pi - 2) * spread), k / (pi - 2)) <= level) return(rep(1, k))
  high <- seq_len(which.max(between))
  first <- scott_knott(means[high], variances[high, high], df)
  c(first, max(first) + scott_knott(means[-high], variances[-high, -high], df))
}"""

# Each turns the `means` and their pairs into `found`, with a P value and whether each pair differs.
_TESTS = {
    "tukey": """  found <- summary(pairs(means, adjust = "tukey"))
  found$differs <- found$p.value < 1 - level""",
    "lsd": """  found <- summary(pairs(means, adjust = "none"))
  found$differs <- found$p.value < 1 - level & test(contrast(means, "consec"), joint = TRUE)$p.value < 1 - level""",
    "scott-knott": """  found <- summary(pairs(means))
  variances <- square(found$SE^2, nrow(theirs))
  cluster <- scott_knott(theirs$estimate[ranked], variances[ranked, ranked], min(found$df))[order(ranked)]
  found$differs <- c(dist(cluster)) > 0
  found$p.value <- NA""",
}

_CHECK = """square <- function(of_pairs, size) {
  half <- matrix(0, size, size)
  half[lower.tri(half)] <- of_pairs
  half + t(half)
}

# Means that are sorted share a letter exactly when they are alike.
letters_of <- function(alike) {
  shown <- rep("", nrow(alike))
  left <- alike
  for (letter in c(letters, LETTERS)) {
    if (!any(left)) break
    members <- integer()
    for (at in c(rev(which(left, arr.ind = TRUE)[1, ]), seq_along(shown))) {
      if (all(alike[at, members])) members <- union(members, at)
    }
    left[members, members] <- FALSE
    shown[members] <- paste0(shown[members], letter)
  }
  shown
}

# Each set holds the groups that one mean is the average of.
weights_of <- function(set) (grid_groups %in% set) / length(set)
check <- function(ours, sets, our_P = NULL) {
  means <- contrast(grid, setNames(lapply(sets, weights_of), paste0("m", seq_along(sets))), adjust = "none")
  theirs <- confint(means, level = level)
  ranked <- order(-round(theirs$estimate, 9), ours$name, method = "radix")
TEST
  alike <- square(found$differs, nrow(theirs)) == 0
  print(cbind(ours, R_mean = back(theirs$estimate), R_lower = back(theirs$lower.CL), R_upper = back(theirs$upper.CL),
              R_letters = letters_of(alike[ranked, ranked])[order(ranked)]), digits = 4)
  if (length(our_P)) {
    names <- combn(ours$name, 2, paste, collapse = " - ")
    print(data.frame(pair = names, cbcore_P = our_P, R_P = found$p.value), digits = 3)
  }
}"""


def classical(data: RData, plots: Plots, outcome: Outcome, most_paired: int) -> Iterator[str]:
    design = plots.design
    (group,), blocks = data.group_column(), data.blocking_columns()
    main_plots = data.column_for(data.design.whole_plot, "main_plot_id")
    terms = _terms(data, plots, group, blocks)
    named = dict.fromkeys(name for term in terms for name in term.split(":"))
    yield data.plots([*blocks, group, *named, *main_plots])
    if plots.is_arcsine:
        yield "plots$response <- asin(sqrt(plots$y / plots$n)) * 180 / pi"
        yield "back <- function(degrees) sin(pmin(pmax(degrees, 0), 90) * pi / 180)^2"
    elif data.is_measured:
        yield "plots$response <- plots$y / plots$n  # the mean of any subsamples\nback <- identity"
    else:
        yield "plots$response <- plots$y / plots$n\nback <- function(share) pmin(pmax(share, 0), 1)"
    yield from _split_plot(data, plots, terms, *main_plots) if main_plots else _one_error(plots, terms, group, blocks)
    yield _tables(plots, outcome)
    yield from [_SCOTT_KNOTT] if outcome.method == "scott-knott" else []
    yield _CHECK.replace("TEST", _TESTS[outcome.method])
    levels = np.array(design.group.levels, dtype=object)
    parts = slices(design, outcome.terms, 1 - plots.level) if outcome.families else ()
    sets = [levels[part.sets] for part in parts]
    for family, own in zip([*outcome.families, outcome.groups], [*sets, levels[:, None]], strict=True):
        yield _family(family, own, TESTS[outcome.method], most_paired)
    yield from _dunnett(outcome)


def _terms(data: RData, plots: Plots, group: str, blocks: list[str]) -> list[str]:
    """Those of the table, in its order. What lies within another is written as its interaction with that."""
    design, whole = plots.design, data.design
    factors = [data.names.get(factor.name, group) for factor in tested_factors(design)]
    effects = [group] if len(factors) == 1 else []
    for size in range(1, len(factors) + 1) if factors[1:] else ():
        effects += map(":".join, combinations(factors, size))
    if factors[1:] and (beside := extra_group(design)) is not None:
        is_extra = whole.group.codes == whole.group.levels.index(design.group.levels[beside])
        (extra,) = data.column_for(is_extra * 1, "beside_id")
        effects = [extra, *(f"{extra}:{effect}" for effect in effects)]
    if not (design.site and whole.site):
        return [*blocks, *effects]
    (site,) = data.column_for(whole.site.codes, "site_id")
    within = [f"{site}:{block}" for block in blocks if count_of(whole.block) > len(whole.site)]
    return [site, *within, *effects, *(f"{effect}:{site}" for effect in effects)]


def _one_error(plots: Plots, terms: list[str], group: str, blocks: list[str]) -> Iterator[str]:
    yield f"{_TYPE_2}\ntheirs <- type_2({vector(terms)})"
    grid = "grid <- emmeans(ref_grid(fit, nesting = NULL, rg.limit = Inf{}), ~ {})"
    errors = ""
    if plots.design.site:
        errors = ", vcov. = vcov(fit, complete = FALSE) * tail(theirs$ms, 1) / sigma(fit)^2, df = tail(theirs$df, 1)"
    yield (
        f"# Least-squares means, with the table's error.\nfit <- lm(response ~ {' + '.join([*blocks, group])}, plots)\n"
        f"{grid.format(errors, group)}\ngrid_groups <- summary(grid)${group}"
    )


def _split_plot(data: RData, plots: Plots, terms: list[str], main_plot: str) -> Iterator[str]:
    design = plots.design
    factors = [data.names[factor.name] for factor in design.treatments if len(factor) > 1]
    if np.ptp(plots.replicates()):
        yield comment(
            "Plots are missing, so the two differ. R's strata are no longer orthogonal, whereas cbcore tests each term "
            "after the others, against the error of its own size of plot."
        )
    of_grid = {one.name: f"summary(grid)${data.names[one.name]}" for one in design.treatments if len(one) > 1}
    labels = ", ".join(of_grid.get(one.name) or string(one.levels[0]) for one in design.treatments)
    yield (
        'options(contrasts = c("contr.sum", "contr.poly"))\n'
        f"fit <- aov(response ~ {' + '.join(terms)} + Error({main_plot}), plots)\n{_STRATA}\ntheirs <- strata(fit)\n"
        f"grid <- emmeans(ref_grid(fit, nesting = NULL, rg.limit = Inf), ~ {' * '.join(factors)})\n"
        f'grid_groups <- paste({labels}, sep = " × ")'
    )


def _tables(plots: Plots, outcome: Outcome) -> str:
    sources = anova_table(plots, outcome).sources
    columns = {"source": "name", "df": "df", "ss": "ss", "ms": "ms", "F": "f", "P": "p_value"}
    ours = data_frame({title: [getattr(one, name) for one in sources] for title, name in columns.items()})
    return (
        f"ours <- {ours}\n{heading('Analysis of variance: cbcore')}\nprint(ours, digits = 5)\n"
        f"{heading('Analysis of variance: R')}\nprint(theirs, digits = 5)\n"
        'cat("CV:", sqrt(tail(theirs$ms, 1)) / mean(plots$response), "\\n")'
    )


def _family(family: Family, sets: np.ndarray, test: str, most_paired: int) -> str:
    means = family.means
    figures = np.round([(one.mean, *one.interval) for one in means], 6).T.tolist()
    ours = {"name": [one.name for one in means]}
    ours |= dict(zip(("cbcore_mean", "cbcore_lower", "cbcore_upper"), figures, strict=True))
    ours |= {"cbcore_letters": [one.letters for one in means]}
    p_values = [rounded(pair.p_value) for pair in family.pairs] if len(means) <= most_paired else [nan]
    pairs = "" if np.isnan(p_values).all() else f",\n  our_P = {vector(p_values)}"
    title = f"Means of {family.factor}{f' within {family.within}' if family.within else ''}, by {test}"
    listed = ", ".join(vector(dict.fromkeys(own)) for own in sets)
    return f"{heading(title)}\ncheck({data_frame(ours)}, list({listed}){pairs})"


def _dunnett(outcome: Outcome) -> Iterator[str]:
    entries = outcome.versus_control
    if not 0 < len(entries) <= _MOST_AGAINST_CONTROL:
        return
    ours = {"group": [one.name for one in entries], "control": [one.control for one in entries]}
    note = "R finds these by simulation, to about 0.001."
    if len(set(ours["control"])) > 1:
        note += " With several controls cbcore takes the differences as unrelated, so its P is a little larger."
    yield (
        f"{comment(note)}\nours <- {data_frame({**ours, 'cbcore_P': [rounded(one.p_value) for one in entries]})}\n"
        "against <- Map(function(one, control) weights_of(one) - weights_of(control), ours$group, ours$control)\n"
        f"set.seed(1)\n{heading(_DUNNETT)}\n"
        'print(cbind(ours, R_P = summary(contrast(grid, against, adjust = "mvt"))$p.value), digits = 3)'
    )
