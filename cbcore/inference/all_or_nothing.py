"""Do some units act as one, or do units only vary smoothly? CB with beta-binomial other units can say."""

from dataclasses import dataclass, replace
from math import isnan, nan
from typing import Any

import numpy as np
from scipy.special import chdtrc, logit

from cbcore.inference import beta_binomial, intervals
from cbcore.inference.clustering import RatioTest
from cbcore.inference.rivals import ModelFit
from cbcore.jsonable import jsonable
from cbcore.lazy import lazy
from cbcore.model.arrays import Floats, Interval
from cbcore.model.grouped import Grouped
from cbcore.model.grouped_fit import GroupedFit, corner_starts, neighbours, odds_of
from cbcore.model.mixture import Objective, Point, climb
from cbcore.model.pmf import as_one_pmf

MAX_DISTINCT = 20_000
# theta runs low when effects are estimated, which would pass smooth variation for all-or-nothing units. For the test,
# each effect credits this many times log(1 + (n - 1) theta). Found by simulation; see docs/methods.md.
_CREDIT = 0.275
# Standard errors by which rho runs low for having theta estimated, beside CB's own shortfall. Found likewise.
_SHORTFALL = 0.2
_MOST_WORK = 6000  # rows times terms, over all the starts that are climbed at once
_ROUGH, _FINE = 1e-5, 1e-11  # in the log-likelihood
_TIE = 1e-6


@dataclass(frozen=True, eq=False)
class _Peak:
    log_odds: Floats  # of the free rows
    theta: float
    rho: float
    height: float


