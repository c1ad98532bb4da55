"""The three intervals for the median of the pairwise values. Each chooses two of those values."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, ClassVar, NamedTuple, Protocol

import attrs

from rankstats._engine.answers import Answer
from rankstats._engine.samples import Samples, SortedSamples
from rankstats._errors import RankstatsValueError, advised
from rankstats._inference import placements
from rankstats._inference.pairwise_values import pairwise_values
from rankstats._kernels import interface as kernels
from rankstats._kernels.sorted import Sorted
from rankstats._kernels.sums import Approximation
from rankstats._laws import normal, rank_sum, signed_rank
from rankstats._numbers import (
    anywhere,
    first_that_applies,
    half_less,
    maximum,
    minimum,
    no,
    of_sizes,
    sqrt,
    where,
)
from rankstats._types import Condition, Count, Number, Value, Word

# The Illinois iteration stops within this share of the interval's width, or after so many steps.
_TOLERANCE = 1e-5
_MAX_STEPS = 400


class Found(NamedTuple):
    """Four of the M pairwise values, and what they achieve."""

    low: Value
    below: Value  # the two middle values
    above: Value
    high: Value
    lower_statistic: Count  # k
    upper_statistic: Count  # M − k
    achieved: Number
    is_unreached: Condition  # the confidence that was asked for
    distribution: Word = "asymptotic"
    low_included: Condition = True
    high_included: Condition = True
    low_converged: Condition = True
    estimate_converged: Condition = True
    high_converged: Condition = True


class InvertedTest(Protocol):
    """The test whose acceptances make up a tie-corrected interval."""

    @property
    def continuity(self) -> bool: ...

    def compute(self, samples: Samples) -> Answer[Any]: ...

    def exact_and_one_sided(self, alternative: str) -> InvertedTest: ...


@attrs.frozen(kw_only=True)
class Limits:
    name: ClassVar[str]
    least_size: ClassVar[int] = 1  # of each of two samples

    conf: float
    alternative: str
    distribution: str = "auto"
    method: str = "exact"  # or "approx"
    quotients: bool = False
    inverted: InvertedTest | None = None
    advice: str = 'use distribution="asymptotic"'  # past the limit of an exact law

    def find(self, samples: Samples) -> Found:
        raise NotImplementedError

    def z(self) -> float:
        """Return the normal quantile for one tail's share of 1 − conf."""
        return normal.quantile(tail_share(self.conf, self.alternative))


class ClassicalLimits(Limits):
    """From the law of the rank statistic without ties."""

    name = "classical"

    def find(self, samples: Samples) -> Found:
        try:
            of_size = partial(_critical_value, self.conf, self.alternative, self.distribution)
            pairs, k, achieved, is_unreached, distribution = of_sizes(of_size, samples.sizes)
        except RankstatsValueError as error:
            raise advised(error, self.advice) from None
        ranks = k + 1, (pairs + 1) // 2, pairs // 2 + 1, pairs - k
        if self.method == "exact":
            if self.quotients and anywhere(_has_zeros_in_both(samples)):
                low, below, above, high = samples.apply(_select_among_quotients, k)
            else:
                low, below, above, high = samples.select(ranks, self.quotients)
            return Found(
                low, below, above, high, k, pairs - k, achieved, is_unreached, distribution
            )

        no_y = [None] * (len(samples.sizes) == 1)
        near = samples.apply(_approximate, *no_y, *ranks)
        return Found(
            near.low,
            near.below,
            near.above,
            near.high,
            k,
            pairs - k,
            achieved,
            is_unreached,
            distribution,
            low_converged=near.low_converged | (self.alternative == "less"),
            estimate_converged=near.below_converged & near.above_converged,
            high_converged=near.high_converged | (self.alternative == "greater"),
        )


def _has_zeros_in_both(samples: Samples) -> Condition:
    x, y = samples.ends()
    return (x.least == 0) & (y.least == 0)


def _select_among_quotients(x: Sorted, y: Sorted, k: Count) -> tuple[Value, ...]:
    values = pairwise_values(x, y, quotients=True)
    return values.select(k, k, *values.middle_ranks())


def _approximate(x: Sorted, y: Sorted | None, *ranks: Count) -> Approximation:
    def iterate(x: Sorted, y: Sorted | None, *ranks: Count) -> Approximation:
        return kernels.approximate(x, y, ranks, _TOLERANCE, _MAX_STEPS)

    def select(x: Sorted, y: Sorted | None, *ranks: Count) -> Approximation:
        return Approximation._make([*kernels.select(x, y, ranks), *[True] * 4])

    is_plain = x.values.dtype == float and x.weights is None and (y or x).weights is None
    # The tolerance has no meaning where a one-sided conf below ½ makes the limits cross.
    are_in_order = (ranks[0] <= ranks[1]) & (ranks[2] <= ranks[3])
    return first_that_applies([(are_in_order & is_plain, iterate), (True, select)], x, y, *ranks)


