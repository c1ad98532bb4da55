"""Ranks that stay with their rows, for designs in which rows are matched.

numpy's own loops are already vectorised here, so the native and the portable kernels share these.
"""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np

from rankstats._kernels.sorted import Sorted
from rankstats._types import Array, Bools, Ints

_FEW_TREATMENTS = 48  # up to here, comparing every two beats sorting each block


def rank_blocks(values: Array, is_present: Bools | None) -> Array:
    """Return the centred ranks c along the first axis, with 0 where no value is present."""
    if len(values) > _FEW_TREATMENTS or values[0].size < 4 * len(values):
        return _rank_by_sorting(values, is_present)
    # A centred rank is the number of smaller values less the number of larger ones.
    ranks = np.zeros(values.shape, np.int8)
    for a, b in combinations(range(len(values)), 2):
        sign = (values[a] > values[b]).view(np.int8) - (values[a] < values[b]).view(np.int8)
        if is_present is not None:
            sign *= is_present[a] & is_present[b]
        ranks[a] += sign
        ranks[b] -= sign
    return ranks


def _rank_by_sorting(values: Array, is_present: Bools | None) -> Ints:
    blocks = np.ascontiguousarray(np.moveaxis(values, 0, -1))
    order = np.argsort(blocks)
    rising, weights = np.take_along_axis(blocks, order, -1), np.ones(blocks.shape, np.int64)
    if is_present is not None:
        weights *= np.take_along_axis(np.moveaxis(is_present, 0, -1), order, -1)
    opens, up_to = np.ones(blocks.shape, bool), np.cumsum(weights, -1)
    opens[..., 1:] = rising[..., 1:] != rising[..., :-1]
    below = np.maximum.accumulate((up_to - weights) * opens, -1)
    closes = np.roll(opens, -1, -1)
    above = np.maximum.accumulate(((up_to[..., -1:] - up_to) * closes)[..., ::-1], -1)[..., ::-1]
    ranks = np.empty(blocks.shape, np.int64)
    np.put_along_axis(ranks, order, (below - above) * weights, -1)
    return np.moveaxis(ranks, -1, 0)


class Placed(NamedTuple):
    """Two sorted samples, and each row's wins less its losses against the other sample."""

    x: Sorted
    y: Sorted
    x_leads: Ints  # in the order of the rows
    y_leads: Ints


def place_rows(x: Array, y: Array) -> Placed:
    orders = np.argsort(x), np.argsort(y)
    x, y = x[orders[0]], y[orders[1]]
    # Where x stands among y also tells where y stands among x, without a second search.
    below = np.searchsorted(y, x)
    up_to, is_tied = below, y[np.minimum(below, len(y) - 1)] == x
    y_wins = y_wins_or_ties = np.cumsum(np.bincount(below, minlength=len(y) + 1)[:-1])
    if is_tied.any():
        up_to = np.searchsorted(y, x, "right")
        y_wins = np.cumsum(np.bincount(up_to, minlength=len(y) + 1)[:-1])
    x_leads, y_leads = np.empty(len(x), np.int64), np.empty(len(y), np.int64)
    x_leads[orders[0]] = below + up_to - len(y)
    y_leads[orders[1]] = y_wins + y_wins_or_ties - len(x)
    return Placed(Sorted(x, 0, len(x), len(x)), Sorted(y, 0, len(y), len(y)), x_leads, y_leads)
