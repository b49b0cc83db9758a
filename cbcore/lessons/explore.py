"""What one setting of n, p and rho implies, and a pictured field drawn from it."""

from dataclasses import dataclass

import numpy as np

from cbcore.inference import beta_binomial
from cbcore.model import pmf
from cbcore.model.arrays import Bools, Floats, Ints
from cbcore.studies.simulation import Scenario

MAX_PLANTS = 100
PLOTS = 24


@dataclass(frozen=True, eq=False)
class Distribution:
    mass: Floats  # of 0..n

    @property
    def cdf(self) -> Floats:
        return np.minimum(self.mass.cumsum(), 1)

    @property
    def mean(self) -> float:
        return float(self.mass @ np.arange(self.mass.size))

    @property
    def variance(self) -> float:
        return float(self.mass @ (np.arange(self.mass.size) - self.mean) ** 2)

    def exactly(self, count: int) -> float:
        return round(float(self.mass[count]), 12)

    def at_least(self, count: int) -> float:
        return round(float(self.mass[count:].sum()), 12)


def distributions(scenario: Scenario, with_beta_binomial: bool) -> dict[str, Distribution]:
    """CB, the binomial with the same p, and if asked the beta-binomial with the same mean and variance."""
    n, p, rho = scenario.n, scenario.p, scenario.rho
    y = np.arange(n + 1)
    masses = {"binomial": pmf.pmf(y, n, p, 0.0), "correlated_binomial": pmf.pmf(y, n, p, rho)}
    if with_beta_binomial:
        masses["beta_binomial"] = beta_binomial.distribution(n, p, rho)
    return {key: Distribution(mass) for key, mass in masses.items()}


@dataclass(frozen=True, eq=False)
class Field:
    plants: Bools  # a row a plot
    as_one: Bools  # which plots act as one

    @property
    def counts(self) -> Ints:
        return self.plants.sum(1)


def field_numbers(seed: int) -> Floats:
    """A row a plot: one uniform number for whether it acts as one, then one for each plant.

    The seed alone fixes them, so a field changes only as the settings require.
    """
    return np.random.default_rng(seed).random((PLOTS, MAX_PLANTS + 1))


def draw_field(n: int, p: float, rho: float, seed: int) -> Field:
    """A plot that acts as one follows its first plant."""
    uniform = field_numbers(seed)
    plants, as_one = uniform[:, 1 : n + 1] < p, uniform[:, 0] < rho
    return Field(np.where(as_one[:, None], plants[:, :1], plants), as_one)
