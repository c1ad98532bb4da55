"""The exact law of the signed-rank statistic W⁺."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

import numpy as np

from rankstats._kernels import interface as kernels
from rankstats._laws import midranks, patterns, untied
from rankstats._laws.limits import past_limit
from rankstats._laws.tails import Tails, from_counts
from rankstats._laws.tilted import Product
from rankstats._types import Ints, Number

MAX_UNTIED = 5_000
MAX_TIED = 2_000
MAX_ADDITIONS = 5_000_000_000  # n × the scores' total / 4, and that total ≤ n(n + 1 + 2·zeros)

_TIED_LAW = "the signed rank with ties or zeros"


def untied_tails(n: int, w_plus: Number) -> Tails:
    """Return the tails at each W⁺, for n differences without ties or zeros."""
    return untied.tails(_untied_law(n), w_plus)


def critical_value(n: int, alpha: Fraction) -> tuple[int, float]:
    """Return the largest k with P(W⁺ ≤ k) ≤ alpha and that probability, or (−1, P(W⁺ ≤ 0))."""
    return untied.critical_value(_untied_law(n), alpha)


def tied_tails(sizes: Ints, chosen: Ints, offset: Number) -> Tails:
    """Return the tails of W⁺, given the tie groups of the nonzero |d|, or a row of them a slice.

    Of the sizes[i] differences in each group chosen[i] are positive, and `offset` zeros are
    ranked below them all.
    """
    is_batch = sizes.ndim > 1
    if not is_batch:
        sizes, chosen = sizes[None], chosen[None]
    n = sizes.sum(axis=1)
    if (longest := int(n.max())) > MAX_TIED:
        raise past_limit(_TIED_LAW, f"{MAX_TIED:,} nonzero differences, got {longest:,}")
    # With this many zeros one more positive outweighs any change of ranks, so more do not matter.
    lift = 2 * np.minimum(offset, n * n // 4 + 1)
    scores = patterns.reduced((midranks.doubled(sizes) + lift[:, None]) * (sizes > 0))
    total, observed = (scores * sizes).sum(axis=1), (scores * chosen).sum(axis=1)
    worst = (n * total).argmax()
    if n[worst] * total[worst] // 4 > MAX_ADDITIONS:
        limit = "the work of n^2 (n + 1 + 2z) <= 2e10 for n nonzero differences and z ranked zeros"
        zeros = np.broadcast_to(offset, n.shape)[worst]
        raise past_limit(_TIED_LAW, f"{limit}, got n = {n[worst]:,} and z = {zeros:,}")

    # The law is symmetric, so count up from the nearer end. Rounding up how far lets sums share a
    # table, and changes no count.
    nearer = np.minimum(observed, total - observed)
    length = 2 + min(int(total.max()) // 2, 1 << int(nearer.max()).bit_length())
    items = patterns.expanded(scores, sizes, longest)
    short, reached = np.empty((2, len(n)))
    for rows, which, _, table in patterns.tables(kernels.tabulate_subsets, items, length, length):
        cells = which * length + nearer[rows]
        short[rows], reached[rows] = table[cells], table[cells + 1]
    past = np.ldexp(1.0, ((n + 1) // 2).astype(np.intc)) - reached
    counts = np.array([short, reached - short, past])
    counts = np.where(nearer == observed, counts, counts[::-1])
    return from_counts(*(counts if is_batch else counts[:, 0].tolist()))


@lru_cache(maxsize=256)
def _untied_law(n: int) -> Product:
    if n > MAX_UNTIED:
        raise past_limit("the signed rank", f"n <= {MAX_UNTIED:,}, got {n:,}")
    return Product(int(n), step=2, shift=0)
