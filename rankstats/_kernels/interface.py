"""Every kernel, and what it returns: Python numbers for one comparison, arrays for a batch.

Both implementations give the same integers and the same selected values; their other sums agree to
round-off. `sums.py` defines what each field means.
"""

# The compiled module has no types, so the signatures here stand for them.
# mypy: disable-error-code="no-any-return"

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rankstats._errors import PAST_LIMIT, RankstatsValueError
from rankstats._kernels import portable
from rankstats._kernels.choice import active
from rankstats._kernels.sorted import Entries, Sorted
from rankstats._kernels.sums import (
    Approximation,
    DavidSums,
    MoodSums,
    PairCounts,
    PlacementSums,
    PooledRanks,
    PoolSums,
    RankSums,
    SignedRankSums,
    TieGroups,
    TrendSums,
)
from rankstats._numbers import arange, halved
from rankstats._threads import checkpoint, state, thread_map
from rankstats._types import Array, Count, Ints, Number, Value

# Up to here a sum of centred ranks fits in int64.
MAX_POOLED = 6_000_000_000


def _for(x: Sorted | Entries, kinds: str = "fi") -> Any:
    """Return the kernels that can take these values. Python's own numbers have only numpy's."""
    return active() if x.values.dtype.kind in kinds else portable


def rank_sums(x: Sorted, y: Sorted) -> RankSums:
    return RankSums(*_for(x).rank_sums(x, y))


def signed_rank_sums(d: Sorted) -> SignedRankSums:
    return SignedRankSums(*_for(d).signed_rank_sums(d))


def own_spread(x: Sorted) -> Number:
    """Return Σc² when x is ranked alone: (n³ − n − Σ(t³ − t))/3 over its tie sizes t."""
    return _for(x).own_spread(x)[0]


def mood_sums(x: Sorted, y: Sorted) -> MoodSums:
    return MoodSums(*_for(x).mood_sums(x, y))


def david_sums(x: Sorted, y: Sorted) -> DavidSums:
    return DavidSums(*_for(x).david_sums(x, y))


def placement_sums(x: Sorted, y: Sorted) -> PlacementSums:
    return PlacementSums(*_for(x).placement_sums(x, y))


def row_leads(values: Array, y: Sorted) -> Ints:
    """Return, for each of some unsorted values, how many of y are below it less those above it.

    y is one sample that has no weights.
    """
    return _for(y).row_leads(values, y)


def pooled_ranks(samples: Sequence[Sorted]) -> PooledRanks:
    """Rank samples together. The leads have an entry for each sample."""
    _check_pooled(sum(each.size for each in samples))
    if len(samples) == 2:  # two are merged faster than they are sorted together
        lead, distinct, spread, _ = rank_sums(*samples)
        return PooledRanks([lead, -lead], distinct, spread)
    leads, (distinct, spread) = _for(samples[0]).pooled_ranks(list(samples))
    is_batch = type(distinct) is np.ndarray
    leads = leads.reshape(-1, len(samples)).T if is_batch else leads.tolist()
    return PooledRanks(leads, distinct, spread)


def trend_sums(samples: Sequence[Sorted]) -> TrendSums:
    return TrendSums(*_for(samples[0]).trend_sums(list(samples)))


def rank_pools(cells: Sorted, pools: Ints) -> PoolSums:
    """Rank together the slices from pools[i] up to pools[i + 1], for each i."""
    _check_pooled(np.add.reduceat(cells.size, pools[:-1]))
    leads, (distinct, spread) = _for(cells).rank_pools(cells, pools)
    return PoolSums(leads, distinct, spread)


def rank_entries(entries: Entries, pools: Ints) -> PoolSums:
    """Return `rank_pools` for each column in turn. The pools are runs of its groups."""
    columns = len(entries.bounds) - 1
    _check_pooled(np.add.reduceat(entries.sizes.reshape(columns, -1), pools[:-1], axis=1))
    leads, (distinct, spread) = _for(entries).rank_entries(entries, pools)
    return PoolSums(leads, distinct, spread)


def rank_with_control(entries: Entries, control: int) -> RankSums:
    """Rank each column's groups in turn against one of them. No distance is measured."""
    lead, distinct, spread = _for(entries).rank_with_control(entries, control)
    return RankSums(lead, distinct, spread, math.inf)


def deal(values: Array, cells: Array, sizes: Ints) -> Array:
    """Return the values a cell at a time, each in its given order. Those of cell −1 are left out.

    `cells` has integers of any signed type, and `sizes` says how often each occurs.
    """
    is_native = values.dtype.kind in "fi" and values.itemsize == 8
    dealt = np.empty(int(sizes.sum()), values.dtype)
    (active() if is_native else portable).deal(values, cells, sizes, dealt)
    return dealt


