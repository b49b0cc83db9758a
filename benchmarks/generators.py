"""Ways for counts to arise, from independent trials to strong clustering of both kinds."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cbcore.model.arrays import Ints
from cbcore.model.pmf import draw


@dataclass(frozen=True)
class Generator:
    model: str
    n: int
    p: float
    rho: float

    def __str__(self) -> str:
        return f"{self.model} ({self.n}, {self.p:g}, {self.rho:g})"

    def sizes(self, rng: np.random.Generator, k: int, unequal: bool) -> Ints:
        """Unequal sizes are uniform from a third of n to five thirds."""
        return rng.integers(-(-self.n // 3), 5 * self.n // 3 + 1, k) if unequal else np.full(k, self.n)

    def counts(self, rng: np.random.Generator, n: Ints, p: Any = None) -> Ints:
        """`p`, if given, is each unit's own."""
        p = self.p if p is None else p
        if self.model != "beta-binomial":
            return draw(rng, n, p, self.rho, n.shape)
        size = 1 / self.rho - 1
        return rng.binomial(n, rng.beta(np.maximum(p * size, 1e-12), np.maximum((1 - p) * size, 1e-12), n.shape))


GENERATORS = (
    Generator("binomial", 6, 0.6, 0),
    Generator("CB", 6, 0.587, 0.086),
    Generator("CB", 10, 0.5, 0.5),
    Generator("CB", 10, 0.2, 0.9),
    Generator("beta-binomial", 6, 0.587, 0.15),
    Generator("beta-binomial", 50, 0.5, 0.1),
    Generator("beta-binomial", 10, 0.25, 0.4),
    Generator("beta-binomial", 50, 0.05, 0.1),
)
# For designed trials, each with whether its n is unequal.
TRIAL_GENERATORS = (
    (Generator("binomial", 50, 0.5, 0), False),
    (Generator("beta-binomial", 50, 0.5, 0.05), False),
    (Generator("beta-binomial", 50, 0.5, 0.05), True),
    (Generator("beta-binomial", 50, 0.5, 0.2), False),
    (Generator("CB", 50, 0.5, 0.1), False),
    (Generator("CB", 50, 0.5, 0.5), False),
)
