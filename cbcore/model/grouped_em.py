"""The paper's plain EM within a design: the E-step and rho's M-step as they are, and a logistic regression for p."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import logit

from cbcore.model.arrays import Floats
from cbcore.model.em import EMFit, checked_start, path_of
from cbcore.model.grouped import Grouped
from cbcore.model.grouped_fit import as_one_chance, m_step, odds_of, slope

# Steps times starts times rows, which bounds both the time and the memory of the paths.
_MOST_WORK = 5_000_000


@dataclass(frozen=True)
class GroupedRun(EMFit):
    """`p` and the path's are one group's. The two arrays have a row a step, from the start."""

    row_p: Floats = field(repr=False, compare=False)
    group_p: Floats = field(repr=False, compare=False)


def grouped_runs(
    grouped: Grouped, starts: list[tuple[float, float]], max_iter: int, tol: float, shown: int = 0
) -> list[GroupedRun]:
    """Every p begins at the start's. The runs are stepped together, and follow the p of group `shown`."""
    rows = grouped.rows
    first, rho = np.array([checked_start(start) for start in starts]).T
    p = first[:, None] * np.ones(rows.y.size)
    loglik = rows.log_coefficient + slope(rows, logit(p), odds_of(rho)).loglik
    history, stopped_at, log_odds = [(p, rho, loglik)], np.zeros(len(starts), dtype=int), None
    most = min(max_iter, max(20, _MOST_WORK // (p.size * (1 + len(grouped.terms.columns)))))
    while len(history) <= most and not stopped_at.all():
        tau = as_one_chance(rows, p, rho)
        log_odds = m_step(grouped, tau[:, grouped.inside], log_odds, tol=1e-9)
        next_p, next_rho = grouped.p(log_odds), np.minimum(tau @ rows.w / rows.units, 1)
        settled = (np.abs(next_p - p).max(-1) <= tol) & (np.abs(next_rho - rho) <= tol)
        stopped_at[settled & (stopped_at == 0)] = len(history)
        p, rho = next_p, next_rho
        history.append((p, rho, rows.log_coefficient + slope(grouped.free, log_odds, odds_of(rho)).loglik))

    runs = []
    all_p, all_rho, all_loglik = map(np.array, zip(*history, strict=True))
    for run, stop in enumerate(stopped_at.tolist()):
        kept = slice(stop + 1 if stop else None)
        group_p = grouped.group_means(all_p[kept, run])
        path = path_of(group_p[:, shown], all_rho[kept, run], all_loglik[kept, run])
        last_p, last_rho, loglik = path[-1].item()
        runs.append(GroupedRun(last_p, last_rho, loglik, bool(stop), path, all_p[kept, run], group_p))
    return runs
