"""A script that repeats a study in R by the usual methods, and prints both sets of figures."""

from collections.abc import Iterator, Mapping, Sequence
from math import isnan, nan
from typing import Any

import numpy as np

from cbcore.design.factor import first_rows
from cbcore.report.formats.r_classical import classical
from cbcore.report.formats.r_data import RData, comment, data_frame, heading, literal, rounded, string, vector
from cbcore.report.shown.topics import COMPARISON, DOSE_RESPONSE, PROGRESS
from cbcore.report.study import Study
from cbcore.studies.comparison.classical import CLASSICAL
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
_QUASI_BINOMIAL = """# A second opinion by another method: R's plain quasi-binomial logistic regression. The fitted
# proportions are averaged over any blocks, as cbcore's are, so at equal n the means agree. The P
# values are not meant to be the same. For an exact check, choose a classical test. The differences:
# - At unequal n, glm weights a plot by its n. cbcore's weights (Williams's) are more even.
# - Where lost plots and plots at 0% or 100% leave a mean not estimable, cbcore gives the plain one.
# - R's intervals are Wald's, on the log-odds, and fail for a group at 0% or 100%. cbcore's are Wilson's.
# - With rows and columns, cbcore's means are least-squares ones, so they differ a little.
# - cbcore's pairs have safeguards, such as never taking less than the binomial variance.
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
_MEAN_TIME = """# Each plot's mean time, and the groups' geometric means. They agree unless a plot misses a date, or
# cbcore weights the plots by their counts, as it does by default where the groups' differ twofold.
time_of <- function(rows) {
  rows <- rows[order(rows$area_time), ]
  cbind(rows[1, ], mean_time = weighted.mean(rows$area_time, diff(c(0, rows$y / rows$n))))
}"""

_EM = """# The correlated binomial by EM. tau is the chance that a unit acted as one.
cb_em <- function(y, n, p = 0.5, rho = 0.5, tolerance = 1e-10, most_steps = 1e5) {
  ends <- function() rho * ((y == n) * p + (y == 0) * (1 - p))
  chance <- function() ends() + (1 - rho) * dbinom(y, n, p)
  for (step in seq_len(most_steps)) {
    before <- c(p, rho)
    tau <- ifelse(y == 0 | y == n, ends() / chance(), 0)                # E-step
    p <- sum(tau * y / n + (1 - tau) * y) / sum(tau + (1 - tau) * n)  # M-step
    rho <- mean(tau)
    if (max(abs(c(p, rho) - before)) <= tolerance) break
  }
  binomial <- log(1 - rho) + dbinom(y, n, p, log = TRUE)
  c(p, rho, sum(ifelse(y == 0 | y == n, log(chance()), binomial)))
}"""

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
  reach <- if (ceiling) (1 + plogis(k[["d"]])) / 2 else 1
  further <- if (reach > 0.9) (inverse_cdf(0.9 / reach) - inverse_cdf(0.5 / reach)) / exp(k[["b"]]) else NA
  data.frame(R_ed50 = doses[1], R_lower = min(doses[-1]), R_upper = max(doses[-1]),
             R_ed90 = dose_at(k[["x50"]] + further))
}"""


def r_script(study: Study) -> str:
    """Each response has a part of its own, with its own data."""
    responses = study.responses
    parts = []
    for name, one in responses.items():
        parts += [heading(f"==== {name} ====")] if len(responses) > 1 else []
        parts += _response(one)
    is_check = study.leading is COMPARISON and study.result(COMPARISON).outcome.method in CLASSICAL
    about = [
        f"{'A check' if is_check else 'A second opinion'} from R on {study.name}, written by cbcore {__version__}.",
        *f"cbcore's answer: {study.answer}".split("\n"),
        *study.not_run.values(),
        *(f"Doubt: {doubt}" for doubt in study.open_doubts),
        "It needs one package: install.packages('emmeans')",
    ]
    setup = f"library(emmeans)\noptions(width = 140)\nlevel <- {study.spec.level}"
    return "\n\n".join(["\n".join(map(comment, about)), setup, *parts]) + "\n"


def _response(study: Study) -> list[str]:
    data, results = RData(study.dataset), dict(study.results())
    if study.leading is DOSE_RESPONSE:
        parts = [*_doses(data, results[DOSE_RESPONSE])]
    elif study.leading is COMPARISON:
        parts = [*_groups(data, results[COMPARISON].plots, results[COMPARISON].outcome)]
        if PROGRESS in results:
            parts += [*_areas(data, results[PROGRESS]), *_mean_times(data, results[PROGRESS])]
    elif study.is_measured:
        parts = [data.plots(()), f"{heading('The mean')}\nprint(t.test(plots$y / plots$n, conf.level = level))"]
    else:
        parts = [*_overall(data, study)]
    return [data.code(), *parts]


