"""Counting the pairwise values up to a threshold, in every slice of a batch at once."""

from __future__ import annotations

import numpy as np

from rankstats._kernels.sorted import Sorted
from rankstats._numbers import pairwise, ragged_range
from rankstats._types import Array, Ints


def count_pairs(
    x: Sorted, y: Sorted, thresholds: Array, quotients: bool
) -> tuple[Ints, Array, Array]:
    lengths = np.asarray(x.stop - x.start)
    places, firsts = ragged_range(np.asarray(x.start), lengths), np.cumsum(lengths) - lengths
    start, stop, threshold = (np.repeat(each, lengths) for each in (y.start, y.stop, thresholds))
    own = x.values[places]

    def against(columns: Ints) -> Array:
        return pairwise(own, y.values[np.clip(columns, start, stop - 1)], quotients)

    # The pairwise values of one x fall as y rises. Bisect for the first that is not above.
    edge, end = start, stop
    while (is_open := edge < end).any():
        middle = (edge + end) // 2
        is_above = is_open & (against(middle) > threshold)
        edge, end = np.where(is_above, middle + 1, edge), np.where(is_open & ~is_above, middle, end)

    counts = stop - edge
    if y.weights is not None:
        before = np.append(0, np.cumsum(y.weights))
        counts = before[stop] - before[edge]
    return (
        np.add.reduceat(counts if x.weights is None else counts * x.weights[places], firsts),
        np.maximum.reduceat(np.where(edge < stop, against(edge), -np.inf), firsts),
        np.minimum.reduceat(np.where(edge > start, against(edge - 1), np.inf), firsts),
    )
