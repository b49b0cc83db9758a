"""False pairs in the figures of progress, where every group keeps the same time but some germinate little."""

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from scipy.special import expit, logit, ndtr

from benchmarks.targets import marked, table
from cbcore.design.trial import Series, trial_from
from cbcore.studies.progress import FIGURES, Progress

DAYS = np.array([2.0, 4, 6, 8, 10, 14])
SEEDS, PLOTS = 50, 4
FINALS = {
    "90 90 90 90 90 90": (0.9,) * 6,
    "90 90 90 90 5 5": (0.9,) * 4 + (0.05,) * 2,
    "90 90 90 8 5 3": (0.9,) * 3 + (0.08, 0.05, 0.03),
    "50 50 4 4 4 4": (0.5,) * 2 + (0.04,) * 4,
}
# By how much the dishes vary: in log time, and in the log-odds of germinating.
DISHES = {"alike": (0.0, 0.0), "vary, in blocks": (0.1, 0.4)}
_STREAM = 20


def false_pairs(samples: int, case: tuple[str, str], stream: int = _STREAM) -> dict[str, float]:
    finals, (in_time, in_odds), rng = np.array(FINALS[case[0]]), DISHES[case[1]], np.random.default_rng(stream)
    group, block = np.divmod(np.arange(finals.size * PLOTS), PLOTS)
    design = trial_from(0 * group, SEEDS, None, group, block if in_time else None).design
    design = replace(design, dates=tuple(map(str, DAYS)))
    found: dict[str, list[bool]] = {key: [] for key in FIGURES}
    for _ in range(samples):
        final = expit(logit(finals[group]) + in_odds * rng.normal(size=group.size))
        by_day = ndtr((np.log(DAYS / 6) - in_time * rng.normal(size=(group.size, 1))) / 0.35) * final[:, None]
        y = (rng.random((group.size, SEEDS, 1)) < by_day[:, None]).sum(1).astype(float)
        progress = Progress(Series(y, np.full(y.shape, float(SEEDS)), DAYS, "day", design), 0.95)
        for key, alarms in found.items():
            apart = [pair for pair in progress.compared(key).outcome.groups.pairs if pair.differs]
            # The area and the index also grow with the final count, so only equal groups can be false there.
            alarms.append(any("time" in key or finals[int(one.first)] == finals[int(one.second)] for one in apart))
    return {key: float(np.mean(alarms)) for key, alarms in found.items()}


def slow_lot_rates(samples: int, key: str) -> list[float]:
    """Four lots at 3 days and two at 10: any false pair, and the coverage of a slow lot's time."""
    days, rng = np.array([2.0, 3, 4, 5, 6, 7, 9, 11, 14, 17, 21, 28]), np.random.default_rng(_STREAM)
    group, typical = np.arange(6 * PLOTS) // PLOTS, np.array([3.0] * 4 + [10.0] * 2)
    design = replace(trial_from(0 * group, SEEDS, None, group).design, dates=tuple(map(str, days)))
    slow, false = [], []
    for _ in range(samples):
        by_day = 0.9 * ndtr((np.log(days / typical[group, None]) - 0.05 * rng.normal(size=(group.size, 1))) / 0.35)
        y = (rng.random((group.size, SEEDS, 1)) < by_day[:, None]).sum(1).astype(float)
        groups = (
            Progress(Series(y, np.full(y.shape, float(SEEDS)), days, "day", design), 0.95).compared(key).outcome.groups
        )
        false.append(
            any(pair.differs and typical[int(pair.first)] == typical[int(pair.second)] for pair in groups.pairs)
        )
        slow.append((groups.means[-1].mean, *groups.means[-1].interval))
    mean, low, high = np.array(slow).T
    return np.mean([false, (low <= mean.mean()) & (mean.mean() <= high)], axis=1).tolist()


def report(pool: Executor, samples: int) -> None:
    cases = list(product(FINALS, DISHES))
    cells = [marked(rate, "≤ 7") for rates in pool.map(partial(false_pairs, samples), cases) for rate in rates.values()]
    names = [name.capitalize() for name in FIGURES.values()]
    print(table("Final %; dishes", names, [f"{finals}; {dishes}" for finals, dishes in cases], cells), flush=True)
    found = pool.map(partial(slow_lot_rates, samples), ("mean_time", "half_time"))
    cells = [f"{marked(false, '≤ 7')} / {marked(covers, '≥ 90')}" for false, covers in found]
    print(table("False pairs / coverage", names[1:3], ["4 lots at 3 days and 2 at 10"], cells), flush=True)
