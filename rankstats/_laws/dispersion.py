"""The exact laws of Mood's W and David's V, with or without ties.

David's V is no sum of scores, so its samples are listed. The limits are those of `enumeration`,
10³⁰⁰ splits, 50 million look-ups to join the lists, and n·N ≤ 5·10⁸.
"""

from __future__ import annotations

import numpy as np

from rankstats._laws import enumeration, midranks, score_sum
from rankstats._laws.cache import kept
from rankstats._laws.limits import Reach, has_countable_splits
from rankstats._laws.tails import Tails, from_counts
from rankstats._numbers import arange, for_each_slice
from rankstats._threads import checkpoint
from rankstats._types import Ints

MOOD = Reach("Mood's statistic", 240, ", or two distinct values at any size")
DAVID = Reach("David's statistic", 35)

MAX_LOOK_UPS = 50_000_000
# These keep the scores and statistics within int64.
_MAX_MOOD_POOLED = 10**9
_MAX_DAVID_PRODUCT = 5 * 10**8


def mood_scores(sizes: Ints) -> Ints:
    """Return twelve times the average of (rank − middle)² over each tie group's ranks."""
    if sizes.sum(axis=-1).max() > _MAX_MOOD_POOLED:
        sizes = sizes.astype(object)
    return 3 * midranks.centred(sizes) ** 2 + sizes**2 - 1


def mood_tails(sizes: Ints, chosen: Ints) -> Tails:
    """Return the tails of W, where chosen[i] of the sizes[i] values in each tie group are x's."""
    return score_sum.tails(MOOD, sizes, mood_scores(sizes), chosen)


def david_tails(sizes: Ints, chosen: Ints) -> Tails:
    """Return the tails of V, where chosen[i] of the sizes[i] values in each tie group are x's."""
    if sizes.ndim > 1:
        rows = arange(len(sizes))
        return Tails(*for_each_slice(lambda i: david_tails(sizes[i], chosen[i]), rows, rows))
    sizes, chosen = sizes[sizes > 0], chosen[sizes > 0]
    n, ranks = int(chosen.sum()), midranks.centred(sizes)
    halves = _david_halves(sizes, n)

    # V rises with n·Σr² − (Σr)². When it is y that is drawn, x has what is left of Σr², and
    # Σr only changes sign, as the centred ranks sum to zero.
    observed = n * midranks.total(chosen, ranks**2) - midranks.total(chosen, ranks) ** 2
    if 2 * n > sizes.sum():
        observed -= n * midranks.total(sizes, ranks**2)

    counts = np.zeros(3)
    for ((sums, squares), weights), many in halves:
        distinct, starts = np.unique(sums, return_index=True)
        # Once Σr is fixed on one side, the statistic is linear in that side's Σr².
        for rank_sum, start, stop in zip(distinct, starts, [*starts[1:], len(sums)], strict=True):
            checkpoint()
            targets = observed + (rank_sum + many.totals[0]) ** 2 - many.totals[1]
            counts += enumeration.split(
                squares[start:stop], weights[start:stop], targets, many.weights
            )
    return from_counts(*counts.tolist())


@kept
def _david_halves(sizes: Ints, n: int) -> list[tuple[enumeration.Draws, enumeration.Draws]]:
    """List the smaller sample's Σr and ±n·Σr² by halves, the shorter list first and in order."""
    cut, size = _david_cut(sizes, n), min(n, int(sizes.sum()) - n)
    ranks = midranks.centred(sizes)
    scores = np.stack([ranks, ranks**2 * (-n if size < n else n)])
    halves = []
    for draws in enumeration.halves(sizes, scores, size, cut):
        few, many = sorted(draws, key=lambda half: len(half.weights))
        order = np.lexsort(few.totals[::-1])
        halves.append((enumeration.Draws(few.totals[:, order], few.weights[order]), many))
    return halves


def _david_cut(sizes: Ints, n: int) -> int:
    pooled = int(sizes.sum())
    size = min(n, pooled - n)
    if n * pooled <= _MAX_DAVID_PRODUCT and has_countable_splits(pooled, n):
        plan = enumeration.plan(sizes, size)
        if plan is not None:
            few, many = np.sort([plan.left, plan.right[::-1]], axis=0)
            distinct_sums = np.minimum(few, size * (pooled - size) / 2 + 1)
            if pooled <= DAVID.any_ties or (distinct_sums * many).sum() <= MAX_LOOK_UPS:
                return plan.cut
    raise DAVID.refusal(n, pooled - n)
