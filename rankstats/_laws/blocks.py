"""The exact law of Friedman's statistic, as S: the sum of the squares of the treatments' leads.

The blocks are added one at a time. S does not depend on which treatment has which lead, so a state
is the leads in ascending order, and there are up to k! times fewer of those.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from rankstats._errors import RankstatsValueError
from rankstats._laws import signed_rank
from rankstats._laws.cache import kept
from rankstats._laws.limits import past_limit
from rankstats._laws.tails import Tails, from_counts
from rankstats._numbers import arange, as_array
from rankstats._threads import checkpoint
from rankstats._types import Array, Floats, Ints

#: The treatments and the blocks that are always answered, whatever their ties.
PROMISED = (3, 200), (4, 30), (5, 10), (6, 5)
_MAX_ORDERS = 400_000  # of one block
_AT_ONCE = 2**17
_MAX_COUNTERS = 2**24


def tails(ranks: Array) -> Tails:
    """Return the tails of S, given the centred ranks of (blocks, treatments)."""
    ranks = ranks[ranks.any(axis=1)].astype(np.int64)  # a block that is all tied adds nothing
    (count, k), leads = ranks.shape, ranks.sum(axis=0)
    if k == 2 and count <= signed_rank.MAX_TIED:  # this is the two-sided sign test
        signs = signed_rank.tied_tails(as_array([count]), as_array([(ranks[:, 0] > 0).sum()]), 0)
        p, log_p = signs.pvalue("two-sided")
        return Tails(math.nan, p, math.nan, log_p)
    if count > 1000:
        raise _refusal(k, count)
    patterns = np.sort(ranks)
    squares, chances = _law(patterns[np.lexsort(patterns.T)])
    observed = int(leads @ leads)
    below, at, above = (float(chances[np.sign(squares - observed) == s].sum()) for s in (-1, 0, 1))
    return from_counts(below, at, above)


def _refusal(k: int, count: int) -> RankstatsValueError:
    reach = "3 treatments in 200 blocks, 4 in 30, 5 in 10, 6 in 5, or 2 in 2,000"
    return past_limit("Friedman's statistic", f"the work of {reach}, got {k:,} in {count:,}")


def count_orders(block: Sequence[int]) -> int:
    return math.factorial(len(block)) // math.prod(map(math.factorial, Counter(block).values()))


def orders_of(block: Sequence[int]) -> Ints:
    """Return each distinct order of some whole numbers, as a row."""
    values, left = np.unique(as_array(block), return_counts=True)
    orders, left = np.empty((1, 0), np.int64), left[None]
    for _ in block:
        rows, taken = np.nonzero(left)
        orders, left = np.column_stack([orders[rows], values[taken]]), left[rows]
        left[arange(len(rows)), taken] -= 1
    return orders


def _work(k: int, widths: Sequence[float], n_orders: Sequence[int]) -> float:
    """Estimate the moves from state to state. A block without ties has a width of one step."""
    states, work, width = 1.0, 0.0, widths[0]
    for place in range(1, len(widths)):
        # The last block's moves are only squared, and need no sorting.
        work += states * n_orders[place] * (k * k if place < len(widths) - 1 else k)
        width += widths[place]
        # The states are the lattice points in a permutohedron, whose volume is k^(k − 2).
        log_points = (k - 2) * math.log(k) + (k - 1) * math.log(width + 1.5) - math.lgamma(k + 1)
        states = min(states * n_orders[place], math.exp(min(log_points, 100)))
    return work


@cache
def _most_work() -> float:
    # Ties halve the step between two leads, which doubles every block's width.
    return max(_work(k, [2.0] * count, [math.factorial(k)] * count) for k, count in PROMISED)


@kept
def _law(patterns: Ints) -> tuple[Ints, Floats]:
    """Return each value of S and its chance, given each block's ranks in ascending order."""
    count, k = patterns.shape
    if count == 1:
        return (patterns**2).sum(axis=1), np.ones(1)
    n_orders = list(map(count_orders, patterns.tolist())) if k <= 200 else [_MAX_ORDERS + 1] * count
    # The first block is free, since all its orders make one state.
    order = sorted(range(count), key=n_orders.__getitem__, reverse=True)
    order.append(order.pop(1))
    patterns, n_orders = patterns[order], [n_orders[place] for place in order]
    step = int(np.gcd.reduce(np.diff(patterns), axis=None))
    widths = np.sqrt((patterns**2).sum(axis=1) / ((k**3 - k) / 3)) * 2 / step
    is_too_large = max(n_orders[1:]) > _MAX_ORDERS or sum(map(math.log, n_orders)) > 690
    if is_too_large or _work(k, widths.tolist(), n_orders) > _most_work() * (1 + 1e-9):
        raise _refusal(k, count)

    # The states count whole steps above the least ranks, so they are small and not negative.
    steps = (patterns - patterns[:, :1]) // step
    states, chances = steps[:1].T, np.ones(1)
    try:
        for block in steps[1:-1].tolist():
            states, chances = _advanced(states, chances, orders_of(block))
    except OverflowError:  # there are too many treatments for a state to have a number
        raise _refusal(k, count) from None
    leads = states * step + patterns[:-1, 0].sum()
    return _squared(leads, chances, orders_of(patterns[-1].tolist()))


