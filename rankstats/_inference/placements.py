"""The variance of θ, the mean score of the pairs, when the two populations may differ in any way.

The estimator is that of Schüürhuis, Konietschke and Brunner (2025).
"""

from __future__ import annotations

from typing import NamedTuple

from rankstats._engine.samples import Samples
from rankstats._kernels.sums import PlacementSums
from rankstats._numbers import divide, maximum, minimum, sqrt, where
from rankstats._types import Number


class Overlap(NamedTuple):
    theta: Number
    complement: Number  # 1 − θ, to all its digits
    delta: Number  # 2θ − 1, likewise
    variance: Number  # V, which is unbiased
    smaller_size: Number  # s = min(n, m), or what stands for it among strata

    def adjusted_q(self) -> Number:
        """Return V/(θ(1 − θ)), drawn towards 1/s where the samples barely overlap."""
        s = self.smaller_size
        return (self.variance + 0.25 / s / s) / (self.theta * self.complement + 0.25 / s)


def overlap(samples: Samples, sums: PlacementSums) -> Overlap:
    """Return θ and its variance, given the placements within each stratum."""
    (n, m), wins, ties = samples.strata.sizes, sums.wins, sums.ties
    pairs, losses = 1.0 * (n * m), n * m - wins - ties
    share, own_theta = samples.shares, (wins + ties / 2) / pairs
    theta = samples.total(share * own_theta)

    # M(θ(1 − θ) − τ/4), in terms that are all positive
    scatter = (1.0 * wins * losses + ties / 4 * (wins + losses)) / pairs
    excess = maximum(sums.x_scatter + sums.y_scatter - scatter, 0.0)
    # A stratum with a lone value has no variance of its own, so its distance from θ stands in.
    distance = own_theta - samples.repeated(theta)
    variance = divide(excess, pairs * (n - 1) * (m - 1), distance * distance)
    # 1/s = Σc²/min(n, m), scaled so that a single stratum's s is exact.
    scale = samples.total(smaller := minimum(n, m))
    return Overlap(
        theta,
        samples.total(share * ((losses + ties / 2) / pairs)),
        samples.total(share * ((wins - losses) / pairs)),
        samples.total(share * share * variance),
        scale / samples.total(share * share * (samples.repeated(scale) / smaller)),
    )


def score_interval(theta: Number, complement: Number, q: Number, z: float) -> tuple[Number, Number]:
    """Return the roots t of (θ − t)² = qz²t(1 − t). The complement is 1 − θ, to all its digits."""
    c = q * z * z
    root = sqrt(c * c + 4 * c * (theta * complement))
    # Written so that neither root cancels near its own end.
    low = divide(2 * theta * theta, 2 * theta + c + root, 0.0)
    high = where(complement == 0, 1.0, (2 * theta + c + root) / (2 * (1 + c)))
    return (low, high) if z >= 0 else (high, low)
