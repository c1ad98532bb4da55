"""The differences or quotients of two sorted samples, which are selected and scored but not built.

A pair 0/0 has no quotient. It is a tie at every ratio, and so counts half below and half above.
"""

from __future__ import annotations

import math

import attrs
import numpy as np

from rankstats._kernels import interface as kernels
from rankstats._kernels.sorted import Sorted, interleaved
from rankstats._kernels.sums import PlacementSums
from rankstats._numbers import anywhere, arange, first_that_applies, maximum, minimum, where
from rankstats._types import Condition, Count, Ints, Value


class PairwiseValues:
    """No pair is 0/0."""

    def __init__(self, x: Sorted, y: Sorted, quotients: bool) -> None:
        self.x, self.y, self.quotients = x, y, quotients
        self.n_undefined: Count = 0  # the pairs 0/0
        self.count = x.size * y.size  # of the others

    def at(self, ranks: tuple[Count, ...]) -> tuple[Value, ...]:
        """Return the values at two or four ranks, counted from 1."""
        return kernels.select(self.x, self.y, ranks, self.quotients)

    def middle_ranks(self) -> tuple[Count, Count]:
        return (self.count + 1) // 2, self.count // 2 + 1

    def select(self, low_k: Count, high_k: Count, *middle: Count) -> tuple[Value, ...]:
        """Return the limits that leave these many pairs outside, with any middle ranks between."""
        return self.at((low_k + 1, *middle, self.count - high_k))

    def scores(self, threshold: Value, inclusive: bool) -> PlacementSums:
        """Score 1 for each value above a threshold (or at it, if inclusive), and else 0."""
        return kernels.score_pairs(self.x, self.y, threshold, inclusive, self.quotients)

    def matrices(self) -> tuple[Sorted, Sorted, Ints]:
        """Return samples whose pairs are the values of a batch, and the slice that each is of."""
        return self.x, self.y, arange(np.size(self.count))


class QuotientsWithZeros(PairwiseValues):
    """The pairs fall into four blocks: 0/0, those that are 0, those that are inf, and the rest."""

    def __init__(self, x: Sorted, y: Sorted, has_zeros: Condition) -> None:
        super().__init__(x, y, quotients=True)
        self._positive_x, self._positive_y = x.positive(has_zeros), y.positive(has_zeros)
        self._x_zeros, self._y_zeros = (
            x.size - self._positive_x.size,
            y.size - self._positive_y.size,
        )
        self.n_undefined = self._x_zeros * self._y_zeros
        self.count = self.count - self.n_undefined

    def at(self, ranks: tuple[Count, ...]) -> tuple[Value, ...]:
        # What is divided by a zero of y comes last.
        y, n_before = self._positive_y, self.x.size * self._positive_y.size
        found = first_that_applies(
            [
                (n_before == 0, lambda *_: (math.inf,) * len(ranks)),
                (True, lambda x, y, *own: kernels.select(x, y, own, True)),
            ],
            self.x,
            y,
            *(minimum(maximum(rank, 1), n_before) for rank in ranks),
        )
        return tuple(where(r > n_before, math.inf, v) for r, v in zip(ranks, found, strict=True))

    def select(self, low_k: Count, high_k: Count, *middle: Count) -> tuple[Value, ...]:
        half = (self.n_undefined + 1) // 2
        low_k, high_k = (minimum(k - half, self.count - 1) for k in (low_k, high_k))
        low, *between, high = super().select(low_k, high_k, *middle)
        return where(low_k < 0, 0.0, low), *between, where(high_k < 0, math.inf, high)

    def scores(self, threshold: Value, inclusive: bool) -> PlacementSums:
        x, y, a, b = self._positive_x, self._positive_y, self._x_zeros, self._y_zeros
        no_pairs = PlacementSums(0, 0, 0.0, 0.0)
        inner: PlacementSums = first_that_applies(
            [
                (x.size * y.size == 0, lambda x, y, own: no_pairs),
                (True, lambda x, y, own: kernels.score_pairs(x, y, own, inclusive, True)),
            ],
            x,
            y,
            threshold,
        )
        zero_wins, inf_wins = (threshold == 0) & inclusive, (threshold < math.inf) | inclusive
        # Each side's scatter gains that between its zeros' placement and its other values' mean.
        x_step = inner.wins / maximum(x.size, 1) + b * inf_wins - (b / 2 + y.size * zero_wins)
        y_step = inner.wins / maximum(y.size, 1) + a * zero_wins - (a / 2 + x.size * inf_wins)
        return PlacementSums(
            inner.wins + a * y.size * zero_wins + x.size * b * inf_wins,
            self.n_undefined,
            inner.x_scatter + a * x.size / self.x.size * x_step * x_step,
            inner.y_scatter + b * y.size / self.y.size * y_step * y_step,
        )

    def matrices(self) -> tuple[Sorted, Sorted, Ints]:
        zeros = attrs.evolve(self.y, stop=self._positive_y.start, size=self._y_zeros)
        x, y = interleaved(self.x, self._positive_x), interleaved(self._positive_y, zeros)
        used = np.flatnonzero(x.size * y.size)
        return x.take(used), y.take(used), used // 2


def pairwise_values(x: Sorted, y: Sorted, quotients: bool) -> PairwiseValues:
    if quotients and anywhere(has_zeros := (x.at(x.start) == 0) & (y.at(y.start) == 0)):
        return QuotientsWithZeros(x, y, has_zeros)
    return PairwiseValues(x, y, quotients)
