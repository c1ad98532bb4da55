"""The normal approximation to a null law."""

from __future__ import annotations

import math
from fractions import Fraction

from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from rankstats._laws.tails import doubled
from rankstats._numbers import absolute, half_less, plain
from rankstats._types import Number


def pvalue(z: Number, alternative: str) -> tuple[Number, Number]:
    """Return the p-value of a standard normal z, and its logarithm."""
    lower = -absolute(z) if alternative == "two-sided" else z if alternative == "less" else -z
    tail = plain(ndtr(lower)), plain(log_ndtr(lower))
    return doubled(*tail) if alternative == "two-sided" else tail


def cdf(z: Number) -> Number:
    return plain(ndtr(z))


def above(log_p: Number) -> Number:
    """Return the z that has exp(log_p) above it."""
    return 0.0 - plain(ndtri_exp(log_p))


def quantile(alpha: Fraction) -> float:
    """Return the z that has this probability above it."""
    return float(-ndtri(float(alpha)) if alpha <= 0.5 else ndtri(float(1 - alpha)))


def critical_value(pairs: int, variance: float, alpha: Fraction) -> tuple[int, float]:
    """Return the largest k < M with Φ((k + ½ − M/2)/σ) ≤ alpha, and that probability.

    Where there is none, return −1 and the probability at 0.
    """
    sigma, level = math.sqrt(variance), float(alpha)

    def tail(k: int) -> float:
        return float(ndtr((2 * k + 1 - pairs) / (2 * sigma)))

    k = half_less(pairs, 0.5 + quantile(alpha) * sigma)
    if level <= 0.5:  # round-off in z may have moved k by one
        k += 1 if tail(k + 1) <= level else -1 if tail(k) > level else 0
    k = max(-1, min(k, pairs - 1))
    return k, tail(max(k, 0))
