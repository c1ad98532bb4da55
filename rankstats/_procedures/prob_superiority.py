"""The probability that x is the larger, with its interval and its test."""

import math
from collections.abc import Sequence
from typing import Any, Generic, Literal, TypeAlias, overload

import attrs

from rankstats import _options as options
from rankstats._engine.answers import Answer, Caution
from rankstats._engine.calls import run
from rankstats._engine.mix_ups import MixUp
from rankstats._engine.procedure import Procedure, remembered
from rankstats._engine.samples import Samples
from rankstats._errors import RankstatsValueError
from rankstats._inference import placements
from rankstats._inference.estimate_results import Interval
from rankstats._inference.limits import tail_share
from rankstats._inference.pairwise import BAD_ARGUMENT, CONSTANT
from rankstats._kernels import interface as kernels
from rankstats._laws import normal
from rankstats._numbers import divide, maximum, minimum, sqrt, standardised, where
from rankstats._pickles import public
from rankstats._readers.counts import AnyX, AnyY, Data, OneX, OneY, PlainSample
from rankstats._records import Real, Whole, blank, no_warning
from rankstats._reports import text
from rankstats._reports.result import IntervalResult, Picture
from rankstats._types import Alternative, Axis, Condition, Count, NanPolicy, Number

Method = Literal["adjusted", "c2", "delong"]


@public
@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class SuperiorityResult(IntervalResult, Generic[Real, Whole]):
    """The result of `prob_superiority`.

    Attributes
    ----------
    estimate : float
        The share of pairs in which x is the larger, a tie counting as half.
    interval : Interval
        Its confidence limits.
    zstatistic, pvalue, log_pvalue : float
        The test against ½, which rejects exactly when the interval excludes it.
    rank_biserial : float
        Cliff's delta, 2·estimate − 1.
    conf, method, alternative
        As asked for.
    n_x, n_y : int
        The observations used.
    errno, labels
        0 or the lowest code among the slice's warnings, and a data frame's column names.
    """

    estimate: Real
    interval: Interval[Real]
    zstatistic: Real
    pvalue: Real
    log_pvalue: Real
    rank_biserial: Real
    conf: float
    method: str
    alternative: str
    n_x: Whole
    n_y: Whole
    errno: Whole = no_warning()
    labels: tuple[Any, ...] | None = None

    def _title(self) -> str:
        return f"Probability that x exceeds y, with {text.percent(self.conf)} intervals"

    def _shown(self) -> tuple[str, ...]:
        return "estimate", "low", "high", "pvalue", "errno"

    def _summary(self) -> str:
        f = self._flat_fields()
        estimate, low, high = text.separated(f["estimate"], f["low"], f["high"], least=4)
        return (
            f"Probability that x exceeds y, a tie counting as half: {estimate}\n"
            f"{text.percent(self.conf)} interval [{low}, {high}] ({self.method}), "
            f"p = {text.probability(f['pvalue'], f['log_pvalue'])} against 0.5, {self._sizes()}"
        )

    def _flat_fields(self) -> dict[str, Any]:
        named = "rank_biserial", "zstatistic", "pvalue", "log_pvalue", "n_x", "n_y", "errno"
        ends = {"low": self.interval.low, "high": self.interval.high}
        return {"estimate": self.estimate, **ends, **{name: vars(self)[name] for name in named}}

    def _picture(self) -> Picture:
        return Picture(self._title().removesuffix("s"), 0.5, conf=self.conf, name="probability")


_Result: TypeAlias = SuperiorityResult[Number, Count]

_CONSTANT = Caution(
    CONSTANT.code, "each sample is constant, so the interval rests on their sizes alone"
)
_NO_VARIANCE = Caution(
    CONSTANT.code,
    "DeLong's variance is zero, because the samples do not overlap or all values are equal, so the "
    'interval is one point; use method="adjusted"',
)


