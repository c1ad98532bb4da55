"""NAG's chapter G07: the Hodges–Lehmann estimates."""

from __future__ import annotations

import typing as _typing

from rankstats import _errors, _options
from rankstats._engine import calls as _calls
from rankstats._engine.answers import announce as _announce
from rankstats._engine.task import Task as _Task
from rankstats._inference import pairwise as _pairwise
from rankstats._inference.estimate_results import HodgesLehmannResult as _Result
from rankstats._readers.counts import Data as _Data
from rankstats.nag._ranking import vector as _vector

__all__ = ["robust_1var_ci", "robust_2var_ci"]


class _OneSample(_typing.NamedTuple):
    theta: float
    thetal: float
    thetau: float
    estcl: float
    wlower: float
    wupper: float


class _TwoSample(_typing.NamedTuple):
    theta: float
    thetal: float
    thetau: float
    estcl: float
    ulower: float
    uupper: float


def _estimate(
    method: object, clevel: object, exact_law: bool, **data: object
) -> tuple[_Result, _typing.Callable[[object], None]]:
    """Return the result, and a function that gives its warnings with NAG's `return_data`."""
    letter = _options.first_letter("method", method, "EA", _pairwise.BAD_ARGUMENT)
    limits = _pairwise.read_limits(
        "classical",
        _options.confidence("clevel", clevel, _pairwise.BAD_ARGUMENT),
        "two-sided",
        "exact" if exact_law else "asymptotic",
        "exact" if letter == "E" else "approx",
    )
    answer = _calls.answer_call(_Task(_pairwise.HodgesLehmann(limits=limits), "raise"), data)
    result: _Result = answer.result
    return result, lambda output: _announce(answer, output)


def robust_1var_ci(method: str, x: _Data, clevel: float) -> _OneSample:
    """Estimate one sample's centre, with a confidence interval (g07ea).

    Parameters
    ----------
    method : str
        'E' for the exact algorithm, 'A' for the iterative one.
    x : array_like
        At least two observations, not all equal.
    clevel : float
        The confidence level.

    Returns
    -------
    theta, thetal, thetau : float
        The estimate and its limits.
    estcl : float
        The confidence achieved, from the exact law for n ≤ 80.
    wlower, wupper : float
        The signed-rank statistic at the lower limit, M − k, and at the upper, k.

    Examples
    --------
    >>> from rankstats.nag import univar
    >>> univar.robust_1var_ci("E", [2, 3, 5, 7, 11], 0.9)[:3]
    (5.0, 2.0, 11.0)
    """
    sample, n = _vector(x, "x")
    result, warn = _estimate(method, clevel, n <= 80, x=sample)
    if result.errno == _pairwise.CONSTANT.code:
        raise _errors.RankstatsValueError(
            f"every value of x is {result.estimate}, so there is no interval to find",
            _pairwise.CONSTANT.code,
        )
    k, upper_k = map(float, result.statistics)
    low, high = result.interval
    output = _OneSample(result.estimate, low, high, result.achieved_confidence, upper_k, k)
    warn(output)
    return output


def robust_2var_ci(method: str, x: _Data, y: _Data, clevel: float) -> _TwoSample:
    """Estimate the shift y − x, with a confidence interval (g07eb).

    Parameters
    ----------
    method : str
        'E' for the exact algorithm, 'A' for the iterative one.
    x, y : array_like
        Two independent samples.
    clevel : float
        The confidence level.

    Returns
    -------
    theta, thetal, thetau : float
        The estimate of y − x and its limits.
    estcl : float
        The confidence achieved, from the exact law when n + m ≤ 40 and max(n, m) ≤ 30.
    ulower, uupper : float
        The critical values k and M − k of the Mann–Whitney statistic.

    Examples
    --------
    >>> from rankstats.nag import univar
    >>> univar.robust_2var_ci("E", [1, 2, 4], [6, 7, 9], 0.9)[:3]
    (5.0, 2.0, 8.0)
    """
    (first, n), (second, m) = _vector(x, "x"), _vector(y, "y")
    result, warn = _estimate(method, clevel, n + m <= 40 and max(n, m) <= 30, y=second, x=first)
    k, upper_k = map(float, result.statistics)
    low, high = result.interval
    output = _TwoSample(result.estimate, low, high, result.achieved_confidence, k, upper_k)
    warn(output)
    return output
