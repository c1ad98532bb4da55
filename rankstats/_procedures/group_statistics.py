"""The statistics that exist only among groups."""

from collections.abc import Sequence
from typing import Generic

import attrs

from rankstats._engine.procedure import Answer, Procedure
from rankstats._kernels.sorted import Ranked, Sorted
from rankstats._procedures.mannwhitneyu import MannWhitney, MannWhitneyResult
from rankstats._procedures.rank_test import RankTest
from rankstats._procedures.rank_test_results import ALL_EQUAL, BAD_OPTION, RankTestResult
from rankstats._records import Real, Record, Whole, blank
from rankstats._types import Number


class Dunn(RankTest[RankTestResult]):
    """Dunn's (1964) test: two groups' mean ranks, among all the groups."""

    result = RankTestResult
    pools = "all"
    warnings = {ALL_EQUAL: "all values are equal, so there is nothing to test; z = 0, p = 1"}

    def compute(self, x: Ranked, y: Ranked) -> Answer[RankTestResult]:
        # The ranks are doubled, and their variance is Σc²/(N − 1).
        deviation = x.lead / x.size - y.lead / y.size
        variance = x.spread / (x.total - 1) * (1 / x.size + 1 / y.size)
        z, p, log_p, method = self.significance(deviation, variance, ())
        result = RankTestResult(
            statistic=z,
            pvalue=p,
            log_pvalue=log_p,
            zstatistic=z,
            alternative=self.alternative,
            method=method,
            errno=(variance == 0) * ALL_EQUAL,
        )
        return Answer(result, (variance == 0) << ALL_EQUAL)


class FromRanks(MannWhitney):
    """The test without its tied laws needs only ranks, which one pass finds for many groups."""

    pools = "pair"

    def compute(self, x: Ranked, y: Ranked) -> Answer[MannWhitneyResult]:  # type: ignore[override]
        answer = super().compute(x, y)  # type: ignore[arg-type]
        # The names of the methods would be the largest field, and a table needs only this of them.
        is_exact = answer.result.method == "exact"
        return Answer(attrs.evolve(answer.result, method=is_exact, ties=None), answer.flags)

    def blank(self, *samples: Sorted) -> MannWhitneyResult:
        return attrs.evolve(super().blank(*samples), method=False, ties=None)

    def rank_sums(self, x: Ranked, y: Ranked) -> Sequence[Number]:  # type: ignore[override]
        return x.lead, x.distinct, x.spread, float("inf")


@attrs.frozen(eq=False, slots=False, repr=False)
class MediansResult(Record, Generic[Real, Whole]):
    x: Real
    y: Real
    errno: Whole


class Medians(Procedure[MediansResult]):
    bad_option = BAD_OPTION
    locates = True

    def compute(self, x: Sorted, y: Sorted) -> Answer[MediansResult]:
        return Answer(MediansResult(x.median(), y.median(), 0))

    def blank(self, *samples: Sorted) -> MediansResult:
        return blank(MediansResult)
