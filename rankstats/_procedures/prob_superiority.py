"""The probability that x is the larger, with its interval and its test."""

import math
from typing import Any, Generic, Literal, overload

import attrs

from rankstats import _options as options
from rankstats._engine.calls import run
from rankstats._engine.mix_ups import MixUp
from rankstats._engine.procedure import Answer, Procedure
from rankstats._errors import RankstatsValueError
from rankstats._kernels import interface as kernels
from rankstats._kernels.sorted import Sorted
from rankstats._laws import normal
from rankstats._numbers import divide, maximum, minimum, sqrt, standardised, where
from rankstats._pickles import public
from rankstats._procedures import placements
from rankstats._procedures.estimate_results import Interval
from rankstats._procedures.limits import tail_share
from rankstats._procedures.pairwise import BAD_ARGUMENT, CONSTANT
from rankstats._readers.counts import Data, OneSample
from rankstats._records import Real, Whole, blank
from rankstats._reports import text
from rankstats._reports.result import IntervalResult, Picture
from rankstats._types import Alternative, Axis, NanPolicy, Number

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
    errno: Whole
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
        return Picture(self._title().removesuffix("s"), 0.5)


class Superiority(Procedure[SuperiorityResult]):
    bad_option = BAD_ARGUMENT

    def __init__(self, conf: object, method: object, alternative: object) -> None:
        self.conf = options.confidence("conf", conf, BAD_ARGUMENT)
        self.method = options.choice("method", method, ("adjusted", "c2", "delong"), BAD_ARGUMENT)
        self.alternative = options.choice(
            "alternative", alternative, options.ALTERNATIVES, BAD_ARGUMENT
        )

    may_get_labels = True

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

    def check_sizes(self, *sizes: int) -> None:
        if not self.has_enough(*sizes):
            raise RankstatsValueError(
                f"x and y each need at least 2 observations, got {sizes[0]} and {sizes[1]}; "
                "mannwhitneyu gives prob_superiority without an interval",
                BAD_ARGUMENT,
            )

    def has_enough(self, *sizes: Number) -> Number:
        return (sizes[0] >= 2) & (sizes[1] >= 2)

    def compute(self, x: Sorted, y: Sorted) -> Answer[SuperiorityResult]:
        n, m = x.size, y.size
        wins, ties, x_scatter, y_scatter = sums = kernels.placement_sums(x, y)
        pairs, losses = 1.0 * (n * m), n * m - wins - ties
        theta, rest = (wins + ties / 2) / pairs, (losses + ties / 2) / pairs
        delta, z = (wins - losses) / pairs, normal.quantile(tail_share(self.conf, self.alternative))

        if self.method == "delong":
            variance = (x_scatter * n / (n - 1) + y_scatter * m / (m - 1)) / (pairs * pairs)
            low, high = theta - z * sqrt(variance), theta + z * sqrt(variance)
            statistic, degenerate = standardised(delta / 2, variance), variance == 0
        else:
            variance, bernoulli = placements.variances(n, m, *sums)
            q = where(variance == 0, 1 / minimum(n, m), divide(variance, bernoulli, math.nan))
            if self.method == "adjusted":
                q = placements.adjusted_q(n, m, variance, bernoulli)
            c = q * z * z
            root = sqrt(c * c + 4 * c * bernoulli)
            # The roots of (θ − t)² = c·t(1 − t), written so that neither cancels near its end.
            low = divide(2 * theta * theta, 2 * theta + c + root, 0.0)
            high = where(rest == 0, 1.0, (2 * theta + c + root) / (2 * (1 + c)))
            low, high = (low, high) if z >= 0 else (high, low)
            (x_least, x_most), (y_least, y_most) = x.ends(), y.ends()
            statistic, degenerate = delta / sqrt(q), (x_least == x_most) & (y_least == y_most)

        p, log_p = normal.pvalue(statistic, self.alternative)
        result = SuperiorityResult(
            estimate=theta,
            interval=Interval(
                0.0 if self.alternative == "less" else minimum(maximum(low, 0.0), 1.0),
                1.0 if self.alternative == "greater" else maximum(minimum(high, 1.0), 0.0),
            ),
            zstatistic=statistic,
            pvalue=p,
            log_pvalue=log_p,
            rank_biserial=delta,
            conf=self.conf,
            method=self.method,
            alternative=self.alternative,
            n_x=n,
            n_y=m,
            errno=degenerate * CONSTANT,
        )
        return Answer(result, degenerate << CONSTANT)

    def blank(self, *samples: Sorted) -> SuperiorityResult:
        asked = {"conf": self.conf, "method": self.method, "alternative": self.alternative}
        return blank(SuperiorityResult, interval=blank(Interval), **asked)

    def messages(self, result: SuperiorityResult, flags: Number) -> dict[int, str]:
        if self.method != "delong":
            return {CONSTANT: "each sample is constant, so the interval rests on their sizes alone"}
        return {
            CONSTANT: "DeLong's variance is zero, because the samples do not overlap or all values "
            'are equal, so the interval is one point; use method="adjusted"'
        }


@overload
def prob_superiority(
    x: OneSample,
    y: OneSample,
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
    x: Data,
    y: Data,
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
    procedure = Superiority(conf, method, alternative)
    return run(procedure, {"x": x, "y": y}, axis, nan_policy, keepdims, workers)
