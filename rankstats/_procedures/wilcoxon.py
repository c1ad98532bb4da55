"""The Wilcoxon signed-rank test."""

import math
from collections.abc import Callable, Sequence
from functools import wraps
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeAlias, TypeVar, cast, overload

import attrs

from rankstats import _options as options
from rankstats._engine.answers import Answer, Caution
from rankstats._engine.calls import run
from rankstats._engine.procedure import remembered
from rankstats._engine.samples import Samples
from rankstats._errors import RankstatsValueError
from rankstats._inference.estimate_results import HodgesLehmannResult
from rankstats._inference.pairwise import (
    CENTRE_INTERVALS,
    CentreInterval,
)
from rankstats._inference.rank_test import Method, Untied, read_method
from rankstats._inference.rank_test_results import (
    ALL_EQUAL,
    BAD_OPTION,
    ShiftTestResult,
)
from rankstats._inference.shift_test import ShiftTest, estimate_beside, read_margin
from rankstats._kernels import interface as kernels
from rankstats._kernels.sums import TieGroups
from rankstats._laws import midranks, signed_rank
from rankstats._laws.tails import Tails
from rankstats._numbers import absolute, maximum, minimum, sign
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

ZeroMethod = Literal["wilcox", "pratt", "zsplit"]
_Function = TypeVar("_Function", bound=Callable[..., Any])


@public
@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class WilcoxonResult(ShiftTestResult[Real, Whole, Text], Generic[Real, Whole, Text, Flag]):
    """The result of `wilcoxon`. It unpacks as ``(statistic, pvalue)``.

    Attributes
    ----------
    statistic : float
        The smaller of W⁺ and W⁻ for a two-sided test, else W⁺, as in scipy.
    pvalue, log_pvalue : float
        The p-value, and its logarithm, which stays finite where p underflows.
    zstatistic : float
        `statistic` standardised, as in scipy.
    alternative, method : str
        The alternative, and the method used for each slice.
    w_plus, w_minus : float
        The rank sums of the positive and of the negative differences.
    n_zeros : int
        The number of zero differences.
    ties : bool
        Whether any two nonzero differences are tied in magnitude.
    rank_biserial : float
        The effect size (W⁺ − W⁻)/(W⁺ + W⁻).
    hodges_lehmann : HodgesLehmannResult or None
        The estimate and its interval, zeros kept, if `conf` was given.
    n : int
        The differences used, zeros included.
    mu : float
        The shift under the null hypothesis, in seconds for time.
    errno, labels
        0 or the lowest code among the slice's warnings, and a data frame's column names.
    """

    _name, _symbol, _effect = "Wilcoxon signed-rank test", "W", "rank_biserial"
    _claims = (
        "x minus y (or x alone) is not centred on {mu}",
        "x minus y (or x alone) is centred below {mu}",
        "x minus y (or x alone) is centred above {mu}",
    )

    w_plus: Real
    w_minus: Real
    n_zeros: Whole
    ties: Flag
    rank_biserial: Real
    hodges_lehmann: HodgesLehmannResult[Real, Whole, Text] | None
    n: Whole
    mu: float = added(0.0)

    def _zeros(self) -> str:
        """Name what was done with any zeros, which the total of the ranks gives away."""
        f = self._flat_fields()
        totals = {"dropped": f["n"] - f["n_zeros"], "split": f["n"]}
        done = [
            k
            for k, n in totals.items()
            if math.isclose(f["w_plus"] + f["w_minus"], n * (n + 1) / 2, rel_tol=1e-15)
        ]
        return "" if not f["n_zeros"] else done[0] if done else "ranked"

    def _zeros_differ(self) -> bool:
        return self._zeros() in ("dropped", "split")

    def _notes_on_test(self) -> list[str]:
        if self._zeros() != "dropped" or self._flat_fields()["n"] == self.n_zeros:
            return []
        return [f"The test dropped the zero differences: {self.n_zeros} of {self.n}"]


