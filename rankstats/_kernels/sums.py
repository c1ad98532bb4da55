"""What the kernels return.

Mid-ranks r among N pooled values are centred and doubled, c = 2r − (N + 1), which makes them
integers. A sample's *lead* is its Σc, and the *spread* is Σc² over all the pooled values.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from rankstats._types import Array, Condition, Count, Floats, Ints, Number


class RankSums(NamedTuple):
    lead: Count  # of x, which is 2U − nm
    n_distinct: Count
    spread: Number
    min_distance: Number  # between distinct floats, or inf


class SignedRankSums(NamedTuple):
    """The `RankSums` of the positive values against the magnitudes of the negative ones."""

    lead: Count
    n_distinct: Count
    spread: Number
    min_distance: Number  # that from zero counts too
    n_positive: Count
    n_negative: Count


class MoodSums(NamedTuple):
    """Here s is twelve times a value's score, and e = s − (N² − 1) its excess over the mean."""

    score: Number  # Σs over x
    excess: Number  # Σe over x
    squares: Number  # Σe² over both samples


class DavidSums(NamedTuple):
    lead: Number  # of x
    scatter: Number  # Σ(c − c̄)² over x
    excess: Number  # Σ(c² − mean_square) over x
    mean_square: Number  # of c, over the pooled values
    square_variance: Number  # of c², over the pooled values, with divisor N


class PlacementSums(NamedTuple):
    """The placements A and B are the row and column sums of the pairs' scores 1, ½ and 0."""

    wins: Count  # the pairs that score 1
    ties: Count  # those that score ½
    x_scatter: Number  # Σ(Aᵢ − Ā)²
    y_scatter: Number  # Σ(Bⱼ − B̄)²


class PooledRanks(NamedTuple):
    leads: Sequence[Count]  # for each sample
    n_distinct: Count
    spread: Number


class PoolSums(NamedTuple):
    leads: Ints  # for each cell
    n_distinct: Ints  # for each pool
    spread: Floats


class TrendSums(NamedTuple):
    lead: Number  # the pairs across samples that rise along them, less those that fall
    untied_pairs: Number  # the ordered pairs of pooled values that differ
    untied_triples: Number  # the ordered triples that are not all equal


class TieGroups(NamedTuple):
    """The groups of equal values in ascending order. A batch has a row of them for each slice."""

    sizes: Ints
    chosen: Ints  # how many of each are x's


class PairCounts(NamedTuple):
    pairs: Ints  # how many are at or below the threshold
    below: Array  # the greatest of those, or −inf
    above: Array  # the least of the others, or inf


class Approximation(NamedTuple):
    low: Number
    below: Number  # the two middle values
    above: Number
    high: Number
    low_converged: Condition
    below_converged: Condition
    above_converged: Condition
    high_converged: Condition
