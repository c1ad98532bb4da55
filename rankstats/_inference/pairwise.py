"""The median of the pairwise values, for one sample or two."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple, TypeAlias, TypeVar

import attrs
import numpy as np

from rankstats import _options as options
from rankstats._engine.answers import Answer, Caution
from rankstats._engine.procedure import TOO_FEW_LEFT, UNDEFINED_PAIR, Preparation, Procedure
from rankstats._engine.samples import Samples
from rankstats._errors import CONFIDENCE_NOT_REACHED, RankstatsValueError
from rankstats._inference.estimate_results import (
    CriticalValues,
    HodgesLehmannResult,
    Interval,
    PairwiseResult,
)
from rankstats._inference.exact_limits import ExactLimits
from rankstats._inference.limits import KINDS, Found, InvertedTest, Limits
from rankstats._kernels.sorted import Ends
from rankstats._numbers import anywhere, first_that_applies, midpoint, no, where
from rankstats._types import Condition, Count, Number, Word

Method = Literal["exact", "approx"]
Distribution = Literal["auto", "exact", "asymptotic"]
CentreInterval = Literal["classical", "tie-corrected"]
ShiftInterval = Literal["classical", "tie-corrected", "robust"]
Estimate: TypeAlias = HodgesLehmannResult[Number, Count, Word]

CENTRE_INTERVALS = "classical", "tie-corrected"
SHIFT_INTERVALS = "classical", "tie-corrected", "robust"

BAD_ARGUMENT = 1
CONSTANT = Caution(2, "each sample is constant, so every pair has the same value")
_NOT_CONVERGED = [
    Caution(3, f"the iteration did not converge for the {value}; use the exact method")
    for value in ("lower limit", "estimate", "upper limit")
]


def _not_reached(result: Any) -> str:
    """Word the warning for an estimate, a test that has one, or a table of them."""
    estimate = getattr(result, "hodges_lehmann", result)
    achieved = np.fmin.reduce(np.ravel(estimate.achieved_confidence), initial=1.0)
    outcome = f"the widest interval achieves {achieved:.6g}"
    if estimate.interval_type == "tie-corrected":
        outcome = "the test rejects no shift, so the limits are infinite"
    conf = getattr(estimate, "_conf_of_each", estimate.conf)
    return f"a confidence of {conf} cannot be reached with so few observations; {outcome}"


NOT_REACHED = Caution(CONFIDENCE_NOT_REACHED, _not_reached)


def limits_class(interval: str, distribution: str, errno: int, fix: str) -> type[Limits]:
    if distribution != "exact" or interval == "classical":
        return KINDS[interval]
    if interval == "robust":
        raise RankstatsValueError(f'interval="robust" uses the normal law; {fix}', errno)
    return ExactLimits


def read_limits(
    interval: str,
    conf: object,
    alternative: object,
    distribution: object,
    method: object = "exact",
    inverted: InvertedTest | None = None,
    quotients: bool = False,
) -> Limits:
    """Check the options of an estimate's own function."""
    code = BAD_ARGUMENT
    level, side = options.confidence("conf", conf, code), options.alternative(alternative, code)
    way = options.choice("method", method, ("exact", "approx"), code)
    law = options.choice("distribution", distribution, ("auto", "exact", "asymptotic"), code)
    return limits_class(interval, law, code, 'leave out distribution="exact"')(
        conf=level,
        alternative=side,
        method=way,
        distribution=law,
        inverted=inverted,
        quotients=quotients,
    )


class _Estimated(NamedTuple):
    """What was found, in the floats that are reported. The defaults are those of a NaN slice."""

    estimate: Number = math.nan
    low: Number = math.nan
    high: Number = math.nan
    low_included: Condition = True
    high_included: Condition = True
    achieved: Number = math.nan
    lower_statistic: Count = -1
    upper_statistic: Count = -1
    distribution: Word = "none"
    is_unreached: Condition = False
    low_converged: Condition = True
    estimate_converged: Condition = True
    high_converged: Condition = True


_NAN = _Estimated()

P = TypeVar("P", bound=PairwiseResult)


