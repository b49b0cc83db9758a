"""Fit a curve to each group of a trial."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cbcore import text
from cbcore.design.controls import is_control_label
from cbcore.design.design import Design
from cbcore.design.doses import LEAST_DOSES, read_doses
from cbcore.design.factor import Factor, combined, factors_from
from cbcore.design.trial import Trial, trial_from
from cbcore.errors import DataError
from cbcore.inference.analysis import DEFAULT_LEVEL
from cbcore.model.arrays import Bools, Floats, probability
from cbcore.studies.dose_response.bracket import between
from cbcore.studies.dose_response.curve import Curve, fit_curve
from cbcore.studies.dose_response.dosed import Dosed
from cbcore.studies.dose_response.ratios import ratios_of
from cbcore.studies.dose_response.result import DoseResponse
from cbcore.studies.dose_response.scale import Scale
from cbcore.studies.dose_response.shape import LINKS

MAX_CURVES = 200
_FIELD_BLOCKS = r"bl[oö][ckq]\w* blk bk reps? replic\w* repeti\w* wieder\w+ wdh"
_STANDARDS = r"pos positi\w+ standard reference"
# With no dose, a group that is this much further on than the weakest dose has been treated with something.
_PLAINLY_TREATED = 0.3


def dose_response(
    y: ArrayLike,
    n: ArrayLike,
    dose: Any,
    groups: Any = None,
    *,
    weights: ArrayLike | None = None,
    plots: Any = None,
    level: float = DEFAULT_LEVEL,
    ed: float | Sequence[float] = (),
    blocks: Any = None,
    link: str = "logit",
    scale: str | None = None,
    runs: bool | None = None,
) -> DoseResponse:
    """Fit a log-logistic or probit curve to each group, and find its ED50 (for deaths, the LD50 or LC50).

    Parameters
    ----------
    y : array_like
        The count in each unit, such as a plot or a tray.
    n : int or array_like
        What each count is out of: one number, or one for each unit.
    dose : array_like
        Numbers, or labels such as "10 ppm" and "control".
    groups : array_like, dict or DataFrame, optional
        A label, or a row of labels, for each count. Each group gets a curve.
    weights : array_like, optional
        How many units had each count, if the data are a frequency table.
    plots : array_like, optional
        Units that share one of these labels, and their group and dose, are subsamples of one plot.
    level : float
        The level of the intervals, and one minus the risk of the tests.
    ed : float or sequence of float
        More percentages to report, beside 50 and 90.
    blocks : array_like, optional
        The runs of a repeated assay, or field blocks.
    link : {"logit", "probit"}
        The shape of the curve.
    scale : {"log", "linear"}, optional
        Of the dose. By default it is linear only if a dose is negative.
    runs : bool, optional
        Whether the blocks are runs. By default they are, unless their name says block or rep.

    Returns
    -------
    DoseResponse
        curves : each with its `name`; `ed50`, `ed90`, `slope` and `ceiling`, and their intervals, such as
            `ed50_interval`; the `natural` response; and `ed(percent)` for any other effective dose. With no ED50,
            `reason` says why, and `ed50_between` may give the two doses that it lies between.
        ratios : of two ED50s, each with its `first`, `second`, `ratio`, `interval`, and whether it `differs` from 1;
            and the `ed90_ratio` of the same two, with its `ed90_interval`.
        slopes_p_value : of the test that the curves are parallel.
        sentences, notes : the result in words, and any cautions.
        to_dict() : all of these, ready for JSON.

    References
    ----------
    The interval is Fieller's, with the heterogeneity factor of Finney (1971). docs/curves.md gives the formulas and
    their sources.

    Examples
    --------
    >>> import cbcore
    >>> (curve,) = cbcore.dose_response([0, 3, 9, 16, 19], 20, dose=[0, 1, 2, 4, 8]).curves
    >>> [round(dose, 1) for dose in (curve.ed50, *curve.ed50_interval)]
    [2.2, 1.6, 2.8]
    """
    size = np.size(y)
    amounts, *more = factors_from(dose, "dose", size) or (None,)
    if amounts is None or more:
        raise DataError("Give one dose for each count.")
    others = factors_from(groups, "group", size)
    columns = {factor.name: factor.labels() for factor in others if factor.name != amounts.name}
    trial = trial_from(y, n, weights, columns | {amounts.name: amounts.labels()}, blocks, plots)
    written = np.asarray(dose).dtype.kind not in "iuf"
    design = replace(trial.design, doses=read_doses(amounts, None if written else "."))
    is_named = hasattr(blocks, "keys") and getattr(blocks, "name", "") is not None
    runs = True if runs is None and not is_named else runs
    return trial_dose_response(Trial(trial.y, design), level, np.ravel(ed).tolist(), link, scale, runs)


def doses_and_curves(design: Design) -> tuple[Floats, Factor]:
    """Each unit's dose, and the group whose curve it belongs to."""
    doses = design.doses
    assert doses is not None
    others = [factor for factor in design.treatments if factor.name != doses.name]
    return doses.of(design.treatments[design.factors.index(doses.name)]), combined(others, design.size)


