"""Error rates and power of the comparisons, where treatments differ as well as where they do not."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from scipy.special import expit

from benchmarks.fit_rates import BLOCK, BLOCK_EFFECTS, GROUP, chances
from benchmarks.generators import TRIAL_GENERATORS, Generator
from benchmarks.targets import marked, table
from cbcore import compare
from cbcore.design.design import Design
from cbcore.design.trial import Trial, trial_from
from cbcore.studies.comparison.anova import NoTestError, anova
from cbcore.studies.comparison.classical import scott_knott
from cbcore.studies.comparison.factorial import term_tests
from cbcore.studies.comparison.means import Means, means_of
from cbcore.studies.comparison.plot_models import Plain, Scaled
from cbcore.studies.comparison.ranges import all_pairs

MEANS = (
    (50,) * 6,
    (5,) * 6,
    (50, 50, 2, 2, 2, 2),
    (50, 50, 0, 0, 0, 0),
    (60, 60, 60, 95, 95, 95),
    (2, 15, 50, 50, 50, 50),
    (30, 60, 30, 60, 30, 60),
    (80, 5, 5, 20, 2, 2),
)
# A 2 x 3 factorial: the log-odds of each level of the first factor, and of the second.
FACTORIALS = {
    "nothing differs, at 50%": ((0, 0), (0, 0, 0)),
    "nothing differs, at 5%": ((-3, -3), (0, 0, 0)),
    "only the first factor": ((-3, 0), (0, 0, 0)),
    "only the second": ((0, 0), (-3, 0, 3)),
    "both, adding up": ((-1, 1), (-2.5, 0, 1)),
}
METHODS = {
    "Default": ("scaled", "none"),
    "Tukey": ("tukey", "none"),
    "Arcsine Tukey": ("tukey", "arcsine"),
    "Arcsine Scott-Knott": ("scott-knott", "arcsine"),
}
_FIRST, _SECOND = np.triu_indices(6, 1)
Case = tuple[Generator, bool]


def _draws(samples: int, case: Case, p: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    (generator, unequal), rng = case, np.random.default_rng(1)
    for _ in range(samples):
        n = generator.sizes(rng, p.size, unequal)
        yield generator.counts(rng, n, p), n


def _trial(y: np.ndarray, n: np.ndarray, design: Design) -> tuple[Design, Plain, Scaled]:
    design = replace(design, n=n)
    return design, Plain(y / n, design.w), Scaled.of(Trial(y, design))


def apart_by(means: Means) -> np.ndarray:
    """Which pairs differ: `compare` without its P values, intervals and words."""
    first, second = np.triu_indices(means.values.size, 1)
    found = means.contrasts(first[:, None], second[:, None])
    critical = partial(all_pairs(means.values.size).critical, level=0.95)
    return (found.t > critical(float(found.df[0]))) & (found.z > critical(np.inf))


def pairs_apart(y: np.ndarray, n: np.ndarray, layout: Design) -> list[np.ndarray]:
    """By each of the `METHODS`."""
    design, plain, scaled = _trial(y, n, layout)
    try:
        anova(plain.values, design.w, design.group.codes, design.block)
    except NoTestError:
        block = BLOCK if layout.blocks else None
        results = (compare(y, n, GROUP, block, pairs=way, transform=scale) for way, scale in METHODS.values())
        return [np.array([pair.differs for pair in result.pairs] or [False] * 15) for result in results]
    angles = means_of(Plain(np.arcsin(np.sqrt(plain.values)), design.w), design)
    cluster = scott_knott(angles.values, angles.errors.sub.value * angles.apart, angles.errors.sub.df, 0.05)
    by_range = [apart_by(means) for means in (means_of(scaled, design), means_of(plain, design), angles)]
    return [*by_range, cluster[_FIRST] != cluster[_SECOND]]


def one_way(blocked: bool) -> Design:
    return trial_from(0 * GROUP, 1, None, GROUP, BLOCK if blocked else None).design


def pair_rates(samples: int, cell: tuple[tuple[int, ...], bool, Case]) -> list[float]:
    """The chance of any false pair and the mean power, by each of the `METHODS`."""
    means, blocked, case = cell
    alike, layout = np.array(means)[_FIRST] == np.array(means)[_SECOND], one_way(blocked)
    draws = _draws(samples, case, chances(tuple(mean / 100 for mean in means), blocked))
    found = np.array([pairs_apart(y, n, layout) for y, n in draws])
    power = found[:, :, ~alike].mean((0, 2)) if not alike.all() else np.full(len(METHODS), np.nan)
    return np.column_stack([found[:, :, alike].any(2).mean(0), power]).ravel().tolist()


def rare_pair_power(samples: int) -> list[float]:
    """1% against 10%, beside four groups at 50%."""
    case, layout = (Generator("beta-binomial", 100, 0.5, 0.02), False), one_way(False)
    draws = _draws(samples, case, chances((0.01, 0.1, 0.5, 0.5, 0.5, 0.5), False))
    return np.mean([pairs_apart(y, n, layout) for y, n in draws], axis=0)[:, 0].tolist()


def term_rates(samples: int, cell: tuple[str, Case], main_plot_spread: float = 0.0) -> tuple[float, float]:
    """False alarms for the worst main effect that is truly absent, and for the interaction."""
    (first, second), (generator, unequal), rng = FACTORIALS[cell[0]], cell[1], np.random.default_rng(1)
    a, b = np.divmod(GROUP, 3)
    layout = trial_from(0 * GROUP, 1, None, {"a": a, "b": b}, BLOCK).design
    layout = replace(layout, main_plot="a" if main_plot_spread else None)
    log_odds = np.array(first)[a] + np.array(second)[b] + BLOCK_EFFECTS[BLOCK]
    alarms = np.zeros(3)
    for _ in range(samples):
        n, main_plots = generator.sizes(rng, 24, unequal), rng.normal(0, main_plot_spread, (2, 4))
        y = generator.counts(rng, n, expit(log_odds + main_plots[a, BLOCK]))
        design, _, scaled = _trial(y, n, layout)
        p_values = {
            term.factors: term.p_value for term in term_tests(design, Plain(y / n, design.w, scaled.size), scaled)
        }
        alarms += [p_values.get(term, 1) < 0.05 for term in (("a",), ("b",), ("a", "b"))]
    absent = [rate for rate, effects in zip(alarms, (first, second), strict=False) if np.ptp(effects) == 0]
    return max(absent, default=np.nan) / samples, alarms[2] / samples


def report_pairs(pool: Executor, samples: int) -> None:
    cells = product(MEANS, (False, True), TRIAL_GENERATORS)
    rates = np.reshape(list(pool.map(partial(pair_rates, samples), cells)), (len(MEANS), 2, -1, len(METHODS), 2))
    worst, power = rates[..., 0].max((1, 2)), rates[..., 1].mean((1, 2))
    cells_shown = [
        f"{marked(false, '≤ 7' if name == 'Default' else None)} / {marked(found)}".replace("nan", "–")
        for of_false, of_power in zip(worst, power, strict=True)
        for name, false, found in zip(METHODS, of_false, of_power, strict=True)
    ]
    labels = [" ".join(map(str, means)) for means in MEANS]
    print(table("Any false pair, at worst / power", list(METHODS), labels, cells_shown))
    for blocked, overall in zip(("without", "with"), np.nanmean(rates[..., 1].mean(2), 0), strict=True):
        others = ", ".join(map(marked, overall[1:]))
        print(f"Mean power {blocked} blocks: {marked(overall[0], f'≥ {100 * overall[1] - 5}')}; the others {others}")
    ours, *others_found = rare_pair_power(samples)
    print(f"1% against 10%: {marked(ours, '≥ 55')}; the others {', '.join(map(marked, others_found))}", flush=True)


def report_terms(pool: Executor, samples: int) -> None:
    found = []
    for spread in (0.0, 0.5):
        cases = product(FACTORIALS, TRIAL_GENERATORS)
        found.append(list(pool.map(partial(term_rates, samples, main_plot_spread=spread), cases)))
    worst = np.reshape(found, (2, len(FACTORIALS), -1, 2)).max(2).swapaxes(0, 1).ravel()
    marks = [marked(rate, ("≤ 8", "≤ 7")[at % 2]) if rate == rate else "–" for at, rate in enumerate(worst)]
    columns = ["Main effect", "Interaction", "Split-plot: main effect", "Split-plot: interaction"]
    print(table("2 × 3 factorial in 4 blocks", columns, list(FACTORIALS), marks), flush=True)
