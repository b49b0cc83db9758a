"""Where released programs import the tests within a design from."""

from cbcore.inference.clustering import grouped_dispersion as dispersion_test
from cbcore.inference.goodness import grouped_goodness as goodness_of_fit

__all__ = ["dispersion_test", "goodness_of_fit"]
