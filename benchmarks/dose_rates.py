"""How often the ED50's interval covers the truth, with 6 doses that double."""

import warnings
from concurrent.futures import Executor
from functools import partial
from itertools import product

import numpy as np
from scipy.special import expit, logit, ndtri
from statsmodels.genmod.families import Binomial
from statsmodels.genmod.generalized_linear_model import GLM

from benchmarks.generators import TRIAL_GENERATORS, Generator
from benchmarks.targets import marked, table
from cbcore import dose_response
from cbcore.model.arrays import Ints

DOSES = 2.0 ** np.arange(6)
ED50 = 5.0
# The slope, the units at each dose, and the natural response.
LAYOUTS = {
    "4 units a dose": (1.5, 4, 0.0),
    "Steep": (3.0, 4, 0.0),
    "Natural response of 10%": (1.5, 4, 0.1),
    "1 unit a dose": (1.5, 1, 0.0),
}
CEILINGS = (0.9, 0.8, 0.7, 0.6)
# The runs of each strain, and the standard deviation of their log ED50.
RUNS = {
    "2 runs, 0.35": (2, 0.35),
    "3 runs, 0": (3, 0.0),
    "3 runs, 0.2": (3, 0.2),
    "3 runs, 0.35": (3, 0.35),
    "5 runs, 0.35": (5, 0.35),
}
# How much of that variance the two strains have in common, or None if each has runs of its own.
SHARING = {"Runs of their own": None, "Shared, half in common": 0.5, "Shared, all in common": 1.0}
# The ceiling, the dose half way to it, and the units at each dose.
LEVELLING = {
    "None; top dose kills 65%": (1.0, 21.0, 4),
    "None; kills 94%": (1.0, 5.0, 4),
    "None; 1 unit a dose": (1.0, 8.0, 1),
    "At 75%": (0.75, 2.5, 4),
    "At 75%; 1 unit a dose": (0.75, 2.5, 1),
}
# With one unit a dose: the generator, the slope, whether there is a control, and the curve's floor and ceiling.
ONE_UNIT = {
    "Binomial": (Generator("binomial", 50, 0.5, 0), 1.5, True, 0.0, 1.0),
    "BB, ρ = 0.02": (Generator("beta-binomial", 50, 0.5, 0.02), 1.5, True, 0.0, 1.0),
    "BB, 0.05": (Generator("beta-binomial", 50, 0.5, 0.05), 1.5, True, 0.0, 1.0),
    "BB, 0.05, no control": (Generator("beta-binomial", 50, 0.5, 0.05), 1.5, False, 0.0, 1.0),
    "BB, 0.05, steep": (Generator("beta-binomial", 50, 0.5, 0.05), 3.0, True, 0.0, 1.0),
    "BB, 0.1, n = 20": (Generator("beta-binomial", 20, 0.5, 0.1), 1.5, True, 0.0, 1.0),
    "BB, 0.05, a floor of 10% and no control": (Generator("beta-binomial", 50, 0.5, 0.05), 1.5, False, 0.1, 1.0),
    "BB, 0.05, a ceiling of 85%": (Generator("beta-binomial", 50, 0.5, 0.05), 1.5, True, 0.0, 0.85),
}
_STREAM = 20


def coverage(samples: int, cell: tuple[tuple[Generator, bool], str]) -> tuple[float, float]:
    """Among the samples that get an interval, and the share that get a reason instead."""
    ((generator, unequal), layout), rng = cell, np.random.default_rng(1)
    slope, units, natural = LAYOUTS[layout]
    dose = np.r_[0, DOSES].repeat(units)
    p = natural + (1 - natural) * (dose > 0) * expit(slope * np.log(np.maximum(dose, 1) / ED50))
    intervals = []
    for _ in range(samples):
        n = generator.sizes(rng, dose.size, unequal)
        intervals.append(dose_response(generator.counts(rng, n, p), n, dose).curves[0].ed50_interval)
    return _covered(intervals, ED50)


def _covered(intervals: list[tuple[float, float]], truth: float) -> tuple[float, float]:
    low, high = np.array(intervals).T
    given = ~np.isnan(low)
    return float(((low <= truth) & (high >= truth))[given].mean()), float(1 - given.mean())


