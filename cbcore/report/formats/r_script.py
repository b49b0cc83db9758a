"""A script that repeats a study in R by the usual methods, and prints both sets of figures."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from math import nan
from typing import Any

import numpy as np

from cbcore.design.factor import first_rows
from cbcore.report.formats.r_data import RData, comment, data_frame, literal, string, vector
from cbcore.report.shown.topics import COMPARISON, DOSE_RESPONSE, PROGRESS
from cbcore.report.study import Study
from cbcore.spec.spec import EACH_LAST
from cbcore.studies.comparison.factorial import tested_factors
from cbcore.studies.comparison.outcome import Family, Mean, Outcome, Plots
from cbcore.studies.dose_response.curves import doses_and_curves
from cbcore.studies.dose_response.result import DoseResponse
from cbcore.studies.progress import Progress
from cbcore.version import __version__

_MOST_PAIRED = 20  # groups, which make 190 pairs

_BESIDE = """# Prints cbcore's means, and then R's.
beside <- function(ours, means) {
  theirs <- as.data.frame(confint(means, level = level, type = "response"))
  names(theirs)[ncol(theirs) - 4:0] <- c("R_mean", "SE", "df", "R_lower", "R_upper")
  print(merge(ours, theirs[setdiff(names(theirs), c("SE", "df", "1"))], sort = FALSE), digits = 4)
}"""
_QUASI_BINOMIAL = """# Quasi-binomial logistic regression. The fitted proportions are averaged over any
# blocks, as cbcore's are, so at equal n the means agree. The two may differ in these ways:
# - At unequal n, glm weights a plot by its n. cbcore's weights (Williams's) are more even.
# - Where lost plots and plots at 0% or 100% leave a mean not estimable, cbcore gives the plain one.
# - R's intervals and pairs are Wald's, on the log-odds, and fail for a group at 0% or 100%. cbcore
#   uses Wilson's interval and the deviance, and never less than the binomial variance.
# - R's F tests use the deviance, with terms in order. cbcore tests main effects on the proportions,
#   each after the others.
# To adjust for a covariate in d, put it first in the formula, and in any aggregate() above."""
_AREA = """area_of <- function(rows) {  # by trapezoids, for a plot that has the first date and the last
  rows <- rows[order(rows$area_time), ]
  percent <- 100 * rows$y / rows$n
  area <- sum(diff(rows$area_time) * (head(percent, -1) + tail(percent, -1)) / 2)
  cbind(rows[1, ], area = if (all(range(d$area_time) %in% rows$area_time)) area else NA)
}
areas <- do.call(rbind, lapply(split(dated, dated$plot_id), area_of))"""
_CURVE = """# The curve p = c + (d - c) F(a + b x) by maximum likelihood, with the natural response c and the
# ceiling d estimated where cbcore estimates them. So the ED50s agree. The intervals may differ:
# R's is by the delta method, with Pearson's dispersion even where that is under 1. cbcore's
# dispersion is at least 1, and allows for blocks and repeated runs. Its interval is Fieller's,
# which is wider when the slope is uncertain.
ed50_of <- function(rows, natural = FALSE, ceiling = FALSE, falls = FALSE) {
  if (falls) rows$y <- rows$n - rows$y
  curve <- function(k) {  # k holds the x of the ED50, the log of the slope, and then c and d
    low <- if (natural) plogis(k[["c"]]) else 0
    reach <- if (ceiling) (1 + plogis(k[["d"]])) / 2 else 1
    low + (1 - low) * reach * cdf(exp(k[["b"]]) * (rows$x - k[["x50"]]) + inverse_cdf(0.5 / reach))
  }
  minus_loglik <- function(k) -sum(dbinom(rows$y, rows$n, curve(k), log = TRUE))
  line <- coef(glm(cbind(y, n - y) ~ x, quasibinomial, rows, subset = is.finite(x)))
  start <- c(x50 = -line[[1]] / line[[2]], b = log(abs(line[[2]])), c = -2, d = 0)
  k <- nlminb(start[c(TRUE, TRUE, natural, ceiling)], minus_loglik)$par
  p <- curve(k)
  pearson <- ((rows$y - rows$n * p)^2 / (rows$n * p * (1 - p)))[p > 0 & p < 1]
  df <- length(pearson) - length(k)
  variance <- tryCatch(solve(optimHess(k, minus_loglik))[1, 1], error = function(problem) NA)
  margin <- if (df > 0) qt((1 + level) / 2, df) * sqrt(variance * sum(pearson) / df) else NA
  doses <- dose_at(k[["x50"]] + c(0, -margin, margin))
  data.frame(R_ed50 = doses[1], R_lower = min(doses[-1]), R_upper = max(doses[-1]))
}"""