@attrs.frozen(slots=False, kw_only=True)
class Superiority(Procedure[_Result]):
    bad_option = BAD_ARGUMENT
    may_get_labels = True

    conf: float
    alternative: str
    method: str = "adjusted"

    def suspect(self, found: MixUp) -> str:
        if found.levels != [0, 1]:
            return ""
        truth, scores = found.labels, found.values
        return (
            f"{truth} holds only 0 and 1 and is as long as {scores}, so it looks like its labels, "
            "but it was ranked as a sample; for the area under the ROC curve, call "
            f"prob_superiority({scores}[{truth} == 1], {scores}[{truth} == 0]) on arrays, or "
            f'compare_groups({scores}, {truth}, control=0, effect="superiority") on any columns'
        )

    def check_sizes(self, sizes: Sequence[int]) -> None:
        if not self.has_enough(sizes):
            raise RankstatsValueError(
                f"x and y each need at least 2 observations, got {sizes[0]} and {sizes[1]}; "
                "mannwhitneyu gives prob_superiority without an interval",
                BAD_ARGUMENT,
            )

    def has_enough(self, sizes: Sequence[Count]) -> Condition:
        return (sizes[0] >= 2) & (sizes[1] >= 2)

    def compute(self, samples: Samples) -> Answer[_Result]:
        (n, m), sums = samples.sizes, samples.strata.apply(kernels.placement_sums)
        overlap, pairs = placements.overlap(samples, sums), 1.0 * (n * m)
        theta, complement, delta = overlap.theta, overlap.complement, overlap.delta
        z = normal.quantile(tail_share(self.conf, self.alternative))

        if self.method == "delong":
            variance = (sums.x_scatter * n / (n - 1) + sums.y_scatter * m / (m - 1)) / (
                pairs * pairs
            )
            low, high = theta - z * sqrt(variance), theta + z * sqrt(variance)
            result = self.result_of(
                theta, delta, low, high, standardised(delta / 2, variance), n, m
            )
            return Answer(result).warning(_NO_VARIANCE, variance == 0)

        q = overlap.adjusted_q()
        if self.method == "c2":
            published = divide(overlap.variance, theta * complement, math.nan)
            q = where(overlap.variance == 0, 1 / overlap.smaller_size, published)
        low, high = placements.score_interval(theta, complement, q, z)
        x, y = samples.ends()
        result = self.result_of(theta, delta, low, high, delta / sqrt(q), n, m)
        return Answer(result).warning(_CONSTANT, (x.least == x.greatest) & (y.least == y.greatest))

    def result_of(
        self, theta: Number, delta: Number, low: Number, high: Number, z: Number, n: Count, m: Count
    ) -> _Result:
        p, log_p = normal.pvalue(z, self.alternative)
        return SuperiorityResult(
            estimate=theta,
            interval=Interval(
                0.0 if self.alternative == "less" else minimum(maximum(low, 0.0), 1.0),
                1.0 if self.alternative == "greater" else maximum(minimum(high, 1.0), 0.0),
            ),
            zstatistic=z,
            pvalue=p,
            log_pvalue=log_p,
            rank_biserial=delta,
            conf=self.conf,
            method=self.method,
            alternative=self.alternative,
            n_x=n,
            n_y=m,
        )

    def blank(self, samples: Samples) -> _Result:
        asked = {"conf": self.conf, "method": self.method, "alternative": self.alternative}
        return blank(SuperiorityResult, interval=blank(Interval), **asked)


@remembered
def _build(conf: object, method: object, alternative: object) -> Superiority:
    return Superiority(
        conf=options.confidence("conf", conf, BAD_ARGUMENT),
        method=options.choice("method", method, ("adjusted", "c2", "delong"), BAD_ARGUMENT),
        alternative=options.alternative(alternative, BAD_ARGUMENT),
    )


@overload
def prob_superiority(
    x: PlainSample,
    y: PlainSample,
    conf: float = ...,
    method: Method = ...,
    *,
    alternative: Alternative = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> SuperiorityResult[float, int]: ...


@overload
def prob_superiority(
    x: OneX,
    y: OneY,
    conf: float = ...,
    method: Method = ...,
    *,
    alternative: Alternative = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> SuperiorityResult[float, int]: ...


@overload
def prob_superiority(
    x: AnyX,
    y: AnyY,
    conf: float = ...,
    method: Method = ...,
    *,
    alternative: Alternative = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: bool = ...,
    workers: int | None = ...,
) -> SuperiorityResult: ...


def prob_superiority(
    x: Data,
    y: Data,
    conf: float = 0.95,
    method: Method = "adjusted",
    *,
    alternative: Alternative = "two-sided",
    axis: Axis = 0,
    nan_policy: NanPolicy = "propagate",
    keepdims: bool = False,
    workers: int | None = None,
) -> SuperiorityResult:
    """Estimate how often x is the larger, with a confidence interval and a test.

    The estimate of P(X > Y) + ½P(X = Y) is the area under the ROC curve, and (Cliff's delta + 1)/2.
    It needs only the order of the values, and allows the two populations to differ in any way.

    Parameters
    ----------
    x, y : array_like or Counts
        Two independent samples of at least 2 observations. They broadcast, except along `axis`.
    conf : float, default 0.95
        The confidence level, between 0 and 1.
    method : {"adjusted", "c2", "delong"}
        "c2" is the interval of Schüürhuis, Konietschke and Brunner (2025). "adjusted" is our own,
        unpublished widening of it near 0 and 1. "delong" is the usual interval for an AUC.
    alternative : {"two-sided", "less", "greater"}
        "greater" gives a lower limit alone, and "less" an upper one.
    axis, nan_policy, keepdims, workers
        As for :ref:`every function <batches>`.

    Returns
    -------
    SuperiorityResult
        The estimate, its interval and the p-value against ½.

    Examples
    --------
    Pain scores after two kinds of surgery (Brunner and Munzel 2000):

    >>> from rankstats import prob_superiority
    >>> x, y = [3, 3, 4, 3, 1, 2, 3, 1, 1, 5, 4], [1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 2, 4, 1, 1]
    >>> print(prob_superiority(x, y))
    Probability that x exceeds y, a tie counting as half: 0.789
    95% interval [0.5605, 0.9164] (adjusted), p = 0.01388 against 0.5, n = 11 and 14
    """
    procedure = _build(conf, method, alternative)
    return run(procedure, {"x": x, "y": y}, axis, nan_policy, keepdims, workers)