def one_unit_rates(samples: int, setting: str) -> list[str]:
    """Coverage and the median of the upper limit over the lower: ours, and then that of R's glm with `dose.p`."""
    (generator, slope, has_control, floor, ceiling), rng = ONE_UNIT[setting], np.random.default_rng(_STREAM)
    dose = np.r_[0, DOSES] if has_control else DOSES
    p = floor + (ceiling - floor) * (dose > 0) * expit(slope * np.log(np.maximum(dose, 1) / ED50))
    truth = ED50 * np.exp(logit((1 - floor) / 2 / (ceiling - floor)) / slope)
    n, ours, usual = np.full(dose.size, generator.n), [], []
    for _ in range(samples):
        y = generator.counts(rng, n, p)
        ours.append(dose_response(y, n, dose).curves[0].ed50_interval)
        usual.append(_binomial_interval(y[dose > 0], n[dose > 0]))
    cells = []
    for intervals in (ours, usual):
        low, high = np.array(intervals).T
        cells += [_cell(*_covered(intervals, truth), None), f"{np.nanmedian(high / np.maximum(low, 1e-100)):.2f}"]
    return cells


def _binomial_interval(y: Ints, n: Ints) -> tuple[float, float]:
    """By the delta method, on the plain logistic curve."""
    terms = np.column_stack([np.ones(DOSES.size), np.log(DOSES)])
    with warnings.catch_warnings(action="ignore"):  # of a response that jumps from 0% to 100%
        fit = GLM(np.column_stack([y, n - y]), terms, Binomial()).fit()
    intercept, slope = fit.params
    gradient = np.array([-1 / slope, intercept / slope**2])
    margin = ndtri(0.975) * np.sqrt(gradient @ fit.cov_params() @ gradient)
    low, high = np.exp(np.clip(-intercept / slope + np.array([-margin, margin]), -100, 100))
    return low, high


def report_one_unit(pool: Executor, samples: int) -> None:
    cells = [cell for row in pool.map(partial(one_unit_rates, samples), ONE_UNIT) for cell in row]
    print(table("One unit a dose", ["Coverage", "Width", "R's coverage", "R's width"], list(ONE_UNIT), cells))


def ceiling_coverage(samples: int, cell: tuple[Generator, float], stream: int = _STREAM) -> tuple[float, float]:
    """With 4 units a dose, and a curve that is half way to its ceiling at a dose of 3."""
    (generator, ceiling), rng = cell, np.random.default_rng(stream)
    dose = np.r_[0, DOSES].repeat(4)
    p, n = ceiling * dose**2 / (dose**2 + 3**2), np.full(dose.size, 50)
    intervals = [dose_response(generator.counts(rng, n, p), n, dose).curves[0].ed50_interval for _ in range(samples)]
    return _covered(intervals, 3 / (2 * ceiling - 1) ** 0.5)


def run_rates(samples: int, cell: tuple[str, str]) -> tuple[float, float]:
    """Coverage, and false ratios, for two equal strains with one unit at each dose of a run."""
    (runs, spread), common, rng = RUNS[cell[0]], SHARING[cell[1]], np.random.default_rng(_STREAM)
    strain, run, level = np.indices((2, runs, DOSES.size)).reshape(3, -1)
    labels, shared = run + runs * strain if common is None else run, common or 0.0
    intervals, false = [], 0
    for _ in range(samples):
        shifts = spread * (shared**0.5 * rng.normal(size=runs) + (1 - shared) ** 0.5 * rng.normal(size=(2, runs)))
        p = expit(1.5 * (np.log(DOSES[level] / ED50) - shifts[strain, run]))
        result = dose_response(rng.binomial(50, p), 50, DOSES[level], strain, blocks=labels)
        intervals.append(result.curves[0].ed50_interval)
        false += any(ratio.differs for ratio in result.ratios)
    return _covered(intervals, ED50)[0], false / samples


def levelling_rate(samples: int, cell: tuple[Generator, str]) -> float:
    """How often a curve is said to level off."""
    (generator, (ceiling, ed50, units)), rng = (cell[0], LEVELLING[cell[1]]), np.random.default_rng(_STREAM)
    dose = np.r_[0, DOSES].repeat(units)
    p, n = ceiling * dose**1.5 / (dose**1.5 + ed50**1.5), np.full(dose.size, 50)
    return float(
        np.mean([dose_response(generator.counts(rng, n, p), n, dose).curves[0].levels_off for _ in range(samples)])
    )