def _parts(n_states: int, n_orders: int) -> Iterator[slice]:
    length = max(1, _AT_ONCE // n_orders)
    for start in range(0, n_states, length):
        checkpoint()
        yield slice(start, start + length)


def _advanced(states: Ints, chances: Floats, orders: Ints) -> tuple[Ints, Floats]:
    """Add a block in each of its orders to each state, a column, and merge the equal states."""
    # A state is numbered by all its leads but the last, which their total gives.
    least = states.min(axis=1)[:-1]
    shape = (states.max(axis=1)[:-1] - least + orders.max() + 1).tolist()
    total, n_moves = states[:, 0].sum() + orders[0].sum(), states.shape[1] * len(orders)
    if math.prod(shape) >= 2**63:
        raise OverflowError
    has_counters = math.prod(shape) <= min(_MAX_COUNTERS, 20 * n_moves)
    sums, kept_keys, kept_chances = np.zeros(math.prod(shape) if has_counters else 0), [], []
    narrow_states, narrow_orders = states.astype(np.int16), orders.T.astype(np.int16)
    for part in _parts(states.shape[1], len(orders)):
        leads = list(narrow_orders[:, :, None] + narrow_states[:, None, part])
        for last in range(len(leads) - 1, 0, -1):  # a bubble sort, of all the moves at once
            for j in range(last):
                leads[j : j + 2] = np.minimum(*leads[j : j + 2]), np.maximum(*leads[j : j + 2])
        keys = np.zeros(leads[0].size, np.int64)
        for lead, lowest, size in zip(leads, least.tolist(), shape, strict=False):
            keys *= size
            keys += (lead - lowest).ravel()
        shares = np.tile(chances[part] / len(orders), len(orders))
        if has_counters:
            np.add.at(sums, keys, shares)
        else:
            keys, shares = _merged(keys, shares)
            kept_keys.append(keys)
            kept_chances.append(shares)
    if has_counters:
        chances = sums[keys := np.flatnonzero(sums)]
    else:
        keys, chances = _merged(np.concatenate(kept_keys), np.concatenate(kept_chances))
    firsts = np.array(np.unravel_index(keys, shape)) + least[:, None]
    return np.vstack([firsts, total - firsts.sum(axis=0)]), chances


def _merged(keys: Ints, chances: Floats) -> tuple[Ints, Floats]:
    distinct, places = np.unique(keys, return_inverse=True)
    return distinct, np.bincount(places, chances).astype(np.float64)


def _squared(leads: Ints, chances: Floats, orders: Ints) -> tuple[Ints, Floats]:
    """Add the last block, by |a + b|² = |a|² + 2a·b + |b|². Floats hold these integers exactly."""
    own, doubled = (leads**2).sum(axis=0) + orders[0] @ orders[0], 2.0 * orders
    sums = np.zeros(2 * int(own.max()) + 1)
    for part in _parts(leads.shape[1], len(orders)):
        squares = (doubled @ leads[:, part]).astype(np.int64) + own[part]
        shares = np.tile(chances[part] / len(orders), len(orders))
        sums += np.bincount(squares.ravel(), shares, len(sums))
    return (squares := np.flatnonzero(sums)), sums[squares]
