"""The beta-binomial's rising products a (a + 1) ... (a + m - 1), in forms that keep their digits for any a."""

from typing import Any

import numpy as np
from scipy.special import digamma, gammaln

from cbcore.model.arrays import Floats

_LARGE = 1000  # from here Stirling's series is exact to rounding, and differences of log-gammas cancel


def log_rise(a: Any, m: np.ndarray) -> Floats:
    """log[a (a + 1) ... (a + m - 1) / a^m]."""
    small = a < _LARGE
    direct = gammaln(a + m) - gammaln(a) - m * np.log(a)
    if np.all(small):
        return direct
    return np.where(small, direct, (a + m - 0.5) * np.log1p(m / a) - m - m / (12 * a * (a + m)))


def rise_slopes(a: Floats, m: np.ndarray) -> tuple[Floats, Floats]:
    """The first and second derivatives in log a of the product's logarithm. The second is good to about 0.0001."""
    end, small = a + m, a < _LARGE
    first = a * (digamma(end) - digamma(a))
    if not small.all():
        first = np.where(small, first, a * np.log1p(m / a) + m / (2 * end) + m * (a + end) / (12 * a * end**2))
    # The sum of (a / (a + j))², from two terms of the trigamma's recurrence and then its series.
    near, far = a + 2, end + 2
    tail = m / (near * far) * (1 + (near + far) / (2 * near * far)) + (near**-3 - far**-3) / 6
    squares = 1 - (a / end) ** 2 + (a / (a + 1)) ** 2 - (a / (end + 1)) ** 2 + a**2 * tail
    return first, first - squares
