"""Fit a curve to each group of a trial."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cbcore import text
from cbcore.design.design import Design
from cbcore.design.doses import LEAST_DOSES, read_doses
from cbcore.design.factor import Factor, combined, factors_from
from cbcore.design.trial import Trial, trial_from
from cbcore.errors import DataError
from cbcore.inference.analysis import DEFAULT_LEVEL
from cbcore.model.arrays import Floats, probability
from cbcore.studies.dose_response.curve import fit_curve
from cbcore.studies.dose_response.dosed import Dosed
from cbcore.studies.dose_response.ratios import ratios_of
from cbcore.studies.dose_response.result import DoseResponse
from cbcore.studies.dose_response.shape import LINKS

MAX_CURVES = 200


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
) -> DoseResponse:
    """A curve for each group. Doses are numbers, or labels such as "10 ppm" and "control".

    Units that share a label in `plots`, and their group and dose, are subsamples. `ed` lists more percentages to
    report beside 50 and 90. `blocks` are the runs of a repeated assay, and `link` is "logit" or "probit".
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
    return trial_dose_response(Trial(trial.y, design), level, np.ravel(ed).tolist(), link)


def _doses_and_curves(design: Design) -> tuple[Floats, Factor]:
    doses = design.doses
    assert doses is not None
    others = [factor for factor in design.treatments if factor.name != doses.name]
    return doses.of(design.treatments[design.factors.index(doses.name)]), combined(others, design.size)


def has_enough_doses(design: Design) -> bool:
    """For a curve, in some group. Products at a rate or two of their own have not."""
    dose, group = _doses_and_curves(design)
    amounts, level = np.unique(dose[dose > 0], return_inverse=True)
    tried = np.unique(group.codes[dose > 0] * amounts.size + level)
    return bool(tried.size and np.bincount(tried // amounts.size).max() >= LEAST_DOSES)


def trial_dose_response(
    trial: Trial, level: float = DEFAULT_LEVEL, ed: Sequence[float] = (), link: str = "logit"
) -> DoseResponse:
    probability(level, "The level", ends=False)
    if link not in LINKS:
        raise DataError(f"The link is 'logit' or 'probit', not {link!r}.")
    plots, doses = trial.plots, trial.design.doses
    assert doses is not None
    design = plots.design
    dose, group = _doses_and_curves(design)
    if len(group) > MAX_CURVES:
        raise DataError(f"There can be {MAX_CURVES} curves, but these data have {len(group):,} groups.")
    if not dose.any():
        raise DataError(f"Every dose in {text.quoted(doses.name)} is 0, so there is no response to dose.")

    # A group that has no dose at all is a control, shared by every curve that lacks its own.
    is_dosed = np.bincount(group.codes, dose) > 0
    every = Dosed(dose, plots.y.astype(float), plots.n.astype(float), design.w, design.ground.codes)
    curves = []
    for code in np.flatnonzero(is_dosed).tolist():
        rows = group.codes == code
        rows |= ~is_dosed[group.codes] & dose[rows].all()
        curves.append(fit_curve(group.levels[code] or "All", every.take(rows), level, doses.unit, link))
    percents = tuple(sorted({50.0, 90.0, *(curves[0].ed(percent).percent for percent in ed)}))
    return DoseResponse(
        curves, ratios_of(curves), doses.name, doses.unit, group.name, level, percents, design.words, doses.logs
    )
