"""How often the intervals cover the truth, and how often the tests raise a false alarm at the 5% level."""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import numpy as np

from benchmarks.generators import GENERATORS, Generator
from cbcore import analyse
from cbcore.model.arrays import Ints
from cbcore.studies.anova import NoTestError, anova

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
    try:
        return anova(y / n, np.ones(y.size), np.arange(y.size) % 4, np.zeros(y.size, dtype=int)).p_value < 0.05
    except NoTestError:
        return False


def rate(event: Event, k: int, samples: int, case: tuple[Generator, bool]) -> float:
    (generator, unequal), rng = case, np.random.default_rng(1)
    sizes = (generator.sizes(rng, k, unequal) for _ in range(samples))
    return float(np.mean([event(generator, generator.counts(rng, n), n) for n in sizes]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=20_000, help="a tenth as many go to the slower measures")
    many = parser.parse_args().samples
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
    with ProcessPoolExecutor() as pool:
        for table in tables:
            rates = np.array([list(pool.map(partial(rate, *column), cases)) for column in table.values()])
            print(f"\n| Generator (n, p, ρ) | {' | '.join(table)} |\n|{'---|' * (len(table) + 1)}")
            for generator, row in zip(GENERATORS, 100 * rates.reshape(len(table), -1, 2).swapaxes(0, 1), strict=True):
                print(f"| {generator} | {' | '.join(f'{a:.1f} / {b:.1f}' for a, b in row)} |", flush=True)


if __name__ == "__main__":
    main()
