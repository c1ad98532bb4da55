"""The three intervals for the weighted median of the pairwise values within strata.

The pairs weigh W in all. Each limit is the first value, from its own end, at which their cumulative
weight exceeds k = W/2 − zσ. The intervals differ in σ.
"""

from __future__ import annotations

import math

import numpy as np

from rankstats._engine.samples import Samples, SortedSamples
from rankstats._engine.strata import StratifiedSamples
from rankstats._inference import placements
from rankstats._inference.limits import Found, Limits, tail_share, variance_between_values
from rankstats._inference.pairwise_values import PairwiseValues, pairwise_values
from rankstats._kernels import mixtures
from rankstats._kernels.mixtures import Target
from rankstats._kernels.sorted import Sorted
from rankstats._laws import normal
from rankstats._numbers import first_that_applies, where
from rankstats._types import Array, Condition, Number

_MIDDLE = Target(0.5), Target(0.5, must_exceed=True)


class _WeightedValues:
    def __init__(self, samples: StratifiedSamples, values: PairwiseValues) -> None:
        x, y, strata = values.matrices()
        bounds = np.searchsorted(strata, samples.bounds)
        self._mixture = mixtures.Mixture(x, y, samples.divisors[strata], bounds)
        self._quotients = values.quotients
        self._has_undefined = samples.total(values.n_undefined) > 0
        self._half = samples.total(values.count / samples.divisors) / 2

    def middle(self) -> tuple[Array, ...]:
        return mixtures.select(self._mixture, _MIDDLE, self._quotients)

    def select(self, below: Number, above: Number, *middle: Target) -> tuple[Array, ...]:
        """Return the limits that lie these weights from the middle, and any middle values."""
        targets = *middle, Target(0.5, -below, must_exceed=True), Target(0.5, above)
        *between, low, high = mixtures.select(self._mixture, targets, self._quotients)
        # Half of the pairs 0/0 lie below every quotient, and half above.
        low = np.where(self._has_undefined & (below > self._half), 0.0, low)
        high = np.where(self._has_undefined & (above > self._half), math.inf, high)
        return low, *between, high


class _StratifiedLimits(Limits):
    def find(self, samples: Samples) -> Found:
        assert isinstance(samples, StratifiedSamples)
        return samples.apply_to_strata(self._find)

    def _find(self, samples: StratifiedSamples, x: Sorted, y: Sorted) -> Found:
        raise NotImplementedError

    def _found(
        self, samples: StratifiedSamples, values: tuple[Array, ...], *sigmas: Number
    ) -> Found:
        """Complete the answer, given each limit's σ. A k below 0 becomes 0, and falls short."""
        half = samples.total(samples.pair_weights) / 2
        share = float(tail_share(self.conf, self.alternative))
        achieved: Number = self.conf
        is_unreached: Condition = False
        for sigma, open_for in zip(sigmas, ("less", "greater"), strict=True):
            if self.alternative != open_for:
                is_short = self.z() * sigma > half
                achieved = achieved - where(is_short, normal.cdf(-half / sigma) - share, 0.0)
                is_unreached = is_unreached | is_short
        low, below, above, high = values
        return Found(low, below, above, high, -1, -1, achieved, is_unreached)


class ClassicalLimits(_StratifiedLimits):
    name = "classical"

    def _find(self, samples: StratifiedSamples, x: Sorted, y: Sorted) -> Found:
        sigma = np.sqrt(samples.total(samples.pair_weights) / 12)  # since w²σ² = w·nm/12
        values = _WeightedValues(samples, pairwise_values(x, y, self.quotients))
        reach = self.z() * sigma
        return self._found(samples, values.select(reach, reach, *_MIDDLE), sigma, sigma)


class RobustLimits(_StratifiedLimits):
    name = "robust"
    least_size = 2

    def _find(self, samples: StratifiedSamples, x: Sorted, y: Sorted) -> Found:
        of_strata = pairwise_values(x, y, self.quotients)
        values = _WeightedValues(samples, of_strata)
        below, above = values.middle()
        sigmas = []
        for threshold, inclusive in (above, True), (below, False):
            sums = of_strata.scores(samples.repeated(threshold), inclusive)
            q = placements.overlap(samples, sums).adjusted_q()
            sigmas.append(samples.total(samples.pair_weights) / 2 * np.sqrt(q))
        low, high = values.select(self.z() * sigmas[0], self.z() * sigmas[1])
        return self._found(samples, (low, below, above, high), *sigmas)


class TieCorrectedLimits(_StratifiedLimits):
    name = "tie-corrected"

    def _find(self, samples: StratifiedSamples, x: Sorted, y: Sorted) -> Found:
        variances = variance_between_values(x, y) / samples.divisors / samples.divisors
        reach = self.z() * np.sqrt(samples.total(variances))
        is_endless = reach > samples.total(samples.pair_weights) / 2  # the test rejects no shift
        values = _WeightedValues(samples, pairwise_values(x, y, False))
        low, below, above, high = values.select(reach, reach, *_MIDDLE)
        return Found(
            np.where(is_endless, -math.inf, low),
            below,
            above,
            np.where(is_endless, math.inf, high),
            -1,
            -1,
            np.where(is_endless, 1.0, self.conf),
            is_endless,
            low_included=self._includes(samples, low, is_endless | (self.alternative == "less")),
            high_included=self._includes(
                samples, high, is_endless | (self.alternative == "greater")
            ),
        )

    def _includes(self, samples: StratifiedSamples, limit: Array, is_open: Condition) -> Condition:
        def is_accepted(samples: StratifiedSamples, limit: Array) -> tuple[Condition]:
            assert self.inverted is not None
            x, y = samples.strata.sorted()
            strata = SortedSamples(x.less(samples.repeated(limit), y))
            test = self.inverted.compute(StratifiedSamples(strata, samples.n_strata))
            return (test.result.pvalue > 1 - self.conf,)

        is_open = is_open | (limit == math.inf) | (limit == -math.inf)
        cases = [(is_open, lambda *_: (True,)), (True, is_accepted)]
        return first_that_applies(cases, samples, limit)[0]


#: The class of each kind of interval.
KINDS = {each.name: each for each in (ClassicalLimits, TieCorrectedLimits, RobustLimits)}