def _ours(keys: Mapping[str, Sequence[str]], means: Sequence[Mean]) -> str:
    figures = np.round([(one.mean, *one.interval) for one in means], 6).T.tolist()
    columns = dict(zip(("cbcore_mean", "cbcore_lower", "cbcore_upper"), figures, strict=True))
    letters = {"cbcore_letters": [one.letters for one in means]} if any(one.letters for one in means) else {}
    return f"ours <- {data_frame({**keys, **columns, **letters})}"


def _overall(data: RData, study: Study) -> Iterator[str]:
    proportion = study.analysis.proportion
    yield data.plots(())
    yield (
        "# The proportions agree. R's interval is Wald's, on the log-odds, and fails at 0% or 100%.\n"
        "# cbcore's is Wilson's, and is never narrower than the binomial one.\n"
        "fit <- glm(cbind(y, n - y) ~ 1, quasibinomial, plots)"
    )
    yield _BESIDE
    yield _ours({}, [Mean("", proportion.estimate, proportion.interval)])
    yield f"{heading('The overall proportion')}\nbeside(ours, emmeans(fit, ~ 1, df = df.residual(fit)))"
    if study.whole is None:
        fit = study.analysis.fit
        ours = data_frame({"figure": ("p", "rho", "log-likelihood"), "cbcore": (fit.p, fit.rho, fit.loglik)})
        note = (
            f"{comment(f'Where cbcore has NA, any rho is as good as another. {fit.note}')}\n" if isnan(fit.rho) else ""
        )
        yield _EM
        yield f"{note}units <- {data.units()}\nours <- {ours}\n{heading('The correlated binomial')}"
        yield "print(cbind(ours, R = cb_em(units$y, units$n)), digits = 7)"


def _groups(data: RData, plots: Plots, outcome: Outcome) -> Iterator[str]:
    design, factors = plots.design, tested_factors(plots.design)
    is_factorial = len(factors) > 1 and len(design.group) == np.prod([len(factor) for factor in factors])
    if is_factorial:
        keys = {data.names[one.name]: one.take(first_rows(design.group.codes)).labels() for one in factors}
    else:
        keys = {data.group_column()[0]: design.group.levels}
    if outcome.reason:
        yield f"{comment(f'No model is fitted. {outcome.reason}')}\n{_ours(keys, outcome.groups.means)}\nprint(ours)"
        return
    if outcome.method in CLASSICAL:
        yield from classical(data, plots, outcome, _MOST_PAIRED)
        return
    blocks = data.blocking_columns() if design.block.any() else []
    main_plots = data.column_for(data.design.whole_plot, "main_plot_id")
    terms = " + ".join([*blocks, " * ".join(keys)])
    yield data.plots([*blocks, *keys, *main_plots])
    yield f"{_QUASI_BINOMIAL}\nfit <- glm(cbind(y, n - y) ~ {terms}, quasibinomial, plots)"
    means = 'regrid(emmeans(regrid(grid), {}), "logit")'
    yield "grid <- ref_grid(fit, df = df.residual(fit), nesting = NULL, rg.limit = Inf)"
    yield _BESIDE
    yield _ours(keys, outcome.groups.means)
    yield f"{heading('Means')}\nbeside(ours, {means.format('~ ' + ' * '.join(keys))})"
    for family in outcome.families if is_factorial else []:
        if not family.within:
            name = data.names[family.factor]
            yield _ours({name: [one.name for one in family.means]}, family.means)
            yield f"{heading(f'Means of {family.factor}')}\nbeside(ours, {means.format(f'~ {name}')})"

    tests = {":".join(keys): outcome.p_value}
    if is_factorial:
        own = (term for term in outcome.terms if not term.with_sites)
        tests = {":".join(data.names[name] for name in term.factors): term.p_value for term in own}
    yield f"tests <- {data_frame({'term': tests, 'cbcore_P': map(rounded, tests.values())})}"
    if main_plots:
        yield (
            "# glm has no error for main plots, so its intervals above are too narrow for their factor.\n"
            f"{heading('Tests')}\nprint(tests)\nprint(summary(aov(y / n ~ {terms} + Error({main_plots[0]}), plots)))"
        )
        return
    yield f'tests$R_P <- anova(fit, test = "F")[tests$term, "Pr(>F)"]\n{heading("Tests")}\nprint(tests, digits = 3)'
    if not is_factorial and len(design.group) <= _MOST_PAIRED:
        yield _pairs(outcome.groups, next(iter(keys)), blocks)


