"""Error rates of the test for all-or-nothing units with theta free, and the coverage of its rho."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
from scipy.special import expit, logit

from benchmarks.fit_rates import BLOCK, GROUP, MEANS, chances
from benchmarks.targets import marked, table
from cbcore import analyse

# No constant was chosen on this stream of random numbers.
_STREAM = 18
LAYOUTS = ("6 groups of 4", "In 4 blocks", "0% to 99%, in blocks", "One sample of 40")


@dataclass(frozen=True)
class Truth:
    """The other units are beta-binomial with correlation `theta`, or else vary by `normal` in log-odds."""

    n: int
    rho: float
    theta: float = 0.0
    normal: float = 0.0
    least_power: int | None = None

    def __str__(self) -> str:
        return f"{self.n}, {self.rho:g}, " + (f"normal {self.normal:g}" if self.normal else f"{self.theta:g}")

    def counts(self, rng: np.random.Generator, p: np.ndarray) -> np.ndarray:
        own = expit(logit(p) + rng.normal(0, self.normal, p.size))
        if self.theta:
            size = 1 / self.theta - 1
            own = np.where(p > 0, rng.beta(np.maximum(p * size, 1e-9), (1 - p) * size), 0)
        return np.where(rng.random(p.size) < self.rho, self.n * (rng.random(p.size) < p), rng.binomial(self.n, own))


TRUTHS = (
    Truth(10, 0, 0.2),
    Truth(25, 0, 0.2),
    Truth(10, 0, 0.4),
    Truth(25, 0),
    Truth(10, 0, normal=1),
    Truth(25, 0, normal=1.5),
    Truth(25, 0.15, least_power=85),
    Truth(25, 0.15, 0.08, least_power=65),
    Truth(25, 0.15, normal=0.6),
    Truth(6, 0.3),
)


def rates(samples: int, case: tuple[Truth, str], stream: int = _STREAM) -> tuple[float, float]:
    """How often the test rejects at 5%, and how often the interval covers."""
    (truth, layout), rng = case, np.random.default_rng(stream)
    is_blocked = "block" in layout
    p = chances(MEANS["0% to 99%" if "99%" in layout else "20% to 80%"], is_blocked)
    design = {"groups": GROUP, "blocks": BLOCK if is_blocked else None}
    if layout == LAYOUTS[-1]:
        p, design = np.full(40, 0.35), {}
    found = []
    for _ in range(samples):
        fit = analyse(truth.counts(rng, p), truth.n, **design).leading.all_or_nothing  # type: ignore[arg-type]
        # The interval leaves out 0 only where the test rejects at 2.5%, so there its upper end is not needed.
        covers = fit.rho_interval[0] <= truth.rho <= fit.rho_interval[1] if truth.rho else fit.p_value >= 0.025
        found.append((fit.p_value < 0.05, covers))
    rejecting, covering = np.mean(found, axis=0)
    return float(rejecting), float(covering)


def report(pool: Executor, samples: int) -> None:
    cases = list(product(TRUTHS, LAYOUTS))
    found = list(pool.map(partial(rates, samples), cases))
    cells = []
    for (truth, layout), (rejects, covers) in zip(cases, found, strict=True):
        # Groups near 0% and 100% are empty or full either way, so no power is promised there.
        power = truth.least_power if "99%" not in layout else None
        target = "≤ 8" if truth.rho == 0 else f"≥ {power or 0}"
        cells.append(f"{marked(rejects, target)} / {marked(covers, '≥ 92')}")
    print(table("Rejects / covers: n, ρ, θ", LAYOUTS, TRUTHS, cells), flush=True)