_Result: TypeAlias = WilcoxonResult[Number, Count, Word, Condition]

ALL_ZERO = Caution(ALL_EQUAL, "all differences are zero, so there is nothing to test; z = 0, p = 1")


@attrs.frozen(slots=False, kw_only=True)
class SignedRank(ShiftTest[_Result]):
    result_class = WilcoxonResult

    zero_method: str = "wilcox"

    @classmethod
    def to_invert(cls, continuity: bool, alternative: str) -> "SignedRank":
        """Return the test whose acceptances make up the tie-corrected interval."""
        # With the other rules for zeros, the centres that are accepted can have holes.
        return cls(zero_method="pratt", continuity=continuity, alternative=alternative)

    def takes_differences(self) -> bool:
        return True

    def compute(self, samples: Samples) -> Answer[_Result]:
        estimate, ranked = self.estimated(samples), samples.less_margin()
        (n,), sums = ranked.sizes, ranked.apply(kernels.signed_rank_sums)
        nonzero = sums.n_positive + sums.n_negative
        zeros = n - nonzero

        # A rank is (c + middle)/2, where the centred ranks c sum to `lead` over the positives.
        middle = nonzero + 1 + 2 * self._ranked(zeros)
        twice_plus = sums.n_positive * middle + sums.lead
        twice_minus = sums.n_negative * middle - sums.lead
        w_plus, w_minus = twice_plus / 2, twice_minus / 2
        deviation = (twice_plus - twice_minus) / 4
        variance = (sums.spread + nonzero * (1.0 * middle * middle)) / 16
        if self.zero_method == "zsplit":
            share = zeros * (zeros + 1.0) / 4
            w_plus, w_minus = w_plus + share, w_minus + share
            variance = (nonzero > 0) * (variance + share * (zeros + 1.0) / 4)
        biserial = 2 * deviation / maximum(w_plus + w_minus, 1.0)

        statistic = w_plus
        step: Number = -0.5 if self.alternative == "less" else 0.5
        if self.alternative == "two-sided":  # as in scipy, z is then never positive
            statistic, deviation = minimum(w_plus, w_minus), 0.0 - absolute(deviation)
            step = sign(deviation) / 2

        # scipy's rule for "auto", in which the zeros count
        is_untied = sums.n_distinct == n
        untied = Untied(w_plus, applies=is_untied, is_auto_exact=(n <= 13) | is_untied & (n <= 50))
        z, p = self.significance(ranked, deviation - self.continuity * step, variance, untied)
        result: _Result = WilcoxonResult(
            statistic=statistic,
            pvalue=p.pvalue,
            log_pvalue=p.log_pvalue,
            zstatistic=z,
            alternative=self.alternative,
            method=p.method,
            w_plus=w_plus,
            w_minus=w_minus,
            n_zeros=zeros,
            ties=sums.n_distinct < nonzero,
            rank_biserial=biserial,
            hodges_lehmann=estimate.result if estimate else None,
            n=n,
            mu=self.margin(samples),
        )
        answer = Answer(result, min_distance=sums.min_distance)
        return answer.warning(ALL_ZERO, variance == 0).adopting(estimate)

    def _ranked(self, zeros: Count) -> Count:
        return zeros * (self.zero_method != "wilcox")

    def untied_tails(self, sizes: Sequence[int], statistic: Number) -> Tails:
        return signed_rank.untied_tails(sizes[0], statistic)

    def tied_tails(self, groups: TieGroups, n_x: Count) -> Tails:
        zeros = n_x - groups.sizes.sum(axis=-1)
        return signed_rank.tied_tails(groups.sizes, groups.chosen, self._ranked(zeros))

    def scores(self, tie_sizes: Ints, n_x: int) -> Array:
        return midranks.doubled(tie_sizes) + 2 * self._ranked(n_x - int(tie_sizes.sum()))


