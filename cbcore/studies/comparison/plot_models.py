"""Two ways to measure how plots vary: alike everywhere, or as their mean implies.

Both say how much is left over by a set of factors, and how much one more factor explains. That is all that the
tests of terms and the errors of a split-plot need.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, fdtrc

from cbcore.design.design import Design
from cbcore.design.trial import Trial
from cbcore.lazy import lazy
from cbcore.model.arrays import Bools, Floats, Ints
from cbcore.model.grouped import inside_rows
from cbcore.model.logistic import ModelMatrix, logistic

_ROUNDING = 1e-11
_SETTLED = 1e-7  # what an iterated fit leaves of a statistic that is truly 0
_NO_INFORMATION = 1e-8  # in a plot that is fitted at 0% or 100%


@dataclass(frozen=True)
class MeanSquare:
    value: float
    df: float

    @classmethod
    def of(cls, total: float, df: float) -> "MeanSquare":
        return cls(max(total, 0.0) / df if df > 0 else np.nan, df)

    def over(self, error: "MeanSquare") -> tuple[float, float]:
        """F and its P value."""
        f = self.value / error.value if error.value > 0 else np.nan
        return f, float(fdtrc(self.df, error.df, f) if np.isfinite(error.df) else chdtrc(self.df, f * self.df))


@dataclass(frozen=True, eq=False)
class Plain:
    """Least squares, with the same variance for every plot unless they differ in `precision`."""

    values: Floats
    w: Floats
    precision: Floats | float = 1.0
    least: float = 0.0  # of the residual mean square

    @property
    def weights(self) -> Floats:
        return self.w * self.precision

    def _left(self, factors: list[Ints]) -> tuple[float, int]:
        terms, weights = ModelMatrix.of(*factors), self.weights
        return float(weights @ (self.values - terms.smooth(weights, self.values)) ** 2), terms.rank

    def residual(self, first: Ints, second: Ints, *more: Ints) -> MeanSquare:
        squares, rank = self._left([first, second, *more])
        df = self.w.sum() - rank
        return MeanSquare.of(max(self._beyond_rounding(squares), self.least * df), df)

    def gain(self, factors: list[Ints], added: Ints) -> MeanSquare:
        (before, fewer), (after, more) = self._left(factors), self._left([*factors, added])
        return MeanSquare.of(self._beyond_rounding(before - after), more - fewer)

    def _beyond_rounding(self, squares: float) -> float:
        """A sum of squares that is truly 0 must be so whatever the order of the rows."""
        deviations = self.values - np.average(self.values, weights=self.w)
        return (
            squares
            if squares > _ROUNDING * (self.w @ deviations**2) + _ROUNDING**2 * (self.w @ self.values**2)
            else 0.0
        )


@dataclass(frozen=True, eq=False)
class Scaled:
    """Quasi-binomial logistic regression, in which a plot's proportion has variance phi p (1 - p) / size."""

    shares: Floats
    w: Floats
    size: Floats  # the independent trials that a plot is worth

    @classmethod
    def of(cls, plots: Trial) -> "Scaled":
        """With Williams's weights, n / (1 + (n - 1) r). At equal n they are just n."""
        design, n = plots.design, plots.n.astype(float)
        correlation = np.nan_to_num(williams_correlation(plots, design.finest_blocking)) if np.ptp(n) else 0.0
        return cls(plots.y / n, design.w, n / (1 + (n - 1) * correlation))

    @lazy
    def weights(self) -> Floats:
        return self.w * self.size

    def log_odds(self, *factors: Ints) -> Floats:
        return logistic(ModelMatrix.of(*factors), self.weights * self.shares, self.weights, tol=1e-10).log_odds

    def least_dispersion(self, design: Design) -> float:
        """What independent trials would give."""
        return float(self.weights.sum() / (design.w @ design.n))

    def _fit(self, group: Ints, block: Ints, *more: Ints) -> tuple[Bools, ModelMatrix, Floats, float] | None:
        """The plots that are not fitted exactly, at 0% or 100%, with their terms, their p and Pearson's statistic."""
        free = inside_rows(self.shares, 1, group, block)
        if not free.any():
            return None
        terms = ModelMatrix.of(*(codes[free] for codes in (block, group, *more)))
        shares, weights = self.shares[free], self.weights[free]
        p = logistic(terms, weights * shares, weights, tol=1e-9).p
        pearson = float(weights @ ((shares - p) ** 2 / (p * (1 - p))))
        return free, terms, p, pearson if pearson > _SETTLED else 0.0

    def residual(self, first: Ints, second: Ints, *more: Ints) -> MeanSquare:
        """Pearson's statistic. Plots that are fitted exactly add nothing and no degrees of freedom."""
        if (fit := self._fit(second, first, *more)) is None:
            return MeanSquare(np.nan, 0)
        free, terms, _, pearson = fit
        return MeanSquare.of(pearson, self.w[free].sum() - terms.rank)

    def variation(self, group: Ints, blocking: list[Ints], n: Ints) -> tuple[float, float]:
        """Pearson's statistic, and the s for which a plot's variance is v / n + s v², with v = p (1 - p).

        s is a ratio of sums, so the plots near 50%, which show it best, count most. It may be negative.
        """
        if (fit := self._fit(group, *blocking)) is None:
            return 0.0, 0.0
        free, terms, p, pearson = fit
        v, w, size = p * (1 - p), self.w[free], self.size[free]
        left = w - terms.leverage(w * size * v)
        excess = size @ (w * (self.shares[free] - p) ** 2 - left * v / n[free])
        scale = size @ (left * v**2)
        return pearson, float(excess / scale) if scale > _SETTLED else 0.0

    def gain(self, factors: list[Ints], added: Ints) -> MeanSquare:
        """Rao's score statistic."""
        p = 1 / (1 + np.exp(-self.log_odds(*factors).clip(-50, 50)))
        free = p * (1 - p) * self.weights > _NO_INFORMATION
        if not free.any():
            return MeanSquare(np.nan, 0)
        fewer, more = (ModelMatrix.of(*(codes[free] for codes in some)) for some in (factors, [*factors, added]))
        score, information = (self.weights * (self.shares - p))[free], (self.weights * p * (1 - p))[free]
        statistic = float(score @ more.solve(information, score[None])[0])
        return MeanSquare.of(statistic if statistic > _SETTLED else 0.0, more.rank - fewer.rank)


