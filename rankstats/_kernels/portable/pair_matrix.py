"""The implicit matrix of pairwise values, and one counting pass over it.

Cell (i, j) is x[i] − y[j] or x[i]/y[j], so cells rise down a column and fall along a row. For one
sample, y is x negated and reversed, and row i stops at its diagonal, j = n − 1 − i: the cells are
the Walsh sums. A threshold cuts each row at an *edge*, the number of its cells above the threshold.
"""

from __future__ import annotations

import math
import operator
from bisect import bisect_right
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from rankstats._numbers import arange
from rankstats._threads import checkpoint
from rankstats._types import Array, Floats, Ints

Operation = Callable[[Any, Any], Any]

# Rows handled at once: few enough that numpy's temporary arrays stay in the cache.
_CHUNK = 1 << 14


class Probe(NamedTuple):
    """What one pass learns about a threshold."""

    pairs: int  # how many pairs are at or below it
    below: float  # the largest of those
    above: float  # the smallest of the others


class Sample(NamedTuple):
    """Sorted values, each observed once unless there are weights."""

    values: Floats
    weights: Ints | None = None

    @property
    def size(self) -> int:
        return len(self.values) if self.weights is None else int(self.weights.sum())

    def at(self, position: int) -> float:
        """Return the observation at a 0-based position of the expanded sample."""
        if self.weights is not None:
            position = int(np.searchsorted(np.cumsum(self.weights), position, "right"))
        return float(self.values[position])


