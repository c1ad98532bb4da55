"""Selection among the weighted pairs of several matrices, without building them.

The cumulative weight is a step function of a threshold, and one count of each matrix evaluates it.
Each count also finds the nearest pairwise values on both sides, so the bracket around a step always
ends at two of them, and closes on the step itself. Pivots come from the secant through the last two
counts. Where that stalls they halve the floats in the bracket, which bounds the number of counts.

A matrix's count holds until the threshold passes one of those nearest values. So the last steps of
a search count only the few matrices that they change.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rankstats._kernels import interface as kernels
from rankstats._kernels.sorted import Sorted
from rankstats._kernels.sums import PairCounts
from rankstats._numbers import arange, as_array, midpoint, pairwise, ragged_range
from rankstats._threads import checkpoint
from rankstats._types import Array, Bools, Floats, Ints, Number

# A sum of floats that is nearer to its target than this share of its terms may be on either side.
_DOUBT = 1e-13
_PATIENCE = 3  # counts that may fail to halve the distance from the target


class Mixture(NamedTuple):
    """Some matrices of pairs for each comparison. No sample is empty, and no pair is NaN."""

    x: Sorted  # a slice for each matrix
    y: Sorted
    divisors: Ints  # each pair of a matrix weighs 1/divisor. A negative one takes pairs away again.
    bounds: Ints  # where each comparison's matrices start, and the last one's stop


class Target(NamedTuple):
    """The least value at which the cumulative weight reaches share × total + offset."""

    share: float  # 0, ½ or 1
    offset: Number = 0.0
    must_exceed: bool = False


def select(mixture: Mixture, targets: Sequence[Target], quotients: bool) -> tuple[Array, ...]:
    """Return a pairwise value of each comparison for each target. Give the middle ones first."""
    search = _Search(mixture, targets, quotients)
    for index in range(len(targets)):
        search.settle(index)
    return tuple(each + 0 for each in search.high)  # which makes +0.0 of −0.0


class _Search:
    """The brackets of every target and comparison. Each count narrows them all."""

    def __init__(self, mixture: Mixture, targets: Sequence[Target], quotients: bool) -> None:
        self._targets, self._quotients = targets, quotients
        x, y, divisors, bounds = mixture
        pairs, firsts, count = as_array(x.size * y.size), bounds[:-1], len(bounds) - 1
        total = np.add.reduceat(pairs / divisors, firsts)
        self._mixture, self._pairs = mixture, pairs
        self._doubt = _DOUBT * np.add.reduceat(pairs / abs(divisors), firsts)
        self._doubt *= np.sqrt(np.diff(bounds))
        self._offsets = [np.broadcast_to(target.offset, count) for target in targets]
        self._goals = np.array([t.share * total + t.offset for t in targets])

        least = np.minimum.reduceat(_at_quantile(mixture, 0.0, quotients), firsts)
        greatest = np.maximum.reduceat(_at_quantile(mixture, 1.0, quotients), firsts)
        self.low, self.high = (np.tile(each, (len(targets), 1)) for each in (least, greatest))
        # The cumulative weights just outside each bracket.
        self._under, self._over = np.zeros_like(self._goals), np.tile(total, (len(targets), 1))
        # The last two thresholds that were counted, and the weights there.
        self._points, self._weights = np.full((2, 2, count), np.nan)
        # Each matrix's last count. These first ones hold at no threshold.
        nowhere = np.full(len(self._pairs), np.inf, least.dtype)
        self._last = PairCounts(np.zeros_like(self._pairs), nowhere, nowhere.copy())
        self._is_float = least.dtype == float
        if self._is_float:  # guesses from the samples' middles, which outliers cannot drag away
            for quantile in 0.47, 0.53:
                guesses = _at_quantile(mixture, quantile, quotients)
                weights = np.where((divisors > 0) & np.isfinite(guesses), pairs, 0.0)
                with np.errstate(all="ignore"):
                    sums = np.add.reduceat(np.nan_to_num(guesses) * weights, firsts)
                    means = np.nan_to_num(sums / np.add.reduceat(weights, firsts))
                self._count(arange(count), means)

    def settle(self, index: int) -> None:
        low, high, goal = self.low[index], self.high[index], self._goals[index]
        closest, stalls = np.full(len(low), np.inf), np.zeros(len(low), np.int64)
        while len(rows := np.flatnonzero(low < high)):
            checkpoint()
            is_stalled = stalls[rows] >= _PATIENCE
            if self._is_float:
                pivots = self._float_pivots(index, rows, is_stalled)
            else:
                pivots = _exact_pivots(low[rows], high[rows])
            self._count(rows, pivots)
            width = np.minimum(goal - self._under[index], self._over[index] - goal)[rows]
            has_gained = width < closest[rows] / 2
            closest[rows] = np.where(has_gained, width, closest[rows])
            stalls[rows] = np.where(has_gained | is_stalled, 0, stalls[rows] + 1)

    def _float_pivots(self, index: int, rows: Ints, is_stalled: Bools) -> Floats:
        low, high, goal = self.low[index, rows], self.high[index, rows], self._goals[index, rows]
        under, over = self._under[index, rows], self._over[index, rows]
        (older, newer), (old_weight, new_weight) = self._points[:, rows], self._weights[:, rows]
        with np.errstate(all="ignore"):
            secant = newer + (goal - new_weight) * (newer - older) / (new_weight - old_weight)
            chord = low + (goal - under) / (over - under) * (high - low)
        pivots = np.where((low <= secant) & (secant <= high), secant, chord)
        pivots = np.where(is_stalled | ~np.isfinite(pivots), _middle_floats(low, high), pivots)
        return np.clip(pivots, low, np.nextafter(high, -np.inf))

    def _counts(self, matrices: Ints | slice, thresholds: Array) -> PairCounts:
        """Count some matrices, unless their last counts still hold."""
        x, y, last = self._mixture.x, self._mixture.y, self._last
        is_stale = (thresholds < last.below[matrices]) | (thresholds >= last.above[matrices])
        if len(stale := np.flatnonzero(is_stale)):
            own = stale if isinstance(matrices, slice) else matrices[stale]
            found = kernels.count_pairs(
                x.take(own), y.take(own), thresholds[stale], self._quotients
            )
            last.pairs[own], last.below[own], last.above[own] = found
        return PairCounts(last.pairs[matrices], last.below[matrices], last.above[matrices])

    def _count(self, rows: Ints, pivots: Array) -> None:
        """Count some comparisons' pairs at a threshold for each, and narrow their brackets."""
        bounds = self._mixture.bounds
        lengths = bounds[rows + 1] - bounds[rows]
        own = ragged_range(bounds[rows], lengths) if len(rows) < len(bounds) - 1 else slice(None)
        found = self._counts(own, np.repeat(pivots, lengths))
        divisors, pairs = self._mixture.divisors[own], self._pairs[own]
        firsts = np.cumsum(lengths) - lengths
        below = np.maximum.reduceat(found.below, firsts)
        above = np.minimum.reduceat(found.above, firsts)
        weight = np.add.reduceat(found.pairs / divisors, firsts)
        if self._is_float:
            self._points[:, rows] = self._points[1, rows], pivots
            self._weights[:, rows] = self._weights[1, rows], weight

        for index, target in enumerate(self._targets):
            excess = weight - self._goals[index, rows]
            is_reached = excess > 0
            low, high = self.low[index, rows], self.high[index, rows]
            is_inside = (low <= pivots) & (pivots < high)
            for row in np.flatnonzero(is_inside & (abs(excess) <= self._doubt[rows])).tolist():
                part = slice(firsts[row], firsts[row] + lengths[row])
                exact = _exact_excess(found.pairs[part], pairs[part], divisors[part], target.share)
                exact -= Fraction(self._offsets[index][rows[row]])
                is_reached[row] = exact > 0 or (exact == 0 and not target.must_exceed)
            falls, rises = is_inside & is_reached, is_inside & ~is_reached
            self.high[index, rows[falls]] = below[falls]
            self._over[index, rows[falls]] = weight[falls]
            self.low[index, rows[rises]] = above[rises]
            self._under[index, rows[rises]] = weight[rises]


