"""Bennett and Wang's plain EM, with every step kept."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cbcore.errors import DataError
from cbcore.model.arrays import Floats, whole_number
from cbcore.model.fitting import Fit
from cbcore.model.likelihood import Kernel
from cbcore.model.sample import Sample, tally

DEFAULT_START = (0.5, 0.5)
DEFAULT_TOLERANCE = 1e-10
DEFAULT_MAX_ITER = 1000


@dataclass(frozen=True)
class EMFit(Fit):
    """Where plain EM stopped. `path` is a record array of p, rho and loglik, whose row 0 is the start."""

    path: np.recarray = field(repr=False, compare=False)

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
    """Run plain EM from `start` = (p, rho) until both move by at most `tol` in a step, or for `max_iter` steps."""
    return em_sample(tally(y, n, weights), start, max_iter, tol)


def em_sample(
    sample: Sample,
    start: tuple[float, float] = DEFAULT_START,
    max_iter: int = DEFAULT_MAX_ITER,
    tol: float = DEFAULT_TOLERANCE,
) -> EMFit:
    return em_runs(sample, [start], max_iter, tol)[0]


def em_runs(sample: Sample, starts: list[tuple[float, float]], max_iter: int, tol: float) -> list[EMFit]:
    """Plain EM from several starts, stepped together as one array."""
    p, rho = np.array([checked_start(start) for start in starts]).T
    max_iter = whole_number(max_iter, "iteration cap", 1, 10**9)
    if not tol >= 0:
        raise DataError(f"The tolerance must be 0 or more, but is {tol}.")
    history = [(p, rho, sample.loglik(p, rho))]
    stopped_at = np.zeros(len(starts), dtype=int)
    while len(history) <= max_iter and not stopped_at.all():
        step = em_step(sample, p, rho)
        settled = (np.abs(step.p - p) <= tol) & (np.abs(step.rho - rho) <= tol)
        stopped_at[settled & (stopped_at == 0)] = len(history)
        p, rho = step.p, step.rho
        history.append((p, rho, sample.loglik(p, rho)))

    runs = []
    for columns, stop in zip(np.array(history).T, stopped_at, strict=True):
        kept = columns[:, : stop + 1] if stop else columns
        last_p, last_rho, loglik = kept[:, -1].tolist()
        path = path_of(*kept)
        runs.append(EMFit(last_p, last_rho if sample.kernel.identifies_rho else np.nan, loglik, bool(stop), path))
    return runs


def path_of(p: Floats, rho: Floats, loglik: Floats) -> np.recarray:
    return np.rec.fromarrays([p, rho, loglik], dtype=[("p", float), ("rho", float), ("loglik", float)])


def em_step(sample: Sample, p: Any, rho: Any) -> Step:
    kernel = sample.kernel
    tau = as_one_probability(kernel, p, rho)
    spare = kernel.extreme * kernel.others * (1 - tau)
    # A unit of one trial looks the same either way, so its tau is rho.
    single_trial_units = sample.units - kernel.mixed - kernel.extreme.sum()
    successes = kernel.successes + spare @ kernel.full
    return Step(
        tau=tau,
        as_one=tau @ kernel.extreme + single_trial_units * rho,
        units=sample.units,
        successes=successes,
        trials=successes + kernel.failures + spare @ ~kernel.full,
    )


def as_one_probability(kernel: Kernel, p: Any, rho: Any) -> Floats:
    """tau: the chance that a unit in each extreme cell acted as one."""
    p, rho = np.asarray(p), np.asarray(rho)[..., None]
    with np.errstate(divide="ignore"):
        r = np.exp(kernel.log_follow(np.log(p), np.log1p(-p)))
    return rho / np.maximum(rho + (1 - rho) * r, 5e-324)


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