class PairWeights:
    """Counts the pairs of observations behind the cells, when values have weights."""

    def __init__(self, x_weights: Ints, y_weights: Ints | None) -> None:
        self._rows = x_weights
        self._walsh = y_weights is None
        columns = x_weights[::-1] if y_weights is None else y_weights
        self._before = np.concatenate(([0], np.cumsum(columns)))

    def beyond(self, edges: Array) -> int:
        """Count the pairs from each edge to the end of its row, in leading rows with any."""
        rows = self._rows[: len(edges)]
        if not self._walsh:
            return int(rows @ (self._before[-1] - self._before[edges]))
        diagonal = self._before[-2::-1][: len(edges)]
        return int(rows @ (diagonal - self._before[edges]) + (rows * (rows + 1) // 2).sum())


class PairMatrix:
    """The differences or quotients of two samples, or the Walsh sums of one if `y` is None."""

    def __init__(self, x: Sample, y: Sample | None, quotients: bool = False) -> None:
        self.walsh = y is None
        self._cell: Operation = np.divide if quotients else operator.sub
        if quotients and y is not None:
            y = Sample(abs(y.values), y.weights)  # −0.0 would turn its quotients over
        if y is None:
            y = Sample(-x.values[::-1], None if x.weights is None else x.weights[::-1])
        self._samples = x, y
        self._x, self._y = x.values, y.values
        self.n, self.m = x.size, y.size
        self.pairs = self.n * (self.n + 1) // 2 if self.walsh else self.n * self.m
        self.smallest = float(self._cell(self._x[0], self._y[-1]))
        self.largest = float(self._cell(self._x[-1], self._y[0]))
        self._last_edges = np.ones(len(self._x), dtype=np.intp)
        self.weights = None
        if x.weights is not None:
            self.weights = PairWeights(x.weights, None if self.walsh else y.weights)

    def quantile_guess(self, share: float) -> float:
        """Return a cell that has very roughly this share of the pairs below it."""
        x, y = self._samples
        ends = x.at(int(share * (self.n - 1))), y.at(self.m - 1 - int(share * (self.m - 1)))
        return float(self._cell(*ends))

    def probe(self, threshold: float) -> Probe:
        """Count the pairs at or below a threshold in [smallest, largest)."""
        edges, below, above = self._cut(threshold)
        used = len(edges)
        if self.weights is not None:
            pairs = self.weights.beyond(edges)
        else:
            pairs = used * len(self._y) - self.walsh * used * (used - 1) // 2 - int(edges.sum())
        return Probe(pairs, below, above)

    def edges(self, threshold: float) -> Array:
        """Return every row's edge."""
        edges = self._cut(threshold)[0]
        return np.append(edges, np.full(len(self._x) - len(edges), len(self._y)))

    def all_cells(self) -> Floats:
        cells: Floats = self._cell(self._x[:, None], self._y)
        return cells[np.tri(self.n, dtype=bool)[::-1]] if self.walsh else cells.ravel()

    def gather(self, low: float, high: float) -> Floats:
        """Return the cells in [low, high], in no order."""
        starts = self._cut(high)[0]
        stops = len(self._y) - self.walsh * arange(len(starts))
        if low > self.smallest:
            edges = self._cut(math.nextafter(low, -math.inf))[0]
            stops[: len(edges)] = edges
        lengths = stops - starts
        rows = np.repeat(arange(len(starts)), lengths)
        columns = arange(len(rows)) + (stops - np.cumsum(lengths))[rows]
        cells: Floats = self._cell(self._x[rows], self._y[columns])
        return cells

    def _row_minimum(self, row: int) -> float:
        return float(self._cell(self._x[row], self._y[-1 - row if self.walsh else -1]))

    def _cut(self, threshold: float) -> tuple[Array, float, float]:
        """Return the edges of the rows that reach the threshold, and the cells nearest to it."""
        checkpoint()
        x, y, cell = self._x, self._y, self._cell
        # Rows before `full` lie wholly at or below the threshold, and rows from `used` above it.
        full = bisect_right(range(len(x)), threshold, key=lambda row: cell(x[row], y[0]))
        used = bisect_right(range(len(x)), threshold, key=self._row_minimum)
        below = cell(x[full - 1], y[0]) if full else -math.inf
        above = self._row_minimum(used) if used < len(x) else math.inf
        for start in range(full, used, _CHUNK):
            chunk = slice(start, min(start + _CHUNK, used))
            # Successive thresholds draw close together, and then few edges move.
            rows, edges = x[chunk], self._last_edges[chunk]
            under, over = cell(rows, y[edges]), cell(rows, y[edges - 1])
            moved = np.flatnonzero((under > threshold) | (over <= threshold))
            if len(moved):
                redo = slice(None) if 2 * len(moved) > len(rows) else moved
                edges[redo], under[redo], over[redo] = _find_edges(cell, rows[redo], y, threshold)
            below, above = max(below, under.max()), min(above, over.min())
        edges = self._last_edges[:used].copy()
        edges[:full] = 0
        return edges, float(below), float(above)


def _find_edges(
    cell: Operation, x: Floats, y: Floats, threshold: float
) -> tuple[Array, Floats, Floats]:
    """Return the edges of rows that the threshold cuts, and the cells under and over each."""
    # y < x − threshold rounds differently from x − y > threshold, so this is only a guess.
    keys = cell(x, threshold)
    left, right = np.searchsorted(y[1:-1], keys[[0, -1]]) + 1
    edges = np.searchsorted(y[left:right], keys) + left
    under, over = cell(x, y[edges]), cell(x, y[edges - 1])
    wrong = np.flatnonzero((under > threshold) | (over <= threshold))
    if len(wrong) == 0:
        return edges, under, over
    early, guess = under[wrong] > threshold, edges[wrong]

    # Bisect with cell(low) > threshold >= cell(high), first trying the guess's neighbour.
    low, high = np.where(early, guess, 0), np.where(early, len(y) - 1, guess - 1)
    middle = np.where(early, low + 1, high - 1)
    while len(wrong):
        early = cell(x[wrong], y[middle]) > threshold
        low, high = np.where(early, middle, low), np.where(early, high, middle)
        edges[wrong] = high
        unsettled = high - low > 1
        wrong, low, high = wrong[unsettled], low[unsettled], high[unsettled]
        middle = (low + high) // 2
    return edges, cell(x, y[edges]), cell(x, y[edges - 1])
