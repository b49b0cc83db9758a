"""Bennett and Wang's plain EM, with every step kept. Within a design, p's M-step is a logistic regression."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit

from cbcore.errors import DataError
from cbcore.model.arrays import Floats, whole_number
from cbcore.model.fitting import Fit
from cbcore.model.grouped import Grouped
from cbcore.model.grouped_fit import m_step, odds_of, slope
from cbcore.model.likelihood import Kernel, as_one_chance, tau
from cbcore.model.sample import Sample, tally

DEFAULT_START = (0.5, 0.5)
DEFAULT_TOLERANCE = 1e-10
DEFAULT_MAX_ITER = 1000
# Steps times starts times rows within a design, which bounds both the time and the memory of the paths.
_MOST_WORK = 5_000_000
# Each start's p for each row, its rho, and its log-likelihood.
_State = tuple[Floats, Floats, Floats]


@dataclass(frozen=True)
class EMFit(Fit):
    """Where plain EM stopped. `path` is a record array of p, rho and loglik, whose row 0 is the start.

    Within a design, `p` and the path's are one group's. The two other arrays have a row a step too.
    """

    path: np.recarray = field(repr=False, compare=False)
    row_p: Floats = field(default_factory=lambda: np.zeros((0, 0)), repr=False, compare=False)
    group_p: Floats = field(default_factory=lambda: np.zeros((0, 0)), repr=False, compare=False)

    @property
    def iterations(self) -> int:
        return len(self.path) - 1


@dataclass(frozen=True)
class Step:
    """One E-step, and the sums from which the M-step takes the next p and rho."""

    tau: Floats  # for each of the kernel's extreme cells
    as_one: Any  # Σ w τ
    units: int  # Σ w
    successes: Any  # Σ w (τ y / n + (1 − τ) y)
    trials: Any  # Σ w (τ + (1 − τ) n)

    @property
    def p(self) -> Any:
        return self.successes / self.trials

    @property
    def rho(self) -> Any:
        return np.minimum(self.as_one / self.units, 1.0)


def em(
    y: ArrayLike,
    n: ArrayLike,
    weights: ArrayLike | None = None,
    start: tuple[float, float] = DEFAULT_START,
    max_iter: int = DEFAULT_MAX_ITER,
    tol: float = DEFAULT_TOLERANCE,
) -> EMFit:
    """Run the plain EM algorithm, and keep every step. `fit` reaches the same maximum sooner.

    Parameters
    ----------
    y : array_like
        The count in each unit, such as a plot or a tray.
    n : int or array_like
        What each count is out of: one number, or one for each unit.
    weights : array_like, optional
        How many units had each count, if the data are a frequency table.
    start : tuple of float
        The first p and rho, each strictly between 0 and 1.
    max_iter : int
        The most steps to take.
    tol : float
        EM stops once a step moves both p and rho by no more than this.

    Returns
    -------
    EMFit
        p, rho, loglik, converged, note : as from `fit`, at the last step.
        iterations : the number of steps taken.
        path : a record array of p, rho and loglik, whose row 0 is the start.

    References
    ----------
    Bennett and Wang, An expectation-maximization algorithm for estimating the parameters of the correlated binomial
    distribution. docs/model.md has the formulas, and the paper's misprints.

    Examples
    --------
    >>> import cbcore
    >>> counts = [4, 4, 6, 2, 3, 3, 3, 5, 5, 6, 6, 3, 3, 4, 1, 1, 5, 4, 4, 2]
    >>> run = cbcore.em(counts, n=6)
    >>> run.path.rho[[0, -1]].round(4).tolist()
    [0.5, 0.0864]
    """
    return em_sample(tally(y, n, weights), start, max_iter, tol)


def em_sample(
    sample: Sample,
    start: tuple[float, float] = DEFAULT_START,
    max_iter: int = DEFAULT_MAX_ITER,
    tol: float = DEFAULT_TOLERANCE,
) -> EMFit:
    return em_runs(sample, [start], max_iter, tol)[0]


def em_runs(sample: Sample, starts: list[tuple[float, float]], max_iter: int, tol: float) -> list[EMFit]:
    return grouped_runs(Grouped.pooled(sample), starts, max_iter, tol)


def grouped_runs(
    grouped: Grouped, starts: list[tuple[float, float]], max_iter: int, tol: float, shown: int = 0, either: bool = False
) -> list[EMFit]:
    """Every p begins at the start's. The runs are stepped together, and follow the p of group `shown`.

    The paper's program stops once `either` parameter settles, from its second step on.
    """
    first, rho = np.array([checked_start(start) for start in starts]).T
    max_iter = whole_number(max_iter, "iteration cap", 1, 10**9)
    if not tol >= 0:
        raise DataError(f"The tolerance must be 0 or more, but is {tol}.")
    steps = _kernel_steps(grouped.rows, first, rho) if grouped.is_pooled else _design_steps(grouped, first, rho)
    history, stopped_at = [next(steps)], np.zeros(len(starts), dtype=int)
    for state in steps:
        (p, rho, _), (last_p, last_rho, _) = state, history[-1]
        moved = np.array([np.abs(p - last_p).max(-1), np.abs(rho - last_rho)])
        settled = (moved < tol).any(0) & (len(history) > 1) if either else (moved <= tol).all(0)
        stopped_at[settled & (stopped_at == 0)] = len(history)
        history.append(state)
        if len(history) > max_iter or stopped_at.all():
            break

    runs, has_rho = [], not grouped.is_pooled or grouped.rows.kernel.identifies_rho
    all_p, all_rho, all_loglik = map(np.array, zip(*history, strict=True))
    for run, stop in enumerate(stopped_at.tolist()):
        kept = slice(stop + 1 if stop else None)
        group_p = grouped.group_means(all_p[kept, run])
        path = path_of(group_p[:, shown], all_rho[kept, run], all_loglik[kept, run])
        end_p, end_rho, loglik = path[-1].item()
        runs.append(EMFit(end_p, end_rho if has_rho else np.nan, loglik, bool(stop), path, all_p[kept, run], group_p))
    return runs


def _kernel_steps(sample: Sample, p: Floats, rho: Floats) -> Iterator[_State]:
    while True:
        yield p[:, None], rho, sample.loglik(p, rho)
        step = em_step(sample, p, rho)
        p, rho = step.p, step.rho


def _design_steps(grouped: Grouped, first: Floats, rho: Floats) -> Iterator[_State]:
    rows, log_odds = grouped.rows, None
    p = first[:, None] * np.ones(rows.y.size)
    yield p, rho, rows.log_coefficient + slope(rows, logit(p), odds_of(rho)).loglik
    for _ in range(max(20, _MOST_WORK // (p.size * (1 + len(grouped.terms.columns))))):
        chance = as_one_chance(rows.y, rows.n, p, rho)
        log_odds = m_step(grouped, chance[:, grouped.inside], log_odds, tol=1e-9)
        p, rho = grouped.p(log_odds), np.minimum(chance @ rows.w / rows.units, 1)
        yield p, rho, rows.log_coefficient + slope(grouped.free, log_odds, odds_of(rho)).loglik


def path_of(p: Floats, rho: Floats, loglik: Floats) -> np.recarray:
    return np.rec.fromarrays([p, rho, loglik], dtype=[("p", float), ("rho", float), ("loglik", float)])


def em_step(sample: Sample, p: Any, rho: Any) -> Step:
    kernel = sample.kernel
    chance = as_one_probability(kernel, p, rho)
    spare = kernel.extreme * kernel.others * (1 - chance)
    # A unit of one trial looks the same either way, so its tau is rho.
    single_trial_units = sample.units - kernel.mixed - kernel.extreme.sum()
    successes = kernel.successes + spare @ kernel.full
    return Step(
        tau=chance,
        as_one=chance @ kernel.extreme + single_trial_units * rho,
        units=sample.units,
        successes=successes,
        trials=successes + kernel.failures + spare @ ~kernel.full,
    )


def as_one_probability(kernel: Kernel, p: Any, rho: Any) -> Floats:
    """tau for each of the kernel's extreme cells."""
    with np.errstate(divide="ignore"):
        return tau(rho, np.exp(kernel.log_follow(np.log(p), np.log1p(-np.asarray(p)))))


def checked_start(start: tuple[float, float]) -> tuple[float, float]:
    try:
        p, rho = map(float, start)
    except (TypeError, ValueError):
        raise DataError(f"The start must be two numbers, p and rho, but is {start!r}.") from None
    for name, value in (("p", p), ("rho", rho)):
        if not 0 < value < 1:
            why = "EM can never leave 0 or 1" if value in (0, 1) else "it is not a probability"
            raise DataError(f"Cannot start at {name} = {value:g}: {why}. Start strictly between 0 and 1.")
    return p, rho
