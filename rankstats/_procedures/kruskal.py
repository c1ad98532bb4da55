"""The Kruskal–Wallis test."""

import math
from collections.abc import Hashable
from typing import Any, Literal, TypeAlias, overload

import attrs

from rankstats._engine.answers import Answer, Caution
from rankstats._engine.many_sample_calls import is_table, run_on_samples, run_on_table
from rankstats._engine.samples import Samples
from rankstats._inference.many_samples import ManySamplesTest
from rankstats._inference.rank_test_results import ALL_EQUAL, BAD_OPTION, RankTestResult
from rankstats._laws import chi_square, normal
from rankstats._numbers import divide
from rankstats._pickles import public
from rankstats._readers.counts import Data, OneSample
from rankstats._readers.roles import Arguments
from rankstats._records import Real, Text, Whole
from rankstats._types import Axis, Count, NanPolicy, Number, Word


@public
@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class KruskalResult(RankTestResult[Real, Whole, Text]):
    """The result of `kruskal`. It unpacks as ``(statistic, pvalue)``.

    Attributes
    ----------
    statistic : float
        H, corrected for ties.
    pvalue, log_pvalue : float
        The p-value, and its logarithm, which stays finite where p underflows.
    zstatistic : float
        The size of a normal z that has the same two-sided p-value.
    alternative, method : str
        "two-sided" and "asymptotic".
    df : int
        One less than the number of samples.
    epsilon_squared : float
        H/(N − 1), the share of the ranks' variance that lies between the samples.
    n : int
        The observations used.
    errno, labels
        0 or the lowest code among the slice's warnings, and a data frame's column names.
    """

    _name, _symbol, _effect = "Kruskal-Wallis test", "H", "epsilon_squared"
    _claims = ("some samples tend to be larger than others",) * 3

    df: Whole
    epsilon_squared: Real
    n: Whole


_Result: TypeAlias = KruskalResult[Number, Count, Word]

_ALL_EQUAL = Caution(ALL_EQUAL, "all values are equal, so there is nothing to test; H = 0, p = 1")


class Kruskal(ManySamplesTest[_Result]):
    result_class, function = KruskalResult, "kruskal"

    def compute(self, samples: Samples) -> Answer[_Result]:
        leads, total, spread = samples.pool_ranks()
        between: Number = 0.0
        for lead, size in zip(leads, samples.sizes, strict=True):
            between = between + divide(1.0 * lead * lead, size, 0.0)
        df = sum(size > 0 for size in samples.sizes) - 1
        share = divide(between, spread, 0.0)  # of the ranks' variance
        h = (total - 1) * share
        p, log_p = chi_square.pvalue(h, df)
        result: _Result = KruskalResult(
            statistic=h,
            pvalue=p,
            log_pvalue=log_p,
            zstatistic=normal.above(log_p - math.log(2)),
            alternative=self.alternative,
            method="asymptotic",
            df=df,
            epsilon_squared=share,
            n=total,
        )
        return Answer(result).warning(_ALL_EQUAL, spread == 0)


@overload
def kruskal(
    *samples: OneSample,
    groups: Data | None = ...,
    data: None = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> KruskalResult[float, int, str]: ...


@overload
def kruskal(
    *samples: object,
    groups: Data | Hashable = ...,
    data: Any = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: bool = ...,
    workers: int | None = ...,
) -> KruskalResult: ...


def kruskal(
    *samples: object,
    groups: Data | Hashable = None,
    data: Any = None,
    axis: Axis = 0,
    nan_policy: NanPolicy = "propagate",
    keepdims: bool = False,
    workers: int | None = None,
) -> KruskalResult:
    """Test whether any of several samples tends to be larger than the others.

    The numbers are those of `scipy.stats.kruskal`.

    Parameters
    ----------
    *samples : array_like or Counts
        Two or more independent samples, or one wide table with a column for each, or with `groups`
        the values of a long table.
    groups, data : optional
        As in `compare_groups`. The rows then lie along axis 0, and a group that has no values left
        does not count.
    axis, nan_policy, keepdims, workers
        As for :ref:`every function <batches>`.

    Returns
    -------
    KruskalResult
        H, the p-value and the effect size. It unpacks as ``(statistic, pvalue)``.

    See Also
    --------
    compare_groups : Which groups differ, and by how much.

    References
    ----------
    W. H. Kruskal and W. A. Wallis (1952). Use of ranks in one-criterion variance analysis.
    *Journal of the American Statistical Association* 47, 583–621.

    Examples
    --------
    >>> from rankstats import kruskal
    >>> print(kruskal([2.9, 3.0, 2.5, 2.6, 3.2], [3.8, 2.7, 4.0, 2.4], [2.8, 3.4, 3.7, 2.2, 2.0]))
    Kruskal-Wallis test; alternative: some samples tend to be larger than others
    H = 0.7714, p = 0.68 (asymptotic), epsilon-squared = 0.05934, n = 14
    """
    table = Arguments(samples[0] if samples else None, groups, data)
    if is_table(samples, table, axis, 'kruskal("value", groups="group", data=table)', BAD_OPTION):
        return run_on_table(Kruskal(skips_empty=True), table, nan_policy, keepdims, workers)
    return run_on_samples(Kruskal(), samples, axis, nan_policy, keepdims, workers)