def has_enough_doses(design: Design) -> bool:
    """For a curve, in some group. Products at a rate or two of their own have not."""
    dose, group = doses_and_curves(design)
    amounts, level = np.unique(dose[dose != 0], return_inverse=True)
    tried = np.unique(group.codes[dose != 0] * amounts.size + level)
    return bool(tried.size and np.bincount(tried // amounts.size).max() >= LEAST_DOSES)


def trial_dose_response(
    trial: Trial,
    level: float = DEFAULT_LEVEL,
    ed: Sequence[float] = (),
    link: str = "logit",
    scale: str | None = None,
    runs: bool | None = None,
) -> DoseResponse:
    probability(level, "The level", ends=False)
    if link not in LINKS:
        raise DataError(f"The link is 'logit' or 'probit', not {link!r}.")
    plots, doses = trial.plots, trial.design.doses
    assert doses is not None
    design = plots.design
    dose, group = doses_and_curves(design)
    if len(group) > MAX_CURVES:
        raise DataError(f"There can be {MAX_CURVES} curves, but these data have {len(group):,} groups.")
    if not dose.any():
        raise DataError(f"Every dose in {text.quoted(doses.name)} is 0, so there is no response to dose.")

    every = Dosed(dose, plots.y.astype(float), plots.n.astype(float), design.w, scale=Scale.of(dose, scale))
    if are_runs(design) if runs is None else runs:
        every = replace(every, run=design.ground.codes)
    else:
        every = replace(every, run=combined(design.sites, design.size).codes, block=design.ground.codes)
    # A group that has no dose at all is a control, shared by every curve that lacks its own.
    is_dosed = np.bincount(group.codes, dose != 0) > 0
    standards = [at for at in np.flatnonzero(~is_dosed) if _is_standard(group.levels[at], every, group.codes == at)]
    controls = ~is_dosed[group.codes] & ~np.isin(group.codes, standards)
    curves = []
    for code in np.flatnonzero(is_dosed).tolist():
        rows = group.codes == code
        rows |= controls & dose[rows].all()
        curves.append(fit_curve(group.levels[code] or "All", every.take(rows), level, doses.unit, link))
    directions = {curve.falls for curve in curves if curve.trend_p_value < 1 - level}
    curves = [_bracketed(curve, directions) for curve in curves]
    percents = tuple(sorted({50.0, 90.0, *(curves[0].ed(percent).percent for percent in ed)}))
    about = doses.name, doses.unit, group.name, level, percents, design.words, doses.logs
    return DoseResponse(curves, ratios_of(curves), *about, tuple(group.levels[at] for at in standards))


def are_runs(design: Design) -> bool:
    """Whether the blocks are taken for repeats of the assay, as they are unless their heading says block or rep."""
    are_named = design.block_labels and text.has_word(_FIELD_BLOCKS, design.block_labels.name)
    return not (are_named or design.column_labels)


def _is_standard(name: str, every: Dosed, own: Bools) -> bool:
    """Whether a group with no dose is a positive control, by its label or by its response."""
    if is_control_label(name) or text.has_word(_STANDARDS, name):
        return not is_control_label(name)
    dosed = every.take(every.dose != 0)
    weakest = dosed.take(dosed.dose == dosed.tried[0])
    return bool(np.sign(dosed.trend()[0]) * (every.take(own).share - weakest.share) > _PLAINLY_TREATED)


def _bracketed(curve: Curve, directions: set[bool]) -> Curve:
    """A curve with no clear trend goes the way that the others do, or else away from its control."""
    data = curve.data
    if not (curve.reason or curve.ed(50).extrapolated) or data.tried.size < LEAST_DOSES:
        return curve
    if curve.trend_p_value < 1 - curve.level:
        is_mirrored = False
    elif len(directions) == 1:
        is_mirrored = curve.falls not in directions
    elif not data.dose.all():
        is_mirrored = data.natural > 1 / 2
    else:
        return curve
    data = replace(data, y=data.n - data.y) if is_mirrored else data
    most = (data.take(data.dose == data.tried[-1]).share - data.natural) / max(1 - data.natural, 1e-12)
    return replace(curve, ed50_between=between(data, curve.level), most_affected=most)
