"""Pooled samples as groups of equal values, which is all that a rank statistic depends on."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rankstats._kernels.sorted import Sorted
from rankstats._numbers import arange, as_array
from rankstats._types import Array, Ints, Number


class TieTable:
    """The tie groups of a batch of rows, laid end to end, each row in ascending order.

    Attributes
    ----------
    values, sizes, chosen : ndarray
        Each group's value, how many observations it holds, and how many of those belong to x.
    below, ranks : ndarray
        How many observations of its row lie below each group, and its centred rank c.
    lengths, n, m : ndarray
        For each row, the number of groups and the sizes of the two samples.
    """

    @classmethod
    def of(cls, x: Sorted, y: Sorted | None) -> TieTable:
        """Pool two samples or, without y, x's nonzero magnitudes, of which the positive are x's."""
        pooled, counts = padded(x)
        if y is None:
            pooled, counts, of_x = abs(pooled), counts * (pooled != 0), counts * (pooled > 0)
        else:
            values, weights = padded(y)
            of_x = np.hstack([counts, np.zeros_like(weights)])
            pooled, counts = np.hstack([pooled, values]), np.hstack([counts, weights])
        return cls(pooled, counts, of_x, np.ndim(x.size) == 0)

    def __init__(self, pooled: Array, counts: Array, of_x: Array, is_single: bool) -> None:
        # The rows are a few sorted runs, which a stable sort merges in linear time.
        order = np.argsort(pooled, axis=1, kind="stable")
        order += arange(len(pooled))[:, None] * pooled.shape[1]  # for flat indexing
        pooled = pooled.take(order)
        opens = np.ones(pooled.shape, bool)
        opens[:, 1:] = pooled[:, 1:] != pooled[:, :-1]
        starts, order = np.flatnonzero(opens), order.ravel()
        sizes = np.add.reduceat(counts.take(order), starts, dtype=np.int64)
        used = sizes > 0
        opens.flat[starts[~used]] = False
        self._is_single, self._order, self._opens = is_single, order, opens

        self.values: Array = pooled[opens]
        self.sizes: Ints = sizes[used]
        self.chosen: Ints = np.add.reduceat(of_x.take(order), starts, dtype=np.int64)[used]
        self.lengths: Ints = opens.sum(axis=1, dtype=np.int64)
        self._firsts = np.cumsum(self.lengths) - self.lengths
        self.n: Ints = self.total(self.chosen)
        self.m: Ints = self.total(self.sizes) - self.n
        self.below = self.before(self.sizes)
        self.ranks: Ints = 2 * self.below + self.sizes - self.spread_out(self.n + self.m)

    def total(self, terms: Array, combine: np.ufunc = np.add, if_empty: float = 0) -> Array:
        """Reduce a number for each group to one for each row."""
        result = np.full(len(self.lengths), if_empty, dtype=terms.dtype)
        filled = self.lengths > 0
        result[filled] = combine.reduceat(terms, self._firsts[filled])
        return result

    def spread_out(self, per_row: Array) -> Array:
        """Give each group its row's number."""
        return per_row if len(per_row) == 1 else np.repeat(per_row, self.lengths)

    def of_entries(self, per_group: Array) -> Array:
        """Give each pooled entry its group's number. One that has no weight gets any."""
        found = np.empty(self._opens.size, per_group.dtype)
        found[self._order] = np.append(0, per_group)[np.cumsum(self._opens, dtype=np.int64)]
        return found.reshape(self._opens.shape)

    def before(self, counts: Ints) -> Array:
        """Add up the counts of the earlier groups in each group's row."""
        totals = self.total(counts)
        return np.asarray(np.cumsum(counts) - counts - self.spread_out(np.cumsum(totals) - totals))

    def answer(self, *per_row: Array) -> Sequence[Number]:
        return [field.item() for field in per_row] if self._is_single else per_row


def padded(x: Sorted) -> tuple[Array, Array]:
    """Return a row of values for each slice, and their weights, which are 0 past its end."""
    start, stop, shift = (as_array(each).reshape(-1, 1) for each in (x.start, x.stop, x.shift))
    places = start + arange((stop - start).max(initial=0))
    used, places = places < stop, np.minimum(places, stop - 1)
    with np.errstate(over="ignore"):
        values = x.values[places] - shift if shift.any() else x.values[places]
    return values, used if x.weights is None else used * x.weights[places]