@attrs.frozen(slots=False, kw_only=True)
class Pairwise(Procedure[P]):
    """The pairwise values are x − y for two samples, and the Walsh averages for one."""

    result_class: ClassVar[type[PairwiseResult]]
    bad_option = BAD_ARGUMENT
    lowest: ClassVar[float] = -math.inf  # of the pairwise values
    undefined: ClassVar[Caution] = UNDEFINED_PAIR

    limits: Limits
    decimals: int | None = None

    @cached_property
    def preparation(self) -> Preparation:
        return Preparation(needs="differences", decimals=self.decimals)

    def check_sizes(self, sizes: Sequence[int]) -> None:
        if self.has_enough(sizes):
            return
        need = "x and y each need at least 1 observation, but one is empty"
        if len(sizes) == 1:
            need = f"a one-sample estimate needs at least 2 observations, got {sizes[0]}"
        elif self.limits.least_size > 1:
            need = f"a robust interval needs 2 observations a side, got {sizes[0]} and {sizes[1]}"
        raise RankstatsValueError(need, BAD_ARGUMENT)

    def has_enough(self, sizes: Sequence[Count]) -> Condition:
        least = 2 if len(sizes) == 1 else self.limits.least_size
        return (sizes[0] >= least) & (sizes[-1] >= least)

    def compute(self, samples: Samples) -> Answer[P]:
        ends, sizes = samples.ends(), samples.sizes
        (least, greatest), (y_least, y_greatest) = ends[0], ends[-1]
        has_no_value = self.has_no_value(samples, ends)
        is_short = no(self.has_enough(sizes))  # as it can be where a test has enough

        found = first_that_applies(
            [(has_no_value | is_short, _nothing), (True, self._estimate)], samples
        )
        is_nan = found.estimate != found.estimate  # also where the middle values are −inf and inf
        if anywhere(is_nan):
            found = _Estimated._make(where(is_nan, *pair) for pair in zip(_NAN, found, strict=True))
        answer = Answer(self._result(samples, sizes, found))
        answer = answer.warning(
            CONSTANT, (least == greatest) & (y_least == y_greatest) & no(is_nan)
        )
        answer = answer.warning(NOT_REACHED, found.is_unreached)
        if self.limits.method == "approx":
            have_converged = found.low_converged, found.estimate_converged, found.high_converged
            for caution, has_converged in zip(_NOT_CONVERGED, have_converged, strict=True):
                answer = answer.warning(caution, no(has_converged))
        if is_nan is False:
            return answer
        return answer.warning(TOO_FEW_LEFT, is_short).warning(self.undefined, is_nan & no(is_short))

    def has_no_value(self, samples: Samples, ends: Sequence[Ends]) -> Condition:
        """Say which slices have a pair that is inf − inf."""
        if not anywhere(_meet_at_infinity(ends)):
            return False
        return samples.total(_meet_at_infinity(samples.strata.ends())) > 0

    def _estimate(self, samples: Samples) -> _Estimated:
        found, alternative = self.limits.find(samples), self.limits.alternative
        low, estimate, high = self.reported(samples, found)
        return _Estimated(
            estimate,
            self.lowest if alternative == "less" else low,
            math.inf if alternative == "greater" else high,
            found.low_included,
            found.high_included,
            found.achieved,
            found.lower_statistic,
            found.upper_statistic,
            found.distribution,
            found.is_unreached,
            found.low_converged,
            found.estimate_converged,
            found.high_converged,
        )

    def reported(self, samples: Samples, found: Found) -> tuple[Number, Number, Number]:
        """Return the lower limit, the estimate and the upper limit as floats."""
        of = samples.unit.of
        return of(found.low), of(midpoint(found.below, found.above)), of(found.high)

    def blank(self, samples: Samples) -> P:
        return self._result(samples, [0] * len(samples.sizes), _NAN)

    def _result(self, samples: Samples, sizes: Sequence[Count], found: _Estimated) -> P:
        limits = self.limits
        return self.result_class(  # type: ignore[return-value]
            estimate=found.estimate,
            interval=Interval(found.low, found.high, found.low_included, found.high_included),
            achieved_confidence=found.achieved,
            statistics=CriticalValues(found.lower_statistic, found.upper_statistic),
            conf=limits.conf,
            alternative=limits.alternative,
            method=limits.method,
            distribution=found.distribution,
            n_x=sizes[0],
            n_y=sizes[1] if len(sizes) > 1 else None,
            unit=None if limits.quotients else samples.unit.name,
            interval_type=limits.name,
        )


def _meet_at_infinity(ends: Sequence[Ends]) -> Condition:
    (least, greatest), (y_least, y_greatest) = ends[0], ends[-1]
    if len(ends) == 1:  # a Walsh average is a sum
        return (least == -math.inf) & (greatest == math.inf)
    at_bottom = (least == -math.inf) & (y_least == -math.inf)
    return at_bottom | ((greatest == math.inf) & (y_greatest == math.inf))


def _nothing(_: Samples) -> _Estimated:
    return _NAN


class HodgesLehmann(Pairwise[Estimate]):
    result_class = HodgesLehmannResult
