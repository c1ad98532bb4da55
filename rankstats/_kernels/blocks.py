"""Ranking the values of each block among themselves.

numpy's own loops are already vectorised here, so the native and the portable kernels share this.
"""

from __future__ import annotations

from itertools import combinations

import numpy as np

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
