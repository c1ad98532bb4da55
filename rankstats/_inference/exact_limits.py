"""The shifts that an exact test accepts, given the ties.

Its law changes with the shift, so each p-value is a test of its own. But a one-sided p-value never
falls as the shift moves inwards, and the asymptotic limit is near, so a few tests find each limit.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from rankstats._engine.samples import Samples, SortedSamples
from rankstats._errors import RankstatsValueError
from rankstats._inference.limits import Found, TieCorrectedLimits, tail_share
from rankstats._kernels import interface as kernels
from rankstats._kernels.sorted import Sorted
from rankstats._numbers import for_each_slice, midpoint
from rankstats._threads import checkpoint
from rankstats._types import Value


class _Limit(NamedTuple):
    value: Value
    is_included: bool
    tail: float  # the p-value of the nearest shift that is rejected, or 0 if there is none
    n_outside: int  # the pairwise values beyond it


class ExactLimits(TieCorrectedLimits):
    """The tie-corrected interval of an exact test."""

    def find(self, samples: Samples) -> Found:
        try:
            return samples.apply(lambda *each: for_each_slice(self._invert, each[0].size, *each))
        except RankstatsValueError as error:  # it ends with the test's own advice
            raise RankstatsValueError(
                f"{error.msg.rpartition('; ')[0]}; {self.advice}", error.errno
            ) from None

    def _invert(self, x: Sorted, y: Sorted | None = None) -> Found:
        x, y = x.alone(), y and y.alone()
        pairs, k, _ = self.critical_value(x, y)
        pairs, guess = int(pairs), int(k) + 1
        low, high = _Limit(-math.inf, True, 0.0, 0), _Limit(math.inf, True, 0.0, 0)
        is_endless = False
        if self.alternative != "less":
            low = self._limit(x, y, pairs, guess, inwards=1)
            is_endless |= low.value == -math.inf
        if self.alternative != "greater":
            high = self._limit(x, y, pairs, guess, inwards=-1)
            is_endless |= high.value == math.inf
        below, above = kernels.select(x, y, ((pairs + 1) // 2, pairs // 2 + 1))
        return Found(
            low.value,
            below,
            above,
            high.value,
            low.n_outside,
            pairs - high.n_outside,
            1 - low.tail - high.tail,
            is_endless,
            "exact",
            low.is_included,
            high.is_included,
        )

    def _limit(self, x: Sorted, y: Sorted | None, pairs: int, guess: int, inwards: int) -> _Limit:
        """Find the lower limit, or with `inwards` = −1 the upper. Ranks count from that end."""
        assert self.inverted is not None
        test = self.inverted.exact_and_one_sided("greater" if inwards > 0 else "less")
        # A p-value can be the level itself, and then rejects whatever its last digits are.
        level = float(tail_share(self.conf, self.alternative)) * (1 + 1e-12)

        @cache
        def value_at(rank: int) -> float | Fraction:
            if not 1 <= rank <= pairs:
                return math.copysign(math.inf, inwards * (rank - 1))
            rank = rank if inwards > 0 else pairs + 1 - rank
            return kernels.select(x, y, (rank, rank))[0]  # type: ignore[return-value]

        @cache
        def pvalue(shift: float | Fraction) -> float:
            checkpoint()
            if shift in (-math.inf, math.inf):
                return float(inwards * shift > 0)
            return float(test.compute(SortedSamples(x.less(shift, y))).result.pvalue)

        rank = _first(lambda rank: pvalue(value_at(rank)) > level, guess, pairs)
        rejected, accepted = value_at(rank - 1), value_at(rank)
        if (between := pvalue(_between(*sorted([rejected, accepted])))) <= level:
            return _Limit(accepted, True, between, rank - 1)
        if rejected in (-math.inf, math.inf):
            return _Limit(rejected, True, 0.0, 0)
        first = _first(lambda own: inwards * value_at(own) >= inwards * rejected, rank - 1, pairs)
        return _Limit(rejected, False, pvalue(rejected), first - 1)


def _between(low: float | Fraction, high: float | Fraction) -> float | Fraction:
    if low == -math.inf:
        return 0 if high == math.inf else min(high - 1, 2 * high)
    if high == math.inf:
        return max(low + 1, 2 * low)
    return midpoint(low, high)  # type: ignore[return-value]


def _first(holds: Callable[[int], bool], guess: int, last: int) -> int:
    """Return the first of 1 to `last` from which a condition holds, or else last + 1.

    Steps from the guess double until they pass the answer, and bisection does the rest.
    """
    rank, step = min(max(guess, 1), last), 1
    direction = -1 if holds(rank) else 1
    while 1 <= (probe := rank + direction * step) <= last and holds(probe) == (direction < 0):
        rank, step = probe, 2 * step
    ranks = range(max(min(rank, probe), 0) + 1, min(max(rank, probe), last + 1))
    return ranks.start + bisect_left(ranks, True, key=holds)
