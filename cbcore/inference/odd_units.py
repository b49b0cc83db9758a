"""Units that are far from the rest of their group and block, as after a slip in typing: an outlier test."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtr

from cbcore.design.design import Design
from cbcore.design.trial import Trial
from cbcore.inference.fitted import Fitted
from cbcore.inference.verdict import ALPHA
from cbcore.model.arrays import Bools, Floats, Ints
from cbcore.model.grouped import Grouped
from cbcore.model.logistic import ModelMatrix

PROBABLY = 0.5
_FITTED_EXACTLY = 1e-9  # what is left of a unit's residual, when nothing else tells what to expect of it


@dataclass(frozen=True, eq=False)
class Outliers:
    """An entry for each row of a tally."""

    p_value: Floats  # allowing for the number of units tested
    expected: Floats  # the proportion or amount that the other units lead one to expect

    @property
    def is_odd(self) -> Bools:
        return self.p_value < ALPHA


def outliers(analysis: Fitted, fits_cb: bool = True) -> Outliers:
    """None is found in a fit that pools groups, whose differences would pass for slips.

    Unless it `fits_cb`, an empty or full unit is tested as any other is.
    """
    grouped, rows = analysis.grouped, analysis.grouped.rows
    tested = grouped.inside & (analysis.pooling is None)
    # Several units that acted as one are no slips, and would hide any. One alone may be a slip.
    if fits_cb and rows.w @ (tested & ((rows.y == 0) | (rows.y == rows.n))) > 1 and analysis.some_act_as_one:
        as_one = analysis.all_or_nothing.tau > PROBABLY
        tested &= ~as_one | (rows.w @ as_one < 2)
    p_value, expected = np.ones(rows.y.size), rows.y / rows.n
    if tested.any():
        terms = ModelMatrix.of(grouped.block[tested], grouped.group[tested])
        p_value[tested], expected[tested] = deletion_test(rows.y[tested], rows.n[tested], rows.w[tested], terms)
    return Outliers(p_value, expected)


def deletion_test(y: Ints, n: Ints, w: Floats, terms: ModelMatrix) -> tuple[Floats, Floats]:
    """Bonferroni's test of each studentized deletion residual, and the proportion expected without that unit.

    The response is Anscombe's angle, arcsin √((y + 3/8) / (n + 3/4)), whose binomial variance is 1 / (4n + 2). Beyond
    that, units may vary alike in angle or alike in log-odds. A residual must be clear by each, with t, and by the
    binomial variance, with z.
    """
    df = w.sum() - terms.rank - 1
    if df < 1:
        return np.ones(y.size), y / n
    angle, binomial = np.arcsin(np.sqrt((y + 3 / 8) / (n + 3 / 4))), 1 / (4 * n + 2)
    fitted = terms.smooth(w, angle)
    excess = max(w @ (angle - fitted) ** 2 / (df + 1) - np.average(binomial, weights=w), 0)
    tail = np.zeros(y.size)
    for shape in (np.sin(2 * fitted) ** 2, np.ones(y.size)):
        precision = 1 / (binomial + excess * shape / np.average(shape, weights=w))
        residual = angle - terms.smooth(w * precision, angle)
        left = np.maximum(1 - terms.leverage(w * precision) / w, _FITTED_EXACTLY)
        squares = np.where(left > _FITTED_EXACTLY, residual**2 / left, 0)
        others = np.maximum(w @ (precision * residual**2) - precision * squares, 1e-200) / df
        t, z = np.sqrt(precision * squares / others), np.sqrt(squares / binomial)
        tail = np.maximum(tail, np.maximum(stdtr(df, -t), ndtr(-z)))
    expected = (np.sin((angle - residual / left).clip(0, np.pi / 2)) ** 2 * (n + 3 / 4) - 3 / 8) / n
    return np.minimum(2 * w.sum() * tail, 1), expected.clip(0, 1)


def amount_outliers(values: Floats, design: Design) -> Outliers:
    """The same test of a measurement as it stands, as R's car::outlierTest does it. It has an entry for each unit."""
    terms, ones = ModelMatrix.of(*design.finest_blocking, design.group_by_site), np.ones(values.size)
    df, residual = values.size - terms.rank - 1, values - terms.smooth(ones, values)
    if df < 1 or residual @ residual <= _FITTED_EXACTLY**2 * (values @ values):
        return Outliers(ones, values)
    left = np.maximum(1 - terms.leverage(ones), _FITTED_EXACTLY)
    squares = np.where(left > _FITTED_EXACTLY, residual**2 / left, 0)
    t = np.sqrt(squares * df / np.maximum(residual @ residual - squares, _FITTED_EXACTLY * squares.max()))
    return Outliers(np.minimum(2 * values.size * stdtr(df, -t), 1), values - residual / left)


def tally_rows(grouped: Grouped, trial: Trial) -> Ints:
    """Each unit's row in the tally, which is sorted by group, block, n and count."""
    blocks, base = int(grouped.block.max()) + 1, int(grouped.rows.n.max()) + 1
    cell = 0 if grouped.is_pooled else trial.design.group.codes * blocks + trial.design.block
    known = ((grouped.group * blocks + grouped.block) * base + grouped.rows.n) * base + grouped.rows.y
    return np.searchsorted(known, (cell * base + trial.n) * base + trial.y)
