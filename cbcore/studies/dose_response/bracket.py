"""The two doses that an ED50 lies between, where no curve can place it: Stephan's binomial method, with clustering."""

import numpy as np

from cbcore import text
from cbcore.inference.proportion import overall_proportion
from cbcore.model.sample import Sample
from cbcore.studies.dose_response.dosed import Dosed

Between = tuple[float | None, float | None]  # the weaker dose and the stronger


def between(data: Dosed, level: float) -> Between | None:
    """The strongest dose that clearly affects under half, and the weakest that clearly affects over half.

    None if there is neither, or if they are the wrong way round.
    """
    half, tried, sides = (1 + data.natural) / 2, data.tried.tolist(), []
    for own in (data.take(data.dose == dose) for dose in tried):
        found = overall_proportion(Sample(own.y.astype(np.int64), own.n.astype(np.int64), own.w), level)
        low, high = found.interval if own.w.sum() > 1 else found.binomial_interval
        sides.append(int(low > half) - int(high < half))
    under, over = np.flatnonzero(np.equal(sides, -1)), np.flatnonzero(np.equal(sides, 1))
    if not any(sides) or (under.size and over.size and under[-1] > over[0]):
        return None
    return tried[under[-1]] if under.size else None, tried[over[0]] if over.size else None


def in_words(doses: Between, data: Dosed, unit: str) -> str:
    """As in "between 25 and 50 ppm", or "beyond 16 ppm, the strongest dose tried"."""
    weaker, stronger = (None if dose is None else f"{text.significant(dose)} {unit}".strip() for dose in doses)
    if weaker and stronger:
        return f"between {weaker.removesuffix(unit).strip()} and {stronger}"
    is_above = (weaker is not None) == ((data.scale.step or 1) > 0)
    is_outermost = doses[0] == data.tried[-1] or doses[1] == data.tried[0]
    end = f", the {'highest' if is_above else 'lowest'} dose tried" if is_outermost else ""
    return f"{'above' if is_above else 'below'} {weaker or stronger}{end}"
