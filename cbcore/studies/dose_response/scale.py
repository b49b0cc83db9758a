"""The scale on which doses enter a curve."""

from dataclasses import dataclass
from math import exp, inf

import numpy as np

from cbcore.errors import DataError
from cbcore.model.arrays import Floats, Interval

SCALES = ("log", "linear")
LARGEST_LOG = 200.0


def antilog(value: float) -> float:
    """An interval's end that is out of all proportion counts as open."""
    return inf if value > LARGEST_LOG else 0.0 if value < -LARGEST_LOG else exp(value)


@dataclass(frozen=True)
class Scale:
    """x is the log of the dose, or else the dose over `step`. Either way it rises as the dose gets stronger."""

    step: float | None = None  # negative where no dose is above 0, as with water potentials

    @classmethod
    def of(cls, dose: Floats, name: str | None) -> "Scale":
        if name not in (None, *SCALES):
            raise DataError(f"The scale is 'log' or 'linear', not {name!r}.")
        if name == "log" and dose.min() < 0:
            raise DataError("A dose below 0 has no log. Use the linear scale.")
        if name != "linear" and dose.min() >= 0:
            return cls()
        return cls(float(np.unique(dose).std() or 1) * (1 if dose.max() > 0 else -1))

    @property
    def name(self) -> str:
        return "linear" if self.step else "log"

    def x(self, dose: Floats) -> Floats:
        return dose / self.step if self.step else np.log(dose)

    def dose(self, x: float) -> float:
        return x * self.step if self.step else antilog(x)

    def doses(self, low: float, high: float) -> Interval:
        first, second = sorted((self.dose(low), self.dose(high)))
        return first, second
