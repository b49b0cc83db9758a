"""Plain EM laid open: one step's working, a grid of starts, and where a run stands."""

from dataclasses import dataclass
from itertools import product
from math import isnan
from typing import Any

import numpy as np

from cbcore import text
from cbcore.inference.extremes import ExtremeUnits
from cbcore.model.arrays import Floats
from cbcore.model.em import EMFit, Step
from cbcore.model.fitting import Fit
from cbcore.model.pmf import binomial_logpmf

_STARTS = (0.1, 0.3, 0.5, 0.7, 0.9)
GRID_OF_STARTS = list(product(_STARTS, _STARTS))
_MOST_FRAMES = 40
MOST_TERMS = 6  # that are worked out in full
ROUNDING = 1e-14  # a smaller step is of the size of the error of arithmetic
# Distance from the maximum at which a run counts as having reached it.
REACHED = 1e-4
_AT_REST, _WELL_BELOW = 1e-9, 1e-3  # in log-likelihood: the last step's gain, and the gap to the maximum
_TINY_RHO = 1e-4


@dataclass(frozen=True)
class TauWorking:
    """tau = as_one / (as_one + binomial), for the units with one extreme count."""

    units: ExtremeUnits
    side: float  # p for a full unit, 1 - p for an empty one
    binomial: float  # the binomial probability of the count

    @classmethod
    def of(cls, units: ExtremeUnits, p: float) -> "TauWorking":
        return cls(units, p if units.count else 1 - p, float(np.exp(binomial_logpmf(units.count, units.n, p))))


@dataclass(frozen=True)
class Working:
    """Within a design, `p` and the sums of successes and trials are those of one `group`."""

    p: float
    rho: float
    terms: list[TauWorking]  # those with the most units first
    sums: Step
    group: str | None = None
    has_blocks: bool = False
    single_trials: int = 0  # the units of one trial, whose tau is rho

    @classmethod
    def of(cls, p: float, rho: float, terms: list[TauWorking], sums: Step, *design: Any) -> "Working":
        return cls(p, rho, sorted(terms, key=lambda term: -term.units.units), sums, *design)


def sums_of_tau(run: EMFit, units: int) -> Floats:
    """Of each step's E-step, of which its M-step makes rho. The start has none."""
    return np.r_[np.nan, units * run.path.rho[1:]]


def film_steps(run: EMFit) -> list[int]:
    """Every early step, and ever fewer of the later ones."""
    steps = np.arange(run.iterations + 1)
    if steps.size > _MOST_FRAMES:
        steps = np.unique(np.r_[steps[:20], np.geomspace(20, run.iterations, _MOST_FRAMES - 20).round().astype(int)])
    return steps.tolist()


def distance(run: EMFit, fit: Fit) -> float:
    return max(abs(run.p - fit.p), 0 if isnan(fit.rho) else abs(run.rho - fit.rho))


def _is_lower_peak(run: EMFit, fit: Fit) -> bool:
    """Within a design there can be several. A run that has stopped moving, well below the maximum, is on one."""
    is_at_rest = run.iterations > 1 and run.path.loglik[-1] - run.path.loglik[-2] < _AT_REST
    return is_at_rest and fit.loglik - run.loglik > _WELL_BELOW


def run_status(run: EMFit, fit: Fit, either: bool = False) -> str:
    steps = text.counted(run.iterations, "step")
    if isnan(fit.rho):
        return f"EM has p = {text.share(run.p, 4)} after {steps}. {fit.note}"
    rho = "almost 0" if 0 < run.rho <= _TINY_RHO else f"= {text.share(run.rho, 4)}"
    at = f"p = {text.share(run.p, 4)} and ρ {rho}"
    if fit.rho in (0, 1) and run.rho != fit.rho:
        return (
            f"After {steps} plain EM is at {at}, and still creeping. "
            f"The maximum, and so the estimate, lies exactly on the boundary, ρ = {fit.rho:.0f}."
        )
    if distance(run, fit) < REACHED:
        unsettled = "" if run.converged else " The cap stopped it before it met the tolerance."
        return f"EM climbs to the maximum, {at}, in {steps}.{unsettled}"
    if run.converged and _is_lower_peak(run, fit):
        return f"EM settles on a lower peak, at {at}, after {steps}. Another start may reach the maximum."
    settled = "one parameter had settled" if either else "its steps fell below the tolerance"
    cause = settled if run.converged else "it hit the cap"
    maximum = f"p = {text.share(fit.p, 4)} and ρ = {text.share(fit.rho, 4)}"
    return f"EM stopped at {at} after {steps}, because {cause}. The maximum is further on, at {maximum}."


def starts_status(runs: list[EMFit], fit: Fit) -> str:
    reached = sum(distance(run, fit) < REACHED for run in runs)
    steps = [run.iterations for run in runs]
    if reached == len(runs):
        taken = f"{min(steps):,} to {max(steps):,} steps" if min(steps) < max(steps) else text.counted(steps[0], "step")
        return f"All {len(runs)} starts reach the same maximum, to within {REACHED:g}, in {taken}."
    why = "are still creeping towards the boundary" if fit.rho in (0, 1) else "need more steps or a finer tolerance"
    why = "settle on a lower peak" if any(_is_lower_peak(run, fit) for run in runs) else why
    return f"{reached} of {len(runs)} starts are within {REACHED:g} of the maximum. The others {why}."
