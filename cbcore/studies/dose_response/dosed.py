"""One group's plots, each at its dose."""

from dataclasses import dataclass, field
from math import nan, sqrt

import numpy as np
from scipy.special import stdtr

from cbcore.model.arrays import Bools, Floats, Ints
from cbcore.studies.dose_response.scale import Scale


@dataclass(frozen=True, eq=False)
class Dosed:
    """Plots, with `y` the number that responded."""

    dose: Floats
    y: Floats
    n: Floats
    w: Floats
    run: Ints | None = None  # if the assay was repeated
    block: Ints | None = None  # field blocks
    scale: Scale = field(default_factory=Scale)

    @property
    def treated(self) -> Bools:
        """On a linear scale, 0 is a dose like any other."""
        return (self.dose > 0) | bool(self.scale.step)

    @property
    def tried(self) -> Floats:
        """The weakest first."""
        doses = np.unique(self.dose[self.treated])
        return doses[self.scale.x(doses).argsort()]

    @property
    def share(self) -> float:
        return float(self.w @ self.y / (self.w @ self.n))

    @property
    def natural(self) -> float:
        """The share that respond with no dose."""
        return 0.0 if self.dose.all() else self.take(self.dose == 0).share

    @property
    def is_replicated(self) -> bool:
        return bool(self.w[self.treated].sum() > self.tried.size)

    def take(self, rows: Bools) -> "Dosed":
        run, block = (None if labels is None else labels[rows] for labels in (self.run, self.block))
        return Dosed(self.dose[rows], self.y[rows], self.n[rows], self.w[rows], run, block, self.scale)

    @property
    def logs(self) -> Floats:
        """Each plot's x, with a control that has none one usual step below the lowest dose."""
        levels = self.scale.x(self.tried)
        step = np.median(np.diff(levels)) if levels.size > 1 else 1.0
        return np.where(self.treated, self.scale.x(np.where(self.treated, self.dose, 1)), levels[0] - step)

    def trend(self) -> tuple[float, float]:
        """The slope of the plots' proportions on x, and its two-sided P value."""
        df, shares = self.w.sum() - 2, self.y / self.n
        if np.ptp(self.dose) == 0 or np.ptp(shares) == 0:
            return 0.0, nan if np.ptp(self.dose) == 0 else 1.0
        x, z = (values - np.average(values, weights=self.w) for values in (self.logs, shares))
        slope = float(self.w @ (x * z) / (self.w @ x**2))
        if df < 1:
            return slope, nan
        # A line that happens to run through the plots is no surer than their independent trials allow.
        least = np.average(shares * (1 - shares) / self.n, weights=self.w)
        variance = max(float(self.w @ (z - slope * x) ** 2) / df, float(least), 1e-300)
        return slope, float(2 * stdtr(df, -abs(slope) * sqrt(self.w @ x**2 / variance)))