def _check_pooled(totals: Count) -> None:
    if (total := np.max(totals)) > MAX_POOLED:
        raise RankstatsValueError(
            f"at most {MAX_POOLED:,} observations can be ranked together, got {total:,}; compare "
            "the groups a pair at a time",
            PAST_LIMIT,
        )


def sort_cells(entries: Entries) -> tuple[Array, Ints, Ints]:
    """Return the distinct values of each column's groups in turn, their weights, and where each
    group stops.
    """
    return _for(entries).sort_cells(entries)


def tie_groups(x: Sorted, y: Sorted | None = None) -> TieGroups:
    """Return the sizes of the groups of equal values, and how many of each are x's.

    Without y, group the nonzero magnitudes, and count the positive values in each. A batch has a
    row for each slice, filled up with empty groups.
    """
    sizes, chosen, lengths = _for(x).tie_groups(x, y)
    if type(lengths) is not np.ndarray:
        return TieGroups(sizes, chosen)
    used = arange(lengths.max()) < lengths[:, None]
    rows = np.zeros((2, *used.shape), np.int64)
    rows[0][used], rows[1][used] = sizes, chosen
    return TieGroups(rows[0], rows[1])


def select(
    x: Sorted, y: Sorted | None, ranks: tuple[Count, ...], quotients: bool = False
) -> tuple[Value, ...]:
    """Return what sorting all pairwise values would put at two or four ranks, counted from 1.

    They are the differences xᵢ − yⱼ, the quotients xᵢ/yⱼ of values that are not negative or,
    without y, the Walsh averages (xᵢ + xⱼ)/2 for i ≤ j. No sample is empty, and no pair is NaN.
    Floats give floats: an average never overflows, and zero is +0.0. Other values give exact
    Python numbers.
    """
    find = _for(x, "f").select
    if x.values.dtype.kind == "i" and not quotients and hasattr(active(), "select_integers"):
        find = _select_integers
    if state.threads == 1 or len(ranks) == 2:
        return tuple(find(x, y, ranks, quotients))
    low, high = thread_map(lambda half: find(x, y, half, quotients), [ranks[:2], ranks[2:]])
    return *low, *high


def _select_integers(x: Sorted, y: Sorted | None, ranks: tuple[Count, ...], _: bool) -> Any:
    """Put together values of 65 bits, which the native kernel returns in two parts."""
    parts = active().select_integers(x, y, (ranks + ranks[-1:] * 2)[:4])
    halves, bits = np.array(parts[: len(ranks)], object), np.array(parts[4:], object)[: len(ranks)]
    if y is None:  # these are sums
        return list(np.frompyfunc(halved, 1, 1)(2 * halves + bits))
    return list(2 * halves + bits)


def score_pairs(
    x: Sorted, y: Sorted, threshold: Value, inclusive: bool, quotients: bool
) -> PlacementSums:
    """Score 1 for each pairwise value above a threshold (or at it, if inclusive), and else 0."""
    wins, x_scatter, y_scatter = _for(x, "f").score_pairs(x, y, threshold, inclusive, quotients)
    return PlacementSums(wins, 0, x_scatter, y_scatter)


def count_pairs(x: Sorted, y: Sorted, thresholds: Array, quotients: bool) -> PairCounts:
    """Count the pairwise values at or below each slice's threshold, in a batch.

    A short sample beside a long one costs only a search of the latter for each of its values.
    """
    return PairCounts(*_for(x, "f").count_pairs(x, y, thresholds, quotients))


def approximate(
    x: Sorted, y: Sorted | None, ranks: tuple[Count, ...], tolerance: float, max_steps: int
) -> Approximation:
    """Like `select` on floats, by the Illinois iteration; then say whether each value converged.

    The four ranks rise. A converged value is within `tolerance` × (fourth − first) of the exact
    one, and is exact if that width is infinite. After `max_steps` passes it is a finite guess.
    """
    return Approximation(*active().approximate(x, y, ranks, tolerance, max_steps))


def tabulate_subsets(scores: Ints, length: int) -> Array:
    """Count the subsets, of any size, whose sum is below 0, 1, …, length − 1, for each row in turn.

    Each row of scores ascends, and its zeros are left out. A subset of n scores counts for
    2^−⌊n/2⌋, which centres the counts in the range of a float.
    """
    return active().tabulate_subsets(scores, length, checkpoint)


def tabulate_samples(scores: Ints, size: int) -> Array:
    """Return the table that `count_samples` reads. Each row of scores ascends from 0 or more."""
    return active().tabulate_samples(scores, size, checkpoint)


def count_samples(
    scores: Ints, size: int, table: Array, which: Ints, observed: Ints
) -> Sequence[Array]:
    """Count the subsets of `size` of scores[which[i]] that sum below, to and above observed[i]."""
    return active().count_samples(scores, size, table, which, observed, checkpoint)
