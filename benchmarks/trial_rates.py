"""Error rates of trials outside the grid of 6 groups: variety trials, a factor's letters, sites, and plans."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit

from benchmarks.comparison_rates import METHODS, apart_by
from benchmarks.generators import Generator
from benchmarks.targets import marked, table
from cbcore import compare
from cbcore.design.trial import Trial, trial_from
from cbcore.studies.comparison.control import from_control
from cbcore.studies.comparison.means import means_of
from cbcore.studies.comparison.plot_models import Scaled
from cbcore.studies.comparison.sites import across_sites
from cbcore.studies.planning import Difference

# No constant was chosen on this stream of random numbers.
_STREAM = 19
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(21)


@dataclass(frozen=True)
class Lines:
    """Plots are beta-binomial with correlation `rho`, or else vary by `normal` in log-odds."""

    means: tuple[float, ...]
    replicates: int
    n: int
    rho: float = 0.0
    normal: float = 0.0

    def counts(self, rng: np.random.Generator, log_odds: np.ndarray) -> np.ndarray:
        if self.normal:
            return rng.binomial(self.n, expit(log_odds + rng.normal(0, self.normal, log_odds.size)))
        generator = Generator("beta-binomial" if self.rho else "binomial", self.n, 0.5, self.rho)
        return generator.counts(rng, np.full(log_odds.size, self.n), expit(log_odds))


LINES = {
    "50 equal lines, 3 plots of 5, ρ = 0.1": Lines((0.5,) * 50, 3, 5, 0.1),
    "50 equal lines, 2 plots of 10, ρ = 0.1": Lines((0.5,) * 50, 2, 10, 0.1),
    "3 at 60% and 7 at 97%, 4 plots of 200, normal 0.5": Lines((0.6,) * 3 + (0.97,) * 7, 4, 200, normal=0.5),
    "4 at 50% and 12 at 0%, 4 plots of 50, ρ = 0.2": Lines((0.5,) * 4 + (0.0,) * 12, 4, 50, 0.2),
}
FACTORS = {"nothing differs": (0, 0, 0), "the other factor does": (-1.5, 0, 1.5)}
SITES = {"3 sites at 50%": (3, 0.0, 0.0), "5 sites about 50%": (5, 0.0, 1.0), "5 sites about 10%": (5, -2.2, 1.0)}
# The two proportions, that of the rest, the correlation, and how far the blocks reach in log-odds.
PLANS = {
    "50, 80": (0.5, 0.8, 0.65, 0.02, 0.4),
    "20, 40": (0.2, 0.4, 0.3, 0.05, 0.4),
    "12, 25, the rest at 50": (0.12, 0.25, 0.5, 0.02, 0.4),
    "56, 38, strong blocks": (0.56, 0.38, 0.47, 0.0, 1.5),
    "15, 35, strong blocks": (0.15, 0.35, 0.25, 0.02, 1.5),
    "20, 5, strong blocks *": (0.2, 0.05, 0.125, 0.02, 1.5),
    "2, 6 *": (0.02, 0.06, 0.04, 0.02, 0.4),
    "10, 0.1, the rest at 50 *": (0.1, 0.001, 0.5, 0.0, 0.4),
}
SQUARES = {
    "All 50": ((50,) * 5, 0),
    "All 3": ((3,) * 5, 0),
    "All 3, two plots lost": ((3,) * 5, 2),
    "50, 50, 50, 25, 25": ((50, 50, 50, 25, 25), 0),
    "50, 50, 2, 2, 2": ((50, 50, 2, 2, 2), 0),
}
PLANNED_TESTS = {name: METHODS[name] for name in ("Default", "Tukey", "Arcsine Tukey")} | {"LSD": ("lsd", "none")}


def _block_effects(blocks: int) -> np.ndarray:
    return np.linspace(-0.4, 0.4, blocks)


def line_rates(samples: int, case: tuple[str, bool]) -> list[float]:
    """Any false pair; any false difference from the first group as a control; and the coverage of the worst mean."""
    lines, rng, blocked = LINES[case[0]], np.random.default_rng(_STREAM), case[1]
    means = np.array(lines.means)
    group, block = np.divmod(np.arange(means.size * lines.replicates), lines.replicates)
    design = trial_from(0 * group, lines.n, None, group, block if blocked else None).design
    log_odds = logit(means)[group] + blocked * _block_effects(lines.replicates)[block]
    truth = (
        np.bincount(group, expit(log_odds[:, None] + lines.normal * _NODES) @ _WEIGHTS / _WEIGHTS.sum())
        / lines.replicates
    )
    alike, treated = np.equal(*(means[side] for side in np.triu_indices(means.size, 1))), np.arange(1, means.size)
    watched, found = np.unique(means, return_index=True)[1], []
    for _ in range(samples):
        fitted = means_of(Scaled.of(Trial(lines.counts(rng, log_odds), design)), design)
        versus = from_control(fitted, treated, 0 * treated, 0.95).differs[means[1:] == means[0]]
        low, high = np.array([fitted.interval(np.array([at]), 0.95) for at in watched]).T
        found.append(
            [apart_by(fitted)[alike].any(), versus.any(), *((low <= truth[watched]) & (truth[watched] <= high))]
        )
    pairs, control, *coverage = np.mean(found, axis=0).tolist()
    return [pairs, control, min(coverage)]


def factor_rate(samples: int, case: tuple[str, bool]) -> float:
    """Any false pair in the letters of a factor that has no effect, in a 3 x 3 factorial of 4 replicates."""
    (a, b, block), rng = np.indices((3, 3, 4)).reshape(3, -1), np.random.default_rng(_STREAM)
    lines, blocked = Lines((), 4, 50, 0.05), case[1]
    log_odds, alarms = np.array(FACTORS[case[0]])[b] + blocked * _block_effects(4)[block], 0
    for _ in range(samples):
        families = compare(lines.counts(rng, log_odds), 50, {"a": a, "b": b}, block if blocked else None).families
        alarms += any(pair.differs for family in families if family.factor == "a" for pair in family.pairs)
    return alarms / samples


def site_rate(samples: int, case: tuple[str, int]) -> float:
    """False alarms where treatments are equal on average, and vary from site to site by 0.3 in log-odds."""
    (sites, middle, spread), groups, rng = SITES[case[0]], case[1], np.random.default_rng(_STREAM)
    (site, group, block), alarms = np.indices((sites, groups, 4)).reshape(3, -1), 0
    design = trial_from(0 * group, 50, None, group, {"site": site, "block": block}).design
    for _ in range(samples):
        log_odds = rng.normal(middle, spread, sites)[site] + rng.normal(0, 0.3, (sites, groups))[site, group]
        test = across_sites(rng.binomial(50, expit(log_odds)) / 50, design, are_shares=True)
        alarms += test is not None and test.p_value < 0.05
    return alarms / samples


def planned_power(samples: int, case: tuple[str, str, int]) -> float:
    """Of a trial in blocks that was planned for 80%. The proportions are the averages over its blocks."""
    (p, other, rest, rho, reach), (pairs, transform), treatments = PLANS[case[0]], PLANNED_TESTS[case[1]], case[2]
    blocks = Difference(other, treatments=treatments, pairs=pairs, transform=transform, rest=rest).units(50, p, rho)
    (group, block), effects = np.divmod(np.arange(treatments * blocks), blocks), np.linspace(-reach, reach, blocks)
    means = [p, other, *[rest] * (treatments - 2)]
    middles = np.array([brentq(lambda x, mean=mean: expit(x + effects).mean() - mean, -20, 20) for mean in means])
    lines, rng = Lines((), blocks, 50, rho), np.random.default_rng(_STREAM)
    counts = (lines.counts(rng, middles[group] + effects[block]) for _ in range(samples))
    found = (compare(y, 50, group, block, pairs=pairs, transform=transform).pairs for y in counts)
    return float(np.mean([bool(own) and own[0].differs for own in found]))


def latin_rates(samples: int, case: str) -> list[str]:
    """Any false pair / power in a 5 x 5 square, whose rows and columns each span 1.6 in log-odds."""
    (row, column), rng = np.indices((5, 5)).reshape(2, -1), np.random.default_rng(_STREAM)
    means, lost = SQUARES[case]
    group, lines, shares = (row + column) % 5, Lines((), 5, 50, 0.05), np.array(means) / 100
    log_odds = logit(shares)[group] + 2 * (_block_effects(5)[row] + _block_effects(5)[column])
    trials = [(lines.counts(rng, log_odds), np.sort(rng.permutation(25)[lost:])) for _ in range(samples)]
    alike, cells = np.equal(*(shares[side] for side in np.triu_indices(5, 1))), []
    for pairs, transform in (METHODS["Default"], METHODS["Arcsine Tukey"]):
        test = partial(compare, pairs=pairs, transform=transform)
        results = (test(y[at], 50, group[at], row=row[at], column=column[at]) for y, at in trials)
        found = np.array([[pair.differs for pair in result.pairs] or [False] * 10 for result in results])
        power = "–" if alike.all() else marked(found[:, ~alike].mean())
        cells.append(f"{marked(found[:, alike].any(1).mean(), '≤ 7')} / {power}")
    return cells


def report_latin(pool: Executor, samples: int) -> None:
    cells = [cell for row in pool.map(partial(latin_rates, samples), SQUARES) for cell in row]
    print(table("Latin square: any false pair / power", ["Default", "Arcsine Tukey"], list(SQUARES), cells), flush=True)


def report_plans(pool: Executor, samples: int) -> None:
    """With 2 treatments / with 6. A star marks the plans that the page does not promise."""
    rates = np.reshape(list(pool.map(partial(planned_power, samples), product(PLANS, PLANNED_TESTS, (2, 6)))), (-1, 2))
    cells = [" / ".join(marked(rate, "≥ 75" if rate < 0.8 else "≤ 92") for rate in both) for both in rates]
    print(table("Power when planned for 80%", list(PLANNED_TESTS), list(PLANS), cells), flush=True)


def report(pool: Executor, samples: int) -> None:
    layouts = ("No blocks", "In blocks")
    found = pool.map(partial(line_rates, samples), product(LINES, (False, True)))
    cells = [" / ".join(map(marked, rates, ("≤ 7", "≤ 8", "≥ 90"))) for rates in found]
    print(table("False pair / against a control / coverage", layouts, list(LINES), cells), flush=True)
    rates = pool.map(partial(factor_rate, samples), product(FACTORS, (False, True)))
    print(table("A factor's false pairs", layouts, list(FACTORS), [marked(rate, "≤ 7") for rate in rates]), flush=True)
    sizes = ("2 treatments", "6 treatments")
    rates = pool.map(partial(site_rate, 2 * samples), product(SITES, (2, 6)))
    print(table("False alarms across sites", sizes, list(SITES), [marked(rate, "≤ 7") for rate in rates]), flush=True)
