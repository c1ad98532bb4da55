"""The variance of θ, the mean score of the pairs, when the two populations may differ in any way.

The estimator is that of Schüürhuis, Konietschke and Brunner (2025).
"""

from __future__ import annotations

from typing import NamedTuple

from rankstats._kernels.sums import PlacementSums
from rankstats._numbers import divide, maximum, sqrt, where
from rankstats._types import Count, Number


class Variances(NamedTuple):
    unbiased: Number  # V, of θ
    bernoulli: Number  # θ(1 − θ)


def variances(n: Count, m: Count, sums: PlacementSums) -> Variances:
    wins, ties = sums.wins, sums.ties
    pairs, losses = 1.0 * (n * m), n * m - wins - ties
    # M(θ(1 − θ) − τ/4), in terms that are all positive
    scatter = (1.0 * wins * losses + ties / 4 * (wins + losses)) / pairs
    unbiased = maximum(sums.x_scatter + sums.y_scatter - scatter, 0.0) / (pairs * (n - 1) * (m - 1))
    return Variances(unbiased, (wins + ties / 2) / pairs * ((losses + ties / 2) / pairs))


def adjusted_q(found: Variances, smaller_size: Number) -> Number:
    """Return V/(θ(1 − θ)), drawn towards 1/min(n, m) where the samples barely overlap."""
    s = smaller_size
    return (found.unbiased + 0.25 / s / s) / (found.bernoulli + 0.25 / s)


def score_interval(theta: Number, complement: Number, q: Number, z: float) -> tuple[Number, Number]:
    """Return the roots t of (θ − t)² = qz²t(1 − t). The complement is 1 − θ, to all its digits."""
    c = q * z * z
    root = sqrt(c * c + 4 * c * (theta * complement))
    # Written so that neither root cancels near its own end.
    low = divide(2 * theta * theta, 2 * theta + c + root, 0.0)
    high = where(complement == 0, 1.0, (2 * theta + c + root) / (2 * (1 + c)))
    return (low, high) if z >= 0 else (high, low)