def r_script(study: Study) -> str:
    data, results = RData(study.dataset), dict(study.results())
    if study.leading is DOSE_RESPONSE:
        parts = [*_doses(data, results[DOSE_RESPONSE])]
    elif study.leading is COMPARISON:
        parts = [*_groups(data, results[COMPARISON].plots, results[COMPARISON].outcome)]
        parts += _areas(data, results[PROGRESS]) if PROGRESS in results else []
    else:
        parts = [*_overall(data, study)]
    about = [
        f"A second opinion from R on {study.name}, written by cbcore {__version__}.",
        f"cbcore's answer: {study.answer}",
        *study.not_run.values(),
        *(f"Doubt: {doubt}" for doubt in study.open_doubts),
        "It needs one package: install.packages('emmeans')",
    ]
    setup = f"library(emmeans)\noptions(width = 140)\nlevel <- {study.spec.level}"
    return "\n\n".join(["\n".join(map(comment, about)), setup, data.code(), *parts]) + "\n"


def _heading(title: str) -> str:
    return f'cat("\\n", {string(title)}, "\\n", sep = "")'


def _plots(data: RData, kept: Sequence[str]) -> str:
    """Code that makes `plots`, with a row for each independent replicate and the columns `kept`."""
    design, rows = data.design, "d"
    if design.date == EACH_LAST:
        rows = f"d[{vector(np.bincount(data.unit).cumsum().tolist())}, ]  # each unit's last count"
    elif design.date is not None:
        rows = f"d[d${data.tagged['date']} == {string(design.date)}, ]  # the date analysed"
    elif design.weights is not None:
        rows = f"d[rep(seq_len(nrow(d)), d${data.tagged['frequency']}), ]  # a row for each unit"
    if design.plot is None:
        return f"plots <- {rows}"
    by = " + ".join(dict.fromkeys([*kept, *data.column_for(design.plot, "plot_id")])) or "1"
    return f"plots <- {rows}\nplots <- aggregate(cbind(y, n) ~ {by}, plots, sum)  # subsamples are not replicates"


def _ours(keys: Mapping[str, Sequence[str]], means: Sequence[Mean]) -> str:
    figures = np.round([(one.mean, *one.interval) for one in means], 6).T.tolist()
    columns = dict(zip(("cbcore_mean", "cbcore_lower", "cbcore_upper"), figures, strict=True))
    letters = {"cbcore_letters": [one.letters for one in means]} if any(one.letters for one in means) else {}
    return f"ours <- {data_frame({**keys, **columns, **letters})}"


def _overall(data: RData, study: Study) -> Iterator[str]:
    proportion = study.analysis.proportion
    yield _plots(data, ())
    yield (
        "# The proportions agree. R's interval is Wald's, on the log-odds, and fails at 0% or 100%.\n"
        "# cbcore's is Wilson's, and is never narrower than the binomial one.\n"
        "fit <- glm(cbind(y, n - y) ~ 1, quasibinomial, plots)"
    )
    yield _BESIDE
    yield _ours({}, [Mean("", proportion.estimate, proportion.interval)])
    yield f"{_heading('The overall proportion')}\nbeside(ours, emmeans(fit, ~ 1, df = df.residual(fit)))"


def _group_column(data: RData) -> list[str]:
    group = data.design.group
    return data.column_for(group.codes, "group_id", group.levels)


def _groups(data: RData, plots: Plots, outcome: Outcome) -> Iterator[str]:
    design, factors = plots.design, tested_factors(plots.design)
    is_factorial = len(factors) > 1 and len(design.group) == np.prod([len(factor) for factor in factors])
    if is_factorial:
        keys = {data.names[one.name]: one.take(first_rows(design.group.codes)).labels() for one in factors}
    else:
        keys = {_group_column(data)[0]: design.group.levels}
    if outcome.reason:
        yield f"{comment(f'No model is fitted. {outcome.reason}')}\n{_ours(keys, outcome.groups.means)}\nprint(ours)"
        return
    blocks = data.column_for(data.design.block, "block_id") if design.block.any() else []
    main_plots = data.column_for(data.design.whole_plot, "main_plot_id")
    terms = " + ".join([*blocks, " * ".join(keys)])
    yield _plots(data, [*blocks, *keys, *main_plots])
    if plots.pairs == "tukey":
        yield f"# The classical analysis of variance, on which the two agree.\nfit <- lm(y / n ~ {terms}, plots)"
        means = "emmeans(grid, {})"
    else:
        yield f"{_QUASI_BINOMIAL}\nfit <- glm(cbind(y, n - y) ~ {terms}, quasibinomial, plots)"
        means = 'regrid(emmeans(regrid(grid), {}), "logit")'
    yield "grid <- ref_grid(fit, df = df.residual(fit), nesting = NULL, rg.limit = Inf)"
    yield _BESIDE
    yield _ours(keys, outcome.groups.means)
    yield f"{_heading('Means')}\nbeside(ours, {means.format('~ ' + ' * '.join(keys))})"
    for family in outcome.families if is_factorial else []:
        if not family.within:
            name = data.names[family.factor]
            yield _ours({name: [one.name for one in family.means]}, family.means)
            yield f"{_heading(f'Means of {family.factor}')}\nbeside(ours, {means.format(f'~ {name}')})"

    tests = {":".join(keys): outcome.p_value}
    if is_factorial:
        own = (term for term in outcome.terms if not term.with_sites)
        tests = {":".join(data.names[name] for name in term.factors): term.p_value for term in own}
    yield f"tests <- {data_frame({'term': tests, 'cbcore_P': map(_rounded, tests.values())})}"
    if main_plots:
        yield (
            "# glm has no error for main plots, so its intervals above are too narrow for their factor.\n"
            f"{_heading('Tests')}\nprint(tests)\nprint(summary(aov(y / n ~ {terms} + Error({main_plots[0]}), plots)))"
        )
        return
    yield f'tests$R_P <- anova(fit, test = "F")[tests$term, "Pr(>F)"]\n{_heading("Tests")}\nprint(tests, digits = 3)'
    if not is_factorial and len(design.group) <= _MOST_PAIRED:
        yield _pairs(data, outcome.groups, *keys)