def _at_quantile(mixture: Mixture, share: float, quotients: bool) -> Array:
    """Return a value of each matrix that has very roughly this share of the others below it."""
    x, y = mixture.x, mixture.y
    rows = x.start + np.asarray(share * (x.stop - x.start - 1)).astype(np.int64)
    columns = y.stop - 1 - np.asarray(share * (y.stop - y.start - 1)).astype(np.int64)
    return pairwise(x.values[rows], y.values[columns], quotients)


def _exact_excess(counts: Ints, pairs: Ints, divisors: Ints, share: float) -> Fraction:
    """Return Σ(count − share × pairs)/divisor. Matrices with one divisor are added up first."""
    top, bottom = share.as_integer_ratio()
    totals: dict[int, int] = {}
    for count, size, divisor in zip(
        counts.tolist(), pairs.tolist(), divisors.tolist(), strict=True
    ):
        totals[divisor] = totals.get(divisor, 0) + bottom * count - top * size
    return sum((Fraction(total, bottom * divisor) for divisor, total in totals.items()), Fraction())


def _middle_floats(low: Floats, high: Floats) -> Floats:
    """Return the floats that have as many others between them and `low` as `high`."""
    a, b = (np.where(each < 0, -1, 1) * abs(each).view(np.int64) for each in (low, high))
    middle = (a & b) + ((a ^ b) >> 1)  # the mean rounded down, without overflow
    return np.copysign(abs(middle).view(np.float64), middle)  # type: ignore[no-any-return]


def _exact_pivots(low: Array, high: Array) -> Array:
    """Halve brackets of Python's numbers. One that ends at inf is probed far out, to close it."""

    def pivot(least: float | Fraction, greatest: float | Fraction) -> object:
        if isinstance(least, float):
            return least
        return (abs(least) + 2) ** 2 if isinstance(greatest, float) else midpoint(least, greatest)

    return np.array(list(map(pivot, low, high)), object)
