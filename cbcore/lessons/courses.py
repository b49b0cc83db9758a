"""EM's path, surface and working, for the pooled units or within a design. The pages treat the two alike."""

from dataclasses import dataclass

import numpy as np

from cbcore.inference.analysis import Analysis, AnyAnalysis
from cbcore.inference.extremes import ExtremeUnits, extreme_units
from cbcore.inference.frequencies import Frequencies, expected_under_cb
from cbcore.inference.surface import Surface, group_surface, surface
from cbcore.inference.within_design import WithinDesign
from cbcore.lessons.em_lesson import Term, Working, film_steps
from cbcore.model.arrays import Floats
from cbcore.model.em import EMFit, Step, em_runs, em_step
from cbcore.model.fitting import Fit
from cbcore.model.grouped_em import GroupedRun, grouped_runs
from cbcore.model.grouped_fit import as_one_chance

Start = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Pooled:
    analysis: Analysis
    groups = ()

    @property
    def fit(self) -> Fit:
        return self.analysis.fit

    @property
    def frequencies(self) -> Frequencies:
        return self.analysis.frequencies

    def runs(self, starts: list[Start], max_iter: int, tol: float) -> list[EMFit]:
        return em_runs(self.analysis.sample, starts, max_iter, tol)

    def surface(self, whole: bool, including: Start | None) -> Surface:
        return surface(self.analysis.sample, self.fit, whole, including)

    def film(self, run: EMFit) -> dict[int, Floats]:
        """Expected frequencies at each step shown."""
        sample, path = self.analysis.sample, run.path
        return {at: expected_under_cb(sample, path.p[at], path.rho[at], self.frequencies) for at in film_steps(run)}

    def working(self, run: EMFit, step: int) -> Working:
        """How step number `step`, from 1, gets from the estimates before it to the next."""
        sample, (p, rho, _) = self.analysis.sample, run.path[step - 1].item()
        return Working.of(
            p, rho, [Term.of(units, p) for units in extreme_units(sample, p, rho)], em_step(sample, p, rho)
        )


@dataclass(frozen=True, eq=False)
class InDesign:
    """The counts are those of the `chosen` group, or of all. The p that is followed is that of `shown`."""

    analysis: WithinDesign
    chosen: int | None = None

    @property
    def shown(self) -> int:
        """A group at 0% or 100% has no surface to speak of."""
        free = np.unique(self.analysis.grouped.group[self.analysis.grouped.inside]).tolist()
        return self.chosen if self.chosen is not None and self.chosen in free else free[0]

    @property
    def groups(self) -> tuple[str, ...]:
        return self.analysis.groups

    @property
    def group_name(self) -> str:
        return self.analysis.groups[self.shown]

    @property
    def fit(self) -> Fit:
        fit = self.analysis.fit
        return Fit(float(self.analysis.group_p[self.shown]), fit.rho, fit.loglik, fit.converged)

    @property
    def frequencies(self) -> Frequencies:
        return self.analysis.frequencies_of(self.chosen)

    def runs(self, starts: list[Start], max_iter: int, tol: float) -> list[EMFit]:
        return list(grouped_runs(self.analysis.grouped, starts, max_iter, tol, self.shown))

    def surface(self, whole: bool, including: Start | None) -> Surface:
        grouped, log_odds = self.analysis.grouped, self.analysis.fit.log_odds
        return group_surface(grouped, log_odds, self.shown, self.fit, self.group_name, whole, including)

    def film(self, run: EMFit) -> dict[int, Floats]:
        assert isinstance(run, GroupedRun)
        (own, rows), classes = self.analysis.rows_of(self.chosen), self.analysis.classes
        return {at: expected_under_cb(rows, run.row_p[at, own], run.path.rho[at], classes) for at in film_steps(run)}

    def working(self, run: EMFit, step: int) -> Working:
        assert isinstance(run, GroupedRun)
        grouped, p, rho = self.analysis.grouped, run.row_p[step - 1], float(run.path.rho[step - 1])
        rows, own = grouped.rows, grouped.group == self.shown
        tau = as_one_chance(rows, p, rho)
        terms = []
        for at in np.flatnonzero((tau > 0) & (rows.n > 1) & grouped.inside).tolist():
            name = self.analysis.groups[grouped.group[at]]
            terms.append(Term.of(ExtremeUnits(int(rows.y[at]), int(rows.n[at]), int(rows.w[at]), tau[at], name), p[at]))
        trials = rows.w * (tau + (1 - tau) * rows.n)
        sums = Step(tau, tau @ rows.w, rows.units, (trials * rows.y / rows.n)[own].sum(), trials[own].sum())
        return Working.of(float(run.path.p[step - 1]), rho, terms, sums, self.group_name, bool(grouped.block.any()))


Course = Pooled | InDesign


def course_of(analysis: AnyAnalysis, group: int | None = None) -> Course:
    return InDesign(analysis, group) if isinstance(analysis, WithinDesign) else Pooled(analysis)
