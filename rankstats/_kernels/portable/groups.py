"""The kernels for many groups."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rankstats._kernels.portable.ranks import rank_sums, spread
from rankstats._kernels.portable.ties import TieTable, padded
from rankstats._kernels.sorted import Entries, Sorted
from rankstats._numbers import arange, ragged_range
from rankstats._types import Array, Floats, Ints, Number


def pooled_ranks(samples: list[Sorted]) -> tuple[Ints, Sequence[Number]]:
    values, weights = zip(*map(padded, samples), strict=True)
    counts = np.hstack(weights)
    groups = TieTable(np.hstack(values), counts, counts, np.ndim(samples[0].size) == 0)
    terms = np.split(
        counts * groups.of_entries(groups.ranks), np.cumsum([w.shape[1] for w in weights]), 1
    )
    leads = np.ravel([each.sum(axis=1) for each in terms[:-1]], order="F")
    return leads, groups.answer(groups.lengths, spread(groups))


def _cells(entries: Entries) -> tuple[Sorted, Array]:
    """Return the sorted cells, and their places as (columns, groups)."""
    values, weights, stop = sort_cells(entries)
    places = arange(len(stop)).reshape(len(entries.bounds) - 1, -1)
    return Sorted(values, np.append(0, stop[:-1]), stop, entries.sizes, weights), places


def rank_pools(cells: Sorted, pools: Ints) -> tuple[Ints, tuple[Ints, Floats]]:
    lengths = np.asarray(cells.stop - cells.start)
    places = ragged_range(np.asarray(cells.start), lengths)
    cell = np.repeat(arange(len(lengths)), lengths)
    pool = np.repeat(arange(len(pools) - 1), np.diff(pools))[cell]
    order = np.lexsort((cells.values[places], pool))
    places, cell = places[order], cell[order]
    values = cells.values[places]
    weights = np.ones(len(places), np.int64) if cells.weights is None else cells.weights[places]

    opens = np.ones(len(places), bool)  # a tie group
    opens[1:] = (values[1:] != values[:-1]) | (pool[1:] != pool[:-1])
    firsts, totals = np.flatnonzero(opens), np.add.reduceat(cells.size, pools[:-1])
    sizes = np.diff(np.append(0, np.cumsum(weights))[np.append(firsts, len(places))])
    pool = pool[firsts]
    below = np.cumsum(sizes) - sizes - (np.cumsum(totals) - totals)[pool]
    ranks = 2 * below + sizes - totals[pool]
    leads = np.zeros(len(lengths), np.int64)
    np.add.at(leads, cell, weights * ranks[np.cumsum(opens, dtype=np.int64) - 1])
    spreads = np.bincount(pool, sizes * ranks.astype(np.float64) ** 2, len(totals))
    return leads, (np.bincount(pool, minlength=len(totals)), spreads.astype(np.float64))


def rank_entries(entries: Entries, pools: Ints) -> tuple[Ints, tuple[Ints, Floats]]:
    cells, places = _cells(entries)
    return rank_pools(cells, np.append(places[:, pools[:-1]], places.size))


def deal(values: Array, cells: Array, sizes: Ints, dealt: Array) -> None:
    dealt[:] = values[np.argsort(cells, kind="stable")[len(cells) - len(dealt) :]]


def rank_with_control(entries: Entries, control: int) -> Sequence[Number]:
    cells, places = _cells(entries)
    return rank_sums(cells, cells.take(places[:, control].repeat(places.shape[1])))[:3]


def sort_cells(entries: Entries) -> tuple[Array, Ints, Ints]:
    values, rows, bounds, codes, counts, sizes = entries
    columns = len(bounds) - 1
    cells = np.repeat(arange(columns) * (len(sizes) // columns), np.diff(bounds)) + codes[rows]
    kept = (codes[rows] >= 0) & (values != 0)
    weights = np.ones(kept.sum(), np.int64) if counts is None else counts[rows[kept]]
    zeros = sizes - np.bincount(cells[kept], weights, len(sizes)).astype(np.int64)
    cells = np.append(cells[kept], np.flatnonzero(zeros))
    values = np.append(values[kept], np.zeros(np.count_nonzero(zeros), values.dtype))
    order = np.lexsort((values, cells))
    cells, values, weights = (
        cells[order],
        values[order],
        np.append(weights, zeros[zeros > 0])[order],
    )
    opens = np.ones(len(cells), bool)
    opens[1:] = (cells[1:] != cells[:-1]) | (values[1:] != values[:-1])
    stops = np.cumsum(np.bincount(cells[opens], minlength=len(sizes)))
    return values[opens], np.add.reduceat(weights, np.flatnonzero(opens)), stops
