"""EM's path, surface and working, for one sample or within a design."""

from dataclasses import dataclass

import numpy as np

from cbcore.inference.extremes import extreme_rows
from cbcore.inference.fitted import Fitted
from cbcore.inference.frequencies import Frequencies, expected_under_cb
from cbcore.inference.surface import Surface, group_surface, surface
from cbcore.lessons.em_lesson import TauWorking, Working, film_steps
from cbcore.model.arrays import Floats
from cbcore.model.em import EMFit, Step, grouped_runs
from cbcore.model.fitting import Fit
from cbcore.model.likelihood import as_one_chance

Start = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Course:
    """The counts are those of the `chosen` group, or of all. The p that is followed is that of `shown`."""

    analysis: Fitted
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
    def group_name(self) -> str | None:
        return self.groups[self.shown] if self.groups else None

    @property
    def fit(self) -> Fit:
        fit = self.analysis.fit
        return Fit(float(self.analysis.group_p[self.shown]), fit.rho, fit.loglik, fit.converged) if self.groups else fit

    @property
    def frequencies(self) -> Frequencies:
        return self.analysis.frequencies if self.chosen is None else self.analysis.frequencies_of(self.chosen)

    @property
    def fitted_frequencies(self) -> Frequencies:
        """With a model that does better, where CB misfits."""
        better = self.analysis.better_model
        return self.analysis.frequencies_of(self.chosen, beside=better) if better else self.frequencies

    def runs(self, starts: list[Start], max_iter: int, tol: float, either: bool = False) -> list[EMFit]:
        return grouped_runs(self.analysis.grouped, starts, max_iter, tol, self.shown, either)

    def surface(self, whole: bool, including: Start | None) -> Surface:
        grouped, name = self.analysis.grouped, self.group_name
        if name is None:
            return surface(grouped.rows, self.fit, whole, including)
        return group_surface(grouped, self.analysis.log_odds, self.shown, self.fit, name, whole, including)

    def film(self, run: EMFit) -> dict[int, Floats]:
        """Expected frequencies at each step shown."""
        (own, rows), classes = self.analysis.rows_of(self.chosen), self.analysis.classes
        return {at: expected_under_cb(rows, run.row_p[at, own], run.path.rho[at], classes) for at in film_steps(run)}

    def working(self, run: EMFit, step: int) -> Working:
        """How step number `step`, from 1, gets from the estimates before it to the next."""
        grouped, p, rho = self.analysis.grouped, run.row_p[step - 1], float(run.path.rho[step - 1])
        rows, own = grouped.rows, grouped.group == self.shown
        terms = [TauWorking.of(*found) for found in extreme_rows(grouped, p, rho, self.groups, everywhere=True)]
        tau = as_one_chance(rows.y, rows.n, p, rho)
        trials = rows.w * (tau + (1 - tau) * rows.n)
        sums = Step(tau, tau @ rows.w, rows.units, (trials * rows.y / rows.n)[own].sum(), trials[own].sum())
        single = int(rows.w[rows.n == 1].sum())
        return Working.of(
            float(run.path.p[step - 1]), rho, terms, sums, self.group_name, bool(grouped.block.any()), single
        )


def course_of(analysis: Fitted, group: int | None = None) -> Course:
    return Course(analysis, group if analysis.groups else None)