@remembered
def build_signed_rank(
    paired: bool,
    zero_method: object,
    correction: object,
    alternative: object,
    method: object,
    decimals: object = None,
    conf: object = None,
    interval: object = "classical",
    mu: object = 0,
) -> SignedRank:
    rule = options.choice("zero_method", zero_method, ("wilcox", "pratt", "zsplit"), BAD_OPTION)
    continuity = options.flag("correction", correction, BAD_OPTION)
    side = options.alternative(alternative, BAD_OPTION)
    is_approx = isinstance(method, str) and method.lower() == "approx"
    law = read_method("asymptotic" if is_approx else method, BAD_OPTION)
    kind = options.choice("interval", interval, CENTRE_INTERVALS, BAD_OPTION)
    return SignedRank(
        paired=paired,
        zero_method=rule,
        continuity=continuity,
        alternative=side,
        method=law,
        mu=read_margin(mu),
        decimals=options.decimals(decimals, BAD_OPTION),
        estimate=estimate_beside(conf, kind, side, law, SignedRank.to_invert(continuity, side)),
    )


def _accepts_mode(function: _Function) -> _Function:
    """Accept `mode`, scipy's older name for `method`, while leaving it out of the signature."""

    @wraps(function)
    def renaming(*args: Any, **keywords: Any) -> Any:
        if "mode" in keywords:
            if "method" in keywords:
                raise RankstatsValueError("mode is another name for method; pass one", BAD_OPTION)
            keywords["method"] = keywords.pop("mode")
        return function(*args, **keywords)

    return cast(_Function, renaming)


if TYPE_CHECKING:

    @attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
    class _WilcoxonWithEstimate(WilcoxonResult[Real, Whole, Text, Flag]):
        """Tells a type checker that `conf` was given."""

        hodges_lehmann: HodgesLehmannResult[Real, Whole, Text]


