"""The Hodges–Lehmann estimate of one sample's centre."""

from __future__ import annotations

from typing import Literal, overload

from rankstats import _options as options
from rankstats._engine.calls import run
from rankstats._engine.procedure import remembered
from rankstats._inference.estimate_results import HodgesLehmannResult
from rankstats._inference.pairwise import (
    BAD_ARGUMENT,
    CENTRE_INTERVALS,
    CentreInterval,
    Distribution,
    HodgesLehmann,
    Method,
    read_limits,
)
from rankstats._procedures.wilcoxon import SignedRank
from rankstats._readers.counts import AnyX, Data, OneX, PlainSample
from rankstats._types import Alternative, Axis, NanPolicy


@remembered
def _build(
    conf: object,
    method: object,
    alternative: object,
    distribution: object,
    interval: object,
    decimals: object,
) -> HodgesLehmann:
    kind = options.choice("interval", interval, CENTRE_INTERVALS, BAD_ARGUMENT)
    side = options.alternative(alternative, BAD_ARGUMENT)
    inverted = SignedRank.to_invert(True, side)
    return HodgesLehmann(
        limits=read_limits(kind, conf, side, distribution, method, inverted),
        decimals=options.decimals(decimals, BAD_ARGUMENT),
    )


@overload
def hodges_lehmann(
    x: PlainSample,
    conf: float = ...,
    method: Method = ...,
    *,
    alternative: Alternative = ...,
    distribution: Distribution = ...,
    interval: CentreInterval = ...,
    decimals: int | None = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> HodgesLehmannResult[float, int, str]: ...


@overload
def hodges_lehmann(
    x: OneX,
    conf: float = ...,
    method: Method = ...,
    *,
    alternative: Alternative = ...,
    distribution: Distribution = ...,
    interval: CentreInterval = ...,
    decimals: int | None = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> HodgesLehmannResult[float, int, str]: ...


@overload
def hodges_lehmann(
    x: AnyX,
    conf: float = ...,
    method: Method = ...,
    *,
    alternative: Alternative = ...,
    distribution: Distribution = ...,
    interval: CentreInterval = ...,
    decimals: int | None = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: bool = ...,
    workers: int | None = ...,
) -> HodgesLehmannResult: ...


def hodges_lehmann(
    x: Data,
    conf: float = 0.95,
    method: Method = "exact",
    *,
    alternative: Alternative = "two-sided",
    distribution: Distribution = "auto",
    interval: CentreInterval = "classical",
    decimals: int | None = None,
    axis: Axis = 0,
    nan_policy: NanPolicy = "propagate",
    keepdims: bool = False,
    workers: int | None = None,
) -> HodgesLehmannResult:
    """Estimate the centre of one sample, with a confidence interval.

    The estimate is the median of the Walsh averages (xᵢ + xⱼ)/2, i ≤ j. The interval inverts the
    signed-rank test, and assumes a symmetric distribution. For paired data, pass x − y.

    Parameters
    ----------
    x : array_like or Counts
        At least two observations.
    conf : float, default 0.95
        The confidence level, between 0 and 1.
    method : {"exact", "approx"}
        "exact" gives the very floats that sorting all pairwise values would. "approx" iterates
        to within 10⁻⁵ of the interval's width.
    alternative : {"two-sided", "less", "greater"}
        "greater" gives a lower limit alone, and "less" an upper one.
    distribution : {"auto", "exact", "asymptotic"}
        The null law that gives the limits' ranks. "auto" is exact when n ≤ 80.
    interval : {"classical", "tie-corrected"}
        "tie-corrected" holds the centres that the asymptotic test does not reject, given the ties.
        On rounded data it needs `decimals` to tell whether each end is open.
    decimals : int, optional
        Round the data to this many places and work in whole numbers, so that ties survive and each
        value returned is the float nearest to its decimal.
    axis, nan_policy, keepdims, workers
        As for :ref:`every function <batches>`.

    Returns
    -------
    HodgesLehmannResult
        The estimate, its interval and the confidence achieved.

    Examples
    --------
    Depression scores of nine patients, before minus after treatment (Hollander and Wolfe 1973):

    >>> from rankstats import hodges_lehmann
    >>> print(hodges_lehmann([0.952, -0.147, 1.022, 0.43, 0.62, 0.59, 0.49, -0.08, 0.01]))
    Hodges-Lehmann centre of x: 0.46
    95% interval [0.01, 0.786], achieved confidence 96.09%, n = 9
    """
    procedure = _build(conf, method, alternative, distribution, interval, decimals)
    return run(procedure, {"x": x}, axis, nan_policy, keepdims, workers)
