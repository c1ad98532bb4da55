"""The Mann–Whitney (Wilcoxon rank-sum) test."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Generic, Literal, TypeAlias, overload

import attrs

from rankstats import _options as options
from rankstats._engine.answers import Answer, Caution
from rankstats._engine.calls import run
from rankstats._engine.procedure import remembered
from rankstats._engine.samples import Samples
from rankstats._inference.estimate_results import HodgesLehmannResult
from rankstats._inference.pairwise import (
    SHIFT_INTERVALS,
    ShiftInterval,
)
from rankstats._inference.rank_test import Method, Untied, read_method
from rankstats._inference.rank_test_results import (
    ALL_EQUAL,
    BAD_OPTION,
    ShiftTestResult,
)
from rankstats._inference.shift_test import ShiftTest, estimate_beside, read_margin
from rankstats._kernels.sums import TieGroups
from rankstats._laws import midranks, rank_sum
from rankstats._laws.tails import Tails
from rankstats._numbers import minimum, sign
from rankstats._pickles import public
from rankstats._readers.counts import AnyX, AnyY, Data, OneX, OneY, PlainSample
from rankstats._records import Flag, Real, Text, Whole, added
from rankstats._types import (
    Alternative,
    Array,
    Axis,
    Condition,
    Count,
    Ints,
    Margin,
    NanPolicy,
    Number,
    Word,
)


@public
@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class MannWhitneyResult(ShiftTestResult[Real, Whole, Text], Generic[Real, Whole, Text, Flag]):
    """The result of `mannwhitneyu`. It unpacks as ``(statistic, pvalue)``.

    Attributes
    ----------
    statistic : float
        U of x: the pairs in which x is larger, plus half of the tied pairs.
    pvalue, log_pvalue : float
        The p-value, and its logarithm, which stays finite where p underflows.
    zstatistic : float
        U standardised; negative when x is smaller.
    alternative, method : str
        The alternative, and the method used for each slice.
    ties : bool
        Whether any two values are equal.
    prob_superiority, rank_biserial : float
        The effect sizes U/nm and 2U/nm − 1.
    hodges_lehmann : HodgesLehmannResult or None
        The estimate and its interval, if `conf` was given.
    n_x, n_y : int
        The observations used.
    mu : float
        The shift under the null hypothesis, in seconds for time.
    errno, labels
        0 or the lowest code among the slice's warnings, and a data frame's column names.
    """

    _name, _symbol, _effect = "Mann-Whitney test", "U", "rank_biserial"
    _claims = (
        "{x} is shifted from y",
        "{x} tends to be smaller than y",
        "{x} tends to be larger than y",
    )

    ties: Flag
    prob_superiority: Real
    rank_biserial: Real
    hodges_lehmann: HodgesLehmannResult[Real, Whole, Text] | None
    n_x: Whole
    n_y: Whole
    mu: float = added(0.0)


_Result: TypeAlias = MannWhitneyResult[Number, Count, Word, Condition]

ALL_VALUES_EQUAL = Caution(
    ALL_EQUAL, "all values of x and y are equal, so there is nothing to test; z = 0, p = 1"
)


class MannWhitney(ShiftTest[_Result]):
    result_class = MannWhitneyResult

    def compute(self, samples: Samples) -> Answer[_Result]:
        estimate, ranked = self.estimated(samples), samples.less_margin()
        (n, m), sums = ranked.sizes, ranked.rank_sums()
        pairs: Count = n * m
        lead, total = sums.lead, n + m  # lead = 2U − nm
        # Summed in halves, as 2U can pass the range of int64.
        u = (lead >> 1) + (pairs >> 1) + ((lead & 1) + (pairs & 1)) / 2
        variance = pairs / (total * (total - 1.0)) * sums.spread / 4
        # The continuity correction follows the tail, or moves towards the mean.
        step = self.continuity * ({"less": -1, "greater": 1}.get(self.alternative) or sign(lead))

        is_untied = sums.n_distinct == total
        # scipy's rule for "auto", up to the limit of the exact law
        is_small = (minimum(n, m) <= 8) & (pairs <= rank_sum.MAX_UNTIED_PAIRS)
        untied = Untied(u, applies=is_untied, is_auto_exact=is_untied & is_small)
        z, p = self.significance(ranked, (lead - step) / 2, variance, untied)
        result: _Result = MannWhitneyResult(
            statistic=u,
            pvalue=p.pvalue,
            log_pvalue=p.log_pvalue,
            zstatistic=z,
            alternative=self.alternative,
            method=p.method,
            ties=sums.n_distinct < total,
            prob_superiority=u / pairs,
            rank_biserial=lead / (1.0 * pairs),
            hodges_lehmann=estimate.result if estimate else None,
            n_x=n,
            n_y=m,
            mu=self.margin(samples),
        )
        answer = Answer(result, min_distance=sums.min_distance)
        return answer.warning(ALL_VALUES_EQUAL, variance == 0).adopting(estimate)

    def untied_tails(self, sizes: Sequence[int], statistic: Number) -> Tails:
        return rank_sum.untied_tails(sizes[0], sizes[1], statistic)

    def tied_tails(self, groups: TieGroups, n_x: Count) -> Tails:
        return rank_sum.tied_tails(groups.sizes, groups.chosen)

    def scores(self, tie_sizes: Ints, n_x: int) -> Array:
        return midranks.centred(tie_sizes)


@remembered
def build_mann_whitney(
    use_continuity: object,
    alternative: object,
    method: object,
    conf: object = None,
    interval: object = "classical",
    mu: object = 0,
    decimals: object = None,
) -> MannWhitney:
    continuity = options.flag("use_continuity", use_continuity, BAD_OPTION)
    side, law = options.alternative(alternative, BAD_OPTION), read_method(method, BAD_OPTION)
    kind = options.choice("interval", interval, SHIFT_INTERVALS, BAD_OPTION)
    inverted = MannWhitney(continuity=continuity, alternative=side)
    return MannWhitney(
        continuity=continuity,
        alternative=side,
        method=law,
        mu=read_margin(mu),
        decimals=options.decimals(decimals, BAD_OPTION),
        estimate=estimate_beside(conf, kind, side, law, inverted),
    )


if TYPE_CHECKING:

    @attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
    class _MannWhitneyWithEstimate(MannWhitneyResult[Real, Whole, Text, Flag]):
        """Tells a type checker that `conf` was given."""

        hodges_lehmann: HodgesLehmannResult[Real, Whole, Text]


@overload
def mannwhitneyu(
    x: OneX,
    y: OneY,
    use_continuity: bool = ...,
    alternative: Alternative = ...,
    axis: Axis = ...,
    method: Method = ...,
    *,
    conf: float,
    interval: ShiftInterval = ...,
    mu: Margin = ...,
    decimals: int | None = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> "_MannWhitneyWithEstimate[float, int, str, bool]": ...


@overload
def mannwhitneyu(  # type: ignore[overload-overlap]
    x: PlainSample,
    y: PlainSample,
    use_continuity: bool = ...,
    alternative: Alternative = ...,
    axis: Axis = ...,
    method: Method = ...,
    *,
    conf: float | None = ...,
    interval: ShiftInterval = ...,
    mu: Margin = ...,
    decimals: int | None = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> MannWhitneyResult[float, int, str, bool]: ...


@overload
def mannwhitneyu(  # type: ignore[overload-overlap]
    x: OneX,
    y: OneY,
    use_continuity: bool = ...,
    alternative: Alternative = ...,
    axis: Axis = ...,
    method: Method = ...,
    *,
    conf: float | None = ...,
    interval: ShiftInterval = ...,
    mu: Margin = ...,
    decimals: int | None = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> MannWhitneyResult[float, int, str, bool]: ...


@overload
def mannwhitneyu(
    x: AnyX,
    y: AnyY,
    use_continuity: bool = ...,
    alternative: Alternative = ...,
    axis: Axis = ...,
    method: Method = ...,
    *,
    conf: float,
    interval: ShiftInterval = ...,
    mu: Margin = ...,
    decimals: int | None = ...,
    nan_policy: NanPolicy = ...,
    keepdims: bool = ...,
    workers: int | None = ...,
) -> "_MannWhitneyWithEstimate": ...


@overload
def mannwhitneyu(
    x: AnyX,
    y: AnyY,
    use_continuity: bool = ...,
    alternative: Alternative = ...,
    axis: Axis = ...,
    method: Method = ...,
    *,
    conf: float | None = ...,
    interval: ShiftInterval = ...,
    mu: Margin = ...,
    decimals: int | None = ...,
    nan_policy: NanPolicy = ...,
    keepdims: bool = ...,
    workers: int | None = ...,
) -> MannWhitneyResult: ...


def mannwhitneyu(
    x: Data,
    y: Data,
    use_continuity: bool = True,
    alternative: Alternative = "two-sided",
    axis: Axis = 0,
    method: Method = "auto",
    *,
    conf: float | None = None,
    interval: ShiftInterval = "classical",
    mu: Margin = 0,
    decimals: int | None = None,
    nan_policy: NanPolicy = "propagate",
    keepdims: bool = False,
    workers: int | None = None,
) -> MannWhitneyResult:
    """Test whether x tends to be larger or smaller than y.

    The arguments and numbers are those of `scipy.stats.mannwhitneyu`, except that
    ``method="exact"`` takes account of ties.

    Parameters
    ----------
    x, y : array_like or Counts
        Two independent samples. They broadcast, except along `axis`.
    use_continuity : bool, default True
        Whether z has the continuity correction of ½.
    alternative : {"two-sided", "less", "greater"}
        "greater" says that x tends to be larger than y.
    method : {"auto", "exact", "asymptotic"} or scipy.stats.PermutationMethod
        "exact" is the permutation law given the ties. "auto" is exact for a slice that has no
        ties and at most 8 observations in one of its samples.
    conf : float, optional
        If given, the result also holds the Hodges–Lehmann shift, with an interval at this level.
    interval : {"classical", "tie-corrected", "robust"}
        That interval's kind, as in `hodges_lehmann_2samp`.
    mu : float or duration, default 0
        The shift under the null hypothesis: the test ranks x − mu against y.
        The estimate is not shifted.
    decimals : int, optional
        Round the data and `mu` to this many places, so that round-off does not break their ties.
    axis, nan_policy, keepdims, workers
        As for :ref:`every function <batches>`.

    Returns
    -------
    MannWhitneyResult
        U of x, the p-value and the effect sizes. It unpacks as ``(statistic, pvalue)``.

    See Also
    --------
    hodges_lehmann_2samp : The estimate and interval that go with this test.
    wilcoxon : The test for paired samples.

    References
    ----------
    H. B. Mann and D. R. Whitney (1947). On a test of whether one of two random variables is
    stochastically larger than the other. *Annals of Mathematical Statistics* 18, 50–60.

    Examples
    --------
    Permeability of a membrane at term and at 12 to 26 weeks (Hollander and Wolfe 1973):

    >>> from rankstats import mannwhitneyu
    >>> term = [0.8, 0.83, 1.89, 1.04, 1.45, 1.38, 1.91, 1.64, 0.73, 1.46]
    >>> early = [1.15, 0.88, 0.9, 0.74, 1.21]
    >>> result = mannwhitneyu(term, early, alternative="greater", conf=0.95)
    >>> result.statistic, round(result.pvalue, 4), result.method
    (35.0, 0.1272, 'exact')
    >>> result.prob_superiority, round(result.hodges_lehmann.estimate, 3)
    (0.7, 0.305)
    """
    test = build_mann_whitney(use_continuity, alternative, method, conf, interval, mu, decimals)
    return run(test, {"x": x, "y": y}, axis, nan_policy, keepdims, workers)