@dataclass(frozen=True, eq=False, repr=False)
class AllOrNothing:
    """`rho` is the share of units that act as one, and `theta` the correlation within the others.

    `p_value` tests rho = 0 with theta free. Each is computed on first use, and is nan if the data cannot give it.
    """

    grouped: Grouped
    cb: GroupedFit
    beta_binomial: ModelFit
    cb_test: RatioTest
    level: float

    def __repr__(self) -> str:
        return f"<AllOrNothing: ρ = {self.rho:.3g}, θ = {self.theta:.3g}, P = {self.p_value:.3g}>"

    @property
    def left_out(self) -> str | None:
        if self.grouped.group.size > MAX_DISTINCT:
            return f"Too costly: there are more than {MAX_DISTINCT:,} different counts."
        return self.beta_binomial.left_out

    @lazy
    def _has_other_units(self) -> bool:
        """With every unit empty or full, nothing is left to vary smoothly, and the answers are CB's."""
        return bool(self.grouped.free.kernel.mixed > 0)

    @lazy
    def _fit(self) -> _Peak:
        """On a boundary it is the simpler model's own fit, and the beta-binomial's where all three are as good."""
        if not self._has_other_units:
            return replace(self._cb, theta=nan)
        if self.left_out:
            return _Peak(self._cb.log_odds, nan, nan, nan)
        simpler = self._beta if self._beta.height > self._cb.height - _TIE else self._cb
        found = self._highest(self._objective, [self._cb, self._beta], _FINE)
        return found if found.height > simpler.height + _TIE + 1e-13 * abs(simpler.height) else simpler

    @property
    def rho(self) -> float:
        return self._fit.rho

    @property
    def theta(self) -> float:
        return self._fit.theta

    @property
    def loglik(self) -> float:
        return self._fit.height + self.grouped.rows.log_coefficient

    @property
    def aic(self) -> float:
        return 2 * (self.grouped.parameters + 2) - 2 * self.loglik

    @lazy
    def row_p(self) -> Floats:
        return self.grouped.p(self._fit.log_odds)

    @lazy
    def tau(self) -> Floats:
        """For each row of the tally, the chance that such a unit acted as one. It is nan where p is 0 or 1."""
        tau = np.full(self.grouped.group.size, nan)
        if isnan(self.theta):
            tau[self.grouped.inside] = self.rho
        else:
            at_fit = replace(self._objective, odds=odds_of(self.rho))
            tau[self.grouped.inside] = Point(at_fit, *self._starts([self._fit], least=0)).tau[0]
        return tau

    @lazy
    def test(self) -> RatioTest:
        if isnan(self.theta):
            return RatioTest(nan, nan) if self._has_other_units else self.cb_test
        gain = self._credited.height - self._best(replace(self._test_objective, odds=0.0), [self._beta]).height
        return _on_boundary(gain if self._credited.rho > 0 else 0.0)

    @property
    def p_value(self) -> float:
        return self.test.p_value

    @lazy
    def smooth_test(self) -> RatioTest:
        """Of theta = 0 with rho free. It takes no credit, and so errs on the safe side."""
        return RatioTest(nan, nan) if isnan(self.theta) else _on_boundary(self._fit.height - self._cb.height)

    @lazy
    def rho_interval(self) -> Interval:
        """The lower end is where the test stops rejecting. The upper end is the plain profile's, widened as CB's is."""
        drop = intervals.allowed_drop(self.level)
        if isnan(self.theta):
            return (nan, nan) if self._has_other_units else intervals.grouped_rho_interval(self.grouped, self.cb, drop)
        shortfall = _SHORTFALL + intervals.shortfall_of(self.grouped)
        low = self._edge(self._test_objective, self._credited, 0.0, drop)
        return min(low, self.rho), self._edge(self._objective, self._fit, 1.0, intervals.widened(drop, shortfall))

    def distribution(self, n: int, p: float | None = None) -> Floats:
        """The probabilities of 0..n. One sample has its own `p`."""
        p = float(self.row_p[0]) if p is None else p
        return (1 - self.rho) * beta_binomial.distribution(n, p, self.theta) + self.rho * as_one_pmf(
            np.arange(n + 1), n, p
        )

    def to_dict(self) -> dict[str, Any]:
        return jsonable(
            {key: getattr(self, key) for key in ("rho", "rho_interval", "theta", "p_value", "loglik", "aic")}
        )

    @lazy
    def _objective(self) -> Objective:
        return Objective(self.grouped.free, self.grouped.terms)

    @lazy
    def _test_objective(self) -> Objective:
        return replace(self._objective, credit=_CREDIT * self.grouped.terms.rank)

    @lazy
    def _credited(self) -> _Peak:
        return self._best(self._test_objective, [self._fit, self._cb, self._beta])

    @lazy
    def _cb(self) -> _Peak:
        log_odds = np.broadcast_to(self.cb.log_odds, self.grouped.free.y.shape)
        return _Peak(log_odds, 0.0, self.cb.rho, self.cb.loglik - self.grouped.rows.log_coefficient)

    @lazy
    def _beta(self) -> _Peak:
        model, grouped = self.beta_binomial, self.grouped
        p = np.full(grouped.group.size, model.parameters["p"]) if model.row_p is None else model.row_p
        log_odds = logit(p[grouped.inside].clip(1e-300, 1 - 1e-16))
        return _Peak(log_odds, model.parameters["rho"], 0.0, model.loglik - grouped.rows.log_coefficient)

    def _starts(self, peaks: list[_Peak], least: float = 0.1) -> tuple[Floats, Floats]:
        """The spread is at least `least` over n, since a climb is slow to leave theta = 0."""
        floor = max(least / self.grouped.free.typical_n, 1e-15)
        return np.array([peak.log_odds for peak in peaks]), np.array([max(odds_of(p.theta), floor) for p in peaks])

    def _best(self, objective: Objective, peaks: list[_Peak], tol: float = _ROUGH) -> _Peak:
        return _top(climb(objective, *self._starts(peaks), tol))

    def _highest(self, objective: Objective, simpler: list[_Peak], tol: float) -> _Peak:
        """As with CB, peaks differ in the units that they take to be all-or-nothing, so neighbours are tried too."""
        grouped = self.grouped
        most = _MOST_WORK // (grouped.free.y.size * (1 + len(grouped.terms.columns)))
        thetas = (0.0, max(self._beta.theta, 0.2))
        corners = [_Peak(log_odds, theta, nan, nan) for theta in thetas for log_odds in corner_starts(grouped)]
        best = self._best(objective, [*simpler, *corners[:most]])
        while not grouped.is_pooled:
            as_one = Point(objective, *self._starts([best], least=0)).tau[0] > 0.5
            near = [replace(best, log_odds=log_odds) for log_odds in neighbours(grouped, as_one)[: max(most, 4)]]
            if not near or (found := self._best(objective, near)).height < best.height + 10 * _ROUGH:
                break
            best = found
        return _top(climb(objective, *self._starts([best], least=0), tol))

    def _edge(self, objective: Objective, peak: _Peak, bound: float, drop: float) -> float:
        # Many units pin rho down, and leave no other peak within reach.
        others = [self._cb, self._beta] if self.grouped.free.y.size < _MOST_WORK / 10 else []

        def profile(rho: float) -> float:
            return self._best(replace(objective, odds=odds_of(rho)), [peak, *others], tol=1e-4).height

        step = intervals.rho_step(self.grouped, peak.rho)
        return intervals.profile_edge(profile, peak.rho, peak.height, bound, drop, step, xtol=1e-3 * step)


def _top(at: Point) -> _Peak:
    best = int(at.height.argmax())
    spread, odds = float(at.spread[best]), float(at.odds[best])
    return _Peak(at.log_odds[best], spread / (1 + spread), odds / (1 + odds), float(at.height[best]))


def _on_boundary(gain: float) -> RatioTest:
    """The null distribution is half a point at 0 and half chi-square(1)."""
    return RatioTest(2 * gain, float(chdtrc(1, 2 * gain)) / 2) if gain > _TIE else RatioTest(0.0, 1.0)