class RobustLimits(Limits):
    """For samples of unequal spread or shape. Each limit has its own variance."""

    name = "robust"
    least_size = 2

    def find(self, samples: Samples) -> Found:
        return samples.apply(self._find)

    def _find(self, x: Sorted, y: Sorted) -> Found:
        pairs, values = x.size * y.size, pairwise_values(x, y, self.quotients)
        below, above = values.at(values.middle_ranks())
        ks: list[Count] = []
        achieved: Number = 1.0
        is_unreached: Condition = False
        for threshold, inclusive, open_for in (above, True, "less"), (below, False, "greater"):
            sums = values.scores(threshold, inclusive)
            root = sqrt(placements.overlap(SortedSamples([x, y]), sums).adjusted_q())
            k = half_less(pairs, pairs / 2 * self.z() * root)
            ks.append(minimum(maximum(k, 0), pairs - 1))
            if self.alternative != open_for:
                achieved = achieved - normal.cdf((ks[-1] - (pairs - ks[-1])) / (pairs * root))
                is_unreached = is_unreached | (k < 0)
        low, high = values.select(*ks)
        return Found(low, below, above, high, ks[0], pairs - ks[1], achieved, is_unreached)


class TieCorrectedLimits(Limits):
    """The shifts that an asymptotic test does not reject."""

    name = "tie-corrected"

    def find(self, samples: Samples) -> Found:
        return samples.apply(self._find)

    def critical_value(self, x: Sorted, y: Sorted | None) -> tuple[Count, Count, Number]:
        """Return M, k and the chance of k or less. Where the test rejects no shift, k is −1."""
        assert self.inverted is not None
        pairs = x.size * (x.size + 1) // 2 if y is None else x.size * y.size
        sigma, step = sqrt(variance_between_values(x, y)), self.inverted.continuity / 2
        k = minimum(maximum(half_less(pairs, step + self.z() * sigma), -1), pairs - 1)
        return pairs, k, where(k < 0, 0.0, normal.cdf(((k - (pairs - k)) / 2 + step) / sigma))

    def _find(self, x: Sorted, y: Sorted | None = None) -> Found:
        pairs, k, tail = self.critical_value(x, y)
        is_endless = k < 0
        ranks = maximum(k, 0) + 1, (pairs + 1) // 2, pairs // 2 + 1, pairs - maximum(k, 0)
        low, below, above, high = kernels.select(x, y, ranks)
        return Found(
            where(is_endless, -math.inf, low),
            below,
            above,
            where(is_endless, math.inf, high),
            k,
            pairs - k,
            1 - (2 if self.alternative == "two-sided" else 1) * tail,
            is_endless,
            low_included=self._includes(x, y, low, is_endless | (self.alternative == "less")),
            high_included=self._includes(x, y, high, is_endless | (self.alternative == "greater")),
        )

    def _includes(self, x: Sorted, y: Sorted | None, limit: Value, is_open: Condition) -> Condition:
        def is_accepted(x: Sorted, y: Sorted | None, limit: Value) -> tuple[Condition]:
            assert self.inverted is not None
            return (
                self.inverted.compute(SortedSamples(x.less(limit, y))).result.pvalue
                > 1 - self.conf,
            )

        is_finite = no(is_open) & (limit != math.inf) & (limit != -math.inf)
        return first_that_applies(
            [(is_finite, is_accepted), (True, lambda *_: (True,))], x, y, limit
        )[0]


def variance_between_values(x: Sorted, y: Sorted | None) -> Number:
    """Return the variance of U or W⁺ between pairwise values, where ties stay within a sample."""
    n, spread = x.size, kernels.own_spread(x)
    if y is None:
        return (n * (n + 1.0) * (n + 1.0) + spread) / 16
    pairs, total = n * y.size, 1.0 * (n + y.size)
    spread = spread + kernels.own_spread(y) + pairs * total
    return pairs / (total * (total - 1)) * spread / 4


#: The class of each kind of interval.
KINDS = {each.name: each for each in (ClassicalLimits, TieCorrectedLimits, RobustLimits)}


@lru_cache(maxsize=256)
def tail_share(conf: float, alternative: str) -> Fraction:
    """Return one tail's share of 1 − conf. 0.9 means nine tenths, so that it can be hit exactly."""
    return (1 - Fraction(repr(conf))) / (2 if alternative == "two-sided" else 1)


def _auto_is_exact(n: int, m: int | None) -> bool:
    return n <= 80 if m is None else min(n, m) < 50 and min(n, m) * n * m <= 10**7


class _CriticalValue(NamedTuple):
    pairs: Count  # M
    k: Count
    achieved: Number
    is_unreached: Condition
    distribution: Word


@lru_cache(maxsize=4096)
def _critical_value(
    conf: float, alternative: str, distribution: str, n: int, m: int | None = None
) -> _CriticalValue:
    alpha, pairs = tail_share(conf, alternative), n * (n + 1) // 2 if m is None else n * m
    if distribution == "auto":
        distribution = "exact" if _auto_is_exact(n, m) else "asymptotic"
    if distribution == "asymptotic":
        variance = pairs * ((2 * n + 1) if m is None else (n + m + 1)) / 12
        k, tail = normal.critical_value(pairs, variance, alpha)
    elif m is None:
        k, tail = signed_rank.critical_value(n, alpha)
    else:
        k, tail = rank_sum.critical_value(n, m, alpha)
    achieved = 1 - (2 if alternative == "two-sided" else 1) * tail
    return _CriticalValue(pairs, min(max(k, 0), pairs - 1), achieved, k < 0, distribution)
