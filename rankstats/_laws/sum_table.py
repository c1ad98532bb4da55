"""Count samples by their sum in a table, with a row for each sample size."""

from __future__ import annotations

import numpy as np

from rankstats._kernels import interface as kernels
from rankstats._laws import patterns
from rankstats._laws.limits import has_countable_splits
from rankstats._laws.pool import Pool, Way
from rankstats._laws.tails import Tails, from_counts
from rankstats._numbers import arange
from rankstats._types import Floats, Ints

# The first two apply only past the sizes that a law promises. They keep a table within a few
# seconds and 600 MB.
MAX_CELLS = 50_000_000
MAX_ADDITIONS = 6_000_000_000
MAX_POOLED = 200_000


def count(items: Ints, n: int, observed: Ints) -> Floats:
    """Count the samples of n from each ascending row that sum below, to and above its observed."""
    counts = np.empty((3, len(items)))
    cells = 1 + n * n * int(items[:, -1].max()) // 4
    for rows, which, scores, table in patterns.tables(kernels.tabulate_samples, items, n, cells):
        counts[:, rows] = kernels.count_samples(scores, n, table, which, observed[rows])
    return counts


def tails(items: Ints, n: int, target: int) -> Tails:
    """Return the tails of the sum of n ascending scores, at any value."""
    observed = np.array([min(max(target, -1), n * int(items[-1]) + 1)], np.int64)
    return from_counts(*count(items[None], n, observed)[:, 0].tolist())


def way(pool: Pool, target: int, is_promised: bool) -> Way | None:
    """The limits on the work do not bind at sizes that a law promises whatever the ties."""
    sizes, scores, n = pool
    if pool.pooled > MAX_POOLED or scores[-1] > MAX_CELLS:
        return None
    if not has_countable_splits(pool.pooled, n):
        return None
    items = np.repeat(scores, sizes)
    cells, additions = work(items, n)
    if not is_promised and (cells > MAX_CELLS or additions > MAX_ADDITIONS):
        return None
    return Way(additions, lambda: tails(items, n, target))


def work(items: Ints, n: int) -> tuple[int, int]:
    """Return the cells of the table, and the additions that fill them."""
    cells = additions = 0
    for half in items[: len(items) // 2], items[len(items) // 2 :]:
        # After i scores row k is sums[i] − sums[i − k] − sums[k] + 1 long. Add that up over k.
        sums = np.append(0, np.cumsum(half))
        running = np.append(0, np.cumsum(sums))
        i = arange(len(sums))
        rows = np.minimum(n, i // 2) + 1
        filled = rows * (sums + 1) - (running[i + 1] - running[i + 1 - rows]) - running[rows]
        cells += int(filled[-1])
        additions += int(filled.sum(dtype=np.float64))
    return cells, additions
