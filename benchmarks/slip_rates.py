"""How often a dropped digit is named, and how often a clean trial has a name."""

from concurrent.futures import Executor
from functools import partial
from itertools import product

import numpy as np
from scipy.special import expit, logit

from benchmarks.generators import Generator
from benchmarks.targets import marked, table
from cbcore import analyse
from cbcore.inference.odd_units import outliers

# The groups' means, their replicates, n, and whether they lie in blocks. An n of 0 is from 17 to 83.
TRIALS = {
    "One lot, 4 of 100 at 90%": ((0.9,), 4, 100, False),
    "One lot, 8 of 50 at 80%": ((0.8,), 8, 50, False),
    "85% and 70%, 5 of 80": ((0.85, 0.7), 5, 80, False),
    "8 from 90% to 30%, 4 blocks of 50": (tuple(np.linspace(0.9, 0.3, 8)), 4, 50, True),
    "6 from 98% to 2%, 4 of unequal n": ((0.98, 0.95, 0.5, 0.5, 0.05, 0.02), 4, 0, False),
}
# The standard deviation of the plots' log-odds, or a model of its own.
VARIATION: dict[str, float | Generator] = {
    "Normal 0.15": 0.15,
    "Normal 0.6": 0.6,
    "Beta-binomial, ρ = 0.05": Generator("beta-binomial", 0, 0.5, 0.05),
}
_STREAM = 27


def slip_rates(samples: int, cell: tuple[str, str]) -> list[float]:
    """The slip drops the last digit of the first count."""
    (means, replicates, size, blocked), varies, rng = (
        TRIALS[cell[0]],
        VARIATION[cell[1]],
        np.random.default_rng(_STREAM),
    )
    group, block = np.divmod(np.arange(len(means) * replicates), replicates)
    log_odds, found = logit(means)[group] + blocked * np.linspace(-0.4, 0.4, replicates)[block], []
    fit = partial(analyse, groups=group if len(means) > 1 else None, blocks=block if blocked else None)
    for _ in range(samples):
        n = np.full(group.size, size) if size else rng.integers(17, 84, group.size)
        if isinstance(varies, Generator):
            y = varies.counts(rng, n, expit(log_odds))
        else:
            y = rng.binomial(n, expit(log_odds + rng.normal(0, varies, group.size)))
        clean, slipped = (fit(counts, n).leading for counts in (y, np.r_[y[0] // 10, y[1:]]))
        is_slip = (slipped.grouped.group == 0) & (slipped.grouped.rows.y == y[0] // 10)
        found.append([outliers(slipped).is_odd[is_slip].any(), outliers(clean).is_odd.any()])
    return np.mean(found, axis=0).tolist()


def report(pool: Executor, samples: int) -> None:
    found = pool.map(partial(slip_rates, samples), product(TRIALS, VARIATION))
    cells = [f"{marked(named, '≥ 90')} / {marked(false, '≤ 8')}" for named, false in found]
    print(table("Slip named / clean trial has a name", list(VARIATION), list(TRIALS), cells), flush=True)
