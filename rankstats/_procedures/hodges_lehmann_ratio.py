"""The Hodges–Lehmann estimate of the ratio between two samples."""

from collections.abc import Mapping
from typing import Literal, overload

import attrs
import numpy as np

from rankstats import _options as options
from rankstats._engine.calls import run
from rankstats._engine.procedure import Answer
from rankstats._errors import SLICE_IS_NAN, UNUSABLE_DATA, RankstatsValueError
from rankstats._kernels.sorted import Sorted, Unit
from rankstats._numbers import anywhere, plain
from rankstats._pickles import public
from rankstats._procedures.estimate_results import PairwiseResult
from rankstats._procedures.pairwise import BAD_ARGUMENT, Distribution, Pairwise
from rankstats._readers.counts import Data, OneSample
from rankstats._records import Real, Text, Whole
from rankstats._reports import text
from rankstats._reports.result import Picture
from rankstats._types import Alternative, Axis, NanPolicy, Number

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
        return f"{super()._summary()}\nChange from y to x: {change}, in [{low}, {high}]"

    def _picture(self) -> Picture:
        return super()._picture()._replace(null=1.0, logarithmic=True)


class Ratio(Pairwise[RatioResult]):
    result = RatioResult
    needs = "amounts"
    bottom = 0.0

    def __init__(
        self, conf: object, alternative: object, distribution: object, interval: object
    ) -> None:
        kind = options.choice("interval", interval, ("classical", "robust"), BAD_ARGUMENT)
        super().__init__(conf, "exact", alternative, distribution, kind)
        self.limits.quotients = True
        self.holder, self.way_round = "", "estimate a shift with hodges_lehmann_2samp instead"

    def compute(self, x: Sorted, y: Sorted | None = None) -> Answer[RatioResult]:
        for name, sample in ("x", x), ("y", y or x):
            if anywhere((least := sample.ends()[0]) < 0):
                raise RankstatsValueError(
                    f"{self.holder or name} holds {np.min(sample.unit.of(least)):g}, and negative "
                    f"values have no ratio; {self.way_round}",
                    UNUSABLE_DATA,
                )
        return super().compute(x, y)

    def reported(self, x: Sorted, *values: Number) -> tuple[Number, Number, Number]:
        low, below, above, high = map(Unit().of, values)
        with np.errstate(all="ignore"):
            product = np.multiply(below, above)
            in_range = (product > 1e-300) & (product < 1e300)
            mean = np.where(in_range, np.sqrt(product), np.sqrt(below) * np.sqrt(above))
        return low, plain(np.where(below == above, below, mean)), high

    def messages(self, result: RatioResult, flags: Number) -> Mapping[int, str]:
        undefined = (
            "the ratio is NaN, because too few values were left, a pair was 0/0 or inf/inf, or "
            "the middle quotients were 0 and inf; hodges_lehmann_2samp takes zeros in both samples"
        )
        return {**super().messages(result, flags), SLICE_IS_NAN: undefined}


@overload
def hodges_lehmann_ratio(
    x: OneSample,
    y: OneSample,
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
    x: Data,
    y: Data,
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
        Two independent samples, with no negative value. Zero is an extreme value, and may stand
        in only one of them.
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
    procedure = Ratio(conf, alternative, distribution, interval)
    return run(procedure, {"x": x, "y": y}, axis, nan_policy, keepdims, workers)
