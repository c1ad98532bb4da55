"""The Brunner–Munzel test."""

import math
from collections.abc import Sequence
from typing import Literal, TypeAlias, overload

import attrs

from rankstats import _options as options
from rankstats._engine.answers import Answer, Caution
from rankstats._engine.calls import run
from rankstats._engine.procedure import remembered
from rankstats._engine.samples import Samples
from rankstats._errors import RankstatsValueError
from rankstats._inference.rank_test import RankTest
from rankstats._inference.rank_test_results import (
    ALL_EQUAL,
    BAD_OPTION,
    TOO_FEW,
    RankTestResult,
)
from rankstats._kernels import interface as kernels
from rankstats._laws import normal, student
from rankstats._numbers import divide, standardised, where
from rankstats._pickles import public
from rankstats._readers.counts import AnyX, AnyY, Data, OneX, OneY, PlainSample
from rankstats._records import Real, Text, Whole
from rankstats._types import Alternative, Axis, Condition, Count, NanPolicy, Number, Word


@public
@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class BrunnerMunzelResult(RankTestResult[Real, Whole, Text]):
    """The result of `brunnermunzel`. It unpacks as ``(statistic, pvalue)``.

    Attributes
    ----------
    statistic : float
        As in scipy: positive when y tends to be the larger.
    pvalue, log_pvalue : float
        The p-value, and its logarithm, which stays finite where p underflows.
    zstatistic : float
        `statistic` with the sign of x minus y.
    alternative, method : str
        The alternative, and "asymptotic".
    df : float
        The degrees of freedom; inf for ``distribution="normal"``.
    prob_superiority : float
        The share of pairs in which x is the larger, a tie counting as half.
    n_x, n_y : int
        The observations used.
    errno, labels
        0 or the lowest code among the slice's warnings, and a data frame's column names.
    """

    _name, _symbol, _effect = "Brunner-Munzel test", "statistic", "prob_superiority"
    _claims = (
        "one sample tends to be larger",
        "x tends to be smaller than y",
        "x tends to be larger than y",
    )

    df: Real
    prob_superiority: Real
    n_x: Whole
    n_y: Whole


_Result: TypeAlias = BrunnerMunzelResult[Number, Count, Word]

_NO_VARIANCE = Caution(
    ALL_EQUAL,
    "the variance is zero, because the samples do not overlap or all values are equal, so this "
    "test does not apply; prob_superiority has an answer for such data",
)


@attrs.frozen(slots=False, kw_only=True)
class BrunnerMunzel(RankTest[_Result]):
    result_class = BrunnerMunzelResult

    distribution: str = "t"

    def check_sizes(self, sizes: Sequence[int]) -> None:
        if not self.has_enough(sizes):
            raise RankstatsValueError(
                f"x and y each need at least 2 observations, got {sizes[0]} and {sizes[1]}", TOO_FEW
            )

    def has_enough(self, sizes: Sequence[Count]) -> Condition:
        return (sizes[0] >= 2) & (sizes[1] >= 2)

    def compute(self, samples: Samples) -> Answer[_Result]:
        n, m = samples.sizes
        wins, ties, x_scatter, y_scatter = samples.apply(kernels.placement_sums)
        lead = wins - (n * m - wins - ties)
        of_x, of_y = n * x_scatter / (n - 1), m * y_scatter / (m - 1)
        variance = of_x + of_y
        z = standardised(lead / 2, variance)

        if self.distribution == "t":  # with Satterthwaite's degrees of freedom
            df = divide(
                variance * variance, of_x * of_x / (n - 1) + of_y * of_y / (m - 1), math.nan
            )
            p, log_p = student.pvalue(z, df, self.alternative)
        else:
            df, (p, log_p) = math.inf, normal.pvalue(z, self.alternative)
        all_equal = ties == n * m
        result: _Result = BrunnerMunzelResult(
            statistic=0.0 - z,
            pvalue=where(all_equal, 1.0, p),
            log_pvalue=where(all_equal, 0.0, log_p),
            zstatistic=z,
            alternative=self.alternative,
            method="asymptotic",
            df=df,
            prob_superiority=(wins + ties / 2) / (n * m),
            n_x=n,
            n_y=m,
        )
        return Answer(result).warning(_NO_VARIANCE, variance == 0)


@remembered
def build_brunner_munzel(alternative: object, distribution: object) -> BrunnerMunzel:
    return BrunnerMunzel(
        alternative=options.alternative(alternative, BAD_OPTION),
        distribution=options.choice("distribution", distribution, ("t", "normal"), BAD_OPTION),
    )


@overload
def brunnermunzel(
    x: PlainSample,
    y: PlainSample,
    alternative: Alternative = ...,
    distribution: Literal["t", "normal"] = ...,
    nan_policy: NanPolicy = ...,
    *,
    axis: Axis = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> BrunnerMunzelResult[float, int, str]: ...


@overload
def brunnermunzel(
    x: OneX,
    y: OneY,
    alternative: Alternative = ...,
    distribution: Literal["t", "normal"] = ...,
    nan_policy: NanPolicy = ...,
    *,
    axis: Axis = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> BrunnerMunzelResult[float, int, str]: ...


@overload
def brunnermunzel(
    x: AnyX,
    y: AnyY,
    alternative: Alternative = ...,
    distribution: Literal["t", "normal"] = ...,
    nan_policy: NanPolicy = ...,
    *,
    axis: Axis = ...,
    keepdims: bool = ...,
    workers: int | None = ...,
) -> BrunnerMunzelResult: ...


def brunnermunzel(
    x: Data,
    y: Data,
    alternative: Alternative = "two-sided",
    distribution: Literal["t", "normal"] = "t",
    nan_policy: NanPolicy = "propagate",
    *,
    axis: Axis = 0,
    keepdims: bool = False,
    workers: int | None = None,
) -> BrunnerMunzelResult:
    """Test whether x tends to be larger or smaller than y, when their spreads may differ.

    The null hypothesis is P(X > Y) = P(X < Y). Unlike `mannwhitneyu`, it does not assume one
    population. The arguments and numbers are those of `scipy.stats.brunnermunzel`.

    Parameters
    ----------
    x, y : array_like or Counts
        Two independent samples of at least 2 observations. They broadcast, except along `axis`.
    alternative : {"two-sided", "less", "greater"}
        "greater" says that x tends to be larger than y.
    distribution : {"t", "normal"}
        The law of the statistic. "t" is the better in small samples.
    axis, nan_policy, keepdims, workers
        As for :ref:`every function <batches>`.

    Returns
    -------
    BrunnerMunzelResult
        The statistic, the p-value and the effect size. It unpacks as ``(statistic, pvalue)``.

    References
    ----------
    E. Brunner and U. Munzel (2000). The nonparametric Behrens–Fisher problem: asymptotic theory and
    a small-sample approximation. *Biometrical Journal* 42, 17–25.

    Examples
    --------
    Pain scores after two kinds of surgery (Brunner and Munzel 2000):

    >>> from rankstats import brunnermunzel
    >>> x, y = [1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 2, 4, 1, 1], [3, 3, 4, 3, 1, 2, 3, 1, 1, 5, 4]
    >>> result = brunnermunzel(x, y)
    >>> round(result.statistic, 4), round(result.df, 3), round(result.pvalue, 6)
    (3.1375, 17.683, 0.005786)
    """
    test = build_brunner_munzel(alternative, distribution)
    return run(test, {"x": x, "y": y}, axis, nan_policy, keepdims, workers)
