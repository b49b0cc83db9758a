"""The commonest trials: one lot, or two or three treatments, with two to four replicates."""

from concurrent.futures import Executor
from functools import partial
from itertools import product

import numpy as np
from scipy import stats
from scipy.special import expit, logit

from benchmarks.comparison_rates import apart_by
from benchmarks.generators import Generator
from benchmarks.targets import marked, table
from cbcore.design.trial import Trial, trial_from
from cbcore.inference.proportion import overall_proportion
from cbcore.model.logistic import ModelMatrix, logistic
from cbcore.model.sample import tally
from cbcore.studies.comparison.means import means_of
from cbcore.studies.comparison.plot_models import Scaled

REPLICATES = (2, 3, 4)
# A rho of 0 is the binomial.
LOTS = {
    "100 at 90%, ρ = 0": (100, 0.9, 0.0),
    "100 at 90%, ρ = 0.02": (100, 0.9, 0.02),
    "50 at 98%, ρ = 0.05": (50, 0.98, 0.05),
    "50 at 50%, ρ = 0.1": (50, 0.5, 0.1),
    "40 at 3%, ρ = 0.05": (40, 0.03, 0.05),
}
TREATMENTS = {
    "30 30, ρ = 0": ((30, 30), 0.0),
    "30 30, ρ = 0.06": ((30, 30), 0.06),
    "95 95, ρ = 0.06": ((95, 95), 0.06),
    "70 90, ρ = 0": ((70, 90), 0.0),
    "70 85, ρ = 0": ((70, 85), 0.0),
    "70 90, ρ = 0.03": ((70, 90), 0.03),
    "2 15, ρ = 0": ((2, 15), 0.0),
    "90 99, ρ = 0": ((90, 99), 0.0),
    "50 50 50, ρ = 0.06": ((50, 50, 50), 0.06),
    "60 60 98, ρ = 0.06": ((60, 60, 98), 0.06),
    "50 70 90, ρ = 0": ((50, 70, 90), 0.0),
}
SEEDS = 50
_STREAM = 27


def _counts(rng: np.random.Generator, n: int, p: np.ndarray, rho: float) -> np.ndarray:
    return Generator("beta-binomial" if rho else "binomial", n, 0.5, rho).counts(rng, np.full(p.size, n), p)


def lot_rates(samples: int, cell: tuple[str, int]) -> list[float]:
    """Coverage and median width: ours, and then of the quasi-binomial interval on the log-odds, with t."""
    (n, p, rho), k, rng = LOTS[cell[0]], cell[1], np.random.default_rng(_STREAM)
    counts = np.array([_counts(rng, n, np.full(k, p), rho) for _ in range(samples)])
    ours = np.array([overall_proportion(tally(y, n), 0.95).interval for y in counts]).T
    mean = (counts.mean(1) / n).clip(1e-9, 1 - 1e-9)
    margin = stats.t.ppf(0.975, k - 1) * stats.sem(counts / n, axis=1) / (mean * (1 - mean))
    quasi = expit(logit(mean) + np.outer([-1, 1], margin))
    return [rate for low, high in (ours, quasi) for rate in (np.mean((low <= p) & (p <= high)), np.median(high - low))]


def quasi_binomial_p(y: np.ndarray, n: int, group: np.ndarray, block: np.ndarray) -> float:
    """R's anova(glm(cbind(y, n - y) ~ block + group, quasibinomial), test = "F"), for the groups."""
    models = ModelMatrix.of(block), ModelMatrix.of(block, group)
    null, full = (logistic(model, 1.0 * y, np.full(y.size, 1.0 * n)).p.clip(1e-12, 1 - 1e-12) for model in models)
    deviance = 2 * (stats.binom.logpmf(y, n, full) - stats.binom.logpmf(y, n, null)).sum()
    df = group.max(), y.size - models[1].rank
    dispersion = ((y - n * full) ** 2 / (n * full * (1 - full))).sum() / df[1]
    return float(stats.f.sf(deviance / df[0] / max(dispersion, 1e-12), *df))


def pair_rates(samples: int, cell: tuple[str, int]) -> list[float]:
    """Any false pair, any true pair, and how often R's quasi-binomial F test rejects."""
    (means, rho), blocks, rng = TREATMENTS[cell[0]], cell[1], np.random.default_rng(_STREAM)
    group, block = np.divmod(np.arange(len(means) * blocks), blocks)
    design = trial_from(0 * group, SEEDS, None, group, block).design
    p = expit(logit(np.array(means) / 100)[group] + np.linspace(-0.2, 0.2, blocks)[block])
    alike, found = np.equal(*(np.array(means)[side] for side in np.triu_indices(len(means), 1))), []
    for _ in range(samples):
        y = _counts(rng, SEEDS, p, rho)
        apart = apart_by(means_of(Scaled.of(Trial(y, design)), design))
        found.append([apart[alike].any(), apart[~alike].any(), quasi_binomial_p(y, SEEDS, group, block) < 0.05])
    return np.mean(found, axis=0).tolist()


def _pair_cell(name: str, blocks: int, rates: list[float]) -> str:
    (false, power, in_r), means = rates, TREATMENTS[name][0]
    if len(set(means)) == 1:
        return f"{marked(false, '≤ 6.5')} / {marked(in_r)}"
    target = f"≥ {100 * in_r - 5}" if len(means) == 2 and blocks > 2 else None
    false_too = f" ({marked(false, '≤ 6.5')})" if len(set(means)) < len(means) else ""
    return f"{marked(power, target)}{false_too} / {marked(in_r)}"


def report(pool: Executor, samples: int) -> None:
    found = pool.map(partial(lot_rates, samples), product(LOTS, REPLICATES))
    cells = [f"{marked(a)} ({100 * b:.0f}) / {marked(c)} ({100 * d:.0f})" for a, b, c, d in found]
    print(table("Coverage (width): ours / R's", [f"{k} units" for k in REPLICATES], list(LOTS), cells), flush=True)
    cases = list(product(TREATMENTS, REPLICATES))
    cells = [
        _pair_cell(*case, rates)
        for case, rates in zip(cases, pool.map(partial(pair_rates, samples), cases), strict=True)
    ]
    print(table("Means, %: ours / R's", [f"{k} blocks" for k in REPLICATES], list(TREATMENTS), cells), flush=True)
