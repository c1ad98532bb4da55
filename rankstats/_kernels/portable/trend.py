"""Counting the pairs that rise and that fall along ordered groups.

Two groups' numbers first differ at some bit. So for each bit, the groups are put into pools that
agree in the higher ones, and in each pool those that have the bit meet those that lack it.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rankstats._kernels.portable.ties import padded
from rankstats._kernels.sorted import Sorted
from rankstats._numbers import arange
from rankstats._types import Array, Ints, Number


def trend_sums(samples: list[Sorted]) -> Sequence[Number]:
    parts = list(map(padded, samples))
    values, weights = (np.hstack(each) for each in zip(*parts, strict=True))
    group_of_column = np.repeat(arange(len(samples)), [part.shape[1] for part, _ in parts])
    count, (rows, columns) = len(values), np.nonzero(weights)
    order = np.lexsort((values[rows, columns], rows))
    rows, columns = rows[order], columns[order]
    values, weights = values[rows, columns], weights[rows, columns].astype(np.int64)
    groups, ties = (
        group_of_column[columns],
        np.cumsum(_opens(rows) | _opens(values), dtype=np.int64),
    )

    lead = np.zeros(count)
    for bit in range((len(samples) - 1).bit_length()):
        pools = rows * len(samples) + (groups >> (bit + 1))
        order = np.argsort(pools, kind="stable")
        later = weights[order] * (groups[order] >> bit & 1)
        below, above = _around(weights[order] - later, pools[order], ties[order])
        lead += np.bincount(rows[order], later * 1.0 * (below - above), count)

    # Each value makes untied pairs and triples with those below its tie group.
    below, above = _around(weights, rows, ties)
    up_to = np.bincount(rows, weights, count)[rows] - above
    across = weights * 1.0 * below
    sums = (
        lead,
        *(np.bincount(rows, each, count) for each in (2 * across, 3 * across * (up_to - 2))),
    )
    return sums if np.ndim(samples[0].size) else [each.item() for each in sums]


def _opens(keys: Array) -> Array:
    """Mark where each run of equal keys starts."""
    return np.append(True, keys[1:] != keys[:-1])[: len(keys)]


def _around(weights: Ints, pools: Ints, ties: Ints) -> tuple[Ints, Ints]:
    """Return the weight below and the weight above each value's tie group, within its pool."""
    before = np.append(0, np.cumsum(weights))

    def at_ends(opens: Array) -> tuple[Ints, Ints]:
        bounds, run = (
            before[np.append(np.flatnonzero(opens), len(opens))],
            np.cumsum(opens, dtype=np.int64),
        )
        return bounds[run - 1], bounds[run]

    pool_start, pool_stop = at_ends(opens := _opens(pools))
    start, stop = at_ends(opens | _opens(ties))
    return start - pool_start, pool_stop - stop
