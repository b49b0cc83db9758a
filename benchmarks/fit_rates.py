"""Error rates of the fit within a design, on 6 groups of 4 units."""

from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial
from itertools import product

import numpy as np
from scipy.special import expit, logit

from benchmarks.targets import marked, table
from cbcore import analyse
from cbcore.inference.within_design import WithinDesign
from cbcore.model.pmf import draw

GROUP, BLOCK = np.divmod(np.arange(24), 4)
BLOCK_EFFECTS = np.array([-0.4, -0.1, 0.1, 0.4])
MEANS = {"0% to 99%": (0, 0.05, 0.3, 0.6, 0.9, 0.99), "20% to 80%": (0.2, 0.3, 0.4, 0.6, 0.7, 0.8)}


def chances(means: tuple[float, ...], blocked: bool) -> np.ndarray:
    return expit(logit(np.array(means))[GROUP] + blocked * BLOCK_EFFECTS[BLOCK])


def _fits(samples: int, means: str, blocked: bool, n: int, rho: float, stream: int = 1) -> Iterator[WithinDesign]:
    rng = np.random.default_rng(stream)
    for seed in range(samples):
        y = draw(rng, n, chances(MEANS[means], blocked), rho, GROUP.shape)
        if fit := analyse(y, n, seed=seed, groups=GROUP, blocks=BLOCK if blocked else None).within_design:
            yield fit


def false_verdicts(samples: int, case: tuple[int, str, bool]) -> float:
    n, means, blocked = case
    return float(np.mean([fit.verdict.kind != "inconclusive" for fit in _fits(samples, means, blocked, n, 0)]))


def rho_coverage(samples: int, case: tuple[tuple[int, float], str, bool]) -> float:
    (n, rho), means, blocked = case
    # The interval's allowance was chosen on stream 1, so it is judged on another.
    intervals = (fit.rho_interval for fit in _fits(samples, means, blocked, n, rho, stream=2))
    return float(np.mean([low <= rho <= high for low, high in intervals]))


def report(pool: Executor, samples: int) -> None:
    sizes, settings = (6, 20, 50), list(product((6, 25), (0.1, 0.3, 0.6)))
    columns = [f"{means}{', in blocks' * blocked}" for means, blocked in product(MEANS, (False, True))]
    rates = pool.map(partial(false_verdicts, samples), product(sizes, MEANS, (False, True)))
    print(table("Independent plants: n", columns, sizes, [marked(rate, "≤ 7") for rate in rates]), flush=True)
    rates = pool.map(partial(rho_coverage, samples), product(settings, MEANS, (False, True)))
    print(table("Coverage of ρ: (n, ρ)", columns, settings, [marked(rate, "≥ 92") for rate in rates]), flush=True)
