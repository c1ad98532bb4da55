"""The Hodges–Lehmann estimate of the shift between two samples."""

from __future__ import annotations

from typing import Literal, overload

from rankstats import _options as options
from rankstats._engine.calls import run
from rankstats._engine.procedure import remembered
from rankstats._inference.estimate_results import HodgesLehmannResult
from rankstats._inference.pairwise import (
    BAD_ARGUMENT,
    SHIFT_INTERVALS,
    Distribution,
    HodgesLehmann,
    Method,
    ShiftInterval,
    read_limits,
)
from rankstats._procedures.mannwhitneyu import MannWhitney
from rankstats._readers.counts import AnyX, AnyY, Data, OneX, OneY, PlainSample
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
    kind = options.choice("interval", interval, SHIFT_INTERVALS, BAD_ARGUMENT)
    side = options.alternative(alternative, BAD_ARGUMENT)
    inverted = MannWhitney(continuity=True, alternative=side)
    return HodgesLehmann(
        limits=read_limits(kind, conf, side, distribution, method, inverted),
        decimals=options.decimals(decimals, BAD_ARGUMENT),
    )


@overload
def hodges_lehmann_2samp(
    x: PlainSample,
    y: PlainSample,
    conf: float = ...,
    method: Method = ...,
    *,
    alternative: Alternative = ...,
    distribution: Distribution = ...,
    interval: ShiftInterval = ...,
    decimals: int | None = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> HodgesLehmannResult[float, int, str]: ...


@overload
def hodges_lehmann_2samp(
    x: OneX,
    y: OneY,
    conf: float = ...,
    method: Method = ...,
    *,
    alternative: Alternative = ...,
    distribution: Distribution = ...,
    interval: ShiftInterval = ...,
    decimals: int | None = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: Literal[False] = ...,
    workers: int | None = ...,
) -> HodgesLehmannResult[float, int, str]: ...


@overload
def hodges_lehmann_2samp(
    x: AnyX,
    y: AnyY,
    conf: float = ...,
    method: Method = ...,
    *,
    alternative: Alternative = ...,
    distribution: Distribution = ...,
    interval: ShiftInterval = ...,
    decimals: int | None = ...,
    axis: Axis = ...,
    nan_policy: NanPolicy = ...,
    keepdims: bool = ...,
    workers: int | None = ...,
) -> HodgesLehmannResult: ...


def hodges_lehmann_2samp(
    x: Data,
    y: Data,
    conf: float = 0.95,
    method: Method = "exact",
    *,
    alternative: Alternative = "two-sided",
    distribution: Distribution = "auto",
    interval: ShiftInterval = "classical",
    decimals: int | None = None,
    axis: Axis = 0,
    nan_policy: NanPolicy = "propagate",
    keepdims: bool = False,
    workers: int | None = None,
) -> HodgesLehmannResult:
    """Estimate the shift of x from y, with a confidence interval.

    The estimate is the median of the differences xᵢ − yⱼ. The classical interval inverts the
    Mann–Whitney test, and assumes that the two distributions differ by a shift alone.

    Parameters
    ----------
    x, y : array_like or Counts
        Two independent samples. They broadcast, except along `axis`.
    conf : float, default 0.95
        The confidence level, between 0 and 1.
    method : {"exact", "approx"}
        "exact" gives the very floats that sorting all pairwise values would. "approx" iterates
        to within 10⁻⁵ of the interval's width.
    alternative : {"two-sided", "less", "greater"}
        "greater" gives a lower limit alone, and "less" an upper one.
    distribution : {"auto", "exact", "asymptotic"}
        The null law that gives the limits' ranks. "auto" is exact when min(n, m) < 50 and
        min(n, m)·n·m ≤ 10⁷.
    interval : {"classical", "tie-corrected", "robust"}
        "tie-corrected" holds the shifts that the asymptotic test does not reject, given the ties.
        On rounded data it needs `decimals` to tell whether each end is open.
        "robust" allows the samples to differ in spread or shape.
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
    Permeability of a membrane at term and at 12 to 26 weeks (Hollander and Wolfe 1973):

    >>> from rankstats import hodges_lehmann_2samp
    >>> term = [0.8, 0.83, 1.89, 1.04, 1.45, 1.38, 1.91, 1.64, 0.73, 1.46]
    >>> early = [1.15, 0.88, 0.9, 0.74, 1.21]
    >>> print(hodges_lehmann_2samp(term, early))
    Hodges-Lehmann shift of x minus y: 0.305
    95% interval [-0.15, 0.76], achieved confidence 96%, n = 10 and 5
    """
    procedure = _build(conf, method, alternative, distribution, interval, decimals)
    return run(procedure, {"x": x, "y": y}, axis, nan_policy, keepdims, workers)