@overload
def wilcoxon(
    x: OneX,
    y: OneY | None = ...,
    zero_method: ZeroMethod = ...,
    correction: bool = ...,
    alternative: Alternative = ...,
    method: Method | Literal["approx"] = ...,
    *,
    decimals: int | None = ...,
    conf: float,
    interval: CentreInterval = ...,
    mu: Margin = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> "_WilcoxonWithEstimate[float, int, str, bool]": ...


@overload
def wilcoxon(  # type: ignore[overload-overlap]
    x: PlainSample,
    y: PlainSample | None = ...,
    zero_method: ZeroMethod = ...,
    correction: bool = ...,
    alternative: Alternative = ...,
    method: Method | Literal["approx"] = ...,
    *,
    decimals: int | None = ...,
    conf: float | None = ...,
    interval: CentreInterval = ...,
    mu: Margin = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> WilcoxonResult[float, int, str, bool]: ...


@overload
def wilcoxon(  # type: ignore[overload-overlap]
    x: OneX,
    y: OneY | None = ...,
    zero_method: ZeroMethod = ...,
    correction: bool = ...,
    alternative: Alternative = ...,
    method: Method | Literal["approx"] = ...,
    *,
    decimals: int | None = ...,
    conf: float | None = ...,
    interval: CentreInterval = ...,
    mu: Margin = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> WilcoxonResult[float, int, str, bool]: ...


@overload
def wilcoxon(
    x: AnyX,
    y: AnyY | None = ...,
    zero_method: ZeroMethod = ...,
    correction: bool = ...,
    alternative: Alternative = ...,
    method: Method | Literal["approx"] = ...,
    *,
    decimals: int | None = ...,
    conf: float,
    interval: CentreInterval = ...,
    mu: Margin = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: bool = ...,
    workers: int | None = ...,
) -> "_WilcoxonWithEstimate": ...


@overload
def wilcoxon(
    x: AnyX,
    y: AnyY | None = ...,
    zero_method: ZeroMethod = ...,
    correction: bool = ...,
    alternative: Alternative = ...,
    method: Method | Literal["approx"] = ...,
    *,
    decimals: int | None = ...,
    conf: float | None = ...,
    interval: CentreInterval = ...,
    mu: Margin = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: bool = ...,
    workers: int | None = ...,
) -> WilcoxonResult: ...


@_accepts_mode
def wilcoxon(
    x: Data,
    y: Data | None = None,
    zero_method: ZeroMethod = "wilcox",
    correction: bool = False,
    alternative: Alternative = "two-sided",
    method: Method | Literal["approx"] = "auto",
    *,
    decimals: int | None = None,
    conf: float | None = None,
    interval: CentreInterval = "classical",
    mu: Margin = 0,
    axis: Axis = 0,
    nan_policy: NanPolicy = "propagate",
    keepdims: bool = False,
    workers: int | None = None,
) -> WilcoxonResult:
    """Test whether the differences x − y, or x alone, are symmetric about zero.

    The arguments and numbers are those of `scipy.stats.wilcoxon`, except that ``method="exact"``
    takes account of ties and zeros.

    Parameters
    ----------
    x : array_like or Counts
        The first measurement of each pair or, without `y`, the differences.
    y : array_like, optional
        The second measurement of each pair, matched by position.
    zero_method : {"wilcox", "pratt", "zsplit"}
        "wilcox" drops zero differences before ranking, and "pratt" after it. "zsplit" shares their
        ranks between W⁺ and W⁻.
    correction : bool, default False
        Whether z has the continuity correction of ½.
    alternative : {"two-sided", "less", "greater"}
        "greater" says that x − y is centred above zero.
    method : {"auto", "exact", "asymptotic"} or scipy.stats.PermutationMethod
        "exact" is the law of all changes of sign, given the ties and zeros. "auto" is exact for a
        slice of up to 50 differences, or up to 13 if it has ties or zeros. As in scipy, "approx"
        means "asymptotic", and the keyword may be spelt ``mode``.
    decimals : int, optional
        Round the differences and `mu` to this many places, so that round-off breaks no ties.
    conf : float, optional
        If given, the result also holds the Hodges–Lehmann centre of the differences, zeros
        included, with an interval at this level.
    interval : {"classical", "tie-corrected"}
        That interval's kind, as in `hodges_lehmann`.
    mu : float or duration, default 0
        The centre under the null hypothesis: the test ranks x − y − mu.
        The estimate is not shifted.
    axis, nan_policy, keepdims, workers
        As for :ref:`every function <batches>`.

    Returns
    -------
    WilcoxonResult
        The rank sums, the p-value and the effect size. It unpacks as ``(statistic, pvalue)``.

    See Also
    --------
    hodges_lehmann : The estimate and interval that go with this test.
    mannwhitneyu : The test for independent samples.

    References
    ----------
    F. Wilcoxon (1945). Individual comparisons by ranking methods. *Biometrics Bulletin* 1, 80–83.

    J. W. Pratt (1959). Remarks on zeros and ties in the Wilcoxon signed rank procedures.
    *Journal of the American Statistical Association* 54, 655–667.

    Examples
    --------
    Depression scores of nine patients, before and after treatment (Hollander and Wolfe 1973):

    >>> from rankstats import wilcoxon
    >>> before = [1.83, 0.5, 1.62, 2.48, 1.68, 1.88, 1.55, 3.06, 1.3]
    >>> after = [0.878, 0.647, 0.598, 2.05, 1.06, 1.29, 1.06, 3.14, 1.29]
    >>> statistic, pvalue = wilcoxon(before, after, alternative="greater")
    >>> statistic, round(pvalue, 5)
    (40.0, 0.01953)
    """
    paired = y is not None
    test = build_signed_rank(
        paired, zero_method, correction, alternative, method, decimals, conf, interval, mu
    )
    data = {"x": x} if y is None else {"x": x, "y": y}
    return run(test, data, axis, nan_policy, keepdims, workers)