Model = Plain | Scaled


def williams_correlation(plots: Trial, blocking: list[Ints]) -> float:
    """r = (phi - 1) / (mean n - 1), from 0 to 1, after the groups and the `blocking`. nan if the plots give none."""
    design, n = plots.design, plots.n.astype(float)
    mean_n = float(np.average(n, weights=design.w))
    blocks, *columns = blocking
    dispersion = Scaled(plots.y / n, design.w, n).residual(blocks, design.group.codes, *columns).value
    return float(np.clip((dispersion - 1) / (mean_n - 1), 0, 1)) if mean_n > 1 else np.nan


@dataclass(frozen=True)
class Errors:
    """Between the plots of one main plot, and between main plots. Without a split-plot they are the same."""

    sub: MeanSquare
    main: MeanSquare

    @classmethod
    def of(cls, model: Model, block: Ints, cells: Ints, main_plot: Ints | None, *crossed: Ints) -> "Errors":
        """What is left after the blocks, any that cross them, and the `cells`: the groups or something finer."""
        sub = model.residual(block if main_plot is None else main_plot, cells, *crossed)
        return cls(sub, sub if main_plot is None else model.gain([block, cells, *crossed], main_plot))

    @classmethod
    def in_design(cls, model: Model, design: Design, cells: Ints) -> "Errors":
        return cls.of(model, design.block, cells, design.whole_plot, *design.blocking[1:])

    def mixed(self, main_share: float) -> MeanSquare:
        """With Satterthwaite's degrees of freedom."""
        if self.main is self.sub or main_share == 0:
            return self.sub
        if main_share >= 1:
            return self.main
        main, sub = main_share * self.main.value, (1 - main_share) * self.sub.value
        df = (main + sub) ** 2 / (main**2 / self.main.df + sub**2 / self.sub.df) if main + sub > 0 else self.main.df
        return MeanSquare(main + sub, df)
