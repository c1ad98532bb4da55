"""The permutation law of a sum of integer scores over one of two samples.

There are three ways to count, and each says what it would cost: `sum_table` suits two moderate
samples, `few_values` few distinct scores, and `power_sums` one tiny sample. The choice depends on
the slice alone, so that neither a batch nor the cache can change the last digits.
"""

from __future__ import annotations

import numpy as np

from rankstats._laws import few_values, midranks, patterns, power_sums, sum_table
from rankstats._laws.cache import kept
from rankstats._laws.limits import Reach
from rankstats._laws.pool import Pool, Way
from rankstats._laws.tails import Tails, from_counts, mirrored
from rankstats._numbers import arange, first_that_applies, for_each_size, for_each_slice
from rankstats._types import Condition, Ints, Number

# Up to this N·n²·(greatest score), a table is quicker than weighing the other ways...
_SMALL = 6e7
# ...as is one of this many additions.
_FEW_ADDITIONS = 5_000_000


def tails(reach: Reach, sizes: Ints, scores: Ints, chosen: Ints) -> Tails:
    """Return the tails of the sum over x, which has chosen[i] of the sizes[i] scores[i] ≥ 0.

    A batch has a row of groups for each slice, and some of them may be empty.
    """
    n, pooled = chosen.sum(axis=-1), sizes.sum(axis=-1)
    if sizes.ndim == 1:
        # No way takes so many groups, and merely adding them up would delay the refusal.
        size = int(min(n, pooled - n))
        if len(sizes) > max(sum_table.MAX_POOLED, power_sums.MAX_CELLS // max(size, 1) ** 2):
            raise reach.refusal(int(n), int(pooled - n))
        return tails_at(reach, sizes, scores, int(n), midranks.total(chosen, scores))
    scores = scores * (sizes > 0)

    def alone(row: int) -> Tails:
        used = sizes[row] > 0
        return tails(reach, sizes[row, used], scores[row, used], chosen[row, used])

    def together(rows: Ints) -> Tails:
        groups = sizes[rows], scores[rows].astype(np.int64), chosen[rows]
        return Tails(*for_each_size(_small_tails, [n[rows], pooled[rows]], *groups))

    is_small = _is_small(pooled, np.minimum(n, pooled - n), scores.max(axis=1))
    ways = [(is_small, together), (True, lambda rows: for_each_slice(alone, rows, rows))]
    return first_that_applies(ways, arange(len(n)))


def _is_small(pooled: Number, n: Number, greatest_score: Number) -> Condition:
    return pooled * (n + 1.0) ** 2 * (greatest_score + 1.0) <= _SMALL


def _small_tails(n: int, pooled: int, sizes: Ints, scores: Ints, chosen: Ints) -> Tails:
    if 2 * n > pooled:
        return mirrored(_small_tails(pooled - n, pooled, sizes, scores, sizes - chosen))
    least = np.where(sizes > 0, scores, scores.max()).min(axis=1, keepdims=True)
    scores = patterns.reduced(np.maximum(scores - least, 0))
    items = np.sort(patterns.expanded(scores, sizes, pooled), axis=1)
    return from_counts(*sum_table.count(items, n, (scores * chosen).sum(axis=1)))


def tails_at(reach: Reach, sizes: Ints, scores: Ints, n: int, observed: int) -> Tails:
    """Return the tails of the sum of n scores at any value, reachable or not."""
    pooled = int(sizes.sum())
    size = min(n, pooled - n)
    if size < n:
        observed = midranks.total(sizes, scores) - observed
    order = np.argsort(scores, kind="stable")
    least = int(scores[order[0]])
    scores = scores[order] - least
    spacing = int(np.gcd.reduce(scores)) or 1
    if scores[-1] // spacing >= 2**62:
        raise reach.refusal(n, pooled - n)
    sizes, scores = sizes[order], (scores // spacing).astype(np.int64)
    target, remainder = divmod(observed - size * least, spacing)

    def at(total: int) -> Tails:
        if _is_small(pooled, size, int(scores[-1])):
            return sum_table.tails(np.repeat(scores, sizes), size, total)
        if (found := _large_tails(sizes, scores, size, total, pooled <= reach.any_ties)) is None:
            raise reach.refusal(n, pooled - n)
        return found

    found = at(target)
    if remainder:
        after = at(target + 1)
        found = found._replace(greater=after.greater, log_greater=after.log_greater)
    return mirrored(found) if size < n else found


@kept
def _large_tails(sizes: Ints, scores: Ints, n: int, target: int, is_promised: bool) -> Tails | None:
    starts = np.flatnonzero(np.diff(scores, prepend=-1))
    pool = Pool(np.add.reduceat(sizes, starts), scores[starts], n)
    if target < pool.least:
        return from_counts(0.0, 0.0, 1.0)
    if target > pool.greatest:
        return from_counts(1.0, 0.0, 0.0)
    if pool.least == pool.greatest:
        return from_counts(0.0, 1.0, 0.0)
    with np.errstate(under="ignore"):
        way = cheapest(pool, target, is_promised)
        return None if way is None else way.tails()


def cheapest(pool: Pool, target: int, is_promised: bool) -> Way | None:
    """Choose how to count, without doing it. Return None if every way is past its limits."""
    table = sum_table.way(pool, target, is_promised)
    if table and table.cost <= _FEW_ADDITIONS:
        return table
    ways = table, power_sums.way(pool, target), few_values.way(pool, target)
    return min(filter(None, ways), key=lambda way: way.cost, default=None)
