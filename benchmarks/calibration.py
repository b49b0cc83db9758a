"""How often the intervals cover the truth, and how often the tests raise a false alarm at the 5% level."""

import argparse
from collections.abc import Callable
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from itertools import product

import numpy as np

from benchmarks import (
    comparison_rates,
    dose_rates,
    fit_rates,
    mixture_rates,
    slip_rates,
    small_trials,
    time_rates,
    trial_rates,
)
from benchmarks.generators import GENERATORS, Generator
from benchmarks.targets import table
from cbcore import analyse
from cbcore.design.trial import trial_from
from cbcore.model.arrays import Ints
from cbcore.studies.comparison.anova import NoTestError
from cbcore.studies.comparison.outcome import Measure, Plots, overall_test
from cbcore.studies.comparison.plot_models import Scaled

Event = Callable[[Generator, Ints, Ints], bool]


def covers(generator: Generator, y: Ints, n: Ints) -> bool:
    low, high = analyse(y, n).proportion.interval
    return low <= generator.p <= high


def binomial_covers(generator: Generator, y: Ints, n: Ints) -> bool:
    low, high = analyse(y, n).proportion.binomial_interval
    return low <= generator.p <= high


def profile_covers(generator: Generator, y: Ints, n: Ints) -> bool:
    low, high = analyse(y, n).p_interval
    return low <= generator.p <= high


def rejects(test: str, _: Generator, y: Ints, n: Ints) -> bool:
    return getattr(analyse(y, n, seed=int(y @ np.arange(y.size))), test).p_value < 0.05


def groups_differ(_: Generator, y: Ints, n: Ints) -> bool:
    """The test that `compare` reports, without the pairs and intervals that it also works out."""
    trial = trial_from(y, n, None, np.arange(y.size) % 4)
    try:
        return overall_test(Plots(y / n, trial.design, Measure(), 0.95, Scaled.of(trial), "scaled"))[0].p_value < 0.05
    except NoTestError:
        return False


def rate(event: Event, k: int, samples: int, case: tuple[Generator, bool]) -> float:
    (generator, unequal), rng = case, np.random.default_rng(1)
    sizes = (generator.sizes(rng, k, unequal) for _ in range(samples))
    return float(np.mean([event(generator, generator.counts(rng, n), n) for n in sizes]))


def one_sample(pool: Executor, many: int) -> None:
    tables: list[dict[str, tuple[Event, int, int]]] = [
        {
            "Proportion, k = 20": (covers, 20, many),
            "Proportion, k = 10": (covers, 10, many),
            "Binomial interval": (binomial_covers, 20, many),
            "CB's interval for p": (profile_covers, 20, many // 10),
        },
        {
            "Test of ρ = 0": (partial(rejects, "rho_test"), 20, many),
            "Dispersion test": (partial(rejects, "dispersion"), 20, many // 10),
            "Test of CB's fit": (partial(rejects, "goodness_of_fit"), 20, many // 10),
        },
        {"4 groups of 4": (groups_differ, 16, many), "4 groups of 10": (groups_differ, 40, many)},
    ]
    cases = list(product(GENERATORS, (False, True)))
    print("Each cell is a percentage: equal n / unequal n.")
    for measures in tables:
        rates = np.array([list(pool.map(partial(rate, *column), cases)) for column in measures.values()])
        pairs = 100 * rates.reshape(len(measures), -1, 2).swapaxes(0, 1).reshape(-1, 2)
        cells = [f"{equal:.1f} / {unequal:.1f}" for equal, unequal in pairs]
        print(table("Generator (n, p, ρ)", list(measures), GENERATORS, cells), flush=True)


# Each part, and its number of samples in a cell.
PARTS = {
    "one-sample": (one_sample, 20_000),
    "fit": (fit_rates.report, 1000),
    "all-or-nothing": (mixture_rates.report, 1000),
    "pairs": (comparison_rates.report_pairs, 3000),
    "small": (small_trials.report, 2000),
    "slips": (slip_rates.report, 1000),
    "trials": (trial_rates.report, 1000),
    "plans": (trial_rates.report_plans, 1000),
    "latin": (trial_rates.report_latin, 1000),
    "terms": (comparison_rates.report_terms, 2000),
    "dose": (dose_rates.report, 1000),
    "one-unit": (dose_rates.report_one_unit, 2000),
    "slopes": (dose_rates.report_slopes, 1000),
    "time": (time_rates.report, 1000),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--samples", type=int, help="in each cell, in place of each part's own number")
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        for report, samples in map(PARTS.__getitem__, options.only):
            report(pool, options.samples or samples)


if __name__ == "__main__":
    main()
