"""How plots and runs vary about a curve, and whether its points depart from it."""

from dataclasses import dataclass
from math import inf, nan, sqrt

import numpy as np
from scipy.special import chdtrc, fdtrc, stdtrit

from cbcore.model.arrays import Floats, Ints
from cbcore.studies.dose_response.shape import INTERCEPT, Shape

# Lack of fit at this level brings in the heterogeneity factor, as it does by default in R's ecotox.
_HETEROGENEOUS = 0.15


@dataclass(frozen=True)
class Scatter:
    dispersion: float  # the variance over the binomial's
    df: float  # infinite where the binomial variance is taken on trust
    shape_p_value: float
    own: tuple[float, float]  # the dispersion that the plots show, even if under 1, and its degrees of freedom


def scatter_of(shape: Shape) -> Scatter:
    """With one plot a dose, the variance is the binomial's unless the points depart from the curve.

    Then the dispersion is Finney's heterogeneity factor, Pearson's X² over its degrees of freedom.
    """
    data = shape.data
    (residuals, parameters), variances = _after_blocks(shape), data.n * shape.spread
    squares, df = residuals**2, data.w.sum() - parameters
    pearson = float(data.w @ np.minimum(squares / variances, 1e100))
    if not data.is_replicated:
        p_value = float(chdtrc(df, pearson))
        own = pearson / df, df
        return Scatter(*own, p_value, own) if p_value < _HETEROGENEOUS else Scatter(1.0, inf, p_value, own)
    # Plots near 0% or 100% mostly lie close to the curve whatever the dispersion is, which pulls Pearson's estimate
    # down on a steep curve. So it gives way to one weighted by the variances, if that is higher.
    total = float(data.w @ variances)
    effective_plots = total**2 / max(float(data.w @ variances**2), 1e-300)  # (Σ v)² / Σ v²
    weighted = (
        float(data.w @ squares) / total * effective_plots / max(effective_plots - parameters, effective_plots / 2)
    )
    dispersion = max(pearson / df, weighted)
    return Scatter(max(1.0, dispersion), df, _shape_test(shape), (dispersion, df))


def _after_blocks(shape: Shape) -> tuple[Floats, int]:
    """The residuals, and the parameters estimated. Field blocks that each hold every dose are fixed effects.

    Each shifts the intercept, by one step of Fisher scoring. The curve stays that of all the blocks together.
    """
    data, rise = shape.data, shape.gradient[INTERCEPT]
    if data.block is None:
        return shape.residuals, shape.parameters
    labels, block = np.unique(data.block, return_inverse=True)
    cells = np.unique(np.column_stack([block, data.dose])[data.treated], axis=0)
    if len(cells) < labels.size * data.tried.size:
        return shape.residuals, shape.parameters
    information = np.bincount(block, data.w * data.n * rise**2 / shape.spread)
    shifts = np.bincount(block, shape.scores[INTERCEPT]) / np.maximum(information, 1e-100)
    return shape.residuals - data.n * rise * shifts[block], shape.parameters + labels.size - 1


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
    """Each run's influence on some estimates: its score times I⁻¹. Their variance is the cluster sandwich's."""

    labels: Ints
    influence: Floats  # with a row a run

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
        return Runs(self.labels, self.influence @ gradient)

    @property
    def variance(self) -> Floats:
        return self.labels.size * self.influence.var(0, ddof=1)

    def margin(self, level: float) -> Floats:
        return stdtrit(self.labels.size - 1, (1 + level) / 2) * np.sqrt(self.variance)

    def margin_against(self, other: "Runs", level: float) -> float:
        """Of a difference: paired if the runs are the same, and otherwise Welch's."""
        if np.array_equal(self.labels, other.labels):
            return float(Runs(self.labels, self.influence - other.influence).margin(level))
        variance = float(self.variance + other.variance)
        if variance == 0:
            return 0.0
        df = 1 / sum((one.variance / variance) ** 2 / (one.labels.size - 1) for one in (self, other))
        return float(stdtrit(df, (1 + level) / 2)) * sqrt(variance)
