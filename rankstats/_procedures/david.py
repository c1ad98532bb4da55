"""David's test of equal spread."""

from typing import Literal, TypeAlias, overload

import attrs
import numpy as np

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
from rankstats._laws import dispersion, midranks
from rankstats._laws.tails import Tails
from rankstats._numbers import maximum, where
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
class DavidResult(RankTestResult[Real, Whole, Text]):
    """The result of `david`. It unpacks as ``(statistic, pvalue)``.

    Attributes
    ----------
    statistic, zstatistic : float
        V standardised; positive when x is more spread out.
    pvalue, log_pvalue : float
        The p-value, and its logarithm, which stays finite where p underflows.
    alternative, method : str
        The alternative, and the method used for each slice.
    v : float
        The sample variance of x's ranks.
    n_x, n_y : int
        The observations used.
    errno, labels
        0 or the lowest code among the slice's warnings, and a data frame's column names.
    """

    _name, _claims, _symbol, _effect = "David test", CLAIMS, "z", "v"

    v: Real
    n_x: Whole
    n_y: Whole


_Result: TypeAlias = DavidResult[Number, Count, Word]


class David(SpreadTest[_Result]):
    result_class = DavidResult
    least_x = 2

    def compute(self, samples: Samples) -> Answer[_Result]:
        # All are of doubled ranks, which scales V by 4.
        lead, scatter, excess, mean_square, square_variance = samples.apply(kernels.david_sums)
        n_x, n_y = samples.sizes
        n, m = 1.0 * n_x, 1.0 * n_y
        total = n + m
        # Written so that V and its mean, which can agree to many digits, are never subtracted.
        deviation = (excess - lead * lead / n + mean_square * m / (total - 1)) / (n - 1)
        # With m = 1 the factor N − 3 cancels, which matters when N = 3.
        first = where(m == 1, total, ((total - 1) * (n - 1) - 2) / maximum(total - 3, 1))
        second = 2 * (total - 2) * (m - 1) / ((total - 1) * maximum(total - 3, 1))
        scale = total * m / (n * (n - 1) * (total - 1) * (total - 2))
        variance = scale * (first * square_variance + second * (mean_square * mean_square))
        z, p = self.significance(samples, deviation, variance)
        result: _Result = DavidResult(
            statistic=z,
            pvalue=p.pvalue,
            log_pvalue=p.log_pvalue,
            zstatistic=z,
            alternative=self.alternative,
            method=p.method,
            v=scatter / (4 * (n - 1)),
            n_x=n_x,
            n_y=n_y,
        )
        return Answer(result).warning(CANNOT_VARY, variance == 0)

    def tied_tails(self, groups: TieGroups, n_x: Count) -> Tails:
        return dispersion.david_tails(groups.sizes, groups.chosen)

    def scores(self, tie_sizes: Ints, n_x: int) -> Array:
        return midranks.centred(tie_sizes)

    def statistic_of_scores(self, scores: Array, axis: int) -> Array:
        return np.asarray(np.var(scores, axis))


@overload
def david(
    x: PlainSample,
    y: PlainSample,
    axis: Axis = ...,
    alternative: Alternative = ...,
    *,
    method: ExactOnRequest = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> DavidResult[float, int, str]: ...


@overload
def david(
    x: OneX,
    y: OneY,
    axis: Axis = ...,
    alternative: Alternative = ...,
    *,
    method: ExactOnRequest = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> DavidResult[float, int, str]: ...


@overload
def david(
    x: AnyX,
    y: AnyY,
    axis: Axis = ...,
    alternative: Alternative = ...,
    *,
    method: ExactOnRequest = ...,
    nan_policy: NanPolicy = ...,
    keepdims: bool = ...,
    workers: int | None = ...,
) -> DavidResult: ...


def david(
    x: Data,
    y: Data,
    axis: Axis = 0,
    alternative: Alternative = "two-sided",
    *,
    method: ExactOnRequest = "asymptotic",
    nan_policy: NanPolicy = "propagate",
    keepdims: bool = False,
    workers: int | None = None,
) -> DavidResult:
    """Test whether x and y differ in spread, by the variance of x's ranks.

    V is the sample variance of x's mid-ranks in the pooled data. It is standardised by its exact
    permutation moments, given the ties. The test is not symmetric in x and y.

    Parameters
    ----------
    x, y : array_like or Counts
        Two independent samples; x needs 2 observations. They broadcast, except along `axis`.
    alternative : {"two-sided", "less", "greater"}
        "greater" says that x is more spread out than y.
    method : {"asymptotic", "exact"} or scipy.stats.PermutationMethod
        "exact" is the permutation law given the ties.
    axis, nan_policy, keepdims, workers
        As for :ref:`every function <batches>`.

    Returns
    -------
    DavidResult
        z, the p-value and V. It unpacks as ``(statistic, pvalue)``.

    See Also
    --------
    mood : A test that measures x's ranks from the middle rank.

    References
    ----------
    NAG Library Manual, routine g08ba.

    Examples
    --------
    >>> from rankstats import david
    >>> x, y = [6, 9, 12, 4, 10, 11], [8, 1, 3, 7, 2, 5]
    >>> result = david(x, y, alternative="less")
    >>> round(result.v, 3), round(result.pvalue, 4)
    (9.467, 0.1986)
    >>> round(david(x, y, alternative="less", method="exact").pvalue, 4)
    0.2219
    """
    test = David.from_options(alternative, method)
    return run(test, {"x": x, "y": y}, axis, nan_policy, keepdims, workers)
