"""One row of a table of groups: a test and an effect on the same samples, and their quartiles."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Generic, Protocol

import attrs

from rankstats._engine.answers import Answer
from rankstats._engine.procedure import Preparation, Procedure
from rankstats._engine.samples import Samples
from rankstats._inference.estimate_results import Interval
from rankstats._inference.rank_test import RankTest
from rankstats._inference.rank_test_results import BAD_OPTION, RankTestResult
from rankstats._records import Flag, Real, Record, Whole, blank, no_warning
from rankstats._types import Condition, Count, Number, Word


class _Effect(Protocol):
    @property
    def estimate(self) -> Number: ...
    @property
    def interval(self) -> Interval[Number]: ...


@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class Row(Record, Generic[Real, Whole, Flag]):
    """Only what the table keeps, since it can have many millions of rows."""

    n_x: Whole
    n_y: Whole | None  # None for matched groups
    statistic: Real
    zstatistic: Real
    pvalue: Real
    log_pvalue: Real
    exact: Flag
    prob_superiority: Real | None
    rank_biserial: Real | None
    n_zeros: Whole | None
    n_strata: Whole | None
    estimate: Real | None
    interval: Interval[Real] | None
    achieved_confidence: Real | None
    unit: str | None
    mu: float
    errno: Whole = no_warning()


@attrs.frozen(slots=False, kw_only=True)
class RowProcedure(Procedure[Row[Number, Count, Condition]]):
    """Each part decides for itself which slices have enough values."""

    bad_option = BAD_OPTION

    test: RankTest[Any]
    effect: Procedure[Any] | None
    sizes_from: RankTest[Any] | None = None  # with the superiority, if the test has none of its own
    decimals: int | None = None

    @cached_property
    def preparation(self) -> Preparation:
        needs = [each.preparation.needs for each in (self.test, self.effect) if each is not None]
        needs += ["differences"] * (self.decimals is not None)
        most = max(needs, key=["order", "differences", "amounts"].index)
        return attrs.evolve(self.test.preparation, needs=most, decimals=self.decimals)

    def answer(self, samples: Samples) -> Answer[Row[Number, Count, Condition]]:
        # The effect goes first: it sorts the cells, from which the test's ranks are cheaply had.
        effect = self.effect.answer(samples) if self.effect else None
        test = self.test.answer(samples)
        sizes = self.sizes_from.answer(samples).result if self.sizes_from else test.result
        row = _row(test.result, sizes, effect.result if effect else None)
        answer = Answer(row, min_distance=test.min_distance)
        for caution, slices in test.cautions.items():
            answer = answer.warning(caution, slices)
        return answer.adopting(effect)

    def blank(self, samples: Samples) -> Row[Number, Count, Condition]:
        sizes = (self.sizes_from or self.test).blank(samples)
        return _row(
            self.test.blank(samples), sizes, self.effect.blank(samples) if self.effect else None
        )

    def finish(self) -> None:
        self.test.finish()


def _row(
    test: RankTestResult[Number, Count, Word], sizes: Record, effect: _Effect | None
) -> Row[Number, Count, Condition]:
    fields, is_matched = vars(sizes), "n" in vars(sizes)
    return Row(
        n_x=fields["n" if is_matched else "n_x"],
        n_y=fields.get("n_y"),
        statistic=test.statistic,
        zstatistic=test.zstatistic,
        pvalue=test.pvalue,
        log_pvalue=test.log_pvalue,
        exact=test.method == "exact",
        prob_superiority=fields.get("prob_superiority"),
        rank_biserial=fields["rank_biserial"] if is_matched else None,
        n_zeros=fields.get("n_zeros"),
        n_strata=fields.get("n_strata"),
        estimate=effect.estimate if effect else None,
        interval=effect.interval if effect else None,
        achieved_confidence=getattr(effect, "achieved_confidence", None),
        unit=getattr(effect, "unit", None),
        mu=fields.get("mu", 0.0),
    )


@attrs.frozen(eq=False, slots=False, repr=False)
class QuartilesResult(Record, Generic[Real]):
    q1_x: Real
    median_x: Real
    q3_x: Real
    q1_y: Real
    median_y: Real
    q3_y: Real


class GroupQuartiles(Procedure[QuartilesResult[Number]]):
    """Those of matched groups are over their complete pairs, which this takes as two samples."""

    bad_option = BAD_OPTION

    @cached_property
    def preparation(self) -> Preparation:
        return Preparation(keeps_origin=True)

    def compute(self, samples: Samples) -> Answer[QuartilesResult[Number]]:
        x, y = samples.quartiles()
        return Answer(QuartilesResult(*x, *y))

    def blank(self, samples: Samples) -> QuartilesResult[Number]:
        return blank(QuartilesResult)
