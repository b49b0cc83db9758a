"""How plots and runs vary about a curve, and whether its points depart from it."""

from dataclasses import dataclass
from math import inf, nan, sqrt

import numpy as np
from scipy.special import chdtrc, fdtrc, stdtrit

from cbcore.model.arrays import Floats, Ints
from cbcore.studies.dose_response.shape import Shape

DEPARTS = 0.05


@dataclass(frozen=True)
class Scatter:
    dispersion: float  # the variance over the binomial's
    df: float  # infinite where the binomial variance is taken on trust
    shape_p_value: float


def scatter_of(shape: Shape) -> Scatter:
    """With one plot a dose, the variance is the binomial's unless the points depart from the curve."""
    data = shape.data
    squares, variances, df = shape.residuals**2, data.n * shape.spread, data.w.sum() - shape.parameters
    pearson = float(data.w @ np.minimum(squares / variances, 1e100))
    if not data.is_replicated:
        p_value = float(chdtrc(df, pearson))
        return Scatter(pearson / df, df, p_value) if p_value < DEPARTS else Scatter(1.0, inf, p_value)
    # Plots near 0% or 100% mostly lie close to the curve whatever the dispersion is, which pulls Pearson's estimate
    # down on a steep curve. So it gives way to one weighted by the variances, if that is higher.
    total = float(data.w @ variances)
    counting = total**2 / max(float(data.w @ variances**2), 1e-300)  # the plots that carry the weight
    weighted = float(data.w @ squares) / total * counting / max(counting - shape.parameters, counting / 2)
    return Scatter(max(1.0, pearson / df, weighted), df, _shape_test(shape))


def _shape_test(shape: Shape) -> float:
    """The doses' departures from the curve, against the plots' from their own dose."""
    data = shape.data
    _, first, level = np.unique(data.dose, return_index=True, return_inverse=True)
    trials = np.bincount(level, data.w * data.n)
    own = np.bincount(level, data.w * data.y) / trials
    varies = ((own > 0) & (own < 1))[level]
    between_df, within_df = first.size - shape.parameters, data.w[varies].sum() - np.unique(level[varies]).size
    if min(between_df, within_df) < 1:
        return nan
    between = trials @ ((own - shape.p[first]) ** 2 / shape.spread[first])
    share, n = own[level][varies], data.n[varies]
    within = data.w[varies] @ ((data.y[varies] - n * share) ** 2 / (n * share * (1 - share)))
    return float(fdtrc(between_df, within_df, between / between_df / max(1.0, within / within_df)))


@dataclass(frozen=True, eq=False)
class Runs:
    """How far each of two or more runs pulls some estimates. The runs are a sample, so this gives their error."""

    labels: Ints
    pulls: Floats  # with a row a run

    @classmethod
    def of(cls, shape: Shape) -> "Runs | None":
        """For the curve's four parameters."""
        run = shape.data.run
        if run is None or (labels := np.unique(run[shape.data.treated])).size < 2:
            return None
        scores = np.column_stack([np.bincount(run, row)[labels] for row in shape.scores])
        return cls(labels, scores @ shape.inverse_information(shape.free))

    def along(self, gradient: Floats) -> "Runs":
        """For a function of the estimates."""
        return Runs(self.labels, self.pulls @ gradient)

    @property
    def variance(self) -> Floats:
        return self.labels.size * self.pulls.var(0, ddof=1)

    def margin(self, level: float) -> Floats:
        return stdtrit(self.labels.size - 1, (1 + level) / 2) * np.sqrt(self.variance)

    def margin_against(self, other: "Runs", level: float) -> float:
        """Of a difference: paired if the runs are the same, and otherwise Welch's."""
        if np.array_equal(self.labels, other.labels):
            return float(Runs(self.labels, self.pulls - other.pulls).margin(level))
        variance = float(self.variance + other.variance)
        if variance == 0:
            return 0.0
        df = 1 / sum((one.variance / variance) ** 2 / (one.labels.size - 1) for one in (self, other))
        return float(stdtrit(df, (1 + level) / 2)) * sqrt(variance)
