"""Sorting each feature once, cell by cell. All the comparisons of a design then share the cells."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from rankstats._engine import sorting
from rankstats._engine.pools import Pools
from rankstats._engine.preparation import Prepared
from rankstats._kernels import interface as kernels
from rankstats._kernels.sorted import Entries, Sorted
from rankstats._kernels.sums import PoolSums, RankSums
from rankstats._numbers import arange
from rankstats._readers.dispatch import check_size
from rankstats._readers.sample import MISSING
from rankstats._types import Array, Floats, Ints


class Rows:
    """The cell and the frequency of each row of a table."""

    def __init__(self, cells: Array, counts: Ints | None, n_rows: Ints, pools: Ints) -> None:
        self.cells, self.counts, self.pools = cells, counts, pools
        self.sizes = n_rows  # the observations in each cell
        if counts is not None:
            totals = np.bincount(self.wide_cells + 1, counts, len(n_rows) + 1)
            self.sizes = totals[1:].astype(np.int64)
        check_size(int(self.sizes.max()))

    @cached_property
    def wide_cells(self) -> Ints:
        return self.cells.astype(np.int64, copy=False)

    @cached_property
    def order(self) -> Ints:
        """The rows that have a cell, a cell at a time. Only for rows without frequencies."""
        return kernels.deal(np.arange(len(self.cells), dtype=np.int64), self.cells, self.sizes)


class Stored(NamedTuple):
    """Where the entries of some sparse columns stand. The other rows hold zeros."""

    rows: Ints  # of each entry
    bounds: Ints  # where each column's entries start, and the last one's stop


class SortedCells:
    """The cells of some features. Those of a feature stand together, in the design's order.

    Sparse or counted entries are dealt into sorted samples only if more than ranks is wanted.
    """

    def __init__(
        self, prepared: Prepared, rows: Rows, stored: Stored | None, keeps_order: bool
    ) -> None:
        (sample,), self._rows = prepared.samples, rows
        self.unit, self.margin = sorting.unit(sample), prepared.margin
        self._entries: Entries | None = None
        self._with_control: dict[int, RankSums] = {}
        if stored is None:  # the rows lie along the last axis
            self.n_features, height = sample.shape
        else:
            self.n_features, height = len(stored.bounds) - 1, len(rows.cells)
        self.sizes = np.tile(rows.sizes, self.n_features) if self.n_features > 1 else rows.sizes
        self.n_missing: Ints | None = None  # in each cell, if any value is

        values = np.require(sample.values, prepared.dtype, "A")
        gaps = sample.all_gaps() if sample.has_gaps() else None
        if gaps is not None:
            places = np.flatnonzero(gaps)
            if stored is None:
                features, own_rows = np.divmod(places, height)
            else:
                features = np.searchsorted(stored.bounds, places, "right") - 1
                own_rows = stored.rows[places]
            self._leave_out(features, own_rows, gaps.ravel()[places] == MISSING)

        if stored is None and rows.counts is None:
            self.samples = self._sort_dense(values, gaps, keeps_order)
            return
        if stored is None:
            every = np.arange(height, dtype=np.int64)
            stored = Stored(
                np.tile(every, self.n_features),
                height * np.arange(self.n_features + 1, dtype=np.int64),
            )
        values = values if gaps is None else np.where(gaps, np.zeros((), values.dtype), values)
        self._entries = Entries(values.ravel(), *stored, rows.wide_cells, rows.counts, self.sizes)

    def _leave_out(self, features: Ints, rows: Ints, is_missing: Array) -> None:
        """Take the gaps at these places off their cells' sizes."""
        cells, counts = self._rows.cells[rows], self._rows.counts
        weights = (cells >= 0) * (1 if counts is None else counts[rows])
        places = features * len(self._rows.sizes) + np.maximum(cells, 0)
        gaps, self.n_missing = (
            np.bincount(places, each, len(self.sizes)).astype(np.int64)
            for each in (weights, weights * is_missing)
        )
        self.sizes = self.sizes - gaps

    def _sort_dense(self, values: Array, gaps: Array | None, keeps_order: bool) -> Sorted:
        rows = self._rows
        if gaps is not None:
            values = np.where(gaps, np.array(sorting.LAST[values.dtype.kind], values.dtype), values)
        if self.n_features == 1:
            dealt = kernels.deal(np.ascontiguousarray(values[0]), rows.cells, rows.sizes)[None]
        else:
            dealt = values.take(rows.order, axis=1)
        firsts = np.cumsum(rows.sizes) - rows.sizes
        start = firsts
        if self.n_features > 1:
            start = np.add.outer(dealt.shape[1] * arange(self.n_features), firsts).ravel()
        found = Sorted(dealt.reshape(-1), start, start + self.sizes, self.sizes, None, self.unit)
        if keeps_order:  # within each cell, the values come first and the gaps after them
            keys = 2 * rows.wide_cells[rows.order] + np.zeros(dealt.shape, np.int64)
            order = np.argsort(
                keys if gaps is None else keys + (gaps[:, rows.order] > 0), 1, "stable"
            )
            found.unsorted = np.take_along_axis(dealt, order, axis=1).ravel()
            self._origins = rows.order[order].ravel()
        sorting.sort_stretches(found.values.reshape(dealt.shape), firsts, rows.sizes)
        return found

    @cached_property
    def samples(self) -> Sorted:
        """A slice for each cell."""
        assert self._entries is not None
        values, weights, stop = kernels.sort_cells(self._entries)
        return Sorted(values, np.append(0, stop[:-1]), stop, self.sizes, weights, self.unit)

    @cached_property
    def quartiles(self) -> Floats:
        """A row for each of the three, with NaN for a cell that is empty."""
        found, used = np.full((3, len(self.sizes)), np.nan), self.sizes.nonzero()[0]
        found[0, used], found[1, used], found[2, used] = self.samples.take(used).quartiles()
        return found

    def places(self, cells: Array) -> Ints:
        """Return where some cells of the design stand, for each feature in turn."""
        if self.n_features == 1:
            return cells.astype(np.int64, copy=False)
        return np.add.outer(len(self._rows.sizes) * arange(self.n_features), cells).ravel()

    @cached_property
    def pool_bounds(self) -> Ints:
        return np.append(self.places(self._rows.pools[:-1]), len(self.sizes))

    @cached_property
    def pool(self) -> Ints:
        """Each cell's pool."""
        return np.repeat(arange(len(self.pool_bounds) - 1), np.diff(self.pool_bounds))

    @cached_property
    def pool_sizes(self) -> Ints:
        return np.add.reduceat(self.sizes, self.pool_bounds[:-1])

    @cached_property
    def pool_sums(self) -> PoolSums:
        if self._entries is not None and self.is_unsorted:
            return kernels.rank_entries(self._entries, self._rows.pools)
        return kernels.rank_pools(self.samples, self.pool_bounds)

    @cached_property
    def pools(self) -> Pools:
        origins = None if self.samples.unsorted is None else self._origins
        return Pools(self.samples, self.pool_bounds, self.pool, origins)

    @property
    def is_unsorted(self) -> bool:
        """Whether ranks are had more cheaply from the entries than from `samples`."""
        return "samples" not in vars(self)

    def ranked_with_control(self, control: int) -> RankSums:
        """Return every cell's sums against one cell of its feature, while `is_unsorted`."""
        assert self._entries is not None
        if control not in self._with_control:
            self._with_control[control] = kernels.rank_with_control(self._entries, control)
        return self._with_control[control]
