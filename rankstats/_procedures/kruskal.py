"""The Kruskal–Wallis test."""

import math
from collections.abc import Hashable, Sequence
from typing import Any, Literal, SupportsIndex, TypeAlias, overload

import attrs

from rankstats import _options as options
from rankstats._engine.answers import Answer, Caution
from rankstats._engine.calls import run
from rankstats._engine.mix_ups import MixUp
from rankstats._engine.samples import Samples
from rankstats._engine.table_calls import run_on_all
from rankstats._errors import RankstatsValueError
from rankstats._inference.rank_test import RankTest
from rankstats._inference.rank_test_results import ALL_EQUAL, BAD_OPTION, TOO_FEW, RankTestResult
from rankstats._laws import chi_square, normal
from rankstats._numbers import divide
from rankstats._pickles import public
from rankstats._readers.counts import Data, OneSample
from rankstats._readers.roles import Arguments
from rankstats._readers.wide_table import could_be_wide
from rankstats._records import Real, Text, Whole
from rankstats._types import Axis, Condition, Count, NanPolicy, Number, Word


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


@attrs.frozen(slots=False, kw_only=True)
class Kruskal(RankTest[_Result]):
    result_class = KruskalResult
    may_get_labels = True

    skips_empty: bool = False  # a group that has no values left does not count

    def suspect(self, found: MixUp) -> str:
        # Two scores on one scale, of which only one happens to have halves, are not suspect.
        values, levels = found.distinct_values, found.levels
        is_in_range = levels[0] - 1 <= values[0] and values[-1] <= levels[-1] + 1
        is_same_scale = is_in_range and not (values % 0.5).any()
        if found.least_repeats < 2 or len(values) <= len(levels) * 1.5 or is_same_scale:
            return ""
        return (
            f"{found.labels} holds only {len(found.levels)} repeated whole numbers and is as long "
            f"as {found.values}, so it looks like its labels, but it was ranked as a sample; if it "
            f"holds the groups, call kruskal({found.values}, groups={found.labels})"
        )

    def check_sizes(self, sizes: Sequence[int]) -> None:
        if 0 in sizes:
            raise RankstatsValueError(f"samples[{sizes.index(0)}] is empty", TOO_FEW)

    def has_enough(self, sizes: Sequence[Count]) -> Condition:
        return sum(size > 0 for size in sizes) >= (2 if self.skips_empty else len(sizes))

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
    if groups is None and data is None and len(samples) >= 2:
        named = {f"samples[{place}]": sample for place, sample in enumerate(samples)}
        return run(Kruskal(), named, axis, nan_policy, keepdims, workers)
    is_table = len(samples) == 1 and (
        groups is not None or data is not None or could_be_wide(samples[0])
    )
    if not is_table or not (isinstance(axis, SupportsIndex) and axis == 0):
        raise RankstatsValueError(
            "kruskal takes two or more samples, or one with groups=, as in "
            'kruskal("value", groups="group", data=table), or one wide table that has a column '
            "for each group. A table's rows must lie along axis 0",
            BAD_OPTION if groups is not None else TOO_FEW,
        )
    keep = options.flag("keepdims", keepdims, BAD_OPTION)
    arguments = Arguments(samples[0], groups, data)
    return run_on_all(Kruskal(skips_empty=True), arguments, nan_policy, keep, workers)
