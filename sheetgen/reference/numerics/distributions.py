"""Takes a probability, and gives the bound of the normal distribution or of Student's t for an interval.

Importing SciPy for them would double the time of a small build.
"""

import math
from statistics import NormalDist

import numpy as np

#: From here on the expansion about the normal distribution is exact to rounding.
_MANY = 2_000


def critical_z(level: float) -> float:
    """The bound that a standard normal variable stays within with probability `level`."""
    return -NormalDist().inv_cdf((1 - level) / 2) if 0 <= level < 1 else math.nan


def critical_t(level: float, freedom: int) -> float:
    """The same for Student's t, by Abramowitz and Stegun's 26.7.3 to 26.7.5."""
    z = critical_z(level)
    if freedom < 1 or math.isnan(z):
        return math.nan
    if freedom >= _MANY:
        terms = (
            (z**3 + z) / 4,
            (5 * z**5 + 16 * z**3 + 3 * z) / 96,
            (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
            (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
        )
        return z + sum(term / freedom**power for power, term in enumerate(terms, 1))
    # The probability is concave in this angle, so Newton's method climbs straight to the answer.
    angle = math.atan(z / math.sqrt(freedom))
    peak = 2 * math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2)) / math.sqrt(math.pi)
    for _ in range(100):
        step = (level - _within(angle, freedom)) / (peak * math.cos(angle) ** (freedom - 1))
        if step <= 1e-16 * angle:
            break
        angle += step
    return math.sqrt(freedom) * math.tan(angle)


def _within(angle: float, freedom: int) -> float:
    """The probability that |t| is below √freedom × tan(angle)."""
    odd = freedom % 2
    powers = np.arange(odd, freedom - 1, 2)
    weights = np.cumprod(np.where(powers > 1, (powers - 1) / np.maximum(powers, 1), 1))
    log_cosine = -math.log1p(math.tan(angle) ** 2) / 2
    series = math.sin(angle) * float(weights @ np.exp(powers * log_cosine))
    return (angle + series) * 2 / math.pi if odd else series
