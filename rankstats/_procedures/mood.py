"""Mood's test of equal spread."""

from typing import Literal, TypeAlias, overload

import attrs

from rankstats._engine.answers import Answer
from rankstats._engine.calls import run
from rankstats._engine.samples import Samples
from rankstats._inference.rank_test import ExactOnRequest
from rankstats._inference.rank_test_results import (
    RankTestResult,
)
from rankstats._inference.spread import CANNOT_VARY, CLAIMS, SpreadTest
from rankstats._kernels import interface as kernels
from rankstats._kernels.sums import TieGroups
from rankstats._laws import dispersion
from rankstats._laws.tails import Tails
from rankstats._pickles import public
from rankstats._readers.counts import AnyX, AnyY, Data, OneX, OneY, PlainSample
from rankstats._records import Real, Text, Whole
from rankstats._types import (
    Alternative,
    Array,
    Axis,
    Count,
    Ints,
    NanPolicy,
    Number,
    Word,
)


@public
@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class MoodResult(RankTestResult[Real, Whole, Text]):
    """The result of `mood`. It unpacks as ``(statistic, pvalue)``.

    Attributes
    ----------
    statistic, zstatistic : float
        W standardised; positive when x is more spread out.
    pvalue, log_pvalue : float
        The p-value, and its logarithm, which stays finite where p underflows.
    alternative, method : str
        The alternative, and the method used for each slice.
    w : float
        The sum of x's squared distances from the middle rank.
    n_x, n_y : int
        The observations used.
    errno, labels
        0 or the lowest code among the slice's warnings, and a data frame's column names.
    """

    _name, _claims, _symbol, _effect = "Mood test", CLAIMS, "z", "w"

    w: Real
    n_x: Whole
    n_y: Whole


_Result: TypeAlias = MoodResult[Number, Count, Word]


class Mood(SpreadTest[_Result]):
    result_class = MoodResult

    def compute(self, samples: Samples) -> Answer[_Result]:
        (n, m), sums = samples.sizes, samples.apply(kernels.mood_sums)
        total = n + m
        variance = n * m / (total * (total - 1.0)) * sums.squares
        z, p = self.significance(samples, sums.excess, variance)
        result: _Result = MoodResult(
            statistic=z,
            pvalue=p.pvalue,
            log_pvalue=p.log_pvalue,
            zstatistic=z,
            alternative=self.alternative,
            method=p.method,
            w=sums.score / 12,  # the sums are of twelve times the scores
            n_x=n,
            n_y=m,
        )
        return Answer(result).warning(CANNOT_VARY, variance == 0)

    def tied_tails(self, groups: TieGroups, n_x: Count) -> Tails:
        return dispersion.mood_tails(groups.sizes, groups.chosen)

    def scores(self, tie_sizes: Ints, n_x: int) -> Array:
        return dispersion.mood_scores(tie_sizes)


@overload
def mood(
    x: PlainSample,
    y: PlainSample,
    axis: Axis = ...,
    alternative: Alternative = ...,
    *,
    method: ExactOnRequest = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> MoodResult[float, int, str]: ...


@overload
def mood(
    x: OneX,
    y: OneY,
    axis: Axis = ...,
    alternative: Alternative = ...,
    *,
    method: ExactOnRequest = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> MoodResult[float, int, str]: ...


@overload
def mood(
    x: AnyX,
    y: AnyY,
    axis: Axis = ...,
    alternative: Alternative = ...,
    *,
    method: ExactOnRequest = ...,
    nan_policy: NanPolicy = ...,
    keepdims: bool = ...,
    workers: int | None = ...,
) -> MoodResult: ...


def mood(
    x: Data,
    y: Data,
    axis: Axis = 0,
    alternative: Alternative = "two-sided",
    *,
    method: ExactOnRequest = "asymptotic",
    nan_policy: NanPolicy = "propagate",
    keepdims: bool = False,
    workers: int | None = None,
) -> MoodResult:
    """Test whether x and y differ in spread, when they share a centre.

    W is the sum of x's squared distances from the middle rank. Tied values share the average of
    their scores. The arguments and numbers are those of `scipy.stats.mood`.

    Parameters
    ----------
    x, y : array_like or Counts
        Two independent samples, with at least 3 observations in all. They broadcast, except along
        `axis`.
    alternative : {"two-sided", "less", "greater"}
        "greater" says that x is more spread out than y.
    method : {"asymptotic", "exact"} or scipy.stats.PermutationMethod
        "exact" is the permutation law given the ties.
    axis, nan_policy, keepdims, workers
        As for :ref:`every function <batches>`.

    Returns
    -------
    MoodResult
        z, the p-value and W. It unpacks as ``(statistic, pvalue)``.

    See Also
    --------
    david : A test that measures x's ranks from their own mean.

    References
    ----------
    A. M. Mood (1954). On the asymptotic efficiency of certain nonparametric two-sample tests.
    *Annals of Mathematical Statistics* 25, 514–522.

    Examples
    --------
    >>> from rankstats import mood
    >>> x, y = [6, 9, 12, 4, 10, 11], [8, 1, 3, 7, 2, 5]
    >>> result = mood(x, y, alternative="less")
    >>> result.w, round(result.pvalue, 4)
    (75.5, 0.583)
    >>> round(mood(x, y, alternative="less", method="exact").pvalue, 4)
    0.6006
    """
    test = Mood.from_options(alternative, method)
    return run(test, {"x": x, "y": y}, axis, nan_policy, keepdims, workers)
