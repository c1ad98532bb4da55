"""The Hodges–Lehmann estimate of the ratio between two samples."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Literal, overload

import attrs
import numpy as np

from rankstats import _options as options
from rankstats._engine.answers import Answer, Caution
from rankstats._engine.calls import run
from rankstats._engine.procedure import Preparation, remembered
from rankstats._engine.samples import Samples
from rankstats._errors import SLICE_IS_NAN, UNUSABLE_DATA, RankstatsValueError
from rankstats._inference.estimate_results import PairwiseResult
from rankstats._inference.limits import Found
from rankstats._inference.pairwise import BAD_ARGUMENT, Distribution, Pairwise, read_limits
from rankstats._kernels.sorted import Ends, Unit
from rankstats._numbers import anywhere, plain
from rankstats._pickles import public
from rankstats._readers.counts import AnyX, AnyY, Data, OneX, OneY, PlainSample
from rankstats._records import Real, Text, Whole
from rankstats._reports import text
from rankstats._reports.result import Picture
from rankstats._types import Alternative, Axis, Condition, Count, NanPolicy, Number, Word

RatioInterval = Literal["classical", "robust"]


@public
@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class RatioResult(PairwiseResult[Real, Whole, Text]):
    """The median of the quotients x/y, with its confidence interval.

    It has the fields of `HodgesLehmannResult`. A ratio has no `unit`.
    """

    def _subject(self) -> str:
        return "Hodges-Lehmann ratio of x to y"

    def _summary(self) -> str:
        fields = self._flat_fields()
        change, low, high = (text.change(fields[name]) for name in ("estimate", "low", "high"))
        lines = [super()._summary(), f"Change from y to x: {change}, in [{low}, {high}]"]
        return "\n".join(lines + self._notes())

    def _notes(self) -> list[str]:
        if self.alternative != "two-sided" or tuple(self.interval) != (0, math.inf):
            return []
        return ["So many values are zero that no ratio is ruled out; use prob_superiority instead"]

    def _picture(self) -> Picture:
        return super()._picture()._replace(null=1.0, logarithmic=True, name="ratio")

    def _cells(self, rows: text.Columns) -> dict[str, list[str]]:
        changes = [
            "{} [{}, {}]".format(*map(text.change, row)) if row[0] == row[0] else ""
            for row in zip(rows["estimate"], rows["low"], rows["high"], strict=True)
        ]
        return super()._cells(rows) | {"change from y to x": changes}


@attrs.frozen(slots=False, kw_only=True)
class Ratio(Pairwise[RatioResult[Number, Count, Word]]):
    result_class = RatioResult
    lowest = 0.0
    undefined = Caution(
        SLICE_IS_NAN,
        "the ratio is NaN, because every pair was 0/0, a pair was inf/inf, or the middle quotients "
        "were 0 and inf",
    )

    # What the refusal of a negative value calls the samples, and what it advises.
    names: tuple[str, str] = ("x", "y")
    advice: str = "estimate a shift with hodges_lehmann_2samp instead"

    @cached_property
    def preparation(self) -> Preparation:
        return Preparation(needs="amounts")

    def compute(self, samples: Samples) -> Answer[RatioResult[Number, Count, Word]]:
        for name, (least, _) in zip(self.names, samples.ends(), strict=True):
            if anywhere(least < 0):
                raise RankstatsValueError(
                    f"{name} holds {np.min(samples.unit.of(least)):g}, and negative values have no "
                    f"ratio; {self.advice}",
                    UNUSABLE_DATA,
                )
        return super().compute(samples)

    def has_no_value(self, samples: Samples, ends: Sequence[Ends]) -> Condition:
        x, y = samples.strata.ends()
        is_all_zeros = samples.total((x.greatest > 0) | (y.greatest > 0)) == 0
        return is_all_zeros | super().has_no_value(samples, ends)

    def reported(self, samples: Samples, found: Found) -> tuple[Number, Number, Number]:
        low, below, above, high = map(Unit().of, (found.low, found.below, found.above, found.high))
        with np.errstate(all="ignore"):
            product = np.multiply(below, above)
            in_range = (product > 1e-300) & (product < 1e300)
            mean = np.where(in_range, np.sqrt(product), np.sqrt(below) * np.sqrt(above))
        return low, plain(np.where(below == above, below, mean)), high


@remembered
def _build(conf: object, alternative: object, distribution: object, interval: object) -> Ratio:
    kind = options.choice("interval", interval, ("classical", "robust"), BAD_ARGUMENT)
    return Ratio(limits=read_limits(kind, conf, alternative, distribution, quotients=True))


@overload
def hodges_lehmann_ratio(
    x: PlainSample,
    y: PlainSample,
    conf: float = ...,
    *,
    alternative: Alternative = ...,
    distribution: Distribution = ...,
    interval: RatioInterval = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> RatioResult[float, int, str]: ...


@overload
def hodges_lehmann_ratio(
    x: OneX,
    y: OneY,
    conf: float = ...,
    *,
    alternative: Alternative = ...,
    distribution: Distribution = ...,
    interval: RatioInterval = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> RatioResult[float, int, str]: ...


@overload
def hodges_lehmann_ratio(
    x: AnyX,
    y: AnyY,
    conf: float = ...,
    *,
    alternative: Alternative = ...,
    distribution: Distribution = ...,
    interval: RatioInterval = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: bool = ...,
    workers: int | None = ...,
) -> RatioResult: ...


def hodges_lehmann_ratio(
    x: Data,
    y: Data,
    conf: float = 0.95,
    *,
    alternative: Alternative = "two-sided",
    distribution: Distribution = "auto",
    interval: RatioInterval = "classical",
    axis: Axis = 0,
    nan_policy: NanPolicy = "propagate",
    keepdims: bool = False,
    workers: int | None = None,
) -> RatioResult:
    """Estimate by what factor x exceeds y, with a confidence interval.

    The estimate is the median of the quotients xᵢ/yⱼ; for an even number of them, the geometric
    mean of the middle two. The classical interval assumes that the two distributions differ by a
    factor alone.

    Parameters
    ----------
    x, y : array_like or Counts
        Two independent samples, with no negative value. Zero is an extreme value, and a pair 0/0
        counts as a tie at every ratio.
    conf : float, default 0.95
        The confidence level, between 0 and 1.
    alternative : {"two-sided", "less", "greater"}
        "greater" gives a lower limit alone, and "less" an upper one.
    distribution : {"auto", "exact", "asymptotic"}
        The null law that gives the limits' ranks, as in `hodges_lehmann_2samp`.
    interval : {"classical", "robust"}
        "robust" allows the samples to differ in relative spread or in shape.
    axis, nan_policy, keepdims, workers
        As for :ref:`every function <batches>`.

    Returns
    -------
    RatioResult
        The estimate, its interval and the confidence achieved.

    Examples
    --------
    >>> from rankstats import hodges_lehmann_ratio
    >>> print(hodges_lehmann_ratio([12, 15, 18, 24, 30], [8, 10, 12, 15, 20], conf=0.9))
    Hodges-Lehmann ratio of x to y: 1.5
    90% interval [1, 2.4], achieved confidence 90.48%, n = 5 and 5
    Change from y to x: +50%, in [+0%, +140%]
    """
    procedure = _build(conf, alternative, distribution, interval)
    return run(procedure, {"x": x, "y": y}, axis, nan_policy, keepdims, workers)