def _pairs(family: Family, name: str, blocks: list[str]) -> str:
    names = {"first": [pair.first for pair in family.pairs], "second": [pair.second for pair in family.pairs]}
    ours = data_frame({**names, "cbcore_P": [rounded(pair.p_value) for pair in family.pairs]})
    return (
        "# Each pair by the rise in deviance when its two groups are merged, which holds at 0% and 100% too.\n"
        "pair_P <- function(first, second) {\n"
        f"  plots$merged <- replace(plots${name}, plots${name} == second, first)\n"
        f"  fewer <- glm(cbind(y, n - y) ~ {' + '.join([*blocks, 'merged' if family.means[2:] else '1'])}, "
        "quasibinomial, plots)\n"
        "  t <- sqrt(max(deviance(fewer) - deviance(fit), 0) / summary(fit)$dispersion)\n"
        f"  1 - ptukey(sqrt(2) * t, {len(family.means)}, max(df.residual(fit), 2))\n}}\n"
        f"ours <- {ours}\n{heading('Pairs')}\n"
        "print(cbind(ours, R_P = unname(mapply(pair_P, ours$first, ours$second))), digits = 3)"
    )


def _areas(data: RData, progress: Progress) -> Iterator[str]:
    if "area" not in progress.figures or (area := progress.compared("area")).outcome.reason:
        return
    design, (name,) = data.design, data.group_column()
    blocks = data.blocking_columns() if area.plots.design.block.any() else []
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
    yield f"{heading('Area under the curve')}\nbeside(ours, {means})"


def _mean_times(data: RData, progress: Progress) -> Iterator[str]:
    """It goes on from `_areas`, which made the table of each plot's dates."""
    if "area_time" not in data.columns or "mean_time" not in progress.figures:
        return
    if (times := progress.compared("mean_time")).outcome.reason:
        return
    (name,), offset = data.group_column(), literal(times.plots.log_offset)
    terms = " + ".join([*(data.blocking_columns() if times.plots.design.block.any() else []), name])
    timed = [str(plot + 1) for plot in np.flatnonzero(~np.isnan(progress.figures["mean_time"])).tolist()]
    yield (
        f"{_MEAN_TIME}\ntimes <- do.call(rbind, lapply(split(dated, dated$plot_id)[{vector(timed)}], time_of))\n"
        f"times$response <- log(times$mean_time + {offset})\ntime_fit <- lm(response ~ {terms}, times)\n"
        f"logs <- summary(emmeans(time_fit, ~ {name}, nesting = NULL, rg.limit = Inf))"
    )
    means = times.outcome.groups.means
    yield f"ours <- {data_frame({name: [one.name for one in means], 'cbcore_mean': [one.mean for one in means]})}"
    theirs = f"data.frame(logs[1], R_mean = exp(logs$emmean) - {offset})"
    yield f"{heading('Mean time')}\nprint(merge(ours, {theirs}, sort = FALSE), digits = 4)"


def _doses(data: RData, result: DoseResponse) -> Iterator[str]:
    dose, group = doses_and_curves(data.design)
    first = result.curves[0]
    by = data.column_for(group.codes, "group_id", group.levels)
    data.columns["dose_amount"] = dose[data.unit].tolist()
    step = first.data.scale.step and literal(first.data.scale.step)
    x, dose_at = (f"plots$dose_amount / {step}", f"x * {step}") if step else ("log(plots$dose_amount)", "exp(x)")
    family = {"logit": "logis", "probit": "norm"}[first.link]
    yield (
        f"{data.plots([*by, 'dose_amount'])}\nplots$x <- {x}\ndose_at <- function(x) {dose_at}\n"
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
        calls.append("data.frame(R_ed50 = NA, R_lower = NA, R_upper = NA, R_ed90 = NA)" if curve.reason else call)
    yield "theirs <- rbind(\n  " + ",\n  ".join(calls) + "\n)"
    figures = np.array([(nan,) * 3 if one.reason else (one.ed50, *one.ed50_interval) for one in result.curves])
    ours: dict[str, Any] = {"curve": [curve.name for curve in result.curves]}
    ours |= dict(zip(("cbcore_ed50", "cbcore_lower", "cbcore_upper"), figures.T.tolist(), strict=True))
    yield f"ours <- {data_frame(ours)}"
    reasons = [f"writeLines({string(f'{curve.name}: {curve.reason}')})" for curve in result.curves if curve.reason]
    yield "\n".join([heading("ED50"), "print(cbind(ours, theirs), digits = 4)", *reasons])
    if result.ratios:
        titles = {"first": "first", "second": "second", "cbcore_ratio": "ratio", "cbcore_ed90_ratio": "ed90_ratio"}
        ratios = data_frame({title: [getattr(one, name) for one in result.ratios] for title, name in titles.items()})
        yield (
            f"ratios <- {ratios}\n"
            "over <- function(doses) doses[match(ratios$first, ours$curve)] / doses[match(ratios$second, ours$curve)]\n"
            f"{heading('Ratios of ED50 and of ED90')}\n"
            "print(cbind(ratios, R_ratio = over(theirs$R_ed50), R_ed90_ratio = over(theirs$R_ed90)), digits = 4)"
        )
