"""Van Elteren's (1960) test: the Mann–Whitney statistics of the strata, weighted and added up."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TypeAlias

import attrs
import numpy as np

from rankstats._engine.answers import Answer, Caution
from rankstats._engine.procedure import Preparation
from rankstats._engine.samples import Samples
from rankstats._engine.strata import StratifiedSamples
from rankstats._inference.rank_test import PValue
from rankstats._inference.rank_test_results import ALL_EQUAL, RankTestResult
from rankstats._inference.resampling import Resampling, Stratum
from rankstats._inference.shift_test import ShiftTest
from rankstats._kernels import interface as kernels
from rankstats._kernels.sorted import Sorted
from rankstats._laws import midranks
from rankstats._numbers import for_each_slice
from rankstats._records import Real, Text, Whole, blank
from rankstats._types import Count, Number, Word


@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class VanElterenResult(RankTestResult[Real, Whole, Text]):
    prob_superiority: Real
    n_x: Whole
    n_y: Whole
    n_strata: Whole  # those that hold both groups
    mu: float


_Result: TypeAlias = VanElterenResult[Number, Count, Word]

_ALL_EQUAL = Caution(
    ALL_EQUAL, "all values are equal within each stratum, so there is nothing to test; z = 0, p = 1"
)


class VanElteren(ShiftTest[_Result]):
    @cached_property
    def preparation(self) -> Preparation:
        return attrs.evolve(super().preparation, keeps_order=False)

    def compute(self, samples: Samples) -> Answer[_Result]:
        assert isinstance(samples, StratifiedSamples)
        ranked = samples.less_margin()
        (n, m), sums, divisors = ranked.strata.sizes, ranked.strata.rank_sums(), samples.divisors
        # A stratum's lead is 2U − nm, and the variance of its U is nm·spread/(4N(N − 1)).
        deviation = samples.total(sums.lead / divisors) / 2
        size = n + m
        terms = samples.pair_weights * sums.spread / (size * (size - 1.0) * divisors)
        variance, weight = samples.total(terms) / 4, samples.total(samples.pair_weights)
        z, p = self.significance(ranked, deviation, variance)
        statistic = samples.total((n * m / 2 + sums.lead / 2) / divisors)
        result: _Result = VanElterenResult(
            statistic=statistic,
            pvalue=p.pvalue,
            log_pvalue=p.log_pvalue,
            zstatistic=z,
            alternative=self.alternative,
            method=p.method,
            prob_superiority=statistic / weight,
            n_x=samples.sizes[0],
            n_y=samples.sizes[1],
            n_strata=samples.n_strata,
            mu=self.margin(samples),
        )
        distance = math.inf if self.mu is None else samples.least(sums.min_distance)
        return Answer(result, min_distance=distance).warning(_ALL_EQUAL, variance == 0)

    def blank(self, samples: Samples) -> _Result:
        return blank(VanElterenResult, alternative=self.alternative, mu=self.margin(samples))

    def by_resampling(self, samples: Samples, *_: object) -> PValue:
        def of_each(own: StratifiedSamples, x: Sorted, y: Sorted) -> PValue:
            return for_each_slice(self._permuted, own.n_strata, own)

        assert isinstance(samples, StratifiedSamples)
        return samples.apply_to_strata(of_each)

    def _permuted(self, samples: StratifiedSamples) -> PValue:
        assert isinstance(self.method, Resampling)
        (x, y), strata = samples.strata.sorted(), []
        for row, divisor in enumerate(samples.divisors.tolist()):
            sizes, chosen = kernels.tie_groups(x.take(row), y.take(row))
            strata.append(
                Stratum(np.asarray(midranks.centred(sizes) / divisor, float), sizes, chosen)
            )
        p = self.method.pvalue_within(strata, self.alternative)
        return PValue(p, math.log(p), "permutation")
