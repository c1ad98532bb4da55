"""Count the samples of a few values from very many by their sum, in exact integers.

Let e_k(q) count the samples of k by their sum, and p_j(q) = Σ q^(j·score) over the pooled values.
Newton's identities give k·e_k = e_(k−1)·p_1 − e_(k−2)·p_2 + …, so n² products of polynomials do
the work of a pass for each pooled value. The terms cancel, and in floats would lose the tails. So
they are worked modulo primes, small enough that a product by FFT rounds to the exact integers, and
the Chinese remainder theorem puts together the counts that are asked for.
"""

from __future__ import annotations

import math

import numpy as np

from rankstats._laws.cache import kept
from rankstats._laws.pool import Pool, Way
from rankstats._laws.tails import Tails, from_counts
from rankstats._laws.tilted import smooth_length
from rankstats._numbers import arange
from rankstats._threads import checkpoint
from rankstats._types import Array, Ints

MAX_SIZE = 30  # so that the counts fit in a float
MAX_CELLS = 2**24  # n transforms, each as long as the law; twice that many floats are held
MAX_COST = 15_000_000_000

# A product by FFT errs by a few units of round-off for each of its levels, under 2⁸ in all, times
# the factors' Euclidean norms. Up to this product of norms, that is under ¼.
_MAX_NORMS = 2**43
_LEAST_PRIME_BOUND = 2**12  # the primes above half of this are more than any law needs


def way(pool: Pool, target: int) -> Way | None:
    sizes, scores, n = pool
    if n > MAX_SIZE or n * (length := smooth_length(n * int(scores[-1]) + 1)) > MAX_CELLS:
        return None
    # Residues lie within half a prime of zero, and n products are added.
    bound = int(2 * _MAX_NORMS / (n * math.sqrt(length * np.square(1.0 * sizes).sum())))
    if bound < _LEAST_PRIME_BOUND:
        return None
    bound, splits = min(bound, 2**26), math.comb(pool.pooled, n)
    cost = math.ceil(math.log(splits, bound)) * n * (length + 2_000) * (80 + 3 * n)

    def tails() -> Tails:
        primes, table = _cumulative(sizes, scores, n, length, bound)
        below, reached = (
            _from_residues(table[:, s].tolist(), primes) for s in (target, target + 1)
        )
        return from_counts(float(below), float(reached - below), float(splits - reached))

    return Way(cost, tails) if cost <= MAX_COST else None


@kept
def _cumulative(
    sizes: Ints, scores: Ints, n: int, length: int, bound: int
) -> tuple[list[int], Array]:
    """Return some primes and, modulo each, the number of samples that sum below 0, 1, 2, …"""
    powers = []  # transforms of p_1, −p_2, p_3, …
    for j in range(1, n + 1):
        checkpoint()
        powers.append(np.fft.rfft(np.bincount(j * scores, (-1.0) ** (j - 1) * sizes, length)))

    primes = _primes(bound, math.comb(int(sizes.sum()), n))
    table = np.zeros((len(primes), length + 1), np.int32)
    for row, prime in zip(table, primes, strict=True):
        earlier: list[Array] = []  # transforms of e_(k−1), …, e_1
        for k in range(1, n + 1):
            checkpoint()
            total = powers[k - 1].copy()
            for transform, power in zip(earlier, powers, strict=False):
                total += transform * power
            multiple = _residues(_rounded(np.fft.irfft(total, length)), prime)
            counts = _residues(multiple * pow(k, -1, prime), prime)
            if k < n:
                earlier.insert(0, np.fft.rfft(counts))
        row[1:] = _residues(counts.cumsum(), prime)
    return primes, table


def _rounded(product: Array) -> Array:
    whole: Array = np.rint(product)
    product -= whole
    if max(product.max(), -product.min()) >= 0.25:  # a wrong integer would spoil every digit
        raise ArithmeticError("numpy's FFT is too imprecise for the exact law")
    return whole


def _residues(whole: Array, prime: int) -> Array:
    """Reduce whole floats below 2⁵² to within about half a prime of zero."""
    residues: Array = whole - prime * np.rint(whole / prime)
    return residues


def _primes(bound: int, largest: int) -> list[int]:
    """Return the greatest primes up to a bound, until their product is above `largest`."""
    primes: list[int] = []
    while math.prod(primes) <= largest:
        if (bound % arange(2, math.isqrt(bound) + 1)).all():
            primes.append(bound)
        bound -= 1
    return primes


def _from_residues(residues: list[int], primes: list[int]) -> int:
    product = math.prod(primes)
    terms = zip(residues, primes, strict=True)
    return sum(r * (product // p) * pow(product // p, -1, p) for r, p in terms) % product
