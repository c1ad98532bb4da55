"""The exact law of the Mann–Whitney statistic U."""

from __future__ import annotations

from fractions import Fraction

from rankstats._laws import midranks, score_sum, untied
from rankstats._laws.limits import Reach, past_limit
from rankstats._laws.tails import Tails
from rankstats._laws.tilted import Product
from rankstats._types import Ints, Number

MAX_UNTIED_PAIRS = 25_000_000
TIED = Reach(
    "the rank sum with ties",
    1_000,
    " or 5 v 300,000; five distinct values up to N = 8,000; or two at any size",
)


def untied_tails(n: int, m: int, u: Number) -> Tails:
    """Return the tails at each U, for tie-free samples of sizes n and m."""
    return untied.tails(_untied_law(n, m), u)


def critical_value(n: int, m: int, alpha: Fraction) -> tuple[int, float]:
    """Return the largest k with P(U ≤ k) ≤ alpha and that probability, or (−1, P(U ≤ 0))."""
    return untied.critical_value(_untied_law(n, m), alpha)


def tied_tails(sizes: Ints, chosen: Ints) -> Tails:
    """Return the tails of U, where chosen[i] of the sizes[i] values in each tie group are x's."""
    return score_sum.tails(TIED, sizes, midranks.doubled(sizes), chosen)


def tied_tails_at(sizes: Ints, n: int, twice_u: int) -> Tails:
    """Return the tails at any value of 2U, reachable or not, when n of the values are x's."""
    n, twice_u = int(n), int(twice_u)
    return score_sum.tails_at(TIED, sizes, midranks.doubled(sizes), n, twice_u + n * (n + 1))


def _untied_law(n: int, m: int) -> Product:
    n, m = int(n), int(m)
    if n * m > MAX_UNTIED_PAIRS:
        raise past_limit("the rank sum", f"n*m <= {MAX_UNTIED_PAIRS:,}, got {n:,} v {m:,}")
    return Product(min(n, m), step=1, shift=max(n, m))
