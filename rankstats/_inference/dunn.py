"""Dunn's (1964) test: two groups' mean ranks, among all the groups of their level."""

from __future__ import annotations

from rankstats._engine.answers import Answer, Caution
from rankstats._engine.samples import Samples
from rankstats._inference.rank_test import RankTest
from rankstats._inference.rank_test_results import ALL_EQUAL, RankTestResult
from rankstats._types import Condition, Count, Number, Word

_ALL_EQUAL = Caution(ALL_EQUAL, "all values are equal, so there is nothing to test; z = 0, p = 1")


class Dunn(RankTest[RankTestResult[Number, Count, Word]]):
    result_class = RankTestResult

    def is_missing(self, samples: Samples) -> Condition:
        return samples.is_pool_missing

    def compute(self, samples: Samples) -> Answer[RankTestResult[Number, Count, Word]]:
        (n, m), ((x_lead, y_lead), total, spread) = samples.sizes, samples.pool_ranks()
        # The ranks are doubled, and their variance is Σc²/(N − 1).
        deviation = x_lead / n - y_lead / m
        variance = spread / (total - 1) * (1 / n + 1 / m)
        z, p = self.significance(samples, deviation, variance)
        result: RankTestResult[Number, Count, Word] = RankTestResult(
            statistic=z,
            pvalue=p.pvalue,
            log_pvalue=p.log_pvalue,
            zstatistic=z,
            alternative=self.alternative,
            method=p.method,
        )
        return Answer(result).warning(_ALL_EQUAL, variance == 0)
