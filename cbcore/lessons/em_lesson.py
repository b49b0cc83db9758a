"""Plain EM laid open: one step's working, a grid of starts, and where a run stands."""

from dataclasses import dataclass
from math import isnan

import numpy as np

from cbcore import text
from cbcore.inference.extremes import ExtremeUnits, extreme_units
from cbcore.inference.frequencies import expected_under_cb
from cbcore.model.arrays import Floats, Ints
from cbcore.model.em import EMFit, Step, em_runs, em_step
from cbcore.model.fitting import Fit
from cbcore.model.pmf import binomial_logpmf
from cbcore.model.sample import Sample

_STARTS = (0.1, 0.3, 0.5, 0.7, 0.9)
_MOST_FRAMES = 40
# Distance from the maximum at which a run counts as having reached it.
REACHED = 1e-4


@dataclass(frozen=True)
class Term:
    """tau = as_one / (as_one + binomial), for the units with one extreme count."""

    units: ExtremeUnits
    side: float  # p for a full unit, 1 - p for an empty one
    binomial: float  # the binomial probability of the count


@dataclass(frozen=True)
class Working:
    p: float
    rho: float
    terms: list[Term]  # those with the most units first
    sums: Step


def working(sample: Sample, run: EMFit, step: int) -> Working:
    """How step number `step`, from 1, gets from the estimates before it to the next."""
    p, rho = float(run.path.p[step - 1]), float(run.path.rho[step - 1])
    extremes = sorted(extreme_units(sample, p, rho), key=lambda units: -units.units)[:1000]
    terms = [Term(e, p if e.count else 1 - p, float(np.exp(binomial_logpmf(e.count, e.n, p)))) for e in extremes]
    return Working(p, rho, terms, em_step(sample, p, rho))


def film(sample: Sample, run: EMFit, tops: Ints) -> dict[int, Floats]:
    """Expected frequencies at each step shown: every early step, and ever fewer of the later ones."""
    steps = np.arange(run.iterations + 1)
    if steps.size > _MOST_FRAMES:
        steps = np.unique(np.r_[steps[:20], np.geomspace(20, run.iterations, _MOST_FRAMES - 20).round().astype(int)])
    return {step: expected_under_cb(sample, run.path.p[step], run.path.rho[step], tops) for step in steps.tolist()}


def grid_of_starts(sample: Sample, max_iter: int, tol: float) -> list[EMFit]:
    return em_runs(sample, [(p, rho) for p in _STARTS for rho in _STARTS], max_iter, tol)


def distance(run: EMFit, fit: Fit) -> float:
    return max(abs(run.p - fit.p), 0 if isnan(fit.rho) else abs(run.rho - fit.rho))


def run_status(run: EMFit, fit: Fit) -> str:
    steps = text.counted(run.iterations, "step")
    if isnan(fit.rho):
        return f"EM has p = {text.share(run.p, 4)} after {steps}. {fit.note}"
    at = f"p = {text.share(run.p, 4)} and ρ = {text.share(run.rho, 4) if run.rho > 1e-8 else f'{run.rho:.1g}'}"
    if fit.rho in (0, 1) and run.rho != fit.rho:
        return (
            f"After {steps} plain EM is at {at}, still creeping towards ρ = {fit.rho:.0f}. "
            "The maximum lies exactly on that boundary, which the Fit page reaches directly."
        )
    if distance(run, fit) < REACHED:
        unsettled = "" if run.converged else " The cap stopped it before it met the tolerance."
        return f"EM climbs to the maximum, {at}, in {steps}.{unsettled}"
    cause = "its steps fell below the tolerance" if run.converged else "it hit the cap"
    maximum = f"p = {text.share(fit.p, 4)} and ρ = {text.share(fit.rho, 4)}"
    return f"EM stopped at {at} after {steps}, because {cause}. The maximum is further on, at {maximum}."


def starts_status(runs: list[EMFit], fit: Fit) -> str:
    reached = sum(distance(run, fit) < REACHED for run in runs)
    steps = [run.iterations for run in runs]
    if reached == len(runs):
        taken = f"{min(steps):,} to {max(steps):,} steps" if min(steps) < max(steps) else text.counted(steps[0], "step")
        return f"All {len(runs)} starts reach the same maximum, to within {REACHED:g}, in {taken}."
    why = "are still creeping towards the boundary" if fit.rho in (0, 1) else "need more steps or a finer tolerance"
    return f"{reached} of {len(runs)} starts are within {REACHED:g} of the maximum. The others {why}."
