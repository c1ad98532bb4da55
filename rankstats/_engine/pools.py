"""The cells of each pool merged into one sorted sample, from which "the rest" of any is had."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from rankstats._engine.sorting import order_within
from rankstats._kernels.sorted import Sorted
from rankstats._numbers import arange, ragged_range
from rankstats._types import Array, Ints


class Pools:
    """`bounds` has where each pool's cells start, and `origins` the row of each unsorted value."""

    def __init__(self, cells: Sorted, bounds: Ints, pool: Ints, origins: Ints | None) -> None:
        self._cells, self._pool = cells, pool
        self._lengths = lengths = np.asarray(cells.stop - cells.start)
        places = ragged_range(np.asarray(cells.start), lengths)
        owners = np.repeat(arange(len(lengths)), lengths)
        ends = np.append(0, np.cumsum(lengths))[bounds]

        self._order = order_within(cells.values[places], ends)
        self._owners, merged = owners[self._order], places[self._order]
        weights = None if cells.weights is None else cells.weights[merged]
        sizes = np.add.reduceat(cells.size, bounds[:-1])
        #: A slice for each pool.
        self.merged = Sorted(cells.values[merged], ends[:-1], ends[1:], sizes, weights, cells.unit)
        if cells.unsorted is not None and origins is not None:
            order = order_within(origins[places], ends)
            self.merged.unsorted, self._unsorted_owners = (
                cells.unsorted[places[order]],
                owners[order],
            )

    def rests(self, cells: Ints) -> Sorted:
        """Copy out the rest of each of these cells."""
        merged, pools = self.merged, self.merged.take(self._pool[cells])
        spans = np.transpose([cells, pools.start, pools.stop]).tolist()

        def others(array: Array, owners: Ints) -> Array:
            return np.concatenate([array[a:b][owners[a:b] != cell] for cell, a, b in spans])

        stop = np.cumsum(pools.stop - pools.start - self._lengths[cells])
        size = pools.size - np.asarray(self._cells.size)[cells]
        rests = Sorted(others(merged.values, self._owners), np.append(0, stop[:-1]), stop, size)
        rests.unit = merged.unit
        if merged.weights is not None:
            rests.weights = others(merged.weights, self._owners)
        if merged.unsorted is not None:
            rests.unsorted = others(merged.unsorted, self._unsorted_owners)
        return rests

    def value_in_rest(self, cells: Ints, ranks: Ints) -> Array:
        """Return the value at a rank, counted from 0, in the rest of each cell. None is copied."""
        before, own_before, keys, span = self._index
        pool_start = np.asarray(self.merged.start)[self._pool[cells]]
        # The cell's own values that come earlier move the rank on, within the pool.
        first = np.searchsorted(keys, cells * span, "left")
        passed = np.searchsorted(keys, cells * span + ranks, "right")
        in_pool = before[pool_start] + ranks + own_before[passed] - own_before[first]
        return self.merged.values[np.searchsorted(before, in_pool, "right") - 1]  # type: ignore[no-any-return]

    @cached_property
    def _index(self) -> tuple[Ints, Ints, Ints, int]:
        """The weight before each value, when merged and when in its cell, and keys to the latter.

        A key is the value's cell times a span, plus how much of that cell's rest lies before it.
        """
        count = len(self._order)
        weights = np.ones(count, np.int64) if self.merged.weights is None else self.merged.weights
        positions = np.empty(count, np.int64)
        positions[self._order] = arange(count)
        before, own_before = (
            np.append(0, np.cumsum(each)) for each in (weights, weights[positions])
        )
        owners, firsts = self._owners[positions], np.cumsum(self._lengths) - self._lengths
        start = before[np.asarray(self.merged.start)[self._pool]] - own_before[firsts]
        span = int(np.max(self.merged.size)) + 1
        keys = owners * span + before[positions] - own_before[:-1] - start[owners]
        return before, own_before, keys, span
