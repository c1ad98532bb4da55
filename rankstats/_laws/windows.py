"""How many values each group can give to the samples that carry a lower tail.

Weigh each pooled value by exp(a − b·score), with b ≥ 0, and draw each on its own with those odds.
A group's count is then binomial. The samples of n whose sum is at most the target number at most
exp(f)·P(drawing one of them), where f is Chernoff's exponent. So those with a count far from its
binomial mean number at most exp(f) times a binomial tail. That holds for any a and b; at the
minimum of f, exp(f) is near the whole tail, and the windows can be narrow.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from rankstats._laws.pool import Pool
from rankstats._numbers import arange, as_array
from rankstats._types import Floats, Ints

_MAX_STEPS = 100


class Tilt(NamedTuple):
    means: Floats  # of each group's count
    variances: Floats
    exponent: float  # f


def windows(pool: Pool, target: int, tilt: Tilt, depth: float) -> tuple[Ints, Ints]:
    """Return each group's least and greatest count. Past either lie at most exp(f − depth)."""
    (sizes, scores, n), (means, variances, _) = pool, tilt
    # In a sample of n, the other groups stray as far the other way. The two bounds multiply.
    variances = variances * (1 - variances / max(variances.sum(), 1e-300))
    bernstein = depth / 3 + np.sqrt(depth**2 / 9 + 2 * depth * variances)
    hoeffding = np.sqrt(depth / 2 * sizes * (1 - sizes / pool.pooled))
    reach = np.minimum(bernstein, hoeffding) + abs(means.sum() - n)
    low = np.ceil(np.maximum(means - reach, 0)).astype(np.int64)
    high = np.floor(np.minimum(means + reach, sizes)).astype(np.int64)

    # Counts that would take any sample past the target are of no use.
    heights, excess = scores - scores[pool.pivot], target - pool.least
    departures = as_array([min(excess // abs(h), n) if h else n for h in heights.tolist()])
    low = np.where(heights < 0, np.maximum(low, sizes - departures), low)
    high = np.where(heights > 0, np.minimum(high, departures), high)
    return np.maximum(low, n - (high.sum() - high)), np.minimum(high, n - (low.sum() - low))


def tilt(pool: Pool, target: int) -> Tilt:
    """Come near the minimum of f, which is convex, by Newton's method."""
    sizes, scores, n = pool
    # Count departures from the sample with the least sum: values left out below the pivot,
    # and values taken from there on. Then no large terms cancel, however steep the tilt.
    pivot = pool.pivot
    signs = np.where(arange(len(sizes)) < pivot, -1.0, 1.0)
    heights = 1.0 * (scores - scores[pivot])
    taken, excess = float(pool.lowest[pivot]), float(target - pool.least)

    def exponent(a: float, b: float) -> float:
        terms = sizes * np.logaddexp(0, signs * (a - b * heights))
        return float(terms.sum() - a * taken + b * excess)

    a, b = math.log(n / (pool.pooled - n)), 0.0
    f = exponent(a, b)
    for _ in range(_MAX_STEPS):
        logits = signs * (a - b * heights)
        departures = sizes * expit(logits)
        weights = departures * expit(-logits) + 1e-30
        centre = (weights * heights).sum() / weights.sum()
        slope_a = (signs * departures).sum() - taken
        slope_b = excess - (abs(heights) * departures).sum() + centre * slope_a
        step_b = max(-b, -slope_b / (weights * (heights - centre) ** 2).sum())
        step_a = centre * step_b - slope_a / weights.sum()
        gain = slope_a**2 / weights.sum() - slope_b * step_b  # if f were linear
        while gain > 1e-9 and not (lower := exponent(a + step_a, b + step_b)) < f - gain / 4:
            step_a, step_b, gain = step_a / 2, step_b / 2, gain / 2
        if not gain > 1e-9:
            break
        a, b, f = a + step_a, b + step_b, lower
    means = sizes * expit(a - b * heights)
    return Tilt(means, means * expit(b * heights - a), f)