def block_rates(samples: int, cell: tuple[Generator, int]) -> list[float]:
    """Coverage of a ratio of 3 between two ED50s, in field blocks, and the median of its upper limit over its lower."""
    (generator, blocks), rng = cell, np.random.default_rng(_STREAM)
    strain, block, level = np.indices((2, blocks, DOSES.size)).reshape(3, -1)
    p = expit(1.5 * np.log(DOSES[level] / 3 ** (1 + strain)) + np.linspace(-0.4, 0.4, blocks)[block])
    n = np.full(p.size, 50)
    results = (
        dose_response(generator.counts(rng, n, p), n, DOSES[level], strain, blocks=block, runs=False)
        for _ in range(samples)
    )
    low, high = np.array([ratio.interval for result in results for ratio in result.ratios]).T
    return [np.mean((low <= 3) & (high >= 3)), np.median(high / low)]


def slopes_rate(samples: int, cell: tuple[Generator, int, float]) -> float:
    """How often a slope of 1.5 is told from another, where the ED50s are 4 and 8."""
    (generator, units, other), rng = cell, np.random.default_rng(_STREAM)
    strain, _, level = np.indices((2, units, DOSES.size)).reshape(3, -1)
    p = expit(np.where(strain, other, 1.5) * np.log(DOSES[level] / (4 + 4 * strain)))
    n = np.full(p.size, 50)
    results = (dose_response(generator.counts(rng, n, p), n, DOSES[level], strain) for _ in range(samples))
    return float(np.mean([result.slopes_p_value < 0.05 for result in results]))


def report_slopes(pool: Executor, samples: int) -> None:
    generators = [one for one, unequal in TRIAL_GENERATORS if not unequal and one.rho < 0.5]
    rates = np.reshape(list(pool.map(partial(slopes_rate, samples), product(generators, (1, 4), (1.5, 0.9)))), (-1, 2))
    cells = [f"{marked(false, '≤ 7')} / {marked(power)}" for false, power in rates]
    names = [f"{one.model}, ρ = {one.rho:g}" for one in generators]
    print(table("Slopes differ: false alarms / power", ["1 unit a dose", "4 units"], names, cells), flush=True)


def _cell(rate: float, withheld: float, target: str | None) -> str:
    return marked(rate, target) + (f" ({100 * withheld:.0f})" if withheld >= 0.005 else "")


def report(pool: Executor, samples: int) -> None:
    cells, marks = list(product(TRIAL_GENERATORS, LAYOUTS)), []
    for ((generator, _), layout), (rate, withheld) in zip(
        cells, pool.map(partial(coverage, samples), cells), strict=True
    ):
        target = {"4 units a dose": "≥ 91", "Steep": "≥ 85" if generator.rho == 0.5 else "≥ 91"}.get(layout)
        marks.append(_cell(rate, withheld, target))
    names = [f"{one.model}, ρ = {one.rho:g}{', unequal n' * unequal}" for one, unequal in TRIAL_GENERATORS]
    print(table("Generator", list(LAYOUTS), names, marks), flush=True)

    generators = [one for one, unequal in TRIAL_GENERATORS if not unequal and one.rho < 0.5]
    marks = [
        _cell(*found, "≥ 87") for found in pool.map(partial(ceiling_coverage, samples), product(generators, CEILINGS))
    ]
    names = [f"{one.model}, ρ = {one.rho:g}" for one in generators]
    print(table("Ceiling", [f"{ceiling:.0%}" for ceiling in CEILINGS], names, marks), flush=True)

    cases = list(product(generators, LEVELLING))
    said = zip(cases, pool.map(partial(levelling_rate, samples), cases), strict=True)
    marks = [marked(rate, "≤ 5" if LEVELLING[name][0] == 1 else None) for (_, name), rate in said]
    print(table("Said to level off; true ceiling", list(LEVELLING), names, marks), flush=True)

    in_blocks = pool.map(partial(block_rates, samples), product(generators, (2, 4)))
    marks = [f"{marked(covers, '≥ 92')} ({width:.1f})" for covers, width in in_blocks]
    print(table("A ratio's coverage (upper / lower limit)", ["2 blocks", "4 blocks"], names, marks), flush=True)

    rates = pool.map(partial(run_rates, samples), product(RUNS, SHARING))
    marks = [f"{marked(covers, '≥ 92')} / {marked(false, '≤ 7')}" for covers, false in rates]
    print(table("Coverage / false ratios", list(SHARING), list(RUNS), marks), flush=True)