def _rounded(p_value: float) -> float:
    return float(f"{p_value:.4g}")


def _pairs(data: RData, family: Family, name: str) -> str:
    """In the order in which R lists them."""
    p_values = {frozenset((pair.first, pair.second)): pair.p_value for pair in family.pairs}
    listed = map(frozenset, combinations(data.design.group.levels, 2))
    ours = vector(_rounded(p_values[pair]) for pair in listed if pair in p_values)
    return (
        f"tukey <- summary(pairs(emmeans(grid, ~ {name})))\n{_heading('Pairs')}\n"
        f"ours <- {ours}\nprint(data.frame(pair = tukey$contrast, cbcore_P = ours, R_P = tukey$p.value), digits = 3)"
    )


def _areas(data: RData, progress: Progress) -> Iterator[str]:
    if "area" not in progress.figures or (area := progress.compared("area")).outcome.reason:
        return
    design, (name,) = data.design, _group_column(data)
    blocks = data.column_for(design.block, "block_id") if area.plots.design.block.any() else []
    data.columns["plot_id"] = [str(plot + 1) for plot in (data.unit if design.plot is None else design.plot[data.unit])]
    data.columns["area_time"] = progress.series.times[data.date].tolist()
    yield (
        "# The area under each plot's curve (AUDPC). With no plot lost, the means agree. lm gives every\n"
        "# group one variance, and cbcore lets it shrink near 0% and 100%, so the intervals may differ.\n"
        f"dated <- aggregate(cbind(y, n) ~ {' + '.join([*blocks, name])} + plot_id + area_time, d, sum)\n{_AREA}\n"
        f"area_fit <- lm(area ~ {' + '.join([*blocks, name])}, areas)"
    )
    yield _ours({name: [one.name for one in area.outcome.groups.means]}, area.outcome.groups.means)
    means = f"emmeans(area_fit, ~ {name}, nesting = NULL, rg.limit = Inf)"
    yield f"{_heading('Area under the curve')}\nbeside(ours, {means})"


def _doses(data: RData, result: DoseResponse) -> Iterator[str]:
    dose, group = doses_and_curves(data.design)
    first = result.curves[0]
    by = data.column_for(group.codes, "group_id", group.levels)
    data.columns["dose_amount"] = dose[data.unit].tolist()
    step = first.data.scale.step and literal(first.data.scale.step)
    x, dose_at = (f"plots$dose_amount / {step}", f"x * {step}") if step else ("log(plots$dose_amount)", "exp(x)")
    family = {"logit": "logis", "probit": "norm"}[first.link]
    yield (
        f"{_plots(data, [*by, 'dose_amount'])}\nplots$x <- {x}\ndose_at <- function(x) {dose_at}\n"
        f"cdf <- p{family}\ninverse_cdf <- q{family}"
    )
    yield _CURVE
    controls = sorted({*group.levels} - {*(curve.name for curve in result.curves), *result.standards})
    calls = []
    for curve in result.curves:
        own = group.codes == group.levels.index(curve.name) if by else slice(None)
        names = [curve.name, *(controls if dose[own].all() else [])]
        rows = f"plots[plots${by[0]} %in% {vector(names)}, ]" if by else "plots"
        flags = {"natural": curve.natural > 0, "ceiling": curve.has_ceiling, "falls": curve.falls}
        call = f"ed50_of({', '.join([rows, *(f'{flag} = TRUE' for flag, is_set in flags.items() if is_set)])})"
        calls.append("data.frame(R_ed50 = NA, R_lower = NA, R_upper = NA)" if curve.reason else call)
    yield "theirs <- rbind(\n  " + ",\n  ".join(calls) + "\n)"
    figures = np.array([(nan,) * 3 if one.reason else (one.ed50, *one.ed50_interval) for one in result.curves])
    ours: dict[str, Any] = {"curve": [curve.name for curve in result.curves]}
    ours |= dict(zip(("cbcore_ed50", "cbcore_lower", "cbcore_upper"), figures.T.tolist(), strict=True))
    yield f"ours <- {data_frame(ours)}"
    reasons = [f"writeLines({string(f'{curve.name}: {curve.reason}')})" for curve in result.curves if curve.reason]
    yield "\n".join([_heading("ED50"), "print(cbind(ours, theirs), digits = 4)", *reasons])
